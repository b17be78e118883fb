"""A block cut into the compressed chunks of an HDF5 file."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from inventory.results.deflating import padded
from inventory.results.hdf5 import filtered
from inventory.results.spool import Piece, Spool
from inventory.spatial.grid import TILE, Grid, Window

_SMALLEST_SIDE = 64  # cells
_MOST_REPEATED_CELLS = 4096  # in a chunk; the quick deflate misses repeats that lie farther apart

ChunkShape = tuple[int, int, int]  # years, rows and columns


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
