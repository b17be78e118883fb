"""The header, the data and the remarks of a sheet. Every table that pcddf reads comes through here."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inventory.core.errors import InputError, Problems, raise_problems, suggestion
from inventory.core.wording import listing, note
from inventory.formats.files import TableOptions
from inventory.formats.header_rows import REMARK, LabelTest, column_headings, find_header, has_header
from inventory.formats.in_memory import Source
from inventory.formats.numbers import Numbers, is_number
from inventory.formats.sheets import Row, Sheet, column_letters, text
from inventory.formats.spelling import plain, spellings
from inventory.formats.table_files import read_sheets

REGION_HEADINGS = (
    "region", "regions", "province", "provinces", "region name", "province name", "prefecture", "county", "city",
    "地区", "地区名称", "省份", "省份名称", "省", "省区", "省市", "省区市", "省级行政区", "区域", "城市", "市", "区县",
)  # fmt: skip
CODE_HEADINGS = ("code", "region code", "adcode", "区划代码", "行政区划代码", "地区代码", "代码")
YEAR_HEADINGS = ("year", "years", "yr", "年份", "年", "年度", "时间")
UNIT_HEADINGS = ("unit", "units", "单位", "计量单位")


@dataclass
class Table:
    sheet: Sheet
    headings: list[tuple[str, ...]]  # for each column, its header cells from the top down
    rows: list[Row]
    titles: list[str]
    footnotes: list[str]
    decimal: str | None

    @property
    def remarks(self) -> list[str]:
        """Where a unit may stand: the titles, and those footnotes that label one."""
        return self.titles + [line for line in self.footnotes if re.search(r"单位|\bunits?\b", line, re.IGNORECASE)]

    @property
    def columns(self) -> range:
        return range(len(self.headings))

    def heading(self, column: int) -> str:
        return " ".join(self.headings[column])

    def describe(self, column: int) -> str:
        return note('{}, column {} ("{}")', self.sheet.label, column_letters(column), self.heading(column))

    def matching(self, name: str) -> list[int]:
        """The columns with this whole heading, or else those that have it in one header cell."""
        wanted = plain(name)
        if exact := [column for column in self.columns if plain(self.heading(column)) == wanted]:
            return exact
        return [column for column in self.columns if any(wanted in spellings(part) for part in self.headings[column])]

    def find(self, names: Iterable[str]) -> int | None:
        """The column with the first of these headings that the table has."""
        for name in names:
            columns = self.matching(name)
            if len(columns) > 1:
                letters = listing(map(column_letters, columns))
                raise InputError(
                    f'{self.sheet.label}: columns {letters} are all headed "{name}". '
                    "Keep one, or give its full heading."
                )
            if columns:
                return columns[0]
        return None

    def require(self, names: Iterable[str], cure: str = "") -> int:
        names = list(names)
        if (column := self.find(names)) is not None:
            return column
        present = [self.heading(column) for column in self.columns if self.headings[column]]
        raise InputError(
            f'{self.sheet.label} has no column "{names[0]}".{suggestion(names[0], present)} '
            f"Its columns are {listing(present, 12)}. {cure or 'Add or rename one.'}"
        )

    def numeric_columns(self, besides: Iterable[int | None] = ()) -> list[int]:
        taken = set(besides)
        others = [column for column in self.columns if column not in taken]
        return [column for column in others if any(is_number(row.cells[column]) for row in self.rows)]

    @cached_property
    def numbers(self) -> Numbers:
        cells = (cell.lstrip("< ") for row in self.rows for cell in row.cells if isinstance(cell, str))
        return Numbers(cells, self.sheet.separator, self.decimal)

    def number(self, row: Row, column: int) -> float:
        return self.numbers.read(row.cells[column], self.sheet.place(row, column))

    def values(self, column: int, low: float = 0, high: float = np.inf, hint: str = "") -> np.ndarray:
        """A column's numbers, NaN where they are missing. All its faults are raised together."""
        values = []
        problems = Problems()
        for row in self.rows:
            with problems.collecting():
                value = self.number(row, column)
                if value < low or value > high:
                    fault = "negative" if value < 0 <= low else f"outside {low:g} to {high:g}"
                    raise InputError(
                        f"{self.sheet.place(row, column)}: {self.heading(column)} is {value:g}, which is {fault}. "
                        f"{hint or 'Correct it.'}"
                    )
                values.append(value)
        problems.raise_any()
        return np.array(values, dtype=float)

    def labels(self, column: int) -> list[str]:
        blank = [row for row in self.rows if row.cells[column] == ""]
        raise_problems(
            f"{self.sheet.place(row, column)}: {self.heading(column) or 'the label'} is empty. Fill it in."
            for row in blank
        )
        return [text(row.cells[column]) for row in self.rows]

    def require_unique(self, keys: Iterable[tuple[object, ...]]) -> None:
        first_rows: dict[tuple[object, ...], Row] = {}
        problems = Problems()
        for key, row in zip(keys, self.rows, strict=True):
            first = first_rows.setdefault(key, row)
            if first is not row:
                labels = listing(part for part in key if part)
                problems.add(f"{self.sheet.place(row)}: {labels} is also in row {first.number}. Remove the duplicate.")
        problems.raise_any()


