"""Which cells of a table of samples hold amounts, and of which sample and congener.

There are three layouts. Congeners may head the columns, with a row for each sample. They may label the rows, with a
column for each sample. Or the table is long: a row for each sample and congener, and one column of amounts.
"""

import re
from typing import NamedTuple

from inventory.chemistry.congeners import CONGENERS, find_congener
from inventory.core.errors import raise_problems, suggestion
from inventory.core.notes import Notes
from inventory.core.scale_words import find_multiplier
from inventory.core.spelling import plain, spellings, without_brackets
from inventory.core.unit_words import air_unit
from inventory.core.wording import listing, note
from inventory.formats.sheets import Row, text
from inventory.formats.tables import Table
from inventory.formats.unread import is_scale_heading

SITE_HEADINGS = ("site", "station", "city", "站点", "点位", "城市")
PERIOD_HEADINGS = (
    "period", "month", "sample", "burn", "season", "quarter", "date", "时段", "月份", "样品", "季节", "日期",
)  # fmt: skip
CONGENER_HEADINGS = (
    "congener", "congeners", "compound", "analyte", "isomer", "pcdd/fs", "同系物", "化合物", "同类物", "cas",
)  # fmt: skip
LIMIT_HEADINGS = ("lod", "mdl", "dl", "detection limit", "检出限")
_NOT_SAMPLES = {"casno", "no", "序号", "mean", "average", "sd", "rsd", "平均值", "total", "sum"}
_BESIDE_SAMPLES = re.compile(r"tefs?\b|recover|\blo[dq]\b|%|回收率|当量因子", re.IGNORECASE)
TOXIC = re.compile(r"(?<!and )(?<!and i-)teq|(?<![及和与])毒性当量", re.IGNORECASE)
_SUM_ROW = re.compile(r"total|sum|Σ|∑|teq|ratio|^pcd[df]s?\b|总|合计", re.IGNORECASE)
# "ND", "ND (0.01)" or "<0.01". Either group may hold the limit.
NON_DETECT = re.compile(r"(?:n\.?d\.?|bdl|未检出|< ?(?:lod|loq|m?dl))(?: ?\(<? ?(.+)\))?|< ?(.+)", re.IGNORECASE)


class AmountCell(NamedTuple):
    row: Row
    column: int
    sample: str
    congener: str


def amount_cells(table: Table, aside: set[int | None], notes: Notes) -> list[AmountCell]:
    """`aside` are columns that are known to hold something else."""
    keys = label_columns(table)
    if headed := congeners_by_column(table):
        return [
            AmountCell(row, column, sample=" ".join(_texts(row, keys or [0])), congener=congener)
            for row in table.rows
            for column, congener in headed.items()
        ]
    return _cells_by_congener_row(table, keys, aside, notes)


def label_columns(table: Table) -> list[int]:
    """Those of the site and the period, as far as the table has them."""
    columns = [table.find(SITE_HEADINGS), table.find(PERIOD_HEADINGS)]
    return [column for column in columns if column is not None]


def congeners_by_column(table: Table) -> dict[int, str]:
    """Empty unless congeners head the columns."""
    congeners = {}
    for column, parts in enumerate(table.headings):
        for part in parts:
            if congener := find_congener(without_brackets(part)):
                congeners[column] = congener
    return congeners


def congener_column(table: Table) -> int:
    """The column whose cells name the most congeners."""

    def congeners_in(column: int) -> int:
        return sum(1 for row in table.rows if find_congener(text(row.cells[column])))

    return max(range(len(table.headings)), key=congeners_in)


def is_beside_samples(table: Table, column: int) -> bool:
    """Whether a column holds figures or labels of another kind, such as TEFs or means."""
    parts = table.headings[column]
    if parts and spellings(parts[-1]) & {*_NOT_SAMPLES, *map(plain, CONGENER_HEADINGS)}:
        return True
    return bool(_BESIDE_SAMPLES.search(table.heading(column)))


def _cells_by_congener_row(table: Table, keys: list[int], aside: set[int | None], notes: Notes) -> list[AmountCell]:
    """Rows of anything else are left out if all 17 congeners are there, since none can then be one that is misspelt."""
    key = congener_column(table)
    keys = [column for column in keys if column != key]
    table.roles |= {"congener": [key], "sample": keys}
    table.keep(lambda row: not _SUM_ROW.search(table.words(row, "congener")), note("as totals"))
    others = [row for row in table.rows if not find_congener(table.words(row, "congener"))]
    if len(set(map(find_congener, table.texts("congener"))) - {None}) < len(CONGENERS):
        raise_problems(
            f'{table.sheet.place(row, key)}: "{text(row.cells[key])}" is none of the 17 '
            f"congeners.{suggestion(text(row.cells[key]), CONGENERS.index)} Correct or remove the row."
            for row in others
        )
    if others:
        names = listing(dict.fromkeys(text(row.cells[key]) for row in others))
        notes.warn("{}: {} is none of the 17 congeners, and is left out.", table.sheet.label, names)
        table.keep(lambda row: find_congener(table.words(row, "congener")), note("for their {}", "pollutant"))
    columns = _amount_columns(table, taken={key, *keys, *aside})
    is_long = table.find(PERIOD_HEADINGS) in keys and len(columns) == 1
    return [
        AmountCell(
            row=row,
            column=column,
            sample=" ".join(_texts(row, keys) + ([] if is_long else _heading_without_unit(table, column))),
            congener=str(find_congener(text(row.cells[key]))),
        )
        for row in table.rows
        for column in columns
    ]


def _amount_columns(table: Table, taken: set[int | None]) -> list[int]:
    numeric = set(table.numeric_columns())
    columns = []
    for column, heading in enumerate(table.headings):
        if not heading or column in taken or is_beside_samples(table, column):
            continue
        if column in numeric or any(NON_DETECT.fullmatch(text(row.cells[column])) for row in table.rows):
            columns.append(column)
    # Neither filter may leave nothing. A report may give each congener's TEQ beside its mass.
    columns = [column for column in columns if not _is_multiplier(table, column)] or columns
    return [column for column in columns if not TOXIC.search(table.heading(column))] or columns


def _is_multiplier(table: Table, column: int) -> bool:
    """No sample has a round thousand of every congener."""
    written = {text(row.cells[column]) for row in table.rows} - {"", "1"}
    is_round = len(written) == 1 and bool(find_multiplier(min(written)))
    return is_round or is_scale_heading(table.heading(column))


def _heading_without_unit(table: Table, column: int) -> list[str]:
    parts = map(without_brackets, table.headings[column])
    return [part for part in parts if part and not air_unit(part)]


def _texts(row: Row, columns: list[int]) -> list[str]:
    return [text(row.cells[column]) for column in columns]
