"""The report, the figures and the QGIS project in another language, from one catalogue of messages.

A message is English with {} for each value. Its translation has them in the same order, or numbered from {0}. A note's
template is translated sentence by sentence, and then filled with its values. What the catalogue lacks stays as it is.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from inventory.core.wording import LIST, Note
from inventory.display.catalogue import BETWEEN_SENTENCES, ENGLISH, catalogue, filled, one_after_another
from inventory.display.finished_text import FinishedText


@dataclass(frozen=True)
class Words:
    """`local_names` are the regions' names in the language, by their English ones."""

    language: str = ENGLISH
    local_names: dict[str, str] = field(default_factory=dict)

    def __call__(self, message: str, *values: object) -> str:
        """With no values it may be any text, such as a fuel's name."""
        message = catalogue(self.language).get(message, message)
        return filled(message, values) if values else message

    def of(self, text: str) -> str:
        """A note, or text that was stored without its template."""
        if self.language == ENGLISH:
            return text
        return self._of_note(text) if isinstance(text, Note) else self._finished.of(text)

    def of_own(self, text: str) -> str:
        """A title or a caveat. What the user wrote stays as it is."""
        return text if self.language == ENGLISH else self._finished.of_own(text)

    @cached_property
    def _finished(self) -> FinishedText:
        return FinishedText(self.language, self.local_names)

    def _of_note(self, note: Note) -> str:
        values = map(self._of_value, note.values)
        if note.template == LIST:
            return self(", ").join(values)
        return one_after_another(
            filled(self(sentence), tuple(islice(values, sentence.count("{}"))))
            for sentence in template_sentences(note.template)
        )

    def _of_value(self, value: str) -> str:
        if isinstance(value, Note):
            return self._of_note(value)
        return self.local_names.get(value) or one_after_another(map(self, BETWEEN_SENTENCES.split(value)))


def template_sentences(template: str) -> list[str]:
    """A value that stands alone is one or more whole sentences."""
    if set(template.split()) == {"{}"}:
        return template.split()
    return BETWEEN_SENTENCES.split(template)
