"""The columns that hold amounts, and the labels that their headings and the titles give them."""

import re
from collections.abc import Iterator

from inventory.core.errors import InputError, raise_problems
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.emissions.published_factors import FUEL_ALIASES
from inventory.formats.names import is_total
from inventory.formats.numbers import read_year
from inventory.formats.spelling import plain, spellings, without_brackets
from inventory.formats.tables import CODE_HEADINGS, Table
from inventory.formats.unread import is_scale_heading
from inventory.inputs.fuel.layouts.general.fuel_table import (
    AMOUNT_HEADINGS,
    NAMING_KINDS,
    AmountColumns,
    FuelTable,
    KeyColumns,
    LabelKind,
    Labels,
)
from inventory.inputs.unit_words import UNIT_CURE, UNIT_HINT, fuel_unit, stated_unit

_SERIAL_HEADINGS = {"no", "id", "index", "序号", "编号", *map(plain, CODE_HEADINGS)}


def find_amount_columns(source: FuelTable, keys: KeyColumns, notes: Notes) -> AmountColumns:
    table = source.table
    free = {column: source.heading_labels[column] for column in table.columns if column not in keys.values()}
    across = _kinds_across(free, keys)
    if named := source.settings.columns.amount:
        chosen = [table.require([name], "Correct columns.amount.") for name in named]
    elif across:
        chosen = _wide_columns(table, free, across[0], notes)
    else:
        chosen = [_only_column(table, free)]
    amounts = {}
    for column in chosen:
        amounts[column] = _completed(source, column, labels=free.get(column, {}), across=across, keys=keys)
    if LabelKind.FUEL not in keys and LabelKind.FUEL not in source.set_labels:
        _add_title_fuel(table, amounts, notes)
    raise_problems(_faults(source, keys, amounts))
    return amounts


def _kinds_across(free: dict[int, Labels], keys: KeyColumns) -> list[LabelKind]:
    """The kinds of label that stand in the header and not in a column. The first tells the amounts' columns."""
    in_header = {kind for labels in free.values() for kind in labels}
    return [
        kind for kind in (LabelKind.YEAR, LabelKind.FUEL, LabelKind.REGION) if kind in in_header and kind not in keys
    ]


def _figure_columns(table: Table, free: dict[int, Labels]) -> list[int]:
    """Those with a heading and with numbers, other than scales and serial numbers."""
    found = []
    for column in table.numeric_columns(besides=set(table.columns) - set(free)):
        heading = table.heading(column)
        if heading and not is_scale_heading(heading) and not spellings(heading) & _SERIAL_HEADINGS:
            found.append(column)
    return found


def _wide_columns(table: Table, free: dict[int, Labels], kind: LabelKind, notes: Notes) -> list[int]:
    """The amounts of a table that has a column for each year, each fuel or each region."""
    chosen = [column for column, labels in free.items() if kind in labels]
    unnamed = [column for column in _figure_columns(table, free) if kind not in free[column]]
    others = [column for column in unnamed if not any(map(is_total, table.headings[column]))]
    if kind is not LabelKind.YEAR:
        # Each column of figures is a fuel or a region, so an unknown one is an error rather than a loss.
        return chosen + [column for column in others if "%" not in free[column].get(LabelKind.UNIT, "")]
    if others:
        names = listing(map(table.heading, others))
        notes.warn("{}: these columns name no year and are not read: {}.", table.sheet.label, names)
    return chosen


def _only_column(table: Table, free: dict[int, Labels]) -> int:
    """The amounts of a long table."""
    headed = [column for column, labels in free.items() if _is_amount_heading(table.headings[column], labels)]
    candidates = headed or _figure_columns(table, free)
    if len(candidates) != 1:
        names = listing(map(table.heading, candidates)) or "none"
        raise InputError(
            f"{table.sheet.label}: it is unclear which column holds the amounts (candidates: {names}). "
            'Name it: columns = { amount = "..." }.'
        )
    return candidates[0]


