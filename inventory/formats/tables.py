"""The header, the data and the remarks of a sheet. Every table that pcddf reads comes through here."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from inventory.core.errors import InputError, Problems, raise_problems, suggestion
from inventory.core.notes import Notes
from inventory.core.spelling import plain, spellings
from inventory.core.wording import listing, note
from inventory.formats.account import Account
from inventory.formats.files import TableOptions
from inventory.formats.header_rows import REMARK, LabelTest, column_headings, find_header, has_header
from inventory.formats.numbers import NOTATION_KEYS, Numbers, is_number
from inventory.formats.sheets import Row, Sheet, column_letters, text

REGION_HEADINGS = (
    "region", "regions", "province", "provinces", "region name", "province name", "prefecture", "county", "city",
    "地区", "地区名称", "省份", "省份名称", "省", "省区", "省市", "省区市", "省级行政区", "区域", "城市", "市", "区县",
)  # fmt: skip
CODE_HEADINGS = ("code", "region code", "adcode", "区划代码", "行政区划代码", "地区代码", "代码")
YEAR_HEADINGS = (
    "year", "years", "yr", "reporting year", "inventory year", "sampling year", "jahr",
    "年份", "年", "年度", "时间", "报告年份", "采样年份",
)  # fmt: skip
UNIT_HEADINGS = ("unit", "units", "单位", "计量单位")
_NUMBERING = re.compile(r"^\d{1,3}[.)] ")
_COMMENT = re.compile(r"^# ?(format ?: ?)?(?=\w)", re.IGNORECASE)  # as the header of CEIP's WebDab is
_PACKED = re.compile(r"(\w+(?:,\w+)+)\\\w+( period)?", re.IGNORECASE)  # Eurostat's corner, as in unit,geo\time


@dataclass
class Table:
    sheet: Sheet
    headings: list[tuple[str, ...]]  # for each column, its header cells from the top down
    rows: list[Row]
    decimal: str | None
    account: Account
    titles: list[str] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    roles: dict[str, list[int]] = field(default_factory=dict)  # each one's columns
    chosen_by: set[int] = field(default_factory=set)  # the columns that `where` names

    def column(self, role: str) -> int | None:
        return next(iter(self.roles.get(role, ())), None)

    def needed(self, role: str, cure: str = "") -> int:
        column = self.column(role)
        if column is None:
            raise self._lacks(role, cure or f'Name it: columns = {{ {role} = "..." }}.')
        return column

    @property
    def taken_columns(self) -> set[int]:
        return {column for columns in self.roles.values() for column in columns}

    @property
    def free_columns(self) -> list[int]:
        return sorted(set(self.columns) - self.taken_columns)

    @property
    def positions(self) -> list[int]:
        """Of a layer's rows among its features."""
        return [row.number - 1 for row in self.rows]

    def words(self, row: Row, role: str) -> str:
        """Empty if the role has no column."""
        columns = self.roles.get(role)
        return text(row.cells[columns[0]]) if columns else ""

    def texts(self, role: str) -> list[str]:
        return [self.words(row, role) for row in self.rows]

    def keep(self, test: Callable[[Row], object], reason: str) -> None:
        self.rows = self.account.narrowed(self.rows, list(filter(test, self.rows)), reason)

    def warn_of_flags(self, notes: Notes) -> None:
        if flags := sorted(self.numbers.flags):
            notes.warn("{}: the letters after some figures ({}) are taken as flags.", self.sheet.label, listing(flags))

    def record_roles(self) -> None:
        self.account.headings = {role: list(map(self.heading, own)) for role, own in self.roles.items() if own}
        self.account.unread = list(filter(None, map(self.heading, self.free_columns)))

    def tell(self, notes: Notes) -> None:
        """Once it has been read."""
        self.warn_of_flags(notes)
        self.record_roles()
        self.account.tell(notes)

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
        return note('{}, column {} ("{}")', self.sheet.label, self.sheet.letters(column), self.heading(column))

    def matching(self, name: str) -> list[int]:
        """The columns with this whole heading, or else those that have it in one header cell."""
        packed = _PACKED.fullmatch(name)
        wanted = plain(packed[1].rpartition(",")[2] if packed else name)
        for headings in map(self.heading, self.columns), (_NUMBERING.sub("", self.heading(i)) for i in self.columns):
            if exact := [column for column, heading in enumerate(headings) if plain(heading) == wanted]:
                return exact
        return [column for column in self.columns if any(wanted in spellings(part) for part in self.headings[column])]

    def find(self, names: Iterable[str], among: Collection[int] | None = None) -> int | None:
        """The column with the first of these headings that the table has."""
        for name in names:
            columns = [column for column in self.matching(name) if among is None or column in among]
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
        raise self._lacks(names[0], cure or "Add or rename one.")

    def _lacks(self, name: str, cure: str) -> InputError:
        present = [self.heading(column) for column in self.columns if self.headings[column]]
        return InputError(
            f'{self.sheet.label} has no column "{name}".{suggestion(name, present)} '
            f"Its columns are {listing(present, 12)}. {cure}"
        )

    def numeric_columns(self, besides: Iterable[int | None] = ()) -> list[int]:
        taken = set(besides)
        others = [column for column in self.columns if column not in taken]
        return [column for column in others if any(is_number(row.cells[column]) for row in self.rows)]

    @cached_property
    def numbers(self) -> Numbers:
        cells = {cell for row in self.rows for cell in row.cells if isinstance(cell, str)}
        numbers = Numbers((cell.lstrip("< ") for cell in cells), self.sheet.separator, self.decimal)
        keyed = [*self.roles.get("amount", ()), *self.roles.get("notation", ())]
        others = NOTATION_KEYS - {"NA"}
        numbers.has_notation_keys = any(row.cells[column] in others for column in keyed for row in self.rows)
        return numbers

    def number(self, row: Row, column: int) -> float:
        try:
            return self.numbers.read(row.cells[column], place="")
        except InputError:  # naming the place takes longer than reading, so it is done only for a fault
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


