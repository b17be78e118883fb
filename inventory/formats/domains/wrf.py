"""WRF's domains. The grid follows from the global attributes, and must agree with the file's own coordinates."""

import math
from typing import Any

import numpy as np

from inventory.core.errors import InputError
from inventory.core.wording import listing
from inventory.formats.domains.interface import Domain, Levels
from inventory.spatial.model_grid import LAMBERT, LON_LAT, MERCATOR, METRES_PER_DEGREE, POLAR, ModelGrid, Projection
from inventory.spatial.projection import unwrapped

_KINDS = {1: LAMBERT, 2: POLAR, 3: MERCATOR, 6: LON_LAT}  # by MAP_PROJ
_SIZES = ("WEST-EAST_GRID_DIMENSION", "SOUTH-NORTH_GRID_DIMENSION")  # these count the cells' edges
_NEEDED = (*_SIZES, "DX", "DY", "CEN_LAT", "CEN_LON", "TRUELAT1", "TRUELAT2", "STAND_LON", "MAP_PROJ")
_KEPT = (
    *_NEEDED, "BOTTOM-TOP_GRID_DIMENSION", "MOAD_CEN_LAT", "POLE_LAT", "POLE_LON", "GRIDTYPE", "GRID_ID", "PARENT_ID",
    "I_PARENT_START", "J_PARENT_START", "PARENT_GRID_RATIO", "MMINLU", "NUM_LAND_CAT", "ISWATER", "ISLAKE", "ISICE",
    "ISURBAN", "ISOILWATER",
)  # fmt: skip
_GRAVITY = 9.81
_MASS_CORE_SIGMA = 7  # the I/O API's number for WRF's levels
# By which a cell's centre may miss the file's, whose single precision alone gives some metres.
_MISS_CELLS, _MISS_M = 0.02, 30
_MAP_FACTOR_TOLERANCE = 0.002
_CURE = "It may have been cropped or edited. Give the file as geogrid or real wrote it."


def read_wrf(dataset: Any, file: str) -> Domain:
    # geogrid writes some of these names in lower case.
    stated = {name.upper(): dataset.getncattr(name) for name in dataset.ncattrs()}
    if lacking := [name for name in _NEEDED if name not in stated]:
        raise InputError(f"{file} lacks the attributes {listing(lacking)}. {_CURE}")
    grid = _grid(stated, file)
    _check_centres(dataset, grid, file)
    tops_m, levels = _layers(dataset, file)
    return Domain(
        file=file,
        name=f"d{int(stated.get('GRID_ID', 1)):02}",
        grid=grid,
        tops_m=tops_m,
        levels=levels,
        areal_scale=_areal_scale(dataset, grid, file),
        wrf_attributes={name: stated[name] for name in _KEPT if str(stated.get(name, "")).strip()},
    )


def _grid(stated: dict[str, Any], file: str) -> ModelGrid:
    kind = _KINDS.get(int(stated["MAP_PROJ"]))
    is_rotated = kind == LON_LAT and stated.get("POLE_LAT", 90) != 90
    if kind is None or is_rotated:
        raise InputError(
            f"{file}: the grid is idealised or has a rotated pole. Use Lambert, polar, Mercator or plain lat-lon."
        )
    first, second, meridian = (float(stated[name]) for name in ("TRUELAT1", "TRUELAT2", "STAND_LON"))
    lon, lat = float(stated["CEN_LON"]), float(stated["CEN_LAT"])
    hemisphere = math.copysign(1, first)
    if abs(second) > 90:  # WRF's mark for a cone that touches at one latitude
        second = first
    projections = {
        # As MCIP states it by default, since CMAQ compares the headers.
        LAMBERT: Projection(kind, min(first, second), max(first, second), meridian, meridian, (first + second) / 2),
        POLAR: Projection(kind, hemisphere, first, meridian, meridian, 90 * hemisphere),
        MERCATOR: Projection(kind, first, 0, lon, lon, 0),
        LON_LAT: Projection(kind, 0, 0, 0, 0, 0),
    }
    unit_m = METRES_PER_DEGREE if kind == LON_LAT else 1
    columns, rows = (int(stated[name]) - 1 for name in _SIZES)
    x_step, y_step = (float(stated[name]) / unit_m for name in ("DX", "DY"))
    return ModelGrid(projections[kind], 0, 0, x_step, y_step, columns=columns, rows=rows).centred_on(lon, lat)


