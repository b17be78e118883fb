"""The dioxins in a CLRTAP Annex I workbook, by NFR code."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.emissions.sectors import HOUSEHOLDS_NFR, nfr_group, sector_name
from inventory.formats.numbers import Numbers, is_number
from inventory.formats.selection import having
from inventory.formats.sheets import Row, Sheet, text
from inventory.formats.spelling import plain
from inventory.inputs.clrtap import ELSEWHERE_KEY, NFR_CODE, NONE_KEYS, UNKNOWN_KEYS, Annex, dioxin_column, find_annex
from inventory.inputs.fuel.layouts.interface import Entry
from inventory.project.schema.sectors import Emissions

_TOTAL = "nationaltotal"
_TOLERANCE = 0.001


class _Cell(NamedTuple):
    code: str
    group: str
    row: Row


class AnnexMasses(NamedTuple):
    entries: list[Entry]
    has_households: bool


def read_annex_masses(sheets: list[Sheet], settings: Emissions, notes: Notes) -> AnnexMasses | None:
    """None if the file is of another kind."""
    annexes = [annex for sheet in sheets if (annex := find_annex(sheet, NFR_CODE))]
    columns = [dioxin_column(annex.sheet.rows[annex.header - 1]) for annex in annexes]
    if all(column is None for column in columns):
        return None
    file = sheets[0].file
    notes.assume(
        "{} is read as a CLRTAP Annex I workbook: the PCDD/F of its sectors is added by GNFR group. The national "
        "total and all below it are not counted. Sectors marked NE, NR or C add nothing, as in that total.",
        file,
    )
    ignored = set(map(plain, settings.ignore))
    entries: list[Entry] = []
    has_households = False
    for annex, column in zip(annexes, columns, strict=True):
        if column is None or not any(is_number(row.cells[column]) for row in annex.rows):
            continue  # such as the blank template
        cells = _sectors(annex)
        _compare_total(annex, cells, column, settings, notes)
        cells = [cell for cell in _chosen(cells, annex, settings, notes) if plain(cell.code) not in ignored]
        has_households |= any(cell.code == HOUSEHOLDS_NFR and plain(cell.group) not in ignored for cell in cells)
        entries += _entries(annex, cells, column, settings)
    if not entries:
        raise InputError(
            f"{file} is a CLRTAP Annex I workbook, but has no figure for PCDD/F. Give one that is filled in."
        )
    return AnnexMasses(entries, has_households)


def _sectors(annex: Annex) -> list[_Cell]:
    """The rows above the national total."""
    cells = []
    for row in annex.rows:
        code = text(row.cells[annex.column]).replace(" ", "")
        if plain(code).startswith(_TOTAL):
            break
        stated = text(row.cells[annex.column - 1]) if annex.column else ""
        group = sector_name(stated) if stated else nfr_group(code)
        if not group:
            raise InputError(f'{annex.sheet.place(row)}: "{code}" has no GNFR group. Write it in the first column.')
        cells.append(_Cell(code, group, row))
    return cells


def _chosen(cells: list[_Cell], annex: Annex, settings: Emissions, notes: Notes) -> list[_Cell]:
    labels = {plain(NFR_CODE): lambda cell: cell.code, "gnfr": lambda cell: cell.group}
    for heading, wanted in settings.where.items():
        if plain(heading) not in labels:
            raise InputError(f'{annex.sheet.file}: where can choose by "{NFR_CODE}" or GNFR, but not by "{heading}".')
        cells = having(cells, labels[plain(heading)], wanted, f'{annex.sheet.file}, column "{heading}"', notes)
    return cells


def _amounts(annex: Annex, rows: list[Row], column: int, settings: Emissions) -> list[float]:
    """A sector that is counted in another has none of its own."""
    numbers = Numbers((row.cells[column] for row in annex.rows), annex.sheet.separator, settings.decimal)
    keys = dict.fromkeys([*NONE_KEYS, ELSEWHERE_KEY], 0.0) | dict.fromkeys(UNKNOWN_KEYS, math.nan)
    amounts = []
    for row in rows:
        place = annex.sheet.place(row, column)
        key = text(row.cells[column]).upper()
        amounts.append(keys[key] if key in keys else numbers.read(row.cells[column], place))
        if amounts[-1] < 0:
            raise InputError(f"{place}: the amount {amounts[-1]:g} is negative. Correct it.")
    return amounts


def _entries(annex: Annex, cells: list[_Cell], column: int, settings: Emissions) -> Iterator[Entry]:
    """In a group that has any mass, a sector that is unknown is left out. Otherwise it makes its group unknown."""
    amounts = _amounts(annex, [cell.row for cell in cells], column, settings)
    emitting = {cell.group for cell, amount in zip(cells, amounts, strict=True) if amount > 0}
    for cell, amount in zip(cells, amounts, strict=True):
        if math.isnan(amount) and cell.group in emitting:
            continue
        yield Entry(
            region=annex.country,
            year=annex.year,
            fuel=cell.group,
            unit=text(annex.sheet.rows[annex.header].cells[column]),
            amount=amount,
            place=annex.sheet.place(cell.row, column),
            cells={},
            sector=cell.code,
        )


def _compare_total(annex: Annex, cells: list[_Cell], column: int, settings: Emissions, notes: Notes) -> None:
    totals = [row for row in annex.rows if plain(text(row.cells[annex.column])).startswith(_TOTAL)]
    amounts = _amounts(annex, [*totals[:1], *(cell.row for cell in cells)], column, settings)
    if not totals:
        return
    added = math.fsum(amount for amount in amounts[1:] if amount > 0)
    if abs(added - amounts[0]) > _TOLERANCE * added:
        notes.warn(
            "{}: the national total is {:.6g}, but its sectors add up to {:.6g}. The sectors' figures are used.",
            annex.sheet.place(totals[0], column),
            amounts[0],
            added,
        )
