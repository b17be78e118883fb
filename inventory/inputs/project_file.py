"""Reading a project file."""

import re
import tomllib
from pathlib import Path
from typing import Any

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.formats.decoding import decode
from inventory.formats.files import apparent_kind, check_size, existing
from inventory.project.schema import Project
from inventory.project.validation import validate

PROJECT_FILE = "project.toml"
_MOST_LEVELS = 20  # of lists and tables within one another, far more than any setting has
_BEFORE_VALUE = re.compile(r"^[\w\t \u00a0\u3000]*(=[ \u00a0\u3000]*)?", re.MULTILINE)


def find_project(path: Path) -> Path:
    return existing(path / PROJECT_FILE if path.is_dir() else path)


def read_project(path: Path, notes: Notes) -> Project:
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
    return validate(settings, path.name, text, notes)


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
