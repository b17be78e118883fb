"""Finding a user's files, telling what kind they are, and what a user may say about one."""

import glob
import gzip
import hashlib
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike, fspath
from pathlib import Path
from typing import Protocol

from inventory.core.errors import InputError, suggestion
from inventory.formats.in_memory import InMemory, Source, is_data

GEODATABASE_KEY = "a00000001.gdbtable"
FOLDER_KEYS = (GEODATABASE_KEY, "hdr.adf")  # the files that stand for a File Geodatabase and for an ESRI grid
_GZIP = b"\x1f\x8b"
_SIGNATURES = {
    b"II*\0": "a TIFF raster",
    b"MM\0*": "a TIFF raster",
    b"II+\0": "a TIFF raster",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x89HDF": "a NetCDF or HDF5 file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"SQLite": "a GeoPackage or database",
    _GZIP: "a gzip archive",
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"PK\x03\x04": "a zip archive or workbook",
    b"\xd0\xcf\x11\xe0": "an Office document",
}


@dataclass
class Folder:
    """Where relative paths start. It remembers each source that was asked for."""

    root: Path
    used: dict[str, Source] = field(default_factory=dict)
    in_memory: dict[str, InMemory] = field(default_factory=dict)  # by name

    def name_for(self, given: object, setting: str) -> str:
        """What to ask for, whether the user gave a path or a frame or array."""
        if isinstance(given, str | PathLike):
            return fspath(given)
        source = InMemory.called(setting, given)
        if not is_data(given):
            raise source.wrong_kind("a path, a DataFrame, a GeoDataFrame or a DataArray")
        self.in_memory[source.name] = source
        return source.name

    def _path(self, source: str) -> Path:
        """As it is written, or else with stray spaces, Windows' backslashes and ~ seen to."""
        written = self.root / source
        try:
            if written.exists():
                return written
            return self.root / Path(source.strip().replace("\\", "/")).expanduser()
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"{source!r} is not a usable path. Check its spelling and length.") from None

    def file(self, source: str) -> Source:
        self.used[source] = self.in_memory.get(source) or self.on_disk(source)
        return self.used[source]

    def on_disk(self, source: str) -> Path:
        if re.search(r"[\x00-\x1f]", source):
            raise InputError(
                f"The path {source!r} holds a backslash that TOML read as a control character. Use / instead."
            )
        if "://" in source:
            raise InputError(f"{source} is a web address. Download the file and give its path.")
        return existing(self._path(source))

    def files(self, source: str, optional: bool = False) -> list[Source]:
        """One file, or all that match a pattern, without the lock and resource files that Excel and macOS leave."""
        if source in self.in_memory:
            return [self.file(source)]
        if not re.search(r"[*?]", source):
            return [] if optional and not self._path(source).exists() else [self.file(source)]
        pattern = str(Path(source.replace("\\", "/").replace("[", "[[]")).expanduser())
        names = sorted(glob.glob(pattern, root_dir=self.root, recursive=True))  # noqa: PTH207
        found = [self.file(Path(name).as_posix()) for name in names if not Path(name).name.startswith(("~$", "."))]
        if not (found or optional):
            raise InputError(
                f"No file matches {source} in {self.root}. Check the pattern; it starts at the project file's folder."
            )
        return found


def split_part(name: str) -> tuple[str, str | None]:
    """A file and the part of it that is named after a #, as in results.xlsx#Air."""
    if "#" not in name or Path(name).exists():
        return name, None
    file, part = name.rsplit("#", 1)
    return file, part


def existing(path: Path) -> Path:
    """The path, if it is a readable file with something in it. A dataset that is a folder gives its key file."""
    try:
        if path.is_dir():
            if keys := [path / name for name in FOLDER_KEYS if (path / name).is_file()]:
                return keys[0]
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not path.is_file():
            others = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
            raise InputError(f"{path} does not exist.{suggestion(path.name, others) or ' Check the path.'}")
        if not first_bytes(path):
            raise InputError(f"{path} is empty. Save or download it again.")
    except OSError as error:
        raise InputError(
            f"{path} cannot be opened ({error.strerror}). Close it in other programs and check its permissions."
        ) from None
    return path


def first_bytes(path: Path, count: int = 512) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def apparent_kind(path: Path) -> str | None:
    """What the file's first bytes say it is, for the message when it is not what was asked for."""
    start = first_bytes(path)
    if re.match(rb"(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table|meta)", start, re.IGNORECASE):
        return "a web page or XML file"
    if start.startswith(b"version https://git-lfs"):
        return "a Git LFS pointer to the real file"
    return next((kind for signature, kind in _SIGNATURES.items() if start.startswith(signature)), None)


def check_size(path: Path, size: int, limit: int, what: str = "holds") -> None:
    if size > limit:
        raise InputError(
            f"{path.name} {what} {size / 1e6:,.0f} MB, past the limit of {limit / 1e6:,.0f} MB. "
            "Save only the part that you need."
        )


@contextmanager
def open_zip(path: Path, limit: int) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            check_size(path, sum(member.file_size for member in archive.infolist()), limit, "unpacks to")
            if any(member.flag_bits & 1 for member in archive.infolist()):
                raise InputError(f"{path.name} is encrypted. Unpack it, or save it without a password.")
            yield archive
    except (zipfile.BadZipFile, EOFError, NotImplementedError, zlib.error):
        raise _damaged(path) from None


def is_gzipped(path: Path) -> bool:
    return first_bytes(path).startswith(_GZIP)


def gunzipped(path: Path, limit: int) -> bytes:
    try:
        with gzip.open(path) as file:
            content = file.read(limit + 1)
    except (OSError, EOFError, zlib.error):
        raise _damaged(path) from None
    if len(content) > limit:
        raise InputError(
            f"{path.name} unpacks past the limit of {limit / 1e6:,.0f} MB. Download only the part that you need."
        )
    return content


def _damaged(path: Path) -> InputError:
    return InputError(f"{path.name} is damaged or cut short. Download or save it again.")


class TableOptions(Protocol):
    @property
    def sheet(self) -> str | None: ...

    @property
    def encoding(self) -> str | None: ...

    @property
    def decimal(self) -> str | None: ...


class RasterOptions(Protocol):
    @property
    def variable(self) -> str | None: ...

    @property
    def nodata(self) -> float | None: ...

    @property
    def crs(self) -> str | None: ...
