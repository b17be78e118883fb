"""The project's grid, which is named, given or fitted to the regions, and the regions with activity placed on it."""

import math
import tomllib
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from inventory.atmosphere.dispersion import MOST_FACTOR, coarse_factor
from inventory.core import limits
from inventory.core.errors import InputError, require_choice
from inventory.core.notes import Notes
from inventory.core.resources import bundled
from inventory.core.wording import listing, note, sentences
from inventory.formats.crs import read_crs
from inventory.inputs import china
from inventory.inputs.regions import Regions
from inventory.model.setup import Ground
from inventory.project.schema.places import GridSettings
from inventory.spatial.grid import Grid, Window
from inventory.spatial.projection import are_intact, centred_equal_area, project_shapes
from inventory.spatial.true_areas import true_area_km2

_MOST_NAMED = 40
_DEFAULT_RESOLUTION_M = 1000
_FINEST_M = 10
_NOTED_DISTORTION = 0.005
_MOST_DISTORTION = 0.05
_DISTORTION_POINTS = 500  # about this many of the shapes' corners are tried


@dataclass(frozen=True)
class Backdrop:
    """What maps draw beside the results: the boundaries with no activity, and the box in degrees of an inset."""

    regions: pd.DataFrame
    shapes: np.ndarray
    inset: list[float] | None


def place_regions(
    settings: GridSettings, regions: Regions, active: Collection[str], needs_plume: bool, notes: Notes
) -> Ground:
    """`active` are the codes of the regions with activity."""
    is_active = regions.table["region"].isin(active).to_numpy()
    _warn_of_idle(regions.table["name"][~is_active], needs_plume, notes)
    table = regions.table[is_active].reset_index(drop=True)
    grid, domain, shapes = read_grid(settings, regions.shapes[is_active], regions.crs, list(table["name"]), notes)
    if needs_plume:
        _check_plume_fits(grid, domain)
    mapped = np.ones(len(table), bool)
    if settings.around:
        mapped = _named_by_around(settings.around, regions, table, notes)
        grid, domain = grid_around(grid, domain, shapes[mapped])
    return Ground(regions=table, shapes=shapes, mapped=mapped, grid=grid, domain=domain)


def backdrop_of(regions: Regions, ground: Ground) -> Backdrop:
    is_idle = ~regions.table["region"].isin(ground.regions["region"]).to_numpy()
    as_drawn = regions.shapes[is_idle]
    projected = project_shapes(as_drawn, regions.crs, ground.grid.crs)
    drawable = are_intact(as_drawn, projected, regions.crs, ground.grid.crs)
    return Backdrop(
        regions=regions.table[is_idle][drawable],
        shapes=projected[drawable],
        inset=china.register()["inset"] if regions.in_china else None,
    )


def _warn_of_idle(names: pd.Series, needs_plume: bool, notes: Notes) -> None:
    if names.empty:
        return
    listed = listing(names, _MOST_NAMED) if len(names) < _MOST_NAMED else listing(names)
    warning = note("No activity is given for {}: the maps have nodata there, not zero.", listed)
    if needs_plume:
        warning = sentences(warning, "What is burnt there adds nothing to the air of the others.")
    notes.warn(warning)


def _check_plume_fits(grid: Grid, domain: Window) -> None:
    factor = coarse_factor(grid, domain)
    if factor > MOST_FACTOR:
        least = math.ceil(grid.resolution * factor / MOST_FACTOR)
        raise InputError(
            f"grid.resolution = {grid.resolution:g} metres is too fine for the plume over regions so wide: it would "
            f'need too much memory. Use {least} m or more, fewer regions, or output.layers = ["emission"].'
        )


def _named_by_around(around: list[str], regions: Regions, active: pd.DataFrame, notes: Notes) -> np.ndarray:
    mapped = active["region"].isin(regions.select(around, "grid.around")).to_numpy()
    if not mapped.any():
        raise InputError(
            f"grid.around names {listing(around)}, where the run has no activity. Name a region that has some, "
            "and that regions.only keeps."
        )
    if not mapped.all():
        notes.warn(
            "Only {} is mapped. Deposition, risk and hot spots count only that, while all regions emit and are in "
            "the tables of emission.",
            listing(active["name"][mapped]),
        )
    return mapped


def read_grid(
    settings: GridSettings, shapes: np.ndarray, crs: str, names: list[str], notes: Notes
) -> tuple[Grid, Window, np.ndarray]:
    """The grid, the window that holds both it and the shapes, and the shapes in its CRS."""
    given = _named(settings.name) if settings.name else {}
    given |= settings.model_dump(exclude_none=True)
    target = _checked_crs(given["crs"]) if "crs" in given else centred_equal_area(shapes, crs)
    resolution = _checked_resolution(given.get("resolution", _DEFAULT_RESOLUTION_M))
    shapes = _projected_whole(shapes, names, crs, target)
    extent = tuple(shapely.total_bounds(shapes))
    if "bounds" in given:
        grid = Grid.from_bounds(target, resolution, given["bounds"])
    else:
        grid = Grid.fitted(target, resolution, extent)
    domain = grid.window.hull(grid.window_around(extent))
    _check_size(domain, resolution)
    if domain != grid.window:
        _check_cut(settings, grid, shapes, names, notes)
    _check_areas(target, shapes, notes)
    return grid, domain, shapes


