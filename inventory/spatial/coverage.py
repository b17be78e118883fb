"""The exact share of each cell that each polygon covers.

A coverage is a sparse matrix with a row for each cell of a window and a column for each polygon. It is stored column
by column: `data` holds the shares, `indices` their cells, and `indptr` where each polygon's entries start.
"""

from itertools import pairwise

import numpy as np
import shapely
from scipy import sparse

from inventory.spatial.borders import Borders, trace_borders
from inventory.spatial.grid import Grid, Window
from inventory.spatial.overlap import NOISE, covered_shares
from inventory.spatial.polygons import edges_of


class Outlines:
    """Polygons, in the grid's CRS, held as edges in cell coordinates."""

    def __init__(self, shapes: np.ndarray, grid: Grid) -> None:
        self._edges = _edges_in_cells(shapes, grid)
        bounds = shapely.bounds(shapes)
        left, bottom = grid.to_cells(bounds[:, :2]).T
        right, top = grid.to_cells(bounds[:, 2:]).T
        self._boxes = np.column_stack([np.floor(top), np.ceil(bottom), np.floor(left), np.ceil(right)])

    def __len__(self) -> int:
        return len(self._boxes)

    def coverage(self, window: Window) -> sparse.csc_array:
        """A row for each cell of the window and a column for each polygon."""
        cell_numbers = np.arange(window.size, dtype=np.int32).reshape(window.shape)
        cells = [np.empty(0, np.int32)]
        shares = [np.empty(0)]
        counts = np.zeros(len(self) + 1, np.int32)
        for polygon in self._polygons_near(window):
            box = Window(*map(int, self._boxes[polygon]))
            part = window.overlap(box)
            if part is None:
                continue
            covered = covered_shares(self._edges[polygon], part.top, part.left, *part.shape)
            inside = covered > NOISE
            cells.append(cell_numbers[part.within(window)][inside])
            shares.append(covered[inside])
            counts[polygon + 1] = len(shares[-1])
        data = np.minimum(np.concatenate(shares), 1)
        starts = np.cumsum(counts, dtype=np.int32)
        return sparse.csc_array((data, np.concatenate(cells), starts), shape=(window.size, len(self)))

    def borders(self, window: Window, coverage: sparse.csc_array) -> Borders:
        """The outlines of the cells' covered parts. `coverage` is that of this window."""
        edges = [np.empty((0, 4))]
        polygons = [np.empty(0, np.intp)]
        for polygon in np.flatnonzero(np.diff(coverage.indptr)):
            own = self._edges[polygon]
            x0, y0, x1, y1 = own.T
            near = (np.maximum(x0, x1) > window.left) & (np.minimum(x0, x1) < window.right)
            near &= (np.maximum(y0, y1) > window.top) & (np.minimum(y0, y1) < window.bottom)
            edges.append(own[near])
            polygons.append(np.full(near.sum(), polygon))
        return trace_borders(np.concatenate(edges), np.concatenate(polygons), coverage, window)

    def _polygons_near(self, window: Window) -> np.ndarray:
        top, bottom, left, right = self._boxes.T
        in_rows = (top < window.bottom) & (bottom > window.top)
        in_columns = (left < window.right) & (right > window.left)
        return np.flatnonzero(in_rows & in_columns)


def _edges_in_cells(shapes: np.ndarray, grid: Grid) -> np.ndarray:
    """For each shape, an array with a row of (x0, y0, x1, y1) for each edge."""
    start, end, shape_of_edge = edges_of(shapely.orient_polygons(shapes))
    edges = np.hstack([grid.to_cells(start), grid.to_cells(end)])
    firsts = np.searchsorted(shape_of_edge, np.arange(len(shapes) + 1))
    by_shape = (edges[first:stop] for first, stop in pairwise(firsts))
    return np.fromiter(by_shape, object, count=len(shapes))


def trimmed(coverage: sparse.csc_array, window: Window, step: int) -> tuple[sparse.csc_array, Window]:
    """Without the window's empty margins, as far as its edges can lie at multiples of `step`."""
    rows = coverage.indices // window.shape[1]
    columns = coverage.indices - rows * window.shape[1]
    covered = Window(
        top=window.top + int(rows.min()),
        bottom=window.top + int(rows.max()) + 1,
        left=window.left + int(columns.min()),
        right=window.left + int(columns.max()) + 1,
    )
    kept = covered.coarsened(step).refined(step).overlap(window) or window
    if kept == window:
        return coverage, window
    cells = (rows - (kept.top - window.top)) * kept.shape[1] + columns - (kept.left - window.left)
    return sparse.csc_array((coverage.data, cells, coverage.indptr), shape=(kept.size, coverage.shape[1])), kept


def scaled_by_cell(matrix: sparse.csc_array, values: np.ndarray) -> sparse.csc_array:
    """Each row of a cells-by-polygons matrix times its cell's value."""
    data = matrix.data * values.ravel()[matrix.indices]
    return sparse.csc_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def scaled_by_column(matrix: sparse.csc_array, factors: np.ndarray) -> sparse.csc_array:
    """Each column times its factor, without the entries that become zero."""
    scaled = matrix.copy()
    scaled.data *= np.repeat(factors, np.diff(matrix.indptr))
    scaled.eliminate_zeros()
    return scaled


def only_cells(matrix: sparse.csc_array, kept: np.ndarray) -> sparse.csc_array:
    """A cells-by-polygons matrix without the entries of the other cells."""
    entries = np.flatnonzero(kept.take(matrix.indices))
    starts = np.searchsorted(entries, matrix.indptr)
    return sparse.csc_array((matrix.data[entries], matrix.indices[entries], starts), shape=matrix.shape)


def column_sums(matrix: sparse.csc_array) -> np.ndarray:
    return _by_column(np.add, matrix.data, matrix, empty=0.0)


def highest_by_column(matrix: sparse.csc_array, values: np.ndarray) -> np.ndarray:
    """The highest known value among the cells that each polygon touches."""
    return _by_column(np.fmax, values.ravel()[matrix.indices], matrix, empty=np.nan)


def _by_column(operation: np.ufunc, entries: np.ndarray, matrix: sparse.csc_array, empty: float) -> np.ndarray:
    result = np.full(matrix.shape[1], empty)
    filled = np.diff(matrix.indptr) > 0
    if filled.any():
        result[filled] = operation.reduceat(entries, matrix.indptr[:-1][filled], dtype=float)
    return result
