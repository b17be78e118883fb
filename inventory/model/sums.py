"""A block's maps summed by region, and the rows that the tables of those sums share."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from inventory.core.totals import TOTAL
from inventory.core.units import UG_PER_G
from inventory.model.allocation import Allocation, mapped_cells
from inventory.model.setup import AREA
from inventory.spatial.grid import Window

Bands = dict[str, np.ndarray]  # a layer's flat cells, by band name


@dataclass(frozen=True)
class BlockCells:
    """The matrices are flat cells by regions."""

    window: Window
    coverage: sparse.csc_array
    people: sparse.csc_array | None
    mapped: np.ndarray

    @classmethod
    def load(cls, allocation: Allocation, people_proxy: str | None, block: Window) -> "BlockCells":
        coverage = allocation.weights.get(block, AREA)
        people = allocation.weights.get(block, people_proxy) if people_proxy else None
        return cls(block, coverage, people, mapped_cells(coverage, allocation.mapped))

    def over_ground(self, values: np.ndarray) -> np.ndarray:
        """For each region, the sum of value x the share of the cell that it covers."""
        return self.coverage.T @ values

    def over_people(self, values: np.ndarray) -> np.ndarray:
        """For each region, the sum of value x its people in the cell. NaN if no proxy counts them."""
        if self.people is None:
            return np.full(self.coverage.shape[1], np.nan)
        return self.people.T @ values


@dataclass(frozen=True)
class EmissionSums:
    """Emissions are sums of µg/km2 over cells."""

    cell_total: float  # over all regions, from the cells themselves
    gridded: np.ndarray  # parts by regions
    hot_emission: np.ndarray
    hot_cells: np.ndarray
    hot_people: np.ndarray

    @classmethod
    def added(cls, blocks: list["EmissionSums"]) -> "EmissionSums":
        return cls(
            cell_total=sum(block.cell_total for block in blocks),
            gridded=_added(block.gridded for block in blocks),
            hot_emission=_added(block.hot_emission for block in blocks),
            hot_cells=_added(block.hot_cells for block in blocks),
            hot_people=_added(block.hot_people for block in blocks),
        )


@dataclass(frozen=True)
class AirSums:
    highest_fg_m3: np.ndarray
    known_cells: np.ndarray
    dry: np.ndarray  # parts by regions: sums of pg/m2 over cells
    wet: np.ndarray
    people: np.ndarray
    exposure: np.ndarray  # parts by regions: people x fg/m3
    cases: np.ndarray  # people x risk, which is at most 1 in each cell
    people_by_class: np.ndarray  # risk classes by regions

    @classmethod
    def added(cls, blocks: list["AirSums"]) -> "AirSums":
        return cls(
            highest_fg_m3=np.fmax.reduce([block.highest_fg_m3 for block in blocks]),
            known_cells=_added(block.known_cells for block in blocks),
            dry=_added(block.dry for block in blocks),
            wet=_added(block.wet for block in blocks),
            people=_added(block.people for block in blocks),
            exposure=_added(block.exposure for block in blocks),
            cases=_added(block.cases for block in blocks),
            people_by_class=_added(block.people_by_class for block in blocks),
        )

    def of_regions(self, chosen: np.ndarray) -> "AirSums":
        return AirSums(**{name: values[..., chosen] for name, values in vars(self).items()})


@dataclass(frozen=True)
class Sums:
    emission: EmissionSums
    air: AirSums | None

    @classmethod
    def added(cls, blocks: list["Sums"]) -> "Sums":
        air = [block.air for block in blocks if block.air]
        return cls(EmissionSums.added([block.emission for block in blocks]), AirSums.added(air) if air else None)


def _added(arrays: Iterable[np.ndarray]) -> np.ndarray:
    return np.add.reduce(list(arrays))


@dataclass(frozen=True)
class RegionRows:
    """A row for each of `regions`, then one that sums them."""

    regions: pd.DataFrame
    year: int
    cell_km2: float

    @property
    def cell_grams(self) -> float:
        """In a cell that holds 1 µg/km2, or 1 pg/m2."""
        return self.cell_km2 / UG_PER_G

    def table(self, **columns: np.ndarray) -> pd.DataFrame:
        labels = {"region": [*self.regions["region"], TOTAL], "name": [*self.regions["name"], TOTAL], "year": self.year}
        return pd.DataFrame(labels | {name: np.append(values, values.sum()) for name, values in columns.items()})


def summed_by_region(values: np.ndarray) -> np.ndarray:
    """A column of such a table, from parts or classes by regions."""
    return np.append(values.sum(axis=0), values.sum())
