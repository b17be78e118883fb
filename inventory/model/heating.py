"""What follows from the need for heating: each month's share of a year, and each region's of a larger area."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse

from inventory.atmosphere.seasons import burning_shares, heating_degree_days, shares_by_need
from inventory.core.inventory import HOUSEHOLDS
from inventory.core.notes import Notes
from inventory.emissions.splitting import Split
from inventory.model.allocation import Allocation
from inventory.model.emission_parts import Part
from inventory.model.execution import Runner
from inventory.model.setup import AREA, Seasons, Setup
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
    seasons: Seasons,
    parts_by_year: dict[int, list[Part]],
    places: PlaceShares,
    notes: Notes,
) -> dict[int, np.ndarray]:
    """For each year: the given shares, or else the mean of every place's own, weighted by its emission."""
    if seasons.heating is not None:
        return dict.fromkeys(parts_by_year, seasons.heating)
    parts_by_year = {
        year: [part for part in parts if _is_heating(part, seasons, places)] for year, parts in parts_by_year.items()
    }
    found = {}
    mistimed = 0.0
    for year, parts in parts_by_year.items():
        emission = sum(places.of(part.proxy) @ part.amounts for part in parts)
        if not np.any(emission):
            emission = sum(places.of(proxy).sum(axis=1) for proxy in sorted(places.proxies))
        own = burning_shares(places.temperature.table(year).astype(float), seasons.cooking_share)
        found[year] = np.average(own, axis=1, weights=emission)
        departure = np.abs(own - found[year][:, None]).sum(axis=0) / 2
        mistimed = max(mistimed, float(np.average(departure, weights=emission)))
    if mistimed > _NOTED_MISTIMING and any(parts_by_year.values()):
        notes.warn(
            "The climate differs across the regions, but one season of burning serves them all, so {:.0%} of it is "
            "put in another month than its own place's. For monthly results, run each climate by itself.",
            mistimed,
        )
    return found


def _is_heating(part: Part, seasons: Seasons, places: PlaceShares) -> bool:
    is_seasonal = part.group == HOUSEHOLDS or part.source not in seasons.of_groups
    return is_seasonal and part.proxy in places.proxies


def split_shares(
    splits: list[Split], years: list[int], setup: Setup, places: PlaceShares, notes: Notes
) -> dict[tuple[Split, int], np.ndarray]:
    """Each region's true share of its larger area's figure in each year, by its proxy and its cold."""
    totals, seasons = places.allocation.totals, setup.seasons
    shares = {}
    for split, year in product(splits, years):
        members = pd.Index(setup.ground.regions["region"]).get_indexer(split.regions)
        proxy = setup.proxies.of_source[split.mapped_as, year]
        weights = totals[proxy]
        if not weights[members].any():
            notes.warn(
                'The proxy "{}" has nothing in {}, so its {} is split by area.', proxy, split.area, split.mapped_as
            )
            weights = totals[AREA]
        degree_days = heating_degree_days(places.temperature.table(year)).sum(axis=0) @ places.of(proxy)
        unheated_share = 1.0 if split.mapped_as in seasons.of_groups else seasons.cooking_share
        shares[split, year] = shares_by_need(weights[members], degree_days[members], unheated_share)
    return shares
