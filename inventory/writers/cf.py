"""The coordinates and attributes that NetCDF, Zarr and xarray results share."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS

from inventory.spatial.grid import Grid

GRID_MAPPING = "spatial_ref"
CONVENTIONS = "CF-1.8"
_EPOCH = date(1900, 1, 1)


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    values: np.ndarray
    attributes: dict[str, Any]


def space_coordinates(grid: Grid) -> dict[str, Variable]:
    rows, columns = grid.window.centres()
    axes = {
        name: Variable(
            (name,),
            values,
            {"standard_name": f"projection_{name}_coordinate", "long_name": title, "units": "m", "axis": name.upper()},
        )
        for name, title, values in (("y", "northing", grid.y(rows)), ("x", "easting", grid.x(columns)))
    }
    mapping = CRS(grid.crs).to_cf() | {
        "long_name": "coordinate reference system",
        "GeoTransform": " ".join(map(repr, grid.transform.to_gdal())),
    }
    return axes | {GRID_MAPPING: Variable((), np.array(0, np.int32), mapping)}


def time_coordinates(periods: list[tuple[date, date]]) -> dict[str, Variable]:
    """Each period is stamped with its first day."""
    days = np.array([[(day - _EPOCH).days for day in period] for period in periods], float)
    attributes = {
        "standard_name": "time",
        "long_name": "time",
        "units": f"days since {_EPOCH} 00:00:00",
        "calendar": "standard",
        "axis": "T",
    }
    return {
        "time": Variable(("time",), days[:, 0], attributes | {"bounds": "time_bnds"}),
        "time_bnds": Variable(("time", "bnds"), days, {}),
    }


def run_coordinates(grid: Grid, years: list[int]) -> dict[str, Variable]:
    times = time_coordinates([(date(year, 1, 1), date(year + 1, 1, 1)) for year in years])
    return (
        times
        | {"year": Variable(("time",), np.array(years, np.int32), {"long_name": "calendar year", "units": "1"})}
        | space_coordinates(grid)
    )


MAP_DIMENSIONS = ("time", "y", "x")
MAP_ATTRIBUTES = {"grid_mapping": GRID_MAPPING, "coordinates": "year"}
