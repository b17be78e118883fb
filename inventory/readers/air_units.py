"""The weather and particulate fields: their names in files, their units and their plausible values."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from inventory.errors import InputError
from inventory.readers.sheets import tidy
from inventory.readers.tables import plain, spellings
from inventory.readers.units import air_unit
from inventory.units import MONTH_DAYS, SECONDS_PER_DAY, ZERO_CELSIUS_K


class Kind(NamedTuple):
    unit: str
    low: float
    high: float
    variables: tuple[str, ...]  # in NetCDF files
    headings: tuple[str, ...]  # in tables


KINDS = {
    "temperature": Kind(
        "°C",
        -70,
        55,
        ("t2m", "tmp", "tas", "temperature"),
        ("temperature_c", "temperature", "temp", "气温", "温度", "平均气温"),
    ),
    "precipitation": Kind(
        "mm/month",
        0,
        5000,
        ("tp", "pre", "pr", "precip", "precipitation"),
        ("rain_mm", "precipitation_mm", "precipitation", "rain", "rainfall", "降水量", "降水", "降雨量"),
    ),
    "rain_days": Kind("days", 0, 31, ("wet", "rd0", "rain_days"), ("rain_days", "wet days", "雨日", "降水日数")),
    "pm10": Kind("µg/m3", 0, 5000, ("pm10",), ("pm10_ug_m3", "pm10")),
    "pm25": Kind("µg/m3", 0, 2000, ("pm25", "pm2p5", "pm2.5", "gwrpm25"), ("pm25_ug_m3", "pm2.5")),
    "wind_speed": Kind(
        "m/s", 0.1, 30, ("si10", "wnd", "sfcwind", "wind_speed"), ("wind_speed", "wind_m_s", "wind", "风速")
    ),
    "mixing_height": Kind(
        "m", 15, 5000, ("blh", "pblh", "mixing_height"), ("mixing_height", "mixing_height_m", "混合层高度")
    ),
    "concentration": Kind("fg/m3", 0, 1e6, ("concentration",), ("concentration", "浓度")),
}
_GRAMS_PER_M3 = {"µg/m3": 1e-6, "fg/m3": 1e-15}
_SCALES: dict[str, dict[str, float]] = {
    "rain_days": {"days": 1, "day": 1, "d": 1, "天": 1, "1": 1},
    "wind_speed": {
        "m/s": 1,
        "ms-1": 1,
        "ms": 1,
        "km/h": 1 / 3.6,
        "kmh": 1 / 3.6,
        "mph": 1609.344 / 3600,
        "knots": 1852 / 3600,
    },
    "mixing_height": {"m": 1, "km": 1000, "ft": 0.3048, "feet": 0.3048},
}
_RAIN = re.compile(
    r"(mm|毫米|cm|m|in|inch|inches|kgm-2|kg/m2)(?:(?:/|per)?(s|hr?|hour|d|day|mon|month|月|yr|year|a)(?:-1)?)?"
)
_MM = {"cm": 10, "m": 1000, "in": 25.4, "inch": 25.4, "inches": 25.4}
_UNIT_WORDS = {
    "temperature": r"(?:°|deg(?:rees?)?) ?[cfk]|celsius|fahrenheit|kelvin|摄氏度|[cfk](?=\)|\]|$)",
    "precipitation": r"(?:mm|毫米|cm|inch(?:es)?|(?:in|m)(?=\)|\]|/|$))"
    r"(?:(?: ?/ ?| per )\w+| (?:day|d|month|yr)(?:-1)?)?",
    "rain_days": r"days|天",
    "wind_speed": r"m ?/? ?s(?:-1)?|km ?/? ?h|knots|mph",
    "mixing_height": r"km|ft|feet|m(?=\)|\]|$)",
    "air": r"[fpnuμmk]?g ?(?:\S*teq ?)?[/·]? ?m\^?-?3",
}
_OTHER_QUANTITIES = ("aqi", "no2", "so2", "o3", "co", "u10", "v10", "d2m", "sp", "e", "pev", "sf", "tmn", "tmx", "pet")
_NO_RAIN_MM = 0.1  # a wettest month below this means that the unit is wrong


def unit_in(name: str, texts: Iterable[str]) -> str | None:
    """The unit of this field that the first of the texts to name one names, as `convert` takes it."""
    kind = "air" if KINDS[name].unit in _GRAMS_PER_M3 else name
    for words in texts:
        if found := re.search(rf"(?<![a-z])({_UNIT_WORDS[kind]})(?![a-z])", words.replace("_", " "), re.IGNORECASE):
            return found[1]
    return None


def is_other_quantity(name: str, label: str) -> bool:
    """Whether a file's only variable or column says that it is something else."""
    own, others = {*KINDS[name].variables, *KINDS[name].headings}, {*_OTHER_QUANTITIES}
    for kind in KINDS.values() if name != "concentration" else ():
        others |= {*kind.variables, *kind.headings} - {*KINDS["concentration"].headings}
    return bool(spellings(label) & set(map(plain, others - own)))


