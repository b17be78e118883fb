"""A map and its overviews, cut into a GeoTIFF's compressed tiles.

A block compresses the tiles that lie wholly in it. Of a tile that it shares with other blocks, as in the coarser
overviews, it leaves the sums and counts of its own cells, which are added up when the file is written.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from inventory.results.precision import ALL_BITS, STORED, rounded
from inventory.results.spool import Piece, Spool, byte_planes, compress, padded
from inventory.spatial.grid import TILE, Grid, Window

_FIRST_FACTOR = 4  # an overview of half the size would add a quarter to the file, and is hardly quicker to draw


class Place(NamedTuple):
    """Of a tile, in the map itself (`factor` 1) or in an overview."""

    factor: int
    row: int
    column: int

    @property
    def pixels(self) -> Window:
        return Window(self.row, self.row + 1, self.column, self.column + 1).refined(TILE)


class _TilePart(NamedTuple):
    place: Place
    pixels: Window
    totals: Piece  # the sums, then the counts


class _Overview(NamedTuple):
    """The sum and the number of the known cells in each pixel, as bands by rows by columns."""

    factor: int
    pixels: Window
    sums: np.ndarray
    counts: np.ndarray

    def cut_to(self, pixels: Window) -> "_Overview":
        inner = pixels.within(self.pixels)
        return _Overview(self.factor, pixels, self.sums[:, *inner], self.counts[:, *inner])

    def at(self, factor: int) -> "_Overview":
        if factor == self.factor:
            return self
        sums, counts = _halved(self.sums, self.pixels), _halved(self.counts, self.pixels)
        return _Overview(2 * self.factor, self.pixels.coarsened(2), sums, counts).at(factor)


Tiles = dict[tuple[Place, int], Piece]  # by place and band; one with nothing known is left out
KnownTiles = dict[Window, np.ndarray]  # bands by rows by columns


def factors(grid: Grid) -> list[int]:
    """1, 4, 8, ... until the grid fits a tile."""
    found = [1]
    while max(grid.height, grid.width) > found[-1] * TILE:
        found.append(max(2 * found[-1], _FIRST_FACTOR))
    return found


def known_tiles(bands: np.ndarray, block: Window) -> KnownTiles:
    """The block's cells in each tile where it knows any."""
    tiles = {cells: bands[:, *cells.within(block)] for cells in block.blocks(TILE)}
    return {cells: values for cells, values in tiles.items() if not all(np.isnan(band).all() for band in values)}


@dataclass(frozen=True)
class BlockTiles:
    """What one block gives to the file."""

    grid: Grid
    block: Window
    overview_bits: int
    whole: Tiles = field(default_factory=dict)
    parts: list[_TilePart] = field(default_factory=list)

    @classmethod
    def of(cls, known: KnownTiles, block: Window, grid: Grid, overview_bits: int, spool: Spool) -> "BlockTiles":
        tiles = cls(grid, block, overview_bits)
        if not known:
            return tiles
        bands = len(next(iter(known.values())))
        first = block.coarsened(_FIRST_FACTOR)
        level = _Overview(_FIRST_FACTOR, first, *np.zeros((2, bands, *first.shape), STORED))
        for cells, values in known.items():
            fine = _Overview(1, cells, *_totals(values))
            tiles._add(fine, spool, values)
            coarse = fine.at(_FIRST_FACTOR)
            inner = coarse.pixels.within(first)
            level.sums[:, *inner], level.counts[:, *inner] = coarse.sums, coarse.counts
        for factor in factors(grid)[1:]:
            level = level.at(factor)
            for pixels in level.pixels.blocks(TILE):
                tiles._add(level.cut_to(pixels), spool)
        return tiles

    def _add(self, level: _Overview, spool: Spool, means: np.ndarray | None = None) -> None:
        """`level` lies in one tile."""
        place = Place(level.factor, level.pixels.top // TILE, level.pixels.left // TILE)
        cells = place.pixels.refined(place.factor).overlap(self.grid.window)
        if cells and self.block.overlap(cells) == cells:
            values = _means(level.sums, level.counts) if means is None else means
            self.whole.update(_compressed(place, values, self.overview_bits, spool))
        else:
            totals = np.array([level.sums, level.counts], STORED)
            self.parts.append(_TilePart(place, level.pixels, spool.add(totals.tobytes())))


def all_tiles(blocks: list[BlockTiles], bands: int, spool: Spool) -> Tiles:
    """With the shared ones, which go into `spool`."""
    tiles: Tiles = {}
    shared = defaultdict(list)
    for block in blocks:
        tiles |= block.whole
        for part in block.parts:
            shared[part.place].append(part)
    for place, parts in shared.items():
        totals = np.zeros((2, bands, TILE, TILE), STORED)
        for part in parts:
            own = np.frombuffer(part.totals.read(), STORED).reshape(2, bands, *part.pixels.shape)
            totals[..., *part.pixels.within(place.pixels)] += own
        tiles |= _compressed(place, _means(*totals), blocks[0].overview_bits, spool)
    return tiles


def _totals(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    known = ~np.isnan(values)
    sums = values if known.all() else np.where(known, values, 0)
    return sums, known.view(np.uint8)


def _means(sums: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Of the known cells. Unlike a cubic filter, they never go negative beside a spike."""
    with np.errstate(invalid="ignore"):
        return sums / counts


def _halved(values: np.ndarray, pixels: Window) -> np.ndarray:
    """Each band's sums over 2 x 2 pixels."""
    even = pixels.coarsened(2).refined(2)
    if even != pixels:
        inner, values = values, np.zeros((len(values), *even.shape), values.dtype)
        values[:, *pixels.within(even)] = inner
    rows = values[:, ::2] + values[:, 1::2]
    return rows[..., ::2] + rows[..., 1::2]


def _compressed(place: Place, bands: np.ndarray, overview_bits: int, spool: Spool) -> Tiles:
    bits = ALL_BITS if place.factor == 1 else overview_bits
    tiles = {}
    last, content = np.empty(0), b""
    for band, values in enumerate(bands):
        if np.isnan(values).all():
            continue
        whole = padded(rounded(values, bits), (TILE, TILE), fill=np.nan)
        if not np.array_equal(whole.view(np.uint32), last.view(np.uint32)):  # a lone fuel equals the total
            last, content = whole, compress(_predicted(whole).data)
        tiles[place, band] = spool.add(content)
    return tiles


def _predicted(values: np.ndarray) -> np.ndarray:
    """TIFF's predictor for floats: a row's highest bytes, then its next ones, each as a step from the byte before."""
    rows = byte_planes(values)[::-1].transpose(1, 0, 2).ravel()
    steps = np.empty_like(rows)
    np.subtract(rows[1:], rows[:-1], out=steps[1:])
    row_starts = slice(None, None, values[0].nbytes)
    steps[row_starts] = rows[row_starts]
    return steps
