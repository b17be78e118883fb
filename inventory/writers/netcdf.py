"""CF NetCDF files, filled block by block."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import numpy as np

from inventory.layers import Layer
from inventory.spatial.grid import Grid
from inventory.writers.cf import CONVENTIONS, MAP_ATTRIBUTES, MAP_DIMENSIONS, Variable, run_coordinates
from inventory.writers.maps import StoredMap

_CHUNK = 256


@contextmanager
def _opened(path: Path, mode: Literal["w", "a"]) -> Iterator[Any]:
    import netCDF4

    try:
        with netCDF4.Dataset(path, mode, format="NETCDF4_CLASSIC") as dataset:
            dataset.set_auto_maskandscale(False)
            yield dataset
    except RuntimeError as error:
        raise OSError(str(error)) from None


@contextmanager
def new_netcdf(path: Path, coordinates: dict[str, Variable], tags: dict[str, str]) -> Iterator[Any]:
    with _opened(path, "w") as dataset:
        dataset.setncatts({"Conventions": CONVENTIONS, "history": f"Written by {tags['source']}"} | tags)
        for name, variable in coordinates.items():
            for dimension, size in zip(variable.dimensions, variable.values.shape, strict=True):
                if dimension not in dataset.dimensions:
                    dataset.createDimension(dimension, size)
            created = dataset.createVariable(name, variable.values.dtype, variable.dimensions)
            created.setncatts(variable.attributes)
            created[...] = variable.values
        yield dataset


def create_netcdf(path: Path, grid: Grid, years: list[int], layers: list[Layer], tags: dict[str, str]) -> None:
    chunks = (1, min(_CHUNK, grid.height), min(_CHUNK, grid.width))
    with new_netcdf(path, run_coordinates(grid, years), tags) as dataset:
        for layer in layers:
            for band, name in layer.variables().items():
                variable = dataset.createVariable(
                    name, "f4", MAP_DIMENSIONS, compression="zlib", complevel=1, chunksizes=chunks, fill_value=np.nan
                )
                variable.setncatts(layer.attributes(band) | MAP_ATTRIBUTES)


def add_to_netcdf(path: Path, step: int, maps: list[StoredMap]) -> None:
    """Chunks with nothing known are never written, and read back as nodata."""
    with _opened(path, "a") as dataset:
        for stored in maps:
            variables = [dataset[name] for name in stored.layer.variables().values()]
            for variable in variables:
                variable.set_var_chunk_cache(size=4_000_000)
            for block in stored.blocks:
                for variable, values in zip(variables, stored.read(block), strict=True):
                    for chunk in block.blocks(_CHUNK):
                        if not np.isnan(part := values[chunk.within(block)]).all():
                            variable[step, *chunk.slices] = part
