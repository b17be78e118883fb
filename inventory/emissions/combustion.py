"""One fuel's amounts times its factors, in the project's TEF scheme."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.chemistry.congeners import MASS
from inventory.chemistry.toxicity import convert_teq
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.emissions.phases import likely_phases
from inventory.emissions.plausibility import Burnt, warn_of_wide_spread
from inventory.formats.files import Folder
from inventory.inputs.fuel.emission_factors import Factor
from inventory.inputs.fuel.factor_choice import FuelFactors
from inventory.inputs.fuel.heating_values import FuelBasis
from inventory.inputs.samples.profiles import project_profile
from inventory.project.schema import Project


class _Emission(NamedTuple):
    """Columns of the inventory."""

    emission_g: float
    factor_cv: float
    factor_low: float
    factor_high: float


class FuelEmissions:
    """`factors` are by appliance. `folder` has the congener profile, which is read only to convert a scheme."""

    def __init__(self, basis: FuelBasis, factors: dict[str, FuelFactors], project: Project, folder: Folder) -> None:
        self._fuel = basis.fuel
        self._basis = basis
        self._factors = factors
        self._project = project
        self._folder = folder
        self._settings = project.fuel(basis.fuel)
        self._tef = project.chemistry.tef
        self._conversions = {self._tef: 1.0}  # from each scheme that has been met

    def table(self, rows: pd.DataFrame, region_names: dict[str, str], notes: Notes) -> pd.DataFrame:
        """The fuel's part of the inventory, from its rows of region, year, appliance and amount."""
        emissions = []
        phases = []
        in_use: dict[Factor, str] = {}  # each with its appliance
        for row in rows.itertuples():
            factor = self._factors[row.appliance].find(row.region, row.year)
            if factor is None and not np.isnan(row.amount):
                raise InputError(
                    f"{self._fuel} has no emission factor for {region_names[row.region]} in {row.year}. "
                    f"Give factor and unit under [fuels.{self._fuel}], or a row in a [[factors]] table."
                )
            if factor is None:  # an unknown amount needs none
                factor = Factor(grams=np.nan, base=self._basis.base, tef=self._tef, cv=0)
            emissions.append(self._emission(row.amount, factor, notes))
            phases.append(self._phases(factor, notes))
            if row.amount > 0 and not factor.is_named:
                in_use[factor] = row.appliance
        self._warn_of_sizes(in_use, notes)
        table = rows.drop(columns=["amount", "appliance"])
        table["activity_kg"] = self._basis.kg(rows["amount"])
        table["activity_gj"] = self._basis.gj(rows["amount"])
        table[list(_Emission._fields)] = emissions
        distribution = self._project.uncertainty.distribution
        return table.assign(
            factor_distribution=self._settings.distribution or distribution,
            activity_cv=self._settings.activity_cv,
            activity_distribution=distribution,
            given_as="mass" if self._basis.base == "kg" else "energy",
            appliance=rows["appliance"],
            moved_from="",
            phases=phases,
        )

    def _phases(self, factor: Factor, notes: Notes) -> str:
        return factor.phases or likely_phases(self._fuel, factor.grams, factor.base, self._scheme(factor, notes))

    def _warn_of_sizes(self, in_use: dict[Factor, str], notes: Notes) -> None:
        sizes: dict[Burnt, dict[str, float]] = {}
        for factor, appliance in in_use.items():
            burnt = Burnt(self._fuel, appliance, self._basis.gj_per_kg)
            ng_per_gj = burnt.ng_per_gj(factor.grams, factor.base, self._scheme(factor, notes))
            sizes.setdefault(burnt, {})[factor.place] = ng_per_gj
            warn_of_wide_spread(factor, notes)
        for burnt, by_place in sizes.items():
            burnt.warn_if_far_outside(by_place, notes)

    def _emission(self, amount: float, factor: Factor, notes: Notes) -> _Emission:
        conversion = self._conversion(self._scheme(factor, notes), notes)
        if not factor.has_spread and self._project.uncertainty.draws:
            notes.warn(f"A factor of {self._fuel} has no factor_sd or factor_range, so the bounds leave out its error.")
        burnt = self._basis.from_base(amount, factor.base, f"The factor of {self._fuel}", notes)
        return _Emission(burnt * factor.grams * conversion, factor.cv, factor.low, factor.high)

    def _scheme(self, factor: Factor, notes: Notes) -> str:
        named = factor.tef or self._settings.tef
        scheme = named or self._tef
        if scheme == MASS and factor.is_teq:
            raise InputError(
                f"The factor of {self._fuel} is a TEQ, but nothing names its scheme. "
                f"Set tef under [fuels.{self._fuel}]."
            )
        if not named:
            notes.assume(f"The factor of {self._fuel} names no TEF scheme, so it is taken as {scheme}.")
        return scheme

    def _conversion(self, scheme: str, notes: Notes) -> float:
        if scheme not in self._conversions:
            profile = project_profile(self._project, self._fuel, self._folder, notes)
            ratio = convert_teq(1.0, scheme, self._tef, profile)
            notes.warn(
                f"The factor of {self._fuel} is converted from {scheme} to {self._tef} (x {ratio:.3g}) "
                "through its congener profile."
            )
            self._conversions[scheme] = ratio
        return self._conversions[scheme]
