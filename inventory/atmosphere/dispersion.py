"""Emissions convolved with the plume: a near field on the fine grid plus a far field on a coarse one.

A place's value is the sum over rings of (its coefficient for the ring) x (the mean emission in the ring). The
coefficients hold the weather, months and congeners, so no convolution is repeated for those.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # loads fft and ndimage only when a run needs them
from scipy import sparse

from inventory.atmosphere.plume import Plume
from inventory.atmosphere.quantities import Quantity
from inventory.spatial.grid import Grid, Window
from inventory.spatial.resample import refine

DRY, WET = Quantity("dry"), Quantity("wet")
_COARSE_M = (4000, 16_000)  # a 300th of the domain, within these limits
_HANDOVER = (1.5, 6.5)  # coarse cells over which the near field gives way to the far field
_NEAR_ERROR = 0.004  # root-mean-square error allowed when near rings are merged into a few kernels
_MOST_DEPOSITED = 0.995
_FFT_NOISE = 1e-12


def coarse_factor(grid: Grid, domain: Window) -> int:
    size = min(max(max(domain.shape) * grid.resolution / 300, _COARSE_M[0]), _COARSE_M[1])
    return max(1, round(size / grid.resolution))


def ring_kernels(plume: Plume, mixing_height_m: float, cell_m: float, mixes: np.ndarray) -> np.ndarray:
    """A kernel for each row of `mixes`, which weights the rings. One ring's kernel sums to 1.

    Points on circles are shared bilinearly between four cells. That is the exact mean over a source cell and a
    receptor cell, so the source's own cell needs no special case and results converge as cells shrink.
    """
    last = np.flatnonzero(mixes.any(axis=0)).max()
    edges = plume.steps(cell_m / 4, plume.rings[min(last + 1, len(plume.rings) - 1)])
    middles = (edges[1:] + edges[:-1]) / 2
    along = plume.ring_shares(middles) * (plume.ground_share(middles, mixing_height_m) * np.diff(edges))[:, None]
    along /= np.maximum(along.sum(axis=0), np.finfo(float).tiny)
    radii = middles / cell_m
    counts = np.maximum(8, np.ceil(radii * 2 * math.pi)).astype(int)
    circle = np.repeat(np.arange(len(radii)), counts)
    angle = (np.arange(len(circle)) - (np.cumsum(counts) - counts)[circle] + 0.5) / counts[circle] * math.pi / 2
    x, y = radii[circle] * np.cos(angle), radii[circle] * np.sin(angle)
    side = int(radii[-1]) + 2
    quadrant = np.zeros((side * side, len(mixes)))
    for column in np.floor(x), np.floor(x) + 1:
        for row in np.floor(y), np.floor(y) + 1:
            share = (1 - np.abs(x - column)) * (1 - np.abs(y - row)) / counts[circle] / 4
            cells = sparse.coo_array(
                (share, ((row * side + column).astype(int), circle)), shape=(side * side, len(radii))
            )
            quadrant += cells @ (along @ mixes.T)
    kernels = quadrant.T.reshape(-1, side, side).copy()
    kernels[:, 0] *= 2
    kernels[:, :, 0] *= 2
    return np.pad(kernels, ((0, 0), (side - 1, 0), (side - 1, 0)), mode="reflect")


class Convolver:
    """Convolutions of arrays up to a size with fixed kernels. Results keep the input's shape, and wrap at its edges."""

    def __init__(self, kernels: np.ndarray, shape: tuple[int, int]) -> None:
        self.radius = kernels.shape[1] // 2
        self._shape = [scipy.fft.next_fast_len(length, real=True) for length in shape]
        self._spectra = []
        for kernel in kernels:
            placed = np.zeros(self._shape)
            placed[: len(kernel), : len(kernel)] = kernel
            # A symmetric kernel centred on the origin has a real spectrum.
            self._spectra.append(scipy.fft.rfft2(np.roll(placed, (-self.radius, -self.radius), (0, 1))).real.copy())

    def __call__(self, values: np.ndarray) -> list[np.ndarray]:
        spectrum = scipy.fft.rfft2(values, self._shape)
        height, width = values.shape
        return [
            scipy.fft.irfft2(spectrum * kernel, self._shape, overwrite_x=True)[:height, :width]
            for kernel in self._spectra
        ]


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
        inner = window.within(window.padded(self.convolver.radius))
        spread = [[near[inner] for near in self.convolver(emission)] for emission in emissions]
        peaks = [emission.max() for emission in emissions]
        results: list[dict[Quantity, np.ndarray]] = [{} for _ in emissions]
        for quantity, coarse in self.coefficients.items():
            fine = [refine(coefficient, self.coarse, self.factor, window) for coefficient in coarse]
            for result, nears, far, peak in zip(results, spread, far_fields, peaks, strict=True):
                total = refine(far[quantity], self.coarse, self.factor, window)
                for coefficient, near in zip(fine, nears, strict=True):
                    total += coefficient * near
                total[total < _FFT_NOISE * peak * np.abs(coarse[0]).max()] = 0
                result[quantity] = total
        return results


