"""Numbers compressed at a quick level, which wait in the scratch folder for the writer of their file."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from inventory.model.execution import unused_file

try:
    from isal import isal_zlib as zlib  # several times faster, but not built for every machine
except ImportError:
    import zlib  # type: ignore[no-redef]

LEVEL = 2


def compress(content: bytes | memoryview) -> bytes:
    return zlib.compress(content, LEVEL)


def compress_planes(planes: Iterable[np.ndarray]) -> bytes:
    """One stream, in which each plane has a code of its own. That saves up to an eighth."""
    stream = zlib.compressobj(LEVEL)
    pieces = []
    for plane in planes:
        pieces += [stream.compress(plane.ravel().data), stream.flush(zlib.Z_SYNC_FLUSH)]
    return b"".join([*pieces, stream.flush()])


def byte_planes(values: np.ndarray, count: int | None = None) -> np.ndarray:
    """Every value's lowest byte, then every second byte, and so on. Like bytes side by side compress better."""
    numbers = values.view(f"<u{values.itemsize}").copy()
    planes = np.empty((count or values.itemsize, *values.shape), np.uint8)
    for plane in planes:
        plane[...] = numbers  # keeps the lowest byte
        numbers >>= 8
    return planes


def padded(values: np.ndarray, shape: tuple[int, int], fill: float) -> np.ndarray:
    """A tile or a chunk is stored whole, even at the map's edge."""
    if values.shape == shape:
        return values
    whole = np.full(shape, fill, values.dtype)
    whole[: values.shape[0], : values.shape[1]] = values
    return whole


class Piece(NamedTuple):
    path: Path
    start: int
    size: int

    def read(self) -> bytes:
        with self.path.open("rb", buffering=0) as file:
            file.seek(self.start)
            content = file.read(self.size)
        if len(content) != self.size:
            raise OSError(f"{self.path} was cut short")
        return content


class Spool(NamedTuple):
    path: Path
    file: BinaryIO

    def add(self, content: bytes) -> Piece:
        start = self.file.tell()
        self.file.write(content)
        return Piece(self.path, start, len(content))


@contextmanager
def new_spool(folder: Path) -> Iterator[Spool]:
    """Each has a file of its own, so a task that runs twice does no harm. Its pieces can be read once it is closed."""
    path = unused_file(folder)
    with path.open("wb") as file:
        yield Spool(path, file)
