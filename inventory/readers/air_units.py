"""The weather and particulate fields: their names in files, their units and their plausible values."""

import re
from typing import NamedTuple

import numpy as np

from inventory.errors import InputError
from inventory.readers.sheets import tidy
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
    "wind_speed": {"m/s": 1, "ms-1": 1, "km/h": 1 / 3.6, "knots": 1852 / 3600},
    "mixing_height": {"m": 1, "km": 1000},
}
_RAIN = re.compile(r"(mm|毫米|cm|m|kgm-2|kg/m2)(?:(?:/|per)?(s|hr?|hour|d|day|mon|month|月|yr|year|a)(?:-1)?)?")
_MM = {"cm": 10, "m": 1000}
_NO_RAIN_MM = 0.1  # a wettest month below this means that the unit is wrong


def convert(name: str, values: np.ndarray, unit: str, step_hours: float | None, place: str) -> np.ndarray:
    """Monthly `values`, 12 x places, from `unit` to the field's own."""
    plain = re.sub(r"[\s*^_.]", "", tidy(unit).lower())
    if name == "temperature":
        if re.fullmatch(r"(deg(rees?)?)?(k|kelvin)", plain):
            return values - ZERO_CELSIUS_K
        if re.fullmatch(r"(deg(rees?)?|°)?(c|celsius|centigrade)|摄氏度", plain):
            return values
        if re.fullmatch(r"(deg(rees?)?|°)?(f|fahrenheit)", plain):
            return (values - 32) / 1.8
    elif name == "precipitation" and (rain := _RAIN.fullmatch(plain)):
        return values * _MM.get(rain[1], 1) * _periods_per_month(rain[1], rain[2], step_hours, place)
    elif KINDS[name].unit in _GRAMS_PER_M3 and (found := air_unit(unit)):
        return values * (found[0] / _GRAMS_PER_M3[KINDS[name].unit])
    elif plain in _SCALES.get(name, ()):
        return values * _SCALES[name][plain]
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
