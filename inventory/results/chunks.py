"""A block cut into the compressed chunks of an HDF5 file."""

from typing import Any, NamedTuple

import numpy as np

from inventory.results.deflating import padded
from inventory.results.hdf5 import filtered
from inventory.results.spool import Piece, Spool
from inventory.spatial.grid import Grid, Window

_SMALLEST_SIDE, _LARGEST_SIDE = 64, 256  # cells


class Chunk(NamedTuple):
    top: int
    left: int
    piece: Piece


def chunk_shape(grid: Grid, block_size: int) -> tuple[int, int]:
    """Such that a chunk never straddles two blocks."""
    divisors = [side for side in range(_SMALLEST_SIDE, _LARGEST_SIDE + 1) if block_size % side == 0]
    side = max(divisors, default=block_size)
    return min(side, grid.height), min(side, grid.width)


def store_chunks(values: np.ndarray, block: Window, shape: tuple[int, int], spool: Spool) -> list[Chunk]:
    """A chunk that holds only the fill value is left out, and reads back as that: NaN, or 0 among whole numbers."""
    are_floats = values.dtype.kind == "f"
    chunks = []
    for cells in block.blocks(max(shape)):
        part = values[cells.within(block)]
        is_empty = np.isnan(part).all() if are_floats else not part.any()
        if not is_empty:
            whole = padded(part, shape, fill=np.nan if are_floats else 0)
            chunks.append(Chunk(cells.top, cells.left, spool.add(filtered(whole))))
    return chunks


def write_chunks(variable: Any, step: int, chunks: list[Chunk]) -> None:
    for top, left, piece in chunks:
        variable.id.write_direct_chunk((step, top, left), piece.read())
