"""Percentiles of a sum of streams for millions of cells, with no draws held per cell.

A percentile of sum(amount x draws) scales with the amounts and varies smoothly with their ratios. So it is found from
the draws at a lattice of ratios, with its slope there, and each cell steps along that slope from its nearest node. The
lattice is even in the logarithm: beside a fuel whose lower bound is a fortieth of its value, a hundredth of a surer one
matters. With many streams that lattice would have a node for nearly every cell. A run with sectors then uses one that
is even in the cube root of each stream's share, on which all the small streams of a cell are alike.
"""

from functools import reduce

import numpy as np

from inventory.core.monte_carlo import PERCENTILES, Sampler, Stream

_STEPS = {1: 1.0, 2: 0.02, 3: 0.15}  # in the logarithm of a ratio, by number of streams
_WIDEST_STEP = 0.3
_NEGLIGIBLE = 1e-3  # of a cell's largest part
_ROOT_LEVELS = 8
_LEAST_ROOT = 0.05  # that stands for the lowest level
_NEIGHBOURS = 0.01  # share of the draws, on each side of a percentile, that gives its slope


class Mixture:
    """`coarse` thins the lattice, for when each region has streams of its own. A stream may be there twice."""

    def __init__(
        self, sampler: Sampler, streams: tuple[Stream, ...], coarse: bool = False, by_shares: bool = False
    ) -> None:
        self._sampler = sampler
        self._stream_of_part = streams
        self._streams = tuple(dict.fromkeys(streams))
        self._step = _WIDEST_STEP if coarse else _STEPS.get(len(self._streams), _WIDEST_STEP)
        self._by_shares = by_shares and len(self._streams) > max(_STEPS)
        self._last_level = _ROOT_LEVELS if self._by_shares else round(-np.log(_NEGLIGIBLE) / self._step)
        self._slopes: dict[tuple[int, ...], np.ndarray] = {}

    def bounds(self, parts: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Lower and upper bounds of the sum of `parts`: a flat array of amounts for each stream."""
        parts = self._by_stream(parts)
        levels = self._levels(parts)
        node_of_cell, examples = self._nodes(levels)
        draws = np.array([self._sampler.relative(stream) for stream in self._streams])
        by_node = []
        for cell in examples:
            node = tuple(int(level[cell]) for level in levels)
            if node not in self._slopes:
                self._slopes[node] = _slopes_at(self._amounts_at(np.array(node)), draws)
            by_node.append(self._slopes[node])
        slopes = np.array(by_node)  # nodes by bounds by streams

        def bound(side: int) -> np.ndarray:
            terms = (slopes[:, side, stream].take(node_of_cell) * part for stream, part in enumerate(parts))
            return np.asarray(sum(terms))

        return bound(0), bound(1)

    def _by_stream(self, parts: list[np.ndarray]) -> list[np.ndarray]:
        sums: dict[Stream, np.ndarray] = {}
        for stream, part in zip(self._stream_of_part, parts, strict=True):
            sums[stream] = sums[stream] + part if stream in sums else part
        return list(sums.values())

    def _amounts_at(self, levels: np.ndarray) -> np.ndarray:
        if self._by_shares:
            return np.maximum(levels / _ROOT_LEVELS, _LEAST_ROOT) ** 3
        return np.exp(-self._step * levels)

    def _levels(self, parts: list[np.ndarray]) -> list[np.ndarray]:
        """Where each part lies on the lattice, by its ratio to its cell's largest."""
        largest = np.maximum(reduce(np.maximum, parts), np.finfo(float).tiny)
        if self._by_shares:
            return [np.rint(_ROOT_LEVELS * np.cbrt(part / largest)).astype(np.int16) for part in parts]
        ratios = (np.maximum(part / largest, _NEGLIGIBLE, dtype=np.float32) for part in parts)
        return [np.rint(np.log(ratio) / -self._step).astype(np.int16) for ratio in ratios]

    def _nodes(self, levels: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The number of each cell's node, among those in use, and one cell for each of them."""
        node_of_cell = np.zeros(len(levels[0]), np.intp)
        for level in levels:
            node_of_cell = _renumbered(node_of_cell * (self._last_level + 1) + level)
        examples = np.zeros(node_of_cell.max(initial=0) + 1, np.intp)
        examples[node_of_cell] = np.arange(node_of_cell.size)
        return node_of_cell, examples


def _slopes_at(amounts: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Bounds by streams. A stream's slope is its mean in the draws whose sum is near the percentile."""
    total = np.einsum("s,sd->d", amounts, draws)
    ordered = np.sort(total)
    slopes = []
    for percentile in PERCENTILES:
        first, rank, last = (percentile + np.array([-_NEIGHBOURS, 0, _NEIGHBOURS])) * (len(total) - 1)
        near = (ordered[int(first)] <= total) & (total <= ordered[int(last) + 1])
        slope = draws[:, near].mean(axis=1)
        # Shifted so that the slopes give the percentile exactly at the node itself.
        value = np.interp(rank % 1, [0, 1], ordered[int(rank) : int(rank) + 2])
        slopes.append(slope + (value - amounts @ slope) / amounts.sum())
    return np.array(slopes)


def _renumbered(keys: np.ndarray) -> np.ndarray:
    """The keys as 0, 1, 2, ... without gaps."""
    return (np.cumsum(np.bincount(keys) > 0) - 1).take(keys)
