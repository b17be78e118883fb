"""Fuel use by region, year and fuel, with its labels matched and its units converted."""

import math

import pandas as pd

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.unit_words import UNIT_HINT, Unit, require_fuel_unit
from inventory.core.wording import listing, note
from inventory.formats.account import Account
from inventory.formats.in_memory import Source
from inventory.formats.names import is_total
from inventory.formats.numbers import read_year
from inventory.formats.table_files import read_sheets
from inventory.inputs.fuel.fuel_names import fuel_names, require_fuel
from inventory.inputs.fuel.layouts import read_entries
from inventory.inputs.regions import Regions
from inventory.inputs.tables.entries import Entry, FuelFile
from inventory.inputs.tables.reader import Ignored
from inventory.inputs.tables.regional import LargerAreas, regional_records
from inventory.project.schema.fuel import Activity


def read_activity(
    path: Source,
    settings: Activity,
    regions: Regions,
    fuels: list[str],
    notes: Notes,
    years: list[int] | None = None,
    ignores: Ignored | None = None,
) -> pd.DataFrame:
    """A record for each figure."""
    larger = LargerAreas(regions, settings.split)
    file = FuelFile(
        name=path.name,
        sheets=read_sheets(path, settings),
        settings=settings,
        regions=regions.names,
        is_group=larger.is_group,
        years=years,
        ignores=ignores or Ignored(settings.ignore),
        account=Account(path.name),
        fuels=fuel_names(fuels),
    )
    problems = Problems()
    entries = read_entries(file, problems, notes)
    counted = file.account.without(
        entries, lambda each: file.ignores(each.region) or file.ignores(each.subject), note("by ignore")
    )
    counted = file.account.without(counted, lambda entry: _is_a_sum(entry, file), note("as totals"))
    with_factors = {entry.subject for entry in counted if entry.factor and not file.fuels.codes(entry.subject)}

    def fuel(written: str, place: str) -> str:
        if not written:
            raise InputError(f"{place}: the fuel is empty. Write it in every row.")
        return written if written in with_factors else require_fuel(written, fuels, file.fuels, place)

    records = regional_records(
        counted, file, larger, read_subject=fuel, read_unit=_unit, problems=problems, notes=notes
    )
    units = listing(sorted({entry.unit for entry in entries if not math.isnan(entry.amount)}))
    notes.tell(
        "{}: {} in {}; {} regions matched; years {}.",
        path.name,
        listing(sorted(set(records["source"]))),
        units,
        records["region"].nunique(),
        listing(sorted(set(records["year"])), 30),
    )
    file.account.tell(notes)
    return records


def _is_a_sum(entry: Entry, file: FuelFile) -> bool:
    """Over fuels; or over regions, with no year or fuel to compare it by."""
    if is_total(entry.subject) and not file.fuels.codes(entry.subject):
        return True
    return is_total(entry.region) and not (read_year(entry.year) and entry.subject)


def _unit(written: str, place: str) -> Unit:
    if not written:
        raise InputError(
            f"{place}: the amount has no unit. "
            f'Give one in the table, or set unit = "..." under [[activity]]. {UNIT_HINT}'
        )
    return require_fuel_unit(written, place, 'The setting unit = "..." under [[activity]] overrides it.')
