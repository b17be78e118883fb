"""Everything that a project names, read and checked in one pass.

A reader that meets a fault leaves it in the notes where it can, so that the later inputs are still checked and the user
sees all problems at once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from inventory.core.errors import InputError, listing, require_choice
from inventory.core.notes import Notes
from inventory.emissions.estimation import FuelUse, read_fuel_use
from inventory.emissions.splitting import split_caveat, state_splits
from inventory.formats.files import Folder
from inventory.inputs import china
from inventory.inputs.assumptions import state_assumptions
from inventory.inputs.downloaded import Download, read_downloads
from inventory.inputs.ground import Backdrop, Ground, backdrop_of, place_regions
from inventory.inputs.project_file import find_project, read_project
from inventory.inputs.proxies.choice import ProxyChoice, choose_proxies
from inventory.inputs.proxies.placed_proxy import plant_proxies
from inventory.inputs.proxies.proxy import read_proxies
from inventory.inputs.regions import Regions, read_regions
from inventory.inputs.samples.profiles import known_profiles, project_profile
from inventory.inputs.trust import trust_statements
from inventory.inputs.weather.fields import read_weather
from inventory.inputs.weather.kinds import KINDS
from inventory.project.schema import Project
from inventory.spatial.downscale import Proxy
from inventory.spatial.field import Field
from inventory.spatial.projection import transformer

_ONLY_FOR_THE_PLUME = ("wind_speed", "mixing_height")


@dataclass(frozen=True)
class Origin:
    """What was asked for, and the files that were read for it, by the names that the project gives them."""

    project: Project
    scenario: str | None
    files: dict[str, Path]
    downloads: list[Download]


@dataclass(frozen=True)
class Proxies:
    by_key: dict[str, Proxy]
    choice: ProxyChoice
    of_plants: dict[str, Proxy]  # by the keys in the inventory's `points`


@dataclass(frozen=True)
class Atmosphere:
    fields: dict[str, Field]  # by the names of [air]
    profiles: dict[str | None, pd.Series]  # the congeners' mass shares by fuel; under None, those of ambient air
    month_shares: np.ndarray | None  # of the year's burning; None if they follow the need for heating


@dataclass(frozen=True)
class Inputs:
    """A job takes this apart, and gives each step the parts that it needs."""

    origin: Origin
    fuel_use: FuelUse
    ground: Ground
    backdrop: Backdrop
    proxies: Proxies
    atmosphere: Atmosphere

    @property
    def caveat(self) -> str:
        """What every map and table must say."""
        return " ".join(filter(None, [self.origin.project.caveat, split_caveat(self.fuel_use.splits)]))

    @property
    def trust(self) -> list[str]:
        """How far a cell can be trusted, in words."""
        cell_m = self.ground.grid.resolution
        return trust_statements(self.origin.project, self.proxies.choice, self.proxies.by_key, cell_m)


def read_inputs(path: Path, scenario: str | None, notes: Notes) -> Inputs:
    """Raises one InputError that holds every problem found."""
    with notes.collecting():
        path = find_project(path.absolute())
        project = read_project(path, notes)
        inputs = _read(project, scenario, Folder(path.parent, {path.name: path}), notes)
    notes.raise_problems()
    return inputs


def _read(project: Project, scenario: str | None, folder: Folder, notes: Notes) -> Inputs:
    _check_scenario(project, scenario, notes)
    with _finding_files_on_failure(project, folder, notes):
        regions = read_regions(project.regions, folder, notes)
        fuel_use = read_fuel_use(project, scenario, regions, folder, notes)
        _check_base_year(project.trends.base_year, fuel_use.years, notes)
        ground = place_regions(project.grid, regions, fuel_use.regions, project.needs_plume, notes)
    choice = choose_proxies(project, fuel_use.spread_fuels, fuel_use.sectors, fuel_use.years, notes)
    by_key = read_proxies(choice.files.values(), regions, ground, folder, notes)
    atmosphere = _read_atmosphere(project, fuel_use, regions, ground, folder, notes)
    notes.raise_problems()

    state_assumptions(project, regions, ground.grid, notes)
    state_splits(fuel_use.splits, regions.name_of, project.air.cooking_share, notes)
    of_plants = {}
    if len(fuel_use.plants):
        x, y = transformer(regions.crs, ground.grid.crs).transform(
            fuel_use.plants["x"].to_numpy(float), fuel_use.plants["y"].to_numpy(float)
        )
        fuel_use = replace(fuel_use, plants=fuel_use.plants.assign(x=x, y=y))
        of_plants = plant_proxies(fuel_use.plants, ground)
    return Inputs(
        origin=Origin(project, scenario, folder.used, read_downloads(folder.root, folder.used, notes)),
        fuel_use=fuel_use,
        ground=ground,
        backdrop=backdrop_of(regions, ground),
        proxies=Proxies(by_key, choice, of_plants),
        atmosphere=atmosphere,
    )


def _check_scenario(project: Project, scenario: str | None, notes: Notes) -> None:
    if not scenario:
        return
    with notes.collecting():
        if not project.scenarios:
            raise InputError(f"The project has no scenarios. Add a table [[scenarios.{scenario}]].")
        require_choice(scenario, project.scenarios, "scenario")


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


def _read_atmosphere(
    project: Project, fuel_use: FuelUse, regions: Regions, ground: Ground, folder: Folder, notes: Notes
) -> Atmosphere:
    month_shares = _given_month_shares(project.air.monthly_shares, regions.in_china)
    fields = read_weather(
        names=_needed_fields(project, needs_heating=month_shares is None or bool(fuel_use.splits)),
        air=project.air,
        tef=project.chemistry.tef,
        years=fuel_use.years,
        regions=regions,
        ground=ground,
        folder=folder,
        notes=notes,
    )
    profiles: dict[str | None, pd.Series] = {}
    if not project.needs_plume:
        profiles.update(known_profiles(project, fuel_use.fuels, folder).items())
    for fuel in _needed_profiles(project, fuel_use.fuels):
        with notes.collecting():
            profiles[fuel] = project_profile(project, fuel, folder, notes)
    return Atmosphere(fields, profiles, month_shares)


def _given_month_shares(setting: list[float] | None, in_china: bool) -> np.ndarray | None:
    shares = setting
    if not shares and in_china:
        shares = china.register()["monthly_shares"]
    return np.array(shares) / sum(shares) if shares else None


def _needed_fields(project: Project, needs_heating: bool) -> list[str]:
    if project.needs_plume:
        return list(KINDS)
    if project.needs_air:
        return [name for name in KINDS if name not in _ONLY_FOR_THE_PLUME]
    return ["temperature"] if needs_heating else []


def _needed_profiles(project: Project, fuels: list[str]) -> list[str | None]:
    if project.needs_plume:
        return list(fuels)
    return [None] if project.needs_air else []
