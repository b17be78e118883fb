"""What a run says of itself without its maps: the manifest, and the tables of emission."""

import numpy as np

from inventory.core.notes import Notes
from inventory.jobs.preparation import Inputs
from inventory.model.air_maps import ecr_per_million
from inventory.model.map_tables import Tables
from inventory.model.planning import Model
from inventory.model.summaries import compared_years, region_sizes, summary_tables
from inventory.project.schema import Project
from inventory.results.manifest import Multiple, NotesRecord, RunManifest
from inventory.results.provenance import input_hashes, versions

_PLANT_COLUMNS = ["year", "sector", "name", "region", "emission_g", "height_m", "modelled_height_m", "x", "y"]


def describe_run(inputs: Inputs, model: Model, formats: list[str], notes: NotesRecord) -> RunManifest:
    project, fuel_use, ground = inputs.origin.project, inputs.fuel_use, inputs.ground
    return RunManifest(
        title=project.title,
        caveat=inputs.caveat,
        language=project.language,
        scenario=inputs.origin.scenario,
        years=fuel_use.years,
        filled_years=sorted(set(map(int, fuel_use.inventory.query("filled")["year"]))),
        compared=compared_years(fuel_use.years, project.trends.base_year),
        fuels=fuel_use.fuels,
        tef=project.chemistry.tef,
        route=project.air.route if project.needs_air else None,
        formats=formats,
        grid=ground.grid,
        mapped=None if ground.mapped.all() else list(ground.regions["region"][ground.mapped]),
        people_proxy=inputs.proxies.choice.of_people,
        blocks=model.allocation.tiling.grid_blocks,
        layers=model.layers,
        is_rounded=bool(formats) and project.output.precision == "rounded",
        multiples=_multiples(project),
        monthly_shares={burning.year: burning.month_shares.tolist() for burning in model.burning},
        sector_months={sector: shares.tolist() for sector, shares in model.burning[0].sector_months.items()},
        profiles={fuel: profile.tolist() for fuel, profile in inputs.atmosphere.profiles.items() if fuel},
        inset=inputs.backdrop.inset,
        settings=project.model_dump(mode="json"),
        inputs=input_hashes(inputs.origin.files),
        versions=versions(),
        notes=notes,
        trust=inputs.trust,
        downloads=inputs.origin.downloads,
    )


def _multiples(project: Project) -> dict[str, Multiple]:
    if not {"concentration", "ecr"} <= set(project.layer_names):
        return {}
    factor = float(ecr_per_million(np.ones(()), project.risk))
    return {
        "ecr": Multiple(of="concentration", factor=factor),
        "ecr_change": Multiple(of="concentration_change", factor=factor),
        "ecr_change_percent": Multiple(of="concentration_change_percent", factor=1),
    }


def summarise_run(inputs: Inputs, model: Model, notes: Notes) -> Tables:
    people_proxy = inputs.proxies.choice.of_people
    tables = summary_tables(
        years=model.years,
        inventory=model.inventory,
        sizes=region_sizes(inputs.ground.regions, inputs.fuel_use.years, people_proxy, model.allocation),
        population_ledger=model.population_ledger,
        project=inputs.origin.project,
        notes=notes,
    )
    if len(inputs.fuel_use.plants):
        plants = inputs.fuel_use.plants.rename(columns={"fuel": "sector", "class_m": "modelled_height_m"})
        tables["plants"] = plants[_PLANT_COLUMNS].sort_values(_PLANT_COLUMNS, ignore_index=True)
    return tables