def _is_amount_heading(parts: tuple[str, ...], labels: Labels) -> bool:
    unit = labels.get(LabelKind.UNIT, "")
    known = set(map(plain, AMOUNT_HEADINGS))
    return any(spellings(part.removesuffix(unit)) & known for part in parts)


def _completed(source: FuelTable, column: int, labels: Labels, across: list[LabelKind], keys: KeyColumns) -> Labels:
    """A heading's labels, with the titles' unit if it has none. An unknown name is kept, to be refused in its turn."""
    labels = dict(labels)
    for kind in across:
        if kind is not LabelKind.YEAR and kind not in labels and kind not in source.set_labels:
            labels[kind] = _name_in_heading(source.table.headings[column])
    if LabelKind.UNIT not in labels:
        labels[LabelKind.UNIT] = "" if LabelKind.UNIT in keys else _title_unit(source)
    return labels


def _name_in_heading(parts: tuple[str, ...]) -> str:
    """The lowest header cell that is neither a year nor a unit."""
    for part in reversed(parts):
        name = without_brackets(part)
        if name and not read_year(part) and not fuel_unit(part):
            return name
    return ""


def _title_unit(source: FuelTable) -> str:
    """The unit in the remarks or the corner cell; failing that, the words that stand where one would."""
    table = source.table
    corner = table.headings[0]
    stated = list(filter(None, map(stated_unit, (*table.remarks, *corner))))
    by_meaning = {fuel_unit(unit): unit for unit in stated if fuel_unit(unit) or "%" in unit}
    known = list(by_meaning.values())
    if len(known) == 1:
        return known[0]
    if not known:
        return stated[0] if stated else ""
    if source.settings.unit:
        return ""
    raise InputError(
        f"{table.sheet.label}: its titles and notes name several units ({listing(known)}). "
        'Set unit = "..." under [[activity]].'
    )


def _add_title_fuel(table: Table, amounts: AmountColumns, notes: Notes) -> None:
    """Only the fuel is taken from a title. A year or a region there is too often something else."""
    lacking = [labels for labels in amounts.values() if LabelKind.FUEL not in labels]
    named = _fuels_named(" ".join(table.titles))
    if lacking and len(named) == 1:
        notes.assume("{} is read as {}, from its title.", table.sheet.label, named[0])
        for labels in lacking:
            labels[LabelKind.FUEL] = named[0]


def _fuels_named(title: str) -> list[str]:
    words = re.sub("coal equivalent|standard coal", "", title.casefold())
    named = []
    for fuel, aliases in FUEL_ALIASES.items():
        has_alias = any(alias in words for alias in aliases if len(alias) > 1)  # 煤 alone is in too many words
        if has_alias or re.search(rf"\b{fuel}\b", words):
            named.append(fuel)
    return named


def _faults(source: FuelTable, keys: KeyColumns, amounts: AmountColumns) -> Iterator[str]:
    """Units that will not do, and labels that nothing gives."""
    sheet = source.table.sheet.label
    given_elsewhere = {*keys, *source.set_labels}
    if source.settings.split:  # the figures may be the whole's
        given_elsewhere.add(LabelKind.REGION)
    for column, labels in amounts.items():
        unit = labels[LabelKind.UNIT]
        if "%" in unit:
            yield (
                f"{source.table.describe(column)} holds percentages, not amounts of fuel. "
                "Name a column of amounts with columns.amount."
            )
        elif unit and not fuel_unit(unit) and LabelKind.UNIT not in given_elsewhere:
            yield f'{sheet} is in "{unit}", which is not a unit of fuel mass or energy. {UNIT_HINT} {UNIT_CURE}'
        for kind in NAMING_KINDS:
            if kind not in labels and kind not in given_elsewhere:
                yield (
                    f"{sheet} names no {kind}. Under [[activity]] set {kind} = ... for the whole table, "
                    f'or columns = {{ {kind} = "..." }}.'
                )
