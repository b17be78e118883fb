"""A user's DataArray of emission, concentration or people: its unit, its years, and the ground that it covers."""

import math
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr
from shapely.affinity import affine_transform

from inventory.chemistry.substances import other_pollutant
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.formats.in_memory import InMemory, unit_of
from inventory.formats.netcdf_rasters import space_dimensions
from inventory.formats.numbers import read_year
from inventory.formats.raster_files import open_raster
from inventory.formats.rasters import Raster, extent
from inventory.inputs.proxies.raster_proxy import CountRaster, KnownGround
from inventory.project.schema.common import RasterSettings
from inventory.spatial.grid import Grid, Window
from inventory.spatial.projection import is_geographic, metres_per_unit
from inventory.spatial.regrid import regrid
from inventory.spatial.resample import coarse_sums

_OUTLINE_CELLS = 300  # about this many across
_READ_AT_ONCE = 2048  # pixels across
_SQUARE = 1e-6  # by which a square pixel's sides may differ
_YEAR_HOURS = 360 * 24


def labelled_array(given: object, argument: str, example: str) -> tuple[xr.DataArray, str]:
    """The array and its unit. Of a Dataset it takes the variable that is called `argument`."""
    source = InMemory.called(argument, given)
    if isinstance(given, xr.Dataset) and argument in given:
        given = given[argument]
    if not isinstance(given, xr.DataArray):
        raise source.wrong_kind("an xarray DataArray")
    if not (unit := unit_of(given)):
        raise InputError(f'{source.name} has no unit. State it, as in {argument}.attrs["units"] = "{example}".')
    return given, unit


def warn_of_other_pollutant(array: xr.DataArray, notes: Notes) -> None:
    titles = [array.name, *map(array.attrs.get, ("long_name", "substance", "species", "pollutant"))]
    if other := other_pollutant(" ".join(str(title) for title in titles if title)):
        notes.doubt("The array seems to be of {}, but is taken as PCDD/Fs.", other)


def as_raster(array: xr.DataArray, argument: str) -> Raster:
    return open_raster(InMemory.called(argument, array), RasterSettings())


class MapSeries(NamedTuple):
    """The maps of an array, along its one further dimension if it has any."""

    coordinates: dict[Any, Any]  # that a result keeps
    dimensions: tuple[Any, ...]  # none or one
    years: list[int | None]

    @classmethod
    def of(cls, array: xr.DataArray, raster: Raster) -> "MapSeries":
        others = [name for name in array.dims if name not in space_dimensions(array)]
        longer = [name for name in others if array.sizes[name] > 1]
        dimensions = tuple(longer or [name for name in others if name != "band"][:1])
        first = array.isel({name: 0 for name in array.dims if name not in dimensions}, drop=True)
        coordinates = {
            name: each.variable
            for name, each in first.coords.items()
            if name in ("year", "time") or (each.dims and each.dims == dimensions)
        }
        years: list[int | None] = [year for year, _ in raster.dates] or [None]
        if "year" in coordinates:
            years = [read_year(str(year)) for year in np.ravel(coordinates["year"])]
        return cls(coordinates, dimensions, years * (raster.steps // len(years)))

    def stacked(self, maps: list[Any]) -> Any:
        if not self.dimensions:
            return maps[0]
        return maps[0][None] if len(maps) == 1 else np.stack(maps)


def require_whole_years(array: xr.DataArray, raster: Raster, notes: Notes) -> None:
    is_short = raster.step_hours is not None and raster.step_hours < _YEAR_HOURS
    if is_short or "month" in (*array.dims, *array.coords):
        raise InputError(
            f"{raster.path.name} has steps shorter than a year. Give the year's sum, or the mean of a rate, "
            "and the months' shares as monthly_shares."
        )
    for year, month in raster.dates if raster.steps == 1 else ():
        say = notes.assume if month in (1, 12) else notes.warn  # a year is mostly dated by its start or its end
        say("{} is dated {}-{:02}, and is taken as the emission of that whole year.", raster.path.name, year, month)


def own_grid(raster: Raster) -> Grid | None:
    """Its pixels as a grid, if they are square and in metres."""
    across, down = abs(raster.transform.a), abs(raster.transform.e)
    if metres_per_unit(raster.crs) != 1 or not math.isclose(across, down, rel_tol=_SQUARE):
        return None
    xs, ys = extent(raster.transform, raster.shape).reshape(2, 2).T.round(6)
    height, width = raster.shape
    return Grid(raster.crs, round(across, 6), west=float(xs.min()), north=float(ys.max()), height=height, width=width)


def known_outline(raster: Raster) -> shapely.Geometry:
    """A coarse polygon, in the raster's CRS, that holds every pixel with a value."""
    whole = Window.of_shape(raster.shape)
    factor = math.ceil(max(raster.shape) / _OUTLINE_CELLS)
    known = np.zeros(whole.coarsened(factor).shape)
    for block, step in product(whole.blocks(_READ_AT_ONCE), range(raster.steps)):
        has_value = ~np.isnan(raster.read(block, [step])[0])
        known[block.coarsened(factor).slices] += coarse_sums(has_value, block, factor)
    if not known.any():
        raise InputError(f"{raster.path.name} holds only missing values. Check the selection that made it.")
    # Each run of known cells along a row is one box.
    rows, columns = np.nonzero(np.diff(known > 0, prepend=False, append=False))
    height, width = raster.shape
    left, right = np.minimum(columns * factor, width).reshape(-1, 2).T
    top = rows[::2] * factor
    in_pixels = shapely.union_all(shapely.box(left, top, right, np.minimum(top + factor, height)))
    outline = affine_transform(in_pixels, raster.transform.to_shapely())
    return shapely.clip_by_rect(outline, -720, -90, 720, 90) if is_geographic(raster.crs) else outline


def has_values(raster: Raster, step: int, grid: Grid, block: Window) -> np.ndarray:
    """Whether each cell of the block has a part of a pixel that is not missing."""
    known_km2 = regrid(KnownGround(CountRaster(raster, step, is_density=False)), grid, block)
    return known_km2 > _SQUARE * grid.cell_km2
