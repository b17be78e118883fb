"""Proxies that are lines or points."""

from itertools import compress

import numpy as np
import shapely

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import note
from inventory.formats.crs import choose_crs
from inventory.formats.in_memory import Source
from inventory.formats.tables import Table
from inventory.formats.vectors import RawLayer
from inventory.inputs.proxies.peopled_areas import WEIGHT, read_figures
from inventory.inputs.regions import Regions
from inventory.inputs.tables.points import COORDINATES, open_points, read_points
from inventory.inputs.tables.reader import with_roles
from inventory.model.setup import Ground
from inventory.project.schema.places import ProxySettings
from inventory.spatial.date_line import project_lines
from inventory.spatial.downscale import Placed, Proxy
from inventory.spatial.locating import NOWHERE, located
from inventory.spatial.projection import transformer

_REACH_M = 2000


def line_proxy(layer: RawLayer, table: Table, settings: ProxySettings, ground: Ground, notes: Notes) -> Proxy:
    """A line weighs its length, times its `column`. A polygon among them is a closed way, and weighs its outline."""
    file = table.sheet.file
    table.keep(lambda row: shapely.get_dimensions(layer.shapes[row.number - 1]) > 0, note("for want of a line"))
    shapes = layer.shapes[table.positions]
    if (is_closed := shapely.get_dimensions(shapes) == 2).any():
        notes.warn("{}: {} polygons among its lines count by their outlines.", file, is_closed.sum())
        shapes = np.where(is_closed, shapely.boundary(shapes), shapes)
    crs = choose_crs(file, layer.crs, settings.crs, shapely.total_bounds(shapes))
    lines = project_lines(shapes, crs, ground.grid.crs)
    usable = np.isfinite(shapely.bounds(lines)).all(axis=1)
    placed = Placed.along(lines[usable], _weights(table, settings, notes)[usable], ground.shapes, ground.grid)
    table.tell(notes)
    column = table.column("amount")
    return _proxy(placed, file, "km" if column is None else note("km times {}", table.heading(column)), notes)


def point_proxy(path: Source, settings: ProxySettings, regions: Regions, ground: Ground, notes: Notes) -> Proxy:
    """A point weighs its `column`, or else 1."""
    roles = COORDINATES | WEIGHT
    table, layer = open_points(path, settings.model_copy(update={"sheet": settings.layer or settings.sheet}), roles)
    with_roles(table, settings, roles, notes)
    points = read_points(table, layer, settings.crs)
    weights = _weights(table, settings, notes)
    xy = np.column_stack(transformer(points.crs, ground.grid.crs).transform(points.x, points.y))
    usable = np.isfinite(xy).all(axis=1)
    region, moved = located(shapely.points(xy[usable]), ground.shapes, ground.grid.crs, _REACH_M)
    given = regions.points_at(points.x[usable], points.y[usable], points.crs)
    in_others = regions.in_others(given, ground.regions["region"], _REACH_M)
    inside = (region != NOWHERE) & ~in_others
    if outside := len(table.rows) - inside.sum():
        notes.warn(
            "{}: {} of its points lie outside the regions or have no place, and are left out.", path.name, outside
        )
    kept = list(compress(compress(table.rows, usable), inside))
    table.account.narrowed(table.rows, kept, note("as outside the regions"))
    table.tell(notes)
    placed = Placed.at(shapely.get_coordinates(moved[inside]), region[inside], weights[usable][inside], ground.grid)
    return _proxy(placed, path.name, next(map(table.heading, table.roles.get("amount", ())), "points"), notes)


def _weights(table: Table, settings: ProxySettings, notes: Notes) -> np.ndarray:
    if table.column("amount") is None:
        return np.ones(len(table.rows))
    weights = read_figures(table, settings)
    if unknown := np.isnan(weights).sum():
        notes.warn("{}: {} features have no weight, and get no emission.", table.sheet.file, unknown)
    return np.nan_to_num(weights)


def _proxy(placed: Placed, file: str, unit: str, notes: Notes) -> Proxy:
    total = float(placed.weights.sum())
    if not total:
        raise InputError(f"{file} has no weight within the regions. Check its area, its crs and its column.")
    notes.tell("{} has {:,.7g} {} in the regions.", file, total, unit)
    return Proxy(raster=None, zones=None, total=total, detail_m=0, placed=placed)
