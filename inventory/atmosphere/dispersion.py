"""Emissions convolved with the plume: a near field on the fine grid plus a far field on a coarse one.

A place's value is the sum over rings of (its coefficient for the ring) x (the mean emission in the ring). The
coefficients, from plume.py, hold the weather, months and congeners, so no convolution is repeated for those.

The plume reaches hundreds of kilometres, too far to convolve on the fine grid, but it has detail only near its source.
So the rings are divided, with a smooth handover a few coarse cells out. The far rings are convolved one by one, once
for the whole domain, on a coarse grid, where a source is shared among the four nearest cells so that its centre of mass
stays where it is. The near rings are convolved on the fine grid, block by block. Their coefficients vary together from
place to place, so a few mixes of them (their principal components) stand in for all, and a block needs only a few FFTs.

Each place deposits by its own weather, so where that is uneven, more could land than was emitted. `far_field`
adds up what lands, and scales the whole field down if it has to.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # loads ndimage only when a run needs it

from inventory.atmosphere.kernels import Convolver, ring_kernels
from inventory.atmosphere.plume import RING_RATIO, Plume
from inventory.atmosphere.quantities import Quantity
from inventory.spatial.grid import Grid, Window
from inventory.spatial.resample import refine

DRY, WET = Quantity("dry"), Quantity("wet")
# A coarse cell is a 300th of the domain, within these limits. The lower one gives way where the cells are tiny.
_COARSE_CELLS_ACROSS = 300
_SMALLEST_COARSE_M, _LARGEST_COARSE_M = 4000, 16_000
_USUAL_FACTOR = 40
MOST_FACTOR = 200  # the near field's kernels grow with its square
_HANDOVER_START, _HANDOVER_END = 1.5, 6.5  # coarse cells over which the near field gives way to the far field
_NEAR_REACH = RING_RATIO * _HANDOVER_END  # the last near ring fades out at the next one's radius
_NEAR_ERROR = 0.004  # root-mean-square error allowed when near rings are merged into a few kernels
_NEAR_SAMPLES = 2000  # about how many places' coefficients those kernels are fitted to
_MOST_DEPOSITED = 0.995  # of the emission
_FFT_NOISE = 1e-12  # of the largest value


def coarse_factor(grid: Grid, domain: Window) -> int:
    """How many cells lie along the side of a coarse one."""
    smallest = min(_SMALLEST_COARSE_M, _USUAL_FACTOR * grid.resolution)
    size = np.clip(max(domain.shape) * grid.resolution / _COARSE_CELLS_ACROSS, smallest, _LARGEST_COARSE_M)
    return max(1, round(size / grid.resolution))


def coarse_window(domain: Window, factor: int) -> Window:
    """With a rim, so that every fine cell lies between four coarse ones."""
    return domain.coarsened(factor).padded(1)


def near_radius(grid: Grid, domain: Window) -> int:
    """The most cells by which a block's near field reaches beyond it."""
    return min(math.ceil(_NEAR_REACH * coarse_factor(grid, domain)) + 1, max(domain.shape))


@dataclass(frozen=True)
class NearField:
    """What a block needs to finish the job: a few kernels and each quantity's coarse coefficients for them."""

    convolver: Convolver
    coefficients: dict[Quantity, np.ndarray]
    coarse: Window
    factor: int

    def values(
        self, emissions: list[np.ndarray], far_fields: list[dict[Quantity, np.ndarray]], window: Window
    ) -> list[dict[Quantity, np.ndarray]]:
        """Each quantity in the window, for each of `emissions` (µg/km2 a year on the window padded by the radius)."""
        near_means = [self.convolver(emission, margin=self.convolver.radius) for emission in emissions]
        peaks = [emission.max() for emission in emissions]
        results: list[dict[Quantity, np.ndarray]] = [{} for _ in emissions]
        product = np.empty(window.shape)
        for quantity, by_kernel in self.coefficients.items():
            coefficients = [self._refined(coefficient, window) for coefficient in by_kernel]
            for i, result in enumerate(results):
                total = self._refined(far_fields[i][quantity], window)
                for coefficient, mean in zip(coefficients, near_means[i], strict=True):
                    total += np.multiply(coefficient, mean, out=product)
                noise = _FFT_NOISE * peaks[i] * np.abs(by_kernel[0]).max()
                total[total < noise] = 0
                result[quantity] = total
        return results

    def _refined(self, values: np.ndarray, window: Window) -> np.ndarray:
        return refine(values, self.coarse, self.factor, window)


@dataclass(frozen=True)
class FarField:
    """Where one emission field goes. Masses are sums of µg/km2 over coarse cells."""

    values: dict[Quantity, np.ndarray]
    deposited: float
    beyond_reach: float
    scale: float  # below 1 where uneven weather would otherwise deposit more than was emitted


