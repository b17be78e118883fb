"""Reading a project, from its file or from a dict."""

import json
import re
import tomllib
from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.formats.decoding import decode
from inventory.formats.files import Folder, apparent_kind, check_size, existing
from inventory.formats.in_memory import InMemory, Source, is_array, is_data
from inventory.formats.numbers import named_months
from inventory.project.overrides import Location, is_set, location, overridden
from inventory.project.schema import Project
from inventory.project.validation import Written, setting_name, validate

Settings = Mapping[str, Any]
ProjectSource = str | PathLike[str] | Settings
PROJECT_FILE = "project.toml"
_NAMING_A_SOURCE = ("source", "boundaries", "database", "profile")
_MOST_LEVELS = 20  # of lists and tables within one another, far more than any setting has
_BEFORE_VALUE = re.compile(r"^[\w\t \u00a0\u3000]*(=[ \u00a0\u3000]*)?", re.MULTILINE)


def find_project(path: Path) -> Path:
    return existing(path / PROJECT_FILE if path.is_dir() else path)


def read_project(
    given: ProjectSource, overrides: Settings | None, notes: Notes, name: str = "project"
) -> tuple[Project, Folder]:
    """The project, and the folder in which its sources are found. That of a dict is the working one.

    `name` is what messages call a dict.
    """
    if isinstance(given, Mapping):
        folder = Folder(Path.cwd())
        settings = overridden({}, (), as_toml(given, (), folder), name="")
        source: Source = InMemory.called(name, settings)
        text = ""
    elif isinstance(given, str | PathLike):
        source = find_project(Path(given).absolute())
        folder = Folder(source.parent)
        settings, text = _read_toml(source)
    else:
        raise InMemory.called("project", given).wrong_kind("a project file's path, or its settings as a dict")
    folder.used[source.name] = source
    if not isinstance(overrides, Mapping | None):
        raise InMemory.called("settings", overrides).wrong_kind('a dict, such as {"uncertainty.seed": 2}')

    places = []
    for setting, value in (overrides or {}).items():
        places.append(location(setting))
        plain = as_toml(value, places[-1], folder)
        if plain is None and not is_set(settings, places[-1]):
            notes.warn("{} is not set in the project, so None removes nothing.", setting)
        settings = overridden(settings, places[-1], plain, setting)
        notes.tell("Set for this run: {} = {}.", setting, json.dumps(plain, ensure_ascii=False, default=str))
    project = validate(settings, Written(source.name, text, tuple(places)), notes)
    for setting in project.empty_choices:
        notes.warn("{} is an empty list, which stands for all regions and not for none.", setting)
    return project, folder


def as_toml(value: Any, place: Location, folder: Folder) -> Any:
    """Python's values as those that a project file holds. A frame or an array goes to `folder`, and leaves a name."""
    if is_array(value) and getattr(value, "ndim", None) == 1:
        value = value.to_series()
    if isinstance(value, pd.Series) and not is_data(value):
        value = _series_as_toml(value, place)
    if is_data(value):
        names_a_source = any(part in _NAMING_A_SOURCE for part in place[-2:])
        name = folder.name_for(value, setting_name(tuple(part for part in place if part != "source")))
        return name if names_a_source else {"source": name}
    if isinstance(value, Mapping):
        return {str(key): as_toml(each, (*place, str(key)), folder) for key, each in value.items()}
    if isinstance(value, np.generic | np.ndarray | pd.Index):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [as_toml(each, (*place, number), folder) for number, each in enumerate(value)]
    if isinstance(value, PathLike):
        return fspath(value)
    return value.to_wkt() if hasattr(value, "to_wkt") else value  # a CRS of pyproj or rasterio


def _series_as_toml(series: pd.Series, place: Location) -> Any:
    """Twelve months' values, a table of one column, or values by name."""
    if len(series) == 12 and place[:1] in (("air",), ("sectors",)):
        months = named_months(series.index)
        return list(series.set_axis(months).sort_index() if len(set(months)) == 12 else series)
    return series.to_frame() if place[:1] in (("activity",), ("emissions",)) else series.to_dict()


def _read_toml(path: Path) -> tuple[dict[str, Any], str]:
    """The settings, and the text."""
    if kind := apparent_kind(path):
        raise InputError(f"{path.name} is {kind}, not a project file. `pcddf init DIR` writes one to start from.")
    check_size(path, path.stat().st_size, limits.PROJECT_BYTES)
    text = _plain_spacing(decode(path.read_bytes(), path.name))
    try:
        settings = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name} is not valid TOML: {error}. {_cure(text, str(error))}") from None
    except ValueError:
        raise InputError(f"{path.name} has a number with thousands of digits. Correct it.") from None
    except RecursionError:
        raise _too_deep(path) from None
    if _is_deeper(settings, _MOST_LEVELS):
        raise _too_deep(path)
    return settings, text


def _is_deeper(value: Any, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_is_deeper(item, levels - 1) for item in items)


def _too_deep(path: Path) -> InputError:
    return InputError(
        f"{path.name} has lists or tables nested more than {_MOST_LEVELS} deep. Remove the surplus brackets or dots."
    )


def _plain_spacing(text: str) -> str:
    """Text pasted from a web page has no-break spaces in its indents and around its equals signs."""
    text = re.sub(r"\r\n?", "\n", text)
    return _BEFORE_VALUE.sub(lambda start: re.sub("[\u00a0\u3000]", " ", start[0]), text)


def _cure(text: str, error: str) -> str:
    number = re.search(r"line (\d+)", error)
    lines = text.split("\n")
    line = lines[int(number[1]) - 1] if number else lines[-1]
    if "\\" in line:
        return "Write paths with / instead of \\, or put them in single quotes."
    if re.search("[“”‘’，＝［］【】\u00a0\u3000]", line):
        return 'Retype that line with plain spaces, commas, brackets and straight quotes (").'
    return "Put text in straight quotes, write numbers without commas, and give each setting once."
