"""What every source of weather returns, and the simplest source: one number, or twelve, in the project file."""

from dataclasses import dataclass

import numpy as np

from inventory.inputs.weather.kinds import KINDS, check_plausible
from inventory.inputs.weather.periods import Reading
from inventory.spatial.field import Field


@dataclass(frozen=True)
class WeatherInput:
    name: str  # a key of KINDS
    source: str  # the file or the setting, for messages
    field: Field
    reading: Reading
    is_file: bool = True
    holes: np.ndarray | None = None  # by place, whether it was filled from its neighbours


def read_typed_field(name: str, numbers: float | list[float]) -> WeatherInput:
    source = f"air.{name}"
    check_plausible(name, np.array(numbers), source, is_file=False)
    may_be_a_years = name == "precipitation" and not isinstance(numbers, list)
    reading = Reading(KINDS[name].unit, rival="mm/year" if may_be_a_years else "")
    return WeatherInput(name, source, Field.uniform(numbers), reading, is_file=False)
