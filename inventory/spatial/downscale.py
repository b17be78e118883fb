"""Regions' totals spread over cells in proportion to a proxy."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from inventory.spatial.coverage import Outlines, scaled_by_cell
from inventory.spatial.grid import Grid, Window
from inventory.spatial.regrid import Counts, regrid


@dataclass(frozen=True)
class Zones:
    """Polygons with a count, such as counties, cut into pieces that each lie in one region."""

    pieces: Outlines
    zone_of_piece: np.ndarray
    region_of_piece: np.ndarray
    counts: np.ndarray  # by zone, of the part inside the regions

    def to_regions(self, totals: np.ndarray, regions: int) -> sparse.csc_array:
        """The matrix that turns `Proxy.weights` into counts by region, given their sums over the whole grid.

        Of each zone's sets of columns, the first with any weight is used: the raster, or else the area.
        """
        by_piece = totals.reshape(-1, len(self.pieces))
        by_zone = np.array([np.bincount(self.zone_of_piece, row, len(self.counts)) for row in by_piece])
        used = (by_zone > 0) & (np.cumsum(by_zone > 0, axis=0) == 1)
        scale = np.divide(self.counts, by_zone, out=np.zeros_like(by_zone), where=used)[:, self.zone_of_piece].ravel()
        places = np.arange(totals.size), np.tile(self.region_of_piece, len(by_piece))
        return sparse.csc_array((scale, places), shape=(totals.size, regions))


def cut_zones(zones: np.ndarray, counts: np.ndarray, regions: np.ndarray, grid: Grid, nested: bool) -> Zones:
    """`nested` says that no zone crosses a region's border, which spares the overlay."""
    if nested:
        region, zone = shapely.STRtree(shapely.point_on_surface(zones)).query(regions, "contains")
        pieces = zones[zone]
    else:
        region, zone = shapely.STRtree(zones).query(regions, "intersects")
        shapely.prepare(regions)
        pieces, crossing = zones[zone], ~shapely.contains_properly(regions[region], zones[zone])
        pieces[crossing] = polygons_only(shapely.intersection(pieces[crossing], regions[region[crossing]]))
    kept = shapely.area(pieces) > 0
    pieces, zone, region = pieces[kept], zone[kept], region[kept]
    inside = np.bincount(zone, shapely.area(pieces), len(zones)) / shapely.area(zones)
    return Zones(Outlines(pieces, grid), zone, region, counts * inside)


def polygons_only(shapes: np.ndarray) -> np.ndarray:
    """Each shape without its lines and points; empty if it has no area."""
    result = shapes.copy()
    polygon, multipolygon = shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON
    for i in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), [polygon, multipolygon])):
        parts = shapely.get_parts(shapely.get_parts(shapes[i]))
        result[i] = shapely.MultiPolygon(list(parts[shapely.get_type_id(parts) == polygon]))
    return result


@dataclass(frozen=True)
class Proxy:
    """A raster, zones with counts, or zones whose counts a raster places."""

    raster: Counts | None
    zones: Zones | None
    total: float  # in the source, before it meets the grid

    def weights(self, grid: Grid, window: Window, coverage: sparse.csc_array) -> tuple[sparse.csc_array, float]:
        """Cells by regions, or by zones' pieces if there are zones, and the raster's whole amount in the window."""
        covered = self.zones.pieces.coverage(window) if self.zones else coverage
        if self.raster is None:
            return covered, 0.0
        amounts = regrid(self.raster, grid, window)
        weighted = scaled_by_cell(covered, amounts)
        return sparse.hstack([weighted, covered], format="csc") if self.zones else weighted, float(amounts.sum())


@dataclass(frozen=True)
class Shares:
    """Each cell's share of its region: by the proxy, or by area in regions where the proxy is empty."""

    weights: sparse.csc_array
    coverage: sparse.csc_array | None  # needed only if some region has no weight
    weight_totals: np.ndarray
    coverage_totals: np.ndarray

    def _terms(self) -> list[tuple[sparse.csc_array, np.ndarray]]:
        by_area = self.weight_totals == 0
        terms = [(self.weights, np.where(by_area, np.inf, self.weight_totals))]
        if by_area.any():
            terms.append((self.coverage, np.where(by_area, self.coverage_totals, np.inf)))
        return terms

    def spread(self, amounts: np.ndarray) -> np.ndarray:
        """Amounts by region as amounts by cell."""
        first, *others = (matrix @ (amounts / totals) for matrix, totals in self._terms())
        return sum(others, first)

    def gather(self, values: np.ndarray) -> np.ndarray:
        """For each region, the sum over its cells of value x share."""
        return np.sum([(matrix.T @ values.ravel()) / totals for matrix, totals in self._terms()], axis=0)

    def matrix(self) -> sparse.csc_array:
        first, *others = (matrix @ sparse.diags_array(1 / totals) for matrix, totals in self._terms())
        return sparse.csc_array(sum(others, first))
