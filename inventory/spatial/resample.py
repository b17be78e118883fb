"""Values carried between fine and coarse versions of one grid, and into its gaps."""

import math

import numpy as np
import scipy  # loads ndimage only when a run needs it
from scipy import sparse

from inventory.spatial.grid import Grid, Window

_REACH = 4  # standard deviations


def bilinear(values: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """`values` at fractional indices `rows` x `columns`, held level beyond the edges."""
    above, below, _ = _neighbours(rows, values.shape[0])
    left, right, across_weight = _neighbours(columns, values.shape[1])
    needed = values[above[0] : below[-1] + 1]
    across = needed[:, left] + (needed[:, right] - needed[:, left]) * across_weight
    # Down the rows as a product, which makes the large result in one pass.
    return _sharing(rows - above[0], len(needed)).T.tocsr() @ across


def _neighbours(positions: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The whole index before each position and the one after it, and the weight of the one after."""
    held = np.clip(positions, 0, count - 1)
    before = held.astype(np.intp)
    return before, np.minimum(before + 1, count - 1), held - before


def refine(values: np.ndarray, coarse: Window, factor: int, window: Window) -> np.ndarray:
    """Values on `coarse`, a window of the grid coarsened by `factor`, interpolated to the cells of `window`."""
    rows, columns = window.centres()
    return bilinear(values, rows / factor - coarse.top - 0.5, columns / factor - coarse.left - 0.5)


def sharing_matrices(coarse: Window, factor: int, window: Window) -> list[sparse.csc_array]:
    """The reverse of `refine`: each cell's amount is shared among the four coarse cells around it.

    The first matrix shares a window's flat cells along the rows, and the second shares the result down the columns.
    """
    rows, columns = window.centres()
    across = _sharing(columns / factor - coarse.left - 0.5, coarse.shape[1])
    down = _sharing(rows / factor - coarse.top - 0.5, coarse.shape[0])
    return [
        sparse.kron(sparse.eye_array(len(rows)), across, format="csc"),
        sparse.kron(down, sparse.eye_array(coarse.shape[1]), format="csc"),
    ]


def _sharing(positions: np.ndarray, count: int) -> sparse.coo_array:
    before, after, weight = _neighbours(positions, count)
    shares = np.append(1 - weight, weight)
    coarse_cells = np.append(before, after)
    fine_cells = np.tile(np.arange(len(positions)), 2)
    return sparse.coo_array((shares, (coarse_cells, fine_cells)), shape=(count, len(positions)))


def coarse_sums(values: np.ndarray, window: Window, factor: int) -> np.ndarray:
    """Sums of a window's values in the cells of `window.coarsened(factor)`."""
    if factor == 1:
        return values.astype(float)
    coarse = window.coarsened(factor)
    padded = np.zeros(coarse.refined(factor).shape, values.dtype)
    padded[window.within(coarse.refined(factor))] = values
    by_row = padded.reshape(coarse.shape[0], factor, -1).sum(axis=1, dtype=float)
    return np.einsum("ijk->ij", by_row.reshape(*coarse.shape, factor))


def coarse_means(values: np.ndarray, factor: int) -> np.ndarray:
    """Means over `factor` x `factor` cells, leaving out NaN."""
    window = Window.of_shape(values.shape)
    known = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return coarse_sums(np.where(known, values, 0), window, factor) / coarse_sums(known, window, factor)


def lattice(positions: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes at multiples of `step`, the same for every block, and the positions counted in nodes."""
    first = math.floor(positions.min() / step)
    last = math.floor(positions.max() / step) + 1
    return np.arange(first, last + 1.0) * step, positions / step - first


def nearest_known(known: np.ndarray) -> tuple[tuple[np.ndarray, ...], np.ndarray]:
    """For each pixel, the index of the nearest known one and its distance in pixels."""
    from scipy.ndimage import distance_transform_edt

    distance, index = distance_transform_edt(~known, return_indices=True)
    return tuple(index), distance


def filled_from_nearest(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Each unknown value replaced by the nearest known one, or by zero if there is none."""
    if known.all() or not known.any():
        return np.where(known, values, 0)
    index, _ = nearest_known(known)
    return values[index]


def smoothing_radius(grid: Grid, sigma_m: float) -> int:
    """In cells."""
    return round(_REACH * sigma_m / grid.resolution)


def smoothed_per_km2(amounts: np.ndarray, grid: Grid, sigma_m: float) -> np.ndarray:
    """By a Gaussian. Nothing lies beyond the array."""
    radius = smoothing_radius(grid, sigma_m)
    smoothed = scipy.ndimage.gaussian_filter(amounts, sigma_m / grid.resolution, mode="constant", radius=radius)
    return smoothed / grid.cell_km2
