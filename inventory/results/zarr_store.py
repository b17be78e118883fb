"""A Zarr store with a chunk for each block, so that workers write in parallel without locks."""

import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from inventory.core.errors import InputError
from inventory.core.resources import INSTALL_HINT
from inventory.model.layers import Layer
from inventory.results.cf import CONVENTIONS, map_variables, position_variables, positions, run_coordinates
from inventory.spatial.grid import Grid, Window


def require_zarr() -> None:
    if not find_spec("zarr"):
        raise InputError(f"Zarr output and --scheduler need the cluster extra. {INSTALL_HINT.format(extra='cluster')}")


def create_zarr(
    path: Path, grid: Grid, years: list[int], layers: list[Layer], tags: dict[str, str], block_size: int
) -> None:
    import zarr

    # Format 2 is the one that GDAL and older xarray read too.
    group = zarr.open_group(path, mode="w", zarr_format=2, attributes={"Conventions": CONVENTIONS, **tags})
    coordinates = run_coordinates(grid, years, layers)
    for name, (dimensions, values, attributes) in coordinates.items():
        array = group.create_array(
            name,
            shape=values.shape,
            dtype=values.dtype,
            fill_value=None,
            attributes=attributes | {"_ARRAY_DIMENSIONS": dimensions},
        )
        array[...] = values
    chunk = min(block_size, grid.height), min(block_size, grid.width)
    maps = {}
    for name, described in (map_variables(grid, layers) | position_variables(grid)).items():
        maps[name] = group.create_array(
            name,
            shape=tuple(len(coordinates[dimension].values) for dimension in described.dimensions),
            chunks=described.chunks(chunk),
            dtype="f4",
            fill_value=np.nan,
            attributes=described.attributes | {"_ARRAY_DIMENSIONS": described.dimensions},
        )
    if position_variables(grid):
        for block in grid.window.blocks(block_size):
            for name, values in positions(grid, block).items():
                maps[name][block.slices] = values
    with warnings.catch_warnings(action="ignore"):
        zarr.consolidate_metadata(path)


def add_to_zarr(path: Path, step: int, layer: Layer, block: Window, bands: np.ndarray) -> None:
    import zarr

    for name, values in zip(layer.variables().values(), bands, strict=True):
        zarr.open_array(path / name, mode="r+", zarr_format=2)[step, *block.slices] = values


def read_zarr(path: Path, variables: list[str], step: int, window: Window) -> np.ndarray:
    import zarr

    return np.array([zarr.open_array(path / name, mode="r", zarr_format=2)[step, *window.slices] for name in variables])
