"""A factor from the user's copy of the EEA's database of the EMEP/EEA guidebook's factors."""

from pathlib import Path

from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes
from inventory.formats.sheets import Row, text
from inventory.formats.spelling import plain
from inventory.formats.tables import Table, read_table
from inventory.inputs.fuel.emission_factors import StatedFactor
from inventory.project.schema.common import TableSettings
from inventory.project.schema.sectors import DatabaseFactor

_HEADINGS = ("NFR", "Table", "Type", "Technology", "Fuel", "Pollutant", "Value", "Unit", "CI_lower", "CI_upper")
_CHOSEN_BY = {"nfr": "NFR", "table": "Table", "technology": "Technology", "fuel": "Fuel"}


def database_factor(path: Path, wanted: DatabaseFactor, notes: Notes) -> tuple[StatedFactor, str]:
    """The factor and its unit."""
    table = read_table(path, TableSettings(), _HEADINGS)
    at = {heading: table.require([heading], "Give the EEA's table as it is downloaded.") for heading in _HEADINGS}

    def words(row: Row, heading: str) -> str:
        return text(row.cells[at[heading]])

    rows = [row for row in table.rows if "pcdd" in plain(words(row, "Pollutant")) and "Factor" in words(row, "Type")]
    for setting, heading in _CHOSEN_BY.items():
        if value := getattr(wanted, setting):
            kept = [row for row in rows if _key(words(row, heading)) == _key(value)]
            if not kept:
                offered = listing(dict.fromkeys(words(row, heading) for row in rows), 40)
                raise InputError(f'{path.name} has no factor of PCDD/F with {setting} = "{value}". It has {offered}.')
            rows = kept
    if len(rows) > 1:
        choices = (
            " ".join(words(row, each) for each in ("Table", "Type", "Technology", "Fuel")).strip() for row in rows
        )
        raise InputError(
            f"{path.name} has {len(rows)} factors of PCDD/F for {wanted.nfr}: {listing(choices, 12)}. "
            'Choose one, as with table = "3-1", technology or fuel.'
        )
    (row,) = rows
    factor = _stated(table, row, at)
    notes.assume(
        f"The {words(row, 'Type')} of {words(row, 'NFR')} is {factor.value:g} {words(row, 'Unit')}. "
        f"Source: the EMEP/EEA guidebook, {words(row, 'Table')}, in {table.sheet.place(row)}."
    )
    return factor, words(row, "Unit")


def _key(words: str) -> str:
    return plain(words).removeprefix("table")


def _stated(table: Table, row: Row, at: dict[str, int]) -> StatedFactor:
    value, low, high = (table.number(row, at[heading]) for heading in ("Value", "CI_lower", "CI_upper"))
    if not value >= 0:
        raise InputError(f"{table.sheet.place(row)} gives no value. Choose another factor.")
    return StatedFactor(value, sd=float("nan"), low=low, high=high)
