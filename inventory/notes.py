"""What was understood, assumed or found wrong while reading, kept for the terminal, the manifest and the report."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from inventory.errors import InputError


@dataclass
class Notes:
    facts: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def tell(self, text: str) -> None:
        _add(self.facts, text)

    def assume(self, text: str) -> None:
        _add(self.assumptions, text)

    def warn(self, text: str) -> None:
        _add(self.warnings, text)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an InputError's problems and go on, so that one pass finds them all."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                _add(self.problems, problem)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)


def _add(texts: list[str], text: str) -> None:
    if text not in texts:
        texts.append(text)
