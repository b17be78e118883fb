"""A raster that is read a window at a time, with NaN for nodata; and the kinds that GDAL reads."""

import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from affine import Affine
from rasterio.enums import MaskFlags

from inventory.core.errors import InputError
from inventory.formats.crs import choose_crs
from inventory.formats.files import RasterOptions, apparent_kind, first_bytes
from inventory.formats.in_memory import Source
from inventory.formats.numbers import named_months
from inventory.formats.offline import GDAL_OFFLINE, local_file
from inventory.spatial.grid import Window

# Markers that files often leave untagged. The last two are the smallest 32-bit integers as float32 sees them.
_UNTAGGED_NODATA = (-200, -999, -9999, -99999, -32768, -2147483647, -2147483648)
_ABSURD = 1e30
_CELLS_AT_ONCE = 1_000_000  # keeps the masks small
_DRIVERS = ["GTiff", "AAIGrid", "HFA", "EHdr", "AIG"]
_COMPANIONS = (".ovr", ".msk", ".OVR", ".MSK")  # GDAL opens these as any format that they happen to be
_UNEVENNESS = 0.02  # of a step, which rounded coordinates may be out by
_MOST_SLOTS = 20  # for each coordinate that is there


@dataclass(frozen=True)
class Raster:
    """`steps` are bands or time steps, with their (year, month) `dates` and spacing if the file gives them."""

    path: Source
    crs: str
    transform: Affine
    shape: tuple[int, int]
    steps: int
    unit: str
    nodata: float | None
    dates: tuple[tuple[int, int], ...] = ()
    step_hours: float | None = None
    variable: str = ""
    months: tuple[int, ...] = ()  # of each step, if it names only that
    attributes: Mapping[str, object] = field(default_factory=dict)  # what the file or the array says of itself

    def _stored(self, window: Window, steps: list[int]) -> np.ndarray:
        raise NotImplementedError

    def read(self, window: Window, steps: list[int]) -> np.ndarray:
        """Steps by rows by columns."""
        values = self._stored(window, steps)
        for part in np.array_split(values.reshape(-1), values.size // _CELLS_AT_ONCE + 1):
            marked = np.abs(part) > _ABSURD
            if (part < 0).any():
                for marker in _UNTAGGED_NODATA:
                    marked |= part == marker
            part[marked] = np.nan
        return values


def is_netcdf(path: Path) -> bool:
    return first_bytes(path).startswith((b"CDF", b"\x89HDF"))


def extent(transform: Affine, shape: tuple[int, int]) -> np.ndarray:
    """The x and y of the first cell's outer corner, and then of the last cell's."""
    rows, columns = shape
    return np.array([transform.c, transform.f, transform.c + transform.a * columns, transform.f + transform.e * rows])


@contextmanager
def _opened(path: Path, archive: Path | None) -> Iterator[rasterio.DatasetReader]:
    """With `archive`, the path goes on inside that zip file."""
    name = f"/vsizip/{{{archive.absolute()}}}/{path.relative_to(archive).as_posix()}" if archive else path.absolute()
    try:
        with (
            rasterio.Env(AAIGRID_DATATYPE="Float64", **GDAL_OFFLINE),
            rasterio.DatasetReader(name, driver=_DRIVERS) as dataset,
        ):
            yield dataset
    except rasterio.RasterioIOError:
        kind = None if archive else apparent_kind(path)
        cause = f"it is {kind}" if kind and "TIFF" not in kind else "it is damaged, cut short or no raster"
        raise InputError(
            f"{path.name} cannot be read as a raster: {cause}. Give a whole GeoTIFF, NetCDF or ASCII grid."
        ) from None


@dataclass(frozen=True)
class _GdalRaster(Raster):
    path: Path
    archive: Path | None = None

    def _stored(self, window: Window, steps: list[int]) -> np.ndarray:
        bands = [step + 1 for step in steps]
        part = (window[:2], window[2:])
        with _opened(self.path, self.archive) as dataset:
            stored = dataset.read(bands, window=part)
            values = stored.astype(np.result_type(stored.dtype, np.float32), copy=False)
            for layer, step in zip(values, steps, strict=True):
                _blank(layer, markers={dataset.nodatavals[step], self.nodata})
                if MaskFlags.per_dataset in dataset.mask_flag_enums[step]:
                    layer[dataset.read_masks(step + 1, window=part) == 0] = np.nan
                _unpack(layer, dataset.scales[step], dataset.offsets[step])
        return values


def _blank(layer: np.ndarray, markers: set[float | None]) -> None:
    for marker in markers - {None}:
        with np.errstate(over="ignore"):
            layer[layer == layer.dtype.type(marker)] = np.nan


def _unpack(layer: np.ndarray, scale: float, offset: float) -> None:
    if scale == 1 and offset == 0:
        return
    if offset == 0:  # with an offset, a marker's number may be a real value
        layer[np.isin(layer, _UNTAGGED_NODATA)] = np.nan
    layer[:] = layer.astype(float) * scale + offset


def open_gdal_raster(path: Path, options: RasterOptions, archive: Path | None = None) -> Raster:
    _refuse_odd_companions(path, archive)
    with (
        warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning),
        _opened(path, archive) as dataset,
    ):
        if overviews := dataset.get_tag_item("OVERVIEW_FILE", "OVERVIEWS"):
            local_file(overviews.removeprefix(":::BASE:::"), path)
        transform = dataset.transform
        if transform.is_identity or transform.b or transform.d:
            raise InputError(
                f"{path.name} is rotated, or has no position on the ground. Export it from a GIS as a north-up GeoTIFF."
            )
        stated_crs = dataset.crs.to_wkt() if dataset.crs else None
        return _GdalRaster(
            attributes=dataset.tags(),
            path=path,
            crs=choose_crs(path.name, stated_crs, options.crs, extent(transform, dataset.shape)),
            transform=transform,
            shape=dataset.shape,
            steps=dataset.count,
            unit=dataset.units[0] or dataset.tags(1).get("units") or dataset.tags().get("units", ""),
            nodata=options.nodata,
            months=named_months(dataset.descriptions),
            archive=archive,
        )


