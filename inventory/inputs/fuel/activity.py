"""Fuel use by region, year and fuel, with its labels matched and its units converted."""

import math

import pandas as pd

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.wording import listing, note
from inventory.formats.in_memory import Source
from inventory.formats.names import Names, is_total
from inventory.formats.numbers import read_year
from inventory.formats.table_files import read_sheets
from inventory.inputs.fuel.entry_records import LargerAreas, regional_records
from inventory.inputs.fuel.fuel_names import fuel_names, require_fuel
from inventory.inputs.fuel.layouts import read_entries
from inventory.inputs.fuel.layouts.interface import Entry, FuelFile
from inventory.inputs.regions import Regions
from inventory.inputs.unit_words import UNIT_CURE, UNIT_HINT, Unit, require_fuel_unit
from inventory.project.schema.fuel import Activity


def read_activity(
    path: Source, settings: Activity, regions: Regions, fuels: list[str], notes: Notes, years: list[int] | None = None
) -> pd.DataFrame:
    """A row for each figure: those of `regional_records`, with the settings `fill` and (as file) `source`."""
    larger = LargerAreas(regions, settings.split)
    file = FuelFile(
        name=path.name,
        sheets=read_sheets(path, settings),
        settings=settings,
        regions=regions.names,
        fuels=fuel_names(fuels),
        is_group=larger.is_group,
        years=years,
    )
    problems = Problems()
    entries = read_entries(file, problems, notes)
    counted = [entry for entry in entries if _is_counted(entry, file)]
    regional = regional_records(
        counted,
        larger=larger,
        read_fuel=lambda written, place: _fuel(written, fuels, file.fuels, place),
        read_unit=_unit,
        problems=problems,
        notes=notes,
    )
    notes.tell(_summary(path.name, regional, entries))
    return regional.assign(fill=settings.fill or "", file=settings.source)


def _summary(file: str, records: pd.DataFrame, entries: list[Entry]) -> str:
    fuels = listing(sorted(set(records["source"])))
    units = listing(sorted({entry.unit for entry in entries if not math.isnan(entry.amount)}))
    years = listing(sorted(set(records["year"])), 30)
    return note("{}: {} in {}; {} regions matched; years {}.", file, fuels, units, records["region"].nunique(), years)


def _is_counted(entry: Entry, file: FuelFile) -> bool:
    if file.ignores(entry.region) or file.ignores(entry.fuel):
        return False
    if is_total(entry.fuel) and not file.fuels.codes(entry.fuel):
        return False
    # A total with no year or fuel is a sum over years or fuels.
    return not is_total(entry.region) or bool(read_year(entry.year) and entry.fuel)


def _fuel(written: str, fuels: list[str], names: Names, place: str) -> str:
    if not written:
        raise InputError(f"{place}: the fuel is empty. Write it in every row.")
    return require_fuel(written, fuels, names, place)


def _unit(written: str, place: str) -> Unit:
    if not written:
        raise InputError(
            f"{place}: the amount has no unit. "
            f'Give one in the table, or set unit = "..." under [[activity]]. {UNIT_HINT}'
        )
    return require_fuel_unit(written, place, UNIT_CURE)
