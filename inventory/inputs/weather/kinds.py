"""The weather and particulate fields: their names in files, their own units and their plausible values."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inventory.core.errors import InputError
from inventory.core.spelling import plain, spellings, without_brackets
from inventory.core.wording import listing, note


class WeatherKind(NamedTuple):
    unit: str
    low: float
    high: float
    variables: tuple[str, ...]  # in NetCDF files
    headings: tuple[str, ...]  # in tables

    @property
    def names(self) -> set[str]:
        return {*self.variables, *self.headings}


KINDS = {
    "temperature": WeatherKind(
        unit="°C",
        low=-70,
        high=55,
        variables=("t2m", "tmp", "tas", "temperature"),
        headings=("temperature_c", "temperature", "temp", "气温", "温度", "平均气温"),
    ),
    "precipitation": WeatherKind(
        unit="mm/month",
        low=0,
        high=9500,  # Cherrapunji had 9,300 in July 1861
        variables=("tp", "pre", "pr", "precip", "precipitation"),
        headings=("rain_mm", "precipitation_mm", "precipitation", "rain", "rainfall", "降水量", "降水", "降雨量"),
    ),
    "rain_days": WeatherKind(
        unit="days/month",
        low=0,
        high=31,
        variables=("wet", "rd0", "rain_days"),
        headings=("rain_days", "wet days", "雨日", "降水日数"),
    ),
    "pm10": WeatherKind(
        unit="µg/m3",
        low=0,
        high=5000,
        variables=("pm10",),
        headings=("pm10_ug_m3", "pm10"),
    ),
    "pm25": WeatherKind(
        unit="µg/m3",
        low=0,
        high=2000,
        variables=("pm25", "pm2p5", "pm2.5", "gwrpm25"),
        headings=("pm25_ug_m3", "pm2.5"),
    ),
    "wind_speed": WeatherKind(
        unit="m/s",
        low=0.1,
        high=30,
        variables=("si10", "10si", "wnd", "sfcwind", "wind_speed"),
        headings=("wind_speed", "wind_m_s", "wind", "风速"),
    ),
    "mixing_height": WeatherKind(
        unit="m",
        low=15,
        high=5000,
        variables=("blh", "pblh", "mixing_height"),
        headings=("mixing_height", "mixing_height_m", "混合层高度"),
    ),
    "concentration": WeatherKind(
        unit="fg/m3",
        low=0,
        high=1e6,
        variables=("concentration",),
        headings=("concentration", "浓度"),
    ),
}
_OTHER_QUANTITIES = ("aqi", "no2", "so2", "o3", "co", "u10", "v10", "d2m", "sp", "e", "pev", "sf", "tmn", "tmx", "pet")
_WIND_COMPONENT = re.compile(
    r"(wind)?(\d+m?)?[uv](\d+[mn]?|as?|wnd|grd|wind|componentofwind)?(ms)?|(eastward|northward|zonal|meridional)wind"
)
_SPEED_SYMBOLS = ("u", "U", "U10")


def refuse_wind_components(chosen: Sequence[str], present: Sequence[str], is_named: bool, file: str) -> None:
    """The wind speed would be read from one of `chosen`, among the file's `present` variables or columns.

    A westerly's u is positive, and would pass for a speed. But u is also the symbol of the speed, so one that the
    project names, and that has no v beside it, is taken as that.
    """
    components = [label for label in present if any(map(_WIND_COMPONENT.fullmatch, spellings(label)))]
    is_symbol = is_named and len(components) == 1 and without_brackets(components[0]) in _SPEED_SYMBOLS
    if set(chosen) & set(components) and not is_symbol:
        raise InputError(
            f"{file} has the wind's components ({listing(components)}). Their means give a direction, not a speed, "
            "since opposite winds cancel. Give the mean speed itself, such as ERA5's si10 (10m wind speed)."
        )


def is_other_quantity(name: str, label: str) -> bool:
    """Whether a file's only variable or column says that it is something else."""
    others = set(_OTHER_QUANTITIES)
    if name != "concentration":
        for kind in KINDS.values():
            others |= kind.names
        others -= KINDS["concentration"].names  # a column of PM may be headed so
    others -= KINDS[name].names
    return bool(spellings(label) & set(map(plain, others)))


def names_weather(heading: str) -> bool:
    """Whether a heading opens with the name of weather or of a common pollutant, as "PM10 (µg/m3)" does."""
    opening = re.split(r"[\s_(\[]", heading)[0]
    known = set(_OTHER_QUANTITIES).union(*(kind.names for kind in KINDS.values())) - KINDS["concentration"].names
    return plain(opening) in set(map(plain, known))


def unit_cure(name: str, is_file: bool) -> str:
    if not is_file:
        return note("Numbers are read in {}.", KINDS[name].unit)
    examples = {"precipitation": '"mm/year", "m/month" or "m/day"', "rain_days": '"days/year"'}
    setting = f'{name} = {{ source = "...", unit = "..." }}'
    if name in examples:
        return note("If the file has another unit, such as {}, state it: {}.", examples[name], setting)
    return note("If the file has another unit, state it: {}.", setting)


def check_plausible(name: str, values: np.ndarray, place: str, is_file: bool) -> None:
    kind = KINDS[name]
    low = np.nanmin(values)
    high = np.nanmax(values)
    if low < kind.low or high > kind.high:
        marker = " If a number marks its holes, set nodata there." if is_file else ""
        raise InputError(
            f"{place}: {name} runs from {low:.4g} to {high:.4g} {kind.unit}, "
            f"which is not plausible ({kind.low:g} to {kind.high:g}). {unit_cure(name, is_file)}{marker}"
        )
