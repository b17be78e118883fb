"""Monte Carlo draws of emissions. Each input's draws follow from the seed and its name, never from its position."""

import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.emissions.spread import Spread

SHARED = ""  # in place of a region or year: one draw serves them all


class Variable(NamedTuple):
    """One uncertain input: a fuel's factor or its activity."""

    kind: str
    fuel: str
    region: str
    year: str
    spread: Spread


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
        return [
            Stream(
                self._variable(
                    "factor", row, Spread(row.factor_distribution, row.factor_cv, row.factor_low, row.factor_high)
                ),
                self._variable("activity", row, Spread(row.activity_distribution, row.activity_cv)),
            )
            for row in rows.fillna({"factor_cv": 0, "factor_low": 1, "factor_high": 1}).itertuples()
        ]

    def _variable(self, kind: str, row: pd.Series, spread: Spread) -> Variable:
        shared = self.factor_shared_across if kind == "factor" else self.activity_shared_across
        region, year = SHARED if "regions" in shared else row.region, SHARED if "years" in shared else str(row.year)
        return Variable(kind, row.fuel, region, year, spread)

    def multiplier(self, variable: Variable) -> np.ndarray:
        return _multiplier(self.draws, self.seed, variable)

    def relative(self, stream: Stream) -> np.ndarray:
        return self.multiplier(stream.factor) * self.multiplier(stream.activity)

    def total(self, amounts: dict[Stream, float]) -> np.ndarray:
        """Draws of a sum."""
        total = np.zeros(self.draws)
        for stream, amount in amounts.items():
            total += amount * self.relative(stream)
        return total


@lru_cache(maxsize=128)
def _multiplier(draws: int, seed: int, variable: Variable) -> np.ndarray:
    """A Latin hypercube: one draw in each of `draws` equally likely slices."""
    common = ("factor", variable.fuel, SHARED, SHARED)
    slices, generator = _generator(seed, common).permutation(draws), _generator(seed, ("own", *variable[:4]))
    if variable[:4] != common:
        # Among draws with a like factor, this input covers its whole range too, which steadies their product's tails.
        groups = np.array_split(np.argsort(slices), math.isqrt(draws))
        places = np.concatenate([(generator.permutation(len(g)) + generator.random(len(g))) / len(g) for g in groups])
        slices[np.concatenate(groups)[np.argsort(places)]] = np.arange(draws)
    return variable.spread.quantile((slices + generator.uniform(1e-9, 1 - 1e-9, draws)) / draws)


def _generator(seed: int, name: tuple[str, ...]) -> np.random.Generator:
    return np.random.default_rng([seed, *hashlib.sha256("\0".join(name).encode()).digest()[:16]])


def by_stream(streams: Iterable[Stream], amounts: Iterable[float]) -> dict[Stream, float]:
    """Amounts summed by stream, without the zero and unknown ones."""
    totals: dict[Stream, float] = {}
    for stream, amount in zip(streams, amounts, strict=True):
        if amount > 0:
            totals[stream] = totals.get(stream, 0.0) + amount
    return totals
