"""From fuel use, factors, the other sectors and a scenario to the inventory."""

from dataclasses import dataclass, field, replace

import pandas as pd

from inventory.core.errors import InputError, listing, raise_problems
from inventory.core.notes import Notes
from inventory.core.totals import ALL
from inventory.emissions.phases import warn_of_mixed_phases
from inventory.emissions.plausibility import warn_of_masses
from inventory.emissions.point_sources import sector_rows
from inventory.emissions.scenarios import Scenarios
from inventory.emissions.sectors import HOUSEHOLDS
from inventory.emissions.series import complete_series
from inventory.emissions.splitting import Split
from inventory.formats.files import Folder
from inventory.inputs.activity_data import ActivityData, check_years, read_activity_data
from inventory.inputs.fuel.burners import Burners
from inventory.inputs.fuel.factor_choice import ProjectFactors
from inventory.inputs.fuel.factor_table import read_factor_tables
from inventory.inputs.regions import Regions
from inventory.inputs.sectors.statements import warn_of_households_twice
from inventory.model.layers import LOWER, TOTAL, UPPER
from inventory.project.schema import Project

_POSSIBLE_G = (1e-24, 1e15)


@dataclass(frozen=True)
class FuelUse:
    """`inventory` has a row for each region, year, fuel and appliance, and one for each use that was moved.

    Another sector than households stands in it as one more fuel. Such a run's rows also have their `sector`, their
    `height_m` and, if they are a region's plants of one height, the key of their proxy as `points`.

    The lists are sorted. The regions of `splits` have equal shares, until the model weighs them.
    """

    inventory: pd.DataFrame
    regions: list[str]  # the codes of those with a figure
    fuels: list[str]  # and sectors
    years: list[int]
    splits: list[Split] = field(default_factory=list)
    sectors: list[str] = field(default_factory=list)
    plants: pd.DataFrame = field(default_factory=pd.DataFrame)  # their x and y are in the regions' CRS, then the grid's

    @property
    def spread_fuels(self) -> list[str]:
        """Without the sectors that have only plants, and so need no proxy."""
        if "points" not in self.inventory:
            return [fuel for fuel in self.fuels if fuel not in self.sectors]
        return sorted(set(self.inventory.loc[self.inventory["points"] == "", "fuel"]))


def read_fuel_use(project: Project, scenario: str | None, regions: Regions, folder: Folder, notes: Notes) -> FuelUse:
    """Faults go to `notes`. The result then holds what is known, so that the other inputs can still be checked."""
    factors = ProjectFactors(project, read_factor_tables(project.factors, regions.names, folder, notes))
    found = FuelUse(pd.DataFrame(), regions=list(regions.table["region"]), fuels=[], years=project.years or [])
    with notes.collecting():
        given = read_activity_data(project, regions, factors.fuels, folder, notes)
        found = FuelUse(
            inventory=found.inventory,
            regions=given.regions,
            fuels=sorted([*given.fuels, *given.sectors]),
            years=given.years,
            splits=given.splits,
            sectors=given.sectors,
        )
        check_years(given, notes)
        _warn_of_unused_fuels(project, given.fuels, notes)
        given_in = {fuel: set(rows["base"]) for fuel, rows in given.use.groupby("fuel")}
        burners = Burners(project, factors, regions, folder, given_in)
        parts = _burnt(given, burners, notes)
        warn_of_households_twice(given.fuels, given.findings.with_households, notes)
        sectors = sector_rows(project, given, regions.name_of, notes) if given.sectors else None
        if sectors:
            parts.append(sectors.rows)
        table = pd.concat(parts, ignore_index=True)
        scenarios = Scenarios(burners, given.sectors)
        scenarios.check_names()
        stages = [table]
        if scenario in project.scenarios:
            table = scenarios.apply(scenario, table, notes)
            stages.append(table)
        warn_of_mixed_phases(pd.concat(stages), regions.name_of, notes)
        if sectors:
            table = table.fillna({"sector": HOUSEHOLDS, "points": "", "height_m": project.air.release_height})
            found = replace(found, plants=sectors.plants_in(table))
        inventory = table.sort_values(["region", "year", "fuel"], kind="stable").reset_index(drop=True)
        inventory["split"] = _is_split(inventory, given.splits)
        found = replace(found, inventory=inventory, fuels=sorted(set(inventory["fuel"])))
        _refuse_reserved_names(found.fuels)
        _check_masses(found.inventory, regions.name_of)
        warn_of_masses(found.inventory, regions, project.chemistry.tef, notes)
    return found


def counted_as(inventory: pd.DataFrame) -> pd.Series:
    """The fuel whose figure each row rests on, though a scenario may have moved it. Plants rest on none."""
    fuels = inventory["moved_from"].where(inventory["moved_from"] != "", inventory["fuel"])
    return fuels.where(inventory["points"] == "", "") if "points" in inventory else fuels


def _is_split(inventory: pd.DataFrame, splits: list[Split]) -> list[bool]:
    pairs = {(split.fuel, region) for split in splits for region in split.regions}
    return [pair in pairs for pair in zip(counted_as(inventory), inventory["region"], strict=True)]


def _refuse_reserved_names(fuels: list[str]) -> None:
    if reserved := {fuel for fuel in fuels if fuel.lower() in (ALL, TOTAL, LOWER, UPPER)}:
        raise InputError(f"A fuel cannot be called {listing(reserved)}: the outputs use that word. Rename it.")


def _warn_of_unused_fuels(project: Project, burnt: list[str], notes: Notes) -> None:
    moved_to = {measure.to_fuel for measures in project.scenarios.values() for measure in measures}
    if unused := sorted(set(project.fuels) - set(burnt) - moved_to):
        notes.warn(f"[fuels] has {listing(unused)}, which no activity table has. Those settings are not used.")


def _burnt(given: ActivityData, burners: Burners, notes: Notes) -> list[pd.DataFrame]:
    """Each fuel is brought to one base, its gaps are filled, and it is multiplied by its factors."""
    bases = {fuel: burners.basis(fuel) for fuel in burners.given_in}
    amounts = [bases[row.fuel].to_base(row.amount, row.base, row.place, notes) for row in given.use.itertuples()]
    records = given.use.assign(amount=amounts)
    complete = complete_series(records, given.regions, given.years, burners.regions.name_of, notes)
    return [burners.burn(fuel, rows, notes) for fuel, rows in complete.groupby("fuel")]


def _check_masses(inventory: pd.DataFrame, names: dict[str, str]) -> None:
    """The maps' single precision holds far more than this range, but not everything."""
    grams = inventory["emission_g"]
    absurd = inventory[(grams > 0) & ~grams.between(*_POSSIBLE_G)]
    raise_problems(
        f"{row.fuel} in {names[row.region]} in {row.year} would emit {row.emission_g:.3g} g. "
        "Check its amount, its factor and their units."
        for row in absurd.itertuples()
    )
