"""What became of a file's columns and rows."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from inventory.core.notes import Notes
from inventory.core.wording import listing, note, sentences
from inventory.formats.sheets import Row

_Item = TypeVar("_Item")


@dataclass
class Account:
    """Each row is used unless it is left out, with a reason such as "as totals"."""

    file: str
    rows: int = 0
    headings: dict[str, list[str]] = field(default_factory=dict)  # by role
    unread: list[str] = field(default_factory=list)
    left_out: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))  # the rows' numbers, by reason

    def leave_out(self, rows: Iterable[Row], reason: str) -> None:
        self.left_out[reason] += [row.number for row in rows]

    def narrowed(self, items: Sequence[object], kept: list[_Item], reason: str) -> list[_Item]:
        """`kept`. The items are rows, or figures with a `row`, which is left out with the last of its figures."""
        if len(kept) < len(items):
            remaining = {id(row) for item in kept for row in _rows_of(item)}
            rows = {id(row): row for item in items for row in _rows_of(item)}
            self.leave_out((row for key, row in rows.items() if key not in remaining), reason)
        return kept

    def without(self, items: Sequence[_Item], test: Callable[[_Item], object], reason: str) -> list[_Item]:
        return self.narrowed(items, [item for item in items if not test(item)], reason)

    def tell(self, notes: Notes) -> None:
        roles = [note("{} is {}", role, _quoted(headings)) for role, headings in self.headings.items()]
        reasons = [
            note("{:,} {} (row {})", len(numbers), reason, listing(dict.fromkeys(numbers), 4))
            for reason, numbers in self.left_out.items()
            if numbers
        ]
        used = self.rows - sum(map(len, self.left_out.values()))
        notes.tell(
            sentences(
                note("{}: {:,} of {:,} rows are used.", self.file, used, self.rows),
                note("Left out: {}.", listing(reasons, len(reasons), "; ")) if reasons else "",
                note("Columns: {}.", listing(roles, len(roles), "; ")) if roles else "",
                note("Not read: {}.", _quoted(self.unread)) if self.unread else "",
            )
        )


def _rows_of(item: Any) -> tuple[Row, ...]:
    return (item,) if isinstance(item, Row) else (item.row, *getattr(item, "summed_rows", ()))


def _quoted(headings: list[str]) -> str:
    return listing((f'"{heading}"' for heading in headings), 6)
