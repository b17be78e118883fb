"""CEADs provincial energy inventories, as downloaded: a sheet for each province and year."""

import re
from collections.abc import Iterator

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.spelling import plain
from inventory.core.unit_words import require_fuel_unit
from inventory.core.wording import joined_by_and, listing, note
from inventory.formats.sheets import Row, Sheet, text
from inventory.formats.tables import Table, split_table
from inventory.inputs.tables.entries import Entry, FuelFile, Layout
from inventory.project.schema.fuel import Activity

_CORNER = "energyinventory"
_COAL_TYPES = ["Raw_Coal", "Cleaned_Coal", "Other_Washed_Coal", "Briquettes"]
_KG_PER_TONNE = 1000


def _is_inventory(sheet: Sheet) -> bool:
    return plain(text(sheet.rows[0].cells[0])) == _CORNER


def _recognises(file: FuelFile) -> bool:
    return any(map(_is_inventory, file.sheets))


def _entries(file: FuelFile, problems: Problems, notes: Notes) -> Iterator[Entry]:
    """Household coal. One blank cell makes a province's sum unknown."""
    settings = file.settings
    households = ["urban", "rural"] if settings.households in (None, "both") else [str(settings.households)]
    types = _each_once(settings.coal_types or _COAL_TYPES)
    notes.assume(
        "CEADs: household coal is the rows {} of the columns {}, added by mass.",
        listing(households, separator=" + "),
        ", ".join(types),
    )
    if unused := sorted(settings.model_fields_set & {"unit", "columns"}):
        notes.warn(
            "{} is a CEADs workbook, with its own units and columns. Remove {}.", file.name, joined_by_and(unused)
        )
    if settings.where:
        raise InputError(f"{file.name} is a CEADs workbook, whose rows households chooses. Remove where.")
    for sheet in filter(_is_inventory, file.sheets):
        region, year = _region_and_year(sheet, settings)
        table = split_table(sheet, settings.decimal, {_CORNER}, lambda words: plain(words) in households, file.account)
        rows = file.account.narrowed(table.rows, _household_rows(table, households), note("for their {}", "sector"))
        file.account.headings["amount"] = types
        yield Entry(
            region=region,
            year=year,
            subject=settings.fuel or "coal",
            unit="t",
            amount=_tonnes(table, rows, types),
            place=sheet.place(rows[0]),
            cells={},
            row=rows[0],
            summed_rows=rows,
        )


def _each_once(names: list[str]) -> list[str]:
    return list({plain(name): name for name in names}.values())


def _region_and_year(sheet: Sheet, settings: Activity) -> tuple[str, str]:
    name = re.fullmatch(r"(?P<region>.*?)[ _]?(?P<year>\d{4})?", sheet.name)
    named = name.groupdict() if name else {}
    region = settings.region or named.get("region")
    year = settings.year or named.get("year")
    if not (region and year):
        raise InputError(
            f"{sheet.label}: the sheet's name should be a province and a year, such as Hebei2021. Set region and year."
        )
    return region, str(year)


def _household_rows(table: Table, households: list[str]) -> list[Row]:
    rows = [row for row in table.rows if plain(text(row.cells[0])) in households]
    if len(rows) != len(households):
        raise InputError(
            f"{table.sheet.label} should have one row each for {' and '.join(households)}. Download the workbook again."
        )
    return rows


def _tonnes(table: Table, rows: list[Row], coal_types: list[str]) -> float:
    tonnes = 0.0
    for coal_type in coal_types:
        column = table.require([coal_type], "Correct coal_types.")
        unit = require_fuel_unit(table.headings[column][-1], table.describe(column))
        if unit.base != "kg":
            raise InputError(f"{table.describe(column)} is not a mass of coal. Take it out of coal_types.")
        for row in rows:
            amount = table.number(row, column)
            if amount < 0:
                raise InputError(f"{table.sheet.place(row, column)}: the amount {amount:g} is negative. Correct it.")
            tonnes += amount * unit.size / _KG_PER_TONNE
    return tonnes


LAYOUT = Layout(
    name="a CEADs workbook",
    recognises=_recognises,
    entries=_entries,
    own_settings=("households", "coal_types"),
)
