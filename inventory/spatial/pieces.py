"""Work on a long array in pieces, side by side. It helps where a library releases Python's lock, as shapely does."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import shapely

_POINTS_PER_PIECE = 150_000


def pieces_of(shapes: np.ndarray) -> int:
    """How many are worth making."""
    return int(shapely.get_num_coordinates(shapes).sum()) // _POINTS_PER_PIECE


def in_pieces(function: Callable[[np.ndarray], np.ndarray], items: np.ndarray, pieces: int) -> np.ndarray:
    """What `function(items)` gives, if it treats each item by itself."""
    pieces = min(pieces, len(items))
    if pieces < 2:
        return function(items)
    with ThreadPoolExecutor(min(pieces, os.cpu_count() or 1)) as pool:
        return np.concatenate(list(pool.map(function, np.array_split(items, pieces))))
