"""Whether a field's year is plausible over the regions. A wrong unit often gives single values that are."""

from typing import NamedTuple

import numpy as np

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import note, sentences
from inventory.inputs.weather.field_units import convert
from inventory.inputs.weather.kinds import KINDS, unit_cure
from inventory.inputs.weather.weather_input import WeatherInput


class _Range(NamedTuple):
    """Outside `possible` a year is refused, and outside `usual` it gets a warning."""

    possible: tuple[float, float]
    usual: tuple[float, float]
    slip: str  # the likely mistake


# Of the year's mean month. The wettest 12 months on record had 26,461 mm, at Cherrapunji.
_RANGES = {
    "temperature": _Range(possible=(-60, 38), usual=(-25, 32), slip="°F"),
    "precipitation": _Range(possible=(0, 27_000 / 12), usual=(0, 3000 / 12), slip="a year's total"),
    "rain_days": _Range(possible=(0, 31), usual=(0, 22), slip="a year's total"),
    "pm10": _Range(possible=(0.5, 2000), usual=(3, 400), slip="mg/m3 or ng/m3"),
    "pm25": _Range(possible=(0.3, 1000), usual=(1.5, 250), slip="mg/m3 or ng/m3"),
    "wind_speed": _Range(possible=(0.1, 20), usual=(0.5, 7), slip="km/h or knots"),
    "mixing_height": _Range(possible=(15, 5000), usual=(100, 2000), slip="feet"),
    "concentration": _Range(possible=(0, 1e6), usual=(0.5, 5000), slip="pg/m3 or ng/m3"),
}
# How far a year may lie from the built-in climate, which is coarse and says little of deserts.
_DEGREES_APART = 12
_TIMES_APART = 4
_TIMES_ALIKE = 3
_TIMES_DRIER_BY_CHOICE = 12  # a typed number may try out a dry year; a day's rain is 30 times too little
_MM_APART = 200
_DESERT_MM = 50  # a year
_NO_RAIN_MM = 0.1  # in the wettest month
_VERY_WET_MM = 3000  # a year


def check_year(given: WeatherInput, months: np.ndarray, climate: np.ndarray | None, notes: Notes) -> None:
    """`months` are 12 means over the regions. So is `climate`, from the built-in one, if that has this field."""
    mean = float(months.mean())
    if mean == 0 and given.name != "temperature":
        return  # switched off on purpose
    if given.reading.doubt:
        _settle_doubt(given, months, climate, notes)
    if given.name == "precipitation":
        _refuse_no_rain(given, months, climate)
        _refuse_rival_period(given, months, climate)
    limits = _RANGES[given.name]
    finding = _finding(given, months)
    cure = unit_cure(given.name, given.is_file)
    if not _is_within(mean, limits.possible):
        raise InputError(f"{finding}, which is not plausible. Is it {limits.slip}? {cure}")
    if climate is None:
        if not _is_within(mean, limits.usual):
            notes.warn("{}, which is unusual. Is it {}? {}", finding, limits.slip, cure)
    elif _is_far_from_climate(given, months, climate):
        notes.warn("{}, but in the built-in climate {}. {}", finding, _describe(given.name, climate), cure)


def _is_within(value: float, limits: tuple[float, float]) -> bool:
    low, high = limits
    return low <= value <= high


def _finding(given: WeatherInput, months: np.ndarray) -> str:
    return note("{}: {} over the regions", given.source, _describe(given.name, months))


def _describe(name: str, months: np.ndarray) -> str:
    if name == "precipitation":
        return note("rain adds up to {:,.5g} mm a year", months.sum())
    return note("{} averages {}", name, f"{months.mean():.4g} {KINDS[name].unit}")


def _settle_doubt(given: WeatherInput, months: np.ndarray, climate: np.ndarray | None, notes: Notes) -> None:
    """Rain that fits the climate cannot be of another period, since periods lie 12 times apart or more."""
    reading = given.reading
    if given.name == "rain_days":
        notes.warn(sentences(reading.doubt, note("It is read in {}.", reading.unit)))
    elif climate is not None and 1 / _TIMES_ALIKE < months.sum() / climate.sum() < _TIMES_ALIKE:
        notes.assume("{} is read in {}, which fits the built-in climate.", given.source, reading.unit)
    else:
        raise InputError(reading.doubt)


def _is_far_from_climate(given: WeatherInput, months: np.ndarray, climate: np.ndarray) -> bool:
    if given.name == "temperature":
        return bool(abs(months.mean() - climate.mean()) > _DEGREES_APART)
    too_wet = months.sum() > _TIMES_APART * climate.sum() + _MM_APART
    times_drier = _TIMES_APART if given.is_file else _TIMES_DRIER_BY_CHOICE
    too_dry = climate.sum() > times_drier * months.sum() + _MM_APART
    return bool(too_wet or too_dry)


def _refuse_no_rain(given: WeatherInput, months: np.ndarray, climate: np.ndarray | None) -> None:
    """Next to none, from a file that does not state its unit in full, is a wrong unit except in a desert."""
    if not given.is_file or given.reading.is_stated:
        return
    is_desert = climate is not None and 0 < climate.sum() < _DESERT_MM
    if months.max() < _NO_RAIN_MM and not is_desert:
        raise InputError(
            f"{_finding(given, months)}, which is not plausible outside a desert. State its unit and period, such as "
            f'precipitation = {{ source = "...", unit = "m/day" }}, or "{given.reading.unit}" if that is right.'
        )


def _refuse_rival_period(given: WeatherInput, months: np.ndarray, climate: np.ndarray | None) -> None:
    """Rain far above the climate, which would fit it if it were read in the other likely period."""
    reading = given.reading
    if climate is None or not reading.rival:
        return
    total = months.sum()
    usual = climate.sum()
    if total < _TIMES_APART * usual + _MM_APART:
        return
    rival_total = total * _yearly_mm(reading.rival) / _yearly_mm(reading.unit)
    if not usual / _TIMES_APART < rival_total < 2 * usual + _DESERT_MM:
        return
    finding = f"{_finding(given, months)}, against {usual:,.0f} in the built-in climate."
    if given.is_file:
        raise InputError(
            f"{finding} It is unclear if it is in {reading.rival} or {reading.unit}. State the period: "
            f'precipitation = {{ source = "...", unit = "{reading.rival}" }}, or "{reading.unit}".'
        )
    if total > _VERY_WET_MM:
        raise InputError(
            f"{finding} The number is mm a month. If {rival_total:g} is a year's total, "
            f"write {rival_total / 12:.4g}; if it is a month's, write it 12 times, as a list."
        )


def _yearly_mm(unit: str) -> float:
    return float(convert("precipitation", np.ones((12, 1)), unit, "").sum())
