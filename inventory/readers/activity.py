"""Fuel use by region, year and fuel, with its labels matched and its units converted."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from inventory.errors import InputError, listing, raise_problems, suggestion
from inventory.notes import Notes
from inventory.project.defaults import FUEL_ALIASES
from inventory.project.schema import Activity
from inventory.readers import tables
from inventory.readers.activity_layout import KEY_HEADINGS, Entry, Layout
from inventory.readers.ceads import ceads_entries, is_ceads
from inventory.readers.names import Names, is_total
from inventory.readers.numbers import read_year
from inventory.readers.regions import Regions
from inventory.readers.sheets import read_sheets
from inventory.readers.tables import plain
from inventory.readers.units import UNIT_HINT, require_fuel_unit

_NATION = ""  # the region of a row that sums all others
_TOTAL_TOLERANCE = 0.005


def fuel_names(fuels: list[str]) -> Names:
    others = {plain(fuel) for fuel in fuels}
    return Names({fuel: [name for name in FUEL_ALIASES.get(fuel, ()) if plain(name) not in others] for fuel in fuels})


def require_fuel(written: str, fuels: list[str], names: Names, place: str) -> str:
    if len(found := names.codes(written)) == 1:
        return next(iter(found))
    key = written if re.fullmatch(r"[\w-]+", written, re.ASCII) else f'"{written}"'
    raise InputError(
        f'{place}: the fuel "{written}" has no emission factor.{suggestion(written, fuels)} Give it factor and '
        f"unit under [fuels.{key}]."
    )


def read_activity(path: Path, settings: Activity, regions: Regions, fuels: list[str], notes: Notes) -> pd.DataFrame:
    """region, year, fuel, amount, base ("kg" or "gj"), fill, file and place."""
    sheets, known_fuels = read_sheets(path, settings), fuel_names(fuels)
    found = Notes()
    if is_ceads(sheets):
        entries = [Entry(*entry) for entry in ceads_entries(sheets, settings, notes)]
    elif settings.households or settings.coal_types:
        raise InputError(
            f"{path.name} is not a CEADs workbook, so households and coal_types do not apply. Remove them."
        )
    else:
        named = [
            name for name in settings.columns.model_dump(exclude={"amount"}).values() if name
        ] + settings.columns.amount
        keys = [*named, *KEY_HEADINGS["region"], *tables.YEAR_HEADINGS, *KEY_HEADINGS["fuel"]]
        table = tables.choose_table(sheets, settings, keys, regions.names.codes)
        entries = list(Layout(table, settings, regions.names, known_fuels, notes).entries(found))
    ignored, rows, first_place = {plain(name) for name in settings.ignore}, [], dict[tuple[str, str], str]()
    for entry in entries:
        if (
            {plain(entry.region), plain(entry.fuel)} & ignored
            or is_total(entry.fuel)
            and not known_fuels.codes(entry.fuel)
        ):
            continue
        if is_total(entry.region) and not (read_year(entry.year) and entry.fuel):
            continue  # a sum over years or fuels
        with found.collecting():
            # A label that is wrong in many rows is reported once, at its first.
            at = {kind: first_place.setdefault((kind, getattr(entry, kind)), entry.place) for kind in Entry._fields[:4]}
            if (region := _region(entry.region, regions, at["region"], notes)) is not None:
                rows.append((region, *_figure(entry, fuels, known_fuels, at), entry.place))
    raise_problems(found.problems)
    records = pd.DataFrame(rows, columns=["region", "year", "fuel", "amount", "base", "place"])
    nation = records["region"] == _NATION
    _compare_totals(records[nation], records[~nation], notes)
    units = listing(sorted({entry.unit for entry in entries if not np.isnan(entry.amount)}))
    records = records[~nation]
    notes.tell(
        f"{path.name}: {listing(sorted(set(records['fuel'])))} in {units}; {records['region'].nunique()} regions "
        f"matched; years {listing(sorted(set(records['year'])), 30)}."
    )
    return records.assign(fill=settings.fill or "", file=settings.source)


def _region(written: str, regions: Regions, place: str, notes: Notes) -> str | None:
    if not regions.names.codes(written):
        if is_total(written):
            return _NATION
        if regions.subtotals.codes(written):
            notes.tell("Rows of whole provinces are taken as sums of the smaller units, and are not counted.")
            return None
    if not written:
        raise InputError(f"{place}: the region is empty. Write it in every row.")
    return regions.names.require(
        written, place, f'Correct the name, or leave its rows out with ignore = ["{written}"].'
    )


def _figure(entry: Entry, fuels: list[str], known_fuels: Names, at: dict[str, str]) -> tuple[int, str, float, str]:
    if (year := read_year(entry.year)) is None:
        raise InputError(f'{at["year"]}: "{entry.year}" is not a year. Write one such as 2021 in every row.')
    if not entry.fuel:
        raise InputError(f"{at['fuel']}: the fuel is empty. Write it in every row.")
    fuel = require_fuel(entry.fuel, fuels, known_fuels, at["fuel"])
    if np.isnan(entry.amount):
        return year, fuel, np.nan, ""
    if entry.amount < 0:
        raise InputError(
            f"{entry.place}: the amount {entry.amount:g} is negative. Correct it, or leave it empty if it is unknown."
        )
    if not entry.unit:
        raise InputError(
            f"{at['unit']}: the amount has no unit. "
            f'Give one in the table, or set unit = "..." under [[activity]]. {UNIT_HINT}'
        )
    unit = require_fuel_unit(entry.unit, at["unit"])
    return year, fuel, entry.amount * unit.size, unit.base


def _compare_totals(totals: pd.DataFrame, parts: pd.DataFrame, notes: Notes) -> None:
    sums = parts.groupby(["year", "fuel", "base"])["amount"].sum()
    for row in totals.dropna(subset="amount").itertuples():
        added = sums.get((row.year, row.fuel, row.base), 0.0)
        if abs(added - row.amount) > _TOTAL_TOLERANCE * row.amount:
            share = f"{added / row.amount:.1%} of it" if row.amount else "more"
            notes.warn(
                f"{row.place}: the total for {row.fuel} in {row.year} differs from the regions' sum, "
                f"which is {share}. The regions' figures are used."
            )
        else:
            notes.tell(
                f"{row.place.split(', row')[0]}: "
                "total rows are not counted; where no warning says otherwise they match the regions' sum."
            )
