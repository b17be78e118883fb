"""The bytes of a cloud-optimised TIFF around tiles that are already compressed.

All directories come first, then the tiles, from the coarsest overview to the map itself. GDAL calls a file a COG if a
note after the header promises that order, and that each tile has its size before it and its last bytes again after it.
"""

import struct
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from inventory.results.spool import Piece

_SUBFILE_TYPE, _WIDTH, _HEIGHT, _TILE_OFFSETS, _TILE_SIZES = 254, 256, 257, 324, 325
_LAST_BASELINE_TAG = 339  # later ones say where the map lies and what it is, which overviews do not repeat
_NODATA = 42113
_LONG, _LONG8 = 4, 16
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, _LONG: 4, 5: 8, 11: 4, 12: 8, _LONG8: 8}
_FRAME_BYTES = 4  # on each side of a tile
_MOST_CLASSIC_BYTES = 2**32 - 1
_PROMISES = (
    b"LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    b"BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
_NOTE = b"GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%s" % (len(_PROMISES), _PROMISES)


class TiffField(NamedTuple):
    """A tag's type and values."""

    kind: int
    content: bytes


class Image(NamedTuple):
    """`tiles` go band by band and row by row. None is a tile of nodata, which takes no room."""

    shape: tuple[int, int]
    tiles: list[Piece | None]


class _Flavour(NamedTuple):
    """Classic TIFF or BigTIFF. The letters are struct's."""

    magic: bytes
    tag_count: str
    offset: str
    offset_kind: int


_CLASSIC = _Flavour(b"II*\0", tag_count="H", offset="I", offset_kind=_LONG)
_BIG = _Flavour(b"II+\0\x08\0\0\0", tag_count="Q", offset="Q", offset_kind=_LONG8)


def read_fields(tiff: bytes) -> dict[int, TiffField]:
    """The first directory of a classic, little-endian file, by tag."""
    (start,) = struct.unpack_from("<I", tiff, len(_CLASSIC.magic))
    (tags,) = struct.unpack_from("<H", tiff, start)
    entries = tiff[start + 2 :][: tags * struct.calcsize("<HHI4s")]
    fields = {}
    for tag, kind, count, content in struct.iter_unpack("<HHI4s", entries):
        size = count * _TYPE_BYTES[kind]
        if size > len(content):
            content = tiff[int.from_bytes(content, "little") :]
        fields[tag] = TiffField(kind, content[:size])
    return fields


def write_tiff(path: Path, fields: dict[int, TiffField], images: list[Image]) -> None:
    """`images` are the map and then its overviews. `fields` describe the map, but for its size and its tiles."""
    tiles = [tile for image in reversed(images) for tile in image.tiles if tile]
    starts = list(accumulate((tile.size + 2 * _FRAME_BYTES for tile in tiles), initial=0))
    # The head is as long wherever the tiles lie, so a first one with them all at zero measures it.
    nowhere = dict.fromkeys(tiles, 0)
    flavour = _CLASSIC
    if len(_head(_CLASSIC, fields, images, nowhere)) + starts[-1] > _MOST_CLASSIC_BYTES:
        flavour = _BIG
    first = len(_head(flavour, fields, images, nowhere)) + _FRAME_BYTES
    offsets = {tile: first + start for tile, start in zip(tiles, starts, strict=False)}
    with path.open("wb") as file:
        file.write(_head(flavour, fields, images, offsets))
        for tile in tiles:
            content = tile.read()
            file.writelines([struct.pack("<I", tile.size), content, content[-_FRAME_BYTES:]])


def _head(flavour: _Flavour, fields: dict[int, TiffField], images: list[Image], offsets: dict[Piece, int]) -> bytes:
    """All that comes before the tiles."""
    note = _even(_NOTE)
    first_directory = len(flavour.magic) + struct.calcsize(flavour.offset) + len(note)
    head = flavour.magic + struct.pack(f"<{flavour.offset}", first_directory) + note
    of_overview = {tag: field for tag, field in fields.items() if tag <= _LAST_BASELINE_TAG or tag == _NODATA}
    of_overview[_SUBFILE_TYPE] = _longs([1])
    directories = [
        (fields if image is images[0] else of_overview) | _extent(flavour, image, offsets) for image in images
    ]
    return head + _directories(flavour, directories, start=len(head))


def _extent(flavour: _Flavour, image: Image, offsets: dict[Piece, int]) -> dict[int, TiffField]:
    height, width = image.shape
    starts = [offsets[tile] if tile else 0 for tile in image.tiles]
    return {
        _WIDTH: _longs([width]),
        _HEIGHT: _longs([height]),
        _TILE_OFFSETS: TiffField(flavour.offset_kind, struct.pack(f"<{len(starts)}{flavour.offset}", *starts)),
        _TILE_SIZES: _longs([tile.size if tile else 0 for tile in image.tiles]),
    }


def _longs(numbers: list[int]) -> TiffField:
    return TiffField(_LONG, struct.pack(f"<{len(numbers)}I", *numbers))


def _directories(flavour: _Flavour, directories: list[dict[int, TiffField]], start: int) -> bytes:
    """One after the other from `start`, and after them the values that are too long for their entries."""
    count, offset = struct.Struct(f"<{flavour.tag_count}"), struct.Struct(f"<{flavour.offset}")
    entry = struct.Struct(f"<HH{flavour.offset}{offset.size}s")
    sizes = [count.size + len(fields) * entry.size + offset.size for fields in directories]
    *positions, end = accumulate(sizes, initial=start)
    tables, values = bytearray(), bytearray()
    for fields, following in zip(directories, [*positions[1:], 0], strict=True):
        tables += count.pack(len(fields))
        for tag, (kind, content) in sorted(fields.items()):
            inline = content
            if len(content) > offset.size:
                inline = offset.pack(end + len(values))
                values += _even(content)
            tables += entry.pack(tag, kind, len(content) // _TYPE_BYTES[kind], inline)
        tables += offset.pack(following)
    return bytes(tables + values)


def _even(content: bytes) -> bytes:
    """TIFF starts everything on an even byte."""
    return content + b"\0" * (len(content) % 2)
