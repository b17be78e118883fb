"""Areas of cells and pixels on the ground, whatever their projection."""

import numpy as np
from affine import Affine

from inventory.core.units import M2_PER_KM2
from inventory.spatial.grid import Window
from inventory.spatial.projection import LATTICE_M, LONLAT, is_geographic, metres_per_unit, transformer
from inventory.spatial.resample import bilinear, filled_from_nearest, lattice

EQUAL_AREA_WORLD = "EPSG:6933"


def true_area_km2(crs: str, x: np.ndarray, y: np.ndarray, dx: float, dy: float) -> np.ndarray:
    """Area on the WGS 84 ellipsoid of small cells, `dx` by `dy`, centred on these points.

    On an equal-area map a small cell is a parallelogram, spanned by the lines between the middles of its sides.
    """
    to_world = transformer(crs, EQUAL_AREA_WORLD).transform
    west, east = np.array(to_world(x - dx / 2, y)), np.array(to_world(x + dx / 2, y))
    south, north = np.array(to_world(x, y - dy / 2)), np.array(to_world(x, y + dy / 2))
    round_the_world = 2 * transformer(LONLAT, EQUAL_AREA_WORLD).transform(180, 0)[0]
    with np.errstate(invalid="ignore"):
        across = east - west
        up = north - south
        for side in across, up:
            side[0] -= round_the_world * np.round(side[0] / round_the_world)  # a cell may straddle 180°
        return np.abs(across[0] * up[1] - across[1] * up[0]) / M2_PER_KM2


def pixel_areas_km2(crs: str, transform: Affine, window: Window) -> np.ndarray:
    """True area of each pixel of a raster: one column if it depends on latitude alone."""
    if is_geographic(crs):
        return _areas_by_latitude(transform, window)
    return _projected_areas(crs, transform, window)


def _areas_by_latitude(transform: Affine, window: Window) -> np.ndarray:
    row_edges, _ = window.corners()
    first_pole, last_pole = sorted((np.array([-90, 90]) - transform.f) / transform.e)  # in rows
    lat = transform.f + transform.e * np.clip(row_edges, first_pole, last_pole)
    width_degrees = np.full(lat.shape, transform.a)
    width_m, north_m = transformer(LONLAT, EQUAL_AREA_WORLD).transform(width_degrees, lat.clip(-90, 90))
    return np.abs(width_m[1:] * np.diff(north_m))[:, None] / M2_PER_KM2


def _projected_areas(crs: str, transform: Affine, window: Window) -> np.ndarray:
    """Measured at a lattice of pixels, and interpolated between them."""
    pixel_m = abs(transform.a) * metres_per_unit(crs)
    step = max(1, int(LATTICE_M / pixel_m))
    node_rows, at_rows = lattice(np.arange(window.top, window.bottom), step)
    node_columns, at_columns = lattice(np.arange(window.left, window.right), step)
    x, y = np.meshgrid(transform.c + transform.a * (node_columns + 0.5), transform.f + transform.e * (node_rows + 0.5))
    areas = true_area_km2(crs, x, y, dx=transform.a, dy=transform.e)
    # A pixel on the rim of a world map has points that are not on the Earth.
    return bilinear(filled_from_nearest(areas, np.isfinite(areas)), at_rows, at_columns)
