"""Settings checked against the schema, with each fault put in plain words."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from inventory.core.errors import InputError, suggestion
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.project.overrides import Location
from inventory.project.schema import FORMAT_VERSION, Project

_HINTS = {
    "kind": 'Set kind = "count" (people in each cell or polygon), "density" (people per km2) or "weight". '
    "It is never guessed.",
    "regions": 'Add a [regions] table with source = "china", or a boundary file and its key column.',
    "activity_cv": "It is a share: write 0.2 for 20%.",
    "reach": "It is in metres.",
    "resolution": "It is in metres.",
    "bounds": "They are metres in the grid's CRS.",
    "heating_value": "It is in MJ/kg.",
    "saturation": "It is in people per km2, such as 500. Leave it out for plain population.",
    "years": "List each year as a number, such as [2014, 2021].",
}
_Section = TypeVar("_Section", bound=BaseModel)
_UNKNOWN_KEY = "extra_forbidden"


@dataclass(frozen=True)
class Written:
    """Where settings come from: a project's name and any text, and the places that were set beside it."""

    name: str
    text: str = ""
    overridden: tuple[Location, ...] = ()

    def origin(self, place: Location) -> str:
        names = _without_numbers(place)
        for other in map(_without_numbers, self.overridden):
            if names and (names[: len(other)] == other or other[: len(names)] == names):
                return f"{self.name}, as changed for this run"
        return f"{self.name}{_line(place, self.text)}"


def _without_numbers(place: Location) -> Location:
    return tuple(part for part in place if not str(part).isdigit())


def validate(settings: dict[str, Any], written: Written, notes: Notes) -> Project:
    """The project. If its only faults are unknown keys, they go to `notes` so that the data can be checked too."""
    version = settings.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{written.name} has format_version {version}, but this pcddf reads up to {FORMAT_VERSION}. Upgrade pcddf."
        )
    try:
        return Project.model_validate(settings)
    except ValidationError as failure:
        errors = failure.errors()
    faults = _by_place(errors, settings)
    problems = [f"{written.origin(place)}: {_describe(place, found)}" for place, found in faults.items()]
    kinds = {error["type"] for found in faults.values() for error in found}
    if kinds != {_UNKNOWN_KEY}:
        raise InputError(*problems)
    for problem in problems:
        notes.refuse(problem)
    for place in faults:
        _delete(settings, place)
    try:
        return Project.model_validate(settings)
    except ValidationError:
        raise InputError(*problems) from None


def checked(section: type[_Section], settings: dict[str, Any], function: str) -> _Section:
    """A public function's arguments, as one table of a project."""
    try:
        return section.model_validate({name: value for name, value in settings.items() if value is not None})
    except ValidationError as failure:
        faults = _by_place(failure.errors(), settings)
    raise InputError(*(f"{function}: {_describe(place, found)}" for place, found in faults.items()))


def _by_place(errors: list[Any], settings: dict[str, Any]) -> dict[Location, list[Any]]:
    """Each member of a union reports a fault. The one that got furthest is the one that the user meant."""
    by_place: dict[Location, list[Any]] = defaultdict(list)
    for error in errors:
        by_place[_in_settings(error, settings)].append(error)
    enclosing = {place[:length] for place in by_place for length in range(1, len(place))}
    return {place: found for place, found in by_place.items() if place not in enclosing}


def _in_settings(error: Any, settings: Any) -> Location:
    """The error's location without the parts that pydantic adds."""
    place = []
    for part in error["loc"]:
        is_key = isinstance(settings, dict) and part in settings
        is_index = isinstance(settings, list) and isinstance(part, int)
        if is_key or is_index:
            settings = settings[part]
            place.append(part)
    if error["type"] == "missing":
        place.append(error["loc"][-1])
    return tuple(place)


def _delete(settings: Any, place: Location) -> None:
    for parent in place[:-1]:
        settings = settings[parent]
    del settings[place[-1]]


def _describe(place: Location, errors: list[Any]) -> str:
    name = setting_name(place)
    key = next((part for part in reversed(place) if isinstance(part, str)), "")
    hint = _HINTS.get(key, "")
    error = errors[0]
    if error["type"] == _UNKNOWN_KEY:
        return f"unknown setting {name}.{_cure_for_unknown(key, known=_keys_at(place[:-1]))}"
    if error["type"] == "missing":
        return f"{name} is missing. {hint or 'Add it.'}"
    if error["type"] == "value_error":
        reason = str(error["ctx"]["error"])
        return f"{name}: {reason}" if name else reason
    demands = dict.fromkeys(_demand(each["msg"]) for each in errors)
    near = ""
    if error["type"] == "literal_error":
        near = suggestion(str(error["input"]), choices=re.findall(r"'([^']+)'", error["msg"]))
    return f"{name} is {error['input']!r}, but it must {' or '.join(demands)}.{near} {hint}".strip()


def setting_name(place: Location) -> str:
    """Such as "activity number 2, columns.year"."""
    parts = [f" number {part + 1}" if isinstance(part, int) else f".{part}" for part in place]
    return re.sub(r"(number \d+)\.", r"\1, ", "".join(parts).lstrip("."))


def _cure_for_unknown(key: str, known: list[str]) -> str:
    if near := suggestion(key, known):
        return near
    if key in Project.model_fields:
        return " It belongs above the first table."
    sections = [section for section in Project.model_fields if key in _keys_at((section, 0))]
    if len(sections) == 1:
        return f" It belongs under [{sections[0]}]."
    return f" The settings here are {listing(known, 30)}."


def _demand(message: str) -> str:
    """Pydantic's "Input should be a valid string" as words to follow "it must"."""
    demand = re.sub(r"^\w+ should ", "", message).replace("a valid ", "a ")
    demand = re.sub(r"a dictionary.*", "a table", demand)
    return demand.replace("a integer", "a whole number").replace("a string", "text in quotes")


def _keys_at(place: Location) -> list[str]:
    model: type[BaseModel] | None = Project
    for part in place:
        if model and part in model.model_fields:
            model = _section_in(model.model_fields[str(part)].annotation)
    return list(model.model_fields) if model else []


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if inner := get_args(annotation):
        return next(filter(None, map(_section_in, inner)), None)
    return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None


def _line(place: Location, text: str) -> str:
    """', line N' for the last part of `place` that can be found in the file, in order."""
    found = None  # a position in the text
    pattern = None
    for part in place:
        if isinstance(part, str):
            pattern = re.compile(rf"""^[^#\n]*?(?<![\w-]){re.escape(part)}["']?\s*[=.\]]""", re.MULTILINE)
            if match := pattern.search(text, found or 0):
                found = match.start()
        elif pattern:
            for _ in range(part):  # a list's later items repeat its name, as [[activity]] does
                next_line = text.find("\n", found or 0) + 1
                if match := pattern.search(text, next_line):
                    found = match.start()
    if found is None:
        return ""
    line = text.count("\n", 0, found) + 1
    return f", line {line}"
