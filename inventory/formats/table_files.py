"""A file of any tabular kind as sheets."""

import csv
import io
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.core.spelling import tidy
from inventory.formats.decoding import decode
from inventory.formats.files import TableOptions, apparent_kind, check_size, gunzipped, is_gzipped
from inventory.formats.in_memory import InMemory, Source
from inventory.formats.sheets import Row, Sheet, check_extent, padded_sheet, text
from inventory.formats.workbooks import is_workbook, read_workbook

_SEPARATORS = "\t;|,"  # commas come last, since numbers hold them too
_QUOTED_CELL = re.compile(r'(?<![^\t;|,\r\n]) ?"[^"]*(?:""[^"]*)*"(?![^\t;|,\r\n])')
_SAMPLE_LETTERS = 200_000
_NEARLY_BEST = 0.7  # of the lines that the best separator splits alike


def read_sheets(path: Source, options: TableOptions) -> list[Sheet]:
    """The sheet that `options` names, or else every sheet with something on it."""
    if isinstance(path, InMemory):
        if len((sheet := path.sheet()).rows) < 2:
            raise InputError(f"{path.name} has no rows. Check the selection that made it.")
        return [sheet]
    check_size(path, path.stat().st_size, limits.TABLE_BYTES)
    if is_gzipped(path):
        sheets = _from_gzip(path, options)
    elif is_workbook(path):
        sheets = read_workbook(path, options.sheet)
    elif kind := apparent_kind(path):
        raise InputError(
            f"{path.name} is {kind}, not a table. "
            "Give a CSV or xlsx file; if Excel opens this one, save it as xlsx there."
        )
    else:
        sheets = [read_delimited(path, options.encoding)]
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{path.name} is empty. Save or download it again.")
    return [sheet for sheet in sheets if sheet.rows]


def read_lines_with(path: Path, wanted: re.Pattern[bytes]) -> tuple[Sheet, list[int]]:
    """The first line of a UTF-8 text of any size and those that hold the pattern; and the other lines' numbers."""
    rows, others = [], []
    with path.open("rb") as file:
        separator = _separator(file.readline().decode("utf-8-sig", "replace"))
        file.seek(0)
        for number, line in enumerate(file, 1):
            if number == 1 or wanted.search(line):
                cells = next(csv.reader([line.decode("utf-8-sig", "replace")], delimiter=separator))
                rows.append(Row(number, list(map(tidy, cells))))
            else:
                others.append(number)
    check_extent(path.name, len(rows), len(rows[0].cells))
    return padded_sheet(path.name, name="", rows=rows, separator=separator), others


def _from_gzip(path: Path, options: TableOptions) -> list[Sheet]:
    """The unpacked copy has the same name, which is the one that messages should give."""
    with tempfile.TemporaryDirectory() as folder:
        unpacked = Path(folder, path.name)
        unpacked.write_bytes(gunzipped(path, limits.TABLE_BYTES))
        if is_gzipped(unpacked):
            raise InputError(f"{path.name} is an archive within an archive. Unpack it.")
        return read_sheets(unpacked, options)


def read_delimited(path: Path, encoding: str | None) -> Sheet:
    file = path.name
    content = decode(path.read_bytes(), file, encoding)
    check_extent(file, rows=max(content.count("\n"), content.count("\r")), columns=1)
    declared = re.match(r'"?sep=(.)"?\s*?[\r\n]', content)
    separator = declared[1] if declared else _separator(content[:_SAMPLE_LETTERS])
    _check_cell_count(file, content, separator)
    rows = [Row(line, [tidy(cell) for cell in cells]) for line, cells in _records(file, content, separator)]
    if declared:
        rows = rows[1:]
    # An open quote takes the rest of the file into one cell.
    if content.count('"') % 2 and rows and separator in text(rows[-1].cells[-1]):
        start = rows[-2].number + 1 if len(rows) > 1 else 1
        raise InputError(f"{file}, line {start}: a quote is never closed. Close or remove it.")
    return padded_sheet(file, name="", rows=rows, separator=separator)


def _check_cell_count(file: str, content: str, separator: str) -> None:
    """Splitting is many times quicker than tidying, so the size is measured in a pass of its own."""
    width = 0
    for height, (_, cells) in enumerate(_records(file, content, separator), 1):
        width = max(width, len(cells))
        check_extent(file, height, width)


def _records(file: str, content: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """The last line and the cells of each row that is not empty."""
    # StringIO would take four bytes for each letter.
    lines = io.TextIOWrapper(io.BytesIO(content.encode(errors="replace")), encoding="utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{file}, line {reader.line_num}: {error}. Look for a quote that is never closed.") from None


def _separator(sample: str) -> str:
    """The first that splits nearly as many lines alike as any does."""
    sample = _QUOTED_CELL.sub("", sample)  # what stands inside quotes separates nothing
    lines = {separator: _lines_split_alike(sample, separator) for separator in _SEPARATORS}
    enough = _NEARLY_BEST * max(lines.values())
    return next(separator for separator in _SEPARATORS if lines[separator] >= enough)


def _lines_split_alike(sample: str, separator: str) -> int:
    rows = csv.reader(io.StringIO(sample, newline=""), delimiter=separator)
    try:
        widths = Counter(len(row) for row in rows if len(row) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)
