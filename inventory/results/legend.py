"""A layer's classes and colours. A run stores them, so that later figures match its own."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Style:
    """A class reaches up to and including its break. The last has no break, so no cell is ever hidden."""

    breaks: list[float]
    colours: list[str]
    labels: list[str]

    def classify(self, values: np.ndarray) -> np.ndarray:
        """Each value's class, or one past the last for NaN."""
        classes = np.zeros(np.shape(values), np.uint8)
        for limit in np.array(self.breaks, float):
            classes += values > limit
        classes[np.isnan(values)] = len(self.colours)
        return classes
