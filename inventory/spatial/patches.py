"""Connected patches of like cells as polygons, found block by block and joined across the blocks' edges."""

from dataclasses import dataclass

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
    outlines = np.empty(len(class_of), object)
    corner = np.array([window.left, window.top])
    for outline, label in shapes(labels, mask=labels > 0) if class_of else ():
        shell, *holes = (np.array(ring) + corner for ring in outline["coordinates"])
        outlines[int(label) - 1] = shapely.Polygon(shell, holes)
    sums = [np.bincount(labels.ravel(), values.ravel(), len(class_of) + 1)[1:] for values in quantities]
    return Patches(outlines, np.array(class_of, int), np.column_stack(sums))


def join_patches(found: list[Patches], windows: list[Window], grid: Grid) -> Patches:
    """One set of patches for the whole grid, in its CRS."""
    outlines, classes = np.concatenate([p.outlines for p in found]), np.concatenate([p.classes for p in found])
    sums = np.concatenate([p.sums for p in found])
    frames = np.repeat([(w.left, w.top, w.right, w.bottom) for w in windows], [len(p.classes) for p in found], axis=0)
    rim = np.flatnonzero((shapely.bounds(outlines) == frames).any(axis=1))
    first, second = rim[shapely.STRtree(outlines[rim]).query(outlines[rim])]
    apart = (first < second) & (classes[first] == classes[second]) & (frames[first] != frames[second]).any(axis=1)
    first, second = first[apart], second[apart]
    meet = shapely.relate_pattern(outlines[first], outlines[second], "****1****")
    links = sparse.coo_array((np.ones(meet.sum()), (first[meet], second[meet])), shape=(len(classes),) * 2)
    count, group = connected_components(links, directed=False)
    _, leader, sizes = np.unique(group, return_index=True, return_counts=True)
    joined = outlines[leader]
    for i in np.flatnonzero(sizes > 1):
        joined[i] = shapely.union_all(outlines[group == i])
    totals = np.zeros((count, sums.shape[1]))
    np.add.at(totals, group, sums)
    placed = shapely.transform(joined, lambda cells: np.column_stack([grid.x(cells[:, 0]), grid.y(cells[:, 1])]))
    return Patches(placed, classes[leader], totals)
