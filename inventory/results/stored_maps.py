"""A map waiting in compressed blocks on disk, with the statistics and the preview that its writers need."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from inventory.model.layers import Layer
from inventory.results.hdf5 import Chunk, ChunkShape, store_chunks
from inventory.results.layout import tile_file
from inventory.results.precision import ALL_BITS, COARSE_BITS, rounded_bands
from inventory.results.pyramid import BlockTiles, known_tiles
from inventory.results.report_tiles import ReportTile, store_tile
from inventory.results.spool import new_spool
from inventory.results.stage import Stage
from inventory.spatial.grid import Grid, Window
from inventory.spatial.resample import coarse_sums

_PREVIEW_PIXELS = 1400


def preview_factor(grid: Grid) -> int:
    return math.ceil(max(grid.height, grid.width) / _PREVIEW_PIXELS)


def preview_piece(values: np.ndarray, block: Window, grid: Grid) -> np.ndarray:
    """Sums and counts of a block's known values, in the preview's pixels."""
    known = ~np.isnan(values)
    factor = preview_factor(grid)
    sums = coarse_sums(np.where(known, values, 0), block, factor)
    counts = coarse_sums(known, block, factor)
    return np.array([sums, counts])


def join_preview(pieces: dict[Window, np.ndarray], grid: Grid) -> np.ndarray:
    factor = preview_factor(grid)
    totals = np.zeros((2, *grid.window.coarsened(factor).shape))
    for block, piece in pieces.items():
        totals[:, *block.coarsened(factor).slices] += piece
    sums, counts = totals
    return (sums / np.where(counts > 0, counts, np.nan)).astype(np.float32)


class BandSummary(NamedTuple):
    """Of the known values of one band, in a form that adds up across blocks."""

    cells: float
    total: float
    squares: float
    minimum: float
    maximum: float

    @classmethod
    def of(cls, band: np.ndarray) -> "BandSummary":
        unknown = np.isnan(band)
        known = (band[~unknown] if unknown.any() else band).astype(float).ravel()
        return cls(
            cells=known.size,
            total=known.sum(),
            squares=np.einsum("i,i", known, known),
            minimum=known.min(initial=np.inf),
            maximum=known.max(initial=-np.inf),
        )

    @classmethod
    def joined(cls, parts: list["BandSummary"]) -> "BandSummary":
        return cls(
            cells=sum(part.cells for part in parts),
            total=sum(part.total for part in parts),
            squares=sum(part.squares for part in parts),
            minimum=min((part.minimum for part in parts), default=np.inf),
            maximum=max((part.maximum for part in parts), default=-np.inf),
        )

    @property
    def mean(self) -> float:
        return self.total / self.cells

    @property
    def deviation(self) -> float:
        return max(self.squares / self.cells - self.mean**2, 0) ** 0.5


@dataclass(frozen=True)
class StoredBlock:
    path: Path  # which holds all its pieces
    summaries: list[BandSummary]
    preview: np.ndarray
    geotiff: BlockTiles | None
    netcdf: list[list[Chunk]]  # by band
    tile: ReportTile | None  # for the report, unless it would show nothing


@dataclass(frozen=True, kw_only=True)
class Storing:
    """How a worker stores a layer's blocks, and for which files."""

    layer: Layer
    grid: Grid
    scratch: Path
    is_rounded: bool = False
    as_air: bool = False  # rounded as the air is; a change of the air is too
    chunk: ChunkShape = (0, 0, 0)  # in the NetCDF file
    for_geotiff: bool = False
    for_netcdf: bool = False
    for_report: bool = False

    def as_stored(self, exact: np.ndarray) -> np.ndarray:
        return rounded_bands(exact, self.layer, self.as_air) if self.is_rounded else exact

    def store(self, exact: np.ndarray, block: Window) -> StoredBlock:
        """`exact` is bands by rows by columns."""
        bands = self.as_stored(exact)
        known = known_tiles(bands, block)
        summaries = [
            BandSummary.joined([BandSummary.of(values[band]) for values in known.values()])
            for band in range(len(bands))
        ]
        geotiff, netcdf = None, []
        with new_spool(self.scratch) as spool:
            if self.for_geotiff:
                overview_bits = COARSE_BITS if self.is_rounded else ALL_BITS
                geotiff = BlockTiles.of(known, block, self.grid, overview_bits, spool)
            if self.for_netcdf:
                netcdf = [store_chunks(values, block, self.chunk, spool) for values in bands]
        is_shown = self.for_report and summaries[0].cells > 0
        return StoredBlock(
            path=spool.path,
            summaries=summaries,
            preview=preview_piece(exact[0], block, self.grid),
            geotiff=geotiff,
            netcdf=netcdf,
            tile=store_tile(self.scratch, self.layer, exact) if is_shown else None,
        )


@dataclass(frozen=True)
class Picture:
    """Band 1 of a map at the size of a page. `label` is its year or its pair of years."""

    layer: Layer
    label: str
    values: np.ndarray
    stamps: dict[Window, int] = field(default_factory=dict)  # of the blocks that have a tile


@dataclass(frozen=True)
class StoredMap:
    layer: Layer
    label: str
    grid: Grid
    blocks: dict[Window, StoredBlock]

    @property
    def scratch(self) -> Path:
        return next(iter(self.blocks.values())).path.parent

    def summary(self, band: int) -> BandSummary:
        """`band` is counted from 0."""
        return BandSummary.joined([block.summaries[band] for block in self.blocks.values()])

    def picture(self) -> Picture:
        pieces = {window: block.preview for window, block in self.blocks.items()}
        stamps = {window: block.tile.stamp for window, block in self.blocks.items() if block.tile}
        return Picture(self.layer, self.label, join_preview(pieces, self.grid), stamps)

    def keep_tiles(self, stage: Stage) -> None:
        for window, block in self.blocks.items():
            if block.tile:
                block.tile.path.replace(stage.path(tile_file(self.layer, self.label, window.top, window.left)))

    def discard(self) -> None:
        for block in self.blocks.values():
            block.path.unlink()
