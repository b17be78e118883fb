"""The export formats. Each is one module, whose `prepare` checks the options and returns the function that writes."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any

from inventory.core.errors import InputError
from inventory.core.wording import listing
from inventory.model.execution import Runner
from inventory.results.stage import Stage

Writer = Callable[[Stage, Runner], dict[str, Any]]  # returns what the manifest should hold, with `control_lines`
DEFAULT_SPECIES = "PCDDF"


@dataclass(frozen=True)
class Options:
    """What was asked for. None, or nothing, leaves it to the format."""

    step: float | None = None
    lon_step: float | None = None
    domain: str | None = None
    start: date | None = None
    end: date | None = None
    year: int | None = None
    species: list[str] = field(default_factory=list)
    congeners: bool = False
    timezone: str | None = None
    profiles: list[str] = field(default_factory=list)
    layer_tops: list[float] = field(default_factory=list)
    layers: int | None = None
    land_use: str | None = None

    def refuse(self, names: tuple[str, ...], reason: str) -> None:
        defaults = Options()
        given = [each.name for each in fields(self) if getattr(self, each.name) != getattr(defaults, each.name)]
        if unwanted := [f"--{name.replace('_', '-')}" for name in given if name in names]:
            raise InputError(f"{listing(unwanted)} cannot be used {reason}.")
