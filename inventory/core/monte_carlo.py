"""Monte Carlo draws of emissions. Each input's draws follow from the seed and its name, never from its position.

The draws are a Latin hypercube. An input's distribution is cut into as many equally likely slices as there are draws,
and each slice is used once, in a shuffled order, so percentiles settle much sooner than with plain random draws. An
emission is a factor times an activity, and the tails of a product depend on how its terms are paired. So a fuel's
common factor, the one shared by all regions and years, sets the order, and each other input of that fuel is spread
evenly against it: among the draws in which that factor is alike, the other input still covers its whole range.
"""

import hashlib
import math
from collections.abc import Callable, Iterable
from copy import deepcopy
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from inventory.core.values import Values

PERCENTILES = (0.025, 0.975)
Z95 = NormalDist().inv_cdf(PERCENTILES[1])
SHARED = ""  # in place of a region or year: one draw serves them all
_MARGIN = 1e-9  # of a slice; it keeps a draw from the very end of a distribution, which may be infinite
# Only regions or years with errors of their own come near these. Slices are slower to make than draws, and smaller.
_KEPT_DRAWS_BYTES, _KEPT_SLICES_BYTES = 64e6, 256e6
_LONG_SUM = 16  # streams
_OF_ERRORS = [
    "source", "errs_with", "moved_from", "region", "year", "split",
    "factor_distribution", "factor_cv", "factor_low", "factor_high", "activity_distribution", "activity_cv",
]  # fmt: skip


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


class Variable(NamedTuple):
    """One uncertain input: a source's factor or its activity."""

    kind: str
    source: str
    region: str
    year: str
    spread: Spread

    @property
    def name(self) -> tuple[str, ...]:
        """Variables of one name are drawn together, whatever their spreads."""
        return self.kind, self.source, self.region, self.year


class Stream(NamedTuple):
    """Rows with the same stream have the same relative error in every draw."""

    factor: Variable
    activity: Variable


@dataclass(frozen=True)
class Sampler:
    draws: int
    seed: int
    factor_shared_across: tuple[str, ...]
    activity_shared_across: tuple[str, ...]

    def streams(self, rows: pd.DataFrame) -> list[Stream]:
        """The stream of each row of an inventory."""
        errors = rows[_OF_ERRORS].fillna({"factor_cv": 0, "factor_low": 1, "factor_high": 1})
        return list(map(cache(self._stream), errors.itertuples(index=False)))

    def _stream(self, row: Any) -> Stream:
        factor_spread = Spread(row.factor_distribution, row.factor_cv, row.factor_low, row.factor_high)
        activity_spread = Spread(row.activity_distribution, row.activity_cv)
        source = row.errs_with or row.source
        shared_across = self.activity_shared_across
        if row.split:  # the shares of one figure have one error
            shared_across += ("regions",)
        factor = _variable("factor", source, row, factor_spread, self.factor_shared_across)
        activity = _variable("activity", row.moved_from or source, row, activity_spread, shared_across)
        return Stream(factor, activity)

    def multiplier(self, variable: Variable) -> np.ndarray:
        return _kept_multipliers(self.draws, self.seed)(variable)

    def relative(self, stream: Stream) -> np.ndarray:
        return self.multiplier(stream.factor) * self.multiplier(stream.activity)

    def total(self, amounts: dict[Stream, float]) -> np.ndarray:
        """Draws of a sum. Several tables ask for the same long ones, so those are kept."""
        if len(amounts) > _LONG_SUM:
            return _kept_total(self, tuple(amounts.items())).copy()
        return _total(self, amounts.items())


def _total(sampler: Sampler, amounts: Iterable[tuple[Stream, float]]) -> np.ndarray:
    total = np.zeros(sampler.draws)
    for stream, amount in amounts:
        total += amount * sampler.relative(stream)
    return total


_kept_total = lru_cache(maxsize=64)(_total)


def _variable(kind: str, source: str, row: pd.Series, spread: Spread, shared_across: tuple[str, ...]) -> Variable:
    region = SHARED if "regions" in shared_across else row.region
    year = SHARED if "years" in shared_across else str(row.year)
    return Variable(kind=kind, source=source, region=region, year=year, spread=spread)


@lru_cache(maxsize=2)
def _kept_multipliers(draws: int, seed: int) -> Callable[[Variable], np.ndarray]:
    slice_bytes = np.min_scalar_type(draws).itemsize
    kept_slices = lru_cache(int(_KEPT_SLICES_BYTES / slice_bytes / max(draws, 1)))(partial(_slices, draws, seed))

    @lru_cache(max(128, int(_KEPT_DRAWS_BYTES / 8 / max(draws, 1))))
    def multiplier(variable: Variable) -> np.ndarray:
        slices, generator = kept_slices(variable.name)
        within_slice = deepcopy(generator).uniform(_MARGIN, 1 - _MARGIN, draws)
        return variable.spread.quantile((slices + within_slice) / draws)

    return multiplier


def _slices(draws: int, seed: int, name: tuple[str, ...]) -> tuple[np.ndarray, np.random.Generator]:
    """Each draw's slice of a variable, and the variable's generator as that leaves it."""
    _, source, _, _ = name
    common_factor = ("factor", source, SHARED, SHARED)
    slices, in_order = _common_slices(draws, seed, common_factor)
    generator = _generator(seed, ("own", *name))
    if name != common_factor:
        slices = _spread_against(in_order, generator)
    return slices.astype(np.min_scalar_type(draws)), generator


@lru_cache(maxsize=32)
def _common_slices(draws: int, seed: int, name: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Each draw's slice of a fuel's common factor, and the draws in the order of those."""
    slices = _generator(seed, name).permutation(draws)
    return slices, np.argsort(slices)


def _spread_against(in_order: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """A slice for each draw, such that each group of draws that are neighbours `in_order` covers the whole range."""
    draws = len(in_order)
    groups = math.isqrt(draws)
    least, larger = divmod(draws, groups)
    positions = []  # from 0 to 1, evenly within each group
    for size in [least + 1] * larger + [least] * (groups - larger):
        positions.append((generator.permutation(size) + generator.random(size)) / size)
    lowest_first = in_order[np.argsort(np.concatenate(positions))]
    slices = np.empty_like(in_order)
    slices[lowest_first] = np.arange(draws)
    return slices


def _generator(seed: int, name: tuple[str, ...]) -> np.random.Generator:
    digest = hashlib.sha256("\0".join(name).encode()).digest()
    return np.random.default_rng([seed, *digest[:16]])


def by_stream(streams: Iterable[Stream], amounts: Iterable[float]) -> dict[Stream, float]:
    """Amounts summed by stream, without the zero and unknown ones."""
    totals: dict[Stream, float] = {}
    for stream, amount in zip(streams, amounts, strict=True):
        if amount > 0:
            totals[stream] = totals.get(stream, 0.0) + amount
    return totals
