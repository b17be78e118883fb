"""Everything that a worker needs to compute any block of one year."""

from dataclasses import dataclass

import numpy as np

from inventory.model.air_maps import AirMaps
from inventory.model.emission_maps import EmissionMaps
from inventory.model.layers import EMISSION, POPULATION, TOTAL, Layer
from inventory.model.sums import BlockCells, Sums
from inventory.spatial.grid import Window


@dataclass(frozen=True)
class YearPlan:
    year: int
    people_proxy: str | None
    emission: EmissionMaps
    air: AirMaps | None

    def compute(self, block: Window, layers: list[Layer], dtype: np.dtype) -> tuple[dict[str, np.ndarray], Sums]:
        """Each layer as bands by rows by columns, with NaN outside the mapped regions; and the block's sums."""
        cells = BlockCells.load(self.emission.allocation, self.people_proxy, block)
        bands, emission_sums = self.emission.compute(cells)
        maps = {EMISSION: bands}
        if cells.people is not None:
            maps[POPULATION] = {TOTAL: cells.people @ np.ones(cells.people.shape[1])}
        air_sums = None
        if self.air:
            air_maps, air_sums = self.air.compute(cells, layers)
            maps |= air_maps

        inside = np.where(cells.mapped, dtype.type(1), dtype.type(np.nan))
        stacks = {}
        for layer in layers:
            stack = np.array([maps[layer.name][band] for band in layer.bands], dtype)
            stack *= inside
            stacks[layer.name] = stack.reshape(-1, *block.shape)
        return stacks, Sums(emission_sums, air_sums)
