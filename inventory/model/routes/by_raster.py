"""The air from the user's own concentrations, in fg TEQ/m3."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from inventory.chemistry.toxicity import teq
from inventory.core.units import FG_PER_PG
from inventory.jobs.preparation import Atmosphere
from inventory.model.allocation import Allocation
from inventory.model.execution import Runner
from inventory.model.routes.ambient import ambient_sources
from inventory.model.routes.source import AirQuestion, YearAir


def sources(question: AirQuestion, atmosphere: Atmosphere, allocation: Allocation, runner: Runner) -> Iterator[YearAir]:
    teq_per_mass = teq(atmosphere.profiles[None].to_numpy(), question.tef)
    return ambient_sources(partial(_mass, teq_per_mass), question, atmosphere, allocation.grid)


def _mass(teq_per_mass: float, air: dict[str, np.ndarray]) -> np.ndarray:
    return air["concentration"] / FG_PER_PG / teq_per_mass
