"""The first step of a run: from fuel use, factors, the other sectors and a scenario to the inventory."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike

import pandas as pd

from inventory.core.errors import InputError, require_choice
from inventory.core.inventory import Inventory
from inventory.core.notes import Notes
from inventory.core.pollutant import Pollutant
from inventory.core.wording import listing
from inventory.emissions.bands import choose_bands, warn_of_wider_codes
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
    regions_in,
    with_settings_by_band,
)
from inventory.inputs.assumptions import state_draws
from inventory.inputs.fuel.fuel_names import fuel_names
from inventory.inputs.fuel.scoped_tables import FactorRow, read_factor_tables
from inventory.inputs.project_file import Settings, read_project
from inventory.inputs.regions import Regions, read_regions
from inventory.inputs.samples.profiles import with_profiles
from inventory.project.overrides import location
from inventory.project.schema import Project

_OF_EMISSION = ("activity", "emissions", "factors", "fuels", "sectors", "chemistry", "uncertainty", "regions", "years")
_OF_THE_TABLE = "the table of activity"  # in place of boundaries
_FEWEST_PARTS = 2  # of a region that is taken for a total
_ROUNDING = 0.005


def estimate(
    activity: pd.DataFrame | str | PathLike[str],
    factors: pd.DataFrame | Settings | str | PathLike[str] | None = None,
    draws: int = 20_000,
    seed: int = 1,
    *,
    settings: Settings | None = None,
) -> Inventory:
    """Emissions from activity data: fuel use times emission factors, with Monte Carlo uncertainty.

    Parameters
    ----------
    activity : DataFrame or path
        Households' fuel use, with the columns region, year, fuel, amount and unit (such as kt or TJ), or in another
        layout that a project can read. Regions keep their labels. A row for "Total" is only checked.
    factors : DataFrame, path or dict, optional
        A table with the columns fuel, factor and unit (such as ng I-TEQ/kg), and optionally factor_sd, region and
        year. Or a project's [fuels], as ``{"coal": {"factor": "emep-coal"}}``. Coal and biomass have defaults, which
        count only the PCDD/Fs that are bound to PM2.5.
    draws : int
        The number of Monte Carlo draws; 0 for no bounds.
    seed : int
    settings : dict, optional
        Further settings of a project, by dotted name, such as ``{"activity.unit": "kt", "chemistry.tef": "who2005"}``.

    Returns
    -------
    Inventory
        In grams a year, as I-TEQ unless it is set otherwise. Its `totals` are a run's emissions.csv. Read its
        `assumptions` and `warnings`.

    References
    ----------
    EMEP/EEA (2023), Air pollutant emission inventory guidebook, chapter 1.A.4, Small combustion.
    docs/methods.md cites the default factors.
    """
    given = {
        "regions": {"source": _OF_THE_TABLE},
        "activity": activity if isinstance(activity, Mapping | list) else {"source": activity},
        "uncertainty": {"draws": draws, "seed": seed},
        "output": {"layers": ["emission"]},
    }
    if isinstance(factors, Mapping):
        given["fuels"] = factors
    elif factors is not None:
        given["factors"] = {"source": factors}
    notes = Notes()
    with notes.collecting():
        project, folder = read_project(given, settings, notes, name="estimate")
        for name in settings or {}:
            require_choice(str(location(name)[0]), _OF_EMISSION, "part of a project that `estimate` uses")
        if any(table.split for table in (*project.activity, *project.emissions)):
            raise InputError("split shares a figure among regions by their people, which `estimate` lacks. Use `run`.")
        has_boundaries = project.regions.source != _OF_THE_TABLE
        regions = read_regions(project.regions, folder, notes) if has_boundaries else regions_in(project, folder)
        found = estimate_project(project, None, regions, folder, notes)
    notes.raise_problems()
    assert found.inventory is not None
    if not has_boundaries:
        _warn_of_totals_among_regions(found.inventory.rows, notes)
    state_draws(project.uncertainty, notes)
    return replace(found.inventory, notes=notes)


def _warn_of_totals_among_regions(rows: pd.DataFrame, notes: Notes) -> None:
    """With no boundaries to tell, a country's row among those of its provinces would be one more region."""
    grams = rows.pivot_table("emission_g", index="region", columns=["source", "year"], aggfunc="sum")
    if len(grams) <= _FEWEST_PARTS:
        return
    others = grams.sum() - grams
    is_sum = (grams - others).abs() <= _ROUNDING * grams
    for region in grams.index[(is_sum | grams.isna()).all(axis=1) & (grams.sum(axis=1) > 0)]:
        notes.doubt('{} equals the sum of the other regions. If it is their total, call it "Total" or drop it.', region)


