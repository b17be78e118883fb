"""A run's emission moved onto another model's cells, with its mass checked."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from inventory.core.errors import RunError
from inventory.core.units import UG_PER_G
from inventory.model.execution import Runner
from inventory.model.layers import EMISSION, TOTAL
from inventory.model.mass_ledger import FILE_TOLERANCE
from inventory.results.run_folder import RunFolder
from inventory.spatial.grid import Window
from inventory.spatial.overlap import NOISE, covered_shares
from inventory.spatial.projection import LONLAT, transformer
from inventory.spatial.regrid import sum_in_cells

_PARTS_PER_TASK = 256  # along a side
_ROUNDING = 2e-7  # of a stored value


@dataclass(frozen=True)
class TargetCells:
    """Each cell is summed from `parts` x `parts` smaller ones, whose edges are straight in any CRS."""

    window: Window
    parts: int
    # From the parts' rows and columns, counted in parts, to their longitudes and latitudes.
    to_degrees: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass
class EmissionRaster:
    """One band of the run's emission, as a raster of grams per cell, less those that are `taken` at (row, column)."""

    run: RunFolder
    year: int
    band: str
    taken: dict[tuple[int, int], float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.crs = self.run.grid.crs
        self.transform = self.run.grid.transform
        self.shape = self.run.grid.window.shape
        self.label = f"{self.run.layers[EMISSION].variables()[self.band]} {self.year}"

    def read(self, window: Window) -> np.ndarray:
        band = self.run.layers[EMISSION].bands.index(self.band)
        ug_km2 = np.nan_to_num(self.run.read(EMISSION, self.year, window, [band])[0]).astype(float)
        grams = ug_km2 * (self.run.grid.cell_km2 / UG_PER_G)
        for (row, column), taken in self.taken.items():
            if window.holds(row, column):
                cell = row - window.top, column - window.left
                rest = grams[cell] - taken
                grams[cell] = rest if rest > _ROUNDING * taken else 0
        return grams

    def ledger_g(self, column: str) -> float:
        """What the run's own ledger has for this band."""
        ledger = self.run.table("mass_ledger").query("region == 'total'")
        rows = ledger[ledger["year"] == self.year]
        if self.band != TOTAL:
            rows = rows[rows["fuel"] == self.band]
        return float(rows[column].sum())


def grams_in_cells(source: EmissionRaster, cells: TargetCells, runner: Runner, elsewhere_g: float = 0) -> np.ndarray:
    """The year's emission of one band. With `elsewhere_g`, the cells must hold all of it."""
    size = max(1, _PARTS_PER_TASK // cells.parts)
    blocks = cells.window.blocks(size)
    grams = np.zeros(cells.window.shape)
    for block, values in zip(blocks, runner.map(source.label, partial(_in_block, source, cells), blocks), strict=True):
        grams[block.within(cells.window)] = values
    found, expected = grams.sum() + elsewhere_g, source.ledger_g("gridded_g")
    if not np.isclose(found, expected, rtol=FILE_TOLERANCE, atol=0):
        raise RunError(
            f"Mass is not conserved: the emission ({source.band}) in {source.year} is {found:.8g} g on the new grid, "
            f"not {expected:.8g} g. Nothing was kept."
        )
    return grams


def grams_outside(source: EmissionRaster, cells: TargetCells, runner: Runner) -> float:
    """Found from the cells' outline alone, so that it can check their sum."""
    rows, columns = cells.window.refined(cells.parts).corners()
    sides = [(rows[:1], columns), (rows, columns[-1:]), (rows[-1:], columns[::-1]), (rows[::-1], columns[:1])]
    outline = np.concatenate([_in_source(source, cells, *side).reshape(-1, 2) for side in sides])
    outline = outline[np.isfinite(outline).all(axis=1)]
    edges = np.hstack([outline[:-1], outline[1:]])

    def in_block(block: Window) -> float:
        covered = covered_shares(edges, block.top, block.left, *block.shape)
        is_out = covered < 1 - NOISE
        return float(source.read(block)[is_out] @ (1 - covered[is_out]))

    return sum(runner.map(source.label, in_block, source.run.blocks))


def _in_source(source: EmissionRaster, cells: TargetCells, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Rows by columns of the parts' corners, each as a column and a row of the run's grid."""
    points = np.stack(transformer(LONLAT, source.crs).transform(*cells.to_degrees(rows, columns)), axis=-1)
    points[np.isinf(points)] = np.nan
    return source.run.grid.to_cells(points)


def _in_block(source: EmissionRaster, cells: TargetCells, block: Window) -> np.ndarray:
    across, down = np.moveaxis(_in_source(source, cells, *block.refined(cells.parts).corners()), -1, 0)
    in_parts = sum_in_cells(source, np.ascontiguousarray(across), np.ascontiguousarray(down))
    return in_parts.reshape(block.shape[0], cells.parts, -1, cells.parts).sum(axis=(1, 3))
