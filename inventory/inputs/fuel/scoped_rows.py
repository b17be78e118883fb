"""What tables of factors and of appliances' shares have in common: a row holds for a region and a year, or for all."""

from collections.abc import Collection, Iterable

from inventory.core.errors import InputError
from inventory.emissions.factors import Scope
from inventory.formats import tables
from inventory.formats.names import Names, is_total
from inventory.formats.numbers import read_year
from inventory.formats.sheets import Row, text
from inventory.formats.spelling import spellings
from inventory.formats.tables import Table
from inventory.formats.unread import Role, role
from inventory.inputs.fuel.fuel_names import FUEL_HEADINGS

SCOPE_HEADINGS = {
    "region": (*tables.REGION_HEADINGS, *tables.CODE_HEADINGS),
    "year": tables.YEAR_HEADINGS,
    "fuel": FUEL_HEADINGS,
}
_FLAG_HEADINGS = ("flag", "flags", "status")


def cell_text(row: Row, column: int | None) -> str:
    return "" if column is None else text(row.cells[column])


def read_scope(row: Row, columns: dict[str, int], regions: Names, place: str) -> Scope:
    year = _year(cell_text(row, columns.get("year")), place)
    return _region(cell_text(row, columns.get("region")), regions, place), year


def _year(written: str, place: str) -> int | None:
    year = read_year(written)
    if year is None and written.lower() not in ("", "all"):
        raise InputError(f'{place}: "{written}" is not a year. Write one, or leave it empty for all years.')
    return year


def _region(written: str, regions: Names, place: str) -> str | None:
    is_whole_country = is_total(written) and not regions.codes(written)
    if not written or is_whole_country:
        return None
    return regions.require(written, place)


def refuse_unknown_columns(table: Table, known: Collection[int], headings: Iterable[str]) -> None:
    """Any but a remark could tell the rows apart, as "State" or "Stove" would."""
    for column in table.columns:
        if column not in known and not _is_harmless(table, column):
            raise InputError(
                f"{table.describe(column)} is not understood. Remove it, or head it as one of {', '.join(headings)}."
            )


def _is_harmless(table: Table, column: int) -> bool:
    is_empty = all(row.cells[column] == "" for row in table.rows)
    return is_empty or any(map(_is_remark_heading, table.headings[column]))


def _is_remark_heading(words: str) -> bool:
    """Such as Notes or Source, but not Source type."""
    return any(role(form) is Role.REMARK or form in _FLAG_HEADINGS for form in spellings(words))
