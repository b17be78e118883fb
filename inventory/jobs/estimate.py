"""The first step of a run: from fuel use, factors, the other sectors and a scenario to the inventory."""

from dataclasses import dataclass, field

from inventory.core.errors import InputError, require_choice
from inventory.core.inventory import Inventory
from inventory.core.notes import Notes
from inventory.core.pollutant import Pollutant
from inventory.emissions.combustion import Combustion, Fuel
from inventory.emissions.estimation import ActivityData, inventory_rows
from inventory.emissions.plausibility import warn_of_masses
from inventory.emissions.point_sources import Sector, state_sectors
from inventory.emissions.splitting import Split
from inventory.formats.files import Folder
from inventory.inputs.activity_data import (
    check_sources,
    known_fuels,
    read_fuel,
    read_reported,
    read_scenarios,
    read_sector,
)
from inventory.inputs.fuel.factor_table import read_factor_tables
from inventory.inputs.regions import Regions
from inventory.inputs.samples.profiles import with_profiles
from inventory.project.schema import Project


@dataclass
class Estimate:
    """What is known of a project's sources. After a fault it has no inventory, but the rest can still be checked."""

    regions: list[str]  # the codes of those with a figure
    years: list[int]
    pollutant: Pollutant
    fuels: list[str] = field(default_factory=list)
    sectors: dict[str, Sector] = field(default_factory=dict)  # by group
    spread_groups: list[str] = field(default_factory=list)  # those with more than plants
    splits: list[Split] = field(default_factory=list)
    inventory: Inventory | None = None


def estimate_project(
    project: Project, scenario: str | None, regions: Regions, folder: Folder, notes: Notes
) -> Estimate:
    """Faults go to `notes`. Plants have their x and y in the regions' CRS."""
    found = Estimate(list(regions.table["region"]), project.years or [], project.pollutant)
    tabled = read_factor_tables(project.factors, regions.names, folder, notes)
    fuels = known_fuels(project, tabled)
    with notes.collecting():
        use, masses, plants, findings = read_reported(project, regions, fuels, folder, notes)
        data = ActivityData.of(use, masses, plants, regions=found.regions, years=project.years, notes=notes)
        check_sources(project, data, findings, folder, notes)
        found.regions, found.years, found.splits, found.fuels = data.regions, data.years, data.splits, data.fuels
        found.sectors = {group: read_sector(group, project, findings) for group in data.groups}
        found.spread_groups = sorted(set(data.masses["source"]))

        measures = read_scenarios(project, fuels, data.groups, regions).get(scenario or "", [])
        found.fuels = sorted({*data.fuels, *(measure.to_fuel for measure in measures if measure.to_fuel)})
        burnt = {name: read_fuel(name, project, data.use, tabled, regions, folder, notes) for name in found.fuels}
        sources = sorted([*burnt, *data.groups])
        found.pollutant = with_profiles(project, sources, _needed_profiles(project, sources, burnt), folder, notes)

        is_uncertain = project.uncertainty.draws > 0
        rows = inventory_rows(
            data,
            combustion=Combustion(burnt, found.pollutant, regions.name_of, is_uncertain),
            sectors=found.sectors,
            measures=measures,
            low_m=project.air.release_height,
            activity_distribution=project.uncertainty.distribution,
            notes=notes,
        )
        state_sectors(found.sectors, rows, has_plume=project.needs_plume, is_uncertain=is_uncertain, notes=notes)
        warn_of_masses(rows, regions.table, regions.areas_km2, found.pollutant, notes)
        active = regions.table[regions.table["region"].isin(data.regions)].reset_index(drop=True)
        found.inventory = Inventory(rows, active, data.years, found.pollutant, project.uncertainty.sampler)
    return found


def check_scenario(project: Project, scenario: str | None, notes: Notes) -> None:
    if not scenario:
        return
    with notes.collecting():
        if not project.scenarios:
            raise InputError(f"The project has no scenarios. Add a table [[scenarios.{scenario}]].")
        require_choice(scenario, project.scenarios, "scenario")


def _needed_profiles(project: Project, sources: list[str], fuels: dict[str, Fuel]) -> list[str | None]:
    """For the air, and for factors of another scheme. None stands for ambient air."""
    if project.needs_plume:
        return list(sources)
    converted: list[str | None] = [name for name, fuel in fuels.items() if fuel.schemes - {project.pollutant.scheme}]
    return [*converted, None] if project.needs_air else converted
