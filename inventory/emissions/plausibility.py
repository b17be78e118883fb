"""Factors and masses so far from any that are published that a unit has probably slipped. They only get a warning."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.core.notes import Notes
from inventory.core.pollutant import Pollutant
from inventory.core.units import NG_PER_G
from inventory.core.values import Values
from inventory.core.wording import listing
from inventory.emissions.factors import Factor
from inventory.emissions.published_factors import HEATING_VALUES


class _Published(NamedTuple):
    """The range of the factors for one kind of fuel, in ng TEQ/GJ, and a heating value for want of the fuel's own."""

    low: float
    high: float
    gj_per_kg: float


# The ends of the 95% ranges in the EMEP/EEA guidebook's 1.A.4.b.i. Solid fuels reach down to a fifth of the defaults.
_SOLID = _Published(5, 5000, HEATING_VALUES["coal"] / 1000)
_FLUID = _Published(0.11, 50, 0.045)
_ANY = _SOLID._replace(low=_FLUID.low)
_SOLID_NAMES = re.compile(r"coal|lignite|anthracite|coke|briquet|peat|wood|biomass|pellet|straw|dung|煤|柴|秸秆|生物质")
_FLUID_NAMES = re.compile(
    r"(?<![a-z])((bio)?gas|lpg|lng|oil(?![ _-]shale)|kerosene|diesel|liquids?)(?![a-z])|[然煤沼油]气|[煤柴]油"
)
_WIDEST_CV, _WIDEST_RATIO = 10, 100  # of a standard deviation, and of an upper limit, to the factor
_FAR = 2  # times beyond a published range
# The guidebook's highest upper limits for any sector, in ng TEQ per kg or GJ of activity: clinical waste, and stoves.
_HIGHEST_OF_SECTORS = {"kg": 80_000, "gj": _SOLID.high}


# One fuel or sector is believed up to the least of these in any area, and more with its size, in g TEQ a year.
_LEAST_BELIEVED_G, _BELIEVED_G_KM2, _MOST_BELIEVED_G = 200, 0.05, 20_000


def is_fluid(fuel: str) -> bool:
    return bool(_FLUID_NAMES.search(fuel.lower()))


class Burnt(NamedTuple):
    """A fuel in an appliance. Its heating value is NaN if it is unknown."""

    fuel: str
    appliance: str = ""
    gj_per_kg: float = np.nan

    @property
    def published(self) -> _Published:
        if is_fluid(self.fuel):
            return _FLUID
        is_solid = _SOLID_NAMES.search(self.fuel.lower()) and not is_fluid(self.appliance)
        return _SOLID if is_solid else _ANY

    def ng_per_gj(self, teq_grams: float, base: str) -> float:
        gj_per_kg = self.published.gj_per_kg if np.isnan(self.gj_per_kg) else self.gj_per_kg
        return teq_grams * NG_PER_G / (gj_per_kg if base == "kg" else 1)

    def warn_if_far_outside(self, ng_per_gj: dict[str, float], notes: Notes) -> None:
        """Once for all these factors, which are by their places. Zero is no slip of unit."""
        low, high, _ = self.published
        places = [place for place, size in ng_per_gj.items() if size > high * _FAR or 0 < size < low / _FAR]
        if places:
            notes.doubt(
                "{}: the factor of {} comes to about {} ng TEQ/GJ, far outside the published range of {:g} to {:g}. "
                "Check it and its unit.",
                listing(places, 3),
                self.fuel,
                _rounded(ng_per_gj[places[0]]),
                low,
                high,
            )


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.12g}"


def warn_of_wide_spread(factor: Factor, notes: Notes) -> None:
    """The guidebook's widest ranges reach some ten times their factor."""
    if factor.cv > _WIDEST_CV or factor.high > _WIDEST_RATIO:
        notes.doubt(
            "{}: factor_sd or factor_range is far wider than any that is published. "
            "Check that it has the factor's unit.",
            factor.place,
        )


def warn_of_burns(burns: pd.DataFrame, pollutant: Pollutant, notes: Notes) -> None:
    """`burns` has each burn's name, fuel and factor."""
    for fuel, own in burns.groupby("fuel"):
        burnt = Burnt(str(fuel))
        sizes = {
            row.burn: burnt.ng_per_gj(pollutant.roughly_as_teq(row.teq_ng_kg / NG_PER_G), "kg")
            for row in own.itertuples()
        }
        burnt.warn_if_far_outside({f"Burn {name}": size for name, size in sizes.items()}, notes)


def warn_of_sector_factor(teq_grams: float, base: str, place: str, notes: Notes) -> None:
    """Per kg or GJ of activity. Some sectors emit next to nothing, so no factor is too low."""
    times = teq_grams * NG_PER_G / _HIGHEST_OF_SECTORS[base]
    if times > _FAR:
        notes.doubt(
            "{}: the factor is {} times the top of the published range for any sector. Check it and its unit.",
            place,
            _rounded(times),
        )


def most_believed_g(km2: Values, pollutant: Pollutant) -> Values:
    """A year's emission of one source. An area of NaN may be any country's."""
    return np.fmin(_LEAST_BELIEVED_G + _BELIEVED_G_KM2 * km2, _MOST_BELIEVED_G) / pollutant.roughly_as_teq(1)


def warn_of_masses(
    rows: pd.DataFrame, regions: pd.DataFrame, km2: Callable[[], pd.Series], pollutant: Pollutant, notes: Notes
) -> None:
    """Each source, in all the regions together and in each. `km2` gives their areas by code, which takes a while."""
    per_teq = 1 / pollutant.roughly_as_teq(1)
    wholes = rows.groupby(["source", "year"], as_index=False)["emission_g"].sum()
    if not (wholes["emission_g"] > _LEAST_BELIEVED_G * per_teq).any():
        return
    own = rows[~rows["split"]]  # the shares of a larger area are not yet weighed
    parts = own.groupby(["source", "year", "region"], as_index=False)["emission_g"].sum()
    sizes = regions.set_index("region").assign(km2=km2())
    wholes = wholes.assign(km2=sizes["km2"].sum(skipna=False), name=listing(sizes["name"], 3))
    parts = parts.join(sizes[["km2", "name"]], on="region")
    sums = pd.concat([parts, wholes], ignore_index=True)
    doubted = sums[sums["emission_g"] > most_believed_g(sums["km2"], pollutant)].sort_values(
        "emission_g", ascending=False, kind="stable"
    )
    for row in doubted.drop_duplicates("source").itertuples():
        size = "any country" if np.isnan(row.km2) else f"{row.km2:,.0f} km2"
        notes.doubt(
            "{} emits {:,.0f} g in {} in {}, which is beyond belief for {}. "
            "Check its amounts, any factor, and their units.",
            row.source,
            row.emission_g,
            row.year,
            row.name,
            size,
        )
