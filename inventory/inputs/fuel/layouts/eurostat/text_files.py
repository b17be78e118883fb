"""Eurostat's SDMX-CSV, with a row for each figure, and its TSV, with a column for each year."""

import re
from collections.abc import Iterator

from inventory.formats.sheets import Sheet, text
from inventory.formats.tables import unpacked
from inventory.inputs.fuel.layouts.eurostat.codes import TIME, as_code, observation
from inventory.inputs.fuel.layouts.statistics.interface import HeadedRows, Observation, headed_rows

_VALUE = "OBS_VALUE"
_FLAG = "OBS_FLAG"
_PACKED = re.compile(r".+,geo\\time([_ ]period)?", re.IGNORECASE)
_NO_DIMENSIONS = ("DATAFLOW", "LAST UPDATE", "STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME", "ACTION", _VALUE, _FLAG)


def from_sdmx_csv(sheet: Sheet) -> Iterator[Observation] | None:
    found = headed_rows(sheet, _NO_DIMENSIONS, _is_sdmx_header)
    return _sdmx_observations(found) if found else None


def _is_sdmx_header(headings: list[str]) -> bool:
    return {"geo", "siec", TIME, _VALUE} <= set(map(as_code, headings))


def _sdmx_observations(table: HeadedRows) -> Iterator[Observation]:
    """Where a column of labels follows each column of codes, the codes are read."""
    headings = list(map(as_code, table.headings))
    value = headings.index(_VALUE)
    dimensions = {heading: headings.index(heading) for heading in headings if heading not in ("", *_NO_DIMENSIONS)}
    flag = headings.index(_FLAG) if _FLAG in headings else None
    for row in table.rows:
        columns = {heading: as_code(text(row.cells[column])) for heading, column in dimensions.items()}
        columns[TIME] = table.year(row, dimensions[TIME])
        letters = "" if flag is None else text(row.cells[flag])
        yield observation(columns, row.cells[value], letters, table.sheet, row, value)


def from_tsv(sheet: Sheet) -> Iterator[Observation] | None:
    return _tsv_observations(unpacked(sheet)) if _PACKED.fullmatch(text(sheet.rows[0].cells[0])) else None


def _tsv_observations(sheet: Sheet) -> Iterator[Observation]:
    header, *rows = sheet.rows
    headings = list(map(text, header.cells))
    first_year = sheet.packed_columns + 1
    for row in (row for row in rows if row.cells != header.cells):
        labels = {as_code(heading): text(cell) for heading, cell in zip(headings[:first_year], row.cells, strict=False)}
        for column in range(first_year, len(headings)):
            if headings[column]:
                yield observation(labels | {TIME: headings[column]}, row.cells[column], "", sheet, row, column)
