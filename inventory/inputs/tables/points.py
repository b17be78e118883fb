"""Points with a table of attributes, from a point layer or from a table with columns of coordinates."""

from dataclasses import dataclass

import numpy as np
import shapely

from inventory.core.errors import InputError
from inventory.formats.crs import choose_crs
from inventory.formats.in_memory import Source
from inventory.formats.table_files import read_sheets
from inventory.formats.tables import Table
from inventory.formats.vector_files import is_vector
from inventory.formats.vectors import RawLayer, read_layer
from inventory.inputs.tables.reader import Role, Roles, find_table, layer_table
from inventory.project.schema.common import TableSettings
from inventory.spatial.projection import LONLAT

COORDINATES = {
    "lon": Role(("longitude", "long", "lng", "lon_deg", "经度", "东经")),
    "lat": Role(("latitude", "lat_deg", "纬度", "北纬")),
    "x": Role(("easting",), marks_header=False),
    "y": Role(("northing",), marks_header=False),
}


@dataclass(frozen=True)
class Points:
    """`x` and `y` follow the table's rows, and are NaN where a row has no place."""

    x: np.ndarray
    y: np.ndarray
    crs: str


def open_points(path: Source, settings: TableSettings, roles: Roles) -> tuple[Table, RawLayer | None]:
    """Its table, with no roles yet, and its layer if it is one. `settings.sheet` names a file's layer too."""
    if not is_vector(path):
        return find_table(read_sheets(path, settings), settings, roles, is_label=lambda _: False), None
    layer = read_layer(path, settings.sheet, settings.encoding, geometry="Point")
    return layer_table(path.name, layer.attributes, len(layer.shapes), settings.decimal), layer


def read_points(table: Table, layer: RawLayer | None, crs: str | None) -> Points:
    """Of the rows that the table has kept. It has the roles of COORDINATES."""
    x, y = _of_columns(table, crs) if layer is None else _of_shapes(table, layer)
    known = np.isfinite(x) & np.isfinite(y)
    if not known.any():
        raise InputError(f"{table.sheet.label} has no point with both a place and figures. Add them.")
    bounds = np.array([x[known].min(), y[known].min(), x[known].max(), y[known].max()])
    crs = choose_crs(table.sheet.label, stated=layer.crs if layer else LONLAT, setting=crs, bounds=bounds)
    return Points(np.where(known, x, np.nan), np.where(known, y, np.nan), crs)


def _of_columns(table: Table, crs: str | None) -> tuple[np.ndarray, np.ndarray]:
    if table.column("x") is not None and (crs or table.column("lon") is None):
        if not crs:
            raise InputError(
                f"{table.sheet.file} has x and y, but no CRS. Give it as crs, such as EPSG:4326 for degrees."
            )
        return table.values(table.needed("x"), low=-np.inf), table.values(table.needed("y"), low=-np.inf)
    cure = 'Give lon and lat in decimal degrees, or x and y with a crs. Or name them: columns = { lon = "...", ... }.'
    swapped = "Give decimal degrees, and check that the columns lon and lat are not swapped."
    x = table.values(table.needed("lon", cure), low=-180, high=360, hint=swapped)
    return x, table.values(table.needed("lat", cure), low=-90, high=90, hint=swapped)


def _of_shapes(table: Table, layer: RawLayer) -> tuple[np.ndarray, np.ndarray]:
    shapes = layer.shapes[table.positions]
    is_point = (shapely.get_dimensions(shapes) == 0) & (shapely.get_num_coordinates(shapes) == 1)
    others = np.flatnonzero(~is_point & (shapely.get_num_coordinates(shapes) > 0))
    if others.size:
        number = table.rows[others[0]].number
        raise InputError(f"{table.sheet.file}, feature {number} is not one point. Give a layer of points.")
    x, y = np.full((2, len(shapes)), np.nan)
    x[is_point], y[is_point] = shapely.get_coordinates(shapes[is_point]).T
    return x, y
