"""A fuel's use times its factors, as rows of the inventory."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from inventory.chemistry.toxicity import convert_teq
from inventory.core.errors import InputError
from inventory.core.inventory import with_all_columns
from inventory.core.notes import Notes
from inventory.core.pollutant import MASS, Pollutant
from inventory.emissions.appliances import ApplianceShares
from inventory.emissions.factors import Factor, FuelFactors
from inventory.emissions.phases import likely_phases
from inventory.emissions.plausibility import Burnt, warn_of_wide_spread
from inventory.emissions.published_factors import HEATING_VALUE_HINT, HEATING_VALUES

_MJ_PER_GJ = 1000


@dataclass(frozen=True)
class FuelBasis:
    """The base that a fuel's amounts are kept in ("kg" of mass or "gj" of energy), and its heating value or NaN."""

    fuel: str
    base: str
    gj_per_kg: float

    @classmethod
    def of(cls, fuel: str, mj_per_kg: float | None, given_in: set[str]) -> "FuelBasis":
        """Mass only if all the fuel's figures are. One that has none, and that a scenario brings in, is energy."""
        base = "gj" if "gj" in given_in or not given_in else "kg"
        return cls(fuel, base, gj_per_kg=(mj_per_kg or HEATING_VALUES.get(fuel, np.nan)) / _MJ_PER_GJ)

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
        notes.assume("The heating value of {} is {:g} MJ/kg.", self.fuel, self.gj_per_kg * _MJ_PER_GJ)
        return amount * self.gj_per_kg if wanted == "gj" else amount / self.gj_per_kg


@dataclass(frozen=True)
class Fuel:
    """All that turns amounts of a fuel into emissions. `factors` are by appliance."""

    name: str
    basis: FuelBasis
    factors: dict[str, FuelFactors]
    shares: ApplianceShares
    factor_distribution: str
    activity_cv: float

    @property
    def schemes(self) -> set[str]:
        """Those that its factors name."""
        return {factor.tef for each in self.factors.values() for factor in each.by_scope.values() if factor.tef}


class _Emission(NamedTuple):
    """Columns of the inventory."""

    emission_g: float
    factor_cv: float
    factor_low: float
    factor_high: float
    phases: str


@dataclass(frozen=True)
class Combustion:
    fuels: dict[str, Fuel]
    pollutant: Pollutant
    region_names: dict[str, str]
    is_uncertain: bool  # whether the run has bounds

    def burn(self, name: str, rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        """From rows of region, year, appliance, amount and filled."""
        fuel = self.fuels[name]
        by_factor: dict[Factor, float] = {}  # the grams that one of its own are counted as
        in_use: dict[Factor, str] = {}  # each with its appliance
        emissions = []
        for row in rows.itertuples():
            factor = self._factor(fuel, row)
            if factor not in by_factor:
                by_factor[factor] = self._conversion(name, factor, notes)
            burnt = fuel.basis.from_base(row.amount, factor.base, f"The factor of {name}", notes)
            phases = factor.phases or likely_phases(name, self._teq_grams(factor), factor.base)
            grams = burnt * factor.grams * by_factor[factor]
            emissions.append(_Emission(grams, factor.cv, factor.low, factor.high, phases))
            if row.amount > 0 and not factor.is_named:
                in_use[factor] = row.appliance
        self._warn_of_sizes(fuel, in_use, notes)
        table = rows.join(pd.DataFrame(emissions, rows.index)).assign(
            source=name,
            fuel=name,
            activity_kg=fuel.basis.kg(rows["amount"]),
            activity_gj=fuel.basis.gj(rows["amount"]),
            factor_distribution=fuel.factor_distribution,
            activity_cv=fuel.activity_cv,
            given_as="mass" if fuel.basis.base == "kg" else "energy",
        )
        return with_all_columns(table)

    def _factor(self, fuel: Fuel, row: Any) -> Factor:
        if factor := fuel.factors[row.appliance].find(row.region, row.year):
            return factor
        if np.isnan(row.amount):  # an unknown amount needs none
            return Factor(grams=np.nan, base=fuel.basis.base, tef=self.pollutant.scheme, cv=0)
        raise InputError(
            f"{fuel.name} has no emission factor for {self.region_names[row.region]} in {row.year}. "
            f"Give factor and unit under [fuels.{fuel.name}], or a row in a [[factors]] table."
        )

    def _teq_grams(self, factor: Factor) -> float:
        return self.pollutant.roughly_as_teq(factor.grams, factor.tef)

    def _conversion(self, fuel: str, factor: Factor, notes: Notes) -> float:
        """From the factor's scheme to the run's."""
        wanted = self.pollutant.scheme
        scheme = factor.tef or wanted
        if scheme == MASS and factor.is_teq:
            raise InputError(
                f"The factor of {fuel} is a TEQ, but nothing names its scheme. Set tef under [fuels.{fuel}]."
            )
        if not factor.tef:
            notes.assume("The factor of {} names no TEF scheme, so it is taken as {}.", fuel, scheme)
        if not factor.has_spread and self.is_uncertain:
            notes.warn("A factor of {} has no factor_sd or factor_range, so the bounds leave out its error.", fuel)
        if scheme == wanted:
            return 1.0
        ratio = convert_teq(1.0, scheme, wanted, self.pollutant.profile(fuel))
        notes.warn(
            "The factor of {} is converted from {} to {} (x {:.3g}) through its congener profile.",
            fuel,
            scheme,
            wanted,
            ratio,
        )
        return ratio

    def _warn_of_sizes(self, fuel: Fuel, in_use: dict[Factor, str], notes: Notes) -> None:
        sizes: dict[Burnt, dict[str, float]] = {}
        for factor, appliance in in_use.items():
            burnt = Burnt(fuel.name, appliance, fuel.basis.gj_per_kg)
            sizes.setdefault(burnt, {})[factor.place] = burnt.ng_per_gj(self._teq_grams(factor), factor.base)
            warn_of_wide_spread(factor, notes)
        for burnt, by_place in sizes.items():
            burnt.warn_if_far_outside(by_place, notes)
