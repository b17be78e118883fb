"""Several rows that give the same figure: what tells them apart, and whether they may be added.

They are either parts of it, such as the counties of a province, or different things of which one is meant, such as a
total and its end uses. Adding the second kind would count twice, so `add` is offered only where the rows plainly are
parts, and it does not take in a row that is marked as a total.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.spelling import plain
from inventory.core.wording import listing
from inventory.formats.header_rows import LabelTest
from inventory.formats.names import is_total
from inventory.formats.numbers import is_number
from inventory.formats.selection import Where, where_setting

_HEADS_PARTS = re.compile(
    r"count(y|ies)|district|prefecture|city|town|village|municipal|commune|month|quarter|县|市|乡|镇|村|月|季",
    re.IGNORECASE,
)
_USUAL_PARTS = {"urban", "rural", "town", "城镇", "城市", "镇", "乡村", "农村", "pcdd", "pcdf", "dioxins", "furans"}
names_a_sum = re.compile(r"\b((sub-?)?total|(ins)?gesamt)\b|合计|总计|小计|全[市县区年]", re.IGNORECASE).search
_NAMES_A_PART = re.compile(r"#|其中|of which", re.IGNORECASE)
_HOUSEHOLDS = re.compile(r"household|residential|domestic|(?<![a-z])hh(?![a-z])|^1A4bi$|生活|居民", re.IGNORECASE)
_ROUNDING = 1e-3
_FEW_ROWS = 12
_TELLING_DIGITS = 5
_MOST_COMPARED = 500  # rows on either side of one that may be their sum


class Repeat(NamedTuple):
    place: str
    amount: float
    cells: Mapping[str, str]  # the other words of its row, by heading


@dataclass(frozen=True)
class Repeats:
    """`what` names the figure, and `is_whole` knows the names of the region that it is for."""

    what: str
    rows: list[Repeat]
    is_whole: LabelTest
    other_cure: str = ""  # that is offered too, with {} for the column that tells them apart
    cure_of_twins: str = ""  # likewise, where none does

    def refusal(self, where: Where) -> InputError:
        """`where` is the setting as it stands."""
        first, second = self.rows[:2]
        fault = f"{second.place}: {self.what} is a duplicate of {first.place}."
        headings = _telling_columns(self.rows)
        if not headings:
            return InputError(f"{fault} No column tells them apart, so remove one. {self.cure_of_twins}".strip())
        words = listing(dict.fromkeys(row.cells[headings[0]] for row in self.rows))
        cure = f"To read one of them, set {self._where(where)}."
        if self._are_plainly_parts(headings[0]):
            cure = f"If they are parts of one figure, set add = true. {cure}"
        other = self.other_cure.replace("{}", headings[0])
        return InputError(f'{fault} The column "{headings[0]}" tells them apart ({words}). {cure} {other}'.strip())

    def parts(self, add: bool, where: Where, notes: Notes) -> list[Repeat]:
        """The rows to add up: all but their totals. They are refused unless the user said `add`."""
        if not add:
            raise self.refusal(where)
        headings = _telling_columns(self.rows)
        parts = [row for row in self.rows if not self._is_total(row, headings)]
        if not parts or any(_nested(parts, heading) for heading in headings):
            raise InputError(
                f"{self.rows[0].place}: the rows for {self.what} hold both a total and its parts, "
                f"so add would count twice. To read one of them, set {self._where(where)}."
            )
        if len(parts) < len(self.rows):
            notes.tell("Where rows are added, those that are marked as totals are left out.")
            total = max((row for row in self.rows if row not in parts), key=lambda row: row.amount)
            if abs(total.amount - np.nansum([row.amount for row in parts])) > 5 * _ROUNDING * total.amount:
                notes.warn("{}: the total for {} is not the sum of its parts, which are used.", total.place, self.what)
        if again := _given_twice(parts):
            notes.doubt("{}: {} repeats another row, and add counts both.", again.place, self.what)
        if found := _sum_of_neighbours(parts):
            notes.warn(
                "{}: {} equals the sum of the rows beside it. If it is their total, add counts it twice: leave it "
                "out with where.",
                found.place,
                self.what,
            )
        return parts

    def _is_total(self, row: Repeat, headings: list[str]) -> bool:
        """A part may share its whole's name, as a capital does. Then it is a total only if the others add up to it."""
        labels = [row.cells[heading] for heading in headings]
        if any(is_total(label) or names_a_sum(label) for label in labels):
            return True
        if not any(not label or self.is_whole(label) for label in labels):
            return False
        return math.isclose(2 * row.amount, sum(each.amount for each in self.rows), rel_tol=_ROUNDING)

    def _are_plainly_parts(self, heading: str) -> bool:
        labels = [row.cells[heading] for row in self.rows]
        if any(not label or self.is_whole(label) or is_total(label) or names_a_sum(label) for label in labels):
            return False
        if len(set(labels)) < len(labels) or _nested(self.rows, heading) or _sum_of_neighbours(self.rows):
            return False
        return bool(_HEADS_PARTS.search(heading)) or set(map(plain, labels)) <= _USUAL_PARTS

    def _where(self, where: Where) -> str:
        """A setting that leaves one row, the likeliest to be meant."""
        narrowed = dict(where)
        rows = self.rows
        while headings := _telling_columns(rows):
            heading = headings[0]
            words = self._likeliest(rows, heading)
            narrowed[heading] = [words]
            rows = [row for row in rows if row.cells[heading] == words]
        return where_setting(narrowed)

    def _likeliest(self, rows: list[Repeat], heading: str) -> str:
        labels = [row.cells[heading] for row in rows]
        if households := list(filter(_HOUSEHOLDS.search, labels)):
            return min(households, key=len)
        totals = [row for row in rows if self._is_total(row, [heading])]
        likeliest = totals[0] if totals else _sum_of_neighbours(rows) or rows[0]
        return likeliest.cells[heading]


