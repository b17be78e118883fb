"""Amounts of fuel between their two bases: "kg" of mass and "gj" of energy."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.emissions.published_factors import HEATING_VALUE_HINT, HEATING_VALUES
from inventory.project.schema.fuel import FuelSettings

_MJ_PER_GJ = 1000


@dataclass(frozen=True)
class FuelBasis:
    """The base that a fuel's amounts are kept in, and its heating value, which is NaN if it is unknown."""

    fuel: str
    base: str
    gj_per_kg: float

    def to_base(self, amount: float, given_in: str, place: str, notes: Notes) -> float:
        if given_in == self.base or np.isnan(amount):
            return amount
        return self._converted(amount, self.base, place, notes)

    def from_base(self, amount: float, wanted: str, place: str, notes: Notes) -> float:
        if wanted == self.base or np.isnan(amount):
            return amount
        return self._converted(amount, wanted, place, notes)

    def kg(self, amounts: pd.Series) -> pd.Series:
        return amounts if self.base == "kg" else amounts / self.gj_per_kg

    def gj(self, amounts: pd.Series) -> pd.Series:
        return amounts if self.base == "gj" else amounts * self.gj_per_kg

    def _converted(self, amount: float, wanted: str, place: str, notes: Notes) -> float:
        if np.isnan(self.gj_per_kg):
            other_cure = ' Or give it a factor per GJ, such as factor = "emep-biomass".' if wanted == "kg" else ""
            raise InputError(
                f"{place}: {self.fuel} must be converted between mass and energy, which needs a heating value. "
                f"Set heating_value under [fuels.{self.fuel}]: {HEATING_VALUE_HINT}.{other_cure}"
            )
        notes.assume(f"The heating value of {self.fuel} is {self.gj_per_kg * _MJ_PER_GJ:g} MJ/kg.")
        return amount * self.gj_per_kg if wanted == "gj" else amount / self.gj_per_kg


def choose_basis(fuel: str, settings: FuelSettings, given_in: set[str]) -> FuelBasis:
    """Energy if any of the fuel's figures is given as energy, and otherwise mass."""
    mj_per_kg = settings.heating_value or HEATING_VALUES.get(fuel, np.nan)
    return FuelBasis(fuel, base="gj" if "gj" in given_in else "kg", gj_per_kg=mj_per_kg / _MJ_PER_GJ)
