"""The errors that users meet."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_SHOWN = 12


class InputError(ValueError):
    """Bad input. Each of `problems` names the file, the place and the cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class RunError(RuntimeError):
    """A run failed though its input was sound: a full disk, a lost cluster, or a failed mass check."""


def raise_problems(problems: Iterable[str]) -> None:
    """Raise all of one file's problems together, if it has any."""
    found = list(dict.fromkeys(problems))
    if len(found) > _MOST_SHOWN:
        found = [*found[:_MOST_SHOWN], f"... and {len(found) - _MOST_SHOWN} more problems in the same input."]
    if found:
        raise InputError(*found)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """' Did you mean ...?' for the nearest of `choices`, or nothing if none is near."""
    by_case = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_case, n=1, cutoff=0.6)
    return f' Did you mean "{by_case[nearest[0]]}"?' if nearest else ""


def listing(items: Iterable[object], most: int = 8) -> str:
    """Items joined by commas, cut short after `most`."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def require_choice(value: str, choices: Iterable[str], what: str) -> None:
    options = list(choices)
    if value not in options:
        raise InputError(f'"{value}" is not a known {what}.{suggestion(value, options)} Use {listing(options, 20)}.')
