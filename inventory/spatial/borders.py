"""The outline of the part of a cell that a polygon covers, for every cell on a border, with no polygon clipped.

A polygon's edges are cut at the grid lines. Each run of pieces that crosses a cell is closed along the cell's sides,
by way of its north-west corner. The loops that result wind round the covered part once more than round the rest of the
cell, but nothing local says whether that is 1 and 0, or 0 and -1. The covered share, which is already known, settles
it: the covered part is the loops plus a whole number of cells.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from inventory.spatial.grid import Window
from inventory.spatial.overlap import NOISE


@dataclass(frozen=True)
class Borders:
    """One border for each entry of a coverage matrix whose polygon covers only a part of the cell."""

    entries: np.ndarray  # positions in the matrix's data
    cells: np.ndarray  # rows of (row, column) in the window
    whole_cells: np.ndarray  # to add to the loops
    edges: np.ndarray  # rows of (x0, y0, x1, y1), from 0 to 1 across the cell
    starts: np.ndarray  # where each border's edges start, and where the last one's end

    @classmethod
    def none(cls) -> "Borders":
        empty = np.empty(0, np.intp)
        return cls(
            entries=empty,
            cells=np.empty((0, 2), np.intp),
            whole_cells=empty,
            edges=np.empty((0, 4)),
            starts=np.zeros(1, np.intp),
        )

    def within(self, cells: Window) -> np.ndarray:
        """The borders that lie in this part of the window."""
        rows, columns = self.cells.T
        return np.flatnonzero(cells.holds(rows, columns))


def trace_borders(edges: np.ndarray, polygon: np.ndarray, coverage: sparse.csc_array, window: Window) -> Borders:
    """`edges` follow their rings, in the grid's cell coordinates. `polygon` is each edge's column of `coverage`."""
    pieces, cells, polygon = _pieces_by_cell(edges, polygon, window)
    entries = _partial_entries(coverage, cells[:, 0] * window.shape[1] + cells[:, 1], polygon)
    on_border = entries >= 0
    if not on_border.any():
        return Borders.none()
    loops, owner = _closed(pieces[on_border], entries[on_border])
    order = np.argsort(owner, kind="stable")
    loops, owner = loops[order], owner[order]
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    entries = owner[starts]
    x0, y0, x1, y1 = loops.T
    enclosed = np.add.reduceat(x1 * y0 - x0 * y1, starts) / 2  # the shoelace formula
    return Borders(
        entries=entries,
        cells=np.column_stack(np.unravel_index(coverage.indices[entries], window.shape)),
        whole_cells=np.rint(coverage.data[entries] - enclosed),
        edges=loops,
        starts=np.append(starts, len(loops)),
    )


def _pieces_by_cell(
    edges: np.ndarray, polygon: np.ndarray, window: Window
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The edges' pieces in the window, measured from their cells' corners, with each one's cell and polygon."""
    height, width = window.shape
    pieces = edges - [window.left, window.top, window.left, window.top]
    for axis, size in (0, width), (1, height):
        pieces, source = _cut(pieces, axis, size)
        polygon = polygon[source]
    corners = np.floor((pieces[:, :2] + pieces[:, 2:]) / 2)
    inside = ((corners >= 0) & (corners < [width, height])).all(axis=1)
    corners = corners[inside]
    return pieces[inside] - np.tile(corners, 2), corners[:, ::-1].astype(np.intp), polygon[inside]


def _cut(edges: np.ndarray, axis: int, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Edges cut at the lines 0 to `size` of one axis, still in order, and the edge that each piece comes from."""
    start, end = edges[:, axis], edges[:, axis + 2]
    lowest_line = np.maximum(np.floor(np.minimum(start, end)) + 1, 0)
    highest_line = np.minimum(np.ceil(np.maximum(start, end)) - 1, size)
    counts = np.maximum(highest_line - lowest_line + 1, 0).astype(np.intp) + 1
    source = np.repeat(np.arange(len(edges)), counts)
    pieces = edges[source]

    # Every piece but an edge's first starts on a line, where the piece before it ends.
    number = np.arange(len(pieces)) - (np.cumsum(counts) - counts)[source]
    later = np.flatnonzero(number)
    cut = source[later]
    lines_passed = number[later] - 1
    line = np.where(end[cut] > start[cut], lowest_line[cut] + lines_passed, highest_line[cut] - lines_passed)
    along = (line - start[cut]) / (end[cut] - start[cut])
    points = edges[cut, :2] + along[:, None] * (edges[cut, 2:] - edges[cut, :2])
    points[:, axis] = line
    pieces[later, :2] = points
    pieces[later - 1, 2:] = points
    return pieces, source


def _partial_entries(coverage: sparse.csc_array, cells: np.ndarray, polygons: np.ndarray) -> np.ndarray:
    """Each pair's position in the matrix's data; -1 where the polygon covers all of the cell, or none."""
    partial = np.flatnonzero(coverage.data < 1 - NOISE)
    if not partial.size:
        return np.full(len(cells), -1)
    columns = np.searchsorted(coverage.indptr, partial, side="right") - 1
    known = columns * coverage.shape[0] + coverage.indices[partial]
    wanted = polygons * coverage.shape[0] + cells
    nearest = np.searchsorted(known, wanted).clip(max=len(known) - 1)
    return np.where(known[nearest] == wanted, partial[nearest], -1)


def _closed(pieces: np.ndarray, owner: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pieces, and the edges along the cell's sides that close each run of them."""
    breaks = (owner[1:] != owner[:-1]) | (pieces[1:, :2] != pieces[:-1, 2:]).any(axis=1)
    first = np.flatnonzero(np.append(True, breaks))
    last = np.flatnonzero(np.append(breaks, True))
    start, end = pieces[first, :2], pieces[last, 2:]
    origin = np.zeros_like(start)
    way_back = [end, _corner_on_the_way(end), origin, _corner_on_the_way(start), start]
    closing = [np.hstack(step) for step in pairwise(way_back)]
    return np.concatenate([pieces, *closing]), np.concatenate([owner, np.tile(owner[first], len(closing))])


def _corner_on_the_way(points: np.ndarray) -> np.ndarray:
    """From the north or east side the way to the origin is by the north-east corner, and else by the south-west one."""
    return np.where(points[:, :1] > points[:, 1:], [1.0, 0.0], [0.0, 1.0])
