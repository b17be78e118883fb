"""Everything that a project names, read and checked in one pass, and its inventory.

A step that meets a fault leaves it in the notes where it can, so that the later inputs are still checked and the user
sees all problems at once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from inventory.core.errors import InputError
from inventory.core.inventory import Inventory
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.emissions.splitting import Split, split_caveat, state_splits
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.inputs.assumptions import state_assumptions
from inventory.inputs.downloaded import Download, read_downloads
from inventory.inputs.ground import Backdrop, backdrop_of, place_regions
from inventory.inputs.project_file import ProjectSource, Settings, read_project
from inventory.inputs.proxies.choice import choose_proxies
from inventory.inputs.proxies.proxy import forget_pixels, read_proxies
from inventory.inputs.regions import Regions, read_regions
from inventory.inputs.trust import trust_statements
from inventory.inputs.weather.fields import needed_fields, read_seasons, read_weather
from inventory.jobs.estimate import Estimate, check_scenario, estimate_project
from inventory.model.execution import Runner, Scratch
from inventory.model.planning import Model, build_model
from inventory.model.setup import Ground, Proxies, Setup
from inventory.project.schema import Project
from inventory.results.geopackage import RegionShapes
from inventory.spatial.projection import transformer


@dataclass(frozen=True)
class Origin:
    """What was asked for, and the files that were read for it, by the names that the project gives them."""

    project: Project
    scenario: str | None
    files: dict[str, Source]
    downloads: list[Download]


@dataclass(frozen=True)
class Prepared:
    origin: Origin
    inventory: Inventory
    splits: list[Split]  # whose regions have equal shares, until the model weighs them
    setup: Setup
    backdrop: Backdrop

    @property
    def caveat(self) -> str:
        """What every map and table must say."""
        return " ".join(filter(None, [self.origin.project.caveat, split_caveat(self.splits)]))

    @property
    def trust(self) -> list[str]:
        """How far a cell can be trusted, in words."""
        return trust_statements(self.origin.project, self.setup.proxies, self.setup.ground.grid.resolution)

    @property
    def boundaries(self) -> RegionShapes:
        """The regions with activity come first."""
        active, idle = self.setup.ground, self.backdrop
        tables = [active.regions.assign(has_activity=True), idle.regions.assign(has_activity=False)]
        return pd.concat(tables, ignore_index=True), np.concatenate([active.shapes, idle.shapes])

    def model(self, scratch: Scratch, runner: Runner, notes: Notes) -> Model:
        model = build_model(self.inventory, self.splits, self.setup, scratch, runner, notes)
        forget_pixels(self.setup.proxies.by_key.values())
        return model


def prepare(given: ProjectSource, scenario: str | None, notes: Notes, overrides: Settings | None = None) -> Prepared:
    """Raises one InputError that holds every problem found."""
    with notes.collecting():
        project, folder = read_project(given, overrides, notes)
        prepared = _prepare(project, scenario, folder, notes)
    notes.raise_problems()
    return prepared


def _prepare(project: Project, scenario: str | None, folder: Folder, notes: Notes) -> Prepared:
    check_scenario(project, scenario, notes)
    with _finding_files_on_failure(project, folder, notes):
        regions = read_regions(project.regions, folder, notes)
        found = estimate_project(project, scenario, regions, folder, notes)
        project = found.project
        _check_base_year(project.trends.base_year, found.years, notes)
        ground = place_regions(project.grid, regions, found.regions, project.needs_plume, notes)
    setup = _read_setup(project, found, regions, ground, folder, notes)
    notes.raise_problems()
    assert found.inventory is not None

    state_assumptions(project, regions, ground.grid, notes)
    state_splits(found.splits, regions.name_of, project.air.cooking_share, notes)
    return Prepared(
        origin=Origin(project, scenario, folder.used, read_downloads(folder.root, folder.used, notes)),
        inventory=_with_plants_on_grid(found.inventory, regions.crs, ground.grid.crs),
        splits=found.splits,
        setup=setup,
        backdrop=backdrop_of(regions, ground),
    )


def _read_setup(
    project: Project, found: Estimate, regions: Regions, ground: Ground, folder: Folder, notes: Notes
) -> Setup:
    spread = sorted([*found.fuels, *found.spread_groups])
    choice = choose_proxies(project, spread, found.sectors, found.years, notes)
    by_key = read_proxies(choice.files.values(), regions, ground, folder, notes)
    settings = project.map_settings
    seasons = read_seasons(project.air, found.sectors, regions.in_china)
    weather = read_weather(
        names=needed_fields(settings.air, needs_heating=seasons.heating is None or bool(found.splits)),
        air=project.air,
        pollutant=found.pollutant,
        years=found.years,
        regions=regions,
        ground=ground,
        folder=folder,
        notes=notes,
    )
    proxies = Proxies(by_key, of_source=choice.of_source, of_people=choice.of_people, saturated=choice.saturated)
    return Setup(ground, proxies, weather, seasons, settings)


def _with_plants_on_grid(inventory: Inventory, regions_crs: str, grid_crs: str) -> Inventory:
    plants = inventory.plants
    if plants.empty:
        return inventory
    x, y = transformer(regions_crs, grid_crs).transform(plants["x"].to_numpy(), plants["y"].to_numpy())
    rows = inventory.rows.copy()
    rows.loc[plants.index, ["x", "y"]] = np.column_stack([x, y])
    return replace(inventory, rows=rows)


def _check_base_year(base_year: int | None, years: list[int], notes: Notes) -> None:
    if base_year and years and base_year not in years:
        notes.refuse(f"trends.base_year is {base_year}, but the run's years are {listing(years)}. Choose one of them.")


@contextmanager
def _finding_files_on_failure(project: Project, folder: Folder, notes: Notes) -> Iterator[None]:
    """Without the regions or the grid, all that can be checked of the other inputs is that their files are there."""
    try:
        yield
    except InputError:
        for source in project.sources:
            with notes.collecting():
                folder.files(source)
        raise
