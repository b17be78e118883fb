"""Which rows of a sheet are its header, and the heading that they give each column.

A header may stand below titles and take several rows. One of its rows is found first: the one with headings that the
reader knows, or else a row of years, or else the first with no number but years. The header then grows downward over
rows of units, subheadings and translations, and upward over rows whose cells span several columns.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

from inventory.core.errors import InputError
from inventory.core.spelling import spellings
from inventory.formats.numbers import NOTATION_KEYS, is_missing, is_number, read_month, read_year
from inventory.formats.sheets import Cell, Row, Sheet, text

REMARK = re.compile(
    r"#|\*|注|说明|备注|(数据|资料)?来源|(data )?(notes?|sources?|generated|exported|printed)\b", re.IGNORECASE
)
_SEARCH_ROWS = 60
_MARGIN_ROWS = 5  # the rows that show where the table's left edge is
_WIDE_ROW_SCORE = 0.5
_SURE_SCORE = 1 + _WIDE_ROW_SCORE

# Whether words are the label of a row of data, such as a region's name.
LabelTest = Callable[[str], object]


@dataclass(frozen=True)
class Header:
    start: int  # its rows are sheet.rows[start:end]
    end: int
    first_column: int


def has_header(sheet: Sheet, keys: set[str]) -> bool:
    return _keyed_row(sheet, keys) is not None or _years_row(sheet) is not None


def find_header(
    sheet: Sheet, keys: set[str], row_names: Collection[str], year_names: Collection[str], is_label: LabelTest
) -> Header:
    """`keys` are the known headings. A lower row of the header may open with one, or with one of `row_names`."""
    rows = sheet.rows
    start = _main_row(sheet, keys)
    first = min(_first_filled_column(row) for row in rows[start : start + _MARGIN_ROWS])
    openings = {*keys, *row_names}
    end = start + 1
    last = min(len(rows), start + _SEARCH_ROWS)
    while end < last and _continues_header(rows[end], rows[start], first, openings, is_label):
        if _is_record(rows[end], rows[start], openings, set(year_names)):
            break
        end += 1
    while start > 0 and _spans_header(rows[start - 1], rows[start], first, keys):
        start -= 1
    return Header(start, end, first)


def column_headings(rows: list[Row]) -> list[tuple[str, ...]]:
    """For each column, its different header cells from the top down."""
    levels = [[text(cell) for cell in row.cells] for row in rows]
    for depth, level in enumerate(levels[:-1]):
        for column in range(1, len(level)):
            if _is_spanned_from_left(levels, depth, column):
                level[column] = level[column - 1]
    return [tuple(dict.fromkeys(filter(None, parts))) for parts in zip(*levels, strict=True)]


def _is_spanned_from_left(levels: list[list[str]], depth: int, column: int) -> bool:
    """A blank above a heading belongs to the heading on its left, unless that one spans no lower ones."""
    if levels[depth][column]:
        return False
    left = levels[depth][column - 1]
    lower = levels[depth + 1 :]
    same_parent = all(level[column] == level[column - 1] for level in levels[:depth])
    is_above_heading = any(level[column] for level in lower)
    left_spans_others = any(level[column - 1] not in ("", left) for level in lower)
    return same_parent and is_above_heading and left_spans_others


def _main_row(sheet: Sheet, keys: set[str]) -> int:
    for index in _keyed_row(sheet, keys), _years_row(sheet), _words_row(sheet):
        if index is not None:
            return index
    between = ", with commas, semicolons or tabs between" if sheet.separator else ""
    raise InputError(f"{sheet.label} has no header row. Put the columns' names above them{between}.")


def _keyed_row(sheet: Sheet, keys: set[str]) -> int | None:
    """The first wide row with a known heading, or any with two: a title such as "Year, 2021" has one too."""
    rows = sheet.rows[:_SEARCH_ROWS]
    widest = max(len(row.filled) for row in rows)
    scores = [_header_score(row, keys, widest) for row in rows]
    enough = min(max(scores), _SURE_SCORE)
    if enough < 1:
        return None
    return next(index for index, score in enumerate(scores) if score >= enough)


def _header_score(row: Row, keys: set[str], widest: int) -> float:
    """One for each known heading, and a little for being wide."""
    words = [text(cell) for cell in row.filled]
    known = sum(1 for word in words if not word.endswith(":") and spellings(word) & keys)
    if known == 0 or len(words) == 1:
        return 0
    return known + _WIDE_ROW_SCORE if len(words) > widest / 2 else known


def _years_row(sheet: Sheet) -> int | None:
    return _first_row(sheet, lambda row: all(map(read_year, row.filled[1:])))


def _words_row(sheet: Sheet) -> int | None:
    return _first_row(sheet, lambda row: not any(map(is_number, row.cells)) or _is_words_then_years(row))


def _is_words_then_years(row: Row) -> bool:
    numbers = list(filter(is_number, row.cells))
    return len(set(numbers)) > 1 and all(map(read_year, numbers)) and not is_number(row.filled[0])


def _first_row(sheet: Sheet, test: Callable[[Row], bool]) -> int | None:
    for index, row in enumerate(sheet.rows[:_SEARCH_ROWS]):
        if len(row.filled) > 1 and test(row):
            return index
    return None


def _first_filled_column(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if cell != "")


def _could_be_heading(cell: Cell) -> bool:
    return not is_number(cell) or bool(read_year(cell))


def _continues_header(row: Row, header: Row, first: int, openings: set[str], is_label: LabelTest) -> bool:
    if not all(map(_could_be_heading, row.filled)):
        return False
    opening = text(row.cells[first])
    if not opening:
        return True
    if is_label(opening):
        return False
    if row.cells[first] == header.cells[first] or spellings(opening) & openings:
        return True
    return _is_translation(row)


def _is_record(row: Row, header: Row, known: set[str], year_names: set[str]) -> bool:
    """A row of data may open with a blank, and have only figures that look like years, such as a factor of 2000.

    It is told from a row of subheadings by its year under "year", or by a label under another known heading.
    """
    if len(row.filled) < 2 or not any(map(is_number, row.filled)):
        return False
    headings = [text(cell) for cell in header.cells]
    for column, (heading, cell) in enumerate(zip(headings, row.cells, strict=True)):
        if cell == "":
            continue
        if not is_number(cell):
            if spellings(heading) & known and not spellings(text(cell)) & known:
                return True
        elif spellings(heading) & year_names:
            beside = headings[column + 1 : column + 2]
            spans_others = headings.count(heading) > 1 or (beside == [""] and row.cells[column + 1] != "")
            if not spans_others:
                return True
    return False


def _is_translation(row: Row) -> bool:
    """All words, and none of them a month or a sign for a missing figure."""
    has_data = any(text(cell)[0].isdigit() or is_missing(cell) or read_month(cell) for cell in row.filled)
    has_data |= not NOTATION_KEYS.isdisjoint(row.filled)
    return len(row.filled) > 1 and not has_data


def _spans_header(row: Row, below: Row, first: int, keys: set[str]) -> bool:
    opening = text(row.cells[first])
    if not all(map(_could_be_heading, row.filled)) or REMARK.match(opening):
        return False
    if len(row.filled) == 1 and re.search(r"单位|\bunit", text(row.filled[0]), re.IGNORECASE):
        return False
    if opening in ("", below.cells[first]):
        return True
    if len(row.filled) >= len(below.filled) > 2:
        return True
    return below.cells[first] == "" and bool(spellings(opening) & keys)
