"""The column of a station table that holds the measurements, with its unit and its values."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.units import YEAR_DAYS
from inventory.core.wording import listing
from inventory.formats.numbers import is_number
from inventory.formats.sheets import Row, text, tidy
from inventory.formats.tables import UNIT_HEADINGS, Table
from inventory.formats.unread import refuse_scales
from inventory.inputs.qualifiers import refuse_multiplied
from inventory.inputs.samples.sample_cells import NON_DETECT
from inventory.inputs.unit_words import GRAMS, named_scheme, without_teq
from inventory.inputs.weather.kinds import names_weather

CONCENTRATION, DEPOSITION = "concentration", "deposition"
UNIT_HINT = "Use one such as fg I-TEQ/m3, pg/m3, ng/m3, pg I-TEQ/m2/day or ng/m2/yr."
_DAYS = {"d": 1, "day": 1, "天": 1, "日": 1, "week": 7, "month": YEAR_DAYS / 12, "月": YEAR_DAYS / 12}
_DAYS |= dict.fromkeys(("y", "yr", "year", "a", "annum", "年"), YEAR_DAYS)
_SQUARE_METRES = {"m": 1, "cm": 1e-4, "km": 1e6}
_MASS = r"(?<![a-z])(?P<mass>[fpnuμm]?g)"
_PER = r"(?:[ /.·*(]|per)*"
_POWER = r"(?:\^|\*\*)?-?"
_AREA = rf"(?P<length>[ck]?m){_POWER}2"
_PERIOD = rf"(?P<period>{'|'.join(sorted(_DAYS, key=len, reverse=True))})(?:{_POWER}1)?"
_END = r"(?![a-z\d])"
_IN_AIR = re.compile(rf"{_MASS}{_PER}n?m{_POWER}3{_END}")
_DEPOSITION_UNITS = [re.compile(f"{_MASS}{_PER}{a}{_PER}{b}{_END}") for a, b in ((_AREA, _PERIOD), (_PERIOD, _AREA))]
VALUE_HEADINGS = (
    "concentration", "deposition", "value", "measured", "observed", "mean", "annual mean", "teq", "浓度", "沉降通量",
)  # fmt: skip
_DIOXIN = re.compile(r"teq|pcdd|dioxin|二[噁恶]英|毒性当量", re.IGNORECASE)
_BY_RAIN = re.compile(r"wet|rain|precip|降[水雨]", re.IGNORECASE)
_DEPOSITED = re.compile(r"depos|沉降", re.IGNORECASE)


class MeasuredUnit(NamedTuple):
    """`size` is in g per m3, or in g per m2 and day."""

    kind: str
    size: float
    label: str  # without the TEQ words
    tef: str | None
    is_teq: bool


def measured_unit(words: str) -> MeasuredUnit | None:
    """The unit among these words. Its TEQ words may stand anywhere in them."""
    words = tidy(words).replace("_", " ")
    plain = without_teq(words).lower()
    tef = named_scheme(words)
    is_teq = bool(tef or re.search(r"teq|毒性当量", words, re.IGNORECASE))
    if found := _IN_AIR.search(plain):
        return MeasuredUnit(CONCENTRATION, GRAMS[found["mass"]], f"{found['mass']} m-3", tef, is_teq)
    for pattern in _DEPOSITION_UNITS:
        if found := pattern.search(plain):
            size = GRAMS[found["mass"]] / _SQUARE_METRES[found["length"]] / _DAYS[found["period"]]
            return MeasuredUnit(
                DEPOSITION, size, f"{found['mass']} {found['length']}-2 {found['period']}-1", tef, is_teq
            )
    return None


@dataclass(frozen=True)
class Measurements:
    """`values` follow the table's rows, in `unit`, and are NaN where there is none."""

    column: int
    unit: MeasuredUnit
    values: np.ndarray
    undetected: np.ndarray  # below a detection limit


def choose_column(table: Table, setting: str | None, kind: str | None, aside: set[int]) -> int:
    """The one that is named; else the only one with a unit of this kind, a usual heading, or figures at all."""
    if setting:
        return table.require([setting], "Correct column.")
    figures = [column for column in table.columns if column not in aside and _has_figures(table, column)]
    possible = [column for column in figures if not _is_other_quantity(table.heading(column))]
    units = {column: measured_unit(table.heading(column)) for column in possible}
    with_unit = [column for column, unit in units.items() if unit and kind in (None, unit.kind)]
    usual = {column for name in VALUE_HEADINGS for column in table.matching(name)}
    candidates = with_unit or possible
    for chosen in candidates, [column for column in candidates if column in usual]:
        if len(chosen) == 1:
            return chosen[0]
    if not figures:
        raise InputError(f"{table.sheet.label} has no column of measurements. Add one, with its unit in the heading.")
    raise InputError(
        f"{table.sheet.label}: it is unclear which column holds the measurements. "
        f"Name one of {listing(map(table.heading, figures), 12)} as column."
    )


