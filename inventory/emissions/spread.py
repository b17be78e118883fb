"""The uncertainty of one input, as a multiplier on its central value."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from inventory.core.values import Values

PERCENTILES = (0.025, 0.975)
Z95 = NormalDist().inv_cdf(PERCENTILES[1])


@dataclass(frozen=True)
class Spread:
    """Either a coefficient of variation, or (`low`, `high`): a 95% range over the central value.

    With a CV the central value is the mean. With a range it is the median (lognormal and normal: each side has its
    own width, so both limits are met) or the mode (triangular); a uniform distribution ignores it.
    """

    distribution: str
    cv: float = 0.0
    low: float = 1.0
    high: float = 1.0

    @property
    def half_width(self) -> float:
        """For IPCC Approach 1: half the 95% interval over the central value, or the wider side of a skewed range."""
        return max(Z95 * self.cv, 1 - self.low, self.high - 1)

    def quantile(self, p: np.ndarray) -> np.ndarray:
        if self.half_width == 0:
            return np.ones_like(p)
        if self.distribution == "uniform":
            if self.cv:
                return 1 + self.cv * np.sqrt(3) * (2 * p - 1)
            return self.low + (self.high - self.low) * (p - PERCENTILES[0]) / (PERCENTILES[1] - PERCENTILES[0])
        if self.distribution == "triangular":
            return _triangular(p, *self._triangle())
        from scipy.special import ndtri

        z = ndtri(p)
        if self.distribution == "normal":
            if self.cv:
                return 1 + z * self.cv
            return 1 + z * (np.where(z < 0, 1 - self.low, self.high - 1) / Z95)
        if self.cv:
            sigma = np.sqrt(np.log1p(self.cv**2))
            return np.exp(sigma * z - sigma**2 / 2)
        return np.exp(z * np.where(z < 0, -np.log(self.low), np.log(self.high)) / Z95)

    def _triangle(self) -> tuple[float, float]:
        """How far the triangle reaches below and above its mode."""
        if self.cv:
            return self.cv * np.sqrt(6), self.cv * np.sqrt(6)
        below, above = 1 - self.low, self.high - 1
        for _ in range(100):  # converges on the triangle whose 95% range is the given one
            tail = PERCENTILES[0] * (below + above)
            below = 1 - self.low + np.sqrt(tail * below)
            above = self.high - 1 + np.sqrt(tail * above)
        return below, above


def _triangular(p: Values, below: float, above: float) -> Values:
    width = below + above
    rising = 1 - below + np.sqrt(p * width * below)
    falling = 1 + above - np.sqrt((1 - p) * width * above)
    return np.where(p < below / width, rising, falling)


def interval(draws: np.ndarray) -> tuple[float, float]:
    low, high = np.quantile(draws, PERCENTILES)
    return float(low), float(high)
