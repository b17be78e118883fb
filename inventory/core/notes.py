"""What was understood, assumed or found wrong, kept for the terminal, the manifest and the report.

A job makes one Notes and hands it to each step as a plain argument. No object keeps it, and a function that only
answers a question is not given it.
"""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from warnings import warn

from inventory.core.errors import InputError, handing_problems_to
from inventory.core.wording import note


@dataclass
class Notes:
    """Each list holds a sentence once, in the order of its first mention.

    A note is given as a template and its values, as to `str.format`, and never as an f-string.
    """

    facts: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # some of the warnings
    _seen: set[tuple[int, str]] = field(default_factory=set, repr=False, compare=False)

    def tell(self, template: str, *values: object) -> None:
        self._add(self.facts, _filled(template, values))

    def assume(self, template: str, *values: object) -> None:
        self._add(self.assumptions, _filled(template, values))

    def warn(self, template: str, *values: object) -> None:
        self._add(self.warnings, _filled(template, values))

    def doubt(self, template: str, *values: object) -> None:
        """A warning that the totals themselves may be wrong. Later commands on the run repeat it."""
        self.warn(template, *values)
        self._add(self.doubts, _filled(template, values))

    def refuse(self, text: str) -> None:
        """Keep a problem and go on. `raise_problems` stops the job."""
        self._add(self.problems, text)

    def collecting(self) -> AbstractContextManager[None]:
        return handing_problems_to(self.refuse)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)

    def issue_warnings(self) -> None:
        """As Python's own, for a public function whose result has no place for them. They point at its caller."""
        for text in self.warnings:
            warn(text, stacklevel=3)

    def as_attributes(self) -> dict[str, str]:
        """For an xarray result. They are text, so that it can be saved as NetCDF."""
        lists = {"facts": self.facts, "assumptions": self.assumptions, "warnings": self.warnings}
        return {name: "\n".join(texts) for name, texts in lists.items() if texts}

    def _add(self, texts: list[str], text: str) -> None:
        if (id(texts), text) not in self._seen:
            self._seen.add((id(texts), text))
            texts.append(text)


def _filled(template: str, values: tuple[object, ...]) -> str:
    return note(template, *values) if values else template
