"""Amounts of the 17 congeners in samples, with congeners as rows or as columns."""

import numpy as np
import pandas as pd

from inventory.chemistry.congeners import CONGENERS, find_congener
from inventory.chemistry.toxicity import NON_DETECTS
from inventory.core.errors import InputError, Problems, require_choice
from inventory.core.notes import Notes
from inventory.core.spelling import plain, spellings
from inventory.core.wording import listing, note
from inventory.formats.in_memory import Source
from inventory.formats.sheets import text
from inventory.formats.tables import UNIT_HEADINGS, Table
from inventory.inputs.samples.sample_cells import (
    CONGENER_HEADINGS,
    LIMIT_HEADINGS,
    NON_DETECT,
    PERIOD_HEADINGS,
    SITE_HEADINGS,
    AmountCell,
    amount_cells,
)
from inventory.inputs.samples.sample_units import pg_m3_per_unit, refuse_sample_scales, stated_unit
from inventory.inputs.tables.reader import UNIT, Role, read_table
from inventory.project.schema.common import TableSettings

_ROLES = {
    "congener": Role(CONGENER_HEADINGS, guess=lambda *_: None),  # it is known by its cells
    "period": Role(PERIOD_HEADINGS, guess=lambda *_: None),
    "site": Role(SITE_HEADINGS, guess=lambda *_: None),
    "lod": Role(LIMIT_HEADINGS, marks_header=False),
    "unit": UNIT,
}


def read_samples(
    path: Source, settings: TableSettings, non_detects: str, notes: Notes, in_air: bool = False
) -> pd.DataFrame:
    """Congeners by samples, each labelled by its site and period joined with a space. `in_air` converts to pg/m3."""
    require_choice(non_detects, NON_DETECTS, "rule for non-detects")
    table = read_table(path, settings, _ROLES, notes, find_congener)
    _lift_units(table)
    cells = amount_cells(table, aside={table.column("lod"), table.column("unit")}, notes=notes)
    amounts, units = _read_cells(table, cells, non_detects, in_air, notes)
    refuse_sample_scales(table, cells, in_air, notes)
    if not in_air:
        _require_one_unit(units, table.sheet.label, notes)
    samples = pd.DataFrame(amounts).reindex(CONGENERS.index)
    _require_all_congeners(samples, table.sheet.label)
    undetected = sum(1 for cell in cells if NON_DETECT.fullmatch(text(cell.row.cells[cell.column])))
    if undetected:
        notes.assume('{}: {} non-detects count as "{}".', path.name, undetected, non_detects)
    table.roles["amount"] = sorted({cell.column for cell in cells})
    table.tell(notes)
    return samples


def _lift_units(table: Table) -> None:
    """A laboratory's report may give the units in a row below others, such as its own numbers of the samples."""
    for row in table.rows:
        if spellings(text(row.cells[0])) & set(UNIT_HEADINGS):
            units = ["", *(f"({text(cell)})" if cell != "" else "" for cell in row.cells[1:])]
            table.headings = [
                (*parts, *filter(None, [unit])) for parts, unit in zip(table.headings, units, strict=True)
            ]
            table.keep(row.__ne__, note("as headers"))


def _read_cells(
    table: Table, cells: list[AmountCell], non_detects: str, in_air: bool, notes: Notes
) -> tuple[dict[str, dict[str, float]], set[str]]:
    """The amounts by sample and congener, and the units that they were written in."""
    limit_column = table.column("lod")
    unit_column = table.column("unit")
    amounts: dict[str, dict[str, float]] = {}
    units: set[str] = set()
    problems = Problems()
    for cell in cells:
        of_sample = amounts.setdefault(cell.sample, {})
        with problems.collecting():
            if cell.congener in of_sample:
                raise InputError(
                    f"{table.sheet.place(cell.row)}: {cell.congener} is given twice for one sample. "
                    "Remove the duplicate."
                )
            amount = _read_amount(table, cell, limit_column, non_detects)
            unit = stated_unit(table, cell.row, cell.column, unit_column)
            units.add(unit)
            if in_air:
                amount *= pg_m3_per_unit(unit, table.sheet.label, notes)
            of_sample[cell.congener] = amount
    problems.raise_any()
    return amounts, units


def _read_amount(table: Table, cell: AmountCell, limit_column: int | None, non_detects: str) -> float:
    place = table.sheet.place(cell.row, cell.column)
    if below := NON_DETECT.fullmatch(text(cell.row.cells[cell.column])):
        listed_limit = "" if limit_column is None else cell.row.cells[limit_column]
        limit = table.numbers.read(below[1] or below[2] or listed_limit, place)
        amount = _non_detect_amount(limit, non_detects, place)
    else:
        amount = table.number(cell.row, cell.column)
        if np.isnan(amount):
            raise InputError(f"{place}: {cell.congener} is blank, which is not zero. Give a number, ND, or <limit.")
    if amount < 0:
        raise InputError(f"{place}: {cell.congener} is negative. Give a number, ND, or <limit.")
    return amount


def _non_detect_amount(limit: float, non_detects: str, place: str) -> float:
    share = NON_DETECTS[non_detects]
    if share == 0:
        return 0.0
    if np.isnan(limit):
        raise InputError(
            f'{place}: this non-detect has no limit to take "{non_detects}" of. '
            "Write it as <0.001, or add a column lod."
        )
    return share * limit


def _require_one_unit(units: set[str], file: str, notes: Notes) -> None:
    if len(units) > 1:
        raise InputError(f"{file} has samples in several units ({listing(sorted(units))}). Convert them to one.")
    if unit := min(units, default=""):
        notes.assume("{} is in {}, and so are its TEQs.", file, unit)


def _require_all_congeners(samples: pd.DataFrame, file: str) -> None:
    lacking = list(samples.index[samples.isna().any(axis=1)])
    if samples.columns.empty:
        lacking = ["any sample"]
    if lacking:
        raise InputError(
            f"{file} has no figures for {listing(lacking, len(CONGENERS))}. "
            "Give all 17 congeners, with ND for those not found."
        )


def match_samples(samples: pd.DataFrame, labels: list[str], file: str, other: str) -> pd.DataFrame:
    """The samples in the order of `labels`, whatever their case and punctuation. Each needs its partner."""
    loose = {plain(name): name for name in samples}
    matched = [label if label in samples else loose.get(plain(label)) for label in labels]
    if lacking := [label for label, name in zip(labels, matched, strict=True) if name is None]:
        raise InputError(
            f"{file} has no sample for {listing(lacking)} of {other}. It has {listing(samples)}. "
            "Use the same labels in both."
        )
    if len(set(matched)) < len(matched):
        raise InputError(f"{other} has labels that differ only in case or punctuation. Make them distinct.")
    return samples[matched].set_axis(labels, axis=1)
