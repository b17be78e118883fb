"""A table of laboratory burns."""

from itertools import compress

import numpy as np
import pandas as pd

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.unit_words import GJ, KG, air_unit, amount_unit, named_scheme
from inventory.core.wording import listing
from inventory.formats.in_memory import Source
from inventory.formats.sheets import Row
from inventory.formats.tables import Table
from inventory.inputs.fuel.fuel_names import FUEL_HEADINGS
from inventory.inputs.tables.reader import Role, drop_summaries, one_spelling, read_table, refuse_scales
from inventory.inputs.tables.units import refuse_multiplied
from inventory.project.schema.common import TableSettings

_BURN_CONDITIONS = ("flue_flow_l_min", "sampler_flow_l_min", "sample_volume_m3", "dilution_ratio", "fuel_kg")
_TEQ = "teq_pg_m3"
_MASS = "mass_pg_m3"
_ROLES = {"burn": Role(("sample", "样品")), "fuel": Role(FUEL_HEADINGS), "tef": Role(("scheme",), marks_header=False)}
_ROLES |= dict.fromkeys((*_BURN_CONDITIONS, _TEQ, _MASS), Role())


def read_burns(path: Source, settings: TableSettings, with_samples: bool, tef: str, notes: Notes) -> pd.DataFrame:
    """burn, fuel, the burn's conditions, and mass_pg_m3. Unless samples give the congeners, also teq_pg_m3."""
    table = read_table(path, settings, _ROLES, notes)
    key = table.needed("burn", "Add it.")
    drop_summaries(table, ["burn"], notes)
    burns = pd.DataFrame(
        {"burn": table.labels(key), "fuel": one_spelling(table.labels(table.needed("fuel", "Add it.")))}
    )
    table.require_unique((burn,) for burn in burns["burn"])

    needed = _BURN_CONDITIONS if with_samples else (*_BURN_CONDITIONS, _TEQ)
    problems = Problems()
    for name in needed:
        with problems.collecting():
            burns[name] = _measurements(table, name)
    problems.raise_any()
    if not with_samples:
        _check_scheme(table, tef)

    mass_column = table.column(_MASS)
    refuse_multiplied(table, table.taken_columns)
    refuse_scales(table, (), notes, _is_unit)
    table.tell(notes)
    burns[_MASS] = np.nan if mass_column is None else table.values(mass_column)
    return burns


def _measurements(table: Table, name: str) -> np.ndarray:
    """A column that every burn must fill. Only the TEQ may be zero."""
    is_teq = name == _TEQ
    column = table.needed(name, "Add it, or give the congeners with --samples." if is_teq else "Add it.")
    values = table.values(column)
    usable = values >= 0 if is_teq else values > 0
    if not usable.all():
        rows = [row.number for row in compress(table.rows, ~usable)]
        raise InputError(f"{table.describe(column)} is empty or zero in row {listing(rows)}. Give the measured value.")
    return values


def _check_scheme(table: Table, tef: str) -> None:
    scheme_column = table.column("tef")
    phrases = [table.heading(table.needed(_TEQ)), *table.titles]
    if scheme_column is not None:
        phrases += table.labels(scheme_column)
    named = set(filter(None, map(named_scheme, phrases)))
    if others := named - {tef}:
        raise InputError(
            f"{table.sheet.label} gives TEQ as {listing(sorted(others))}, not {tef}. Name its one scheme with --tef."
        )


def _is_unit(row: Row, words: str) -> bool | None:
    """The headings fix the units: pg/m3 and kg."""
    if concentration := air_unit(words):
        return concentration.is_like(air_unit("pg/m3"))
    mass = amount_unit(words) if words != "G" else None
    return mass.is_like(amount_unit("kg")) if mass and mass.base in (KG, GJ) else None
