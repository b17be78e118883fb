"""Which of a country's regions its project covers.

geoBoundaries counts some overseas territories as regions, while WorldPop gives each a raster of its own. They would get
no fuel, and would stretch the grid over half the world.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from affine import Affine
from rasterio.features import geometry_mask
from rasterio.transform import rowcol

from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.downloads.boundaries import Boundaries
from inventory.downloads.people import open_people
from inventory.inputs.proxies.raster_proxy import CountRaster
from inventory.spatial.grid import Window
from inventory.spatial.mesh import turns
from inventory.spatial.projection import centred_equal_area, project_shapes

_BLOCK = 2048
_MOST_OUTSIDE = 0.05  # of the raster's people
_LARGE_KM2 = 30e6
_SPARSE_KM2, _SPARSE_LAND = 5e6, 0.1  # a smaller grid is remarked on if less than this share of it is land


class Extent(NamedTuple):
    only: list[str]  # the keys of the regions that are kept, or nothing if all are
    left_out: list[str]  # by name


def choose_extent(boundaries: Boundaries, rasters: list[Path], notes: Notes) -> Extent:
    features = boundaries.features
    keys = features.labels(boundaries.key, "key")
    names = features.labels(boundaries.name, "name")
    is_region = (keys != "") & ~shapely.is_empty(features.shapes)
    keys, names, shapes = keys[is_region], names[is_region], features.shapes[is_region]
    is_peopled = np.zeros(len(keys), bool)
    for path in rasters:
        counts = open_people(path)
        on_raster = project_shapes(shapes[~is_peopled], features.crs, counts.crs)
        is_peopled[~is_peopled] = [_has_people(shape, counts) for shape in on_raster]
    if not is_peopled.any():
        files = listing(path.name for path in rasters)
        notes.warn("{} has no people in any region of {}. Replace one of them before a run.", files, features.file)
        return Extent(only=[], left_out=[])
    is_kept = np.isin(keys, keys[is_peopled])
    left_out = sorted(set(np.where(names == "", keys, names)[~is_kept]))
    if left_out:
        notes.warn(
            "WorldPop's raster of the country has no people in {}. Those regions are left out, and the national fuel "
            "use is split among the others.",
            listing(left_out, 20),
        )
    _warn_of_people_outside(shapes[is_kept], features.crs, rasters[-1], notes)
    _remark_on_size(shapes[is_kept], features.crs, names[is_kept], notes)
    return Extent(only=sorted(set(keys[is_kept])) if left_out else [], left_out=left_out)


def _has_people(shape: shapely.Geometry, counts: CountRaster) -> bool:
    """In the box around any of its parts, so that an island smaller than a pixel counts too."""
    whole = Window.of_shape(counts.shape)
    for box in shapely.bounds(shapely.get_parts(shape)):
        if not np.isfinite(box).all():
            continue
        rows, columns = np.array(rowcol(counts.transform, box[[0, 2]], box[[1, 3]], op=float))
        for turn in turns(counts.crs, counts.transform):
            under = Window.around(columns + turn, rows).overlap(whole)
            if under and any(counts.read(block).any() for block in under.blocks(_BLOCK)):
                return True
    return False


def _warn_of_people_outside(shapes: np.ndarray, crs: str, raster: Path, notes: Notes) -> None:
    """WorldPop's raster ends at the country's border, so many people outside mean that a region is lacking."""
    counts = open_people(raster)
    pixel = abs(counts.transform.a)
    outlines = shapely.get_parts(shapely.simplify(project_shapes(shapes, crs, counts.crs), pixel / 2))
    everyone = inside = 0.0
    for block in Window.of_shape(counts.shape).blocks(_BLOCK):
        people = counts.read(block)
        if not people.any():
            continue
        is_inside = np.zeros(people.shape, bool)
        for turn in turns(counts.crs, counts.transform):
            transform = counts.transform @ Affine.translation(block.left - turn, block.top)
            is_inside |= geometry_mask(outlines, people.shape, transform, all_touched=True, invert=True)
        everyone += people.sum(dtype=float)
        inside += people[is_inside].sum(dtype=float)
    if inside < (1 - _MOST_OUTSIDE) * everyone:
        notes.warn(
            "{:.0%} of the people in {} live in none of the regions. If they are the country's, their fuel would be "
            "put in the other regions. Check the boundaries before you publish.",
            1 - inside / everyone,
            raster.name,
        )


def _remark_on_size(shapes: np.ndarray, crs: str, names: np.ndarray, notes: Notes) -> None:
    projected = project_shapes(shapes, crs, centred_equal_area(shapes, crs))
    west, south, east, north = shapely.total_bounds(projected) / 1000
    grid_km2 = (east - west) * (north - south)
    areas_km2 = shapely.area(projected) / 1e6
    land = areas_km2.sum() / grid_km2
    if grid_km2 > _LARGE_KM2 or (grid_km2 > _SPARSE_KM2 and land < _SPARSE_LAND):
        middle = np.average(shapely.get_coordinates(shapely.centroid(projected)), axis=0, weights=areas_km2)
        reach = shapely.hausdorff_distance(shapely.Point(middle), shapely.envelope(projected))
        notes.warn(
            "The regions reach as far as {}, so the grid has {:.0f} million cells, of which {:.0%} are land. "
            "For a quicker run and a closer map, set around or a larger resolution under [grid].",
            names[reach.argmax()],
            grid_km2 / 1000000.0,
            land,
        )
