"""The air of all sources, estimated from PM10."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from inventory.atmosphere.particulates import Line, chen_concentration
from inventory.jobs.preparation import Atmosphere
from inventory.model.allocation import Allocation
from inventory.model.execution import Runner
from inventory.model.routes.ambient import ambient_sources
from inventory.model.routes.source import AirQuestion, YearAir


def sources(question: AirQuestion, atmosphere: Atmosphere, allocation: Allocation, runner: Runner) -> Iterator[YearAir]:
    setting = question.settings.pm10_line
    line = setting if isinstance(setting, str) else (setting[0], setting[1])
    return ambient_sources(partial(_mass, line), question, atmosphere, allocation.grid)


def _mass(line: Line, air: dict[str, np.ndarray]) -> np.ndarray:
    return chen_concentration(air["pm10"], line)
