"""Counts moved between a raster and a grid by area of overlap, so that none are lost or made.

People are taken as even within a pixel. Where a polygon covers only a part of a cell, it gets what lies in the pixels
under that part, so a town stays on its own side of a border or a coast however large the cells are.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from affine import Affine
from scipy import sparse

from inventory.spatial.borders import Borders
from inventory.spatial.coverage import Outlines, scaled_by_cell
from inventory.spatial.grid import Grid, Window
from inventory.spatial.mesh import Overlay, finite_window, turns
from inventory.spatial.overlap import NOISE, amounts_under, covered_shares
from inventory.spatial.resample import filled_from_nearest

_MOST_PIXELS = 16_000_000  # read at once
# A torn cell is read in parts of this size, within these limits on their number along a side.
_PART_M = 100
_FEWEST_PARTS, _MOST_PARTS = 16, 256
_SUMMING_BLOCK = 4096  # pixels along the side of what `amount_under` reads at once


class Counts(Protocol):
    """A raster of amounts per pixel, with zero where it has none."""

    crs: str
    transform: Affine
    shape: tuple[int, int]

    def read(self, window: Window) -> np.ndarray: ...


@dataclass
class _Tally:
    """What has been found so far in a window's cells, and in the loops of their borders."""

    borders: Borders
    in_cells: np.ndarray
    in_loops: np.ndarray

    @classmethod
    def empty(cls, shape: tuple[int, int], borders: Borders) -> "_Tally":
        return cls(borders, np.zeros(shape), np.zeros(len(borders.entries)))

    def add_raster(self, source: Counts, columns: np.ndarray, rows: np.ndarray) -> None:
        """The cells' corners lie at these pixel positions."""
        whole = Window.of_shape(source.shape)
        waiting = [Window.of_shape(self.in_cells.shape)]
        while waiting:
            cells = waiting.pop()
            x, y = columns[_corner_slices(cells)], rows[_corner_slices(cells)]
            under = _pixels_under(x, y, turns(source.crs, source.transform), whole)
            if cells.size > 1 and any(pixels.size > _MOST_PIXELS for pixels in under.values()):
                waiting += _halves(cells)
                continue
            for turn, pixels in under.items():
                self._add(cells, source.read(pixels), x + (turn - pixels.left), y - pixels.top)

    def set_cell(self, cell: Window, parts: np.ndarray) -> None:
        """Replace one cell's amount with that of its square of equal parts."""
        self.in_cells[cell.slices] = 0
        self.in_loops[self.borders.within(cell)] = 0
        x, y = np.meshgrid([0.0, len(parts)], [0.0, len(parts)])
        self._add(cell, parts, x, y)

    def _add(self, cells: Window, values: np.ndarray, x: np.ndarray, y: np.ndarray) -> None:
        if not values.any():
            return
        chosen = self.borders.within(cells)
        places = self.borders.cells[chosen] - [cells.top, cells.left]
        loops = np.column_stack([places, self.borders.starts[chosen], self.borders.starts[chosen + 1]])
        by_cell, by_loop = amounts_under(values, x, y, loops, self.borders.edges)
        self.in_cells[cells.slices] += by_cell
        self.in_loops[chosen] += by_loop

    def in_borders(self) -> np.ndarray:
        """The amount in each border's covered part, held between nothing and all that is in its cell."""
        in_cell = self.in_cells[*self.borders.cells.T]
        amounts = self.in_loops + self.borders.whole_cells * in_cell
        return np.where(amounts > NOISE * in_cell, np.minimum(amounts, in_cell), 0)


def regrid(source: Counts, grid: Grid, window: Window) -> np.ndarray:
    """The amount that lies in each cell of the window."""
    return _tally(source, grid, window, Borders.none()).in_cells


def regrid_by_polygon(
    source: Counts, grid: Grid, window: Window, outlines: Outlines, coverage: sparse.csc_array
) -> tuple[sparse.csc_array, float]:
    """The amount in each cell and polygon, laid out as `coverage` is, and the amount in the whole window."""
    tally = _tally(source, grid, window, outlines.borders(window, coverage))
    amounts = scaled_by_cell(coverage, tally.in_cells)
    amounts.data[tally.borders.entries] = tally.in_borders()
    return amounts, float(tally.in_cells.sum())


