"""A table of laboratory burns."""

from itertools import compress

import numpy as np
import pandas as pd

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.formats.in_memory import Source
from inventory.formats.labels import drop_totals, one_spelling
from inventory.formats.sheets import Row
from inventory.formats.tables import Table, find_columns, read_table
from inventory.formats.unread import refuse_scales
from inventory.inputs.fuel.fuel_names import FUEL_HEADINGS
from inventory.inputs.qualifiers import refuse_multiplied
from inventory.inputs.unit_words import air_unit, fuel_unit, named_scheme
from inventory.project.schema.common import TableSettings

_BURN_CONDITIONS = ("flue_flow_l_min", "sampler_flow_l_min", "sample_volume_m3", "dilution_ratio", "fuel_kg")
_TEQ = "teq_pg_m3"
_MASS = "mass_pg_m3"
_SCHEME_HEADINGS = ("tef", "scheme")


def read_burns(path: Source, settings: TableSettings, with_samples: bool, tef: str, notes: Notes) -> pd.DataFrame:
    """burn, fuel, the burn's conditions, and mass_pg_m3. Unless samples give the congeners, also teq_pg_m3."""
    table = read_table(path, settings, ("burn", *FUEL_HEADINGS))
    key = table.require(["burn", "sample", "样品"])
    drop_totals(table, [key], notes)
    burns = pd.DataFrame({"burn": table.labels(key)})
    fuel_column = table.require(FUEL_HEADINGS)
    burns["fuel"] = one_spelling(table.labels(fuel_column))
    table.require_unique((burn,) for burn in burns["burn"])

    needed = _BURN_CONDITIONS if with_samples else (*_BURN_CONDITIONS, _TEQ)
    problems = Problems()
    for name in needed:
        with problems.collecting():
            burns[name] = _measurements(table, name)
    problems.raise_any()
    if not with_samples:
        _check_scheme(table, tef)

    mass_column = table.find([_MASS])
    measured = find_columns(table, dict.fromkeys((*_BURN_CONDITIONS, _TEQ, _MASS), ())).values()
    refuse_multiplied(table, measured)
    refuse_scales(table, {key, fuel_column, table.find(_SCHEME_HEADINGS), *measured}, notes, _is_unit)
    burns[_MASS] = np.nan if mass_column is None else table.values(mass_column)
    return burns


def _measurements(table: Table, name: str) -> np.ndarray:
    """A column that every burn must fill. Only the TEQ may be zero."""
    is_teq = name == _TEQ
    column = table.require([name], "Add it, or give the congeners with --samples." if is_teq else "Add it.")
    values = table.values(column)
    usable = values >= 0 if is_teq else values > 0
    if not usable.all():
        rows = [row.number for row in compress(table.rows, ~usable)]
        raise InputError(f"{table.describe(column)} is empty or zero in row {listing(rows)}. Give the measured value.")
    return values


def _check_scheme(table: Table, tef: str) -> None:
    scheme_column = table.find(_SCHEME_HEADINGS)
    phrases = [table.heading(table.require([_TEQ])), *table.titles]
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
        return concentration[0] == 1e-12
    if words in ("g", "grams") or fuel_unit(words):
        return fuel_unit(words) == fuel_unit("kg")
    return None
