"""The regions that have activity, placed on the grid."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.atmosphere.dispersion import MOST_FACTOR, coarse_factor
from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes
from inventory.inputs import china
from inventory.inputs.grids import grid_around, read_grid
from inventory.inputs.regions import Regions
from inventory.project.schema.places import GridSettings
from inventory.spatial.grid import Grid, Window
from inventory.spatial.projection import are_intact, project_shapes

_MOST_NAMED = 40


@dataclass(frozen=True)
class Ground:
    """Every array "by region" in a run follows the rows of `regions`."""

    regions: pd.DataFrame  # region, name, local_name, macro_region
    shapes: np.ndarray  # in the grid's CRS
    mapped: np.ndarray  # whether the maps show each region
    grid: Grid
    domain: Window  # the grid, and any of the regions beyond it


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
    warning = f"No activity is given for {listed}: the maps have nodata there, not zero."
    if needs_plume:
        warning += " What is burnt there adds nothing to the air of the others."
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
            f"Only {listing(active['name'][mapped])} is mapped. Deposition, risk and hot spots count only that, "
            "while all regions emit and are in the tables of emission."
        )
    return mapped