@dataclass(frozen=True)
class Fate:
    """Where one emission field goes. Masses are sums of µg/km2 over coarse cells."""

    far_field: dict[Quantity, np.ndarray]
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
        progress = np.clip((plume.rings / coarse_m - _HANDOVER[0]) / (_HANDOVER[1] - _HANDOVER[0]), 0, 1)
        far_share = progress**2 * (3 - 2 * progress)
        mixes = _principal_mixes(
            [values[:: max(1, len(values) // 2000)] * (1 - far_share) for values in rings.values()]
        )
        kernels = ring_kernels(plume, mixing_height_m, grid.resolution, mixes)
        halo = kernels.shape[1] - 1
        convolver = Convolver(
            kernels, (min(block_size, domain.shape[0]) + halo, min(block_size, domain.shape[1]) + halo)
        )
        near = {quantity: (values @ (mixes * (1 - far_share)).T).T[:, which] for quantity, values in rings.items()}
        self.near = NearField(convolver, near, domain.coarsened(factor), factor)
        self._near_deposited = _near_shares(
            ring_kernels(plume, mixing_height_m, coarse_m, mixes), near[DRY] + near[WET]
        )
        self._beyond, self._which = beyond[which], which
        used = np.flatnonzero(far_share)
        self._far = {quantity: (values[:, used] * far_share[used]).T.copy() for quantity, values in rings.items()}
        self._far_convolver = None
        if len(used):
            kernels = ring_kernels(plume, mixing_height_m, coarse_m, np.eye(len(plume.rings))[used])
            halo = kernels.shape[1] - 1
            self._far_convolver = Convolver(kernels, (which.shape[0] + halo, which.shape[1] + halo))

    def fate(self, emission: np.ndarray) -> Fate:
        """`emission` is µg/km2 a year on the coarse grid. Beyond that grid, the weather at its edge holds."""
        far = {quantity: np.zeros(emission.shape) for quantity in self._far}
        deposited = float((emission * self._near_deposited).sum())
        # A source may lie anywhere in its coarse cell, so its share could be as high as a neighbour's.
        doubt = float((emission * scipy.ndimage.maximum_filter(self._near_deposited, 3)).sum()) - deposited
        if self._far_convolver:
            radius = self._far_convolver.radius
            which = np.pad(self._which, radius, mode="edge")
            for ring, mean in enumerate(self._far_convolver(np.pad(emission, radius))):
                mean[mean < _FFT_NOISE * mean.max()] = 0
                deposited += float(((self._far[DRY][ring] + self._far[WET][ring])[which] * mean).sum())
                for quantity, coefficients in self._far.items():
                    far[quantity] += coefficients[ring][self._which] * mean[radius:-radius, radius:-radius]
        scale = min(1.0, _MOST_DEPOSITED * emission.sum() / (deposited + doubt)) if deposited > 0 else 1.0
        scaled = {quantity: values * scale for quantity, values in far.items()}
        return Fate(scaled, deposited * scale, float((emission * self._beyond).sum()), scale)


def _near_shares(kernels: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """The share of a coarse cell's emission that the near field deposits, under the weather of the cells around it."""
    return np.sum(
        [
            scipy.ndimage.correlate(values, kernel, mode="nearest")
            for values, kernel in zip(coefficients, kernels, strict=True)
        ],
        axis=0,
    )


def _principal_mixes(samples: list[np.ndarray]) -> np.ndarray:
    """The fewest orthonormal mixes of rings that can stand in for every row of the samples."""
    rows = np.concatenate(samples)
    rows = rows[rows.any(axis=1)]
    _, strengths, mixes = np.linalg.svd(rows / np.linalg.norm(rows, axis=1, keepdims=True), full_matrices=False)
    left_out = np.sqrt(np.cumsum(strengths[::-1] ** 2)[::-1] / len(rows))
    return mixes[left_out > _NEAR_ERROR] * rows.any(axis=0)
