"""Work on a long array in pieces, side by side. It helps where a library releases Python's lock, as shapely does."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np


def in_pieces(function: Callable[[np.ndarray], np.ndarray], items: np.ndarray, pieces: int) -> np.ndarray:
    """What `function(items)` gives, if it treats each item by itself."""
    pieces = min(pieces, len(items))
    if pieces < 2:
        return function(items)
    with ThreadPoolExecutor(min(pieces, os.cpu_count() or 1)) as pool:
        return np.concatenate(list(pool.map(function, np.array_split(items, pieces))))
