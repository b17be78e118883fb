"""All that turns amounts of a project's fuels into rows of the inventory: bases, appliances and factors."""

from dataclasses import dataclass, field

import pandas as pd

from inventory.core.notes import Notes
from inventory.emissions.appliances import read_appliance_shares
from inventory.emissions.combustion import FuelEmissions
from inventory.formats.files import Folder
from inventory.inputs.fuel.factor_choice import ProjectFactors
from inventory.inputs.fuel.heating_values import FuelBasis, choose_basis
from inventory.inputs.regions import Regions
from inventory.project.schema import Project


@dataclass
class Burners:
    """`given_in` has the bases of each fuel's figures. A fuel that only a scenario brings in is kept as energy."""

    project: Project
    factors: ProjectFactors
    regions: Regions
    folder: Folder
    given_in: dict[str, set[str]]
    _emissions: dict[str, FuelEmissions] = field(default_factory=dict)

    def basis(self, fuel: str) -> FuelBasis:
        return choose_basis(fuel, self.project.fuel(fuel), given_in=self.given_in.get(fuel, {"gj"}))

    def burn(self, fuel: str, rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        """From rows of region, year, fuel, amount and filled. They are divided unless they name their appliance."""
        names = self.regions.name_of
        if fuel not in self._emissions:
            factors = self.factors.choose(fuel, notes)
            self._emissions[fuel] = FuelEmissions(self.basis(fuel), factors, self.project, self.folder)
        if "appliance" not in rows:
            settings = self.project.fuel(fuel)
            shares = read_appliance_shares(fuel, settings, self.factors.fuels, self.regions.names, self.folder)
            rows = shares.divide(rows, names, notes)
        return self._emissions[fuel].table(rows, names, notes)
