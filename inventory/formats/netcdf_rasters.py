"""A NetCDF variable, or an xarray one in memory, as a raster, whatever the order and names of its dimensions."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from affine import Affine
from pyproj import CRS
from pyproj.exceptions import CRSError

from inventory.core.errors import InputError, suggestion
from inventory.core.wording import listing
from inventory.formats.crs import choose_crs
from inventory.formats.files import RasterOptions, first_bytes
from inventory.formats.in_memory import InMemory, Source
from inventory.formats.netcdf_library import open_netcdf
from inventory.formats.numbers import named_months
from inventory.formats.rasters import Axis, Raster, extent, is_netcdf, regular_axis
from inventory.spatial.grid import Window
from inventory.spatial.projection import LONLAT

_MONTH_HOURS = 28 * 24
_YEAR_HOURS = 365 * 24
_AXES = {"x": ("lon", "longitude", "x", "easting"), "y": ("lat", "latitude", "y", "northing")}
_VERSIONS = "expver"  # along this dimension ERA5 keeps its final and its preliminary months side by side
_MONTHLY_HOURS = 27 * 24  # steps longer than this are months


class Times(NamedTuple):
    dates: tuple[tuple[int, int], ...]  # each step's (year, month)
    step_hours: float | None  # the shortest time between steps


def read_times(dataset: Any, data: Any, step: str | None) -> Times:
    """`step` is the dimension that the variable `data` varies along. One with a single step may still have a date."""
    names = [step] if step else ["time", "valid_time"]
    for name in names:
        if name not in data.coords:
            continue
        times = _axis_times(dataset, data[name], name)
        if times is not None:
            return times
    return Times(dates=(), step_hours=None)


def _axis_times(dataset: Any, axis: Any, name: str) -> Times | None:
    values = np.atleast_1d(axis.to_numpy())
    if not values.size:
        return None
    bounds = axis.attrs.get("bounds")
    if bounds in dataset and _are_moments(values):
        values = np.atleast_1d(dataset[bounds].to_numpy()[..., 0])  # a period may be stamped with its end
    if since := re.match(r"months since (\d{4})-(\d\d?)", str(axis.attrs.get("units"))):
        return _months_since(int(since[1]), int(since[2]), values)
    if _are_moments(values):
        return _from_moments(values)
    if name == "date" and values.dtype.kind == "i":  # ERA5 monthly means as 20210101
        return Times(tuple((int(day) // 10_000, int(day) // 100 % 100) for day in values), _MONTH_HOURS)
    if name == "year" and values.dtype.kind == "i":
        return Times(tuple((int(year), 1) for year in values), _YEAR_HOURS)
    return None


def _are_moments(values: np.ndarray) -> bool:
    """Whether they are numpy's dates, or cftime's objects for other calendars."""
    return values.dtype.kind == "M" or all(hasattr(value, "timetuple") for value in values.flat)


def _months_since(year: int, month: int, offsets: np.ndarray) -> Times:
    counts = year * 12 + month - 1 + np.floor(offsets).astype(int)
    return Times(tuple((int(count) // 12, int(count) % 12 + 1) for count in counts), _MONTH_HOURS)


def _from_moments(values: np.ndarray) -> Times:
    import pandas as pd

    moments: list[Any] = list(pd.to_datetime(values) if values.dtype.kind == "M" else values)
    hours = [abs((later - earlier).total_seconds()) / 3600 for earlier, later in pairwise(moments)]
    return Times(tuple((moment.year, moment.month) for moment in moments), min(hours, default=None))


class _Dimensions(NamedTuple):
    x: str
    y: str
    step: str | None


def open_netcdf_raster(path: Source, options: RasterOptions, usual_names: tuple[str, ...]) -> Raster:
    with _opened(path) as dataset:
        if isinstance(path, Path):
            _check_whole(path, dataset)
        data = _variable(path, dataset, options.variable, usual_names)
        x, y, step = _dimensions(path, data)
        in_degrees = x.lower().startswith("lon") or "degree" in str(data[x].attrs.get("units", ""))
        across = _spacing(path, data[x], in_degrees)
        down = _spacing(path, data[y], in_degrees)
        transform = Affine(across.step, 0, across.edge, 0, down.step, down.edge)
        shape = (down.size, across.size)
        stated_crs = _crs(dataset, data)
        if in_degrees and not stated_crs:
            stated_crs = LONLAT
        if isinstance(path, InMemory) and "grid_mapping" in data.attrs and not (stated_crs or options.crs):
            raise InputError(f'{path.name} has lost its CRS. Open its file with decode_coords="all".')
        crs = choose_crs(path.name, stated_crs, options.crs, extent(transform, shape))
        times = read_times(dataset, data, step)
        return _NetcdfRaster(
            path=path,
            crs=crs,
            transform=transform,
            shape=shape,
            steps=data.sizes.get(step, 1),
            unit=_unit(data, times.step_hours),
            nodata=options.nodata,
            dates=times.dates,
            step_hours=times.step_hours,
            variable=data.name,
            months=_months(data, step),
            attributes=dataset.attrs | data.attrs | _scalar_coordinates(data),
            slots=(tuple(down.slots), tuple(across.slots)),
        )


def _scalar_coordinates(data: Any) -> dict[str, object]:
    """Such as the year that it was selected by."""
    return {name: values.item() for name, values in data.coords.items() if values.size == 1}


def _months(data: Any, step: str | None) -> tuple[int, ...]:
    names = [name for name in data.coords if str(name).lower() in ("month", "months") and data[name].ndim <= 1]
    along_steps = [name for name in names if data[name].size == data.sizes.get(step, 1)]
    return named_months(np.ravel(data[along_steps[0]])) if along_steps else ()


def map_variables(path: Source) -> list[str]:
    """The names of all that the file could give as a raster."""
    if isinstance(path, Path) and not is_netcdf(path):
        return [""]
    with _opened(path) as dataset:
        return _maps(dataset)


@dataclass(frozen=True)
class _NetcdfRaster(Raster):
    slots: tuple[tuple[int, ...], tuple[int, ...]] = ((), ())  # the raster's row and column for each of the file's

    def _stored(self, window: Window, steps: list[int]) -> np.ndarray:
        rows, columns = map(np.array, self.slots)
        top, bottom = np.searchsorted(rows, [window.top, window.bottom])
        left, right = np.searchsorted(columns, [window.left, window.right])
        stored = self._in_file(Window(top, bottom, left, right), steps)
        if stored.shape[1:] == window.shape:
            return stored
        values = np.full((len(steps), *window.shape), np.nan)
        values[:, rows[top:bottom, None] - window.top, columns[left:right] - window.left] = stored
        return values

    def _in_file(self, window: Window, steps: list[int]) -> np.ndarray:
        with _opened(self.path) as dataset:
            data = dataset[self.variable]
            x, y, step = _dimensions(self.path, data)
            wanted: dict[str, slice | list[int]] = {y: window.slices[0], x: window.slices[1]}
            if step:
                wanted[step] = steps
            data = data.isel(wanted).load()
        if _VERSIONS in data.dims:
            data = data.max(_VERSIONS)
        kind = np.result_type(data.dtype, np.float32) if isinstance(self.path, InMemory) else float
        values = np.array(data.transpose(..., y, x), dtype=kind, order="C").reshape(len(steps), *window.shape)
        if self.nodata is not None:
            values[np.isclose(values, self.nodata, rtol=1e-7, atol=0)] = np.nan
        return values


@contextmanager
def _opened(path: Source) -> Iterator[Any]:
    import xarray as xr

    if isinstance(path, InMemory):
        yield _from_west_to_east(path.dataset())
        return
    try:
        with open_netcdf(path) as file, warnings.catch_warnings(action="ignore"):
            store = xr.backends.NetCDF4DataStore(file)
            try:
                dataset = xr.open_dataset(store, engine="store", decode_timedelta=False)
            except ValueError:  # times such as "months since", which have no fixed length
                dataset = xr.open_dataset(store, engine="store", decode_timedelta=False, decode_times=False)
            yield _from_west_to_east(dataset)
    except (OSError, RuntimeError):
        raise _damaged(path) from None


def _from_west_to_east(dataset: Any) -> Any:
    """A piece across Greenwich of a grid from 0 to 360 degrees has its east before its west."""
    x = _axis(dataset, "x")
    if not (x and x.lower().startswith("lon") and dataset[x].dtype.kind in "fiu"):
        return dataset
    longitudes = np.unwrap(dataset[x].to_numpy(), period=360)
    steps = np.diff(longitudes)
    return dataset.isel({x: np.argsort(longitudes)}) if steps.min(initial=0) < 0 < steps.max(initial=0) else dataset


def _damaged(path: Source) -> InputError:
    return InputError(f"{path.name} cannot be read as NetCDF: it is damaged or cut short. Download it again.")


def _check_whole(path: Path, dataset: Any) -> None:
    """The library would read the lost part of a classic file as zeros."""
    stored_bytes = 0
    for variable in dataset.variables.values():
        stored_type = np.dtype(variable.encoding.get("dtype", variable.dtype))
        stored_bytes += variable.size * stored_type.itemsize
    if first_bytes(path).startswith(b"CDF") and path.stat().st_size < stored_bytes:
        raise _damaged(path)


def _maps(dataset: Any) -> list[str]:
    return [name for name, data in dataset.data_vars.items() if all(space_dimensions(data))]


def candidates(maps: list[str], wanted: str | None, usual_names: tuple[str, ...]) -> list[str]:
    """Those of `maps` that `open_raster` chooses among."""
    if wanted:
        return [name for name in maps if name == wanted]
    return [name for name in maps if name.lower() in usual_names] or maps


def _variable(path: Source, dataset: Any, wanted: str | None, usual_names: tuple[str, ...]) -> Any:
    maps = _maps(dataset)
    if not maps:
        raise InputError(
            f"{path.name} has no variable on regular longitude and latitude, or x and y, axes. Regrid it to those."
        )
    chosen = candidates(maps, wanted, usual_names)
    if len(chosen) == 1:
        return dataset[chosen[0]]
    if wanted:
        fault = f'has no variable "{wanted}".{suggestion(wanted, maps)}'
    else:
        fault = "has several variables, and it is unclear which is meant."
    raise InputError(f"{path.name} {fault} Set variable to one of {listing(maps, 15)}.")


def _unit(data: Any, step_hours: float | None) -> str:
    unit = str(data.attrs.get("units", data.encoding.get("units", "")))
    is_monthly = (step_hours or 0) > _MONTHLY_HOURS
    if unit == "m" and is_monthly and "time: sum" in data.attrs.get("cell_methods", ""):
        return "m/month"
    return unit


def _axis(data: Any, axis: str) -> str | None:
    """The name of the dimension that is "x" or "y"."""
    for name in data.dims:
        if name not in data.coords:
            continue
        if str(name).lower() in _AXES[axis] or data[name].attrs.get("axis") == axis.upper():
            return name
    return None


def _dimensions(path: Source, data: Any) -> _Dimensions:
    x, y = map(str, space_dimensions(data))
    others = [name for name in data.dims if name not in (x, y, _VERSIONS) and data.sizes[name] > 1]
    if len(others) > 1:
        raise InputError(
            f"{path.name}: {data.name} varies along {listing(others)}. Keep one level, so that only time remains."
        )
    return _Dimensions(x, y, step=others[0] if others else None)


def _spacing(path: Source, axis: Any, in_degrees: bool) -> Axis:
    centres = axis.to_numpy().astype(float)
    if axis.attrs.get("units") == "km":
        centres = centres * 1000
    if in_degrees:
        centres = np.unwrap(centres, period=360)
    regular = regular_axis(centres)
    if regular is None:
        raise InputError(
            f"{path.name}: {axis.name} is not evenly spaced, or has one value. Regrid the file to a regular grid."
        )
    return regular


def _crs(dataset: Any, data: Any) -> str | None:
    for name in data.attrs.get("grid_mapping"), data.encoding.get("grid_mapping"), "spatial_ref", "crs":
        if name in dataset.variables:
            try:
                return CRS.from_cf(dataset[name].attrs).to_wkt()
            except (CRSError, KeyError):
                continue
    return str(data.attrs["crs"]) if data.attrs.get("crs") else None


def space_dimensions(data: Any) -> tuple[str | None, str | None]:
    """The names of a variable's x and y."""
    return _axis(data, "x"), _axis(data, "y")
