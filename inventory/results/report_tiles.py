"""A block's cells as a script, which is the only kind of file that a page may load from a disk.

Values keep 13 bits of their mantissa, an error of at most 6e-5. Bounds are kept as ratios to the value, which vary
little and so take little room, to 5e-4. `display/assets/tiles.js` reads them.
"""

import base64
import json
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from inventory.layers import LOWER, UPPER, Layer
from inventory.model.execution import unused_file
from inventory.results.deflating import byte_planes, compress
from inventory.results.precision import shortened

VALUE_BITS, RATIO_BITS = 13, 10


class Tile(NamedTuple):
    path: Path
    stamp: int  # by which a page knows its own tiles from those of another run


def packed(numbers: np.ndarray) -> str:
    """Whole numbers as steps from one to the next, with the sign in the last bit, and all their first bytes first."""
    steps: np.ndarray = np.diff(numbers.ravel().astype(np.int32, copy=False), prepend=np.int32(0))
    folded = ((steps << 1) ^ (steps >> 31)).view(np.uint32)
    width = max(1, (int(folded.max(initial=0)).bit_length() + 7) // 8)
    planes = byte_planes(folded)[:width]
    return base64.b64encode(compress(bytes([width]) + planes.tobytes())).decode()


def script(content: list[str]) -> tuple[str, int]:
    """And its stamp."""
    text = json.dumps(content)
    stamp = zlib.crc32(text.encode())
    return f"pcddfTile({stamp},{text})", stamp


def store_tile(folder: Path, layer: Layer, bands: np.ndarray) -> Tile:
    """`bands` are in single precision."""
    content = [packed(shortened(bands[0], VALUE_BITS).view(np.int32))]
    if LOWER in layer.bands:
        for name in LOWER, UPPER:
            with np.errstate(invalid="ignore", divide="ignore"):
                ratios = bands[layer.bands.index(name)] / bands[0]
            content.append(packed(shortened(ratios, RATIO_BITS).view(np.int32)))
    text, stamp = script(content)
    path = unused_file(folder)
    path.write_text(text, encoding="ascii")
    return Tile(path, stamp)