def _telling_columns(rows: list[Repeat]) -> list[str]:
    """Those in which the rows differ: words before numbers, and then the most varied first."""
    ranks = {}
    for heading in rows[0].cells:
        if not all(heading in row.cells for row in rows):
            continue
        labels = {row.cells[heading] for row in rows}
        if len(labels) > 1:
            ranks[heading] = (all(map(is_number, labels)), -len(labels))
    return sorted(ranks, key=ranks.__getitem__)


def _nested(rows: list[Repeat], heading: str) -> bool:
    """Whether one label marks a part of another, as FC_OTH_HH_E_SH does of FC_OTH_HH_E."""
    labels = {row.cells[heading] for row in rows}
    marked = set(filter(_NAMES_A_PART.match, labels))
    stems = {label[: joint.start()] for label in labels for joint in re.finditer(r"_| - |: ", label)}
    return bool(stems & labels) or 0 < len(marked) < len(labels)


def _given_twice(rows: list[Repeat]) -> Repeat | None:
    seen: dict[tuple[object, ...], Repeat] = {}
    again = (row for row in rows if seen.setdefault((row.amount, *row.cells.values()), row) is not row)
    return next((row for row in again if row.amount > 0), None)


def _sum_of_neighbours(rows: list[Repeat]) -> Repeat | None:
    return next((rows[index] for index in likely_sums(np.array([row.amount for row in rows]))), None)


def likely_sums(amounts: np.ndarray) -> list[int]:
    """The places of those that equal the sum of some just after or before them, by more than chance would have it.

    Among many figures a few come near a sum by chance. Then they must be a good part of the whole, or match exactly.
    """

    def is_sum(index: int, tolerance: float) -> bool:
        sides = amounts[index + 1 :], amounts[:index][::-1]
        return any(is_sum_of_first(amounts[index], others, fewest=2, tolerance=tolerance) for others in sides)

    near = [index for index in np.flatnonzero(amounts > 0).tolist() if is_sum(index, _ROUNDING)]
    if len(amounts) <= _FEW_ROWS or amounts[near].sum() >= np.nansum(amounts) / 4:
        return near
    digits = {index: len(f"{amounts[index]:.11e}".partition("e")[0].replace(".", "").rstrip("0")) for index in near}
    return [index for index in near if digits[index] >= _TELLING_DIGITS and is_sum(index, 1e-9)]


def is_sum_of_first(amount: float, others: np.ndarray, fewest: int, tolerance: float = _ROUNDING) -> bool:
    """Whether it is the sum of the first few of `others`, of which at least `fewest` are not zero."""
    others = others[:_MOST_COMPARED]
    is_equal = np.abs(np.cumsum(others) - amount) <= tolerance * amount
    return bool((is_equal & (np.cumsum(others > 0) >= fewest)).any())
