"""A file of any tabular kind as sheets."""

import tempfile
from pathlib import Path

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.formats.delimited import read_delimited
from inventory.formats.file_options import TableOptions
from inventory.formats.files import apparent_kind, check_size, gunzipped, is_gzipped
from inventory.formats.sheets import Sheet
from inventory.formats.workbooks import is_workbook, read_workbook


def read_sheets(path: Path, options: TableOptions) -> list[Sheet]:
    """The sheet that `options` names, or else every sheet with something on it."""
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


def _from_gzip(path: Path, options: TableOptions) -> list[Sheet]:
    """The unpacked copy has the same name, which is the one that messages should give."""
    with tempfile.TemporaryDirectory() as folder:
        unpacked = Path(folder, path.name)
        unpacked.write_bytes(gunzipped(path, limits.TABLE_BYTES))
        if is_gzipped(unpacked):
            raise InputError(f"{path.name} is an archive within an archive. Unpack it.")
        return read_sheets(unpacked, options)
