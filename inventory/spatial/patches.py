"""Connected patches of like cells as polygons, found block by block and joined across the blocks' edges."""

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
    labels, class_of = np.zeros(window.shape, np.int32), list[int]()
    for kind in range(1, int(classes.max()) + 1):
        found, count = ndimage.label(classes == kind)
        labels += np.where(found > 0, found + len(class_of), 0)
        class_of += [kind] * count
    outlines = _traced(labels, window) if class_of else np.empty(0, object)
    sums = [np.bincount(labels.ravel(), values.ravel(), len(class_of) + 1)[1:] for values in quantities]
    return Patches(outlines, np.array(class_of, int), np.column_stack(sums))


def _traced(labels: np.ndarray, window: Window) -> np.ndarray:
    """A polygon for each label, in order. A speckled map has a million rings, so they are built in one call."""
    flat, ring_sizes, ring_counts, order = array("d"), list[int](), [], []
    for outline, label in shapes(labels, mask=labels > 0):
        rings = outline["coordinates"]
        flat.extend(chain.from_iterable(chain.from_iterable(rings)))
        ring_sizes += map(len, rings)
        ring_counts.append(len(rings))
        order.append(label)
    points = np.reshape(flat, (-1, 2)) + [window.left, window.top]
    offsets = np.cumsum([0, *ring_sizes]), np.cumsum([0, *ring_counts])
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets)[np.argsort(order)]


def _touch(first: shapely.Polygon, second: shapely.Polygon, seam: np.ndarray) -> bool:
    near = (shapely.clip_by_rect(shape.exterior, *(seam + [-0.5, -0.5, 0.5, 0.5])) for shape in (first, second))
    return shapely.intersection(*near).length > 0


def _merged(pieces: np.ndarray) -> shapely.Polygon:
    """Holes lie inside their blocks, so only the shells need the costly union."""
    rings, piece = shapely.get_rings(pieces, return_index=True)
    is_shell = np.diff(piece, prepend=-1) > 0
    outer = shapely.get_rings(shapely.union_all(shapely.polygons(rings[is_shell])))
    every = np.append(outer, rings[~is_shell])
    return shapely.polygons(every, indices=np.zeros(len(every), int))[0]


def join_patches(found: list[Patches], windows: list[Window], grid: Grid) -> Patches:
    """One set of patches for the whole grid, in its CRS."""
    outlines, classes = np.concatenate([p.outlines for p in found]), np.concatenate([p.classes for p in found])
    sums = np.concatenate([p.sums for p in found])
    frames = np.repeat([(w.left, w.top, w.right, w.bottom) for w in windows], [len(p.classes) for p in found], axis=0)
    rim = np.flatnonzero((shapely.bounds(outlines) == frames).any(axis=1))
    first, second = rim[shapely.STRtree(outlines[rim]).query(outlines[rim])]
    apart = (first < second) & (classes[first] == classes[second]) & (frames[first] != frames[second]).any(axis=1)
    first, second = first[apart], second[apart]
    # Pieces meet on a block's edge, so only their shells' parts on the line between the two blocks are compared.
    seams = np.column_stack(
        [np.maximum(frames[first, :2], frames[second, :2]), np.minimum(frames[first, 2:], frames[second, 2:])]
    )
    meet = np.array(
        [_touch(outlines[a], outlines[b], seam) for a, b, seam in zip(first, second, seams, strict=True)], bool
    )
    links = sparse.coo_array((np.ones(meet.sum()), (first[meet], second[meet])), shape=(len(classes),) * 2)
    count, group = connected_components(links, directed=False)
    _, leader, sizes = np.unique(group, return_index=True, return_counts=True)
    joined = outlines[leader]
    for i in np.flatnonzero(sizes > 1):
        joined[i] = _merged(outlines[rim[group[rim] == i]])
    totals = np.zeros((count, sums.shape[1]))
    np.add.at(totals, group, sums)
    placed = shapely.transform(joined, lambda cells: np.column_stack([grid.x(cells[:, 0]), grid.y(cells[:, 1])]))
    return Patches(placed, classes[leader], totals)
