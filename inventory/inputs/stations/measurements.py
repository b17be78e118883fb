"""The column of a station table that holds the measurements, with its unit and its values."""

import math
import re
from dataclasses import dataclass

import numpy as np

from inventory.core.errors import InputError, Problems, listing
from inventory.core.notes import Notes
from inventory.formats.numbers import is_number
from inventory.formats.sheets import Row, text
from inventory.formats.tables import UNIT_HEADINGS, Table
from inventory.formats.unread import refuse_scales
from inventory.inputs.qualifiers import refuse_multiplied
from inventory.inputs.samples.sample_cells import NON_DETECT
from inventory.inputs.stations.measured_units import DEPOSITION, UNIT_HINT, MeasuredUnit, measured_unit
from inventory.inputs.weather.kinds import names_weather

VALUE_HEADINGS = (
    "concentration", "deposition", "value", "measured", "observed", "mean", "annual mean", "teq", "浓度", "沉降通量",
)  # fmt: skip
_DIOXIN = re.compile(r"teq|pcdd|dioxin|二[噁恶]英|毒性当量", re.IGNORECASE)
_BY_RAIN = re.compile(r"wet|rain|precip|降[水雨]", re.IGNORECASE)
_DEPOSITED = re.compile(r"depos|沉降", re.IGNORECASE)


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
        notes.assume(f"A measurement below its detection limit counts as half that limit, at {limited} stations.")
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
