"""The coordinates and attributes that NetCDF, Zarr and xarray results share."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np

from inventory.model.layers import Layer
from inventory.results.crs_names import crs_for_gdal, grid_mapping, is_named_by_cf
from inventory.spatial.grid import Grid, Window
from inventory.spatial.projection import LONLAT, transformer

GRID_MAPPING = "spatial_ref"
CONVENTIONS = "CF-1.8"
_RUN_EPOCH = date(1900, 1, 1)

Period = tuple[date, date]  # its first day, and the day after its last


class CfVariable(NamedTuple):
    dimensions: tuple[str, ...]
    values: np.ndarray
    attributes: dict[str, Any]


class MapVariable(NamedTuple):
    """One that is filled block by block."""

    dimensions: tuple[str, ...]
    attributes: dict[str, Any]

    def chunks(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        """A chunk's shape in all dimensions, from that in the last ones."""
        return (1,) * (len(self.dimensions) - len(shape)) + shape


def space_coordinates(grid: Grid) -> dict[str, CfVariable]:
    rows, columns = grid.window.centres()
    mapping = grid_mapping(grid) | {
        "long_name": "coordinate reference system",
        "GeoTransform": " ".join(map(repr, grid.transform.to_gdal())),
    }
    return {
        "y": _axis("y", "northing", grid.y(rows)),
        "x": _axis("x", "easting", grid.x(columns)),
        GRID_MAPPING: CfVariable((), np.array(0, np.int32), mapping),
    }


def _axis(name: str, title: str, metres: np.ndarray) -> CfVariable:
    attributes = {
        "standard_name": f"projection_{name}_coordinate",
        "long_name": title,
        "units": "m",
        "axis": name.upper(),
    }
    return CfVariable((name,), metres, attributes)


def month_period(year: int, month: int) -> Period:
    """`month` is counted from 0."""
    years_on, next_month = divmod(month + 1, 12)
    return date(year, month + 1, 1), date(year + years_on, next_month + 1, 1)


def time_coordinates(periods: list[Period], epoch: date, name: str = "time") -> dict[str, CfVariable]:
    """Each period is stamped with its first day."""
    days = np.array([[(day - epoch).days for day in period] for period in periods], float)
    attributes = {
        "standard_name": "time",
        "long_name": "time",
        "units": f"days since {epoch} 00:00:00",
        "calendar": "standard",
        "axis": "T",
        "bounds": f"{name}_bnds",
    }
    return {name: CfVariable((name,), days[:, 0], attributes), f"{name}_bnds": CfVariable((name, "bnds"), days, {})}


def _time_axis(layer: Layer) -> str:
    """A month's layers have an axis of their own, since an axis has one set of bounds."""
    return "time" if layer.month is None else f"time_month{layer.month + 1:02}"


def run_coordinates(grid: Grid, years: list[int], layers: list[Layer]) -> dict[str, CfVariable]:
    coordinates = time_coordinates([(date(year, 1, 1), date(year + 1, 1, 1)) for year in years], _RUN_EPOCH)
    coordinates["year"] = CfVariable(("time",), np.array(years, np.int32), {"long_name": "calendar year", "units": "1"})
    coordinates |= space_coordinates(grid)
    for layer in layers:
        if layer.month is not None:
            periods = [month_period(year, layer.month) for year in years]
            coordinates |= time_coordinates(periods, _RUN_EPOCH, _time_axis(layer))
    return coordinates


def map_variables(grid: Grid, layers: list[Layer]) -> dict[str, MapVariable]:
    """Every band of every layer."""
    variables = {}
    for layer in layers:
        time = _time_axis(layer)
        shared = {"cell_methods": f"{time}: {'sum' if layer.summed else 'mean'}"}
        coordinates = ["year"] if layer.month is None else []
        if is_named_by_cf(grid):
            shared["grid_mapping"] = GRID_MAPPING
        else:
            # CF then asks for each cell's position. GDAL finds the CRS in `crs`, and rioxarray among the coordinates.
            shared["crs"] = crs_for_gdal(grid)
            coordinates += [*position_variables(grid), GRID_MAPPING]
        if coordinates:
            shared["coordinates"] = " ".join(coordinates)
        for band, name in layer.variables().items():
            variables[name] = MapVariable((time, "y", "x"), layer.attributes(band) | shared)
    return variables


def position_variables(grid: Grid) -> dict[str, MapVariable]:
    """Latitude and longitude, if CF has no other way to say where the cells are."""
    if is_named_by_cf(grid):
        return {}
    return {
        "lat": MapVariable(
            ("y", "x"), {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}
        ),
        "lon": MapVariable(
            ("y", "x"), {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}
        ),
    }


def positions(grid: Grid, block: Window) -> dict[str, np.ndarray]:
    """The values of `position_variables`: NaN for a cell that lies off the Earth."""
    rows, columns = block.centres()
    lon, lat = transformer(grid.crs, LONLAT).transform(*np.meshgrid(grid.x(columns), grid.y(rows)))
    on_earth = np.isfinite(lon) & np.isfinite(lat)
    return {"lat": np.where(on_earth, lat, np.nan), "lon": np.where(on_earth, lon, np.nan)}
