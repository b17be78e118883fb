"""A run's maps as an xarray Dataset, of which nothing is computed or read until it is asked for."""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import Any

import dask
import dask.array as da
import numpy as np
import rioxarray  # noqa: F401 (adds .rio)
import xarray as xr

from inventory.model.execution import Boxed
from inventory.model.layers import Layer
from inventory.results.cf import GRID_MAPPING, space_coordinates
from inventory.results.manifest import RunManifest
from inventory.spatial.grid import Window

Reader = Callable[[Layer, int, Window], np.ndarray]  # all of a layer's bands, for a year and a block


def lazy_grids(manifest: RunManifest, read: Reader, dtype: type) -> xr.Dataset:
    whole, size = manifest.grid.window, manifest.block_size
    rows = [list(row) for _, row in groupby(whole.blocks(size), key=lambda square: square.top)]
    by_square = {block.coarsened(size).refined(size).overlap(whole) or block: block for block in manifest.blocks}
    variables = {}
    for layer in manifest.layers:
        # A block's bands are read together, once.
        by_year = [
            {block: dask.delayed(Boxed(partial(read, layer, year)))(block) for block in manifest.blocks}
            for year in manifest.years
        ]
        for number, (band, name) in enumerate(layer.variables().items()):
            variables[name] = xr.Variable(
                dims=("year", "y", "x"),
                data=da.stack([_band(reads, number, rows, by_square, dtype) for reads in by_year]),
                attrs=layer.attributes(band),
                encoding={"grid_mapping": GRID_MAPPING},
            )
    coordinates: dict[str, Any] = {"year": manifest.years}
    coordinates |= {name: tuple(variable) for name, variable in space_coordinates(manifest.grid).items()}
    return xr.Dataset(variables, coordinates, manifest.file_tags())


def _band(
    reads: dict[Window, Any], number: int, rows: list[list[Window]], by_square: dict[Window, Window], dtype: type
) -> da.Array:
    def piece(square: Window) -> da.Array:
        block = by_square.get(square)
        if block is None:
            return da.full(square.shape, np.nan, dtype=dtype, chunks=-1)
        values = dask.delayed(Boxed(partial(_in_square, number, block, square)))(reads[block])
        return da.from_delayed(values, square.shape, dtype)

    return da.block([[piece(square) for square in row] for row in rows])


def _in_square(band: int, block: Window, square: Window, bands: np.ndarray) -> np.ndarray:
    """A block may have lost its empty margins."""
    if block == square:
        return bands[band]
    values = np.full(square.shape, np.nan, bands.dtype)
    values[block.within(square)] = bands[band]
    return values
