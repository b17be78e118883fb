"""Mending the polygons that a file gives."""

from itertools import compress

import numpy as np
import shapely

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import listing, note
from inventory.spatial.date_line import cut_at_date_line, goes_the_long_way
from inventory.spatial.polygons import polygons_only
from inventory.spatial.projection import is_geographic

_SLIVER = 1e-9  # of the smaller shape's area
_NOTHING_LEFT = 1e-6  # of a shape's own area
_LEFT_OF_A_PARENT = 0.05  # of its area, since levels may be drawn with different detail


def areas_only(file: str, shapes: np.ndarray, notes: Notes) -> np.ndarray:
    shapes = np.where(shapely.is_missing(shapes), shapely.Polygon(), shapes)
    areal = polygons_only(shapes)
    lost_parts = shapely.get_num_coordinates(areal) != shapely.get_num_coordinates(shapes)
    stray = np.flatnonzero(lost_parts | shapely.is_empty(areal))
    if stray.size:
        notes.warn("{}: lines, points or empty shapes in feature {} are left out.", file, listing(stray + 1))
    if shapely.is_empty(areal).all():
        raise InputError(
            f'{file} holds no polygons. Give a file of areas. A proxy of lines or points has kind = "weight".'
        )
    return areal


def the_short_way(file: str, shapes: np.ndarray, crs: str, notes: Notes) -> np.ndarray:
    """An edge from 179° to -179° is 2° long, though a GIS draws it round the Earth."""
    result = shapes.copy()
    mended = []
    for i in np.flatnonzero(goes_the_long_way(shapes, crs)):
        cut = cut_at_date_line(shapes[i]) if is_geographic(crs) else None
        if cut is None:
            raise InputError(
                f"{file}, feature {i + 1}: an edge spans more than half the world, so it is unclear which way it goes. "
                "Split the shape where it crosses the edge of the map, or add points along that edge."
            )
        if cut is not shapes[i]:
            result[i] = cut
            mended.append(i + 1)
    if mended:
        notes.warn("{}: edges of feature {} span more than 180°, and are taken the short way.", file, listing(mended))
    return result


def repaired(file: str, shapes: np.ndarray, notes: Notes) -> np.ndarray:
    invalid = np.flatnonzero(~shapely.is_valid(shapes))
    if invalid.size:
        shapes[invalid] = polygons_only(shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False))
        notes.warn("{}: {} invalid shapes were repaired (feature {}).", file, invalid.size, listing(invalid + 1))
    return shapes


def without_overlaps(file: str, names: list[str], shapes: np.ndarray, kept: np.ndarray, notes: Notes) -> np.ndarray:
    """The `kept` shapes. Where two overlap, the smaller keeps the ground, so that nothing is counted twice.

    One that is not kept still takes its ground, as an enclave would, unless the file holds several levels of regions.
    """
    areas = shapely.area(shapes)
    result = shapes.copy()
    found = []
    for share, smaller, larger in _overlaps(shapes, areas):
        result[larger] = shapely.difference(result[larger], shapes[smaller])
        found.append(note("{} covers {:.2g}% of {}", names[larger], 100 * share, names[smaller]))
    left = shapely.area(result) / areas
    if not kept.all() and (left < _LEFT_OF_A_PARENT).any():
        return without_overlaps(file, list(compress(names, kept)), shapes[kept], kept[kept], notes)
    if swallowed := list(compress(names, left <= _NOTHING_LEFT)):
        raise InputError(
            f"{file}: {listing(swallowed)} is wholly overlapped by other regions. "
            "Keep one level of regions, each once: in the file, or with only = [...] under [regions]."
        )
    if found:
        notes.warn("{}: regions overlap, and the smaller one keeps the shared ground: {}.", file, listing(found, 5))
    return polygons_only(result[kept])


def _fit_together(shapes: np.ndarray, areas: np.ndarray) -> bool:
    """A quick proof that none overlap: without the edges that they share, they leave one valid shape of their area."""
    try:
        whole = shapely.coverage_union_all(shapes)
    except shapely.errors.GEOSException:
        return False
    return bool(shapely.is_valid(whole) and np.isclose(whole.area, areas.sum(), rtol=_SLIVER, atol=0))


def _overlaps(shapes: np.ndarray, areas: np.ndarray) -> list[tuple[float, int, int]]:
    """(the covered share of the smaller shape, the smaller, the larger), with the greatest share first."""
    if _fit_together(shapes, areas):
        return []
    rank = np.argsort(np.argsort(areas, kind="stable"))
    pairs = shapely.STRtree(shapes).query(shapes, "intersects")
    pairs = pairs[:, rank[pairs[0]] < rank[pairs[1]]]
    smaller, larger = pairs[:, ~shapely.touches(*shapes[pairs])]  # mere neighbours are slow to intersect
    shares = shapely.area(shapely.intersection(shapes[smaller], shapes[larger])) / areas[smaller]
    by_share = sorted(zip(shares, smaller, larger, strict=True), reverse=True)
    return [(share, small, large) for share, small, large in by_share if share > _SLIVER]
