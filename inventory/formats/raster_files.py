"""A file of any kind that holds a raster."""

import zipfile
from functools import partial
from pathlib import Path, PurePosixPath

from inventory.core import limits
from inventory.formats.files import RasterOptions, first_bytes, open_zip
from inventory.formats.in_memory import InMemory, Source, is_array
from inventory.formats.mosaics import joined
from inventory.formats.netcdf_rasters import open_netcdf_raster
from inventory.formats.rasters import Raster, is_netcdf, open_gdal_raster
from inventory.formats.vrt import is_vrt, open_vrt
from inventory.formats.xyz import XYZ_SUFFIXES, is_xyz, read_xyz

_ZIPPED_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".bil")
_SUFFIXES = (*_ZIPPED_SUFFIXES, ".nc", ".nc4", ".grd", ".vrt", ".adf", ".xyz")


def is_raster(path: Source) -> bool:
    if isinstance(path, InMemory):
        return is_array(path.value)
    suffix = path.suffix.lower()
    if suffix == ".zip":
        with open_zip(path, limits.UNPACKED_RASTER_BYTES) as archive:
            return bool(_zipped_rasters(archive))
    return suffix in _SUFFIXES or first_bytes(path).lstrip().lower().startswith(b"ncols") or _is_xyz(path)


def open_raster(path: Source, options: RasterOptions, usual_names: tuple[str, ...] = ()) -> Raster:
    """`usual_names` picks the variable of a NetCDF file that has several."""
    if isinstance(path, InMemory) or is_netcdf(path):
        return open_netcdf_raster(path, options, usual_names)
    if is_vrt(path):
        return open_vrt(path, options)
    if path.suffix.lower() == ".zip":
        return _from_zip(path, options)
    if _is_xyz(path):
        return read_xyz(path, lambda: path.open("rb"), options)
    return open_gdal_raster(path, options)


def _is_xyz(path: Path) -> bool:
    return path.suffix.lower() in XYZ_SUFFIXES and is_xyz(first_bytes(path))


def _zipped_rasters(archive: zipfile.ZipFile) -> list[str]:
    """An archive that holds boundaries is taken for those."""
    members = {name: PurePosixPath(name.lower()) for name in archive.namelist()}
    members = {name: member for name, member in members.items() if not member.name.startswith("._")}
    if any(member.suffix in (".shp", ".gdbtable") for member in members.values()):
        return []
    grids = [name for name, member in members.items() if member.suffix in _ZIPPED_SUFFIXES or member.name == "hdr.adf"]
    texts = [name for name, member in members.items() if member.suffix in XYZ_SUFFIXES]
    return sorted(grids or [name for name in texts if _starts_as_xyz(archive, name)])


def _starts_as_xyz(archive: zipfile.ZipFile, name: str) -> bool:
    with archive.open(name) as file:
        return is_xyz(file.read(512))


def _from_zip(path: Path, options: RasterOptions) -> Raster:
    rasters = []
    with open_zip(path, limits.UNPACKED_RASTER_BYTES) as archive:
        for name in _zipped_rasters(archive):
            if name.lower().endswith(XYZ_SUFFIXES):
                rasters.append(read_xyz(path / name, partial(archive.open, name), options))
            else:
                rasters.append(open_gdal_raster(path / name, options, archive=path))
    return joined(rasters, path)
