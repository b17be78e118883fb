"""What a route to concentration is asked, and what it answers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from inventory.atmosphere.quantities import Quantity
from inventory.core.pollutant import Pollutant
from inventory.model.allocation import Allocation
from inventory.model.emission_parts import Part
from inventory.model.execution import Runner
from inventory.model.setup import AirMethod
from inventory.spatial.field import Field
from inventory.spatial.grid import Window

Quantities = dict[Quantity, np.ndarray]


class Burning(NamedTuple):
    """One year's emission, and each month's share of it."""

    year: int
    parts: list[Part]
    month_shares: np.ndarray  # of households
    sector_months: dict[str, np.ndarray]

    def months_of(self, part: Part) -> np.ndarray:
        return self.sector_months.get(part.source, self.month_shares)


@dataclass(frozen=True)
class AirQuestion:
    method: AirMethod
    pollutant: Pollutant
    weather: dict[str, Field]
    quantities: list[Quantity]
    years: list[Burning]


class Budget(NamedTuple):
    """Where a year's emission ends, on the map or off it."""

    deposited_g: float
    beyond_reach_g: float
    scale: float  # below 1 if the air was scaled down to keep deposition below emission


class YearAir(Protocol):
    """One year's air. It is sent to the workers."""

    @property
    def budget(self) -> Budget | None:
        """None unless the air comes from the run's own emission."""

    def values(self, block: Window) -> list[Quantities]:
        """Rows by columns: for each part of the emission, or once if the air does not come from it."""


Route = Callable[[AirQuestion, Allocation, Runner], Iterator[YearAir]]
