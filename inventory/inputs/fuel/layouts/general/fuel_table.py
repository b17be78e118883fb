"""A table, and the labels that its headings and cells name."""

import re
from enum import StrEnum

from inventory.formats.names import Names
from inventory.formats.numbers import is_missing, read_year
from inventory.formats.sheets import Row, text
from inventory.formats.spelling import languages, without_brackets
from inventory.formats.tables import CODE_HEADINGS, REGION_HEADINGS, UNIT_HEADINGS, YEAR_HEADINGS, Table
from inventory.inputs.fuel.fuel_names import FUEL_HEADINGS
from inventory.inputs.fuel.layouts.interface import FuelFile
from inventory.inputs.unit_words import fuel_unit, stated_unit


class LabelKind(StrEnum):
    """The kinds of label. Each is also the name of a setting."""

    REGION = "region"
    YEAR = "year"
    FUEL = "fuel"
    UNIT = "unit"


Labels = dict[LabelKind, str]  # as they are written
KeyColumns = dict[LabelKind, int]  # the columns that give each row's labels
AmountColumns = dict[int, Labels]  # the columns of figures, and the labels that hold for all of each

NAMING_KINDS = (LabelKind.REGION, LabelKind.YEAR, LabelKind.FUEL)  # together they name one figure
SUBJECTS = (LabelKind.REGION, LabelKind.FUEL)  # the kinds of label that can be ignored, or be a total
KEY_HEADINGS = {
    LabelKind.REGION: (*REGION_HEADINGS, *CODE_HEADINGS, "name"),
    LabelKind.YEAR: YEAR_HEADINGS,
    LabelKind.FUEL: (*FUEL_HEADINGS, "指标"),
    LabelKind.UNIT: UNIT_HEADINGS,
}
AMOUNT_HEADINGS = (
    "amount", "value", "quantity", "consumption", "activity", "fuel use",
    "消费量", "消耗量", "用量", "数量", "数值",
)  # fmt: skip
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)(\.0+)? ?年?")
_USE = re.compile(r"[ _]?(consumption|use|amount|消费量|消耗量|用量)", re.IGNORECASE)


class FuelTable:
    def __init__(self, table: Table, file: FuelFile) -> None:
        settings = file.settings
        self.table = table
        self.settings = settings
        self.regions = file.regions
        self.fuels = file.fuels
        self.ignores = file.ignores
        self.set_labels: Labels = {kind: str(getattr(settings, kind)) for kind in LabelKind if getattr(settings, kind)}
        self.heading_labels = [self._heading_labels(parts) for parts in table.headings]
        self._fuel_cells: dict[str, Labels] = {}  # for each cell that is more than a fuel's name

    def meaning(self, kind: LabelKind, words: str) -> object:
        """What the words stand for as a label of this kind. It is false if they are none."""
        if kind is LabelKind.REGION:
            return self.regions.codes(words)
        if kind is LabelKind.YEAR:
            return read_year(words)
        if kind is LabelKind.FUEL:
            return self.fuels.codes(words)
        return fuel_unit(words)

    def is_ignored(self, labels: Labels) -> bool:
        return any(self.ignores(labels[kind]) for kind in SUBJECTS if kind in labels)

    def row_labels(self, row: Row, keys: KeyColumns) -> Labels:
        labels = {}
        for kind, column in keys.items():
            cell = row.cells[column]
            is_blank = is_missing(cell) if kind is LabelKind.UNIT else cell == ""
            if not is_blank:
                labels[kind] = text(cell)
        fuel = labels.get(LabelKind.FUEL)
        if fuel and not self.fuels.codes(fuel):
            if fuel not in self._fuel_cells:
                self._fuel_cells[fuel] = self.named_in(fuel)
            labels |= self._fuel_cells[fuel]
        return labels

    def named_in(self, words: str) -> Labels:
        """The labels in words such as "Coal use 2021 (kt)"."""
        labels = {}
        unit = stated_unit(words)
        if unit:
            labels[LabelKind.UNIT] = unit
        bare = without_brackets(words).removesuffix(unit or "").strip(" _/,")
        year = _YEAR.search(bare)
        rest = bare.replace(year[0], "").strip(" _-,") if year else bare
        rest = _USE.sub("", rest)
        subject = self._fuel_or_region(rest)
        labels |= subject
        if read_year(bare):
            labels[LabelKind.YEAR] = str(read_year(bare))
        elif year and (subject or not rest):  # among other words, a year may date something else
            labels[LabelKind.YEAR] = str(read_year(year[0]))
        return labels

    def _fuel_or_region(self, words: str) -> Labels:
        for form in (words, *languages(words)):
            if _is_name(form, self.fuels):
                return {LabelKind.FUEL: form}
        return {LabelKind.REGION: words} if _is_name(words, self.regions) else {}

    def _heading_labels(self, parts: tuple[str, ...]) -> Labels:
        """A lower header cell overrules an upper one, except with a unit that is not understood."""
        labels: Labels = {}
        for part in parts:
            named = self.named_in(part)
            if LabelKind.UNIT in labels and not fuel_unit(named.get(LabelKind.UNIT, "")):
                named.pop(LabelKind.UNIT, None)
            labels |= named
        return labels


def _is_name(words: str, names: Names) -> bool:
    """Digits are not, though they may be a region's code."""
    return bool(names.codes(words)) and not words.isdigit()
