"""What every source of weather returns: a field, and what the checks need to know of how it was read."""

from dataclasses import dataclass

import numpy as np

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
