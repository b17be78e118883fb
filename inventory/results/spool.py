"""Bytes that wait in the scratch folder, from the worker that made them until their file is put together."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from inventory.model.execution import unused_file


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
