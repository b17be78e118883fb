"""The plume's rings as kernels on a grid, and convolution with them."""

import math

import numpy as np
import scipy  # loads fft only when a run needs it
from scipy import sparse

from inventory.atmosphere.plume import Plume

_POINTS_AT_ONCE = 1_000_000
_CIRCLES_PER_CELL = 4
_FEWEST_POINTS = 8  # on a quarter of a circle


def ring_kernels(
    plume: Plume, mixing_height_m: float, cell_m: float, mixes: np.ndarray, most_cells: int | None = None
) -> np.ndarray:
    """A kernel for each row of `mixes`, which weights the rings. One ring's kernel sums to 1.

    Points on circles are shared bilinearly between four cells. That is the exact mean over a source cell and a
    receptor cell, so the source's own cell needs no special case and results converge as cells shrink.
    What lies more than `most_cells` rows or columns from the middle is cut off.
    """
    last_ring = np.flatnonzero(mixes.any(axis=0)).max()
    faded_at_m = plume.rings[min(last_ring + 1, len(plume.rings) - 1)]
    edges = plume.steps(longest_m=cell_m / _CIRCLES_PER_CELL, up_to_m=faded_at_m)
    middles = (edges[1:] + edges[:-1]) / 2
    exposure = plume.ground_share(middles, mixing_height_m) * np.diff(edges)
    by_ring = plume.ring_shares(middles) * exposure[:, None]
    by_ring /= np.maximum(by_ring.sum(axis=0), np.finfo(float).tiny)
    weights = by_ring @ mixes.T  # circles by kernels

    radii = middles / cell_m
    side = int(radii[-1]) + 2
    if most_cells is not None:
        side = min(side, most_cells + 1)
    circles = np.flatnonzero(radii < side * math.sqrt(2))
    points = np.maximum(_FEWEST_POINTS, np.ceil(radii * 2 * math.pi)).astype(int)
    quadrant = np.zeros((side * side, len(mixes)))
    batches = points[circles].sum() // _POINTS_AT_ONCE + 1
    for batch in np.array_split(circles, batches):
        quadrant += _circles_on_cells(radii[batch], points[batch], side) @ weights[batch]

    kernels = quadrant.T.reshape(-1, side, side).copy()
    # The first row and column also get the points of the quadrants beside this one.
    kernels[:, 0] *= 2
    kernels[:, :, 0] *= 2
    return np.pad(kernels, ((0, 0), (side - 1, 0), (side - 1, 0)), mode="reflect")


def _circles_on_cells(radii: np.ndarray, points: np.ndarray, side: int) -> sparse.coo_array:
    """Cells of one quadrant by circles: the share of each circle in each cell, from so many points on its quarter."""
    circle = np.repeat(np.arange(len(radii)), points)
    number = np.arange(len(circle)) - (np.cumsum(points) - points)[circle]
    angle = (number + 0.5) / points[circle] * math.pi / 2
    x, y = radii[circle] * np.cos(angle), radii[circle] * np.sin(angle)
    # A row for each of the four cells around a point.
    column = np.floor(x) + [[0], [1], [0], [1]]
    row = np.floor(y) + [[0], [0], [1], [1]]
    share = (1 - np.abs(x - column)) * (1 - np.abs(y - row)) / points[circle] / 4
    kept = (column < side) & (row < side)
    cells = (row * side + column)[kept].astype(int)
    circles = np.broadcast_to(circle, kept.shape)[kept]
    return sparse.coo_array((share[kept], (cells, circles)), shape=(side * side, len(radii)))


class Convolver:
    """Convolutions with fixed kernels, of arrays up to `shape` with a rim of the kernels' radius around them.

    Results wrap at the input's edges.
    """

    def __init__(self, kernels: np.ndarray, shape: tuple[int, ...]) -> None:
        self.radius = kernels.shape[1] // 2
        self._shape = [scipy.fft.next_fast_len(length + 2 * self.radius, real=True) for length in shape]
        self._spectra = []
        for kernel in kernels:
            placed = np.zeros(self._shape)
            placed[: len(kernel), : len(kernel)] = kernel
            # A symmetric kernel centred on the origin has a real spectrum.
            centred = np.roll(placed, (-self.radius, -self.radius), axis=(0, 1))
            self._spectra.append(scipy.fft.rfft2(centred).real.copy())

    def __call__(self, values: np.ndarray, margin: int = 0) -> list[np.ndarray]:
        """For each kernel, an array like `values` less `margin` cells on every side."""
        all_rows, all_columns = self._shape
        rows, columns = (slice(margin, length - margin) for length in values.shape)
        # One axis at a time, so that no row of padding or of the margin is transformed.
        spectrum = scipy.fft.fft(scipy.fft.rfft(values, all_columns), all_rows, axis=0, overwrite_x=True)
        results = []
        for kernel in self._spectra:
            by_row = scipy.fft.ifft(spectrum * kernel, axis=0, overwrite_x=True)
            results.append(scipy.fft.irfft(by_row[rows], all_columns)[:, columns])
        return results
