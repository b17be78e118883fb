"""People in dense cities burn little solid fuel, since they have gas and district heat.

A block's density needs the people in a halo around it. A raster gives them afresh, so that a city across the border
counts too. Areas with counts are known only inside the regions, from the weights that the blocks have stored.
"""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from inventory.core.inventory import HOUSEHOLDS
from inventory.core.notes import Notes
from inventory.core.values import Values
from inventory.core.wording import listing, note
from inventory.model.allocation import Allocation, Tiling, WeightStore
from inventory.model.emission_parts import Part
from inventory.model.execution import Runner
from inventory.model.setup import Saturated
from inventory.spatial.coverage import scaled_by_cell
from inventory.spatial.downscale import Proxy
from inventory.spatial.grid import Window
from inventory.spatial.regrid import regrid
from inventory.spatial.resample import refine, smoothed_per_km2, smoothing_radius

SMOOTHING_M = 4000  # the standard deviation of the Gaussian that gives the density around a place
USUAL_SATURATION = 500  # people per km2; chosen on Poland, and checked on China
_FINEST_M = 500
_DENSE_PER_KM2 = 1500  # an urban centre, in the UN's Degree of Urbanisation
_MUCH = 0.1  # of a fuel's emission
_MOST_CELLS_ACROSS = 3000
_NOT_SOLID = re.compile(r"(?<![a-z])((bio)?gas|lpg|lng|oil|kerosene|diesel|liquids?)(?![a-z])|[气油]", re.IGNORECASE)


def burning_share(people_per_km2: Values, saturation: float) -> Values:
    """What a person burns at this density, relative to one in open country. It is a half at `saturation`."""
    return 1 / (1 + people_per_km2 / saturation)


@dataclass(frozen=True)
class SaturationPass:
    tiling: Tiling
    store: WeightStore
    proxies: dict[str, Proxy]
    wanted: dict[str, Saturated]

    def __call__(self, block: Window) -> dict[str, np.ndarray]:
        """Store the block's weights under each key of `wanted`, and return their sums by region."""
        densities = {key: self._density(key, block) for key in {each.people for each in self.wanted.values()}}
        sums = {}
        for key, saturated in self.wanted.items():
            shares = burning_share(densities[saturated.people], saturated.saturation)
            sums[key] = self.store.put(block, key, scaled_by_cell(self.store.get(block, saturated.proxy), shares))
        return sums

    def _density(self, key: str, block: Window) -> np.ndarray:
        """Smoothed people per km2. Fine cells are first merged, since the density has no detail that small."""
        factor = max(1, int(_FINEST_M / self.tiling.grid.resolution))
        grid = self.tiling.grid.coarsened(factor)
        halo = block.coarsened(factor).padded(smoothing_radius(grid, SMOOTHING_M) + 1)
        proxy = self.proxies[key]
        if proxy.raster and not proxy.zones:
            people = regrid(proxy.raster, grid, halo)
        else:
            people = self._stored_people(key, halo, factor)
        return refine(smoothed_per_km2(people, grid, SMOOTHING_M), halo, factor, block)

    def _stored_people(self, key: str, halo: Window, factor: int) -> np.ndarray:
        people = np.zeros(halo.shape)
        for block in self.tiling.blocks:
            coarse = block.coarsened(factor)
            if common := coarse.overlap(halo):
                people[common.within(halo)] += self.store.coarse_sums(key, factor, block)[common.within(coarse)]
        return people


def warn_of_city_burning(
    parts: list[Part], people: str | None, allocation: Allocation, runner: Runner, notes: Notes
) -> None:
    """`parts` are one year's fuels, and `people` is the key of the proxy that counts everyone then."""
    plain = [
        part
        for part in parts
        if part.group == HOUSEHOLDS and part.proxy == people and not _NOT_SOLID.search(part.source)
    ]
    if not (people and plain and allocation.totals[people].any()):
        return
    in_cities = _shares_in_cities(people, allocation, runner)
    shares = {part.source: in_cities @ part.amounts / part.amounts.sum() for part in plain if part.amounts.any()}
    if much := {fuel: share for fuel, share in shares.items() if share > _MUCH}:
        amounts = listing(note("{:.0%} of {}", share, fuel) for fuel, share in much.items())
        notes.warn(
            "Plain population puts {} in cities of over {:,} people per km2, which burn little solid fuel. "
            "Their emission and risk may be several times too high. Set saturation = {} under {}.",
            amounts,
            _DENSE_PER_KM2,
            USUAL_SATURATION,
            listing(f"[fuels.{fuel}]" for fuel in much),
        )


def _shares_in_cities(people: str, allocation: Allocation, runner: Runner) -> np.ndarray:
    """Of each region's people. The density is found on coarse cells, which is enough for a warning."""
    tiling = allocation.tiling
    cell_m = tiling.grid.resolution
    factor = max(1, round(SMOOTHING_M / cell_m), max(tiling.domain.shape) // _MOST_CELLS_ACROSS)
    coarse = tiling.domain.coarsened(factor)
    counts = np.zeros(coarse.shape)
    by_block = runner.map("Cities", partial(allocation.weights.coarse_sums, people, factor), tiling.blocks)
    for block, values in zip(tiling.blocks, by_block, strict=True):
        counts[block.coarsened(factor).within(coarse)] += values
    is_dense = smoothed_per_km2(counts, tiling.grid.coarsened(factor), SMOOTHING_M) > _DENSE_PER_KM2

    def in_cities(block: Window) -> np.ndarray:
        own = block.coarsened(factor)
        dense_cells = is_dense[own.within(coarse)].repeat(factor, axis=0).repeat(factor, axis=1)
        shares = allocation.shares(block, {people})[people]
        return shares.gather(dense_cells[block.within(own.refined(factor))].astype(float))

    with_cities = [block for block in tiling.blocks if is_dense[block.coarsened(factor).within(coarse)].any()]
    return sum(runner.local().map("Cities", in_cities, with_cities), np.zeros(len(allocation.mapped)))
