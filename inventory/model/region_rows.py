"""The rows that the tables of one year's maps share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.core.units import UG_PER_G
from inventory.emissions.totals import TOTAL


@dataclass(frozen=True)
class RegionRows:
    """A row for each of `regions`, then one that sums them."""

    regions: pd.DataFrame
    year: int
    cell_km2: float

    @property
    def cell_grams(self) -> float:
        """In a cell that holds 1 µg/km2, or 1 pg/m2."""
        return self.cell_km2 / UG_PER_G

    def table(self, **columns: np.ndarray) -> pd.DataFrame:
        labels = {"region": [*self.regions["region"], TOTAL], "name": [*self.regions["name"], TOTAL], "year": self.year}
        return pd.DataFrame(labels | {name: np.append(values, values.sum()) for name, values in columns.items()})


def summed_by_region(values: np.ndarray) -> np.ndarray:
    """A column of such a table, from parts or classes by regions."""
    return np.append(values.sum(axis=0), values.sum())
