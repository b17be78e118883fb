"""What a layout of fuel table is given, and what it gives back."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from inventory.core.errors import Problems
from inventory.core.notes import Notes
from inventory.formats.names import Names
from inventory.formats.sheets import Sheet
from inventory.formats.spelling import plain
from inventory.project.schema.fuel import Activity


@dataclass(frozen=True)
class FuelFile:
    """One file, its [[activity]] settings, and the names of the project's regions and fuels."""

    name: str
    sheets: list[Sheet]
    settings: Activity
    regions: Names
    fuels: Names
    is_group: Callable[[str], bool]  # whether words name a group of regions whose figure is to be split
    years: list[int] | None  # the project's, if it sets them

    def ignores(self, words: str) -> bool:
        return plain(words) in self._ignored

    @cached_property
    def _ignored(self) -> set[str]:
        return set(map(plain, self.settings.ignore))


class Entry(NamedTuple):
    """One figure, with its labels as the table writes them. The amount is NaN if it is unknown."""

    region: str
    year: str
    fuel: str
    unit: str
    amount: float
    place: str  # for messages
    cells: Mapping[str, str]  # the words that `where` can choose its row by; one object for all figures of a row
    sector: str = ""  # of a mass: its code as it is written, and its group
    group: str = ""


@dataclass(frozen=True)
class Layout:
    """A layout only finds figures. Matching labels, converting units, totals, `ignore`, `add`, `split` and `fill`
    follow for all alike.

    `entries` applies `where`. It raises a fault that stops it. One that spoils a single figure may go to the Problems.
    """

    name: str  # to follow "fuel.csv is not"
    recognises: Callable[[FuelFile], bool]
    entries: Callable[[FuelFile, Problems, Notes], Iterable[Entry]]
    own_settings: tuple[str, ...] = ()  # those of [[activity]] that are refused for a layout that does not list them
