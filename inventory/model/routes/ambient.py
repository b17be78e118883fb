"""The routes whose concentration is known from a field, whatever the run emits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from inventory.atmosphere.particulates import Line, chen_concentration
from inventory.atmosphere.quantities import in_chunks
from inventory.core.units import FG_PER_PG
from inventory.model.allocation import Allocation
from inventory.model.execution import Runner
from inventory.model.routes.source import AirQuestion, Quantities, YearAir
from inventory.spatial.field import sample
from inventory.spatial.grid import Grid, Window

# From the fields' values, 12 months by places, to the mass of all congeners in pg/m3.
MassOf = Callable[[dict[str, np.ndarray]], np.ndarray]


@dataclass(frozen=True)
class AmbientSource:
    year: int
    mass_of: MassOf
    question: AirQuestion
    grid: Grid
    budget: None = None

    def values(self, block: Window) -> list[Quantities]:
        question, fields = self.question, self.question.weather
        profile = question.pollutant.profile(None).to_numpy()
        tefs = question.pollutant.weights.to_numpy()
        air, place_of_cell = sample(fields, self.year, self.grid, block)
        chunks = [
            question.method.model.from_concentration(chunk, self.mass_of(chunk), profile, tefs, question.quantities)
            for chunk in in_chunks(air)
        ]
        _, unknown = fields[str(question.method.driving_field)].locate(self.grid, block)
        found = {}
        for quantity in question.quantities:
            by_place = np.concatenate([chunk[quantity] for chunk in chunks])
            found[quantity] = np.where(unknown, np.nan, by_place[place_of_cell])
        return [found]


def by_particulates(question: AirQuestion, allocation: Allocation, runner: Runner) -> Iterator[YearAir]:
    """The air of all sources, estimated from PM10."""
    mass_of = partial(_mass_from_pm10, question.method.pm10_line)
    return (AmbientSource(burning.year, mass_of, question, allocation.grid) for burning in question.years)


def _mass_from_pm10(line: Line, air: dict[str, np.ndarray]) -> np.ndarray:
    return chen_concentration(air["pm10"], line)


def by_raster(question: AirQuestion, allocation: Allocation, runner: Runner) -> Iterator[YearAir]:
    """The air from the user's own concentrations, in fg TEQ/m3."""
    mass_of = partial(_mass_from_teq, question.pollutant.counted_per_mass(None))
    return (AmbientSource(burning.year, mass_of, question, allocation.grid) for burning in question.years)


def _mass_from_teq(teq_per_mass: float, air: dict[str, np.ndarray]) -> np.ndarray:
    return air["concentration"] / FG_PER_PG / teq_per_mass