class Dispersion:
    """The plume on one grid, for one year's weather and one congener profile."""

    def __init__(
        self,
        plume: Plume,
        mixing_height_m: float,
        grid: Grid,
        domain: Window,
        block_size: int,
        rings: dict[Quantity, np.ndarray],
        beyond: np.ndarray,
        which: np.ndarray,
    ) -> None:
        """`rings` and `beyond` are by distinct weather, and `which` gives each coarse cell's."""
        factor = coarse_factor(grid, domain)
        coarse_m = grid.resolution * factor
        far_share = _far_share(plume.rings / coarse_m)
        near_share = 1 - far_share

        mixes = _principal_mixes([_thinned(values) * near_share for values in rings.values()])
        kernels = ring_kernels(plume, mixing_height_m, grid.resolution, mixes, most_cells=near_radius(grid, domain))
        block_shape = min(block_size, domain.shape[0]), min(block_size, domain.shape[1])
        near = {}
        for quantity, values in rings.items():
            by_mix = values @ (mixes * near_share).T
            near[quantity] = by_mix.T[:, which]
        self.near = NearField(Convolver(kernels, block_shape), near, coarse_window(domain, factor), factor)
        coarse_kernels = ring_kernels(plume, mixing_height_m, coarse_m, mixes)
        self._near_deposited = _deposited_shares(coarse_kernels, near[DRY] + near[WET])

        far_rings = np.flatnonzero(far_share)
        self._far = {}  # far rings by distinct weather
        for quantity, values in rings.items():
            self._far[quantity] = (values[:, far_rings] * far_share[far_rings]).T.copy()
        self._far_convolver = None
        if len(far_rings):
            one_ring_each = np.eye(len(plume.rings))[far_rings]
            kernels = ring_kernels(plume, mixing_height_m, coarse_m, one_ring_each, most_cells=max(which.shape))
            self._far_convolver = Convolver(kernels, which.shape)
        self._beyond = beyond[which]
        self._which = which

    def far_field(self, emission: np.ndarray) -> FarField:
        """`emission` is µg/km2 a year on the coarse grid. Beyond that grid, the weather at its edge holds."""
        near_deposited = float((emission * self._near_deposited).sum())
        # A source may lie anywhere in its coarse cell, so its share could be as high as a neighbour's.
        highest_share = scipy.ndimage.maximum_filter(self._near_deposited, size=3)
        doubt = float((emission * highest_share).sum()) - near_deposited
        far_field, deposited = self._far_rings(emission, near_deposited)
        scale = 1.0
        if deposited > 0:
            scale = min(1.0, _MOST_DEPOSITED * emission.sum() / (deposited + doubt))
        return FarField(
            values={quantity: values * scale for quantity, values in far_field.items()},
            deposited=deposited * scale,
            beyond_reach=float((emission * self._beyond).sum()),
            scale=scale,
        )

    def _far_rings(self, emission: np.ndarray, deposited: float) -> tuple[dict[Quantity, np.ndarray], float]:
        """Each quantity from the far rings, and `deposited` with what they deposit added."""
        far_field = {quantity: np.zeros(emission.shape) for quantity in self._far}
        if self._far_convolver is None:
            return far_field, deposited
        radius = self._far_convolver.radius
        which = np.pad(self._which, radius, mode="edge")
        rim = np.concatenate([which[0], which[-1], which[:, 0], which[:, -1]])
        for ring, mean in enumerate(self._far_convolver(np.pad(emission, radius))):
            depositing = self._far[DRY][ring] + self._far[WET][ring]
            # Kernels stop at the grid's own size. What they leave out lands under the mean weather of its edge.
            left_out = emission.sum() - mean.sum()
            deposited += float(left_out * depositing[rim].mean())
            mean[mean < _FFT_NOISE * emission.max()] = 0
            deposited += float((depositing[which] * mean).sum())
            on_grid = mean[radius:-radius, radius:-radius]
            for quantity, coefficients in self._far.items():
                far_field[quantity] += coefficients[ring][self._which] * on_grid
        return far_field, deposited


def _far_share(radii: np.ndarray) -> np.ndarray:
    """The share of each ring that the far field takes: a smooth step from 0 to 1. `radii` are in coarse cells."""
    progress = np.clip((radii - _HANDOVER_START) / (_HANDOVER_END - _HANDOVER_START), 0, 1)
    return progress**2 * (3 - 2 * progress)


def _deposited_shares(kernels: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """The share of a coarse cell's emission that the near field deposits, under the weather of the cells around it."""
    by_kernel = [
        scipy.ndimage.correlate(values, kernel, mode="nearest")
        for values, kernel in zip(coefficients, kernels, strict=True)
    ]
    return np.sum(by_kernel, axis=0)


def _thinned(rows: np.ndarray) -> np.ndarray:
    step = max(1, len(rows) // _NEAR_SAMPLES)
    return rows[::step]


def _principal_mixes(samples: list[np.ndarray]) -> np.ndarray:
    """The fewest orthonormal mixes of rings that can stand in for every row of the samples."""
    rows = np.concatenate(samples)
    rows = rows[rows.any(axis=1)]
    directions = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    _, strengths, mixes = np.linalg.svd(directions, full_matrices=False)
    # The error if each mix were left out, with all the weaker ones.
    error_without = np.sqrt(np.cumsum(strengths[::-1] ** 2)[::-1] / len(rows))
    needed = mixes[error_without > _NEAR_ERROR]
    needed *= rows.any(axis=0)  # rings that no row uses are exactly zero, which keeps the kernels small
    return needed
