"""Regions' totals spread over cells in proportion to a proxy, which SMOKE calls a surrogate."""

from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np
import shapely
from scipy import sparse

from inventory.spatial.coverage import Outlines, only_cells, scaled_by_column
from inventory.spatial.grid import Grid, Window
from inventory.spatial.regrid import Counts, regrid_by_polygon
from inventory.spatial.zones import Zones


@dataclass(frozen=True)
class Placed:
    """Each array has a value for each piece: a point, or the stretch of a line within one cell and one region."""

    rows: np.ndarray
    columns: np.ndarray
    regions: np.ndarray
    weights: np.ndarray

    @classmethod
    def at(cls, xy: np.ndarray, regions: np.ndarray, weights: np.ndarray, grid: Grid) -> "Placed":
        columns, rows = np.floor(grid.to_cells(xy)).astype(np.int64).T
        return cls(rows, columns, regions, weights)

    @classmethod
    def along(cls, lines: np.ndarray, per_km: np.ndarray, shapes: np.ndarray, grid: Grid) -> "Placed":
        """`shapes` are the regions'. Both are in the grid's CRS."""
        pieces, line, region = _within_regions(lines, shapes)
        parts, piece = shapely.get_parts(pieces, return_index=True)
        points, part = shapely.get_coordinates(parts, return_index=True)
        is_segment = part[:-1] == part[1:]
        start, end = points[:-1][is_segment], points[1:][is_segment]
        segment, before, after = _cut_at_cell_edges(grid.to_cells(start), grid.to_cells(end))
        step = (end - start)[segment]
        middles = start[segment] + step * ((before + after) / 2)[:, None]
        km = np.hypot(*step.T) * (after - before) / 1000
        owner = piece[part[:-1][is_segment]][segment]
        return cls.at(middles, region[owner], km * per_km[line[owner]], grid)

    def in_window(self, window: Window, coverage: sparse.csc_array) -> sparse.csc_array:
        """Cells by regions. A piece that only touches its region's edge is left out."""
        rows, columns = self.rows - window.top, self.columns - window.left
        _, width = window.shape
        inside = window.holds(self.rows, self.columns)
        places = (rows * width + columns)[inside], self.regions[inside]
        matrix = sparse.csc_array((self.weights[inside], places), shape=coverage.shape)
        if matrix.nnz:
            matrix = sparse.csc_array(matrix.multiply(coverage > 0))
        matrix.sort_indices()
        return matrix


def _within_regions(lines: np.ndarray, shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pieces, and each one's line and region."""
    shapely.prepare(shapes)
    region, line = shapely.STRtree(lines).query(shapes, "intersects")
    pieces = lines[line]
    crosses = ~shapely.contains_properly(shapes[region], pieces)
    pieces[crosses] = shapely.intersection(pieces[crosses], shapes[region[crosses]])
    return pieces, line, region


def _cut_at_cell_edges(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each stretch within one cell: its segment, and the fractions of that at which it starts and ends."""
    every = np.arange(len(start))
    segments = [every, every]
    fractions = [np.zeros(len(start)), np.ones(len(start))]
    for first, last in zip(start.T, end.T, strict=True):
        lowest = np.floor(np.minimum(first, last))
        crossings = (np.floor(np.maximum(first, last)) - lowest).astype(int)
        segment = np.repeat(every, crossings)
        number = np.arange(len(segment)) - np.repeat(np.cumsum(crossings) - crossings, crossings)
        segments.append(segment)
        fractions.append((lowest[segment] + 1 + number - first[segment]) / (last - first)[segment])
    segment, fraction = np.concatenate(segments), np.concatenate(fractions)
    order = np.lexsort((fraction, segment))
    segment, fraction = segment[order], fraction[order]
    is_stretch = segment[:-1] == segment[1:]
    return segment[:-1][is_stretch], fraction[:-1][is_stretch], fraction[1:][is_stretch]


@dataclass(frozen=True)
class Proxy:
    """A raster, zones with counts, or zones whose counts a raster places, or lines or points."""

    raster: Counts | None
    zones: Zones | None
    total: float  # in the source, before it meets the grid
    detail_m: float  # the side of the pixels or zones within which people are taken as even
    placed: Placed | None = None
    is_people: bool = True  # and not weights of any size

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
