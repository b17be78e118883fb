"""Whether the amounts may be read in the unit that the table states, given all else that it says."""

import re
from dataclasses import replace
from functools import partial

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.formats.names import is_total
from inventory.formats.numbers import is_missing
from inventory.formats.scale_words import heading_multipliers
from inventory.formats.sheets import Row, text
from inventory.formats.spelling import without_brackets
from inventory.formats.tables import Table
from inventory.inputs.fuel.layouts.general.fuel_table import (
    SUBJECTS,
    AmountColumns,
    FuelTable,
    KeyColumns,
    LabelKind,
    Labels,
)
from inventory.inputs.fuel.scales import FuelScales
from inventory.inputs.qualifiers import captions
from inventory.inputs.unit_words import Unit, fuel_unit, unit_phrases

_OTHER_TONS = r"(?<![a-z])(short|long) tons?(?![a-z])"
_PER_HEAD = r"人均|户均|每人|每户|\bper[ _](capita|head|person|household|inhabitant)"
_STANDARD_COAL = r"标准?煤|折标|\bsce\b|coal equivalent|standard coal"
_CONVERTED = r"已折|均折|按标准?煤|converted|expressed"


class AmountUnits:
    """`setting` is the project's unit. If it takes in a multiplier, it replaces every unit that the table states."""

    def __init__(self, table: Table, setting: str | None, setting_replaces_all: bool) -> None:
        self._table = table
        self._setting = setting
        self._setting_replaces_all = setting_replaces_all
        self._doubts: dict[tuple[int, str], str | None] = {}  # by column and stated unit

    def accept(self, column: int, stated: str, notes: Notes) -> str:
        """The stated unit; none if the table casts doubt on it and the project settles that."""
        if self._setting_replaces_all:
            return ""
        if (column, stated) not in self._doubts:
            self._doubts[column, stated] = self._doubt(column, stated)
        doubt = self._doubts[column, stated]
        if not doubt:
            return stated
        label = self._table.sheet.label
        if self._setting:
            notes.warn('{} says "{}", but is read in {}, as the project says.', label, doubt, self._setting)
            return ""
        if doubt == stated:
            return stated  # an unknown unit, which is refused where units are converted
        raise InputError(
            f'{label} says "{doubt}", so its amounts may not be regions\' totals in {stated or "a known unit"}. '
            'If they are totals, give their unit: unit = "..." under [[activity]].'
        )

    def _doubt(self, column: int, stated: str) -> str | None:
        """The words, if any, that keep a column from being read plainly in its unit."""
        if stated and not fuel_unit(stated):
            return stated
        return qualified_unit(self._table, column, stated or self._setting or "")


def settle_units(source: FuelTable, keys: KeyColumns, amounts: AmountColumns, notes: Notes) -> AmountUnits:
    """Look for multipliers and other units in every cell that is not read as a figure or a known label."""
    counted = [column for column, labels in amounts.items() if not source.is_ignored(labels)]
    heading_units = {amounts[column][LabelKind.UNIT] for column in counted}

    def counts(row: Row) -> bool:
        labels = source.row_labels(row, keys)
        if _is_sum(source, labels) or source.is_ignored(labels):
            return False
        return not all(is_missing(row.cells[column]) for column in counted)

    def stated_units(row: Row) -> set[str]:
        own = source.row_labels(row, keys).get(LabelKind.UNIT)
        written = {own} if own else heading_units
        return set(filter(fuel_unit, written))

    table = replace(source.table, rows=list(filter(counts, source.table.rows)))
    scales = FuelScales(table, stated_units, source.settings.unit)
    takes_in = scales.settle(_understood_columns(source, keys, counted), partial(_is_label, source), notes)
    return AmountUnits(source.table, source.settings.unit, setting_replaces_all=takes_in)


def _is_sum(source: FuelTable, labels: Labels) -> bool:
    return any(is_total(labels.get(kind, "")) and not source.meaning(kind, labels[kind]) for kind in SUBJECTS)


def _is_label(source: FuelTable, words: str) -> bool:
    if source.regions.codes(words) or source.fuels.codes(words):
        return True
    return without_brackets(words) == words and source.named_in(words).keys() == {LabelKind.FUEL}


def _understood_columns(source: FuelTable, keys: KeyColumns, counted: list[int]) -> set[int]:
    """The columns that can hide no scale: keys, and amounts, whether they are counted or not."""
    table = source.table
    headed_as_amounts = [column for column in table.columns if source.heading_labels[column].keys() - {LabelKind.UNIT}]
    understood = {*counted, *headed_as_amounts, *keys.values()}
    if LabelKind.FUEL in keys:
        fuels = {text(row.cells[keys[LabelKind.FUEL]]) for row in table.rows}
        longer = (fuel for fuel in fuels if not source.fuels.codes(fuel))
        if any(LabelKind.FUEL in source.named_in(fuel) for fuel in longer):  # a fuel's name may go on in brackets
            understood -= {keys[LabelKind.FUEL], keys.get(LabelKind.UNIT)}
    if source.settings.unit:  # it stands in for a unit that is not understood
        understood -= {keys.get(LabelKind.UNIT)}
    return understood


def qualified_unit(table: Table, column: int, unit: str) -> str | None:
    """The words, if any, by which the table says that this column is not simply in `unit`."""
    known = fuel_unit(unit)
    by_mass = known is not None and known.base == "kg"
    patterns = [_OTHER_TONS, _PER_HEAD]
    if by_mass:
        patterns.append(_STANDARD_COAL)
    for words in (*table.headings[column], *captions(table)):
        rest = _without_unit(words, known)
        if heading_multipliers(rest) or any(_says(pattern, rest) for pattern in patterns):
            return words
    if by_mass:
        for note in table.footnotes:
            if _says(_STANDARD_COAL, note) and _says(_CONVERTED, note):
                return note
    return None


def _without_unit(words: str, unit: Unit | None) -> str:
    """The unit's own multiplier, as in 万吨, casts no doubt on it."""
    rest = words
    for phrase in unit_phrases(words):
        if fuel_unit(phrase) == unit:
            rest = re.sub(rf"(?<![A-Za-z])(?<!short )(?<!long ){re.escape(phrase)}(?![A-Za-z])", " ", rest)
    return rest


def _says(pattern: str, words: str) -> bool:
    return bool(re.search(pattern, words, re.IGNORECASE))
