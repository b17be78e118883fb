"""A map and its overviews, cut into a GeoTIFF's compressed tiles.

A block compresses the tiles that lie wholly in it. Of a tile that it shares with other blocks, as in the coarser
overviews, it leaves the sums and counts of its own cells, which are added up when the file is written.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from inventory.results.deflating import byte_planes, compress, padded
from inventory.results.precision import ALL_BITS, STORED, rounded
from inventory.results.spool import Piece, Spool
from inventory.spatial.grid import Grid, Window

TILE = 256  # pixels along a side


class Place(NamedTuple):
    """Of a tile, in the map itself (`factor` 1) or in an overview."""

    factor: int
    row: int
    column: int

    @property
    def pixels(self) -> Window:
        return Window(self.row, self.row + 1, self.column, self.column + 1).refined(TILE)


class _Part(NamedTuple):
    place: Place
    pixels: Window
    totals: Piece


class _Level(NamedTuple):
    """`totals` holds the sums of the known cells in each pixel, then their counts, as bands by rows by columns."""

    factor: int
    pixels: Window
    totals: np.ndarray


Tiles = dict[tuple[Place, int], Piece]  # by place and band; one with nothing known is left out


def factors(grid: Grid) -> list[int]:
    """1, 2, 4, ... until the grid fits a tile."""
    halvings = max(0, math.ceil(math.log2(max(grid.height, grid.width) / TILE)))
    return [2**level for level in range(halvings + 1)]


def known_tiles(bands: np.ndarray, block: Window) -> Iterator[tuple[Window, np.ndarray]]:
    """The block's cells in each tile where it knows any."""
    for cells in block.blocks(TILE):
        values = bands[:, *cells.within(block)]
        if not all(np.isnan(band).all() for band in values):
            yield cells, values


@dataclass(frozen=True)
class BlockTiles:
    """What one block gives to the file."""

    grid: Grid
    block: Window
    overview_bits: int
    whole: Tiles = field(default_factory=dict)
    parts: list[_Part] = field(default_factory=list)

    @classmethod
    def of(cls, bands: np.ndarray, block: Window, grid: Grid, overview_bits: int, spool: Spool) -> "BlockTiles":
        tiles = cls(grid, block, overview_bits)
        halves = block.coarsened(2)
        level = _Level(2, halves, np.zeros((2, len(bands), *halves.shape), STORED))
        for cells, values in known_tiles(bands, block):
            fine = _Level(1, cells, _totals(values))
            tiles._add(fine, spool, values)
            halved = _halved(fine)
            level.totals[..., *halved.pixels.within(halves)] = halved.totals
        for _ in factors(grid)[1:]:
            for pixels in level.pixels.blocks(TILE):
                totals = level.totals[..., *pixels.within(level.pixels)]
                tiles._add(_Level(level.factor, pixels, totals), spool)
            level = _halved(level)
        return tiles

    def _add(self, level: _Level, spool: Spool, means: np.ndarray | None = None) -> None:
        """`level` lies in one tile."""
        place = Place(level.factor, level.pixels.top // TILE, level.pixels.left // TILE)
        cells = place.pixels.refined(place.factor).overlap(self.grid.window)
        if cells and self.block.overlap(cells) == cells:
            values = _means(level.totals) if means is None else means
            self.whole.update(_compressed(place, values, self.overview_bits, spool))
        else:
            self.parts.append(_Part(place, level.pixels, spool.add(level.totals.tobytes())))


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
        tiles |= _compressed(place, _means(totals), blocks[0].overview_bits, spool)
    return tiles


def _totals(values: np.ndarray) -> np.ndarray:
    unknown = np.isnan(values)
    totals = np.empty((2, *values.shape), STORED)
    totals[0] = values
    totals[0][unknown] = 0
    totals[1] = ~unknown
    return totals


def _means(totals: np.ndarray) -> np.ndarray:
    """Of the known cells. Unlike a cubic filter, they never go negative beside a spike."""
    sums, counts = totals
    return np.divide(sums, counts, out=np.full(sums.shape, np.nan, STORED), where=counts > 0)


def _halved(level: _Level) -> _Level:
    """Sums over 2 x 2 pixels."""
    halves = level.pixels.coarsened(2)
    even, totals = halves.refined(2), level.totals
    if even != level.pixels:
        totals = np.zeros((*totals.shape[:2], *even.shape), STORED)
        totals[..., *level.pixels.within(even)] = level.totals
    rows = totals[..., ::2, :] + totals[..., 1::2, :]
    return _Level(2 * level.factor, halves, rows[..., ::2] + rows[..., 1::2])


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
    rows = np.hstack(list(byte_planes(values)[::-1]))
    steps = rows.copy()
    steps[:, 1:] -= rows[:, :-1]
    return steps.ravel()
