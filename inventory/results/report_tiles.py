"""A block's cells as a script, which is the only kind of file that a page may load from a disk.

Values are rounded, and each row is stored as steps from the row above. Bounds are kept as ratios to the value, which
vary little and so take little room. `display/assets/tiles.js` reads them.
"""

import base64
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from inventory.model.execution import unused_file
from inventory.model.layers import LOWER, UPPER, Layer
from inventory.results.precision import COARSE_BITS, DETAIL_BITS, shortened
from inventory.results.spool import byte_planes, compress_planes

VALUE_BITS, RATIO_BITS = DETAIL_BITS, COARSE_BITS


class ReportTile(NamedTuple):
    path: Path
    stamp: int  # by which a page knows its own tiles from those of another run


def packed(numbers: np.ndarray) -> str:
    """Whole numbers as steps from one to the next, with the sign in the last bit, and all their first bytes first."""
    steps: np.ndarray = np.diff(numbers.ravel().astype(np.int32, copy=False), prepend=np.int32(0))
    folded = ((steps << 1) ^ (steps >> 31)).view(np.uint32)
    width = max(1, (int(folded.max(initial=0)).bit_length() + 7) // 8)
    content = compress_planes([np.array([width], np.uint8), *byte_planes(folded, width)])
    return base64.b64encode(content).decode()


def _packed_band(values: np.ndarray, bits: int) -> str:
    numbers = shortened(values, bits).view(np.int32)
    return packed(np.diff(numbers, axis=0, prepend=np.int32(0)))


def script(content: list[str]) -> tuple[str, int]:
    """And its stamp."""
    text = "[" + ",".join(f'"{each}"' for each in content) + "]"  # base64 needs no escapes
    stamp = zlib.crc32(text.encode())
    return f"pcddfTile({stamp},{text})", stamp


def store_tile(folder: Path, layer: Layer, bands: np.ndarray) -> ReportTile:
    """`bands` are in single precision."""
    content = [_packed_band(bands[0], VALUE_BITS)]
    if LOWER in layer.bands:
        for name in LOWER, UPPER:
            with np.errstate(invalid="ignore", divide="ignore"):
                ratios = bands[layer.bands.index(name)] / bands[0]
            content.append(_packed_band(ratios, RATIO_BITS))
    text, stamp = script(content)
    path = unused_file(folder)
    path.write_text(text, encoding="ascii")
    return ReportTile(path, stamp)
