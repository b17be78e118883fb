"""The [air] table: every field as 12 months by places, with its default where the project gives none."""

import numpy as np

from inventory.atmosphere.particulates import (
    BASE_PM10_UG_M3,
    BASE_PM25_UG_M3,
    PLAUSIBLE_PM10_UG_M3,
    PM25_PER_PM10,
    extrapolated,
)
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.pollutant import Pollutant
from inventory.core.resources import INSTALL_HINT
from inventory.core.units import MONTH_DAYS
from inventory.core.wording import joined_by_and, listing, note
from inventory.emissions.point_sources import Sector
from inventory.emissions.sectors import HEATING
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.raster_files import is_raster
from inventory.inputs import china
from inventory.inputs.regions import Regions
from inventory.inputs.weather.climate import climate_fields, has_climate
from inventory.inputs.weather.from_raster import read_raster_field
from inventory.inputs.weather.from_table import read_table_field
from inventory.inputs.weather.kinds import KINDS
from inventory.inputs.weather.land_sample import Footprint, LandSample
from inventory.inputs.weather.plausibility import check_year
from inventory.inputs.weather.weather_input import WeatherInput, read_typed_field
from inventory.model.setup import AirMethod, Ground, Seasons
from inventory.project.schema.air import Air, AirSource
from inventory.spatial.field import Field

_ONLY_FOR_THE_PLUME = ("wind_speed", "mixing_height")
_CLIMATE = ("temperature", "precipitation")
_DEFAULTS = {
    "temperature": 15.0,
    "precipitation": 70.0,
    "pm10": BASE_PM10_UG_M3,
    "pm25": BASE_PM25_UG_M3,
    "wind_speed": 2.4,
    "mixing_height": 800.0,
}
_MOST_REMOTE = 0.5  # of the regions' area
_MOST_REMOTE_IF_DRIVING = 0.999  # the maps follow such a field, and have nodata where it has none


def read_weather(
    names: list[str],
    air: Air,
    pollutant: Pollutant,
    years: list[int],
    regions: Regions,
    ground: Ground,
    folder: Folder,
    notes: Notes,
) -> dict[str, Field]:
    """Those of `names` that are given or have a default. A field with a fault goes to `notes` and is left out."""
    land = LandSample(ground.shapes, ground.grid)
    settings = {name: getattr(air, name) for name in names}
    fields = {}
    for name, setting in settings.items():
        if setting is None or isinstance(setting, str):  # a word asks for a method, and gives no values
            continue
        with notes.collecting():
            if isinstance(setting, AirSource):
                path = folder.file(setting.source)
                given = _read_file(
                    name, path, setting, regions=regions, ground=ground, years=years, pollutant=pollutant, notes=notes
                )
                _check_cover(given, land.footprint(given.field), drives=name == air.driving_field, notes=notes)
            else:
                given = read_typed_field(name, setting)
            _check_years(given, land, ground, notes)
            fields[name] = given.field

    unset = [name for name, setting in settings.items() if setting is None and name in _DEFAULTS]
    fields |= _built_in_climate([name for name in unset if name in _CLIMATE], ground, notes)
    fields |= _from_other_particulates(unset, fields, notes)
    fields |= _uniform_defaults([name for name in unset if name not in fields], notes)
    if air.route == "particulates" and "pm10" in fields:
        _warn_of_extrapolation(fields["pm10"], years, land, notes)
    return fields


def _read_file(
    name: str,
    path: Source,
    settings: AirSource,
    regions: Regions,
    ground: Ground,
    years: list[int],
    pollutant: Pollutant,
    notes: Notes,
) -> WeatherInput:
    if is_raster(path):
        return read_raster_field(name, path, settings, ground=ground, years=years, pollutant=pollutant, notes=notes)
    return read_table_field(name, path, settings, regions=regions, ground=ground, years=years, notes=notes)


