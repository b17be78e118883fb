"""A run's maps summed over other areas, block by block.

A cell on a border is first divided among its regions as the run itself divided it. Each region's part is then shared
among the areas by ground. So an area that is one of the regions gets exactly that region's figures.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from inventory.model.layers import EMISSION, LOWER, POPULATION, TOTAL, UPPER, Layer
from inventory.model.shared_cells import SharedCells
from inventory.results.run_folder import RunFolder
from inventory.spatial.coverage import Outlines
from inventory.spatial.grid import Window
from inventory.spatial.parts import CellParts

_ROUNDING = 1e-6  # of a part of a cell
_NO_GROUND = 1e-9  # of a cell


class Allocated(NamedTuple):
    """A total for each region, and the key of the proxy that spreads it."""

    proxy: str
    totals: np.ndarray


class YearAllocation(NamedTuple):
    """How the run spread one year's people, and each of its fuels."""

    people: Allocated
    fuels: dict[str, list[Allocated]]


class BandSums(NamedTuple):
    """Like every array here, each has a value for each area, then one for the rest and one for all."""

    amount: np.ndarray  # value x cells
    known_cells: np.ndarray
    exposure: np.ndarray  # value x people
    known_people: np.ndarray


@dataclass(frozen=True)
class YearSums:
    cells: np.ndarray
    split_cells: np.ndarray  # those of them that an area's own border cuts
    people: np.ndarray
    bands: dict[str, BandSums]  # by variable name

    def __add__(self, other: "YearSums") -> "YearSums":
        return YearSums(
            cells=self.cells + other.cells,
            split_cells=self.split_cells + other.split_cells,
            people=self.people + other.people,
            bands={name: BandSums(*np.add(sums, other.bands[name])) for name, sums in self.bands.items()},
        )


@dataclass(frozen=True)
class Areas:
    """The user's areas, cut into pieces that each lie in one mapped region."""

    count: int
    pieces: Outlines
    area_of_piece: np.ndarray
    region_of_piece: np.ndarray
    mapped: np.ndarray  # by region

    def shares(self, parts: CellParts, block: Window) -> sparse.csc_array:
        """Parts by areas, with a column for what is in no area and one for all."""
        pieces = np.arange(len(self.pieces))
        joining = sparse.csc_array(
            (np.ones(len(pieces)), (pieces, self.area_of_piece)), shape=(len(pieces), self.count)
        )
        inside = parts.shares_in(self.pieces.coverage(block), self.region_of_piece) @ joining
        whole = self.mapped[parts.region].astype(float)
        rest = whole - inside.sum(axis=1)
        rest[rest * parts.ground < _NO_GROUND] = 0
        return sparse.hstack([inside, sparse.csc_array(np.column_stack([rest, whole]))], format="csc")


@dataclass(frozen=True)
class _BlockParts:
    window: Window
    parts: CellParts
    in_areas: sparse.csc_array
    by_proxy: dict[str, np.ndarray]  # each part's share of its region

    def divided(self, values: np.ndarray, spreads: list[Allocated]) -> np.ndarray:
        """Each part's share of its cell's value, which these spreads made together."""
        amounts = np.zeros(len(values))
        for spread in spreads:
            amounts += self.by_proxy.get(spread.proxy, 0) * np.nan_to_num(spread.totals)[self.parts.region]
        return values * self.parts.shares_of_cells(amounts)

    def by_area(self, by_part: np.ndarray) -> np.ndarray:
        return self.in_areas.T @ by_part


@dataclass(frozen=True)
class ZonalStatistics:
    """Called with a block, it gives each year's sums."""

    run: RunFolder
    regions: Outlines
    areas: Areas
    shared_cells: SharedCells
    spreads: dict[int, YearAllocation]

    def __call__(self, window: Window) -> dict[int, YearSums]:
        parts = CellParts(self.regions.coverage(window))
        block = _BlockParts(window, parts, self.areas.shares(parts, window), self.shared_cells.shares(parts, window))
        split = block.in_areas.copy()
        split.data[split.data > 1 - _ROUNDING] = 0
        found = {}
        for year, spreads in self.spreads.items():
            people = self._people(year, block, spreads.people)
            bands = {}
            for layer, band, values in self._bands(year, window):
                bands[layer.variables()[band]] = _band_sums(
                    layer, band, in_cells=values, people=people, block=block, fuels=spreads.fuels
                )
            found[year] = YearSums(
                cells=block.by_area(parts.ground),
                split_cells=split.T @ parts.ground,
                people=block.by_area(people),
                bands=bands,
            )
        return found

    def _people(self, year: int, block: _BlockParts, spread: Allocated) -> np.ndarray:
        """By part."""
        if POPULATION not in self.run.layers:
            return np.full(len(block.parts.cell), np.nan)
        in_cells = self.run.read(POPULATION, year, block.window, [0]).ravel()[block.parts.cell]
        return block.divided(np.nan_to_num(in_cells), [spread])

    def _bands(self, year: int, block: Window) -> Iterator[tuple[Layer, str, np.ndarray]]:
        """Each band that can be added up, with its layer and its flat cells."""
        names = [name for name in self.run.layers if name != POPULATION]
        for name, total in self.run.read_unrounded(names, year, block).items():
            layer = self.run.layers[name]
            yield layer, TOTAL, total.ravel()
            for number, band in enumerate(layer.bands):
                if band not in (TOTAL, LOWER, UPPER):
                    yield layer, band, self.run.read(layer.name, year, block, [number]).ravel()


def _band_sums(
    layer: Layer,
    band: str,
    in_cells: np.ndarray,
    people: np.ndarray,
    block: _BlockParts,
    fuels: dict[str, list[Allocated]],
) -> BandSums:
    parts = block.parts
    known = ~np.isnan(in_cells[parts.cell])
    values = np.nan_to_num(in_cells[parts.cell]).astype(float)
    if layer.kind != EMISSION:
        amounts = values * parts.ground
    elif band == TOTAL:
        amounts = block.divided(values, [spread for spreads in fuels.values() for spread in spreads])
    else:
        known &= ~np.isnan([spread.totals[parts.region] for spread in fuels[band]]).all(axis=0)
        amounts = block.divided(values, fuels[band])
    return BandSums(
        amount=block.by_area(amounts),
        known_cells=block.by_area(known * parts.ground),
        exposure=block.by_area(values * people),
        known_people=block.by_area(known * people),
    )