def _refuse_odd_companions(path: Path, archive: Path | None) -> None:
    """Overviews and masks are TIFF files. Anything else under their names could point to an address."""
    for suffix in _COMPANIONS:
        companion = path.with_name(path.name + suffix)
        file = zipfile.Path(archive, companion.relative_to(archive).as_posix()) if archive else companion
        if not file.is_file():
            continue
        with file.open("rb") as opened:
            if opened.read(2) not in (b"II", b"MM", b""):
                raise InputError(f"{companion.name} is no TIFF file, so it cannot belong to {path.name}. Delete it.")


class Axis(NamedTuple):
    edge: float  # the outer one of the first cell
    step: float
    slots: np.ndarray  # the cell of each coordinate

    @property
    def size(self) -> int:
        return int(self.slots[-1]) + 1


def regular_axis(centres: np.ndarray) -> Axis | None:
    """`centres` are in order. None unless every gap is a whole number of steps, and most are one."""
    gaps = np.diff(centres)
    if not len(gaps) or not np.isfinite(gaps).all() or not ((gaps > 0).all() or (gaps < 0).all()):
        return None
    usual = np.sort(np.abs(gaps))[(len(gaps) - 1) // 2]
    single = np.abs(gaps)[np.abs(gaps) < 1.5 * usual]
    steps = np.round(np.abs(gaps) / single.mean())
    if steps.min() < 1 or steps.sum() > _MOST_SLOTS * len(centres):
        return None
    step = (centres[-1] - centres[0]) / steps.sum()
    if np.abs(gaps / step - steps).max() > _UNEVENNESS:
        return None
    return Axis(edge=centres[0] - step / 2, step=step, slots=np.append(0, np.cumsum(steps)).astype(int))
