"""Moving shapes and cell positions between coordinate systems."""

import math
from functools import lru_cache

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS, Transformer

from inventory.spatial.grid import Grid, Window
from inventory.spatial.resample import bilinear

LONLAT = "EPSG:4326"
EQUAL_AREA_WORLD = "EPSG:6933"
_LATTICE_M = 8000  # straight lines between points this far apart stray by some 2 m
_LONGEST_EDGE_M = 5000
METRES_PER_DEGREE = 111_320


@lru_cache(maxsize=64)
def transformer(source: str, target: str) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


@lru_cache(maxsize=64)
def is_geographic(crs: str) -> bool:
    return CRS(crs).is_geographic


def same_crs(first: str, second: str) -> bool:
    return first == second or CRS(first).equals(CRS(second), ignore_axis_order=True)


def metres_per_unit(crs: str) -> float:
    return METRES_PER_DEGREE if is_geographic(crs) else CRS(crs).axis_info[0].unit_conversion_factor


def project_shapes(shapes: np.ndarray, source: str, target: str) -> np.ndarray:
    """Long edges are divided first, so that a border along a parallel stays on it."""
    if same_crs(source, target):
        return shapes
    divided = shapely.segmentize(shapes, _LONGEST_EDGE_M / metres_per_unit(source))
    return shapely.transform(divided, transformer(source, target).transform, interleaved=False)


def centred_equal_area(shapes: np.ndarray, crs: str) -> str:
    """A Lambert azimuthal equal-area CRS centred on the shapes, on either side of the date line."""
    corners = shapely.bounds(shapely.get_parts(shapes)).reshape(-1, 2)
    lon, lat = transformer(crs, LONLAT).transform(*corners.T)
    lon = unwrapped(lon, math.degrees(np.angle(np.exp(1j * np.radians(lon)).mean())))
    middle_lon = (round((lon.min() + lon.max()) / 2) + 180) % 360 - 180
    return f"+proj=laea +lat_0={round((lat.min() + lat.max()) / 2)} +lon_0={middle_lon} +datum=WGS84 +units=m"


def unwrapped(lon: np.ndarray, centre: float) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return lon - 360 * np.round((lon - centre) / 360)


def true_area_km2(crs: str, x: np.ndarray, y: np.ndarray, dx: float, dy: float) -> np.ndarray:
    """Area on the WGS 84 ellipsoid of small cells, `dx` by `dy`, centred on these points."""
    to_world = transformer(crs, EQUAL_AREA_WORLD).transform
    west, east = np.array(to_world(x - dx / 2, y)), np.array(to_world(x + dx / 2, y))
    south, north = np.array(to_world(x, y - dy / 2)), np.array(to_world(x, y + dy / 2))
    round_the_world = 2 * transformer(LONLAT, EQUAL_AREA_WORLD).transform(180, 0)[0]
    with np.errstate(invalid="ignore"):
        across, up = east - west, north - south
        for side in across, up:
            side[0] -= round_the_world * np.round(side[0] / round_the_world)
        return np.abs(across[0] * up[1] - across[1] * up[0]) / 1e6


def pixel_areas_km2(crs: str, transform: Affine, window: Window) -> np.ndarray:
    """True area of each pixel of a raster: one column if it depends on latitude alone."""
    rows, columns = window.centres()
    if is_geographic(crs):
        lat = transform.f + transform.e * np.clip(
            window.corners()[0], *sorted((np.array([-90, 90]) - transform.f) / transform.e)
        )
        east, north = transformer(LONLAT, EQUAL_AREA_WORLD).transform(
            np.full(lat.shape, transform.a), lat.clip(-90, 90)
        )
        return np.abs(east[1:] * np.diff(north))[:, None] / 1e6
    step = max(1, int(_LATTICE_M / (abs(transform.a) * metres_per_unit(crs))))
    (node_rows, at_rows), (node_columns, at_columns) = _lattice(rows - 0.5, step), _lattice(columns - 0.5, step)
    x, y = np.meshgrid(transform.c + transform.a * (node_columns + 0.5), transform.f + transform.e * (node_rows + 0.5))
    return bilinear(np.nan_to_num(true_area_km2(crs, x, y, transform.a, transform.e), posinf=0), at_rows, at_columns)


def _lattice(positions: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes at multiples of `step`, the same for every block, and the positions counted in nodes."""
    first, last = math.floor(positions.min() / step), math.floor(positions.max() / step) + 1
    return np.arange(first, last + 1.0) * step, positions / step - first


def pixel_positions(
    grid: Grid, rows: np.ndarray, columns: np.ndarray, crs: str, transform: Affine
) -> tuple[np.ndarray, np.ndarray]:
    """Fractional (columns, rows) in another raster of the grid's positions `rows` x `columns`.

    Longitudes run on without a jump around the grid's centre: see `turns`. NaN where the CRS does not reach.
    """
    step = int(_LATTICE_M / grid.resolution)
    if step > 1:
        (rows, at_rows), (columns, at_columns) = _lattice(rows, step), _lattice(columns, step)
    project = transformer(grid.crs, crs).transform
    x, y = project(*np.meshgrid(grid.x(columns), grid.y(rows)))
    if is_geographic(crs):
        west, south, east, north = grid.bounds
        x = unwrapped(x, project((west + east) / 2, (south + north) / 2)[0])
    lost = ~(np.isfinite(x) & np.isfinite(y))
    across = (np.where(lost, np.nan, x) - transform.c) / transform.a
    down = (np.where(lost, np.nan, y) - transform.f) / transform.e
    if step > 1:
        return bilinear(across, at_rows, at_columns), bilinear(down, at_rows, at_columns)
    return across, down


def turns(crs: str, transform: Affine) -> tuple[float, ...]:
    """Shifts in columns under which a position is the same place: whole turns of longitude."""
    return (0.0, 360 / transform.a, -360 / transform.a) if is_geographic(crs) else (0.0,)


def finite_window(columns: np.ndarray, rows: np.ndarray) -> Window | None:
    known = np.isfinite(columns)
    if known.all():
        return Window.around(columns, rows)
    return Window.around(columns[known], rows[known]) if known.any() else None


def windows_under(grid: Grid, area: Window, crs: str, transform: Affine, shape: tuple[int, int]) -> list[Window]:
    """The parts of a raster under `area` of the grid: two if that straddles the raster's seam."""
    step = max(1, max(area.shape) // 200)
    rows, columns = area.coarsened(step).corners()
    across, down = pixel_positions(grid.coarsened(step), rows, columns, crs, transform)
    whole = Window(0, shape[0], 0, shape[1])
    found = (finite_window(across + turn, down) for turn in turns(crs, transform))
    parts = [part for window in found if window and window.overlap(whole) and (part := window.padded(1).overlap(whole))]
    return [parts[0].hull(parts[1])] if len(parts) > 1 and parts[0].overlap(parts[1]) else parts
