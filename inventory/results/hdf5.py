"""NetCDF-4 files of the classic model, written as the HDF5 files that they are.

The NetCDF library fails on Windows in a folder whose name is not ASCII, and a file that it builds in memory can never
be edited again. h5py has neither fault. NetCDF asks little of it: objects and attributes kept in the order of their
creation, a dimension scale for each dimension, and text of fixed length.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from inventory.results.cf import CONVENTIONS, CfVariable, MapVariable
from inventory.results.precision import STORED
from inventory.results.spool import LEVEL, Piece, Spool, byte_planes, compress_planes, padded
from inventory.spatial.grid import TILE, Grid, Window

FILTERS = {"shuffle": True, "compression": "gzip", "compression_opts": LEVEL}  # as `filtered` applies them
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable.{size:10}"  # the format's own words
_SMALLEST_SIDE = 64  # cells
_MOST_REPEATED_CELLS = 4096  # in a chunk; the quick deflate misses repeats that lie farther apart

ChunkShape = tuple[int, int, int]  # years, rows and columns


class _QuietFile(io.FileIO):
    """Keeps a full disk from HDF5, which crashes the program at its exit if it once failed to close a file."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        try:
            while rest:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return len(data)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = error
            return 0


@contextmanager
def writing(path: Path, new: bool = False) -> Iterator[Any]:
    import h5py

    with _QuietFile(path, "w+" if new else "r+") as target:
        try:
            with h5py.File(target, "w" if new else "r+", track_order=True) as file:
                yield file
        finally:
            if target.failure:
                raise target.failure


@contextmanager
def new_netcdf(path: Path, coordinates: dict[str, CfVariable], tags: dict[str, str]) -> Iterator[Any]:
    with writing(path, new=True) as file:
        file.attrs["_nc3_strict"] = np.int32(1)
        _set_attributes(file, {"Conventions": CONVENTIONS, "history": f"Written by {tags['source']}"} | tags)
        for name, (dimensions, values, attributes) in coordinates.items():
            variable = file.create_dataset(name, data=values, track_order=True)
            if dimensions == (name,):
                variable.make_scale(name)
            _set_attributes(variable, attributes)
        for name, (dimensions, _, _) in coordinates.items():
            if dimensions != (name,):
                _attach(file[name], dimensions)
        yield file


def add_map(file: Any, name: str, described: MapVariable, chunk: tuple[int, ...], has_nodata: bool = True) -> Any:
    """An empty variable whose last dimensions are stored in chunks of this shape."""
    dimensions = described.dimensions
    variable = file.create_dataset(
        name,
        shape=[len(file[dimension]) for dimension in dimensions],
        dtype=STORED,
        chunks=described.chunks(chunk),
        fillvalue=np.nan if has_nodata else None,
        track_order=True,
        **FILTERS,
    )
    if has_nodata:
        _set_attributes(variable, {"_FillValue": STORED.type(np.nan)})
    _set_attributes(variable, described.attributes)
    _attach(variable, dimensions)
    return variable


def filtered(chunk: np.ndarray) -> bytes:
    return compress_planes(byte_planes(chunk))


def write_chunk(variable: Any, corner: tuple[int, ...], values: np.ndarray) -> None:
    """`values` may be smaller than the chunk, at the map's edge."""
    whole = padded(values.astype(STORED), variable.chunks[-2:], fill=np.nan)
    variable.id.write_direct_chunk(corner, filtered(whole))


def _attach(variable: Any, dimensions: tuple[str, ...]) -> None:
    file = variable.file
    for axis, name, size in zip(variable.dims, dimensions, variable.shape, strict=True):
        if name not in file:
            bare = file.create_dataset(name, (size,), "f4", track_order=True)
            bare.make_scale(_BARE_DIMENSION.format(size=size))
        axis.attach_scale(file[name])


def _set_attributes(owner: Any, attributes: dict[str, Any]) -> None:
    for name, value in attributes.items():
        owner.attrs[name] = np.bytes_(value.encode()) if isinstance(value, str) else np.atleast_1d(value)


class Chunk(NamedTuple):
    top: int
    left: int
    piece: Piece


def chunk_shape(grid: Grid, block_size: int, like_years: int = 1) -> ChunkShape:
    """Such that a chunk never straddles two blocks.

    Years with the same map share a chunk, which then takes hardly more room than one of them.
    """
    side = _largest_divisor(block_size, range(_SMALLEST_SIDE, TILE + 1))
    rows, columns = min(side, grid.height), min(side, grid.width)
    if like_years > 1:
        rows = _largest_divisor(rows, range(1, _MOST_REPEATED_CELLS // columns + 1))
    return like_years, rows, columns


def _largest_divisor(number: int, among: range) -> int:
    return max((divisor for divisor in among if number % divisor == 0), default=number)


def store_chunks(values: np.ndarray, block: Window, shape: ChunkShape, spool: Spool) -> list[Chunk]:
    """A chunk that holds only the fill value is left out, and reads back as that: NaN, or 0 among whole numbers."""
    _, rows, columns = shape
    are_floats = values.dtype.kind == "f"
    height, width = block.shape
    chunks = []
    for top, left in product(range(0, height, rows), range(0, width, columns)):
        part = values[top : top + rows, left : left + columns]
        is_empty = np.isnan(part).all() if are_floats else not part.any()
        if not is_empty:
            whole = padded(part, (rows, columns), fill=np.nan if are_floats else 0)
            content = filtered(np.broadcast_to(whole, shape))
            chunks.append(Chunk(block.top + top, block.left + left, spool.add(content)))
    return chunks


def write_chunks(variable: Any, step: int, chunks: list[Chunk]) -> None:
    for top, left, piece in chunks:
        variable.id.write_direct_chunk((step, top, left), piece.read())
