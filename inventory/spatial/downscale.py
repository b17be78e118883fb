"""Regions' totals spread over cells in proportion to a proxy."""

from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np
from scipy import sparse

from inventory.spatial.coverage import Outlines, only_cells, scaled_by_column
from inventory.spatial.grid import Grid, Window
from inventory.spatial.placed import Placed
from inventory.spatial.regrid import Counts, regrid_by_polygon
from inventory.spatial.zones import Zones


@dataclass(frozen=True)
class Proxy:
    """A raster, zones with counts, or zones whose counts a raster places, or lines or points."""

    raster: Counts | None
    zones: Zones | None
    total: float  # in the source, before it meets the grid
    detail_m: float  # the side of the pixels or zones within which people are taken as even
    placed: Placed | None = None

    def weights(
        self, grid: Grid, window: Window, regions: Outlines, coverage: sparse.csc_array
    ) -> tuple[sparse.csc_array, float]:
        """Cells by regions, or by zones' pieces if there are zones, and the raster's whole amount in the window."""
        if self.placed:
            matrix = self.placed.in_window(window, coverage)
            return matrix, float(matrix.sum())
        if self.zones is None:
            assert self.raster is not None
            return regrid_by_polygon(self.raster, grid, window, regions, coverage)
        by_area = self.zones.pieces.coverage(window)
        if self.raster is None:
            return by_area, 0.0
        by_raster, amount = regrid_by_polygon(self.raster, grid, window, self.zones.pieces, by_area)
        return sparse.hstack([by_raster, by_area], format="csc"), amount


@dataclass(frozen=True)
class Shares:
    """Each cell's share of its region: by the proxy, or by area in regions where the proxy is empty."""

    weights: sparse.csc_array
    coverage: sparse.csc_array | None  # needed only if some region has no weight
    weight_totals: np.ndarray
    coverage_totals: np.ndarray

    def _terms(self) -> list[tuple[sparse.csc_array, np.ndarray]]:
        """Pairs of a matrix and the totals that divide its columns. An infinite total leaves a region to the other."""
        by_area = self.weight_totals == 0
        terms = [(self.weights, np.where(by_area, np.inf, self.weight_totals))]
        if by_area.any():
            terms.append((self.coverage, np.where(by_area, self.coverage_totals, np.inf)))
        return terms

    def in_cells(self, kept: np.ndarray) -> "Shares":
        coverage = None if self.coverage is None else only_cells(self.coverage, kept)
        return replace(self, weights=only_cells(self.weights, kept), coverage=coverage)

    def spread(self, amounts: np.ndarray) -> np.ndarray:
        """Amounts by region as amounts by cell."""
        return reduce(add, [matrix @ (amounts / totals) for matrix, totals in self._terms()])

    def gather(self, values: np.ndarray) -> np.ndarray:
        """For each region, the sum over its cells of value x share."""
        return np.sum([(matrix.T @ values.ravel()) / totals for matrix, totals in self._terms()], axis=0)

    def matrix(self) -> sparse.csc_array:
        """Cells by regions."""
        shares = [scaled_by_column(matrix, 1 / totals) for matrix, totals in self._terms()]
        return sparse.csc_array(reduce(add, shares))