def grid_attributes(grid: ModelGrid) -> dict[str, Any]:
    """The reverse of `_grid`, for a domain that WRF did not describe."""
    of = grid.projection
    true_latitudes = (of.beta, of.beta) if of.kind == POLAR else (of.alpha, of.beta)
    lon, lat = grid.middle()
    number = next(number for number, kind in _KINDS.items() if kind == of.kind)
    values = grid.columns + 1, grid.rows + 1, *grid.steps_m, lat, lon, *true_latitudes, of.gamma, number
    return dict(zip(_NEEDED, values, strict=True)) | {"MOAD_CEN_LAT": lat, "POLE_LAT": 90.0, "POLE_LON": 0.0}


def _field(dataset: Any, *names: str) -> np.ndarray | None:
    """The first time of the first of these that the file has."""
    for name in names:
        if name in dataset.variables:
            variable = dataset[name]
            return np.array(variable[0] if variable.dimensions[:1] == ("Time",) else variable[:], float)
    return None


def _check_centres(dataset: Any, grid: ModelGrid, file: str) -> None:
    lon, lat = _field(dataset, "XLONG", "XLONG_M"), _field(dataset, "XLAT", "XLAT_M")
    if lon is None or lat is None:
        raise InputError(f"{file} has no XLAT and XLONG to check its grid by. {_CURE}")
    if lon.shape != grid.window.shape:
        raise InputError(
            f"{file} contradicts its own coordinates: its attributes give {grid.columns} by {grid.rows} cells, "
            f"but XLAT and XLONG have {lon.shape[-1]} by {lon.shape[0]}. {_CURE}"
        )
    own_lon, own_lat = grid.centres()
    east = unwrapped(lon - own_lon, centre=0) * np.cos(np.radians(lat))
    miss_m = METRES_PER_DEGREE * np.hypot(east, lat - own_lat).max()
    if not miss_m <= max(_MISS_M, _MISS_CELLS * min(grid.steps_m)):
        raise InputError(
            f"{file} contradicts its own coordinates: XLAT and XLONG lie up to {miss_m:,.0f} m from the cells that "
            f"its attributes give. {_CURE}"
        )


def _areal_scale(dataset: Any, grid: ModelGrid, file: str) -> np.ndarray | None:
    along_x, along_y = _field(dataset, "MAPFAC_MX", "MAPFAC_M"), _field(dataset, "MAPFAC_MY", "MAPFAC_M")
    if along_x is None or along_y is None:
        return None
    scale = along_x * along_y
    if not np.allclose(scale, grid.projection.areal_scale(*grid.centres()), rtol=_MAP_FACTOR_TOLERANCE, atol=0):
        raise InputError(f"{file} contradicts itself: its map factors are not those of its projection. {_CURE}")
    return scale


def _layers(dataset: Any, file: str) -> tuple[np.ndarray | None, Levels | None]:
    base, departure, edges, top_pa = (_field(dataset, name) for name in ("PHB", "PH", "ZNW", "P_TOP"))
    if base is None or departure is None:
        return None, None
    heights_m = (base + departure).mean(axis=(1, 2)) / _GRAVITY
    if not (np.diff(heights_m) > 0).all():
        raise InputError(f"{file}: the levels that PH and PHB give do not rise. {_CURE}")
    levels = None if edges is None or top_pa is None else Levels(_MASS_CORE_SIGMA, float(top_pa), edges)
    return heights_m[1:] - heights_m[0], levels
