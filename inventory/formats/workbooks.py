"""Excel and OpenDocument workbooks as sheets.

calamine loads a sheet as one dense block, so a single far cell could ask for gigabytes. The XML of an xlsx file is
therefore scanned for its furthest filled cell before calamine sees it.
"""

import datetime
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError

from inventory.core import limits
from inventory.core.errors import InputError, suggestion
from inventory.core.spelling import tidy
from inventory.core.wording import listing
from inventory.formats.files import first_bytes, open_zip
from inventory.formats.numbers import FIRST_YEAR, LAST_YEAR
from inventory.formats.sheets import Cell, Row, Sheet, check_extent, padded_sheet

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d+)"[^>/]*>(?=<[^/]|[^<])')
_STRETCH_BYTES = 2_000_000
_OVERLAP_BYTES = 1000  # between stretches, so that no cell is cut in two
_ZIPPED = b"PK"  # how xlsx and ods files start
_COMPOUND = b"\xd0\xcf\x11\xe0"  # and xls files, and encrypted ones
_LABEL_COLUMNS = 2


def is_workbook(path: Path) -> bool:
    return first_bytes(path).startswith((_ZIPPED, _COMPOUND))


def read_workbook(path: Path, wanted: str | None) -> list[Sheet]:
    """The wanted sheet, or else all."""
    is_zipped = first_bytes(path).startswith(_ZIPPED)
    if is_zipped:
        with open_zip(path, limits.UNPACKED_WORKBOOK_BYTES) as archive:
            _check_worksheets(path.name, archive, all_are_read=not wanted)
    with _plain_errors(path):
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file) if is_zipped else CalamineWorkbook.from_path(path)
        names = book.sheet_names
        if wanted and wanted not in names:
            raise InputError(
                f'{path.name} has no sheet "{wanted}".{suggestion(wanted, names)} It has {listing(names)}.'
            )
        return list(_worksheets(path.name, book, [wanted] if wanted else names))


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise InputError(
            f"{path.name} is encrypted or password protected. Open it in Excel and save an unprotected copy as xlsx."
        ) from None
    except BaseException as error:
        # A panic in calamine's Rust code is no Exception.
        if not isinstance(error, CalamineError | OSError) and type(error).__name__ != "PanicException":
            raise
        if "EncryptedPackage".encode("utf-16-le") in path.read_bytes():
            raise InputError(
                f"{path.name} is encrypted. Open it in Excel and save a copy without a password."
            ) from None
        raise InputError(
            f"{path.name} is damaged, cut short or not a workbook ({error}). Save it again as xlsx or CSV."
        ) from None


def _check_worksheets(file: str, archive: zipfile.ZipFile, all_are_read: bool) -> None:
    earlier = 0
    for member in archive.namelist():
        if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
            continue
        rows = columns = 0
        for last_row, last_column in _extents(archive.read(member)):
            rows = max(rows, last_row)
            columns = max(columns, last_column)
            check_extent(file, rows, columns, earlier)
        if all_are_read:
            earlier += rows * columns


def _extents(xml: bytes) -> Iterator[tuple[int, int]]:
    """The last filled row and column in each stretch of a sheet. The two ends come first, since they tell most."""
    starts = range(0, len(xml), _STRETCH_BYTES)
    for start in (*starts[-1:], *starts[:-1]):
        cells = _FILLED_CELL.findall(xml, start, start + _STRETCH_BYTES + _OVERLAP_BYTES)
        if cells:
            names = {letters for letters, _ in cells}
            yield max(int(row) for _, row in cells), max(map(_column_number, names))


def _column_number(letters: bytes) -> int:
    """1 for A, and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _worksheets(file: str, book: CalamineWorkbook, names: list[str]) -> Iterator[Sheet]:
    earlier = 0
    for name in names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        check_extent(file, last_row + 1, last_column + 1, earlier)
        earlier += (last_row + 1) * (last_column + 1)
        yield _worksheet(file, sheet)


def _worksheet(file: str, sheet: CalamineSheet) -> Sheet:
    cells = [["" if value == "" else _cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    # A label merged downward holds for each of its rows. Sideways merges are read as spanning headers.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top >= len(cells) or left >= len(cells[top]):
            continue
        merged = cells[top][left]
        if _is_label(merged, column=left):
            for row in cells[top : bottom + 1]:
                row[left] = merged
    return padded_sheet(file, sheet.name, [Row(number, row) for number, row in enumerate(cells, 1)])


def _is_label(cell: Cell, column: int) -> bool:
    """Words, or a year in one of the first columns."""
    if isinstance(cell, str):
        return True
    return FIRST_YEAR <= cell <= LAST_YEAR and column < _LABEL_COLUMNS


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return f"{value:%Y-%m-%d}" if isinstance(value, datetime.date) else tidy(str(value))