def convert(name: str, values: np.ndarray, unit: str, step_hours: float | None, place: str) -> np.ndarray:
    """Monthly `values`, 12 x places, from `unit` to the field's own."""
    bare = re.sub(r"[\s*^_.]", "", tidy(unit).lower())
    if name == "temperature":
        if re.fullmatch(r"(deg(rees?)?)?(k|kelvin)", bare):
            return values - ZERO_CELSIUS_K
        if re.fullmatch(r"(deg(rees?)?|°)?(c|celsius|centigrade)|摄氏度", bare):
            return values
        if re.fullmatch(r"(deg(rees?)?|°)?(f|fahrenheit)", bare):
            return (values - 32) / 1.8
    elif name == "precipitation" and (rain := _RAIN.fullmatch(bare)):
        return values * _MM.get(rain[1], 1) * _periods_per_month(rain[1], rain[2], step_hours, place)
    elif KINDS[name].unit in _GRAMS_PER_M3 and (found := air_unit(unit)):
        return values * (found[0] / _GRAMS_PER_M3[KINDS[name].unit])
    elif bare in _SCALES.get(name, ()):
        return values * _SCALES[name][bare]
    raise InputError(
        f'{place}: "{unit}" is not a unit of {name}. If the values are right, state theirs: '
        f'{name} = {{ source = "...", unit = "{KINDS[name].unit}" }}.'
    )


def _periods_per_month(depth: str, period: str | None, step_hours: float | None, place: str) -> np.ndarray:
    if period is None:
        if step_hours is not None and step_hours < 27 * 24:
            raise InputError(
                f'{place}: rain is in "{depth}" with no period, at steps of {step_hours:g} hours. '
                f'Set unit, such as "{depth}/hour" or "{depth}/day".'
            )
        # ERA5's monthly means say "m" and hold metres a day.
        period = "day" if depth == "m" else "month"
    days = MONTH_DAYS[:, None]
    return {"s": days * SECONDS_PER_DAY, "h": days * 24, "d": days, "m": np.ones((12, 1)), "月": np.ones((12, 1))}.get(
        period[0], days / days.sum()
    )


def check_plausible(name: str, values: np.ndarray, place: str, mapped: bool) -> None:
    kind = KINDS[name]
    low, high = np.nanmin(values), np.nanmax(values)
    if low < kind.low or high > kind.high or mapped and name == "precipitation" and 0 < high < _NO_RAIN_MM:
        cure = (
            "If the file has another unit or a nodata marker, say so: "
            f'{name} = {{ source = "...", unit = "...", nodata = ... }}.'
            if mapped
            else f"Give it in {kind.unit}."
        )
        raise InputError(
            f"{place}: {name} runs from {low:.4g} to {high:.4g} {kind.unit}, "
            f"which is not plausible ({kind.low:g} to {kind.high:g}). {cure}"
        )
