"""Where a project's downloaded files came from, as sources.json beside the project file records it."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from inventory.core.notes import Notes

SOURCES_FILE = "sources.json"


@dataclass(frozen=True)
class Download:
    file: str
    address: str
    date: str
    how: str
    sha256: str
    licence: str
    citation: str


def as_sources_file(downloads: list[Download]) -> str:
    return TypeAdapter(list[Download]).dump_json(downloads, indent=2).decode() + "\n"


def read_downloads(folder: Path, used: Collection[str], notes: Notes) -> list[Download]:
    """Those of the files that the project uses. Another program's file of this name does not stop a run."""
    path = folder / SOURCES_FILE
    if not path.is_file():
        return []
    try:
        downloads = TypeAdapter(list[Download]).validate_json(path.read_bytes().removeprefix(b"\xef\xbb\xbf"))
    except (OSError, ValidationError):
        notes.warn("{} is not as `pcddf init` writes it, so the report shows no licences from it.", SOURCES_FILE)
        return []
    return [download for download in downloads if download.file in used]
