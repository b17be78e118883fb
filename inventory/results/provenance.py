"""What made a result: the versions of the software, and the digests of the input files."""

import hashlib
import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path, PurePosixPath

import rasterio

from inventory.formats.files import FOLDER_KEYS, sha256
from inventory.formats.in_memory import InMemory, Source
from inventory.formats.vector_files import SHAPEFILE_PARTS
from inventory.formats.vrt import is_vrt, vrt_files
from inventory.results.layout import DISTRIBUTION

_PACKAGES = ("numpy", "pandas", "scipy", "shapely", "pyproj", "rasterio", "dask", "numba", "cnmaps-data", "itur")


def versions() -> dict[str, str]:
    return dict(_installed_versions())


@cache
def _installed_versions() -> dict[str, str]:
    found = {
        "pcddf": f"pcddf {version(DISTRIBUTION)}",
        "code": _code_digest(),
        "python": platform.python_version(),
        "gdal": rasterio.__gdal_version__,
    }
    for name in _PACKAGES:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found


def _code_digest() -> str:
    """Tells apart two installs that carry one version number, as those from a repository may."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def input_hashes(files: dict[str, Source]) -> dict[str, str]:
    """By the names that the user gave. A dataset's other parts count too."""
    every_file = dict(files)
    for name, path in files.items():
        if isinstance(path, InMemory):
            continue
        named = PurePosixPath(name.replace("\\", "/"))
        folder = named.parent if named.name == path.name else named
        every_file |= {str(folder / part.name): part for part in other_parts(path)}
    return {name: path.digest() if isinstance(path, InMemory) else sha256(path) for name, path in every_file.items()}


def other_parts(path: Path) -> list[Path]:
    if path.suffix == ".shp":
        parts = [path.with_suffix(suffix) for suffix in SHAPEFILE_PARTS]
    elif path.name in FOLDER_KEYS or path.suffix == ".adf":
        parts = sorted(path.parent.iterdir())
    elif is_vrt(path):
        parts = vrt_files(path)
    else:
        parts = []
    return [part for part in dict.fromkeys(parts) if part != path and part.is_file()]
