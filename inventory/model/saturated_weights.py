"""A proxy's weights, lowered where the people around a cell are dense.

A block's density needs the people in a halo around it. A raster gives them afresh, so that a city across the border
counts too. Areas with counts are known only inside the regions, from the weights that the blocks have stored.
"""

from dataclasses import dataclass

import numpy as np

from inventory.emissions.saturation import SMOOTHING_M, burning_share
from inventory.inputs.proxies.choice import Saturated
from inventory.model.allocation import Tiling, WeightStore
from inventory.spatial.coverage import scaled_by_cell
from inventory.spatial.downscale import Proxy
from inventory.spatial.grid import Window
from inventory.spatial.regrid import regrid
from inventory.spatial.resample import refine
from inventory.spatial.smoothing import smoothed_per_km2, smoothing_radius

_FINEST_M = 500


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
