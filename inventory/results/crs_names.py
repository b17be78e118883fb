"""A grid's CRS as files state it: with a name, and in the terms of the CF conventions."""

import math
import tomllib
import warnings
from functools import lru_cache
from typing import Any

import numpy as np
from pyproj import CRS, Proj
from pyproj.exceptions import ProjError

from inventory.core.resources import bundled
from inventory.spatial.grid import Grid

_SAME_PLACE_DEGREES = 1e-5  # about a metre


@lru_cache(maxsize=8)
def named_crs(written: str) -> CRS:
    crs = CRS(written)
    if crs.name != "unknown" or crs.coordinate_operation is None or crs.is_bound:
        return crs
    described = crs.to_json_dict()
    if described["base_crs"]["name"] == "unknown" and crs.geodetic_crs and crs.geodetic_crs.equals("OGC:CRS84"):
        described["base_crs"]["name"] = "WGS 84"
    name = _of_named_grid(written) or _of_projection(crs)
    described["conversion"]["name"] = name
    return CRS.from_json_dict(described | {"name": name})


def _of_named_grid(written: str) -> str | None:
    grids = (tomllib.loads(path.read_text(encoding="utf-8")) for path in bundled("grids").glob("*.toml"))
    return next((grid.get("crs_name") for grid in grids if grid["crs"] == written), None)


def _of_projection(crs: CRS) -> str:
    """Such as "Lambert Azimuthal Equal Area 51N 4E"."""
    assert crs.coordinate_operation
    name = crs.coordinate_operation.method_name
    for parameter in crs.coordinate_operation.params:
        for start, sides in ("Latitude of", "NS"), ("Longitude of", "EW"):
            if parameter.name.startswith(start) and parameter.name.endswith("origin"):
                degrees = float(parameter.value)
                name += f" {abs(degrees):g}{sides[degrees < 0]}"
    return name


@lru_cache(maxsize=8)
def grid_mapping(grid: Grid) -> dict[str, Any]:
    """The WKT, with CF's name and parameters if these alone put the grid in the right place."""
    crs = named_crs(grid.crs)
    with warnings.catch_warnings(action="ignore"):  # of lost parameters, which the comparison below finds
        mapping = crs.to_cf()
        wkt = {"crs_wkt": mapping.pop("crs_wkt")}
        if "grid_mapping_name" not in mapping:
            return wkt
        mapping = _completed(mapping)
        if not _same_places(grid, crs, mapping):
            return wkt
        return wkt | mapping


def is_named_by_cf(grid: Grid) -> bool:
    return "grid_mapping_name" in grid_mapping(grid)


def crs_for_gdal(grid: Grid) -> str:
    """Outside a grid mapping GDAL reads only the older WKT, which some projections lack, or a PROJ string."""
    crs = named_crs(grid.crs)
    try:
        return crs.to_wkt("WKT1_GDAL")
    except ProjError:
        with warnings.catch_warnings(action="ignore"):
            return crs.to_proj4()


def _completed(mapping: dict[str, Any]) -> dict[str, Any]:
    """pyproj leaves out an origin that follows from the standard parallel, and gives Mercator's scale twice."""
    name = mapping["grid_mapping_name"]
    parallel = mapping.get("standard_parallel")
    if name == "polar_stereographic" and parallel is not None:
        return {"latitude_of_projection_origin": math.copysign(90, parallel)} | mapping
    if name == "lambert_conformal_conic":
        return {"latitude_of_projection_origin": parallel} | mapping
    if name == "mercator" and "scale_factor_at_projection_origin" in mapping:
        return {key: value for key, value in mapping.items() if key != "standard_parallel"}
    return mapping


def _same_places(grid: Grid, crs: CRS, mapping: dict[str, Any]) -> bool:
    west, south, east, north = grid.bounds
    x, y = np.meshgrid(np.linspace(west, east, 5), np.linspace(south, north, 5))
    try:
        described = Proj(CRS.from_cf(mapping))(x, y, inverse=True)
        true = Proj(crs)(x, y, inverse=True)
    except (ProjError, KeyError):
        return False
    return np.allclose(described, true, rtol=0, atol=_SAME_PLACE_DEGREES, equal_nan=True)
