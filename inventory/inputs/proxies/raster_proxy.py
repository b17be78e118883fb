"""A raster of people, checked against the regions. It is a proxy by itself, or places people within areas."""

from pathlib import Path

import numpy as np
import shapely

from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes
from inventory.formats.rasters import Raster, extent
from inventory.inputs.ground import Ground
from inventory.inputs.proxies.counts import CountRaster, no_overlap, open_counts
from inventory.project.schema.places import ProxySettings, Refinement
from inventory.spatial.grid import Grid, Window
from inventory.spatial.mesh import pixel_positions, turns
from inventory.spatial.projection import project_shapes

_POINTS_ACROSS = 300  # about this many are tried along the regions' longer side
_NEARLY_ALL = 0.95  # of a region's area


def read_people_raster(
    tiles: list[Path], settings: ProxySettings | Refinement, ground: Ground, notes: Notes
) -> tuple[CountRaster, float]:
    """The raster, and its people in the window around the regions."""
    counts = open_counts(tiles, settings)
    area = ground.grid.window_around(tuple(shapely.total_bounds(ground.shapes)))
    _check_reach(counts.raster, ground, area, notes)
    total = counts.survey(ground.grid, area)
    if total == 0:
        raise InputError(
            f"{counts.raster.path.name} holds only zeros and nodata over the regions: its data do not overlap them. "
            "Give a file that covers them."
        )
    return counts, total


def _check_reach(raster: Raster, ground: Ground, area: Window, notes: Notes) -> None:
    """The emissions of a region that the raster covers only in part crowd into that part."""
    shares = _covered_shares(raster, ground, area)
    # NaN, for a region too small to hold a point, is neither covered nor uncovered.
    partly = [
        f"{1 - share:.0%} of {name}"
        for name, share in zip(ground.regions["name"], shares, strict=True)
        if share < _NEARLY_ALL
    ]
    if partly:
        notes.warn(
            f"{raster.path.name} does not reach {listing(partly)} by area. "
            "Emissions there go to the part that it covers."
        )
    if not (shares > 0).any() and not _outline_meets(raster, ground):
        raise no_overlap(raster)


def _covered_shares(raster: Raster, ground: Ground, area: Window) -> np.ndarray:
    """Of each region, judged by the centres of a coarse grid's cells."""
    step = max(1, max(area.shape) // _POINTS_ACROSS)
    coarse = ground.grid.coarsened(step)
    window = area.coarsened(step)
    covered = _centres_on_raster(raster, coarse, window)
    rows, columns = window.centres()
    x, y = np.meshgrid(coarse.x(columns), coarse.y(rows))
    shares = np.full(len(ground.shapes), np.nan)
    for region, shape in enumerate(ground.shapes):
        box = coarse.window_around(shape.bounds).overlap(window)
        if not box:
            continue
        part = box.within(window)
        points = covered[part]
        if not points.all():
            points = points[shapely.contains_xy(shape, x[part], y[part])]
        if points.size:
            shares[region] = points.mean()
    return shares


def _centres_on_raster(raster: Raster, grid: Grid, window: Window) -> np.ndarray:
    across, down = pixel_positions(grid, *window.centres(), raster.crs, raster.transform)
    height, width = raster.shape
    in_columns = [(across + turn >= 0) & (across + turn <= width) for turn in turns(raster.crs, raster.transform)]
    return (down >= 0) & (down <= height) & np.any(in_columns, axis=0)


def _outline_meets(raster: Raster, ground: Ground) -> bool:
    """For a raster so small that it falls between the points."""
    box = shapely.box(*extent(raster.transform, raster.shape))
    outline = project_shapes(np.array([box]), raster.crs, ground.grid.crs)[0]
    return bool(np.isfinite(outline.bounds).all() and shapely.intersects(outline, ground.shapes).any())
