"""A field from one number, or from twelve, in the project file."""

import numpy as np

from inventory.inputs.weather.given_field import WeatherInput
from inventory.inputs.weather.kinds import KINDS, check_plausible
from inventory.inputs.weather.periods import Reading
from inventory.spatial.field import Field


def read_typed_field(name: str, numbers: float | list[float]) -> WeatherInput:
    source = f"air.{name}"
    check_plausible(name, np.array(numbers), source, is_file=False)
    may_be_a_years = name == "precipitation" and not isinstance(numbers, list)
    reading = Reading(KINDS[name].unit, rival="mm/year" if may_be_a_years else "")
    return WeatherInput(name, source, Field.uniform(numbers), reading, is_file=False)