def read_table(
    path: Source, options: TableOptions, keys: Iterable[str], is_label: LabelTest = lambda _: False
) -> Table:
    return choose_table(read_sheets(path, options), options, keys, is_label)


def choose_table(sheets: list[Sheet], options: TableOptions, keys: Iterable[str], is_label: LabelTest) -> Table:
    """The one sheet that holds a table.

    A header is known by one of `keys`. `is_label` knows the rows' labels, so that a row with no figures is no footnote.
    """
    wanted = {plain(key) for key in keys}
    if len(sheets) > 1:
        headed = [sheet for sheet in sheets if has_header(sheet, wanted)]
        if len(headed) != 1:
            names = listing(sheet.name for sheet in headed or sheets)
            raise InputError(
                f'{sheets[0].file} has several sheets that could be meant: {names}. Name one with sheet = "...".'
            )
        sheets = headed
    return split_table(sheets[0], options.decimal, wanted, is_label)


def split_table(sheet: Sheet, decimal: str | None, keys: set[str], is_label: LabelTest) -> Table:
    """A sheet's titles, header, data and footnotes. `keys` are known headings in their `plain` form."""
    header = find_header(sheet, keys, row_names=UNIT_HEADINGS, year_names=YEAR_HEADINGS, is_label=is_label)
    header_rows = sheet.rows[header.start : header.end]
    headings = column_headings(header_rows)
    data = []
    footnotes = []
    for row in sheet.rows[header.end :]:
        repeats_header = any(row.cells == header_row.cells for header_row in header_rows)
        if _is_footnote(row, len(headings), is_label):
            footnotes.append(_as_sentence(row))
        elif not repeats_header:
            data.append(row)
    table = Table(
        sheet=sheet,
        headings=headings,
        rows=data,
        titles=[_as_sentence(row) for row in sheet.rows[: header.start]],
        footnotes=footnotes,
        decimal=decimal,
    )
    _refuse_second_table(table, header_rows[0], header.first_column, is_label)
    if not data:
        raise InputError(
            f"{sheet.label} has a header but no rows of data. It may be cut short: save or download it again."
        )
    if sheet.separator:
        _refuse_cells_past_header(table)
    return table


def _as_sentence(row: Row) -> str:
    return " ".join(map(text, row.filled))


def _is_footnote(row: Row, table_width: int, is_label: LabelTest) -> bool:
    filled = row.filled
    opening = text(filled[0])
    if is_label(opening):
        return False
    if len(filled) == 1 and not is_number(filled[0]):
        return True
    return bool(REMARK.match(opening)) and len(filled) < max(3, table_width)


def _refuse_second_table(table: Table, header: Row, first_column: int, is_label: LabelTest) -> None:
    corner = header.cells[first_column]
    if not corner or is_label(text(corner)):
        return
    for row in table.rows:
        if row.cells[first_column] == corner:
            raise InputError(
                f"{table.sheet.place(row)} starts a second table. Put each table in a sheet or file of its own."
            )


def _refuse_cells_past_header(table: Table) -> None:
    last_named = max(column for column in table.columns if table.headings[column])
    raise_problems(
        f"{table.sheet.place(row)} has more cells than the header. "
        f'Put quotes around any value that holds "{table.sheet.separator}", or name the column.'
        for row in table.rows
        if any(cell != "" for cell in row.cells[last_named + 1 :])
    )


def find_columns(table: Table, headings: Mapping[str, Iterable[str]]) -> dict[str, int]:
    """Those of the named columns that the table has. Each is known by its name and by its other headings."""
    found = {name: table.find([name, *others]) for name, others in headings.items()}
    return {name: column for name, column in found.items() if column is not None}
