"""An output folder that changes all at once or not at all.

The list of renames is written to a journal before the first of them, and the journal is removed after the last. So a
journal that is still there belongs to a swap that was interrupted, and says how to undo it.

Files are written under a hidden work folder, then swapped in by renaming, with the manifest last. A journal lets an
interrupted swap be undone. Only files that an earlier manifest lists are ever removed. The work folder is flat and its
names are short, because Windows allows a path only 260 characters.
"""

import errno
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.metadata import version
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from inventory.core.errors import InputError, RunError
from inventory.core.wording import listing
from inventory.results.fingerprints import fingerprint, is_unchanged
from inventory.results.layout import DISTRIBUTION, FORMAT_VERSION, MANIFEST, ZARR

_WORK = ".pcddf-work"
_LOCK = ".pcddf-lock"
_JOURNAL = f"{_WORK}/journal"
_LONG_PATH = 248  # from which Windows refuses a folder, and says that it is not there


class Move(NamedTuple):
    """Both names are relative to the folder."""

    source: str
    target: str


def swap(folder: Path, moves: list[Move], journal: Path) -> None:
    unfinished = journal.with_suffix(".part")
    unfinished.write_text(json.dumps(moves), encoding="ascii")
    unfinished.replace(journal)
    for move in moves:
        target = folder / move.target
        target.parent.mkdir(parents=True, exist_ok=True)
        (folder / move.source).replace(target)
    journal.unlink()


def undo_swap(folder: Path, journal: Path) -> None:
    """Does nothing unless a swap was interrupted."""
    if not journal.exists():
        return
    for source_name, target_name in reversed(json.loads(journal.read_text(encoding="ascii"))):
        source, target = folder / source_name, folder / target_name
        was_moved = target.exists() and not source.exists()
        if was_moved and lies_within(source, folder) and lies_within(target, folder):
            target.replace(source)
    journal.unlink()


def lies_within(path: Path, folder: Path) -> bool:
    """A name read from a file may lead anywhere."""
    return path.resolve().is_relative_to(folder.resolve())


