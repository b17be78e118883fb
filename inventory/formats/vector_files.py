"""A GeoPackage, GeoJSON, FlatGeobuf, shapefile or File Geodatabase, made ready and safe for GDAL to open."""

import json
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.core.wording import listing
from inventory.formats.decoding import decode
from inventory.formats.files import GEODATABASE_KEY, apparent_kind, first_bytes, open_zip
from inventory.formats.in_memory import InMemory, Source, is_layer

_SUFFIXES = (".gpkg", ".geojson", ".json", ".shp", ".zip", ".fgb")
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SIGNATURES = (b"SQLite format 3\0", b"\0\0\x27\x0a", b"fgb\x03fgb")  # of a GeoPackage, a shapefile and FlatGeobuf
_MAY_LINK = re.compile(r"""["'](href|url)["']|\\u00[4-7]""", re.IGNORECASE)  # the latter spells a letter by its code


@dataclass(frozen=True)
class GdalInput:
    """What GDAL should open, and the layer in it."""

    data: Path | bytes
    layer: str | None
    needs_recoding: bool = False  # its text is read byte for byte, and decoded here

    @property
    def has_one_layer(self) -> bool:
        """Whether that is known without asking GDAL, which would parse a whole GeoJSON file to tell."""
        return isinstance(self.data, bytes) and not self.layer and b'"arcs"' not in self.data  # as TopoJSON has

    @property
    def gdal_options(self) -> dict[str, str]:
        """GDAL's limit on one GeoJSON feature is less than a real coastline needs."""
        if isinstance(self.data, bytes) and len(self.data) <= limits.GEOJSON_BYTES:
            return {"OGR_GEOJSON_MAX_OBJ_SIZE": "0"}
        return {}


class OtherKindError(Exception):
    """The file is not what its name says."""


def is_vector(path: Source) -> bool:
    if isinstance(path, InMemory):
        return is_layer(path.value)
    return path.suffix.lower() in _SUFFIXES or path.name == GEODATABASE_KEY


def dataset_name(path: Source) -> str:
    return path.parent.name if isinstance(path, Path) and path.name == GEODATABASE_KEY else path.name


@contextmanager
def unpacked(path: Path, layer: str | None, encoding: str | None) -> Iterator[GdalInput]:
    suffix = path.suffix.lower()
    if suffix == ".zip":
        with open_zip(path, limits.UNPACKED_BOUNDARY_BYTES) as archive, tempfile.TemporaryDirectory() as folder:
            if geodatabase := _extract_geodatabase(path, archive, Path(folder)):
                yield GdalInput(geodatabase, layer)
            else:
                yield _shapefile(_extract_shapefile(path, archive, layer, Path(folder)), layer=None, encoding=encoding)
    elif path.name == GEODATABASE_KEY:
        yield GdalInput(path.parent, layer)
    elif suffix == ".shp":
        yield _shapefile(path, layer, encoding)
    elif suffix in (".json", ".geojson") and not first_bytes(path).startswith(_SIGNATURES):
        yield GdalInput(_plain_json(path, encoding), layer)
    else:
        _require_signature(path)
        yield GdalInput(path, layer)


def _require_signature(path: Path) -> None:
    """GDAL goes by the content, and some kinds of text file tell it to open an address."""
    if not first_bytes(path).startswith(_SIGNATURES):
        raise OtherKindError("it does not start as its kind of file does")


def _plain_json(path: Path, encoding: str | None) -> bytes:
    """With nothing that GDAL would take for another format, or would look up."""
    if apparent_kind(path):
        raise OtherKindError("it is no JSON")
    content = decode(path.read_bytes(), path.name, encoding).strip()
    if not content.startswith(("{", "\x1e")):
        raise OtherKindError("it is no JSON")
    if _MAY_LINK.search(content) and _has_linked_crs(content):
        raise InputError(
            f"{path.name} gives its CRS as a link, and pcddf opens no network address from a file. "
            'Delete its "crs" entry, and set crs in the project.'
        )
    return content.replace("<", "\\u003c").encode()


def _has_linked_crs(content: str) -> bool:
    systems: list[object] = []

    def keep_systems(pairs: list[tuple[str, object]]) -> list[tuple[str, object]]:
        systems.extend(value for key, value in pairs if key.lower() == "crs")
        return pairs

    try:
        json.loads(content, object_pairs_hook=keep_systems, strict=False)
    except (ValueError, RecursionError):
        raise OtherKindError("it is no valid JSON") from None
    return any(_MAY_LINK.search(json.dumps(system)) for system in systems)


def _extract_geodatabase(path: Path, archive: zipfile.ZipFile, folder: Path) -> Path | None:
    members = [PurePosixPath(name) for name in archive.namelist() if not name.endswith("/")]
    found = [member.parent for member in members if member.name == GEODATABASE_KEY]
    if len(found) != 1 or any(member.suffix.lower() == ".shp" for member in members):
        return None
    copy = folder / f"{path.stem}.gdb"
    copy.mkdir()
    for member in members:
        if member.parent == found[0] and re.fullmatch(r"\w[\w.]*", member.name):
            (copy / member.name).write_bytes(archive.read(str(member)))
    return copy


def _extract_shapefile(path: Path, archive: zipfile.ZipFile, layer: str | None, folder: Path) -> Path:
    """Its parts take the archive's name, which is the one that messages should give."""
    members = {PurePosixPath(name): name for name in archive.namelist()}
    # macOS adds a ._ file beside each real one.
    found = [member for member in members if member.suffix.lower() == ".shp" and not member.name.startswith("._")]
    chosen = [member for member in found if layer in (None, member.stem)]
    if len(chosen) != 1:
        names = listing(member.stem for member in found)
        raise InputError(f"{path.name} holds {len(found)} shapefiles ({names}). Name one with layer, or unpack it.")
    for member, name in members.items():
        suffix = member.suffix.lower()
        if suffix in SHAPEFILE_PARTS and member.with_suffix("") == chosen[0].with_suffix(""):
            (folder / f"{path.stem}{suffix}").write_bytes(archive.read(name))
    return folder / f"{path.stem}.shp"


def _shapefile(path: Path, layer: str | None, encoding: str | None) -> GdalInput:
    if lacking := [part for part in (".shx", ".dbf") if not _has_part(path, part)]:
        raise InputError(
            f"{path.name} lacks its {' and '.join(lacking)} file. Keep all of a shapefile's parts together."
        )
    _require_signature(path)
    return GdalInput(path, layer, needs_recoding=bool(encoding) or not _has_part(path, ".cpg"))


def _has_part(shapefile: Path, suffix: str) -> bool:
    return shapefile.with_suffix(suffix).exists() or shapefile.with_suffix(suffix.upper()).exists()
