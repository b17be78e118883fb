"""What the module of an official statistic says of it."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from inventory.core.errors import InputError
from inventory.core.spelling import plain
from inventory.formats.sheets import Cell, Row, Sheet, text
from inventory.inputs.tables.entries import FuelFile

BREAK = "a break in the series"
_SEARCH_ROWS = 10


class Observation(NamedTuple):
    """One cell of a statistic. A label that the file does not give is empty."""

    area: str
    year: str
    use: str  # the sector, or the row of a balance
    fuel: str
    unit: str
    cell: Cell  # a number or a sign for a missing one, without flags
    flags: tuple[str, ...]  # in words, to follow "marked as"
    columns: Mapping[str, str]  # what `where` can choose it by
    sheet: Sheet
    row: Row
    column: int
    scale: float = 1.0  # that brings the cell to `unit`
    warning: str = ""  # that is given if it is counted

    @property
    def place(self) -> str:
        return self.sheet.place(self.row, self.column)


def as_written(words: str) -> str:
    return words


@dataclass(frozen=True, kw_only=True)
class Statistic:
    name: str  # to follow "is read as"
    # It gives None for a sheet of another kind, and otherwise yields the cells lazily.
    observations: Callable[[Sheet, FuelFile], Iterator[Observation] | None]
    assumption: str = ""  # that holds for all of its files

    households: Callable[[FuelFile], str]  # their `use`
    fuels: Mapping[str, tuple[str, ...]]  # the codes that add up to each of pcddf's fuels
    parts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # those that add up to a code that is absent

    # The columns by which `where` can take over each choice. Messages offer the first that the file has.
    area_columns: tuple[str, ...]
    use_columns: tuple[str, ...]
    fuel_columns: tuple[str, ...]
    as_code: Callable[[str], str] = as_written  # for the headings and words of `where`

    # For one that lists all countries or states: what an area may be called, its plain name first.
    area_names: Callable[[str], list[str]] | None = None
    own_settings: tuple[str, ...] = ()


class HeadedRows(NamedTuple):
    sheet: Sheet
    headings: list[str]  # those that are known, as the statistic spells them
    rows: list[Row]

    def year(self, row: Row, column: int) -> str:
        if row.cells[column] == "":
            raise InputError(f"{self.sheet.place(row)} has no year. The file may be cut short: download it again.")
        return text(row.cells[column])


def headed_rows(sheet: Sheet, known: Collection[str], is_header: Callable[[list[str]], bool]) -> HeadedRows | None:
    spelling = {plain(heading): heading for heading in known}
    for index, row in enumerate(sheet.rows[:_SEARCH_ROWS]):
        headings = [words if words in known else spelling.get(plain(words), words) for words in map(text, row.cells)]
        if is_header(headings):
            below = [each for each in sheet.rows[index + 1 :] if each.cells != row.cells]
            return HeadedRows(sheet, headings, below)
    return None