class Stage:
    """The files that one command is writing for `out`. `scratch` holds them until then, and anything temporary."""

    def __init__(self, out: Path, kind: str) -> None:
        self.out = out
        self.scratch = out / _WORK
        self._kind = kind
        self._earlier: dict[str, dict] = {}  # the fingerprint of each file in the earlier manifest
        self._numbers: dict[str, int] = {}  # of each new file's name in the work folder
        self._next_number = count()

    def _staged(self, name: str) -> Path:
        return self.scratch / f"n{self._numbers.setdefault(name, next(self._next_number))}"

    def _written(self) -> dict[str, Path]:
        """Each new file's final name and present path. A name may stand for a whole folder, such as a Zarr store."""
        found = {}
        for name in self._numbers:
            staged = self._staged(name)
            if staged.is_file():
                found[name] = staged
            elif staged.is_dir():
                for path in staged.rglob("*"):
                    if path.is_file() and path.suffix != ".partial":
                        found[f"{name}/{path.relative_to(staged).as_posix()}"] = path
        return dict(sorted(found.items()))

    def _earlier_files(self) -> dict[str, dict]:
        if not (self.out / MANIFEST).exists():
            return {}
        try:
            manifest = json.loads((self.out / MANIFEST).read_text(encoding="utf-8"))
            kind = manifest["kind"]
            files = dict(manifest["files"])
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(
                f"{self.out / MANIFEST} is not one that pcddf wrote. Choose another --out folder."
            ) from None
        if kind != self._kind:
            raise InputError(
                f"{self.out} holds the results of `pcddf {kind}`, which would be lost. Choose another --out folder."
            )
        return {
            name: mark for name, mark in files.items() if lies_within(self.out / name, self.out) and ".." not in name
        }

    def begin(self) -> None:
        undo_swap(self.out, self.out / _JOURNAL)
        self._earlier = self._earlier_files()
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(parents=True, exist_ok=True)

    def claim(self, names: list[str]) -> None:
        """Refuse now, rather than after the work, if someone else's file has one of these names."""
        taken = [name for name in names if (self.out / name).exists() and name not in self._earlier and name != ZARR]
        for name in names:
            taken += [str(parent) for parent in PurePosixPath(name).parents if (self.out / parent).is_file()]
        if taken:
            raise InputError(
                f"{self.out} already has {listing(dict.fromkeys(taken))}, which pcddf did not write. "
                "Move it, or choose another --out folder."
            )

    def path(self, name: str) -> Path:
        """Where to write the file that will become `name`."""
        self.claim([name])
        return self._staged(name)

    def write_text(self, name: str, text: str, encoding: str = "utf-8") -> None:
        self.path(name).write_text(text, encoding=encoding, newline="")

    def commit(self, manifest: dict[str, Any], threads: int = 1) -> list[Path]:
        """Swap the new files in, and return them. An earlier file that was edited is kept under another name."""
        new = self._written()
        self.claim(list(new))
        arriving = new | {MANIFEST: self._write_manifest(manifest, new, threads)}
        leaving = self._moves_out(new)
        moves_in = [Move(path.relative_to(self.out).as_posix(), name) for name, path in arriving.items()]
        swap(self.out, leaving + moves_in, self.out / _JOURNAL)
        self._remove_empty_folders([move.source for move in leaving])
        return [self.out / name for name in new]

    def _write_manifest(self, manifest: dict[str, Any], new: dict[str, Path], threads: int) -> Path:
        head = {
            "format_version": FORMAT_VERSION,
            "kind": self._kind,
            "pcddf": version(DISTRIBUTION),
            "created": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        with ThreadPoolExecutor(threads) as pool:
            files = dict(zip(new, pool.map(fingerprint, new.values()), strict=True))
        path = self._staged(MANIFEST)
        path.write_text(json.dumps(head | manifest | {"files": files}, indent=1, allow_nan=False), encoding="ascii")
        return path

    def _moves_out(self, new: Iterable[str]) -> list[Move]:
        """The earlier files, manifest first, go to the work folder to be removed with it. Edited ones stay."""
        present = [name for name in self._earlier if (self.out / name).is_file()]
        edited = {name for name in present if not is_unchanged(self.out / name, self._earlier[name])}
        # GDAL would trust the statistics that a GIS cached beside the raster that was here before.
        cached = [f"{name}.aux.xml" for name in {*present, *new} if name.endswith((".tif", ".nc"))]
        old = [name for name in (MANIFEST, *present, *cached) if (self.out / name).is_file()]
        moves = []
        for number, name in enumerate(old):
            target = self._spare_name(name) if name in edited else f"{_WORK}/o{number}"
            moves.append(Move(name, target))
        return moves

    def _spare_name(self, name: str) -> str:
        path = PurePosixPath(name)
        spares = (str(path.with_stem(f"{path.stem}.edited{number}")) for number in count(1))
        return next(spare for spare in spares if not (self.out / spare).exists())

    def _remove_empty_folders(self, removed: list[str]) -> None:
        folders = {parent for name in removed for parent in PurePosixPath(name).parents[:-1]}
        for folder in sorted(folders, reverse=True):  # inner ones first
            with suppress(OSError):  # it is not empty
                (self.out / folder).rmdir()

    def end(self) -> None:
        undo_swap(self.out, self.out / _JOURNAL)
        shutil.rmtree(self.scratch, ignore_errors=True)


@contextmanager
def _locked(out: Path) -> Iterator[None]:
    lock = FileLock(out / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another pcddf command is writing to {out}. Wait for it, or choose another --out folder."
        ) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def staged(out: Path, kind: str) -> Iterator[Stage]:
    """Unless the stage is committed, `out` stays as it was."""
    stage = Stage(out.absolute(), kind)
    try:
        if stage.out.is_file() or any(parent.is_file() for parent in stage.out.parents):
            raise InputError(f"{out} is a file, or lies under one. Give --out a folder.")
        stage.out.mkdir(parents=True, exist_ok=True)
        with _locked(stage.out):
            try:
                stage.begin()
                yield stage
            finally:
                stage.end()
    except OSError as error:
        raise _explained(error, out) from None


def _explained(error: OSError, out: Path) -> InputError | RunError:
    reason = os.strerror(error.errno) if error.errno else str(error)[:100]
    target = str(error.filename2 or error.filename or out)
    too_long_for_windows = error.errno == errno.ENOENT and len(target) >= _LONG_PATH
    if error.errno == errno.ENAMETOOLONG or too_long_for_windows:
        return InputError(
            f"Cannot write {target}: the path is too long. "
            "Choose an --out folder with a shorter path. Earlier results are unchanged."
        )
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return InputError(
            f"Cannot write {error.filename or out} ({reason}). "
            "Close it in QGIS or Excel, or choose another --out folder. Earlier results are unchanged."
        )
    return RunError(
        f"Writing to {out} failed ({reason}). The disk may be full: free some space. Earlier results are unchanged."
    )


def recover(out: Path) -> None:
    """Put back the earlier results if a command was killed in the instant of swapping."""
    if (out / _JOURNAL).exists():
        with _locked(out):
            undo_swap(out, out / _JOURNAL)