def choose_table(
    sheets: list[Sheet], options: TableOptions, keys: Iterable[str], is_label: LabelTest, account: Account | None = None
) -> Table:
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
    return split_table(sheets[0], options.decimal, wanted, is_label, account)


def split_table(
    sheet: Sheet, decimal: str | None, keys: set[str], is_label: LabelTest, account: Account | None = None
) -> Table:
    """A sheet's titles, header, data and footnotes. `keys` are known headings in their `plain` form."""
    sheet = unpacked(sheet)
    header = find_header(sheet, keys, row_names=UNIT_HEADINGS, year_names=YEAR_HEADINGS, is_label=is_label)
    header_rows = sheet.rows[header.start : header.end]
    headings = column_headings(header_rows)
    headings[0] = tuple(_COMMENT.sub("", part) for part in headings[0])
    account = account or Account(sheet.label)
    below = sheet.rows[header.end :]
    account.rows += len(below)
    notes = {row.number: row for row in below if _is_footnote(row, len(headings), is_label)}
    data = account.without(below, lambda row: row.number in notes, note("as notes"))
    data = account.without(data, lambda row: any(row.cells == each.cells for each in header_rows), note("as headers"))
    subtitles = [row for row in notes.values() if data and row.number < data[-1].number]
    table = Table(
        sheet=sheet,
        headings=headings,
        rows=data,
        decimal=decimal,
        account=account,
        titles=[*map(_as_sentence, sheet.rows[: header.start] + subtitles), *sheet.remarks],
        footnotes=list(map(_as_sentence, notes.values())),
    )
    _refuse_second_table(table, header_rows[0], header.first_column, is_label)
    if not data:
        raise InputError(
            f"{sheet.label} has a header but no rows of data. It may be cut short: save or download it again."
        )
    if sheet.separator:
        _refuse_cells_past_header(table)
    return table


def unpacked(sheet: Sheet) -> Sheet:
    """With a column for each of the codes that Eurostat's TSV packs into its first."""
    packed = _PACKED.fullmatch(text(sheet.rows[0].cells[0]))
    if not packed:
        return sheet
    names = packed[1].split(",")
    rows = []
    for row in sheet.rows:
        codes = names if row.cells[0] == packed[0] else text(row.cells[0]).split(",")
        if len(codes) != len(names):
            raise InputError(
                f"{sheet.place(row, 0)} should hold a code for each of {listing(names)}. Download it again."
            )
        rows.append(Row(row.number, [*codes, *row.cells[1:]]))
    return replace(sheet, rows=rows, packed_columns=len(names) - 1)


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
