"""Proxies that are lines or points."""

import numpy as np
import shapely

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import note
from inventory.formats.crs import choose_crs
from inventory.formats.in_memory import Source
from inventory.formats.points import read_points
from inventory.formats.selection import rows_where
from inventory.formats.vectors import Features, RawLayer
from inventory.inputs.proxies.peopled_areas import read_figures
from inventory.inputs.regions import Regions
from inventory.model.setup import Ground
from inventory.project.schema.places import ProxySettings
from inventory.spatial.date_line import project_lines
from inventory.spatial.downscale import Placed, Proxy
from inventory.spatial.locating import NOWHERE, located
from inventory.spatial.projection import transformer

_REACH_M = 2000


def line_proxy(file: str, layer: RawLayer, settings: ProxySettings, ground: Ground, notes: Notes) -> Proxy:
    """A line weighs its length, times its `column`."""
    is_line = shapely.get_dimensions(layer.shapes) == 1
    crs = choose_crs(file, layer.crs, settings.crs, shapely.total_bounds(layer.shapes[is_line]))
    per_km = np.ones(len(is_line))
    if settings.column:
        per_km = _known(read_figures(Features(file, layer.attributes, layer.shapes, crs), settings, file), file, notes)
    lines = project_lines(layer.shapes[is_line], crs, ground.grid.crs)
    usable = np.isfinite(shapely.bounds(lines)).all(axis=1)
    placed = Placed.along(lines[usable], per_km[is_line][usable], ground.shapes, ground.grid)
    return _proxy(placed, file, "km" if not settings.column else note("km times {}", settings.column), notes)


def point_proxy(path: Source, settings: ProxySettings, regions: Regions, ground: Ground, notes: Notes) -> Proxy:
    """A point weighs its `column`, or else 1."""
    options = settings.model_copy(update={"sheet": settings.layer or settings.sheet})
    points = read_points(path, options, settings.crs, keys=[settings.column] if settings.column else [])
    table = points.table
    weights = np.ones(len(table.rows))
    if settings.column:
        weights = _known(table.values(table.require([settings.column], "Correct column.")), path.name, notes)
    chosen = {row.number for row in rows_where(table, settings.where, notes).rows}
    xy = np.column_stack(transformer(points.crs, ground.grid.crs).transform(points.x, points.y))
    is_chosen = np.array([row.number in chosen for row in table.rows])
    usable = is_chosen & np.isfinite(xy).all(axis=1)
    region, moved = located(shapely.points(xy[usable]), ground.shapes, ground.grid.crs, _REACH_M)
    given = regions.points_at(points.x[usable], points.y[usable], points.crs)
    in_others = regions.in_others(given, ground.regions["region"], _REACH_M)
    inside = (region != NOWHERE) & ~in_others
    if outside := is_chosen.sum() - inside.sum():
        notes.warn(
            "{}: {} of its points lie outside the regions or have no place, and are left out.", path.name, outside
        )
    placed = Placed.at(shapely.get_coordinates(moved[inside]), region[inside], weights[usable][inside], ground.grid)
    return _proxy(placed, path.name, settings.column or "points", notes)


def _known(weights: np.ndarray, file: str, notes: Notes) -> np.ndarray:
    if unknown := np.isnan(weights).sum():
        notes.warn("{}: {} features have no weight, and get no emission.", file, unknown)
    return np.nan_to_num(weights)


def _proxy(placed: Placed, file: str, unit: str, notes: Notes) -> Proxy:
    total = float(placed.weights.sum())
    if not total:
        raise InputError(f"{file} has no weight within the regions. Check its area, its crs and its column.")
    notes.tell("{} has {:,.7g} {} in the regions.", file, total, unit)
    return Proxy(raster=None, zones=None, total=total, detail_m=0, placed=placed)
