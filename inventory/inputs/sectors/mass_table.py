"""A plain table of masses or activity: region, year, sector, amount and unit, or with a column for each year."""

import re
from collections.abc import Callable, Collection, Iterator

from inventory.core.errors import InputError, raise_problems
from inventory.core.notes import Notes
from inventory.formats.header_rows import LabelTest
from inventory.formats.numbers import read_year
from inventory.formats.selection import rows_where
from inventory.formats.sheets import Row, Sheet, text
from inventory.formats.tables import (
    CODE_HEADINGS,
    REGION_HEADINGS,
    UNIT_HEADINGS,
    YEAR_HEADINGS,
    Table,
    choose_table,
    find_columns,
)
from inventory.formats.unread import find_scales
from inventory.inputs.fuel.layouts.interface import Entry
from inventory.project.schema.sectors import Emissions

SECTOR_HEADINGS = ("sector", "gnfr", "nfr", "nfr code", "部门", "行业")
AMOUNT_HEADINGS = ("amount", "emission", "emissions", "value", "activity", "quantity", "排放量", "数量")
_KEYS = {
    "region": (*REGION_HEADINGS, *CODE_HEADINGS),
    "year": YEAR_HEADINGS,
    "sector": SECTOR_HEADINGS,
    "unit": UNIT_HEADINGS,
}


def read_mass_table(sheets: list[Sheet], settings: Emissions, is_region: LabelTest, notes: Notes) -> Iterator[Entry]:
    known = [*(name for names in _KEYS.values() for name in names), *AMOUNT_HEADINGS]
    table = rows_where(choose_table(sheets, settings, known, is_region), settings.where, notes)
    keys = find_columns(table, _KEYS)
    years = {column: year for column in table.columns if (year := _heading_year(table, column))}
    amounts = years if years and "year" not in keys else {table.require(AMOUNT_HEADINGS): ""}
    refuse_scales(table, [*keys.values(), *amounts], notes)
    others = [column for column in table.columns if column not in amounts and table.headings[column]]
    for row in table.rows:
        cells = {table.heading(column): text(row.cells[column]) for column in others}
        labels = {kind: text(row.cells[column]) for kind, column in keys.items()}
        for column, year in amounts.items():
            yield Entry(
                region=labels.get("region", ""),
                year=labels.get("year", year),
                fuel=labels.get("sector", ""),
                unit=unit_of(table, row, column, keys.get("unit")),
                amount=table.number(row, column),
                place=table.sheet.place(row, column),
                cells=cells,
            )


def _heading_year(table: Table, column: int) -> str:
    return next((str(year) for year in map(read_year, table.headings[column]) if year), "")


def unit_of(table: Table, row: Row, column: int, units: int | None) -> str:
    """From the row, or from the brackets of the amounts' heading, or from a title such as "Unit: mg"."""
    in_row = text(row.cells[units]) if units is not None else ""
    stated = re.findall(r"\(([^()]+)\)", table.heading(column))
    stated += [found for remark in table.remarks for found in re.findall(r"(?:单位|\bunits?) ?: ?(.+)", remark, re.I)]
    if in_row and stated and stated[0] != in_row:
        raise InputError(
            f'{table.sheet.place(row, column)}: the row\'s unit is "{in_row}", but the heading or title says '
            f'"{stated[0]}". Remove the wrong one.'
        )
    return in_row or next(iter(stated), "")


def refuse_scales(table: Table, read: Collection[int | None], notes: Notes) -> None:
    raise_problems(scale.problem() for scale in find_scales(table, read, notes))


def with_setting(stated: str, setting: object, kind: str, meaning: Callable[[str], object], place: str) -> str:
    """It fills a gap, or stands in for words that mean nothing. It may not contradict the table."""
    if setting is None:
        return stated
    if stated and meaning(stated) and meaning(stated) != meaning(str(setting)):
        raise InputError(
            f'{place} gives the {kind} "{stated}", but the project sets {kind} = "{setting}". '
            "Remove the setting or correct it, or choose the rows with where."
        )
    return str(setting)
