"""The errors that users meet."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from difflib import get_close_matches

from inventory.core.wording import listing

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


@contextmanager
def handing_problems_to(keep: Callable[[str], None]) -> Iterator[None]:
    """Keep an InputError's problems and go on, so that one pass finds them all."""
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            keep(problem)


class Problems:
    """One input's problems. Reading stops once there are more than are shown, so a wholly wrong file fails quickly."""

    def __init__(self) -> None:
        self._found: list[str] = []

    def add(self, problem: str) -> None:
        if problem in self._found:
            return
        if len(self._found) == _MOST_SHOWN:
            raise InputError(*self._found, "... and more problems in the same input.")
        self._found.append(problem)

    def collecting(self) -> AbstractContextManager[None]:
        return handing_problems_to(self.add)

    def raise_any(self) -> None:
        if self._found:
            raise InputError(*self._found)


def raise_problems(problems: Iterable[str]) -> None:
    """Raise one file's problems together, if it has any."""
    found = Problems()
    for problem in problems:
        found.add(problem)
    found.raise_any()


def suggestion(word: str, choices: Iterable[str]) -> str:
    """' Did you mean ...?' for the nearest of `choices`, or nothing if none is near."""
    by_case = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_case, n=1, cutoff=0.6)
    return f' Did you mean "{by_case[nearest[0]]}"?' if nearest else ""


def require_choice(value: str, choices: Iterable[str], what: str) -> None:
    options = list(choices)
    if value not in options:
        raise InputError(f'"{value}" is not a known {what}.{suggestion(value, options)} Use {listing(options, 20)}.')
