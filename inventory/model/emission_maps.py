"""One year's emission spread over a block, with the bounds of each cell.

Most cells need no draws of their own. Where all fuels share a proxy, a cell inside one region has that region's mix of
fuels, so its bounds are its share of the region's. Only cells on a border, or all cells if fuels have different
proxies, go to a `Mixture`.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import reduce
from operator import add

import numpy as np
from scipy import sparse

from inventory.core.monte_carlo import Sampler, Stream
from inventory.core.totals import ALL, Area, Year
from inventory.core.units import UG_PER_G
from inventory.emissions.mixture import Mixture
from inventory.model.allocation import Allocation, mapped_cells
from inventory.model.emission_parts import Part, mixture_of, streams_of
from inventory.model.layers import LOWER, TOTAL, UPPER
from inventory.model.setup import AREA
from inventory.model.sums import Bands, BlockCells, EmissionSums
from inventory.spatial.downscale import Shares
from inventory.spatial.grid import Window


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
        one_stream_a_fuel = len({part.source for part in self.parts}) == len(set(streams_of(self.parts)))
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


@dataclass(frozen=True)
class EmissionMaps:
    allocation: Allocation
    parts: list[Part]
    known: np.ndarray  # parts by regions: whether there is a figure
    bounds: EmissionBounds | None
    hot_spot: float  # µg/km2

    @property
    def bands(self) -> dict[str, list[int]]:
        """The numbers of each fuel's parts."""
        numbers = defaultdict(list)
        for number, part in enumerate(self.parts):
            numbers[part.source].append(number)
        return numbers

    def compute(self, cells: BlockCells) -> tuple[Bands, EmissionSums]:
        shares, by_fuel = self._spread(cells.window)
        total = sum(by_fuel[1:], by_fuel[0])
        bands = {TOTAL: total}
        for (fuel, numbers), values in zip(self.bands.items(), by_fuel, strict=True):
            known = self.known[numbers].any(axis=0)
            if not known.all():
                has_figure = cells.coverage @ known.astype(float) > 0
                values = np.where(has_figure, values, np.nan)
            bands[fuel] = values
        if self.bounds:
            bands[LOWER], bands[UPPER] = self.bounds(shares, cells.coverage)

        is_hot = (total >= self.hot_spot).astype(float)
        sums = EmissionSums(
            cell_total=total.sum(where=cells.mapped),
            gridded=self._emitted_in(cells.mapped.astype(float), shares),
            hot_emission=self._emitted_in(is_hot, shares).sum(axis=0),
            hot_cells=cells.over_ground(is_hot),
            hot_people=cells.over_people(is_hot),
        )
        return bands, sums

    def found_in_file(self, block: Window, stored: np.ndarray) -> np.ndarray:
        """Parts by regions, from the written total and fuel bands. NaN if the total is not the one that was computed.

        A shared cell's stored value is split as the regions' emissions in it are.
        """
        shares, by_fuel = self._spread(block)
        if not self.allocation.mapped.all():
            mapped = mapped_cells(self.allocation.weights.get(block, AREA), self.allocation.mapped)
            by_fuel = [values * mapped for values in by_fuel]
        stored_total, *stored_by_fuel = stored.reshape(len(stored), -1)
        if not np.isclose(np.nansum(stored_total, dtype=float), np.sum(by_fuel), rtol=1e-6, atol=1e-30):
            return np.full(self.known.shape, np.nan)
        found = []
        for numbers, in_file, exact in zip(self.bands.values(), stored_by_fuel, by_fuel, strict=True):
            ratio = np.divide(in_file, exact, out=np.zeros(len(exact)), where=exact > 0)
            found += [shares[self.parts[number].proxy].gather(ratio) * self.parts[number].amounts for number in numbers]
        return np.array(found)

    def _spread(self, block: Window) -> tuple[dict[str, Shares], list[np.ndarray]]:
        """The block's shares by proxy, and each fuel's flat cells."""
        shares = self.allocation.shares(block, {part.proxy for part in self.parts})
        by_fuel = []
        for numbers in self.bands.values():
            parts = (self.parts[number] for number in numbers)
            by_fuel.append(reduce(add, (shares[part.proxy].spread(part.amounts) for part in parts)))
        return shares, by_fuel

    def _emitted_in(self, chosen: np.ndarray, shares: dict[str, Shares]) -> np.ndarray:
        """Parts by regions, in the cells where `chosen` is 1."""
        by_proxy = {key: proxy.gather(chosen) for key, proxy in shares.items()}
        return np.array([by_proxy[part.proxy] * part.amounts for part in self.parts])
