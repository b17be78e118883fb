"""Each month's share of a year's burning: given, or from the heating need of the places where the fuel is burnt."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from inventory.atmosphere.seasons import burning_shares
from inventory.core.notes import Notes
from inventory.core.units import MONTH_DAYS
from inventory.emissions.sectors import EVEN, HEATING
from inventory.model.allocation import Allocation
from inventory.model.emission_parts import Part
from inventory.model.execution import Runner
from inventory.project.schema import Project
from inventory.spatial.field import Field
from inventory.spatial.grid import Grid, Window

_NOTED_MISTIMING = 0.15  # of the year's burning


@dataclass(frozen=True)
class PlaceShares:
    """It takes a pass over the blocks, so it is worked out only if it is asked for."""

    fields: dict[str, Field]
    proxies: set[str]
    allocation: Allocation
    runner: Runner

    @property
    def temperature(self) -> Field:
        return self.fields["temperature"]

    def of(self, proxy: str) -> sparse.csc_array:
        """Places by regions. Each column adds up to 1."""
        return self._by_proxy[proxy]

    @cached_property
    def _by_proxy(self) -> dict[str, sparse.csc_array]:
        adding = partial(_by_place, self.temperature, self.allocation.grid)
        return self.allocation.summed("Seasons", adding, self.proxies, self.runner)


def _by_place(temperature: Field, grid: Grid, block: Window) -> list[sparse.csc_array]:
    """The matrix that adds a block's cells into the temperature's places."""
    place, _ = temperature.locate(grid, block)
    entries = np.ones(block.size), place.ravel(), np.arange(block.size + 1)
    return [sparse.csc_array(entries, shape=(temperature.size, block.size))]


def month_shares(
    given: np.ndarray | None,
    cooking_share: float,
    parts_by_year: dict[int, list[Part]],
    places: PlaceShares,
    notes: Notes,
) -> dict[int, np.ndarray]:
    """For each year: the given shares, or else the mean of every place's own, weighted by its emission."""
    if given is not None:
        return dict.fromkeys(parts_by_year, given)
    found = {}
    mistimed = 0.0
    for year, parts in parts_by_year.items():
        emission = sum(places.of(part.proxy) @ part.amounts for part in parts)
        if not np.any(emission):
            emission = sum(places.of(proxy).sum(axis=1) for proxy in sorted(places.proxies))
        own = burning_shares(places.temperature.table(year).astype(float), cooking_share)
        found[year] = np.average(own, axis=1, weights=emission)
        departure = np.abs(own - found[year][:, None]).sum(axis=0) / 2
        mistimed = max(mistimed, float(np.average(departure, weights=emission)))
    if mistimed > _NOTED_MISTIMING and any(parts_by_year.values()):
        notes.warn(
            f"The climate differs across the regions, but one season of burning serves them all, so {mistimed:.0%} "
            "of it is put in another month than its own place's. For monthly results, run each climate by itself."
        )
    return found


def sector_months(project: Project, sectors: list[str]) -> dict[str, np.ndarray]:
    """Of the sectors that do not follow the households' months."""
    settings = {sector: project.sector(sector).months for sector in sectors}
    given = {
        sector: MONTH_DAYS if months == EVEN else months for sector, months in settings.items() if months != HEATING
    }
    return {sector: np.array(shares) / np.sum(np.array(shares)) for sector, shares in given.items()}
