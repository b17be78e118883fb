"""Exact areas of overlap between polygons and pixels.

numba loads slowly, so the kernels are imported only when they are first needed.
"""

import numpy as np

# Shares below this are rounding left by edges that cancel.
NOISE = 1e-10


def covered_shares(edges: np.ndarray, top: int, left: int, height: int, width: int) -> np.ndarray:
    """Share of each pixel inside rings given as rows of (x0, y0, x1, y1). Holes run against their shells."""
    from inventory.spatial.overlap_kernels import add_edges

    swept = np.zeros(height * (width + 1))
    add_edges(swept, height, width, edges, float(left), float(top))
    shares = np.cumsum(swept.reshape(height, width + 1)[:, :width], axis=1)
    return np.abs(shares, out=shares)


def amounts_under(
    source: np.ndarray, x: np.ndarray, y: np.ndarray, loops: np.ndarray, edges: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """What `source` holds under each cell, and under each closed loop inside a cell.

    `x` and `y` are the cells' corners in pixels. A row of `loops` is a cell's row and column, and the start and end of
    its `edges`, which run from 0 to 1 across it. A loop's amount takes the sign of its direction.
    """
    from inventory.spatial.overlap_kernels import sum_under_cells, sum_under_loops

    source = np.ascontiguousarray(source, dtype=float)
    swept = np.zeros(source.shape[0] * (source.shape[1] + 1))
    by_cell = np.zeros((x.shape[0] - 1, x.shape[1] - 1))
    by_loop = np.zeros(len(loops))
    sum_under_cells(source, x, y, swept, NOISE, by_cell)
    sum_under_loops(source, x, y, loops, edges, swept, NOISE, by_loop)
    return by_cell, by_loop
