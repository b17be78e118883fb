"""The period of rain or rain days whose unit names none. "mm" alone may be a day's, a month's or a year's.

A period that the file or its headings name is taken. Where one period is the usual one, it is taken, and the reading
says that it was not stated. Where two are likely, the reading carries a doubt, which the built-in climate may settle
later (plausibility.py). Otherwise the user is asked.
"""

import re
from typing import NamedTuple

import numpy as np

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import note, sentences
from inventory.formats.rasters import Raster
from inventory.inputs.weather.field_units import amount_and_period
from inventory.inputs.weather.kinds import KINDS, check_plausible

_SHORTEST_MONTH_HOURS = 27 * 24
_LONGEST_MONTH_HOURS = 32 * 24
_PERIOD_WORDS = {
    "day": r"daily|(per|a) day|日(平?均)?降",
    "month": r"monthly|(per|a) month|月(平?均)?[降雨]",
    "year": r"annual|yearly|(?<![-\w])year\b|全年|年(平?均|总)?[降雨]",
}


class Reading(NamedTuple):
    """The unit that a field is read in."""

    unit: str
    is_stated: bool = True  # in full, by the file or the project
    rival: str = ""  # the unit that such files have otherwise, if the period is only the usual one
    doubt: str = ""  # the question to ask, unless the climate bears the unit out

    def check(self, name: str, values: np.ndarray, place: str) -> None:
        if self.doubt and np.nanmax(values) > KINDS[name].high:
            raise InputError(self.doubt)
        check_plausible(name, values, place, is_file=True)


def raster_reading(name: str, raster: Raster, unit: str, is_set: bool, has_months: bool) -> Reading:
    """`is_set` if the unit is the project's. `has_months` unless one band stands for the whole year."""
    amount, period = amount_and_period(name, unit)
    if not amount or period:
        return Reading(unit)
    file = raster.path.name
    _, own_period = amount_and_period(name, raster.unit)
    if own_period == "month":
        return Reading(f"{amount}/month")
    if own_period:
        cause = f'{file} says "{raster.unit}", but the project says "{unit}"'
        raise InputError(_question(cause, name, amount, periods=[own_period, "month"]))
    hours = raster.step_hours
    if hours is not None and hours < _SHORTEST_MONTH_HOURS:
        raise InputError(_question(f"{file} has steps of {hours:g} hours", name, amount, periods=["hour", "day"]))
    has_monthly_steps = hours is not None and hours <= _LONGEST_MONTH_HOURS
    if not (has_months or has_monthly_steps):
        doubt = _question(note("{} gives one map for the whole year", file), name, amount, periods=["year", "month"])
        return Reading("m/day" if amount == "m" else f"{amount}/month", doubt=doubt)
    if amount != "m":
        return Reading(f"{amount}/month", is_stated=False)
    # ERA5's monthly means say "m" and hold metres a day. Sums made from them say "m" too.
    if raster.variable.lower() == "tp" and not is_set:
        return Reading("m/day", is_stated=False, rival="m/month")
    return _metres_in_doubt(name, file)


def table_reading(
    name: str, file: str, unit: str, texts: list[str], has_months: bool, has_years: bool, notes: Notes
) -> Reading:
    """`texts` are the column's heading and the table's titles."""
    amount, period = amount_and_period(name, unit)
    if not amount or period:
        return Reading(unit)
    named = _named_periods(name, texts, has_months)
    if len(named) == 1:
        return Reading(f"{amount}/{named[0]}")
    if named:
        raise InputError(_question(f"{file} names several periods", name, amount, periods=named))
    if has_months and amount == "m":
        return _metres_in_doubt(name, file)
    if has_months:
        return Reading(f"{amount}/month", is_stated=False)
    if has_years or amount == "m":
        raise InputError(_question(f"{file} has no months", name, amount, periods=["year", "month"]))
    notes.warn(
        "{} has no months and names no period, so its {} is read in {}/month. "
        'Set {} = {{ source = "...", unit = "{}/month" }} to confirm it, or "{}/year".',
        file,
        name,
        amount,
        name,
        amount,
        amount,
    )
    return Reading(f"{amount}/month", is_stated=False, rival=f"{amount}/year")


def _metres_in_doubt(name: str, file: str) -> Reading:
    cause = f"{file} could hold daily means, as ERA5 does, or monthly sums"
    return Reading("m/day", doubt=_question(cause, name, "m", periods=["day", "month"]))


def _named_periods(name: str, texts: list[str], has_months: bool) -> list[str]:
    """Those that the first text to name one names."""
    possible = dict(_PERIOD_WORDS)
    if has_months:
        del possible["year"]
    if name == "rain_days":
        del possible["day"]
    for words in texts:
        spaced = words.replace("_", " ")
        named = [period for period, pattern in possible.items() if re.search(pattern, spaced, re.IGNORECASE)]
        if named:
            return named
    return []


def _question(cause: str, name: str, amount: str, periods: list[str]) -> str:
    """Which of the first two `periods` is meant."""
    one = f"{amount}/{periods[0]}"
    other = f"{amount}/{periods[1]}"
    setting = f'{name} = {{ source = "...", unit = "{one}" }}'
    question = note("{}, so it is unclear if its {} is in {} or {}.", cause, name, one, other)
    return sentences(question, note("State the period: {}, or {}.", setting, f'"{other}"'))
