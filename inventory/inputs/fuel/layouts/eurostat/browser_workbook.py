"""A sheet from Eurostat's data browser.

Lines at the top give the dimensions that hold for the whole sheet. Then each dimension of the columns has a row that
opens with its name, such as TIME. The next row names the dimensions of the rows, such as "GEO (Labels)". Flags stand in
columns with no heading, and a legend follows the figures.
"""

import re
from collections.abc import Iterator

from inventory.core.errors import InputError
from inventory.formats.sheets import Cell, Row, Sheet, text
from inventory.inputs.fuel.layouts.eurostat.codes import as_code, observation
from inventory.inputs.fuel.layouts.statistics.interface import Observation

_DIMENSION = re.compile(r"(?P<name>[A-Z_]+) \((Codes|Labels)\)|TIME")
_LEGEND = re.compile(r"special value|(available|observation|confidentiality) flags", re.IGNORECASE)
_SEARCH_ROWS = 30


def _dimension(cell: Cell) -> str | None:
    found = _DIMENSION.fullmatch(text(cell))
    return as_code(found["name"] or found[0]) if found else None


def _header(sheet: Sheet) -> list[Row]:
    return [row for row in sheet.rows[:_SEARCH_ROWS] if _dimension(row.cells[0])]


def from_data_sheet(sheet: Sheet) -> Iterator[Observation] | None:
    """The workbook also has a summary, a list of codes, and perhaps sheets that hold only the flags."""
    header = _header(sheet)
    has_labels = any(text(row.cells[0]) != "TIME" for row in header)
    if len(header) < 2 or not has_labels or sheet.name.startswith("Flags"):
        return None
    return _observations(sheet, across=header[:-1], naming=header[-1])


def _observations(sheet: Sheet, across: list[Row], naming: Row) -> Iterator[Observation]:
    first_value = sum(1 for cell in naming.cells if _dimension(cell))
    fixed = _fixed_dimensions([row for row in sheet.rows if row.number < across[0].number])
    of_columns = _column_dimensions(across, first_value)
    for row in sheet.rows:
        if row.number <= naming.number:
            continue
        if _LEGEND.match(text(row.cells[0])):
            return
        if _dimension(row.cells[0]):
            raise InputError(f"{sheet.place(row)} starts a second table. Download it with a sheet for each table.")
        of_row = _labels(naming.cells[:first_value], row.cells[:first_value])
        for column, of_column in of_columns.items():
            beside = row.cells[column + 1 : column + 2]
            letters = text(beside[0]) if beside and column + 1 not in of_columns else ""
            yield observation(fixed | of_row | of_column, row.cells[column], letters, sheet, row, column)


def _fixed_dimensions(rows: list[Row]) -> dict[str, str]:
    pairs = [map(text, row.filled) for row in rows if len(row.filled) == 2]
    return {as_code(name): as_code(value) for name, value in pairs if not name.endswith(":")}


def _column_dimensions(across: list[Row], first_value: int) -> dict[int, dict[str, str]]:
    """For each column of figures. An upper heading spans the blanks to its right."""
    names = [row.cells[0] for row in across]
    spanning: list[Cell] = [""] * len(across)
    found = {}
    for column in range(first_value, len(across[0].cells)):
        spanning = [row.cells[column] or earlier for row, earlier in zip(across, spanning, strict=True)]
        if across[-1].cells[column] != "":
            found[column] = _labels(names, spanning)
    return found


def _labels(names: list[Cell], cells: list[Cell]) -> dict[str, str]:
    """Of a dimension's code and its label, the code, which comes first."""
    labels: dict[str, str] = {}
    for name, cell in zip(names, cells, strict=True):
        labels.setdefault(str(_dimension(name)), as_code(text(cell)))
    return labels
