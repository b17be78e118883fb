"""Each cell's share of each region, by area and by every proxy. It is worked out once, and serves every year."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
from scipy import sparse

from inventory.model.execution import Runner, Scratch
from inventory.model.setup import AREA
from inventory.spatial.coverage import column_sums
from inventory.spatial.downscale import Shares
from inventory.spatial.grid import Grid, Window
from inventory.spatial.resample import coarse_sums

# For a block, the matrices that, one after the other, add its cells into some larger places.
Adding = Callable[[Window], list[sparse.csc_array]]


@dataclass(frozen=True)
class WeightStore:
    """A sparse matrix for each block and key, with a row for each cell. They wait on disk, in single precision."""

    scratch: Scratch
    name: str

    def put(self, block: Window, key: str, matrix: sparse.csc_array) -> np.ndarray:
        """Returns the column sums of what was stored, so that shares add up to 1 despite the rounding."""
        single = sparse.csc_array((matrix.data.astype(np.float32), matrix.indices, matrix.indptr), shape=matrix.shape)
        self.scratch.put((self.name, key, *block), single)
        return column_sums(single)

    def get(self, block: Window, key: str) -> sparse.csc_array:
        matrix = self.scratch.get((self.name, key, *block))
        matrix.data = matrix.data.astype(float)
        return matrix

    def coarse_sums(self, key: str, factor: int, block: Window) -> np.ndarray:
        """The weight of all regions together, in the cells of `block.coarsened(factor)`."""
        matrix = self.get(block, key)
        in_cells = matrix @ np.ones(matrix.shape[1])
        return coarse_sums(in_cells.reshape(block.shape), block, factor)


@dataclass(frozen=True)
class Tiling:
    """The domain cut into blocks. `blocks` are those that a region touches, without their empty margins."""

    grid: Grid
    domain: Window
    block_size: int
    blocks: list[Window]

    @property
    def grid_blocks(self) -> list[Window]:
        """Without those that a cut grid leaves out."""
        return [block for block in self.blocks if block.overlap(self.grid.window)]


@dataclass(frozen=True)
class Allocation:
    """`weights` has cells by regions: coverage under AREA, and people under a proxy's key. The rest is by region."""

    tiling: Tiling
    weights: WeightStore
    mapped: np.ndarray
    totals: dict[str, np.ndarray]
    unmapped: dict[str, np.ndarray]  # the part of the totals that the maps leave out

    @property
    def grid(self) -> Grid:
        return self.tiling.grid

    def shares(self, block: Window, keys: set[str]) -> dict[str, Shares]:
        matrices = {key: self.weights.get(block, key) for key in keys}
        some_go_by_area = any(not self.totals[key].all() for key in keys)
        if some_go_by_area and AREA not in matrices:
            matrices[AREA] = self.weights.get(block, AREA)
        return {key: Shares(matrices[key], matrices.get(AREA), self.totals[key], self.totals[AREA]) for key in keys}

    def unmapped_share(self, key: str) -> np.ndarray:
        by_area = self.totals[key] == 0
        part = np.where(by_area, self.unmapped[AREA], self.unmapped[key])
        return part / np.where(by_area, self.totals[AREA], self.totals[key])

    def summed(self, label: str, adding: Adding, keys: set[str], runner: Runner) -> dict[str, sparse.csc_array]:
        """For each key, places by regions: each region's share in each of the places that `adding` puts cells in."""
        by_block = runner.map(label, partial(self._summed_in, adding, keys), self.tiling.blocks)
        return {key: reduce(operator.add, (block[key] for block in by_block)) for key in keys}

    def _summed_in(self, adding: Adding, keys: set[str], block: Window) -> dict[str, sparse.csc_array]:
        sums = {key: shares.matrix() for key, shares in self.shares(block, keys).items()}
        for matrix in adding(block):
            sums = {key: matrix @ values for key, values in sums.items()}
        return sums


def mapped_cells(coverage: sparse.csc_array, mapped: np.ndarray) -> np.ndarray:
    """Which of a block's flat cells the mapped regions touch. The maps have nodata in all others."""
    cells = np.zeros(coverage.shape[0], bool)
    cells[coverage.indices[np.repeat(mapped, np.diff(coverage.indptr))]] = True
    return cells
