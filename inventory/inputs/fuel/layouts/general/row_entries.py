"""The figures of a row, each with the labels that its row, its column and the project give it."""

from dataclasses import dataclass
from functools import cached_property

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.formats.numbers import read_year
from inventory.formats.sheets import Row, text
from inventory.inputs.fuel.layouts.general.amount_units import AmountUnits
from inventory.inputs.fuel.layouts.general.fuel_table import (
    NAMING_KINDS,
    AmountColumns,
    FuelTable,
    KeyColumns,
    LabelKind,
    Labels,
)
from inventory.inputs.fuel.layouts.interface import Entry
from inventory.inputs.unit_words import fuel_unit


@dataclass(frozen=True)
class EntryReader:
    source: FuelTable
    keys: KeyColumns
    amounts: AmountColumns
    units: AmountUnits

    @cached_property
    def _other_columns(self) -> dict[int, str]:
        """The headings of those that could tell apart two rows of one figure."""
        table = self.source.table
        taken = {*self.amounts, *(self.keys.get(kind) for kind in NAMING_KINDS)}
        return {
            column: table.heading(column) for column in table.columns if column not in taken and table.headings[column]
        }

    def entries(self, row: Row, problems: Problems, notes: Notes) -> list[Entry]:
        if LabelKind.YEAR in self.keys and len(row.filled) == 1 and not read_year(row.filled[0]):
            raise InputError(
                f"{self.source.table.sheet.place(row)} has only one cell. "
                "The file may be cut short; complete or remove the row."
            )
        in_row = self.source.row_labels(row, self.keys)
        entries = []
        cells = {heading: text(row.cells[column]) for column, heading in self._other_columns.items()}
        for column, in_heading in self.amounts.items():
            if self.source.is_ignored(in_heading | in_row):
                continue
            with problems.collecting():
                entries.append(self._entry(row, column, in_row, cells, notes))
        # Columns that the project lists, such as urban and rural, are parts of one figure.
        return _added(entries) if self.source.settings.columns.amount else entries

    def _entry(self, row: Row, column: int, in_row: Labels, cells: dict[str, str], notes: Notes) -> Entry:
        table = self.source.table
        place = table.sheet.place(row, column)
        in_heading = self.amounts[column]
        labels = in_heading | in_row
        heading_unit = fuel_unit(in_heading[LabelKind.UNIT])
        if heading_unit and heading_unit != fuel_unit(labels[LabelKind.UNIT]):
            raise InputError(
                f'{place}: the row\'s unit is "{labels[LabelKind.UNIT]}", but the heading or title says '
                f'"{in_heading[LabelKind.UNIT]}". Remove the wrong one.'
            )
        labels[LabelKind.UNIT] = self.units.accept(column, labels[LabelKind.UNIT], notes)
        self._refuse_contradiction(labels, in_row)
        labels |= self.source.set_labels
        return Entry(
            region=labels.get(LabelKind.REGION, ""),
            year=labels.get(LabelKind.YEAR, ""),
            fuel=labels.get(LabelKind.FUEL, ""),
            unit=labels[LabelKind.UNIT],
            amount=table.numbers.read(row.cells[column], place),
            place=place,
            cells=cells,
        )

    def _refuse_contradiction(self, labels: Labels, in_row: Labels) -> None:
        """A setting may stand in for an unknown unit or heading, but not for a row's own region, year or fuel."""
        for kind, setting in self.source.set_labels.items():
            stated = labels.get(kind, "")
            meaning = self.source.meaning(kind, stated)
            names_the_row = kind in in_row and kind is not LabelKind.UNIT
            if (meaning or names_the_row) and meaning != self.source.meaning(kind, setting):
                raise InputError(
                    f'{self.source.table.sheet.label} gives the {kind} "{stated}", '
                    f'but [[activity]] sets {kind} = "{setting}". Remove the setting or correct it.'
                )


def _added(parts: list[Entry]) -> list[Entry]:
    """One entry for those with the same labels. A negative part stands for the whole, so that it is refused."""
    sums: dict[tuple[str, ...], Entry] = {}
    for part in parts:
        labels = (part.region, part.year, part.fuel, part.unit)
        if labels not in sums or part.amount < 0:
            sums[labels] = part
        elif not sums[labels].amount < 0:  # NaN too
            sums[labels] = part._replace(amount=sums[labels].amount + part.amount)
    return list(sums.values())
