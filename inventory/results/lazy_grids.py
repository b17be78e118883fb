"""Maps as xarray objects, put together from blocks: at once, or when they are asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

import dask
import dask.array as da
import numpy as np
import rioxarray  # noqa: F401 (adds .rio)
import xarray as xr

from inventory.model.execution import Boxed, Runner
from inventory.model.layers import Layer
from inventory.results.cf import GRID_MAPPING, space_coordinates
from inventory.results.manifest import RunManifest
from inventory.spatial.grid import Grid, Window

BlockReader = Callable[[Window], np.ndarray]  # bands by rows by columns


def lazy_grids(manifest: RunManifest, read: Callable[[Layer, int, Window], np.ndarray], dtype: type) -> xr.Dataset:
    """`read` gives all of a layer's bands, for a year and a block."""
    mosaic = BlockMosaic(manifest.grid, manifest.blocks, manifest.block_size)
    variables = {}
    for layer in manifest.layers:
        by_year = [mosaic.lazy(partial(read, layer, year), len(layer.bands), dtype) for year in manifest.years]
        for number, (band, name) in enumerate(layer.variables().items()):
            values = da.stack([bands[number] for bands in by_year])
            variables[name] = map_variable(("year",), values, layer.attributes(band))
    return xr.Dataset(variables, {"year": manifest.years} | grid_coordinates(manifest.grid), manifest.file_tags())


def map_variable(leading: tuple[Any, ...], values: Any, attributes: dict[str, Any]) -> xr.Variable:
    """`leading` are the dimensions before y and x."""
    return xr.Variable((*leading, "y", "x"), values, attributes, encoding={"grid_mapping": GRID_MAPPING})


def grid_coordinates(grid: Grid) -> dict[str, Any]:
    return {name: tuple(variable) for name, variable in space_coordinates(grid).items()}


@dataclass(frozen=True)
class BlockMosaic:
    """Each block lies in one square of `size`. Cells in no block are NaN."""

    grid: Grid
    blocks: list[Window]
    size: int

    def computed(self, read: BlockReader, bands: int, runner: Runner) -> np.ndarray:
        values = np.full((bands, *self.grid.window.shape), np.nan)

        def fill(block: Window) -> None:
            values[:, *block.slices] = read(block)

        runner.map("Maps", fill, self.blocks)
        return values

    def lazy(self, read: BlockReader, bands: int, dtype: type = float) -> list[da.Array]:
        """A block's bands are read together, once."""
        whole = self.grid.window
        rows = [list(row) for _, row in groupby(whole.blocks(self.size), key=lambda square: square.top)]
        by_square = {block.coarsened(self.size).refined(self.size).overlap(whole): block for block in self.blocks}
        reads = {block: dask.delayed(Boxed(read))(block) for block in self.blocks}

        def piece(band: int, square: Window) -> da.Array:
            block = by_square.get(square)
            if block is None:
                return da.full(square.shape, np.nan, dtype=dtype, chunks=-1)
            values = dask.delayed(Boxed(partial(_in_square, band, block, square)))(reads[block])
            return da.from_delayed(values, square.shape, dtype)

        return [da.block([[piece(band, square) for square in row] for row in rows]) for band in range(bands)]


def _in_square(band: int, block: Window, square: Window, bands: np.ndarray) -> np.ndarray:
    """A block may have lost its empty margins."""
    if block == square:
        return bands[band]
    values = np.full(square.shape, np.nan, bands.dtype)
    values[block.within(square)] = bands[band]
    return values
