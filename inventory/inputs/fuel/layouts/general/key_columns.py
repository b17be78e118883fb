"""The columns that give each row's region, year, fuel and unit."""

from collections.abc import Collection

from inventory.core.errors import InputError
from inventory.formats.sheets import text
from inventory.inputs.fuel.layouts.general.fuel_table import (
    AMOUNT_HEADINGS,
    KEY_HEADINGS,
    NAMING_KINDS,
    FuelTable,
    KeyColumns,
    LabelKind,
)

_FIRST_COLUMNS = 3  # only these are known by their content


def find_key_columns(source: FuelTable) -> KeyColumns:
    """Each is named in the settings, or else known by its heading, or else by what it holds."""
    keys: KeyColumns = {}
    for kind in LabelKind:
        if name := getattr(source.settings.columns, kind):
            keys[kind] = source.table.require([name], f"Correct columns.{kind}.")
        elif (column := _by_heading(source, kind, taken=keys.values())) is not None:
            keys[kind] = column
    for kind in NAMING_KINDS:
        if kind in keys or kind in source.set_labels:
            continue
        column = _by_content(source, kind, taken=keys.values())
        if column is not None:
            keys[kind] = column
    if LabelKind.UNIT not in keys and (column := _unheaded_units(source)) is not None:
        keys[LabelKind.UNIT] = column
    return keys


def _unheaded_units(source: FuelTable) -> int | None:
    """Yearbooks put each row's unit beside its name, under no heading."""
    table = source.table
    if LabelKind.UNIT in source.set_labels or any(LabelKind.UNIT in labels for labels in source.heading_labels):
        return None
    for column in table.columns:
        if not table.headings[column] and all(
            source.meaning(LabelKind.UNIT, text(row.cells[column])) for row in table.rows
        ):
            return column
    return None


def _by_heading(source: FuelTable, kind: LabelKind, taken: Collection[int]) -> int | None:
    table = source.table
    headed = [column for heading in KEY_HEADINGS[kind] for column in table.matching(heading)]
    candidates = [column for column in headed if column not in taken and not _heads_amounts(source, column)]
    if not candidates:
        return None
    if len({table.heading(column) for column in candidates}) < len(set(candidates)):
        raise InputError(
            f"{table.sheet.label} has two {kind} columns with one heading. "
            "Keep one; put side-by-side tables in files of their own."
        )
    if kind is LabelKind.REGION:  # of a province and its counties, the counties
        return max(candidates, key=lambda column: _regions_named(source, column))
    return candidates[0]


def _heads_amounts(source: FuelTable, column: int) -> bool:
    """A heading such as "Year" above the years themselves names no column of labels."""
    labels = source.heading_labels[column]
    return LabelKind.YEAR in labels or LabelKind.FUEL in labels


def _regions_named(source: FuelTable, column: int) -> int:
    meanings = (source.regions.codes(text(row.cells[column])) for row in source.table.rows)
    return len({min(codes) for codes in meanings if codes})


def _by_content(source: FuelTable, kind: LabelKind, taken: Collection[int]) -> int | None:
    if kind is LabelKind.YEAR and any(LabelKind.YEAR in labels for labels in source.heading_labels):
        return None
    for column in source.table.columns[:_FIRST_COLUMNS]:
        if column in taken or source.heading_labels[column] or not _mostly_holds(source, column, kind):
            continue
        if kind is LabelKind.YEAR and column == source.table.find(AMOUNT_HEADINGS):
            continue  # amounts that look like years
        return column
    return None


def _mostly_holds(source: FuelTable, column: int, kind: LabelKind) -> bool:
    cells = [text(row.cells[column]) for row in source.table.rows]
    cells = [cell for cell in cells if not source.ignores(cell)]
    known = [cell for cell in cells if source.meaning(kind, cell)]
    if kind is not LabelKind.YEAR:
        known = [cell for cell in known if not cell.isdigit()]  # an amount may equal a code by chance
    return len(known) > len(cells) / 2
