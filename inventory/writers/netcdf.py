"""CF NetCDF files, filled block by block."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from inventory.errors import RunError
from inventory.layers import Layer
from inventory.spatial.grid import Grid
from inventory.writers.cf import CONVENTIONS, MAP_ATTRIBUTES, MAP_DIMENSIONS, Variable, run_coordinates
from inventory.writers.maps import STORED, StoredMap

_LARGEST_CHUNK = 256


@contextmanager
def new_netcdf(path: Path, coordinates: dict[str, Variable], tags: dict[str, str]) -> Iterator[Any]:
    import netCDF4

    try:
        with netCDF4.Dataset(path, "w", format="NETCDF4_CLASSIC") as dataset:
            dataset.setncatts({"Conventions": CONVENTIONS, "history": f"Written by {tags['source']}"} | tags)
            for name, variable in coordinates.items():
                for dimension, size in zip(variable.dimensions, variable.values.shape, strict=True):
                    if dimension not in dataset.dimensions:
                        dataset.createDimension(dimension, size)
                created = dataset.createVariable(name, variable.values.dtype, variable.dimensions)
                created.setncatts(variable.attributes)
                created[...] = variable.values
            yield dataset
    except RuntimeError as error:
        if isinstance(error, RunError):
            raise
        raise OSError(str(error)) from None


def create_netcdf(
    path: Path, grid: Grid, years: list[int], layers: list[Layer], tags: dict[str, str], block_size: int
) -> None:
    """An empty file whose chunks never straddle two blocks."""
    side = next((n for n in range(_LARGEST_CHUNK, 63, -1) if block_size % n == 0), block_size)
    storage = {"compression": "zlib", "shuffle": True, "chunksizes": (1, min(side, grid.height), min(side, grid.width))}
    with new_netcdf(path, run_coordinates(grid, years), tags) as dataset:
        for layer in layers:
            for band, name in layer.variables().items():
                variable = dataset.createVariable(name, STORED, MAP_DIMENSIONS, fill_value=np.nan, **storage)
                variable.setncatts(layer.attributes(band) | MAP_ATTRIBUTES)


def add_to_netcdf(path: Path, step: int, maps: list[StoredMap]) -> None:
    """Chunks are deflated here by ISA-L, some eight times faster than by the NetCDF library.

    A chunk with nothing known is never written, and reads back as nodata.
    """
    import h5py
    from isal import isal_zlib

    try:
        with h5py.File(path, "r+") as file:
            for stored in maps:
                variables = [file[name] for name in stored.layer.variables().values()]
                whole = np.empty(variables[0].chunks[1:], STORED)
                for block in stored.blocks:
                    for variable, values in zip(variables, stored.read(block), strict=True):
                        for chunk in block.blocks(max(whole.shape)):
                            if not np.isnan(part := values[chunk.within(block)]).all():
                                whole[:] = np.nan
                                whole[: part.shape[0], : part.shape[1]] = part
                                shuffled = whole.view(np.uint8).reshape(-1, STORED.itemsize).T.tobytes()
                                variable.id.write_direct_chunk(
                                    (step, chunk.top, chunk.left), isal_zlib.compress(shuffled, 1)
                                )
    except RuntimeError as error:
        raise OSError(str(error)) from None
