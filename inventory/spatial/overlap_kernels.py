"""The compiled loops of overlap.py.

Each edge adds the signed area that it sweeps to the pixels it crosses. A running sum along a row then gives the share
of every pixel inside the polygon (Green's theorem), so no polygon is ever clipped.

The innermost loops index with unsigned numbers, which spares numba its test for a negative index.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

_Pixels = tuple[Any, Any, Any, Any]  # top, left, height and width


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    try:
        return njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # no folder can be written, so each process compiles for itself
        return njit(function, nogil=True, error_model="numpy")


def _inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a kernel's helper."""
    return njit(function, forceinline=True, error_model="numpy")


@_inlined
def _add_edge(
    swept: np.ndarray, height: int | np.intp, width: int | np.intp, x0: float, y0: float, x1: float, y1: float
) -> None:
    """Add one edge to `swept`, which has `height` rows of `width + 1` values, flat."""
    sign = 1.0
    if y0 > y1:
        sign = -1.0
        x0, x1 = x1, x0
        y0, y1 = y1, y0
    slope = (x1 - x0) / (y1 - y0)
    y = max(y0, 0.0)
    bottom = min(y1, height * 1.0)
    while y < bottom:
        row = np.intp(y)
        y_next = min(row + 1.0, bottom)
        x = x0 + (y - y0) * slope
        x_end = x0 + (y_next - y0) * slope
        if x > x_end:
            x, x_end = x_end, x
        rise = sign * (y_next - y)
        span = x_end - x
        start = row * (width + 1)
        y = y_next
        if x_end <= 0:  # what passes to the left of the pixels counts in full from the first one on
            swept[start] += rise
            continue
        if x < 0:
            swept[start] -= rise * x / span
            x = 0.0
        while x < width:
            column = np.intp(x)
            x_next = min(column + 1.0, x_end)
            part = rise * (x_next - x) / span if span > 0 else rise
            beyond = part * ((x + x_next) / 2 - column)  # left of the edge here, so it counts from the next pixel
            swept[np.uintp(start + column)] += part - beyond
            swept[np.uintp(start + column + 1)] += beyond
            if x_next >= x_end:
                break
            x = x_next


@_compiled
def add_edges(swept: np.ndarray, height: int, width: int, edges: np.ndarray, left: float, top: float) -> None:
    for i in range(edges.shape[0]):
        _add_edge(swept, height, width, edges[i, 0] - left, edges[i, 1] - top, edges[i, 2] - left, edges[i, 3] - top)


@_inlined
def _pixels_under(source: np.ndarray, x: np.ndarray, y: np.ndarray, i: int, j: int) -> _Pixels:
    """The pixels under a cell. The height is 0 if they hold nothing."""
    west, east, north, south = np.inf, -np.inf, np.inf, -np.inf
    for corner in range(4):
        cx = x[i + (corner >> 1), j + (corner & 1)]
        cy = y[i + (corner >> 1), j + (corner & 1)]
        if cx != cx:  # NaN
            return 0, 0, 0, 0
        west = min(west, cx)
        east = max(east, cx)
        north = min(north, cy)
        south = max(south, cy)
    if not (east > 0 and south > 0 and west < source.shape[1] and north < source.shape[0]):
        return 0, 0, 0, 0
    left = np.intp(west) if west > 0 else 0
    top = np.intp(north) if north > 0 else 0
    width = (np.intp(east) + 1 if east < source.shape[1] else source.shape[1]) - left
    height = (np.intp(south) + 1 if south < source.shape[0] else source.shape[0]) - top
    for row in range(height):
        for column in range(width):
            if source[np.uintp(top + row), np.uintp(left + column)] != 0:
                return top, left, height, width
    return 0, 0, 0, 0


@_inlined
def _signed_area(x: np.ndarray, y: np.ndarray, i: int, j: int) -> float:
    """Of a cell, in pixels. Negative where the raster is the grid's mirror image."""
    first = (x[i + 1, j + 1] - x[i, j]) * (y[i + 1, j] - y[i, j + 1])
    second = (y[i + 1, j + 1] - y[i, j]) * (x[i + 1, j] - x[i, j + 1])
    return (first - second) / 2


@_inlined
def _drain(source: np.ndarray, swept: np.ndarray, pixels: _Pixels, area: float, noise: float) -> float:
    """The pixels times their shares in `swept`, which is left zeroed. `area` is the cell's signed one."""
    top, left, height, width = pixels
    least_share = noise * min(abs(area), 1.0)
    total = 0.0
    for row in range(height):
        start = row * (width + 1)
        share = 0.0
        for column in range(width):
            at = np.uintp(start + column)
            share += swept[at]
            swept[at] = 0.0
            if abs(share) > least_share:
                total += share * source[np.uintp(top + row), np.uintp(left + column)]
        swept[start + width] = 0.0
    return total if area > 0 else -total


@_compiled
def sum_under_cells(
    source: np.ndarray, x: np.ndarray, y: np.ndarray, swept: np.ndarray, noise: float, out: np.ndarray
) -> None:
    """Set each cell of `out` to the `source` pixels under it, each times the share of it that the cell covers.

    `swept` is zeroed work space, large enough for any one cell.
    """
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            top, left, height, width = pixels = _pixels_under(source, x, y, i, j)
            if height == 0:
                continue
            area = _signed_area(x, y, i, j)
            clear_of_the_edge = 0 < top < source.shape[0] - 1 and 0 < left < source.shape[1] - 1
            if height == 1 and width == 1 and clear_of_the_edge:
                out[i, j] = abs(area) * source[top, left]
                continue
            for side in range(4):  # west, south, east, north
                starts_south = ((side + 1) >> 1) & 1
                starts_east = side >> 1
                i0, j0 = i + starts_south, j + starts_east
                i1, j1 = i + 1 - starts_east, j + starts_south
                _add_edge(swept, height, width, x[i0, j0] - left, y[i0, j0] - top, x[i1, j1] - left, y[i1, j1] - top)
            total = _drain(source, swept, pixels, area, noise)
            out[i, j] = total if total > 0 else 0.0


@_inlined
def _in_cell(corners: np.ndarray, i: int, j: int, across: float, down: float) -> float:
    """A position between a cell's four corners."""
    upper = corners[i, j] + (corners[i, j + 1] - corners[i, j]) * across
    lower = corners[i + 1, j] + (corners[i + 1, j + 1] - corners[i + 1, j]) * across
    return upper + (lower - upper) * down


@_compiled
def sum_under_loops(
    source: np.ndarray,
    x: np.ndarray,
    y: np.ndarray,
    loops: np.ndarray,
    edges: np.ndarray,
    swept: np.ndarray,
    noise: float,
    out: np.ndarray,
) -> None:
    """As `sum_under_cells`, for closed loops inside cells."""
    for number in range(len(out)):
        i, j = loops[number, 0], loops[number, 1]
        top, left, height, width = pixels = _pixels_under(source, x, y, i, j)
        if height == 0:
            continue
        for edge in range(loops[number, 2], loops[number, 3]):
            x0 = _in_cell(x, i, j, edges[edge, 0], edges[edge, 1]) - left
            y0 = _in_cell(y, i, j, edges[edge, 0], edges[edge, 1]) - top
            x1 = _in_cell(x, i, j, edges[edge, 2], edges[edge, 3]) - left
            y1 = _in_cell(y, i, j, edges[edge, 2], edges[edge, 3]) - top
            _add_edge(swept, height, width, x0, y0, x1, y1)
        out[number] = _drain(source, swept, pixels, _signed_area(x, y, i, j), noise)
