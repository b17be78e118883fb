"""Several rasters that lie side by side on one lattice, read as one."""

from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
from affine import Affine
from pyproj import CRS

from inventory.core.errors import InputError
from inventory.formats.rasters import Raster
from inventory.spatial.grid import Window

_MISALIGNMENT = 0.05  # of a pixel
_MOST_CONFLICTS = 0.5  # of the shared pixels that either tile has something in
_BLOCK = 2048


class Tile(NamedTuple):
    raster: Raster
    steps: tuple[int, ...]  # its own, for each step of the mosaic
    window: Window  # in the mosaic

    def read(self, part: Window, steps: list[int]) -> np.ndarray:
        rows, columns = part.within(self.window)
        own = Window(rows.start, rows.stop, columns.start, columns.stop)
        return self.raster.read(own, [self.steps[step] for step in steps])


@dataclass(frozen=True)
class Mosaic(Raster):
    """Where tiles overlap, the larger value counts, since a tile may be padded with zeros."""

    tiles: tuple[Tile, ...] = ()

    def _stored(self, window: Window, steps: list[int]) -> np.ndarray:
        values = np.full((len(steps), *window.shape), np.nan, np.float32)
        for tile in self.tiles:
            if part := tile.window.overlap(window):
                rows, columns = part.within(window)
                own = tile.read(part, steps)
                values = values.astype(np.result_type(values, own), copy=False)
                values[:, rows, columns] = np.fmax(values[:, rows, columns], own)
        return values


def window_on(lattice: Affine, raster: Raster) -> Window | None:
    """Where the raster lies on it; None if their pixels differ in size or in their edges."""
    height, width = raster.shape
    to_lattice = ~lattice @ raster.transform
    corners = np.array([to_lattice @ (0, 0), to_lattice @ (width, height)])
    left, top = np.round(corners[0]).astype(int).tolist()
    if np.abs(corners - [[left, top], [left + width, top + height]]).max() > _MISALIGNMENT:
        return None
    return Window(top, top + height, left, left + width)


def joined(rasters: list[Raster], name: Path) -> Raster:
    """`name` is what messages call them together."""
    first = rasters[0]
    if len(rasters) == 1:
        return first
    windows = [_window_beside(first, raster) for raster in rasters]
    hull = reduce(Window.hull, windows)
    transform = first.transform @ Affine.translation(hull.left, hull.top)
    tiles = []
    for raster, window in zip(rasters, windows, strict=True):
        rows, columns = window.within(hull)
        tiles.append(
            Tile(raster, tuple(range(first.steps)), Window(rows.start, rows.stop, columns.start, columns.stop))
        )
    return mosaic(name, first.crs, transform, hull.shape, tiles)


def _window_beside(first: Raster, raster: Raster) -> Window:
    window = window_on(first.transform, raster)
    if (
        window is None
        or raster.steps != first.steps
        or not CRS(first.crs).equals(CRS(raster.crs), ignore_axis_order=True)
    ):
        raise InputError(
            f"{raster.path.name} is no tile beside {first.path.name}: their CRS, bands, pixel size or pixel edges "
            "differ. Give tiles of one product."
        )
    return window


def mosaic(name: Path, crs: str, transform: Affine, shape: tuple[int, int], tiles: list[Tile]) -> Mosaic:
    for one, other in combinations(tiles, 2):
        _refuse_conflict(one, other)
    return Mosaic(
        path=name,
        crs=crs,
        transform=transform,
        shape=shape,
        steps=len(tiles[0].steps),
        unit=tiles[0].raster.unit,
        nodata=None,
        tiles=tuple(tiles),
    )


def _refuse_conflict(one: Tile, other: Tile) -> None:
    """A pattern may catch two years of one place, or its men and its women."""
    shared = one.window.overlap(other.window)
    conflicts = filled = 0
    for block in shared.blocks(_BLOCK) if shared else ():
        first, second = one.read(block, [0]), other.read(block, [0])
        filled += ((first > 0) | (second > 0)).sum()
        conflicts += ((first > 0) & (second > 0) & ~np.isclose(first, second, rtol=1e-4)).sum()
    if conflicts > _MOST_CONFLICTS * filled:
        raise InputError(
            f"{one.raster.path.name} and {other.raster.path.name} cover the same ground with different values, so "
            "they are not tiles. Give one file for each place."
        )
