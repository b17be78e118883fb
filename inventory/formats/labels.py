"""The labels of a table's rows: those that mark a sum, and those that are spelt in several ways."""

import re
from collections import Counter
from collections.abc import Collection

from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.formats.names import is_total
from inventory.formats.sheets import text
from inventory.formats.spelling import plain
from inventory.formats.tables import Table

_SUMMARY = re.compile(
    r"(annual|yearly|whole year|year)?\s*(mean|average|avg|total|sum)?|全年|年?平?均值?", re.IGNORECASE
)


def drop_totals(table: Table, keys: Collection[int], notes: Notes) -> None:
    """Rows that sum or average the others would count them twice. A table with only such rows keeps them."""
    sums = []
    others = []
    for row in table.rows:
        if any(_names_a_summary(text(row.cells[key])) for key in keys):
            sums.append(row)
        else:
            others.append(row)
    if sums and others:
        dropped = listing(row.number for row in sums)
        notes.warn("{}, row {}: a sum or mean of other rows, which is left out.", table.sheet.label, dropped)
        table.rows = others


def _names_a_summary(label: str) -> bool:
    return bool(label) and (is_total(label) or bool(_SUMMARY.fullmatch(label)))


def one_spelling(labels: list[str]) -> list[str]:
    """Labels that differ only in case or punctuation all take their commonest form."""
    commonest: dict[str, str] = {}
    for label, _ in Counter(labels).most_common():
        commonest.setdefault(plain(label), label)
    return [commonest[plain(label)] for label in labels]
