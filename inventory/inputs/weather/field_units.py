"""The units in which files give weather and particulates, and the way from each to the field's own."""

import re
from collections.abc import Iterable

import numpy as np

from inventory.core.errors import InputError
from inventory.core.spelling import tidy
from inventory.core.unit_words import METRES, SECOND, air_unit, read_unit
from inventory.core.units import MONTH_DAYS, SECONDS_PER_DAY, ZERO_CELSIUS_K
from inventory.inputs.weather.kinds import KINDS

_GRAMS_PER_M3 = {"µg/m3": 1e-6, "fg/m3": 1e-15}
_BASES = {"wind_speed": (METRES, SECOND), "mixing_height": (METRES,)}
_SPEEDS = {"ms": "m/s", "ms-1": "m/s", "kmh": "km/h", "mph": "mile/h", "knots": "nautical mile/h"}
# Of the fields that add up over time.
_AMOUNTS = {"precipitation": "mm|毫米|cm|m|in|inch|inches|kgm-2|kg/m2", "rain_days": "days?|d|天|1"}
_PERIODS = {
    "second": "s",
    "hour": "hr?|hour",
    "day": "d|day|日|天",
    "month": "mon|month|月",
    "year": "yr?|year|a|annum|年",
}
_FRACTION = r"0\.0*1 ?"  # station records are often in 0.1 mm or 0.1 °C
_MM = {"cm": 10, "m": 1000, "in": 25.4, "inch": 25.4, "inches": 25.4}
# How a unit looks among other words, as in a heading.
_UNIT_WORDS = {
    "temperature": r"(?:°|deg(?:rees?)?) ?[cfk]|celsius|fahrenheit|kelvin|摄氏度|[cfk](?=\)|\]|$)",
    "precipitation": r"(?:mm|毫米|cm|inch(?:es)?|(?:in|m)(?=\)|\]|/|$))"
    r"(?:(?: ?/ ?| per )\w+| (?:day|d|month|yr)(?:-1)?)?",
    "rain_days": r"(?:days|天)(?:(?: ?/ ?| per )\w+)?",
    "wind_speed": r"m ?/? ?s(?:-1)?|km ?/? ?h|knots|mph",
    "mixing_height": r"km|ft|feet|m(?=\)|\]|$)",
    "air": r"[fpnuμmk]?g ?(?:\S*teq ?)?[/·]? ?m\^?-?3",
}


def unit_in(name: str, texts: Iterable[str]) -> str | None:
    """The unit of this field that the first of the texts to name one names, as `convert` takes it."""
    kind = "air" if KINDS[name].unit in _GRAMS_PER_M3 else name
    pattern = rf"((?:{_FRACTION}|(?<![a-z]))(?:{_UNIT_WORDS[kind]}))(?![a-z])"
    for words in texts:
        if found := re.search(pattern, words.replace("_", " "), re.IGNORECASE):
            return found[1]
    return None


def default_unit(name: str) -> str:
    """For a file that states none. It leaves the period open."""
    return KINDS[name].unit.removesuffix("/month")


def _split_fraction(unit: str) -> tuple[str, str]:
    """The "0.1" and "mm" of 0.1mm."""
    found = re.match(_FRACTION, unit)
    if not found:
        return "", unit
    return found[0], unit[found.end() :]


def _bare(unit: str) -> str:
    return re.sub(r"[\s*^_.]", "", tidy(unit).lower())


def amount_and_period(name: str, unit: str) -> tuple[str, str]:
    """The "mm" and "day" of mm d-1. Both are empty unless it is a unit of rain or rain days."""
    if name not in _AMOUNTS:
        return "", ""
    fraction, unit = _split_fraction(unit)
    any_period = "|".join(_PERIODS.values())
    found = re.fullmatch(rf"({_AMOUNTS[name]})(?:(?:/|per|a)?({any_period})(?:-1)?)?", _bare(unit))
    if not found:
        return "", ""
    amount = fraction + found[1]
    for period, forms in _PERIODS.items():
        if found[2] and re.fullmatch(forms, found[2]):
            return amount, period
    return amount, ""


def convert(name: str, values: np.ndarray, unit: str, place: str) -> np.ndarray:
    """Monthly `values`, 12 x places, from `unit` to the field's own. Rain with no period is a month's."""
    fraction, unit = _split_fraction(unit)
    if fraction:
        values = values * float(fraction)
    converted = _converted(name, values, unit)
    if converted is None:
        raise InputError(
            f'{place}: "{unit}" is not a unit of {name}. If the values are right, state theirs: '
            f'{name} = {{ source = "...", unit = "{KINDS[name].unit}" }}.'
        )
    return converted


def differ(name: str, unit: str, other: str) -> bool:
    """Whether both are whole units of this field, of different sizes."""
    if name in _AMOUNTS and not all(amount_and_period(name, each)[1] for each in (unit, other)):
        return False
    first, second = (_converted(name, np.ones((12, 1)), each) for each in (unit, other))
    return first is not None and second is not None and not np.allclose(first, second)


def _converted(name: str, values: np.ndarray, unit: str) -> np.ndarray | None:
    """None if it is no unit of this field."""
    if name == "temperature":
        return _celsius(values, _bare(unit))
    if name in _AMOUNTS:
        amount, period = amount_and_period(name, unit)
        if not amount:
            return None
        return values * _MM.get(amount, 1) * _periods_per_month(period or "month")
    if name in _BASES:
        known = read_unit(_SPEEDS.get(_bare(unit), unit.lower()))
        return values * known.size if known and (known.base, *known.per) == _BASES[name] else None
    found = air_unit(unit)
    if not found:
        return None
    return values * (found.grams / _GRAMS_PER_M3[KINDS[name].unit])


def _celsius(values: np.ndarray, unit: str) -> np.ndarray | None:
    if re.fullmatch(r"(deg(rees?)?)?(k|kelvin)", unit):
        return values - ZERO_CELSIUS_K
    if re.fullmatch(r"(deg(rees?)?|°)?(c|celsius|centigrade)|摄氏度", unit):
        return values
    if re.fullmatch(r"(deg(rees?)?|°)?(f|fahrenheit)", unit):
        return (values - 32) / 1.8
    return None


def _periods_per_month(period: str) -> np.ndarray:
    days = MONTH_DAYS[:, None]
    return {
        "second": days * SECONDS_PER_DAY,
        "hour": days * 24,
        "day": days,
        "month": np.ones((12, 1)),
        "year": days / days.sum(),
    }[period]
