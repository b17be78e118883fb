"""Which emission factor holds for a fuel in a region and year.

The most specific wins: a table's row for the region and the year, then for the region, then for the year, then for
neither. Last come the fuel's own settings and the default. A fuel that is divided among appliances has only theirs.
"""

from dataclasses import dataclass, replace

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.emissions.appliances import UNDIVIDED
from inventory.emissions.published_factors import FACTORS
from inventory.inputs.fuel.emission_factors import Factor, appliance_factors, fuel_factor
from inventory.inputs.fuel.factor_table import FactorRow
from inventory.inputs.fuel.fuel_names import fuel_names, require_fuel
from inventory.inputs.fuel.scoped_rows import Scope
from inventory.project.schema import Project

_GENERAL: Scope = (None, None)


@dataclass(frozen=True)
class FuelFactors:
    by_scope: dict[Scope, Factor]

    def find(self, region: str, year: int) -> Factor | None:
        for scope in (region, year), (region, None), (None, year), _GENERAL:
            if scope in self.by_scope:
                return self.by_scope[scope]
        return None


class ProjectFactors:
    """`fuels` are all that the project knows, whether the run burns them or not."""

    def __init__(self, project: Project, rows: list[FactorRow]) -> None:
        self._project = project
        self._rows = rows
        self.fuels = list(project.fuels)
        for name in (*FACTORS, *sorted({row.fuel for row in rows})):
            if not fuel_names(self.fuels).codes(name):
                self.fuels.append(name)

    def choose(self, fuel: str, notes: Notes) -> dict[str, FuelFactors]:
        """By appliance."""
        tabled = self._tabled(fuel)
        settings = self._project.fuel(fuel)
        if not settings.appliances:
            return {UNDIVIDED: self._undivided(fuel, tabled, notes)}
        if tabled:
            raise InputError(f"{fuel} has factors both for its appliances and in a [[factors]] table. Keep one kind.")
        if self._project.uncertainty.draws:
            notes.assume(f"The factors of {fuel}'s appliances err together: one draw is high or low for them all.")
        by_appliance = appliance_factors(fuel, settings, notes)
        return {name: FuelFactors({_GENERAL: factor}) for name, factor in by_appliance.items()}

    def _undivided(self, fuel: str, factors: dict[Scope, Factor], notes: Notes) -> FuelFactors:
        general = factors.get(_GENERAL)
        if general is None:
            general = fuel_factor(fuel, self._project.fuel(fuel), self._project.chemistry.tef, notes)
        if general is None:
            return FuelFactors(factors)
        without_spread = [scope for scope, factor in factors.items() if not factor.has_spread]
        if without_spread and general.has_spread:
            notes.assume(
                f"Tabled factors of {fuel} with no spread of their own have the relative spread of its general factor."
            )
        for scope in without_spread:
            factors[scope] = replace(factors[scope], cv=general.cv, low=general.low, high=general.high)
        factors[_GENERAL] = general
        return FuelFactors(factors)

    def _tabled(self, fuel: str) -> dict[Scope, Factor]:
        names = fuel_names(self.fuels)
        rows: dict[Scope, FactorRow] = {}
        for row in self._rows:
            if require_fuel(row.fuel, self.fuels, names, row.place) != fuel:
                continue
            scope = (row.region, row.year)
            if scope in rows:
                raise InputError(f"{row.place} is a duplicate of {rows[scope].place}. Remove one.")
            rows[scope] = row
        return {scope: row.factor for scope, row in rows.items()}
