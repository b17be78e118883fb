"""Any other fuel table."""

import re

from inventory.core.errors import Problems
from inventory.core.notes import Notes
from inventory.core.unit_words import fuel_unit
from inventory.emissions.published_factors import FUEL_ALIASES
from inventory.formats.numbers import read_year
from inventory.inputs.fuel.fuel_names import FUEL_HEADINGS
from inventory.inputs.tables.entries import Entry, FuelFile, Layout, with_setting
from inventory.inputs.tables.figures import FigureKind, FigureTable
from inventory.inputs.tables.reader import find_table

_AMOUNT_HEADINGS = (
    "amount", "value", "quantity", "consumption", "activity", "fuel use",
    "消费量", "消耗量", "用量", "数量", "数值",
)  # fmt: skip


def _entries(file: FuelFile, problems: Problems, notes: Notes) -> list[Entry]:
    settings = file.settings
    kind = FigureKind(
        subject="fuel",
        subject_headings=(*FUEL_HEADINGS, "指标"),
        amount_headings=(_AMOUNT_HEADINGS,),
        unit=fuel_unit,
        meanings={"region": file.regions.codes, "year": read_year, "fuel": file.fuels.codes},
    )
    table = find_table(file.sheets, settings, kind.roles, is_label=file.regions.codes, account=file.account)
    figures = FigureTable(table, kind, settings, file.ignores, notes)
    # Only the fuel is taken from a title. A year or a region there is too often something else.
    lacking = [labels for labels in figures.amounts.values() if "fuel" not in labels]
    named = _fuels_named(" ".join(table.titles))
    if lacking and len(named) == 1 and not settings.fuel and table.column("fuel") is None:
        notes.assume("{} is read as {}, from its title.", table.sheet.label, named[0])
        for labels in lacking:
            labels["fuel"] = named[0]

    def settled(stated: str, role: str) -> str:
        return with_setting(
            stated, getattr(settings, role), role, kind.meanings[role], table.sheet.label, renames=False
        )

    return [
        entry._replace(
            region=settled(entry.region, "region"),
            year=settled(entry.year, "year"),
            subject=settled(entry.subject, "fuel"),
        )
        for entry in figures.entries(problems, notes)
    ]


def _fuels_named(title: str) -> list[str]:
    words = re.sub("coal equivalent|standard coal", "", title.casefold())
    named = []
    for fuel, aliases in FUEL_ALIASES.items():
        has_alias = any(alias in words for alias in aliases if len(alias) > 1)  # 煤 alone is in too many words
        if has_alias or re.search(rf"\b{fuel}\b", words):
            named.append(fuel)
    return named


LAYOUT = Layout(name="a general fuel table", recognises=lambda file: True, entries=_entries)