def _check_cover(given: WeatherInput, footprint: Footprint, drives: bool, notes: Notes) -> None:
    remote = footprint.remote_share
    if remote > (_MOST_REMOTE_IF_DRIVING if drives else _MOST_REMOTE):
        raise InputError(
            f"{given.source} has no {given.name} for {remote:.0%} of the regions' area: "
            "it does not overlap them enough. Give a file that covers them."
        )
    if remote:
        outcome = "The maps have nodata there." if drives else "The nearest value is used."
        notes.warn(
            "{} has no {} in or near {:.2g}% of the regions' area. {}", given.source, given.name, 100 * remote, outcome
        )
    filled = 0 if given.holes is None else footprint.share_where(given.holes)
    if filled:
        notes.warn(
            "{}: holes in {:.2g}% of the regions' area were filled from neighbouring cells.", given.source, 100 * filled
        )


def _check_years(given: WeatherInput, land: LandSample, ground: Ground, notes: Notes) -> None:
    """The two years that lie furthest apart stand for all."""
    climate = None
    if given.name in _CLIMATE and has_climate():
        built_in = climate_fields([given.name], ground.grid, ground.domain)[given.name]
        climate = land.monthly_means(built_in)[0]
    years = sorted(land.monthly_means(given.field), key=np.mean)
    check_year(given, years[-1], climate, notes)
    check_year(given, years[0], climate, notes)


def _built_in_climate(names: list[str], ground: Ground, notes: Notes) -> dict[str, Field]:
    if not names:
        return {}
    listed = joined_by_and(names)
    if not has_climate():
        notes.warn(
            "The built-in climate is not installed, so uniform values stand in for {}. "
            "Set them under [air], or install the data extra. {}",
            listed,
            INSTALL_HINT.format(extra="data"),
        )
        return {}
    notes.assume("Built-in monthly {}: the ITU-R climatology, the same in every year.", listed)
    return climate_fields(names, ground.grid, ground.domain)


def _from_other_particulates(unset: list[str], fields: dict[str, Field], notes: Notes) -> dict[str, Field]:
    """PM10 from PM2.5, or the reverse, if the project gives only one."""
    for name, other, ratio in ("pm10", "pm25", 1 / PM25_PER_PM10), ("pm25", "pm10", PM25_PER_PM10):
        if name in unset and other in fields:
            notes.assume("{} follows from {}, with PM2.5/PM10 = {}.", name, other, PM25_PER_PM10)
            return {name: fields[other].scaled(ratio)}
    return {}


def _uniform_defaults(names: list[str], notes: Notes) -> dict[str, Field]:
    if names:
        values = listing(note("{} {:g} {}", name, _DEFAULTS[name], KINDS[name].unit) for name in names)
        notes.assume("Everywhere and all year: {}.", values)
    return {name: Field.uniform(_DEFAULTS[name]) for name in names}


def _warn_of_extrapolation(pm10: Field, years: list[int], land: LandSample, notes: Notes) -> None:
    outside = np.any([extrapolated(pm10.table(year)).any(axis=0) for year in years], axis=0)
    if share := land.footprint(pm10).share_where(outside):
        low, high = PLAUSIBLE_PM10_UG_M3
        notes.warn(
            "In {:.2g}% of the regions' area PM10 leaves {:g}-{:g} µg/m3 in some month. "
            "There the PM10 line is a far extrapolation.",
            100 * share,
            low,
            high,
        )


def needed_fields(method: AirMethod | None, needs_heating: bool) -> list[str]:
    if method is None:
        return ["temperature"] if needs_heating else []
    return [name for name in KINDS if method.route == "inventory" or name not in _ONLY_FOR_THE_PLUME]


def read_seasons(air: Air, sectors: dict[str, Sector], in_china: bool) -> Seasons:
    heating = air.monthly_shares or (china.register()["monthly_shares"] if in_china else None)
    of_groups = {
        group: _as_shares(MONTH_DAYS if isinstance(sector.months, str) else sector.months)
        for group, sector in sectors.items()
        if sector.months != HEATING
    }
    return Seasons(_as_shares(heating) if heating else None, air.cooking_share, of_groups)


def _as_shares(weights: list[float] | np.ndarray) -> np.ndarray:
    return np.array(weights) / sum(weights)
