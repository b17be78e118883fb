"""Exact areas of overlap between polygons and pixels, compiled with numba.

Each edge adds the signed area that it sweeps to the pixels it crosses. A running sum along a row then gives the share
of every pixel inside the polygon (Green's theorem), so no polygon is ever clipped.
"""

import numpy as np
from numba import njit

# Shares below this are rounding left by edges that cancel.
NOISE = 1e-10
_compiled = njit(nogil=True, cache=True, error_model="numpy")


@_compiled
def _add_edge(
    swept: np.ndarray, height: int | np.intp, width: int | np.intp, x0: float, y0: float, x1: float, y1: float
) -> None:
    """Add one edge to `swept`, which has `height` rows of `width + 1` values, flat."""
    sign = 1.0
    if y0 > y1:
        sign, x0, y0, x1, y1 = -1.0, x1, y1, x0, y0
    slope = (x1 - x0) / (y1 - y0)
    y = y0 if y0 > 0 else 0.0
    bottom = y1 if y1 < height else height * 1.0
    while y < bottom:
        row = np.intp(y)
        y_next = row + 1.0 if row + 1.0 < bottom else bottom
        x, x_end = x0 + (y - y0) * slope, x0 + (y_next - y0) * slope
        if x > x_end:
            x, x_end = x_end, x
        rise, span, start = sign * (y_next - y), x_end - x, row * (width + 1)
        y = y_next
        if x_end <= 0:
            swept[start] += rise
            continue
        if x < 0:
            swept[start] -= rise * x / span
            x = 0.0
        while x < width:
            column = np.intp(x)
            x_next = column + 1.0 if column + 1.0 < x_end else x_end
            part = rise * (x_next - x) / span if span > 0 else rise
            beyond = part * ((x + x_next) / 2 - column)
            swept[start + column] += part - beyond
            swept[start + column + 1] += beyond
            if x_next >= x_end:
                break
            x = x_next


@_compiled
def _add_edges(swept: np.ndarray, height: int, width: int, edges: np.ndarray, left: float, top: float) -> None:
    for i in range(edges.shape[0]):
        _add_edge(swept, height, width, edges[i, 0] - left, edges[i, 1] - top, edges[i, 2] - left, edges[i, 3] - top)


def covered_shares(edges: np.ndarray, top: int, left: int, height: int, width: int) -> np.ndarray:
    """Share of each pixel inside rings given as rows of (x0, y0, x1, y1). Holes run against their shells."""
    swept = np.zeros(height * (width + 1))
    _add_edges(swept, height, width, edges, float(left), float(top))
    shares = np.cumsum(swept.reshape(height, width + 1)[:, :width], axis=1)
    return np.abs(shares, out=shares)


@_compiled
def sum_under_cells(source: np.ndarray, x: np.ndarray, y: np.ndarray, swept: np.ndarray, out: np.ndarray) -> None:
    """Add to each cell of `out` the `source` pixels under it, each times the share of it that the cell covers.

    `x` and `y` are the cells' corners in pixels. `swept` is zeroed work space, large enough for any one cell.
    """
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            west, east, north, south = np.inf, -np.inf, np.inf, -np.inf
            for corner in range(4):
                cx, cy = x[i + (corner >> 1), j + (corner & 1)], y[i + (corner >> 1), j + (corner & 1)]
                west, east = cx if cx < west else west, cx if cx > east else east
                north, south = cy if cy < north else north, cy if cy > south else south
            area = (x[i + 1, j + 1] - x[i, j]) * (y[i + 1, j] - y[i, j + 1])
            area = (area - (y[i + 1, j + 1] - y[i, j]) * (x[i + 1, j] - x[i, j + 1])) / 2
            area = area if area > 0 else -area
            if not (area > 0 and east > 0 and south > 0 and west < source.shape[1] and north < source.shape[0]):
                continue
            left, top = np.intp(west) if west > 0 else 0, np.intp(north) if north > 0 else 0
            width = (np.intp(east) + 1 if east < source.shape[1] else source.shape[1]) - left
            height = (np.intp(south) + 1 if south < source.shape[0] else source.shape[0]) - top
            present = 0.0
            for row in range(height):
                for column in range(width):
                    present += source[top + row, left + column]
            if present == 0:
                continue
            if west >= left and east <= left + 1 and north >= top and south <= top + 1:
                out[i, j] += area * source[top, left]
                continue
            for side in range(4):
                i0, j0 = i + (side >> 1), j + (((side + 1) >> 1) & 1)
                i1, j1 = i + (((side + 1) >> 1) & 1), j + 1 - (side >> 1)
                _add_edge(swept, height, width, x[i0, j0] - left, y[i0, j0] - top, x[i1, j1] - left, y[i1, j1] - top)
            total, noise = 0.0, NOISE * (area if area < 1 else 1.0)
            for row in range(height):
                share, start = 0.0, row * (width + 1)
                for column in range(width):
                    share += swept[start + column]
                    swept[start + column] = 0.0
                    if share > noise or share < -noise:
                        total += share * source[top + row, left + column]
                swept[start + width] = 0.0
            out[i, j] += total if total > 0 else -total


def compile_kernels() -> None:
    """The first use after installing takes two seconds, which a thread can spend while files are being read."""
    covered_shares(np.zeros((0, 4)), 0, 0, 1, 1)
    square = np.zeros((2, 2))
    sum_under_cells(square, square, square, np.zeros(6), np.zeros((1, 1)))
