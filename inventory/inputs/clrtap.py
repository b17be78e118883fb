"""What the sheets of CLRTAP's reporting workbooks share: a head with the country and year."""

from typing import NamedTuple

from inventory.core.errors import InputError
from inventory.core.spelling import plain
from inventory.formats.numbers import read_year
from inventory.formats.sheets import Row, Sheet, text

NFR_CODE = "NFR Code"
_SEARCH_ROWS = 40


class Annex(NamedTuple):
    """`header` is the index of the row that has the heading looked for, and `column` is that heading's."""

    sheet: Sheet
    header: int
    column: int

    @property
    def rows(self) -> list[Row]:
        return [row for row in self.sheet.rows[self.header + 1 :] if row.cells[self.column] != ""]

    @property
    def country(self) -> str:
        return self._stated("country")

    @property
    def year(self) -> str:
        stated = read_year(self._stated("year"))
        named = read_year(self.sheet.name)
        if stated and named and stated != named:
            raise InputError(
                f"{self.sheet.label} says that its year is {stated}. Correct that cell, or the sheet's name."
            )
        return str(stated or named or "")

    def _stated(self, label: str) -> str:
        """The cell beside one such as "COUNTRY:", above the header."""
        for row in self.sheet.rows[: self.header]:
            for cell, beside in zip(row.cells, row.cells[1:], strict=False):
                if plain(text(cell)) == label:
                    return text(beside)
        return ""


def find_annex(sheet: Sheet, heading: str) -> Annex | None:
    """The heading stands below the sheet's first row. In Annex I its row has the units, and the one above the names."""
    for index, row in enumerate(sheet.rows[1:_SEARCH_ROWS], 1):
        for column, cell in enumerate(row.cells):
            if plain(text(cell)) == plain(heading):
                return Annex(sheet, index, column)
    return None


def dioxin_column(names: Row) -> int | None:
    headings = (plain(text(cell)) for cell in names.cells)
    return next((column for column, heading in enumerate(headings) if heading.startswith(("pcdd", "dioxin"))), None)
