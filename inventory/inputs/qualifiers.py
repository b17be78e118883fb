"""Words in a heading or title that change what its numbers mean, and so may never be passed over."""

import re
from collections.abc import Iterable

from inventory.core.errors import InputError
from inventory.formats.scale_words import find_multiplier, without_lead_in
from inventory.formats.tables import Table


def captions(table: Table) -> list[str]:
    """The titles, and those footnotes that open with a multiplier, as "Note: figures in thousands" does."""
    return table.titles + [note for note in table.footnotes if _opens_with_multiplier(note)]


def _opens_with_multiplier(note: str) -> bool:
    bare = without_lead_in(re.sub(r"(?i)^(\*|notes?|注)[: ]*", "", note))
    first_word = bare.partition(" ")[0]
    whole = find_multiplier(bare)
    return bool(find_multiplier(first_word) and whole and whole.is_certain)


def refuse_multiplied(table: Table, columns: Iterable[int]) -> None:
    """For figures that are read only as they stand."""
    for words in (*map(table.heading, columns), *captions(table)):
        multiplier = find_multiplier(words)
        if multiplier and multiplier.is_certain and multiplier.size != 1:
            raise InputError(
                f'{table.sheet.label} says "{words}", but a multiplier is not read here. '
                "Convert the figures, and remove those words."
            )