def _is_other_quantity(heading: str) -> bool:
    """Wet days and PM10 are, but not wet deposition or the dioxins in PM10."""
    unit = measured_unit(heading)
    is_deposition = _DEPOSITED.search(heading) or (unit and unit.kind == DEPOSITION)
    if _DIOXIN.search(heading) or (is_deposition and _BY_RAIN.match(heading)):
        return False
    return names_weather(heading)


def _has_figures(table: Table, column: int) -> bool:
    cells = (row.cells[column] for row in table.rows)
    return any(is_number(cell) or NON_DETECT.fullmatch(text(cell)) for cell in cells)


def read_measurements(table: Table, column: int, setting: str | None, notes: Notes) -> Measurements:
    """`setting` is the unit that the user gives."""
    unit_column = table.find(UNIT_HEADINGS)
    common = _common_units(table, column, setting)
    refuse_multiplied(table, [column])
    values = np.full(len(table.rows), np.nan)
    units = {}
    problems = Problems()
    for number, row in enumerate(table.rows):
        with problems.collecting():
            values[number] = _value(table, row, column)
            if not math.isnan(values[number]):
                units[number] = _row_unit(table, row, column, unit_column, common)
    problems.raise_any()
    if not units:
        raise InputError(f"{table.describe(column)} has no measurement. Name another column.")

    unit = _one_quantity(list(units.values()), table.describe(column))
    for number, own in units.items():
        values[number] *= own.size / unit.size
    undetected = np.array([bool(NON_DETECT.fullmatch(text(row.cells[column]))) for row in table.rows])
    if limited := np.count_nonzero(undetected & ~np.isnan(values)):
        notes.assume("A measurement below its detection limit counts as half that limit, at {} stations.", limited)
    return Measurements(column, unit, values, undetected)


def check_other_columns(table: Table, found: Measurements, labels: set[int], grouping: list[int], notes: Notes) -> None:
    """A column that looks like a grouping may still hold multipliers. If it does not, it needs no warning."""
    with_own_unit = {column for column in table.columns if measured_unit(table.heading(column))}
    read = {found.column, table.find(UNIT_HEADINGS), *labels, *with_own_unit}

    def is_unit(row: Row, words: str) -> bool | None:
        other = measured_unit(words)
        return None if other is None else _same_size(found.unit, other)

    refuse_scales(table, read, Notes(), is_unit)
    refuse_scales(table, {*read, *grouping}, notes, is_unit)


def _same_size(first: MeasuredUnit, second: MeasuredUnit) -> bool:
    return first.kind == second.kind and math.isclose(first.size, second.size)


def _value(table: Table, row: Row, column: int) -> float:
    place = table.sheet.place(row, column)
    if undetected := NON_DETECT.fullmatch(text(row.cells[column])):
        return table.numbers.read(undetected[1] or undetected[2] or "", place) / 2
    value = table.number(row, column)
    if value < 0:
        raise InputError(f"{place}: the measurement {value:g} is negative. If it marks missing data, empty the cell.")
    return value


def _common_units(table: Table, column: int, setting: str | None) -> list[MeasuredUnit]:
    """Those stated for all rows. A title counts only if the heading has none, since it may be another column's."""
    stated = [measured_unit(table.heading(column))]
    if not stated[0]:
        stated = [measured_unit(f"{words} {table.heading(column)}") for words in table.remarks]
    if setting:
        stated.append(_required_unit(setting, "unit"))
    return [unit for unit in stated if unit]


def _required_unit(written: str, place: str) -> MeasuredUnit:
    if unit := measured_unit(written):
        return unit
    raise InputError(f'{place}: "{written}" is not a unit of concentration, or of deposition per time. {UNIT_HINT}')


def _row_unit(table: Table, row: Row, column: int, unit_column: int | None, common: list[MeasuredUnit]) -> MeasuredUnit:
    units = list(common)
    if unit_column is not None and (written := text(row.cells[unit_column])):
        _required_unit(written, table.sheet.place(row, unit_column))
        units.append(_required_unit(f"{written} {table.heading(column)}", table.describe(column)))
    if not units:
        raise InputError(
            f"{table.describe(column)} has no unit. Put one in its heading, or give it as unit. {UNIT_HINT}"
        )
    if not all(_same_size(units[0], other) for other in units):
        labels = " and ".join(dict.fromkeys(unit.label for unit in units))
        raise InputError(f"{table.describe(column)}: the units {labels} disagree. Remove the wrong one.")
    schemes = {unit.tef for unit in units} - {None}
    if len(schemes) > 1:
        raise InputError(f"{table.describe(column)}: its units name different TEF schemes. Remove the wrong one.")
    return units[0]._replace(tef=next(iter(schemes), None), is_teq=any(unit.is_teq for unit in units))


def _one_quantity(units: list[MeasuredUnit], place: str) -> MeasuredUnit:
    """The smallest of the rows' units, if all measure the same thing."""
    if len({(unit.kind, unit.tef, unit.is_teq) for unit in units}) > 1:
        raise InputError(
            f"{place} mixes concentration with deposition, mass with TEQ, or TEF schemes. Keep the rows of one."
        )
    return min(units, key=lambda unit: unit.size)
