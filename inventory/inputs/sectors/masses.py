"""The factor that turns a table's activity into masses: the project's own, or one of the EEA's database."""

import math

import pandas as pd

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.spelling import plain
from inventory.core.unit_words import factor_unit, unit_phrases
from inventory.core.wording import listing
from inventory.emissions.bands import entries_for
from inventory.emissions.sector_masses import NO_SPREAD, MassConverter, RowFactor
from inventory.emissions.sectors import SectorCode
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.sheets import Row
from inventory.formats.tables import Table
from inventory.inputs.fuel.emission_factors import StatedFactor
from inventory.inputs.samples.profiles import project_profile
from inventory.inputs.tables.reader import Role, read_table
from inventory.project.schema import Project
from inventory.project.schema.common import TableSettings
from inventory.project.schema.sectors import DatabaseFactor, Masses

_OF_THE_DATABASE = ("nfr", "table", "type", "technology", "fuel", "pollutant", "value", "unit", "ci_lower", "ci_upper")


def mass_converter(settings: Masses, source: str, project: Project, folder: Folder, notes: Notes) -> MassConverter:
    def profile_of(sector: SectorCode) -> pd.Series:
        own = [entry for entry in entries_for(sector, project.sectors) if project.sectors[entry].profile]
        return project_profile(project, own[-1] if own else sector.group, folder, notes)

    if settings.factor is None:
        return MassConverter(project.pollutant, profile_of, notes, factor_unit=settings.factor_unit)
    if isinstance(settings.factor, DatabaseFactor):
        stated, unit = database_factor(folder.file(settings.factor.database), settings.factor, notes)
    else:
        stated, unit = StatedFactor(settings.factor, math.nan, math.nan, math.nan), str(settings.factor_unit)
        notes.assume("The amounts in {} are activity, with a factor of {:g} {}.", source, stated.value, unit)
    low, high = settings.factor_range or (stated.low, stated.high)
    if not (math.isnan(low + high) or 0 < low <= stated.value <= high):
        raise InputError(
            f"{source}: the factor {stated.value:g} {unit} lies outside its own 95% range, {low:g} to {high:g}, "
            "or that starts at zero. Check the factor at its source, and give factor_range = [low, high]."
        )
    spread = NO_SPREAD if math.isnan(low + high) else (low / stated.value, high / stated.value)
    return MassConverter(project.pollutant, profile_of, notes, RowFactor(stated.value, unit), unit, spread)


def counted_things(converter: MassConverter, table: Table | None) -> tuple[str, ...]:
    """What the table's factors may be per, such as fires or m3."""
    phrases = {converter.factor_unit or ""}
    if table:
        phrases |= {each for column in table.columns for each in unit_phrases(table.heading(column), factor_unit)}
        phrases |= {
            cell
            for row in table.rows
            for cell in row.cells
            if isinstance(cell, str) and "g" in cell[:2] and len(cell) < 40
        }
    return tuple(sorted({unit.per[0] for words in phrases if (unit := factor_unit(words))}))


def database_factor(path: Source, wanted: DatabaseFactor, notes: Notes) -> tuple[StatedFactor, str]:
    """The factor and its unit."""
    table = read_table(path, TableSettings(), dict.fromkeys(_OF_THE_DATABASE, Role()), Notes())
    for role in _OF_THE_DATABASE:
        table.needed(role, "Give the EEA's table as it is downloaded.")
    words = table.words
    rows = [row for row in table.rows if "pcdd" in plain(words(row, "pollutant")) and "Factor" in words(row, "type")]
    for setting in "nfr", "table", "technology", "fuel":
        if value := getattr(wanted, setting):
            kept = [row for row in rows if _key(words(row, setting)) == _key(value)]
            if not kept:
                offered = listing(dict.fromkeys(words(row, setting) for row in rows), 40)
                raise InputError(f'{path.name} has no factor of PCDD/F with {setting} = "{value}". It has {offered}.')
            rows = kept
    if len(rows) > 1:
        choices = (
            " ".join(words(row, each) for each in ("table", "type", "technology", "fuel")).strip() for row in rows
        )
        raise InputError(
            f"{path.name} has {len(rows)} factors of PCDD/F for {wanted.nfr}: {listing(choices, 12)}. "
            'Choose one, as with table = "3-1", technology or fuel.'
        )
    (row,) = rows
    factor = _stated(table, row)
    notes.assume(
        "The {} of {} is {:g} {}. Source: the EMEP/EEA guidebook, {}, in {}.",
        words(row, "type"),
        words(row, "nfr"),
        factor.value,
        words(row, "unit"),
        words(row, "table"),
        table.sheet.place(row),
    )
    return factor, words(row, "unit")


def _key(words: str) -> str:
    return plain(words).removeprefix("table")


def _stated(table: Table, row: Row) -> StatedFactor:
    value, low, high = (table.number(row, table.needed(role)) for role in ("value", "ci_lower", "ci_upper"))
    if not value >= 0:
        raise InputError(f"{table.sheet.place(row)} gives no value. Choose another factor.")
    return StatedFactor(value, sd=float("nan"), low=low, high=high)
