"""A statistic with one row of headings, which a person may have put a title above or typed in another case."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from inventory.core.errors import InputError
from inventory.formats.sheets import Row, Sheet, text
from inventory.formats.spelling import plain

_SEARCH_ROWS = 10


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
