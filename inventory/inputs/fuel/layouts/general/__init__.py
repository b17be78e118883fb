"""Any other fuel table: long, or with years, fuels or regions as columns.

A figure needs four labels: its region, year, fuel and unit. Each may stand in a key column of its row, in its column's
heading, in a title (fuel and unit only) or in the settings. So the key columns are found first, then the columns of
amounts with the labels that hold for all of each. The cells that are left are searched for anything that would change
the unit. Last, each figure's labels are put together; a setting may fill a gap, but not contradict the table.
"""

from collections.abc import Iterator

from inventory.core.errors import Problems
from inventory.core.notes import Notes
from inventory.formats.selection import rows_where
from inventory.formats.tables import choose_table
from inventory.inputs.fuel.layouts.general.amount_columns import find_amount_columns
from inventory.inputs.fuel.layouts.general.amount_units import settle_units
from inventory.inputs.fuel.layouts.general.fuel_table import KEY_HEADINGS, NAMING_KINDS, FuelTable
from inventory.inputs.fuel.layouts.general.key_columns import find_key_columns
from inventory.inputs.fuel.layouts.general.row_entries import EntryReader
from inventory.inputs.fuel.layouts.interface import Entry, FuelFile, Layout
from inventory.project.schema.fuel import Activity


def _entries(file: FuelFile, problems: Problems, notes: Notes) -> Iterator[Entry]:
    settings = file.settings
    table = choose_table(file.sheets, settings, _known_headings(settings), is_label=file.regions.codes)
    source = FuelTable(rows_where(table, settings.where, notes), file)
    keys = find_key_columns(source)
    amounts = find_amount_columns(source, keys, notes)
    units = settle_units(source, keys, amounts, notes)
    reader = EntryReader(source, keys, amounts, units)
    for row in source.table.rows:
        yield from reader.entries(row, problems, notes)


def _known_headings(settings: Activity) -> list[str]:
    named = settings.columns
    headings = [name for name in (named.region, named.year, named.fuel, named.unit) if name]
    headings += [*named.amount, *settings.where]
    for kind in NAMING_KINDS:
        headings += KEY_HEADINGS[kind]
    return headings


LAYOUT = Layout(name="a general fuel table", recognises=lambda file: True, entries=_entries)
