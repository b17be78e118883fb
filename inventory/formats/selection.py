"""The setting `where`, which keeps the rows that have certain words in certain columns."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from inventory.core.errors import InputError, suggestion
from inventory.core.notes import Notes
from inventory.core.spelling import tidy
from inventory.core.wording import listing, note, sentences
from inventory.formats.names import loose_key

Where = Mapping[str, Sequence[str]]  # by heading, the words of which a row must have one
_Item = TypeVar("_Item")


def having(
    rows: list[_Item], words_of: Callable[[_Item], str], wanted: Sequence[str], place: str, notes: Notes
) -> list[_Item]:
    """The rows with any of the wanted words. Case and punctuation count only if some row has the very same words."""
    words = list(map(words_of, rows))
    present = dict.fromkeys(words)
    meant = {one: _meant(tidy(one), present) for one in wanted}
    absent = [one for one, found in meant.items() if not found]
    if absent:
        fault = note('{}: none of the rows that where keeps has "{}".', place, absent[0])
        fault = sentences(fault, suggestion(absent[0], present).strip())
        if len(absent) == len(meant):
            raise InputError(f"{fault} They have {listing(present, 15)}. Correct where.")
        notes.warn(sentences(fault, note("So there are no figures for {}.", listing(absent))))
    kept = set().union(*meant.values())
    return [row for row, own in zip(rows, words, strict=True) if own in kept]


def _meant(wanted: str, present: Mapping[str, None]) -> set[str]:
    if wanted in present:
        return {wanted}
    key = loose_key(wanted)
    return {words for words in present if key and loose_key(words) == key}


def where_setting(where: Where) -> str:
    """As a project file would have it."""
    pairs = []
    for heading, wanted in where.items():
        key = heading if re.fullmatch(r"[\w-]+", heading, re.ASCII) else _quoted(heading)
        pairs.append(f"{key} = {_quoted(wanted[0] if len(wanted) == 1 else list(wanted))}")
    return f"where = {{ {', '.join(pairs)} }}"


def _quoted(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)
