"""The figures of a weather table, one for each place and month, and their unit.

Months may head the columns, or stand in a column of their own, or be absent. Then a row stands for all twelve.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from inventory.core.errors import InputError, raise_problems
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.formats.numbers import read_month, read_year
from inventory.formats.sheets import Row, text
from inventory.formats.tables import YEAR_HEADINGS, Table
from inventory.formats.unread import is_scale_heading
from inventory.inputs.tables.reader import REGION, UNIT, UNUSED, Role, refuse_scales
from inventory.inputs.tables.units import refuse_multiplied
from inventory.inputs.weather.field_units import amount_and_period, convert, default_unit, unit_in
from inventory.inputs.weather.kinds import KINDS, is_other_quantity, refuse_wind_components
from inventory.inputs.weather.periods import Reading, table_reading
from inventory.project.schema.air import AirSource

ROLES = {
    "region": REGION,
    "month": Role(("date", "period", "月份", "月", "日期"), marks_header=False),
    "year": Role(YEAR_HEADINGS, marks_header=False),
    "unit": UNIT,
    "amount": Role(guess=lambda *_: None, marks_header=False),  # once the others are known
}
_NO_YEAR = 0
_IN_BRACKETS = re.compile(r"[(\[]([^\d].*?)[)\]]")


@dataclass(frozen=True)
class _WeatherColumns:
    key: int
    month: int | None
    year: int | None
    figures: list[int]
    dates: dict[int, tuple[int | None, int]]  # the year and month of each of `figures`, if months head them


def read_records(name: str, table: Table, settings: AirSource, notes: Notes) -> tuple[pd.DataFrame, Reading]:
    """label, year (0 if there is none), month, value and place in the file; and the values' unit."""
    columns = _find_columns(name, table, next(iter(settings.named_columns.get("amount", ())), None))
    records = _records(table, columns, settings.nodata)
    first = columns.figures[0]
    reading = table_reading(
        name,
        file=table.sheet.label,
        unit=settings.unit or _stated_unit(name, table, first),
        texts=[*table.headings[first], *table.remarks],
        has_months=bool(columns.dates) or columns.month is not None,
        has_years=columns.year is not None,
        notes=notes,
    )
    table.roles["amount"] = columns.figures
    if settings.unit:
        table.roles.pop("unit", None)
    else:
        refuse_multiplied(table, columns.figures)
    other_fields = [i for i, parts in enumerate(table.headings) if parts and is_other_quantity(name, parts[0])]
    refuse_scales(table, other_fields, notes, lambda row, words: _is_unit(name, reading.unit, words))
    return records, reading


def _find_columns(name: str, table: Table, setting: str | None) -> _WeatherColumns:
    key, month, year = table.needed("region"), table.column("month"), table.column("year")
    dates = {}
    for column, heading in enumerate(table.headings):
        date = read_month(heading[-1]) if heading else None
        if date:
            dates[column] = date
    if dates:
        figures = list(dates)
        if year is not None and not all(read_year(row.cells[year]) for row in table.rows):
            year = None  # the months' total
    else:
        figures = [_figure_column(name, table, setting, labels=[key, month, year, *table.roles.get(UNUSED, ())])]
    return _WeatherColumns(key=key, month=month, year=year, figures=figures, dates=dates)


def _figure_column(name: str, table: Table, setting: str | None, labels: list[int | None]) -> int:
    """The project's own choice, or else the only column of figures, or else one with a usual heading."""
    cure = f'Name it: {name} = {{ source = "...", column = "..." }}.'
    numeric = [i for i in table.numeric_columns(besides=labels) if not is_scale_heading(table.heading(i))]
    if name == "wind_speed":
        named = table.find([setting] if setting else KINDS[name].headings)
        chosen = [table.heading(column) for column in (numeric if named is None else [named])]
        refuse_wind_components(
            chosen, list(map(table.heading, numeric)), is_named=bool(setting), file=table.sheet.label
        )
    if setting:
        return table.require([setting], cure)
    if len(numeric) == 1 and not is_other_quantity(name, table.headings[numeric[0]][0]):
        return numeric[0]
    return table.require(KINDS[name].headings, cure)


def _records(table: Table, columns: _WeatherColumns, nodata: float | None) -> pd.DataFrame:
    records = []
    problems: list[str] = []
    for column in columns.figures:
        values = table.values(column, low=-np.inf)
        values[values == nodata] = np.nan
        for row, label, value in zip(table.rows, table.labels(columns.key), values, strict=True):
            try:
                year, months = _period(table, columns, row, column)
            except InputError as error:
                problems += error.problems
                continue
            place = table.sheet.place(row)
            records += [(label, year, month, value, place) for month in months]
    raise_problems(problems)
    return pd.DataFrame(records, columns=["label", "year", "month", "value", "place"])


def _period(table: Table, columns: _WeatherColumns, row: Row, column: int) -> tuple[int, list[int]]:
    """The year and the months that one figure stands for."""
    date = columns.dates.get(column)
    if not date and columns.month is not None:
        date = read_month(row.cells[columns.month])
        if not date:
            raise _no_date(table, row, columns.month)
    year, month = date or (None, None)
    if not year and columns.year is not None:
        year = read_year(row.cells[columns.year])
        if not year:
            raise _no_date(table, row, columns.year)
    months = [month] if month else list(range(1, 13))
    return year or _NO_YEAR, months


def _no_date(table: Table, row: Row, column: int) -> InputError:
    return InputError(
        f'{table.sheet.place(row, column)}: "{text(row.cells[column])}" is no month or year. Write 7, 2015 or 2015-07.'
    )


def _stated_unit(name: str, table: Table, column: int) -> str:
    """From the rows, or else the heading, or else the titles. Any words in the heading's brackets come last."""
    in_rows = _unit_of_rows(table)
    in_heading = unit_in(name, table.headings[column])
    if in_rows and in_heading and _is_unit(name, in_rows, in_heading) is False:
        raise InputError(
            f'{table.describe(column)} is in "{in_heading}", but its rows say "{in_rows}". Remove the wrong one.'
        )
    if unit := in_rows or in_heading or unit_in(name, table.remarks):
        return unit
    bracketed = _IN_BRACKETS.search(table.heading(column))
    return bracketed[1] if bracketed else default_unit(name)


def _unit_of_rows(table: Table) -> str | None:
    column = table.column("unit")
    if column is None:
        return None
    units = set(table.labels(column))
    if len(units) > 1:
        raise InputError(f"{table.sheet.label} has several units ({listing(sorted(units))}). Use one.")
    return min(units, default=None)


@lru_cache(maxsize=1000)
def _is_unit(name: str, unit: str, words: str) -> bool | None:
    """Whether the words say the same as `unit`, with or without its period. None if either is no unit of the field."""
    if len(words) == 1 and words != "m":
        return None  # a flag, more likely
    amount, period = amount_and_period(name, unit)
    other_amount, other_period = amount_and_period(name, words)
    if amount and other_amount and not (period and other_period):
        unit = amount
        words = other_amount
    try:
        one = convert(name, np.ones((12, 1)), unit, place="")
        other = convert(name, np.ones((12, 1)), words, place="")
    except InputError:
        return None
    return np.allclose(one, other, atol=0)
