"""Percentiles of a sum of streams for millions of cells, with no draws held per cell.

A percentile of sum(amount x draws) scales with the amounts and varies smoothly with their shares. So it is found from
the draws at a lattice of shares, with its slope there, and each cell steps along that slope from its nearest node.
"""

import numpy as np

from inventory.emissions.draws import Sampler, Stream
from inventory.emissions.spread import PERCENTILES

_DIVISIONS = {1: 1, 2: 512, 3: 64}  # by number of streams
_FEWEST_DIVISIONS = 32
_NEIGHBOURS = 0.005  # share of the draws, on each side of a percentile, that gives its slope


class Mixture:
    """`coarse` thins the lattice, for when each region has streams of its own."""

    def __init__(self, sampler: Sampler, streams: tuple[Stream, ...], coarse: bool = False) -> None:
        self._sampler, self._streams = sampler, streams
        self._divisions = _FEWEST_DIVISIONS if coarse else _DIVISIONS.get(len(streams), _FEWEST_DIVISIONS)
        self._slopes: dict[tuple[int, ...], np.ndarray] = {}

    def bounds(self, parts: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Lower and upper bounds of the sum of `parts`: a flat array of amounts for each stream."""
        total = sum(parts[1:], parts[0])
        scale = np.divide(self._divisions, total, out=np.zeros_like(total), where=total > 0)
        # Rounding the running sum keeps each node's shares adding up to one.
        running, key, steps = np.zeros_like(total), np.zeros(total.shape, np.intp), []
        for part in parts[:-1]:
            running += part
            steps.append(np.rint(running * scale).astype(np.intp))
            key = _renumbered(key * (self._divisions + 1) + steps[-1])
        example = np.zeros(key.max(initial=0) + 1, np.intp)
        example[key] = np.arange(key.size)
        slopes = np.array([self._slope(tuple(int(step[cell]) for step in steps)) for cell in example])
        lower, upper = (sum(slopes[:, side, i].take(key) * part for i, part in enumerate(parts)) for side in (0, 1))
        return np.asarray(lower), np.asarray(upper)

    def _slope(self, node: tuple[int, ...]) -> np.ndarray:
        if node not in self._slopes:
            shares = np.diff([0, *node, self._divisions]) / self._divisions
            draws = np.array([self._sampler.relative(stream) for stream in self._streams])
            total = (shares[:, None] * draws).sum(axis=0)
            order, slopes = np.argsort(total), []
            for p in PERCENTILES:
                rank = p * (len(order) - 1)
                value = np.interp(rank % 1, [0, 1], total[order[int(rank) : int(rank) + 2]])
                near = order[int((p - _NEIGHBOURS) * len(order)) : int((p + _NEIGHBOURS) * len(order)) + 1]
                slope = draws[:, near].mean(axis=1)
                slopes.append(slope + (value - shares @ slope))
            self._slopes[node] = np.array(slopes)
        return self._slopes[node]


def _renumbered(keys: np.ndarray) -> np.ndarray:
    """The keys as 0, 1, 2, ... without gaps."""
    return (np.cumsum(np.bincount(keys) > 0) - 1).take(keys)
