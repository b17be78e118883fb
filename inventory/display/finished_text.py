"""English that was stored without its template: the notes of runs before format 3, and titles and labels.

It is matched against the catalogue's messages, and the values that are found are translated in turn. That is a guess,
so nothing new should rely on it.
"""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from inventory.display.catalogue import BETWEEN_SENTENCES, catalogue, filled, message_tables, one_after_another

_PROSE = re.compile(r"\b[a-z]+ [a-z]+ [a-z]+\b")
_FEW_LETTERS = 4


class _Pattern(NamedTuple):
    longest_part: str
    expression: re.Pattern[str]
    translation: str
    is_terse: bool  # as "{} to {}" is, which would fit much that it does not mean


@cache
def _patterns(language: str, table: str) -> list[_Pattern]:
    """The wordiest first."""
    patterns = []
    sentences = message_tables(language)[table]
    for message in sorted(sentences, key=lambda message: -len(message.replace("{}", ""))):
        parts = message.split("{}")
        if len(parts) > 1:
            pattern = _Pattern(
                longest_part=max(parts, key=len),
                expression=re.compile("(.+?)".join(map(re.escape, parts))),
                translation=sentences[message],
                is_terse=sum(map(str.isalpha, message)) < _FEW_LETTERS,
            )
            patterns.append(pattern)
    return patterns


@dataclass(frozen=True)
class FinishedText:
    language: str
    local_names: dict[str, str]
    _known: dict[str, str] = field(default_factory=dict, repr=False)  # a long list is split in many ways

    def of(self, text: str) -> str:
        return one_after_another(self._matched(each) or each for each in BETWEEN_SENTENCES.split(text))

    def of_own(self, text: str) -> str:
        return one_after_another(self._matched_title(each) or each for each in BETWEEN_SENTENCES.split(text))

    def _looked_up(self, text: str) -> str:
        return catalogue(self.language).get(text, text)

    def _matched_title(self, text: str) -> str | None:
        for pattern in _patterns(self.language, "titles"):
            if found := pattern.expression.fullmatch(text):
                if text.endswith("."):  # a caveat, whose values are fuels and regions
                    return filled(pattern.translation, tuple(map(self._value, found.groups())))
                return filled(
                    pattern.translation, tuple(self.of_own(self._looked_up(value)) for value in found.groups())
                )
        return message_tables(self.language)["titles"].get(text)

    def _matched(self, text: str) -> str | None:
        if known := self.local_names.get(text) or catalogue(self.language).get(text):
            return known
        for pattern in _patterns(self.language, "sentences"):
            if pattern.longest_part in text and (found := pattern.expression.fullmatch(text)):
                values = tuple(map(self._value, found.groups()))
                is_unknown = any(" " in old and old == new for old, new in zip(found.groups(), values, strict=True))
                if not (pattern.is_terse and is_unknown):
                    return filled(pattern.translation, values)
        return None

    def _value(self, text: str) -> str:
        if text not in self._known:
            self._known[text] = self._matched(text) or self._list(text)
        return self._known[text]

    def _list(self, text: str) -> str:
        if ", " in text and not _PROSE.search(text):
            return self._looked_up(", ").join(map(self._value, text.split(", ")))
        return text
