"""Each region's part of the cells that it shares with others. A run keeps it, for later sums by area."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from inventory.model.allocation import Allocation
from inventory.model.execution import Runner
from inventory.model.setup import AREA
from inventory.spatial.grid import Window
from inventory.spatial.parts import CellParts

_ENTRY = np.dtype([("row", "<i4"), ("column", "<i4"), ("region", "<i4"), ("share", "<f4")])


@dataclass(frozen=True)
class SharedCells:
    """For each proxy: every shared cell, each region in it, and the share of that region's whole that lies there."""

    by_proxy: dict[str, np.ndarray]

    @classmethod
    def of(cls, allocation: Allocation, runner: Runner) -> "SharedCells":
        by_block = runner.map("Borders", partial(_entries, allocation), allocation.tiling.grid_blocks)
        return cls({key: np.concatenate([block[key] for block in by_block]) for key in sorted(allocation.totals)})

    def shares(self, parts: CellParts, block: Window) -> dict[str, np.ndarray]:
        """For each proxy, each part's share of its region. Zero in cells that no other region has a part of."""
        _, width = block.shape
        found = {}
        for key, entries in self.by_proxy.items():
            rows = entries["row"] - block.top
            columns = entries["column"] - block.left
            inside = block.holds(entries["row"], entries["column"])
            part, exists = parts.find(rows[inside] * width + columns[inside], entries["region"][inside])
            found[key] = np.bincount(part[exists], entries["share"][inside][exists], len(parts.cell))
        return found


def _entries(allocation: Allocation, block: Window) -> dict[str, np.ndarray]:
    by_proxy = allocation.shares(block, set(allocation.totals))
    is_shared = np.bincount(by_proxy[AREA].weights.indices, minlength=block.size) > 1
    found = {}
    for key, shares in by_proxy.items():
        matrix = shares.in_cells(is_shared).matrix().tocoo()
        rows, columns = np.unravel_index(matrix.row, block.shape)
        entries = np.empty(matrix.nnz, _ENTRY)
        entries["row"] = rows + block.top
        entries["column"] = columns + block.left
        entries["region"] = matrix.col
        entries["share"] = matrix.data
        found[key] = entries
    return found
