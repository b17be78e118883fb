"""A table of emission factors by fuel, region and year."""

import re
from dataclasses import dataclass, replace

import numpy as np

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.emissions.factors import Factor
from inventory.formats import tables
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.names import Names
from inventory.formats.sheets import Row
from inventory.formats.tables import Table
from inventory.formats.unread import refuse_scales
from inventory.inputs.fuel.emission_factors import StatedFactor, make_factor
from inventory.inputs.fuel.fuel_names import FUEL_HEADINGS
from inventory.inputs.fuel.scoped_rows import SCOPE_HEADINGS, cell_text, read_scope, refuse_unknown_columns
from inventory.inputs.qualifiers import refuse_multiplied
from inventory.inputs.unit_words import Unit, factor_unit
from inventory.project.schema.fuel import FactorTable

_HEADINGS = {
    **SCOPE_HEADINGS,
    "unit": tables.UNIT_HEADINGS,
    "factor": ("emission factor", "ef", "排放因子"),
    "factor_sd": ("sd", "标准差"),
    "factor_low": (),
    "factor_high": (),
}
_NUMBER_COLUMNS = ("factor", "factor_sd", "factor_low", "factor_high")  # in the order of StatedFactor
_UNIT = re.compile(r"(?<![a-z])[pnuμm]?g\b[^()\[\],;]*(?:/|-1)[^()\[\],;]*", re.IGNORECASE)


@dataclass(frozen=True)
class FactorRow:
    """A region or year of None means all of them."""

    fuel: str
    region: str | None
    year: int | None
    factor: Factor
    place: str


def read_factor_tables(sources: list[FactorTable], regions: Names, folder: Folder, notes: Notes) -> list[FactorRow]:
    """The rows of those that can be read. The others' faults go to `notes`."""
    rows = []
    for settings in sources:
        with notes.collecting():
            rows += read_factor_table(folder.file(settings.source), settings, regions, notes)
    return rows


def read_factor_table(path: Source, settings: FactorTable, regions: Names, notes: Notes) -> list[FactorRow]:
    factor_headings = ["factor", *_HEADINGS["factor"]]
    table = tables.read_table(path, settings, [*FUEL_HEADINGS, *factor_headings])
    columns = tables.find_columns(table, _HEADINGS)
    factor_column = table.require(factor_headings)
    fuels = table.labels(table.require(FUEL_HEADINGS))
    not_percentages = [column for column in columns.values() if "%" not in table.heading(column)]
    refuse_unknown_columns(table, not_percentages, _HEADINGS)
    factors = _stated_factors(table, columns)
    units = _Units(column=columns.get("unit"), common=_common_units(table, factor_column, settings.unit))
    refuse_multiplied(table, [columns[name] for name in _NUMBER_COLUMNS if name in columns])
    refuse_scales(table, columns.values(), notes, units.is_unit)
    rows = []
    problems = Problems()
    for row, fuel, stated in zip(table.rows, fuels, factors, strict=True):
        place = table.sheet.place(row)
        with problems.collecting():
            unit = _agreed_unit(stated, units.written_for(row), place)
            region, year = read_scope(row, columns, regions, place)
            factor = replace(make_factor(stated, unit, place), phases=settings.phases)
            rows.append(FactorRow(fuel=fuel, region=region, year=year, factor=factor, place=place))
    problems.raise_any()
    return rows


def _stated_factors(table: Table, columns: dict[str, int]) -> list[StatedFactor]:
    blank = np.full(len(table.rows), np.nan)
    numbers = [table.values(columns[name]) if name in columns else blank for name in _NUMBER_COLUMNS]
    return [StatedFactor(*in_row) for in_row in zip(*numbers, strict=True)]


@dataclass(frozen=True)
class _Units:
    column: int | None  # of each row's own
    common: list[str]

    def written_for(self, row: Row) -> list[str]:
        own = cell_text(row, self.column)
        return [own, *self.common] if own else self.common

    def is_unit(self, row: Row, words: str) -> bool | None:
        size = _unit_size(words)
        if size is None:
            return None
        written = self.written_for(row)
        return bool(written) and size == _unit_size(written[0])


def _common_units(table: Table, factor_column: int, setting: str | None) -> list[str]:
    """Those given for all rows: in the factors' heading, in the remarks and by the project."""
    units = []
    for words in (table.heading(factor_column), *table.remarks):
        units += [unit.strip() for unit in _UNIT.findall(words)]
    if setting:
        units.append(setting)
    return units


def _unit_size(written: str) -> Unit | None:
    try:
        return factor_unit(written, place="")[0]
    except InputError:
        return None


def _agreed_unit(stated: StatedFactor, units: list[str], place: str) -> str:
    if not units or np.isnan(stated.value):
        missing = "factor" if units else "unit"
        raise InputError(f"{place}: the {missing} is missing. Give it, or remove the row.")
    if len({factor_unit(written, place)[0] for written in units}) > 1:
        raise InputError(f"{place}: the units {' and '.join(units)} disagree. Remove the wrong one.")
    return units[0]
