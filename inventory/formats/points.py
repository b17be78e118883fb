"""Points with a table of attributes, from a point layer or from a table with columns of coordinates."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from inventory.core.errors import InputError
from inventory.formats.crs import choose_crs
from inventory.formats.files import TableOptions
from inventory.formats.in_memory import Source, as_cell
from inventory.formats.sheets import Row, Sheet, check_extent, tidy
from inventory.formats.tables import Table, read_table
from inventory.formats.vector_files import is_vector
from inventory.formats.vectors import read_layer
from inventory.spatial.projection import LONLAT

_LONGITUDE = ("lon", "longitude", "long", "lng", "lon_deg", "经度", "东经")
_LATITUDE = ("lat", "latitude", "lat_deg", "纬度", "北纬")
_X, _Y = ("x", "easting"), ("y", "northing")
COORDINATE_HEADINGS = (*_LONGITUDE, *_LATITUDE, *_X, *_Y)


@dataclass(frozen=True)
class Points:
    """`x` and `y` follow the table's rows, and are NaN where a row has no place."""

    table: Table
    x: np.ndarray
    y: np.ndarray
    crs: str

    @property
    def coordinate_columns(self) -> set[int]:
        return {column for name in COORDINATE_HEADINGS for column in self.table.matching(name)}


def read_points(path: Source, options: TableOptions, crs: str | None, keys: Iterable[str]) -> Points:
    """`options.sheet` names a file's layer too. `keys` are further headings by which a table's header is known."""
    if is_vector(path):
        return _from_layer(path, options, crs)
    table = read_table(path, options, [*_LONGITUDE, *_LATITUDE, *keys])
    return points_of_table(table, crs)


def points_of_table(table: Table, crs: str | None) -> Points:
    if table.find(_X) is not None and (crs or table.find(_LONGITUDE) is None):
        x = table.values(table.require(_X), low=-np.inf)
        y = table.values(table.require(_Y), low=-np.inf)
        if not crs:
            raise InputError(
                f"{table.sheet.file} has x and y, but no CRS. Give it as crs, such as EPSG:4326 for degrees."
            )
    else:
        cure = "Give columns lon and lat in decimal degrees, or x and y with a crs."
        swapped = "Give decimal degrees, and check that the columns lon and lat are not swapped."
        x = table.values(table.require(_LONGITUDE, cure), low=-180, high=360, hint=swapped)
        y = table.values(table.require(_LATITUDE, cure), low=-90, high=90, hint=swapped)
    return _placed(table, x, y, stated=LONLAT, setting=crs)


def _from_layer(path: Source, options: TableOptions, crs: str | None) -> Points:
    layer = read_layer(path, options.sheet, options.encoding, geometry="Point")
    shapes = layer.shapes
    is_point = (shapely.get_dimensions(shapes) == 0) & (shapely.get_num_coordinates(shapes) == 1)
    others = np.flatnonzero(~is_point & (shapely.get_num_coordinates(shapes) > 0))
    if others.size:
        raise InputError(f"{path.name}, feature {others[0] + 1} is not one point. Give a layer of points.")
    x, y = np.full((2, len(shapes)), np.nan)
    x[is_point], y[is_point] = shapely.get_coordinates(shapes[is_point]).T
    table = _as_table(path.name, layer.attributes, options.decimal)
    return _placed(table, x, y, stated=layer.crs, setting=crs)


def _as_table(file: str, attributes: pd.DataFrame, decimal: str | None) -> Table:
    """A row's number is its feature's."""
    check_extent(file, *attributes.shape)
    rows = [Row(number, list(map(as_cell, values))) for number, values in enumerate(attributes.to_numpy(), 1)]
    return Table(
        sheet=Sheet(file, name="", rows=rows),
        headings=[(tidy(name),) for name in attributes.columns],
        rows=rows,
        titles=[],
        footnotes=[],
        decimal=decimal,
    )


def _placed(table: Table, x: np.ndarray, y: np.ndarray, stated: str | None, setting: str | None) -> Points:
    known = np.isfinite(x) & np.isfinite(y)
    if not (known.any() and table.rows):
        raise InputError(f"{table.sheet.label} has no point with both a place and figures. Add them.")
    bounds = np.array([x[known].min(), y[known].min(), x[known].max(), y[known].max()])
    crs = choose_crs(table.sheet.label, stated=stated, setting=setting, bounds=bounds)
    return Points(table, np.where(known, x, np.nan), np.where(known, y, np.nan), crs)
