"""Coordinate systems, and moving shapes between them."""

import math
from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Transformer

from inventory.spatial.polygons import edges_of

LONLAT = "EPSG:4326"
LATTICE_M = 8000  # straight lines between points this far apart stray by some 2 m
METRES_PER_DEGREE = 111_320
_LONGEST_EDGE_M = 5000
_STRETCHED_M = 500_000  # no edge of `_LONGEST_EDGE_M` grows to this unless it is torn
_WIDE_M = 10 * _STRETCHED_M  # a torn shape reaches across the map, so narrower ones are not examined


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


def are_intact(shapes: np.ndarray, projected: np.ndarray, source: str, target: str) -> np.ndarray:
    """Whether each shape survived `project_shapes`. It may be out of reach, torn by a cut, or turned inside out."""
    bounds = shapely.bounds(projected)
    intact = np.isfinite(bounds).all(axis=1)
    if same_crs(source, target):
        return intact
    with np.errstate(invalid="ignore"):
        wide = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) > _WIDE_M
    for i in np.flatnonzero(intact & wide):
        inner_points = project_shapes(shapely.point_on_surface(shapely.get_parts(shapes[i])), source, target)
        is_unbroken = _longest_edge(projected[i]) < _STRETCHED_M
        intact[i] = is_unbroken and shapely.dwithin(projected[i], inner_points, _LONGEST_EDGE_M).all()
    return intact


def _longest_edge(shape: shapely.Geometry) -> float:
    start, end, _ = edges_of(np.array([shape]))
    return np.hypot(*(end - start).T).max()


def centred_equal_area(shapes: np.ndarray, crs: str) -> str:
    """A Lambert azimuthal equal-area CRS centred on the shapes, on either side of the date line."""
    corners = shapely.bounds(shapely.get_parts(shapes)).reshape(-1, 2)
    lon, lat = transformer(crs, LONLAT).transform(*corners.T)
    mean_direction = np.exp(1j * np.radians(lon)).mean()
    lon = unwrapped(lon, centre=math.degrees(np.angle(mean_direction)))
    middle_lon = (round((lon.min() + lon.max()) / 2) + 180) % 360 - 180
    middle_lat = round((lat.min() + lat.max()) / 2)
    return f"+proj=laea +lat_0={middle_lat} +lon_0={middle_lon} +datum=WGS84 +units=m"


def unwrapped(lon: np.ndarray, centre: float) -> np.ndarray:
    """Longitudes moved by whole turns to within 180° of `centre`."""
    with np.errstate(invalid="ignore"):
        return lon - 360 * np.round((lon - centre) / 360)
