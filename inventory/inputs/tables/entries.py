"""What a layout of table is given, and what it gives back."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.emissions.sector_masses import RowFactor
from inventory.formats.account import Account
from inventory.formats.names import Names
from inventory.formats.sheets import Row, Sheet, text
from inventory.inputs.tables.reader import Ignored
from inventory.project.schema.fuel import Activity, Figures

_Settings = TypeVar("_Settings", bound=Figures, covariant=True)


@dataclass(frozen=True)
class FigureFile(Generic[_Settings]):
    """One file of figures by region, its settings, and the names of the project's regions."""

    name: str
    sheets: list[Sheet]
    settings: _Settings
    regions: Names
    is_group: Callable[[str], bool]  # whether words name a group of regions whose figure is to be split
    years: list[int] | None  # the project's, if it sets them
    ignores: Ignored
    account: Account


@dataclass(frozen=True)
class FuelFile(FigureFile[Activity]):
    fuels: Names


class Entry(NamedTuple):
    """One figure, with its labels as the table writes them. The amount is NaN if it is unknown."""

    region: str
    year: str
    subject: str  # a fuel, or a sector
    unit: str
    amount: float
    place: str  # for messages
    cells: Mapping[str, str]  # the words that `where` can choose its row by; one object for all figures of a row
    row: Row
    is_stated_unknown: bool = False  # by a notation key, such as NE
    factor: RowFactor | None = None
    summed_rows: Sequence[Row] = ()  # all that it is the sum of, if there are several


@dataclass(frozen=True, eq=False, slots=True)
class RowWords(Mapping[str, str]):
    """Some cells of a row, by heading. They are seldom asked for."""

    row: Row
    columns: Mapping[str, int]

    def __getitem__(self, heading: str) -> str:
        return text(self.row.cells[self.columns[heading]])

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)


def with_setting(
    stated: str, setting: object, kind: str, meaning: Callable[[str], object], place: str, renames: bool = True
) -> str:
    """It fills a gap. If it `renames`, it also stands in for words that mean nothing. It may not contradict a table."""
    if setting is None:
        return stated
    if stated and (meaning(stated) or not renames) and meaning(stated) != meaning(str(setting)):
        raise InputError(
            f'{place} gives the {kind} "{stated}", but the project sets {kind} = "{setting}". '
            "Remove the setting or correct it, or choose the rows with where."
        )
    return str(setting)


@dataclass(frozen=True)
class Layout:
    """A layout of fuel table only finds figures. Matching labels, converting units, totals, `ignore`, `add`, `split`
    and `fill` follow for all alike.

    `entries` applies `where`. It raises a fault that stops it. One that spoils a single figure may go to the Problems.
    """

    name: str  # to follow "fuel.csv is not"
    recognises: Callable[[FuelFile], bool]
    entries: Callable[[FuelFile, Problems, Notes], Iterable[Entry]]
    own_settings: tuple[str, ...] = ()  # those of [[activity]] that are refused for a layout that does not list them