def grid_around(grid: Grid, domain: Window, shapes: np.ndarray) -> tuple[Grid, Window]:
    """The part of the grid that holds the shapes, and the same domain counted from that part's corner.

    The corner is one of the plume's coarse cells too, so that every value stays the whole grid's.
    """
    factor = coarse_factor(grid, domain)
    held = grid.window_around(tuple(shapely.total_bounds(shapes)))
    top = held.top - held.top % factor
    left = held.left - held.left % factor
    part = replace(
        grid,
        west=grid.west + left * grid.resolution,
        north=grid.north - top * grid.resolution,
        height=held.bottom - top,
        width=held.right - left,
    )
    return part, Window(domain.top - top, domain.bottom - top, domain.left - left, domain.right - left)


def crs_of_named_grid(name: str) -> str:
    return _checked_crs(_named(name)["crs"])


def _named(name: str) -> dict:
    files = {path.stem: path for path in bundled("grids").glob("*.toml")}
    require_choice(name, files, "grid.name")
    return tomllib.loads(files[name].read_text(encoding="utf-8"))


def _checked_crs(written: str) -> str:
    crs = read_crs(written, "grid.crs")
    if CRS(crs).is_geographic or CRS(crs).axis_info[0].unit_conversion_factor != 1:
        raise InputError(
            "grid.crs must be projected and in metres. Leave it out for an equal-area one; "
            "`pcddf export` gives emissions on a latitude-longitude grid."
        )
    return crs


def _checked_resolution(resolution: float) -> float:
    if resolution < _FINEST_M:
        raise InputError(
            f"grid.resolution is {resolution:g}, below the limit of {_FINEST_M} metres. It is in metres: "
            "for 1 km cells write resolution = 1000."
        )
    return resolution


def _projected_whole(shapes: np.ndarray, names: list[str], crs: str, target: str) -> np.ndarray:
    projected = project_shapes(shapes, crs, target)
    intact = are_intact(shapes, projected, crs, target)
    if not intact.all():
        raise InputError(
            f"grid.crs does not reach all of {listing(compress(names, ~intact))}, or is cut there. "
            "Check it and regions.crs, or leave grid.crs out."
        )
    return projected


def _check_size(domain: Window, resolution: float) -> None:
    if domain.size > limits.GRID_CELLS:
        raise InputError(
            f"grid.resolution = {resolution:g} metres gives {domain.size:,} cells over the grid and its regions, "
            f"past the limit of {limits.GRID_CELLS:,}. "
            "Use larger cells (1000 is 1 km), or fewer regions with regions.only."
        )


def _check_cut(settings: GridSettings, grid: Grid, shapes: np.ndarray, names: list[str], notes: Notes) -> None:
    """Regions may reach beyond the grid only where the project's own bounds cut them."""
    beyond = [
        name
        for name, shape in zip(names, shapes, strict=True)
        if grid.window.hull(grid.window_around(shape.bounds)) != grid.window
    ]
    if not settings.bounds:
        raise InputError(
            f'{listing(beyond)} reaches beyond the grid "{settings.name}". '
            "Remove grid.name, or set grid.bounds to cut it on purpose."
        )
    if not shapely.intersects(shapes, shapely.box(*grid.bounds)).any():
        extent = np.round(shapely.total_bounds(shapes))
        raise InputError(
            "grid.bounds hold none of the regions. "
            f"They are metres in the grid's CRS, where the regions span {listing(extent)}."
        )
    notes.warn(
        "The grid cuts off all or part of {}. The mass outside it is in the ledger; risk and hot spots count only "
        "what is inside.",
        listing(beyond),
    )


def _check_areas(crs: str, shapes: np.ndarray, notes: Notes) -> None:
    """A cell's area is taken as resolution squared, so that value x cell size sums to the table in any GIS."""
    corners = shapely.get_coordinates(shapes)
    step = max(1, len(corners) // _DISTORTION_POINTS)
    x, y = corners[::step].T
    ground_km2 = true_area_km2(crs, x, y, 1000, 1000)  # under one km2 of the map
    distortion = np.nanmax(np.abs(1 / ground_km2 - 1))
    if distortion > _MOST_DISTORTION:
        raise InputError(
            f"grid.crs distorts areas by up to {distortion:.0%} over the regions. "
            "Use an equal-area CRS, or leave grid.crs out."
        )
    if distortion > _NOTED_DISTORTION:
        notes.warn(
            "grid.crs is not equal-area: values per km2 are per km2 of the map, up to {:.1%} from those on the ground.",
            distortion,
        )