@dataclass
class Estimate:
    """What is known of a project's sources. After a fault it has no inventory, but the rest can still be checked."""

    project: Project  # with its [sectors] by band
    regions: list[str]  # the codes of those with a figure
    years: list[int]
    pollutant: Pollutant
    fuels: list[str] = field(default_factory=list)
    sectors: dict[str, Sector] = field(default_factory=dict)  # by band
    spread_groups: list[str] = field(default_factory=list)  # those with more than plants
    splits: list[Split] = field(default_factory=list)
    inventory: Inventory | None = None


def estimate_project(
    project: Project, scenario: str | None, regions: Regions, folder: Folder, notes: Notes
) -> Estimate:
    """Faults go to `notes`. Plants have their x and y in the regions' CRS."""
    found = Estimate(project, list(regions.table["region"]), project.years or [], project.pollutant)
    tabled = read_factor_tables(project.factors, regions.names, folder, notes)
    fuels = known_fuels(project, tabled)
    with notes.collecting():
        use, masses, plants, codes, with_households = read_reported(project, regions, fuels, folder, notes)
        data = ActivityData.of(use, masses, plants, codes, regions=found.regions, years=project.years, notes=notes)
        bands = choose_bands(data.codes.values(), project.sectors)
        warn_of_wider_codes(data.codes.values(), project.sectors, notes)
        check_sources(project, data, bands, with_households, folder, notes)
        found.project = project = with_settings_by_band(project, bands)
        band_of = {code.name: name for name, band in bands.items() for code in band.codes}
        found.regions, found.years, found.fuels = data.regions, data.years, data.fuels
        found.splits = [split._replace(band=band_of.get(split.source, "")) for split in data.splits]
        found.sectors = {name: read_sector(name, bands[name], project) for name in sorted(bands)}
        found.spread_groups = sorted({band_of[code] for code in data.masses["source"]})

        known = list(dict.fromkeys([*fuels, *data.fuels]))
        measures = read_scenarios(project, known, list(data.codes.values()), regions).get(scenario or "", [])
        found.fuels = sorted({*data.fuels, *(measure.to_fuel for measure in measures if measure.to_fuel)})
        burnt = {name: read_fuel(name, project, data.use, tabled, regions, folder, notes) for name in found.fuels}
        _warn_of_unused_factors(project, tabled, found.fuels, notes)
        sources = sorted([*burnt, *bands])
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


def _warn_of_unused_factors(project: Project, tabled: list[FactorRow], burnt: list[str], notes: Notes) -> None:
    names = fuel_names(list(dict.fromkeys([*burnt, *project.fuels_moved_to])))
    if unused := sorted({row.fuel for row in tabled if not names.codes(row.fuel)}):
        notes.warn("The factors of {} are not used, since no activity table has that fuel.", listing(unused))


def _needed_profiles(project: Project, sources: list[str], fuels: dict[str, Fuel]) -> list[str | None]:
    """For the air, and for factors of another scheme. None stands for ambient air."""
    if project.needs_plume:
        return list(sources)
    converted: list[str | None] = [name for name, fuel in fuels.items() if fuel.schemes - {project.pollutant.scheme}]
    return [*converted, None] if project.needs_air else converted
