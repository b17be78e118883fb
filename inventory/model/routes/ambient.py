"""What the routes share whose concentration is known from a field, whatever the run emits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from inventory.atmosphere.quantities import in_chunks
from inventory.chemistry.toxicity import tef_weights
from inventory.jobs.preparation import Atmosphere
from inventory.model.routes.source import AirQuestion, Quantities
from inventory.spatial.field import sample
from inventory.spatial.grid import Grid, Window

# From the fields' values, 12 months by places, to the mass of all congeners in pg/m3.
MassOf = Callable[[dict[str, np.ndarray]], np.ndarray]


@dataclass(frozen=True)
class AmbientSource:
    year: int
    mass_of: MassOf
    question: AirQuestion
    atmosphere: Atmosphere
    grid: Grid
    budget: None = None

    def values(self, block: Window) -> list[Quantities]:
        question, fields = self.question, self.atmosphere.fields
        profile = self.atmosphere.profiles[None].to_numpy()
        tefs = tef_weights(question.tef).to_numpy()
        air, place_of_cell = sample(fields, self.year, self.grid, block)
        chunks = [
            question.model.from_concentration(chunk, self.mass_of(chunk), profile, tefs, question.quantities)
            for chunk in in_chunks(air)
        ]
        _, unknown = fields[str(question.settings.driving_field)].locate(self.grid, block)
        found = {}
        for quantity in question.quantities:
            by_place = np.concatenate([chunk[quantity] for chunk in chunks])
            found[quantity] = np.where(unknown, np.nan, by_place[place_of_cell])
        return [found]


def ambient_sources(
    mass_of: MassOf, question: AirQuestion, atmosphere: Atmosphere, grid: Grid
) -> Iterator[AmbientSource]:
    for burning in question.years:
        yield AmbientSource(year=burning.year, mass_of=mass_of, question=question, atmosphere=atmosphere, grid=grid)
