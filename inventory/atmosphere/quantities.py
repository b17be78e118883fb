"""What can be mapped from monthly concentrations of each congener. Every quantity is linear in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from inventory.atmosphere.deposition import Rates, Removal
from inventory.atmosphere.particulates import pm25_content
from inventory.atmosphere.seasons import estimate_rain_days
from inventory.chemistry.partitioning import TSP_PER_PM10
from inventory.core.units import FG_PER_PG, MONTH_DAYS, YEAR_DAYS


class Quantity(NamedTuple):
    """For the whole year and all congeners, unless it names one (both counted from 0).

    concentration and particle are means in fg/m3, content is a mean in ng/g, dry and wet are sums in pg/m2.
    """

    kind: Literal["concentration", "particle", "content", "dry", "wet"]
    month: int | None = None
    congener: int | None = None


@dataclass(frozen=True)
class Month:
    number: int
    rates: Rates
    pm25_ug_m3: np.ndarray
    pm25_share: float

    def weights(self, quantity: Quantity) -> np.ndarray:
        """What 1 pg/m3 of each congener, all through this month, adds to the quantity: congeners by places."""
        weights = self._weights_of_all(quantity)
        if quantity.congener is None:
            return weights
        chosen = np.zeros((len(weights), 1))
        chosen[quantity.congener] = 1
        return weights * chosen

    def _weights_of_all(self, quantity: Quantity) -> np.ndarray:
        if quantity.kind == "dry":
            return self.rates.dry_m
        if quantity.kind == "wet":
            return self.rates.wet_m
        # The rest are means, over the year or over this month.
        time_share = MONTH_DAYS[self.number] / YEAR_DAYS if quantity.month is None else 1
        on_particles = self.rates.particle_fraction
        if quantity.kind == "content":
            pm25 = np.where(self.pm25_ug_m3 > 0, self.pm25_ug_m3, np.inf)
            return pm25_content(on_particles, pm25, self.pm25_share) * time_share
        if quantity.kind == "particle":
            return on_particles * (FG_PER_PG * time_share)
        return np.full_like(on_particles, FG_PER_PG * time_share)

    def among(self, quantities: list[Quantity]) -> list[Quantity]:
        return [quantity for quantity in quantities if quantity.month in (None, self.number)]


@dataclass(frozen=True)
class AirModel:
    removal: Removal
    rain_scale_mm: float
    pm25_share: float

    def months(self, air: dict[str, np.ndarray], profile: np.ndarray) -> Iterator[Month]:
        """`air` holds 12 x places arrays under the project file's names; `profile` is the congeners' mass shares."""
        for number, days in enumerate(MONTH_DAYS):
            rain = air["precipitation"][number]
            if "rain_days" in air:
                rain_days = air["rain_days"][number]
            else:
                rain_days = estimate_rain_days(rain, days, self.rain_scale_mm)
            weather = {
                "days": days,
                "temperature_c": air["temperature"][number],
                "tsp_ug_m3": air["pm10"][number] * TSP_PER_PM10,
                "rain_mm": rain,
                "rain_days": np.minimum(rain_days, days),
            }
            rates = self.removal.rates(weather, profile[:, None])
            yield Month(number, rates, air["pm25"][number], self.pm25_share)

    def from_concentration(
        self,
        air: dict[str, np.ndarray],
        mass_pg_m3: np.ndarray,
        profile: np.ndarray,
        tefs: np.ndarray,
        quantities: list[Quantity],
    ) -> dict[Quantity, np.ndarray]:
        """Each quantity at each place, as TEQ, from the mass of all congeners in the air (12 x places)."""
        totals = {quantity: np.zeros(mass_pg_m3.shape[1]) for quantity in quantities}
        for month in self.months(air, profile):
            for quantity in month.among(quantities):
                per_pg_m3 = np.einsum("c,cp->p", profile * tefs, month.weights(quantity))  # summed over congeners
                totals[quantity] += mass_pg_m3[month.number] * per_pg_m3
        return totals


def in_chunks(air: dict[str, np.ndarray], size: int = 2048) -> Iterator[dict[str, np.ndarray]]:
    """A few places at a time, so that congeners and months are never held for all of them."""
    for start in range(0, air["temperature"].shape[1], size):
        yield {name: values[:, start : start + size] for name, values in air.items()}
