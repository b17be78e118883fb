"""The built-in monthly climate: ITU-R P.1510 temperature and P.837 rainfall, from the package itur."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from affine import Affine

from inventory.core.resources import package_folder
from inventory.core.units import ZERO_CELSIUS_K
from inventory.spatial.field import Field, Places
from inventory.spatial.grid import Grid, Window
from inventory.spatial.mesh import finite_window, pixel_positions
from inventory.spatial.projection import LONLAT
from inventory.spatial.resample import bilinear


@dataclass(frozen=True)
class _Climatology:
    file: str  # with a place for the month
    west: float  # the first longitude
    south: float  # the first latitude
    step: float  # degrees
    offset: float = 0.0  # to add to its values


_SOURCES = {
    "temperature": _Climatology(
        "1510/v1_t_month{:02}.npz", west=-180.0, south=-90.0, step=0.75, offset=-ZERO_CELSIUS_K
    ),
    "precipitation": _Climatology("837/v7_mt_month{:02}.npz", west=-180.125, south=-90.125, step=0.25),
}
_POINTS_ACROSS = 100  # about this many are projected along the grid's longer side, to find the pixels under it
_STEP = 0.125  # degrees: fine enough that the source's cells do not show in the maps


def has_climate() -> bool:
    return package_folder("itur") is not None


@cache
def _months(name: str) -> list[np.ndarray]:
    folder = package_folder("itur")
    assert folder is not None
    files = [folder / "data" / _SOURCES[name].file.format(month) for month in range(1, 13)]
    return [np.load(file)["arr_0"].astype(np.float32) for file in files]


def climate_at(name: str, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """12 x latitudes x longitudes. Latitudes must ascend."""
    source = _SOURCES[name]
    wrapped = (lon + 180) % 360 - 180
    columns = (wrapped - source.west) / source.step
    rows = (lat - source.south) / source.step
    return np.array([bilinear(month, rows, columns) + source.offset for month in _months(name)])


def climate_fields(names: list[str], grid: Grid, area: Window) -> dict[str, Field]:
    pixels = _pixels_under(grid, area)
    rows, columns = pixels.centres()
    places = Places(
        crs=LONLAT,
        transform=Affine(_STEP, 0, pixels.left * _STEP, 0, _STEP, pixels.top * _STEP),
        columns=np.arange(pixels.size).reshape(pixels.shape),
        remote=np.zeros(pixels.shape, bool),
        margin=np.inf,
    )
    fields = {}
    for name in names:
        months = climate_at(name, lon=columns * _STEP, lat=rows * _STEP)
        fields[name] = Field({None: months.reshape(12, -1).astype(np.float32)}, places)
    return fields


def _pixels_under(grid: Grid, area: Window) -> Window:
    """With a margin, in pixels of `_STEP` counted north and east from latitude and longitude zero."""
    factor = max(1, max(area.shape) // _POINTS_ACROSS)
    rows, columns = area.coarsened(factor).corners()
    across, down = pixel_positions(grid.coarsened(factor), rows, columns, LONLAT, Affine.scale(_STEP))
    pixels = finite_window(across, down)
    assert pixels is not None
    return pixels.padded(2)
