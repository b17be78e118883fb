"""Monthly fluxes on a latitude-longitude grid, as HEMCO reads them."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial, reduce
from operator import add
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.pollutant import Pollutant
from inventory.core.units import SECONDS_PER_DAY
from inventory.core.wording import listing
from inventory.exports import DEFAULT_SPECIES, Options, Writer
from inventory.exports.ledger import checked_ledger, state_gaps, write_records
from inventory.exports.target_cells import EmissionRaster, TargetCells, grams_in_cells
from inventory.model.execution import Runner
from inventory.model.layers import EMISSION, LOWER, TOTAL, UPPER
from inventory.results.cf import CfVariable, MapVariable, month_period, time_coordinates
from inventory.results.hdf5 import add_map, new_netcdf, write_chunk
from inventory.results.run_folder import RunFolder
from inventory.results.stage import Stage
from inventory.spatial.grid import Window
from inventory.spatial.projection import LONLAT, transformer, unwrapped

# Models integrate over a sphere, so the flux is per m2 of that sphere and their totals come out right.
_EARTH_RADIUS_M = 6_371_000
# HEMCO adds a day to an epoch of 1900 or before. Earlier years are negative times, which it reads rightly.
_EPOCH = date(1985, 1, 1)
USUAL_STEP = 0.1
_WIDEST_STEP = 30
GEOS_CHEM_GRIDS = ("4x5", "2x2.5", "0.5x0.625", "0.25x0.3125", "0.125x0.15625")  # degrees of latitude and longitude
_ONLY_HOURLY = ("year", "congeners", "timezone", "profiles", "layer_tops", "layers", "land_use")
_UNIT = "kg/m2/s"  # HEMCO compares the file's with the line's, letter by letter
_STRAIGHT_DEGREES = 0.05  # an edge this short is straight in any CRS
_OUTLINE_STEP_M = 20_000


@dataclass(frozen=True)
class _LatLonGrid:
    """Cells counted from the south-west."""

    south: float
    west: float
    lat_step: float
    lon_step: float
    window: Window

    @property
    def parts(self) -> int:
        return math.ceil(max(self.lon_step, self.lat_step) / _STRAIGHT_DEGREES - 1e-9)

    def corners_of_parts(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lat = np.clip(self.south + self.lat_step * rows / self.parts, -90, 90)
        lon = self.west + self.lon_step * columns / self.parts
        lon, lat = np.meshgrid(lon, lat)
        return lon, lat

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """Latitudes and longitudes."""
        rows, columns = self.window.corners()
        lat = np.clip(self.south + self.lat_step * rows, -90, 90)
        return lat.round(10), (self.west + self.lon_step * columns).round(10)


def prepare(run: RunFolder, options: Options, notes: Notes) -> Writer:
    options.refuse(_ONLY_HOURLY, "for HEMCO, whose files hold monthly TEQ at the ground. Add --format wrf-chem or cmaq")
    lat_step, lon_step = _steps(options)
    if not (0 < lat_step <= _WIDEST_STEP and 0 < lon_step <= _WIDEST_STEP):
        raise InputError(f"step is in degrees, above 0 and up to {_WIDEST_STEP}: for example 0.1.")
    grid = _covering_grid(run, lat_step, lon_step, shift=0.5 if options.domain else 0)
    values = grid.window.size * 12
    if values > limits.EXPORT_VALUES:
        raise InputError(
            f"A step of {lat_step:g} degrees gives {values:,} values a year, "
            f"past the limit of {limits.EXPORT_VALUES:,}. Use a larger step."
        )
    species, *others = " ".join(options.species).split() or [DEFAULT_SPECIES]
    if others:
        raise InputError("--species has several names, but HEMCO's files hold one species. Give one.")
    years = _years(run, options)
    state_gaps(run, years, notes)
    return partial(_write, run, grid, years, species, notes)


def _steps(options: Options) -> tuple[float, float]:
    if options.domain is None:
        lat_step = USUAL_STEP if options.step is None else options.step
        return lat_step, lat_step if options.lon_step is None else options.lon_step
    if options.domain not in GEOS_CHEM_GRIDS:
        raise InputError(
            f'"{options.domain}" is none of GEOS-Chem\'s grids: {listing(GEOS_CHEM_GRIDS)}. '
            "For a domain in a file, add --format wrf-chem or cmaq."
        )
    options.refuse(("step", "lon_step"), "with a named grid. Give one or the other")
    lat_step, lon_step = map(float, options.domain.split("x"))
    return lat_step, lon_step


def _years(run: RunFolder, options: Options) -> list[int]:
    first, last = (options.start or date.min).year, (options.end or date.max).year
    years = [year for year in run.manifest.years if first <= year <= last]
    if not years:
        raise InputError(f"The run has only the years {listing(run.manifest.years)}. Change --start and --end.")
    return years


def _covering_grid(run: RunFolder, lat_step: float, lon_step: float, shift: float) -> _LatLonGrid:
    """The cells that hold all the data. Their edges count from `shift` cells beyond 180 W and 90 S."""
    shapes, active = run.shapes()
    hull = shapely.convex_hull(shapely.geometrycollections(shapes[active]))
    outline = shapely.segmentize(shapely.buffer(hull, 2 * run.grid.resolution), _OUTLINE_STEP_M)
    lon, lat = transformer(run.grid.crs, LONLAT).transform(*shapely.get_coordinates(outline).T)
    lon = unwrapped(lon, lon[0])
    west, south = -180 - shift * lon_step, -90 - shift * lat_step
    if lon.min() < west or lon.max() > west + 360:
        lon = np.array([west, west + 360])  # longitudes must ascend, so data across the date line needs them all
    world = Window(0, math.ceil(180 / lat_step + shift - 1e-9), 0, math.ceil(360 / lon_step - 1e-9))
    area = Window.around((lon - west) / lon_step, (lat - south) / lat_step)
    area = area.padded(1).overlap(world) or area
    return _LatLonGrid(
        south=south + area.top * lat_step,
        west=west + area.left * lon_step,
        lat_step=lat_step,
        lon_step=lon_step,
        window=Window(0, area.shape[0], 0, area.shape[1]),
    )


def _write(
    run: RunFolder, grid: _LatLonGrid, years: list[int], species: str, notes: Notes, stage: Stage, runner: Runner
) -> dict[str, Any]:
    manifest = run.manifest
    lat, lon = grid.edges()
    space = _axis("lat", "latitude", "degrees_north", "Y", lat) | _axis("lon", "longitude", "degrees_east", "X", lon)
    area_m2 = _EARTH_RADIUS_M**2 * math.radians(grid.lon_step) * np.diff(np.sin(np.radians(lat)))[:, None]
    cells = TargetCells(grid.window, grid.parts, grid.corners_of_parts)
    names = {band: name for band, name in run.layers[EMISSION].variables().items() if band not in (LOWER, UPPER)}
    tags = manifest.file_tags(of_air=False) | {"comment": "Zero also stands where the inventory has no data."}
    by_month: dict[str, np.ndarray] = {}
    for year in years:
        months = [month_period(year, month) for month in range(12)]
        seconds = [(end - start).days * SECONDS_PER_DAY for start, end in months]
        in_files_g = np.zeros(12)
        with new_netcdf(stage.path(f"emission_{year}.nc"), time_coordinates(months, _EPOCH) | space, tags) as file:
            variables = {
                band: add_map(file, name, _flux(manifest.pollutant, band), grid.window.shape, has_nodata=False)
                for band, name in names.items()
            }
            for band, terms in _by_season(run, year, list(names), cells, runner):
                for month, length in enumerate(seconds):
                    grams = reduce(add, (annual * shares[month] for shares, annual in terms))
                    flux = (grams / 1000 / area_m2 / length).astype(np.float32)
                    write_chunk(variables[band], (month, 0, 0), flux)
                    if band == TOTAL:
                        in_files_g[month] = 1000 * length * (flux * area_m2).sum()
        by_month |= _masses(run, year, in_files_g)
    ledger = checked_ledger({species: manifest.pollutant.label}, by_month)
    return write_records(run, ledger, _control_lines(stage.out, years, species, notes), stage, notes)


def _masses(run: RunFolder, year: int, in_files_g: np.ndarray) -> dict[str, np.ndarray]:
    """The ledger's months. The cells cover the run's whole map, so nothing lies outside the domain."""

    def monthly_g(column: str) -> np.ndarray:
        fuels = run.manifest.fuels
        annual_g = [EmissionRaster(run, year, fuel).ledger_g(column) for fuel in fuels]
        return annual_g @ np.array([run.manifest.months_of(fuel, year) for fuel in fuels])

    masses = np.array([monthly_g("emission_g"), in_files_g, np.zeros(12), monthly_g("outside_grid_g")])
    return {f"{year}-{month + 1:02}": masses[:, [month]] for month in range(12)}


def _control_lines(out: Path, years: list[int], species: str, notes: Notes) -> list[str]:
    folder = out.as_posix()
    if re.search(r"[\s$]", folder):
        notes.warn(
            'HEMCO cannot read "{}": it splits its line at each space, takes $ for the start of a token, and knows '
            "no quotes. Move the files to a folder with neither, and change the line to match.",
            folder,
        )
    times = f"{years[0]}-{years[-1]}/1-12/1/0"  # a single year would pin $YYYY to that file
    return ["# HEMCO_Config.rc", f"0 PCDDF {folder}/emission_$YYYY.nc emission {times} C xy {_UNIT} {species} - 1 1"]


def _by_season(
    run: RunFolder, year: int, bands: list[str], cells: TargetCells, runner: Runner
) -> Iterator[tuple[str, list[tuple[Sequence[float], np.ndarray]]]]:
    """Each band as pairs of monthly shares and annual grams. The total has a pair for each season of its sectors."""
    manifest = run.manifest
    of_total: dict[Sequence[float], np.ndarray] = {}
    for band in bands[1:]:
        shares = tuple(manifest.months_of(band, year))
        grams = grams_in_cells(EmissionRaster(run, year, band), cells, runner)
        of_total[shares] = of_total.get(shares, 0) + grams
        yield band, [(shares, grams)]
    if len(of_total) == 1:
        of_total = dict.fromkeys(of_total, grams_in_cells(EmissionRaster(run, year, TOTAL), cells, runner))
    yield TOTAL, list(of_total.items())


def _axis(name: str, title: str, units: str, axis: str, edges: np.ndarray) -> dict[str, CfVariable]:
    attributes = {"standard_name": title, "long_name": title, "units": units, "axis": axis, "bounds": f"{name}_bnds"}
    return {
        name: CfVariable((name,), (edges[1:] + edges[:-1]) / 2, attributes),
        f"{name}_bnds": CfVariable((name, "bnds"), np.column_stack([edges[:-1], edges[1:]]), {}),
    }


def _flux(pollutant: Pollutant, band: str) -> MapVariable:
    attributes = {
        "long_name": f"Emission flux of {pollutant.label}, {band}",
        "units": _UNIT,
        "cell_methods": "time: mean",
    }
    return MapVariable(("time", "lat", "lon"), attributes)
