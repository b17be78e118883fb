"""Bounds of each cell's emission, as percentiles of its summed draws.

Most cells need no draws of their own. Where all fuels share a proxy, a cell inside one region has that region's mix of
fuels, so its bounds are its share of the region's. Only cells on a border, or all cells if fuels have different
proxies, go to a `Mixture`.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from inventory.core.units import UG_PER_G
from inventory.emissions.draws import Sampler, Stream
from inventory.emissions.mixture import Mixture
from inventory.emissions.totals import ALL, Area, Year
from inventory.model.emission_parts import Part, mixture_of, streams_of
from inventory.spatial.downscale import Shares


@dataclass
class EmissionBounds:
    """`parts` has one part for each stream. `by_region` is the regions' lower and upper bounds, in the parts' unit."""

    sampler: Sampler
    parts: list[Part]
    by_region: np.ndarray
    _mixtures: dict[tuple[Stream, ...], Mixture] = field(default_factory=dict)

    @classmethod
    def of(cls, year: Year, parts: list[Part], cell_km2: float) -> "EmissionBounds":
        regions = [Area(code, code, "region", (code,)) for code in year.regions]
        grams = [year.bounds(year.sum(region, ALL).amounts) for region in regions]
        return cls(year.sampler, parts, np.transpose(grams) * UG_PER_G / cell_km2)

    def __call__(self, shares: dict[str, Shares], coverage: sparse.csc_array) -> list[np.ndarray]:
        """Lower and upper, for a block's flat cells."""
        size = coverage.shape[0]
        if len(shares) == 1:
            (proxy,) = shares.values()
            bounds = [proxy.spread(side) for side in self.by_region]
            mixed = np.flatnonzero(np.bincount(coverage.indices, minlength=size) > 1)
        else:
            bounds = [np.zeros(size), np.zeros(size)]
            mixed = np.unique(coverage.indices)
        regions_here = np.diff(coverage.indptr) > 0
        emitting = [part for part in self.parts if part.amounts[regions_here].any()]
        if mixed.size and emitting:
            bounds[0][mixed], bounds[1][mixed] = self._from_draws(emitting, shares, mixed)
        return bounds

    def _from_draws(self, emitting: list[Part], shares: dict[str, Shares], cells: np.ndarray) -> np.ndarray:
        one_stream_a_fuel = len({part.fuel for part in self.parts}) == len(set(streams_of(self.parts)))
        if not one_stream_a_fuel:
            return self._by_groups_of_streams(emitting, shares, cells)
        amounts = [shares[part.proxy].spread(part.amounts)[cells] for part in self.parts]
        return np.array(self._mixture(self.parts, coarse=False).bounds(amounts))

    def _by_groups_of_streams(self, parts: list[Part], shares: dict[str, Shares], cells: np.ndarray) -> np.ndarray:
        """Regions or appliances have streams of their own. Cells are grouped by the few that reach them."""
        by_proxy = {key: sparse.csr_array(proxy.matrix())[cells] for key, proxy in shares.items()}
        columns = [by_proxy[part.proxy] @ sparse.csr_array(part.amounts[:, None]) for part in parts]
        amounts = sparse.hstack(columns, format="csr")
        amounts.eliminate_zeros()
        bounds = np.zeros((2, len(cells)))
        # From north to south, so that a region's draws are still at hand for its next border.
        for group in sorted(_rows_with_like_columns(amounts), key=np.min):
            used = np.unique(amounts[group[:1]].indices)
            if used.size:
                mixture = self._mixture([parts[i] for i in used], coarse=True)
                bounds[:, group] = mixture.bounds(list(amounts[group][:, used].toarray().T))
        return bounds

    def _mixture(self, parts: list[Part], coarse: bool) -> Mixture:
        streams = streams_of(parts)
        return self._mixtures.setdefault(streams, mixture_of(self.sampler, parts, coarse))


def _rows_with_like_columns(matrix: sparse.csr_array) -> list[np.ndarray]:
    """Groups of rows whose entries lie in the same columns. Each column has a random tag, and a row sums its tags."""
    tags = np.random.default_rng(0).integers(1, 2**52, matrix.shape[1])
    signature = (matrix != 0) @ tags
    order = np.argsort(signature, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(signature[order])) + 1)
