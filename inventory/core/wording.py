"""Words that keep their template and its values, so that they can be translated before they are filled."""

from collections.abc import Iterable
from functools import cache
from string import Formatter
from typing import Any

LIST = "{}, ..."  # the template of any number of values in a row


class Note(str):
    """It is the English text. `template` has a bare {} for each of `values`, which may be notes in turn."""

    template: str
    values: tuple[str, ...]

    @classmethod
    def of(cls, text: str, template: str, values: Iterable[str]) -> "Note":
        made = cls(text)
        made.template = template
        made.values = tuple(values)
        return made


def note(template: str, *values: object) -> Note:
    """As `template.format(*values)`."""
    bare, formats = _parsed(template)
    written = [_written(value, form) for value, form in zip(values, formats, strict=True)]
    return Note.of(template.format(*values), bare, written)


@cache
def _parsed(template: str) -> tuple[str, list[str]]:
    """With a bare {} for each value; and the values' formats."""
    fields = list(Formatter().parse(template))
    bare = "".join(literal if name is None else f"{literal}{{}}" for literal, name, _, _ in fields)
    return bare, [form or "" for _, name, form, _ in fields if name is not None]


def listing(items: Iterable[object], most: int = 8, separator: str = ", ") -> Note:
    """Items one after another, cut short after `most`."""
    words = [_written(item) for item in items]
    shown = Note.of(separator.join(words[:most]), LIST, words[:most])
    return note("{} and {} more", shown, len(words) - most) if len(words) > most else shown


def joined_by_and(items: Iterable[object]) -> str:
    words = [_written(item) for item in items]
    return note("{} and {}", listing(words[:-1]), words[-1]) if len(words) > 1 else "".join(words)


def sentences(*parts: str) -> Note:
    """Those that are not empty, one after another."""
    said = list(filter(None, parts))
    return note(" ".join(["{}"] * len(said)), *said)


def _written(value: object, form: str = "") -> str:
    return value if isinstance(value, Note) else format(value, form)


def note_as_json(text: str) -> Any:
    if not isinstance(text, Note):
        return text
    return {"text": str(text), "template": text.template, "values": list(map(note_as_json, text.values))}


def note_from_json(stored: Any) -> str:
    if isinstance(stored, str):
        return stored
    return Note.of(stored["text"], stored["template"], map(note_from_json, stored["values"]))
