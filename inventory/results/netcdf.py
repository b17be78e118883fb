"""A run's CF NetCDF file, filled block by block."""

from pathlib import Path
from typing import Any

import numpy as np

from inventory.formats.netcdf_library import open_netcdf
from inventory.model.layers import Layer
from inventory.results.cf import map_variables, position_variables, positions, run_coordinates
from inventory.results.hdf5 import ChunkShape, add_map, new_netcdf, write_chunk, write_chunks, writing
from inventory.results.stored_maps import StoredMap
from inventory.spatial.grid import TILE, Grid, Window


def create_netcdf(
    path: Path, grid: Grid, years: list[int], layers: dict[Layer, ChunkShape], tags: dict[str, str]
) -> None:
    """A file with empty maps, each in chunks of its own shape."""
    with new_netcdf(path, run_coordinates(grid, years, list(layers)), tags) as file:
        for layer, chunk in layers.items():
            for name, described in map_variables(grid, [layer]).items():
                add_map(file, name, described, chunk)
        _add_positions(file, grid)


def _add_positions(file: Any, grid: Grid) -> None:
    variables = position_variables(grid)
    if not variables:
        return
    shape = min(TILE, grid.height), min(TILE, grid.width)
    for name, described in variables.items():
        add_map(file, name, described, shape)
    for chunk in grid.window.blocks(TILE):
        for name, values in positions(grid, chunk).items():
            write_chunk(file[name], (chunk.top, chunk.left), values)


def add_to_netcdf(path: Path, step: int, maps: list[StoredMap]) -> None:
    with writing(path) as file:
        for stored in maps:
            for band, name in enumerate(stored.layer.variables().values()):
                chunks = [chunk for block in stored.blocks.values() for chunk in block.netcdf[band]]
                write_chunks(file[name], step, chunks)


def read_netcdf(path: Path, variables: list[str], step: int, window: Window) -> np.ndarray:
    with open_netcdf(path) as dataset:
        dataset.set_auto_mask(False)
        return np.array([dataset[name][step, *window.slices] for name in variables])
