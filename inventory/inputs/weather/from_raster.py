"""A monthly field from a GeoTIFF or NetCDF file, such as ERA5 or CRU.

Only the part over the grid is read, with a margin. Pixels finer than a cell are averaged to about a cell. A hole takes
the nearest pixel's value; one that lies far from any is marked remote, for the caller to judge.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from affine import Affine

from inventory.chemistry.toxicity import stated_scheme, tef_label
from inventory.core import limits
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.pollutant import Pollutant
from inventory.core.unit_words import named_scheme
from inventory.core.wording import listing
from inventory.formats.in_memory import Source
from inventory.formats.netcdf_rasters import candidates, map_variables
from inventory.formats.numbers import read_year
from inventory.formats.raster_files import open_raster
from inventory.formats.rasters import Raster
from inventory.inputs.proxies.raster_proxy import no_overlap
from inventory.inputs.weather.field_units import convert, default_unit, differ
from inventory.inputs.weather.kinds import KINDS, is_other_quantity, refuse_wind_components
from inventory.inputs.weather.periods import Reading, raster_reading
from inventory.inputs.weather.weather_input import WeatherInput
from inventory.model.setup import Ground
from inventory.project.schema.air import AirSource
from inventory.spatial.field import Field, Places
from inventory.spatial.grid import Grid, Window
from inventory.spatial.mesh import windows_under
from inventory.spatial.projection import metres_per_unit
from inventory.spatial.resample import coarse_means, nearest_known

# For each year, or None for all other years: the steps to average for each of 12 months, or for the whole year.
Steps = dict[int | None, list[list[int]]]

_MAY_BE_ANNUAL = ("pm10", "pm25", "concentration")
_YEAR_HOURS = 360 * 24  # steps longer than this are years
# Holes within the larger of these two distances count as near.
_NEAR_M = 50_000
_NEAR_PIXELS = 2
_KELVIN_ABOVE = 150
_PACKING_NOISE_MM = 1e-3  # by which packed rain may fall below zero
_VALUES_AT_ONCE = 20_000_000
Maps = dict[int | None, np.ndarray]  # for each year of `Steps`: months by rows by columns


def choose_steps(name: str, raster: Raster, band: int | None, years: list[int], notes: Notes) -> Steps:
    file = raster.path.name
    if band:
        if band > raster.steps:
            raise InputError(f"{file} has {raster.steps} bands, so band = {band} is not one of them.")
        return {None: [[band - 1]]}
    if raster.steps == 1 and (name in _MAY_BE_ANNUAL or not raster.dates):
        return {None: [[0]]}
    if raster.dates:
        return _dated_steps(name, raster, years, notes)
    if raster.months:
        return {None: _steps_by_month(name, raster)}
    if raster.steps != 12:
        raise InputError(
            f"{file} has {raster.steps} bands and no dates. Give 12 with January first, or choose one with band."
        )
    return {None: [[month] for month in range(12)]}


def _steps_by_month(name: str, raster: Raster) -> list[list[int]]:
    steps = [[step for step, own in enumerate(raster.months) if own == month] for month in range(1, 13)]
    if not all(steps):
        held = listing(sorted(set(raster.months)), 12)
        raise InputError(f"{raster.path.name} has {name} only for the months {held}. Give all 12.")
    return steps


def _dated_steps(name: str, raster: Raster, years: list[int], notes: Notes) -> Steps:
    file = raster.path.name
    is_annual = name in _MAY_BE_ANNUAL and (raster.step_hours or 0) > _YEAR_HOURS
    months = [1] if is_annual else list(range(1, 13))
    by_date = defaultdict(list)
    for step, (year, month) in enumerate(raster.dates):
        by_date[year, 1 if is_annual else month].append(step)
    by_month: dict[int, list[int]] = defaultdict(list)
    for (_, month), found in by_date.items():
        by_month[month] += found
    if any(month not in by_month for month in months):
        held = listing(f"{year}-{month:02}" for year, month in sorted(by_date))
        raise InputError(
            f"{file} has {name} only for {held} ({raster.steps} time steps). All 12 months are needed: "
            "download monthly means for a whole year."
        )

    steps: Steps = {}
    for year in years:
        if all((year, month) in by_date for month in months):
            steps[year] = [by_date[year, month] for month in months]
    lacking = [year for year in years if year not in steps]
    held_years = [year for year, _ in by_date]
    if lacking or not years:
        steps[None] = [by_month[month] for month in months]
    if not years:
        notes.assume(
            "No year is named, so {} is the mean of {} over {}-{}.", name, file, min(held_years), max(held_years)
        )
    if lacking:
        notes.warn(
            "{} has no whole year of {} for {}. Its mean over {}-{} stands in.",
            file,
            name,
            listing(lacking),
            min(held_years),
            max(held_years),
        )
    return steps


@dataclass(frozen=True)
class _Cutout:
    """The part of a raster that is read."""

    pieces: list[Window]  # side by side; there are two across a seam of longitude
    factor: int  # pixels averaged, each way
    near: float  # in averaged pixels


def read_raster_field(
    name: str, path: Source, settings: AirSource, ground: Ground, years: list[int], pollutant: Pollutant, notes: Notes
) -> WeatherInput:
    if settings.where or settings.columns or settings.ignore:
        notes.warn("{} is a raster, so where, columns and ignore are not used.", path.name)
    if name == "wind_speed":
        present = map_variables(path)
        chosen = candidates(present, settings.variable, KINDS[name].variables)
        refuse_wind_components(chosen, present, is_named=bool(settings.variable), file=path.name)
    raster = open_raster(path, settings, KINDS[name].variables)
    if not settings.variable and is_other_quantity(name, raster.variable):
        raise InputError(
            f'{path.name} holds "{raster.variable}", which is not {name}. Give another file, or set variable if it is.'
        )
    cutout = _cutout(raster, ground.grid, ground.domain)
    steps = choose_steps(name, raster, settings.band, years, notes)
    maps = _read_maps(raster, cutout, steps)

    unit = settings.unit or raster.unit or _assumed_unit(name, maps, path.name, notes)
    if differ(name, unit, raster.unit):
        notes.warn('{} says "{}", but is read in {}, as the project says.', path.name, raster.unit, unit)
    if name == "concentration":
        _check_scheme(named_scheme(unit) or stated_scheme(raster.attributes), pollutant, path.name)
        _warn_of_another_year(raster, settings.band, years, notes)
    has_months = all(len(months) == 12 for months in steps.values())
    reading = raster_reading(name, raster, unit, is_set=bool(settings.unit), has_months=has_months)

    distance = _fill_holes(maps)
    tables = {year: _monthly_table(name, months, reading, path.name) for year, months in maps.items()}
    places = _places(raster, cutout, distance, near=0 if name == "concentration" else cutout.near)
    source = f"{path.name} {raster.variable}".strip()
    notes.tell("air.{}: {}, read in {}.", name, source, reading.unit)
    return WeatherInput(name, path.name, Field(tables, places), reading, holes=distance.ravel() > 0)


def _cutout(raster: Raster, grid: Grid, area: Window) -> _Cutout:
    parts = windows_under(grid, area, raster.crs, raster.transform, raster.shape)
    if not parts:
        raise no_overlap(raster)
    pixel_m = abs(raster.transform.e) * metres_per_unit(raster.crs)
    factor = max(1, int(grid.resolution / pixel_m + 1e-6))
    near = max(_NEAR_PIXELS, _NEAR_M / (pixel_m * factor))
    return _Cutout(_side_by_side(raster, parts, margin=math.ceil(near) * factor), factor, near)


def _side_by_side(raster: Raster, parts: list[Window], margin: int) -> list[Window]:
    """The windows to read, with a margin for filling holes, in the order that joins them across a seam of longitude."""
    height, width = raster.shape
    circles_the_earth = abs(abs(raster.transform.a) * width - 360) <= 1e-3
    if len(parts) > 1 and circles_the_earth:
        return sorted(parts, key=lambda part: -part.left)
    whole = Window(0, height, 0, width)
    padded = parts[0].hull(parts[-1]).padded(margin)
    return [padded.overlap(whole) or whole]


def _read_maps(raster: Raster, cutout: _Cutout, steps: Steps) -> Maps:
    file = raster.path.name
    pixels = sum(piece.size for piece in cutout.pieces) // cutout.factor**2
    size = pixels * sum(len(months) for months in steps.values())
    if size > limits.FIELD_VALUES:
        raise InputError(
            f"{file} has {size:,} values over the regions, past the limit of {limits.FIELD_VALUES:,}. "
            "Use a coarser file."
        )
    maps = {year: np.array([_mean(raster, cutout, month) for month in months]) for year, months in steps.items()}
    if any(np.isnan(month).all() for months in maps.values() for month in months):
        raise InputError(
            f"{file} has only nodata over the regions, in one month at least. Give a file that covers them."
        )
    return maps


def _mean(raster: Raster, cutout: _Cutout, steps: list[int]) -> np.ndarray:
    """One map, from those of the steps that have a value in each pixel."""
    batches = min(len(steps), len(steps) * cutout.pieces[0].size // _VALUES_AT_ONCE + 1)
    total = 0
    count = 0
    for batch in np.array_split(steps, batches):
        values = np.concatenate([raster.read(piece, batch.tolist()) for piece in cutout.pieces], axis=2)
        total = total + np.nansum(values, axis=0)
        count = count + (~np.isnan(values)).sum(axis=0)
    mean = np.where(count, total / np.maximum(count, 1), np.nan)
    return coarse_means(mean, cutout.factor) if cutout.factor > 1 else mean


def _assumed_unit(name: str, maps: Maps, file: str, notes: Notes) -> str:
    unit = default_unit(name)
    if name == "temperature" and any(np.nanmin(months) > _KELVIN_ABOVE for months in maps.values()):
        unit = "K"
    notes.warn(
        '{} states no unit, so its {} is read in {}. If that is wrong, set {} = {{ source = "{}", unit = "..." }}.',
        file,
        name,
        unit,
        name,
        file,
    )
    return unit


def _check_scheme(scheme: str | None, pollutant: Pollutant, file: str) -> None:
    if scheme not in (None, pollutant.scheme):
        raise InputError(
            f"{file} is in {tef_label(str(scheme))}, but the project's scheme is {pollutant.scheme}. "
            f'Set chemistry.tef = "{scheme}".'
        )


def _warn_of_another_year(raster: Raster, band: int | None, years: list[int], notes: Notes) -> None:
    """Of one map that serves every year."""
    year = read_year(str(raster.attributes.get("year", "")))
    if raster.dates and (band or raster.steps == 1):
        year, _ = raster.dates[(band or 1) - 1]
    if year and (others := [other for other in years if other != year]):
        notes.warn("{} is of {}, but stands in for {}.", raster.path.name, year, listing(others))


def _fill_holes(maps: Maps) -> np.ndarray:
    """Fill them in place. Returns, for each pixel, the furthest that any month's value came from."""
    every_month = [month for months in maps.values() for month in months]
    furthest = np.zeros(every_month[0].shape)
    for month in every_month:
        known = ~np.isnan(month)
        if not known.all():
            nearest, distance = nearest_known(known)
            month[:] = month[nearest]
            furthest = np.maximum(furthest, distance)
    return furthest


def _monthly_table(name: str, months: np.ndarray, reading: Reading, file: str) -> np.ndarray:
    """12 months by places, in the field's own unit."""
    values = convert(name, months.reshape(len(months), -1), reading.unit, file)
    if name == "precipitation" and values.min() > -_PACKING_NOISE_MM:
        values = np.maximum(values, 0)
    reading.check(name, values, file)
    return np.broadcast_to(values.astype(np.float32), (12, values.shape[1]))


def _places(raster: Raster, cutout: _Cutout, distance: np.ndarray, near: float) -> Places:
    first = cutout.pieces[0]
    return Places(
        crs=raster.crs,
        transform=raster.transform @ Affine.translation(first.left, first.top) @ Affine.scale(cutout.factor),
        columns=np.arange(distance.size).reshape(distance.shape),
        remote=distance > near,
        margin=near,
    )
