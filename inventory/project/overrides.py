"""Settings that are given beside a project, by `settings=` or --set, in place of its own."""

import re
from collections.abc import Mapping
from typing import Any

from inventory.core.errors import InputError

Location = tuple[str | int, ...]
_PART = re.compile(r"""\s*(?:"([^"]+)"|'([^']+)'|([^.\[\]"']+?))\s*(?:\[(\d+)\])?(?:\.(?!$)|$)""")
_WHOLES = ("source", "profile", "where")  # tables that are one value, and so are never merged


def location(name: str) -> Location:
    """Of a name such as uncertainty.seed, activity[1].unit or fuels."pm2.5".factor."""
    parts: list[str | int] = []
    rest = str(name)
    while found := _PART.match(rest):
        parts.append(found[1] or found[2] or found[3])
        if found[4]:
            parts.append(int(found[4]))
        rest = rest[found.end() :]
    if rest or not parts:
        raise InputError(f'"{name}" is not the name of a setting. Write one such as uncertainty.seed.')
    return tuple(parts)


def overridden(settings: Any, place: Location, value: Any, name: str) -> Any:
    """A copy of `settings` with the value at that place. None removes a setting."""
    if not place:
        return _merged(settings, value)
    part, *deeper = place
    if isinstance(settings, list):
        return _in_list(settings, place, value, name)
    if isinstance(settings, str):  # short for a table with only a source
        settings = {"source": settings}
    if not isinstance(settings, Mapping | None):
        raise InputError(
            f"{name} cannot be set, since what holds it is {settings!r} and no table. Set the whole of it."
        )
    table = dict(settings or {})
    if isinstance(part, int):
        return _in_list([table] if table else [], place, value, name)
    old = None if part in _WHOLES and not deeper else table.get(part)
    table[part] = overridden(old, tuple(deeper), value, name)
    return {key: each for key, each in table.items() if each is not None}


def is_set(settings: Any, place: Location) -> bool:
    if not place:
        return True
    if isinstance(settings, list):
        return any(is_set(item, place[1:] if str(place[0]).isdigit() else place) for item in settings)
    return isinstance(settings, Mapping) and place[0] in settings and is_set(settings[place[0]], place[1:])


def _in_list(items: list[Any], place: Location, value: Any, name: str) -> list[Any]:
    """A list of one table needs no number."""
    part, *deeper = place
    if not str(part).isdigit():
        if len(items) != 1:
            first = name.replace(f".{part}", f"[0].{part}", 1)
            raise InputError(f"{name} could mean any of {len(items)} tables. Number it from 0, as in {first}.")
        return _in_list(items, (0, *place), value, name)
    number = int(part)
    if number >= len(items):
        raise InputError(f"{name} cannot be set: there are only {len(items)}, and they are counted from 0.")
    changed = list(items)
    changed[number] = overridden(items[number], tuple(deeper), value, name)
    return [item for item in changed if item is not None]


def _merged(old: Any, new: Any) -> Any:
    """A table keeps the settings that the new one does not name, unless it is of another source."""
    if not isinstance(new, Mapping):
        return new
    if isinstance(old, list) and len(old) == 1:
        return [_merged(old[0], new)]
    kept = dict(old) if isinstance(old, Mapping) and "source" not in new else {}
    merged = kept | {key: _merged(None if key in _WHOLES else kept.get(key), value) for key, value in new.items()}
    return {key: value for key, value in merged.items() if value is not None}
