"""Connected patches of like cells as polygons, found block by block and joined across the blocks' edges.

A whole map does not fit in memory, so each block finds its own patches, and one that crosses blocks is found in pieces.
Only pieces that reach their block's edge can go on beyond it. Two of them are linked if they have the same class and
share a length of the seam between their blocks; a shared corner is not enough. Each connected group of pieces is then
merged into one polygon, and their sums are added. Until then outlines are in whole cells, so that they meet exactly.
"""

from array import array
from dataclasses import dataclass
from itertools import chain

import numpy as np
import shapely
from rasterio.features import shapes
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components

from inventory.spatial.grid import Grid, Window


@dataclass(frozen=True)
class Patches:
    outlines: np.ndarray
    classes: np.ndarray
    sums: np.ndarray  # patches by summed quantities


def find_patches(classes: np.ndarray, quantities: list[np.ndarray], window: Window) -> Patches:
    """Patches of cells that share a side and a class above zero. Outlines are in cell coordinates."""
    labels = np.zeros(window.shape, np.int32)  # patches count from 1
    class_of: list[int] = []
    for kind in range(1, int(classes.max()) + 1):
        found, count = ndimage.label(classes == kind)
        labels += np.where(found > 0, found + len(class_of), 0)
        class_of += [kind] * count
    outlines = _outlines(labels, window)
    sums = [np.bincount(labels.ravel(), values.ravel(), minlength=len(class_of) + 1)[1:] for values in quantities]
    return Patches(outlines, np.array(class_of, int), np.column_stack(sums))


def _outlines(labels: np.ndarray, window: Window) -> np.ndarray:
    """A polygon for each label, in order. On a speckled map most are single cells, which need no tracing."""
    sizes = np.bincount(labels.ravel())
    sizes[0] = 0  # the cells of no patch
    outlines = np.empty(len(sizes), object)
    rows, columns = np.nonzero((sizes == 1)[labels])
    left, top = columns + window.left, rows + window.top
    outlines[labels[rows, columns]] = shapely.box(left, top, left + 1, top + 1, ccw=False)
    is_larger = sizes > 1
    if is_larger.any():
        outlines[is_larger] = _traced(labels, is_larger[labels], window)
    return outlines[1:]


def _traced(labels: np.ndarray, wanted: np.ndarray, window: Window) -> np.ndarray:
    """A polygon for each label in the `wanted` cells, in order. A million rings are built in one call."""
    coordinates = array("d")
    points_per_ring: list[int] = []
    rings_per_polygon = []
    label_of_polygon = []
    for outline, label in shapes(labels, mask=wanted):
        rings = outline["coordinates"]
        coordinates.extend(chain.from_iterable(chain.from_iterable(rings)))
        points_per_ring.extend(map(len, rings))
        rings_per_polygon.append(len(rings))
        label_of_polygon.append(label)
    points = np.reshape(coordinates, (-1, 2)) + [window.left, window.top]
    offsets = np.cumsum([0, *points_per_ring]), np.cumsum([0, *rings_per_polygon])
    polygons = shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets)
    return polygons[np.argsort(label_of_polygon)]


def join_patches(found: list[Patches], windows: list[Window], grid: Grid) -> Patches:
    """One set of patches for the whole grid, in its CRS."""
    pieces = Patches(
        outlines=np.concatenate([patches.outlines for patches in found]),
        classes=np.concatenate([patches.classes for patches in found]),
        sums=np.concatenate([patches.sums for patches in found]),
    )
    block_bounds = [(window.left, window.top, window.right, window.bottom) for window in windows]
    frames = np.repeat(block_bounds, [len(patches.classes) for patches in found], axis=0)  # of each piece's block
    on_rim = np.flatnonzero((shapely.bounds(pieces.outlines) == frames).any(axis=1))
    count, patch_of_piece = connected_components(_links(pieces, frames, on_rim), directed=False)

    _, first_piece, piece_counts = np.unique(patch_of_piece, return_index=True, return_counts=True)
    outlines = pieces.outlines[first_piece]
    for patch in np.flatnonzero(piece_counts > 1):
        members = on_rim[patch_of_piece[on_rim] == patch]
        outlines[patch] = _merged(pieces.outlines[members])
    sums = np.zeros((count, pieces.sums.shape[1]))
    np.add.at(sums, patch_of_piece, pieces.sums)
    placed = shapely.transform(outlines, lambda cells: np.column_stack([grid.x(cells[:, 0]), grid.y(cells[:, 1])]))
    return Patches(placed, pieces.classes[first_piece], sums)


def _links(pieces: Patches, frames: np.ndarray, on_rim: np.ndarray) -> sparse.coo_array:
    """Pieces by pieces, with an entry for each pair that is of one patch."""
    candidates = pieces.outlines[on_rim]
    first, second = on_rim[shapely.STRtree(candidates).query(candidates)]  # their bounds meet
    same_class = pieces.classes[first] == pieces.classes[second]
    other_block = (frames[first] != frames[second]).any(axis=1)
    possible = (first < second) & same_class & other_block
    first, second = first[possible], second[possible]

    seam_starts = np.maximum(frames[first, :2], frames[second, :2])
    seam_ends = np.minimum(frames[first, 2:], frames[second, 2:])
    seams = np.column_stack([seam_starts, seam_ends])
    pairs = zip(pieces.outlines[first], pieces.outlines[second], seams, strict=True)
    meet = np.array([_share_a_side(*pair) for pair in pairs], bool)
    count = len(pieces.classes)
    return sparse.coo_array((np.ones(meet.sum()), (first[meet], second[meet])), shape=(count, count))


def _share_a_side(first: shapely.Polygon, second: shapely.Polygon, seam: np.ndarray) -> bool:
    """Only the parts of their shells on the seam are compared, which is much quicker."""
    strip = seam + [-0.5, -0.5, 0.5, 0.5]
    first_part = shapely.clip_by_rect(first.exterior, *strip)
    second_part = shapely.clip_by_rect(second.exterior, *strip)
    return shapely.intersection(first_part, second_part).length > 0


def _merged(pieces: np.ndarray) -> shapely.Polygon:
    """Holes lie inside their blocks, so only the shells need the costly union."""
    rings, piece_of_ring = shapely.get_rings(pieces, return_index=True)
    is_shell = np.diff(piece_of_ring, prepend=-1) > 0
    union = shapely.union_all(shapely.polygons(rings[is_shell]))
    all_rings = np.append(shapely.get_rings(union), rings[~is_shell])
    return shapely.polygons(all_rings, indices=np.zeros(len(all_rings), int))[0]
