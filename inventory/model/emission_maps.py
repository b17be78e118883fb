"""One year's emission, spread over a block."""

from collections import defaultdict
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from inventory.inputs.proxies.choice import AREA
from inventory.model.allocation import Allocation, mapped_cells
from inventory.model.block_cells import Bands, BlockCells
from inventory.model.bounds import EmissionBounds
from inventory.model.emission_parts import Part
from inventory.model.layers import LOWER, TOTAL, UPPER
from inventory.model.sums import EmissionSums
from inventory.spatial.downscale import Shares
from inventory.spatial.grid import Window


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
            numbers[part.fuel].append(number)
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
