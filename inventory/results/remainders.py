"""What rounding took off the first band of each air layer, so that a change is computed from unrounded values."""

from pathlib import Path

import numpy as np

from inventory.results.hdf5 import FILTERS, chunk_shape, write_chunks, writing
from inventory.results.manifest import RunManifest
from inventory.results.stored_maps import StoredMap
from inventory.spatial.grid import Window


def add_remainders(path: Path, manifest: RunManifest, step: int, maps: list[StoredMap]) -> None:
    """The file has an array for each layer, of years by rows by columns."""
    shape = len(manifest.years), *manifest.grid.window.shape
    chunk = chunk_shape(manifest.grid, manifest.block_size)
    with writing(path, new=step == 0) as file:
        for stored in maps:
            variable = file.require_dataset(stored.layer.name, shape, "<i2", chunks=chunk, **FILTERS)
            write_chunks(variable, step, [each for block in stored.blocks.values() for each in block.remainders])


def read_remainders(path: Path, layer: str, step: int, window: Window) -> np.ndarray:
    import h5py

    with path.open("rb") as source, h5py.File(source) as file:
        return file[layer][step, *window.slices]
