"""The unit of the amounts in a table of samples, and the check that no other column would change it."""

import re
from dataclasses import replace

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.scale_words import find_multiplier
from inventory.core.unit_words import Unit, air_unit, factor_unit, unit_phrases
from inventory.formats.sheets import Row, text
from inventory.formats.tables import Table
from inventory.inputs.samples.sample_cells import (
    TOXIC,
    AmountCell,
    congener_column,
    congeners_by_column,
    is_beside_samples,
    label_columns,
)
from inventory.inputs.tables.reader import refuse_scales
from inventory.inputs.tables.units import refuse_multiplied

_GRAMS_PER_PG = 1e-12


def stated_unit(table: Table, row: Row, column: int, unit_column: int | None) -> str:
    """From the words nearest to the amount. Empty if none name one."""
    own = list(table.headings[column])
    if unit_column is not None:
        own.append(f"({row.cells[unit_column]})")
    for words in (*own, *table.headings[0], *table.remarks):
        found = unit_phrases(words, _sample_unit)
        if TOXIC.search(words) and (found or words in own):
            raise InputError(
                f'{table.sheet.label} says "{words}", so the TEFs are already applied. Give each congener\'s mass.'
            )
        if found:
            return found[0]
    return ""


def pg_m3_per_unit(unit: str, file: str, notes: Notes) -> float:
    if not unit:
        notes.assume("{} states no unit, so it is read in pg/m3.", file)
        return 1.0
    found = air_unit(unit)
    if not found:
        raise InputError(f"{file} is in {unit}, which is no concentration in air. Give pg/m3.")
    return found.grams / _GRAMS_PER_PG


def refuse_sample_scales(table: Table, cells: list[AmountCell], in_air: bool, notes: Notes) -> None:
    """Refuse a heading or an unread column that would multiply the amounts, or give them another unit."""
    if not cells:
        return
    rows = list({cell.row.number: cell.row for cell in cells}.values())
    amount_columns = {cell.column for cell in cells}
    unit_column = table.column("unit")
    read = {*amount_columns, *_explained_columns(table)}
    # A profile may be in any one unit, such as %.
    if unit_column is not None and not in_air:
        written = {text(row.cells[unit_column]) for row in rows}
        if len(written) == 1 and not find_multiplier(min(written)):
            read.add(unit_column)

    def is_unit(row: Row, words: str) -> bool | None:
        if not (other := _sample_unit(words)):
            return None
        stated = {stated_unit(table, row, column, unit_column) for column in amount_columns}
        if stated == {""} and not in_air:
            return None
        return all(other.is_like(_sample_unit(unit or "pg/m3")) for unit in stated)

    refuse_multiplied(table, amount_columns)
    refuse_scales(replace(table, rows=rows, roles={}), read, notes, is_unit)


def _explained_columns(table: Table) -> set[int | None]:
    """Those of labels, detection limits, and figures of other kinds."""
    labels = label_columns(table)
    columns = {*labels, table.column("lod")}
    for column in range(len(table.headings)):
        if is_beside_samples(table, column) or TOXIC.search(table.heading(column)):
            columns.add(column)
    if not congeners_by_column(table):
        columns.add(congener_column(table))
    elif not labels:
        columns.add(0)
    return columns


def _sample_unit(written: str) -> Unit | None:
    """A small mass in some air, water or solid."""
    unit = factor_unit(written.lower())
    return unit if unit and re.match("[fpnuμm]g", unit.label) else None
