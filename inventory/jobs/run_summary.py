"""What a run says of itself without its maps: the manifest, and the tables of emission."""

from inventory.core.notes import Notes
from inventory.jobs.preparation import Prepared
from inventory.model.map_tables import Tables
from inventory.model.planning import Model
from inventory.model.summaries import compared_years, summary_tables
from inventory.project.schema import Project
from inventory.results.inventory_tables import inventory_tables
from inventory.results.manifest import Multiple, NotesRecord, RunManifest
from inventory.results.provenance import input_hashes, versions


def describe_run(prepared: Prepared, model: Model, formats: list[str], notes: NotesRecord) -> RunManifest:
    project, inventory, ground = prepared.origin.project, prepared.inventory, prepared.setup.ground
    return RunManifest(
        title=project.title,
        caveat=prepared.caveat,
        language=project.language,
        scenario=prepared.origin.scenario,
        years=inventory.years,
        filled_years=sorted(set(map(int, inventory.rows.query("filled")["year"]))),
        compared=compared_years(inventory.years, project.trends.base_year),
        fuels=inventory.sources,
        tef=inventory.pollutant.scheme,
        route=project.air.route if project.needs_air else None,
        formats=formats,
        grid=ground.grid,
        mapped=None if ground.mapped.all() else list(ground.regions["region"][ground.mapped]),
        people_proxy=prepared.setup.proxies.of_people,
        blocks=model.allocation.tiling.grid_blocks,
        layers=model.layers,
        is_rounded=bool(formats) and project.output.precision == "rounded",
        multiples=_multiples(project),
        monthly_shares={burning.year: burning.month_shares.tolist() for burning in model.burning},
        sector_months={sector: shares.tolist() for sector, shares in model.burning[0].sector_months.items()},
        profiles={fuel: profile.tolist() for fuel, profile in inventory.pollutant.profiles.items() if fuel},
        inset=prepared.backdrop.inset,
        settings=project.model_dump(mode="json"),
        inputs=input_hashes(prepared.origin.files),
        versions=versions(),
        notes=notes,
        trust=prepared.trust,
        downloads=prepared.origin.downloads,
    )


def _multiples(project: Project) -> dict[str, Multiple]:
    if not {"concentration", "ecr"} <= set(project.layer_names):
        return {}
    factor = project.risk.model.ecr_per_million(1.0)
    return {
        "ecr": Multiple(of="concentration", factor=factor),
        "ecr_change": Multiple(of="concentration_change", factor=factor),
        "ecr_change_percent": Multiple(of="concentration_change_percent", factor=1),
    }


def summarise_run(prepared: Prepared, model: Model, notes: Notes) -> Tables:
    return summary_tables(model, prepared.origin.project.trends.base_year, notes) | inventory_tables(model.inventory)
