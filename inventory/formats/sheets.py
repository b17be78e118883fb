"""A sheet of tidy cells, which is what every kind of table file is read into."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.core.wording import note

Cell = str | float


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass
class Sheet:
    """Rows of equal length, without the empty ones."""

    file: str
    name: str
    rows: list[Row]
    separator: str = ""
    remarks: tuple[str, ...] = ()  # what a frame says of itself, as titles would
    packed_columns: int = 0  # how many more it has than its file, whose first held several

    @property
    def label(self) -> str:
        return note('{}, sheet "{}"', self.file, self.name) if self.name else self.file

    def place(self, row: Row, column: int | None = None) -> str:
        place = note("{}, row {}", self.label, row.number)
        return place if column is None else note("{}, column {}", place, self.letters(column))

    def letters(self, column: int) -> str:
        return column_letters(max(0, column - self.packed_columns))


def column_letters(column: int) -> str:
    """A for 0, and AA for 26."""
    rounds, letter = divmod(column, 26)
    leading = column_letters(rounds - 1) if rounds > 0 else ""
    return leading + chr(ord("A") + letter)


def text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def check_extent(file: str, rows: int, columns: int, earlier: int = 0) -> None:
    """`earlier` counts the cells of the file's other sheets."""
    if rows > limits.TABLE_ROWS or earlier + rows * columns > limits.TABLE_CELLS:
        others = f" after {earlier:,} cells in other sheets" if earlier else ""
        raise InputError(
            f"{file} spans at least {rows:,} rows by {columns:,} columns{others}, past the limit of "
            f"{limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells. "
            "Delete stray cells, or keep only the rows that you need."
        )


def padded_sheet(file: str, name: str, rows: list[Row], separator: str = "") -> Sheet:
    rows = [row for row in rows if row.filled]
    width = max((len(row.cells) for row in rows), default=0)
    padded = [Row(row.number, row.cells + [""] * (width - len(row.cells))) for row in rows]
    return Sheet(file, name, padded, separator)


def with_places_kept(records: pd.DataFrame) -> pd.DataFrame:
    """Each column of objects gets its usual type, but for `place`: as plain text it would lose its template."""
    return records.infer_objects().assign(place=records["place"]) if len(records) else records
