"""A raster as text, with a line of x, y and value for each cell. Cells that are left out are nodata."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
from affine import Affine

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.formats.crs import choose_crs
from inventory.formats.files import RasterOptions
from inventory.formats.numbers import is_number
from inventory.formats.rasters import Axis, Raster, extent, regular_axis
from inventory.spatial.grid import Window
from inventory.spatial.projection import LONLAT

XYZ_SUFFIXES = (".xyz", ".csv", ".txt", ".tsv")
_LONGITUDE, _LATITUDE = {"lon", "long", "longitude"}, {"lat", "latitude"}
_X, _Y = {"x", *_LONGITUDE}, {"y", *_LATITUDE}
_SEPARATOR = re.compile(r"[,;\t]|\s+")


@dataclass(frozen=True)
class _TextRaster(Raster):
    values: np.ndarray = field(default_factory=lambda: np.empty(0), compare=False)

    def _stored(self, window: Window, steps: list[int]) -> np.ndarray:
        return self.values[window.slices][None].astype(float)


def _first_line(start: bytes) -> str:
    return next(iter(start.decode("utf-8-sig", "replace").strip().splitlines()), "")


def _words(line: str) -> list[str]:
    return [word.strip('"').lower() for word in _SEPARATOR.split(line) if word]


def is_xyz(start: bytes) -> bool:
    """From a file's first bytes: three numbers, or three headings that open with the coordinates."""
    words = _words(_first_line(start))
    if len(words) != 3:
        return False
    return all(map(is_number, words)) or bool(_X.intersection(words[:2]) and _Y.intersection(words[:2]))


def read_xyz(path: Path, opened: Callable[[], IO[bytes]], options: RasterOptions) -> Raster:
    with opened() as file:
        line = _first_line(file.read(512))
    words = _words(line)
    with opened() as file:
        x, y, figures = _columns(path, file, line, has_header=not is_number(words[0]))
    if words[0] in _Y:
        x, y = y, x
    across, columns = _axis(path, x, "x")
    down, rows = _axis(path, -y, "y")
    shape = down.size, across.size
    if down.size * across.size > limits.FIELD_VALUES:
        raise InputError(
            f"{path.name} spans {down.size:,} by {across.size:,} cells, too many for text. Give a GeoTIFF."
        )
    repeated = pd.Series(rows * across.size + columns).duplicated().to_numpy()
    if repeated.any():
        first = repeated.argmax()
        raise InputError(f"{path.name} has the cell at {x[first]:.10g}, {y[first]:.10g} twice. Keep one line for each.")
    values = np.full(shape, np.nan, np.float32)
    values[rows, columns] = np.where(figures == options.nodata, np.nan, figures)
    transform = Affine(across.step, 0, across.edge, 0, -down.step, -down.edge)
    stated = LONLAT if _LONGITUDE.intersection(words) else None
    return _TextRaster(
        path=path,
        crs=choose_crs(path.name, stated, options.crs, extent(transform, shape)),
        transform=transform,
        shape=shape,
        steps=1,
        unit="",
        nodata=options.nodata,
        values=values,
    )


def _columns(path: Path, file: IO[bytes], first_line: str, has_header: bool) -> np.ndarray:
    separator = next((mark for mark in ";\t," if mark in first_line), r"\s+")
    try:
        table = pd.read_csv(file, sep=separator, header=None, skiprows=int(has_header), dtype=float)
    except ValueError as error:
        detail = str(error).strip()[:120]
        raise InputError(
            f"{path.name} should have three numbers with decimal points in each line ({detail}). Correct that line."
        ) from None
    table = table.dropna(how="all").dropna(axis="columns", how="all")  # what stray separators leave
    if table.shape[1] != 3 or not np.isfinite(table.iloc[:, :2].to_numpy()).all():
        raise InputError(
            f"{path.name} has a line that is not x, y and a value. It may be cut short: download it again."
        )
    return table.to_numpy().T


def _axis(path: Path, coordinates: np.ndarray, name: str) -> tuple[Axis, np.ndarray]:
    """The axis, and the cell of each line."""
    centres, which = np.unique(coordinates, return_inverse=True)
    axis = regular_axis(centres)
    if axis is None:
        raise InputError(
            f"{path.name}: its {name} are not the centres of a regular grid, or are rounded too much. "
            "Give a GeoTIFF, or rasterize the points in QGIS."
        )
    return axis, axis.slots[which]
