"""A proxy from a raster, from polygons with a count, or from a census table joined to boundaries."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import listing, note
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.raster_files import is_raster
from inventory.formats.vector_files import dataset_name, is_vector
from inventory.formats.vectors import read_layer
from inventory.formats.xyz import XYZ_SUFFIXES
from inventory.inputs.proxies.census_proxy import Counties, read_census_areas
from inventory.inputs.proxies.choice import ProxyFile
from inventory.inputs.proxies.peopled_areas import (
    PeopledAreas,
    check_counted_once,
    check_figures,
    layer_of_weights,
    read_polygon_areas,
)
from inventory.inputs.proxies.placed_proxy import line_proxy, point_proxy
from inventory.inputs.proxies.raster_proxy import CountRaster, KnownGround, read_people_raster
from inventory.inputs.regions import Regions
from inventory.model.setup import Ground
from inventory.spatial.coverage import Outlines
from inventory.spatial.downscale import Proxy
from inventory.spatial.grid import Window
from inventory.spatial.mesh import windows_under
from inventory.spatial.true_areas import pixel_areas_km2
from inventory.spatial.zones import Zones, cut_zones, shares_inside


def read_proxies(
    files: Iterable[ProxyFile], regions: Regions, ground: Ground, folder: Folder, notes: Notes
) -> dict[str, Proxy]:
    """By key. A file with a fault goes to `notes` and is left out."""
    counties = Counties(ground, regions_in_china=regions.in_china, regions_built_in=regions.built_in)
    proxies = {}
    for file in files:
        with notes.collecting():
            proxy = _read_proxy(file, regions, ground, counties, folder, notes)
            proxies[file.key] = replace(proxy, is_people=file.settings.kind != "weight")
    return proxies


def _read_proxy(
    file: ProxyFile, regions: Regions, ground: Ground, counties: Counties, folder: Folder, notes: Notes
) -> Proxy:
    paths = _files(file.source, folder)
    if all(map(is_raster, paths)) and not _are_weighted_points(file, paths[0]):
        return _raster_proxy(file, paths, ground, notes)
    path = paths[0]
    if len(paths) > 1:
        raise InputError(
            f"proxies.{file.name}: several files must all be tiles of a raster, but they are "
            f"{listing(path.name for path in paths)}. Narrow the pattern, or give one file."
        )
    if file.settings.kind == "weight" and (placed := _placed_proxy(file, path, regions, ground, notes)):
        return placed
    if is_vector(path):
        areas = read_polygon_areas(path, file.settings, ground.grid.crs, notes)
    else:
        areas = read_census_areas(path, file.settings, ground.grid.crs, counties=counties, folder=folder, notes=notes)
    return _zoned_proxy(file, path, areas, ground=ground, folder=folder, notes=notes)


def _files(source: str | list[str], folder: Folder) -> list[Source]:
    patterns = [source] if isinstance(source, str) else source
    return list(dict.fromkeys(path for pattern in patterns for path in folder.files(pattern)))


def _are_weighted_points(file: ProxyFile, path: Source) -> bool:
    """A table of x, y and a weight looks like an XYZ raster, which has no column to name."""
    is_text = isinstance(path, Path) and path.suffix.lower() in XYZ_SUFFIXES
    return is_text and file.settings.kind == "weight" and "amount" in file.settings.named_columns


def _placed_proxy(file: ProxyFile, path: Source, regions: Regions, ground: Ground, notes: Notes) -> Proxy | None:
    """None for polygons."""
    settings = file.settings
    if is_vector(path):
        layer = read_layer(path, settings.layer, settings.encoding, geometry=None)
        table = layer_of_weights(dataset_name(path), layer, settings, notes)
        dimensions = shapely.get_dimensions(layer.shapes[table.positions])
        points, lines, polygons = (np.count_nonzero(dimensions == each) for each in range(3))
        if lines and lines >= polygons:
            return line_proxy(layer, table, settings, ground, notes)
        if polygons or not points:
            return None
    return point_proxy(path, settings, regions, ground, notes)


def _raster_proxy(file: ProxyFile, tiles: list[Source], ground: Ground, notes: Notes) -> Proxy:
    settings = file.settings
    path = tiles[0]
    if settings.where or settings.add or settings.columns:
        raise InputError(f"proxies.{file.name}: {path.name} is no table, so where, add and columns do not apply.")
    if settings.refine or settings.column or settings.boundaries:
        raise InputError(
            f"proxies.{file.name}: {path.name} is a raster, so refine, column and boundaries do not apply. Remove them."
        )
    raster, total = read_people_raster(tiles, settings, ground, notes)
    amount = note("{:,.0f} people", total) if raster.is_people else note("a sum of {:.6g}", total)
    notes.tell(
        'Proxy "{}": {}, read as {}, has {} in the window around the regions.',
        file.name,
        raster.raster.path.name,
        settings.kind,
        amount,
    )
    return Proxy(raster=raster, zones=None, total=total, detail_m=_pixel_m(raster, ground))


def _zoned_proxy(
    file: ProxyFile, path: Source, areas: PeopledAreas, ground: Ground, folder: Folder, notes: Notes
) -> Proxy:
    """Cut the areas at the regions' borders. Within an area, people are even, or follow the raster of `refine`."""
    pieces = cut_zones(areas.shapes, ground.shapes, areas.nested)
    in_regions = np.unique(pieces.zone)
    check_figures(areas.counts[in_regions], areas.place, notes)
    if areas.file:
        check_counted_once(areas, in_regions, file.settings.kind, notes)
    if refine := file.settings.refine:
        raster, _ = read_people_raster(_files(refine.source, folder), refine, ground, notes)
        inside = shares_inside(areas.shapes, pieces, ground.grid, people=raster, known_km2=KnownGround(raster))
        detail_m = _pixel_m(raster, ground)
    else:
        raster = None
        inside = pieces.share_of(areas.shapes)
        detail_m = _median_side_m(areas.shapes, np.nan_to_num(areas.counts) * inside)
    zones = Zones(
        pieces=Outlines(pieces.shapes, ground.grid),
        zone_of_piece=pieces.zone,
        region_of_piece=pieces.region,
        counts=np.nan_to_num(areas.counts) * inside,
    )
    notes.tell(
        'Proxy "{}": {} has {:,.0f} people, {:,.0f} of them in the regions with activity.',
        file.name,
        path.name,
        areas.total,
        zones.counts.sum(),
    )
    return Proxy(raster=raster, zones=zones, total=areas.total, detail_m=detail_m)


def _pixel_m(raster: CountRaster, ground: Ground) -> float:
    """The side of a square as large as a usual pixel halfway down the regions."""
    part = windows_under(ground.grid, ground.domain, raster.crs, raster.transform, raster.shape)[0]
    row = (part.top + part.bottom) // 2
    km2 = pixel_areas_km2(raster.crs, raster.transform, Window(row, row + 1, part.left, part.right))
    return 1000 * float(np.sqrt(np.median(km2)))


def _median_side_m(shapes: np.ndarray, people: np.ndarray) -> float:
    """The side of a square as large as the area that the median person lives in."""
    sides = np.sqrt(shapely.area(shapes))
    order = np.argsort(sides)
    in_smaller = np.cumsum(people[order])
    return float(sides[order][np.searchsorted(in_smaller, in_smaller[-1] / 2)])


def forget_pixels(proxies: Iterable[Proxy]) -> None:
    """Once they are weighed, the rasters need not stay in memory."""
    for proxy in proxies:
        if isinstance(proxy.raster, CountRaster):
            proxy.raster.forget()