def sum_in_cells(source: Counts, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The amount in each cell of a mesh whose corners lie at these pixel positions."""
    tally = _Tally.empty((columns.shape[0] - 1, columns.shape[1] - 1), Borders.none())
    tally.add_raster(source, columns, rows)
    return tally.in_cells


def _tally(source: Counts, grid: Grid, window: Window, borders: Borders) -> _Tally:
    mesh = Overlay(grid, source.crs, source.transform).mesh(window)
    tally = _Tally.empty(window.shape, borders)
    for columns, rows in mesh.sheets():
        tally.add_raster(source, columns, rows)
    for row, column in np.argwhere(mesh.torn).tolist():
        parts = _parts_of_torn_cell(source, grid, window.top + row, window.left + column)
        tally.set_cell(Window(row, row + 1, column, column + 1), parts)
    return tally


def _parts_of_torn_cell(source: Counts, grid: Grid, row: int, column: int) -> np.ndarray:
    """The amounts in a cell's small parts. Those that are themselves torn take their neighbours'."""
    count = int(np.clip(grid.resolution / _PART_M, _FEWEST_PARTS, _MOST_PARTS))
    parts = Window(row, row + 1, column, column + 1).refined(count)
    mesh = Overlay(grid.refined(count), source.crs, source.transform).mesh(parts)
    amounts = np.zeros(parts.shape)
    for columns, rows in mesh.sheets():
        amounts += sum_in_cells(source, columns, rows)
    return filled_from_nearest(amounts, ~mesh.torn)


def amount_under(source: Counts, grid: Grid, window: Window) -> float:
    """The amount in the whole window, without dividing it among the cells."""
    overlay = Overlay(grid, source.crs, source.transform)
    outline = _outline(overlay, window)
    if not (np.isfinite(outline).all() and overlay.is_smooth(*window.corners())):
        return float(regrid(source, grid, window).sum())
    total = 0.0
    for turn in turns(source.crs, source.transform):
        turned = outline + [turn, 0]
        pixels = Window.around(*turned.T).overlap(Window.of_shape(source.shape))
        if pixels is None:
            continue
        edges = np.hstack([turned[:-1], turned[1:]])
        for part in pixels.blocks(_SUMMING_BLOCK):
            values = source.read(part)
            if values.any():
                total += float((covered_shares(edges, part.top, part.left, *part.shape) * values).sum())
    return total


def _outline(overlay: Overlay, window: Window) -> np.ndarray:
    """Rows of (column, row) in the raster, clockwise round the window."""

    def side(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        across, down = overlay.positions(rows, columns)
        return np.column_stack([across.ravel(), down.ravel()])

    rows, columns = window.corners()
    north, south = side(rows[:1], columns), side(rows[-1:], columns)
    west, east = side(rows, columns[:1]), side(rows, columns[-1:])
    return np.concatenate([north, east, south[::-1], west[::-1]])


def _pixels_under(
    columns: np.ndarray, rows: np.ndarray, shifts: tuple[float, ...], whole: Window
) -> dict[float, Window]:
    """The raster's pixels under these positions, for each shift of the columns that meets any."""
    reached = finite_window(columns, rows)
    if reached is None:
        return {}
    found = {}
    for shift in shifts:
        shifted = reached._replace(left=math.floor(reached.left + shift), right=math.ceil(reached.right + shift))
        if pixels := shifted.overlap(whole):
            found[shift] = pixels
    return found


def _halves(cells: Window) -> list[Window]:
    height, width = cells.shape
    if height >= width:
        middle = (cells.top + cells.bottom) // 2
        return [cells._replace(bottom=middle), cells._replace(top=middle)]
    middle = (cells.left + cells.right) // 2
    return [cells._replace(right=middle), cells._replace(left=middle)]


def _corner_slices(cells: Window) -> tuple[slice, slice]:
    return slice(cells.top, cells.bottom + 1), slice(cells.left, cells.right + 1)
