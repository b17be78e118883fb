"""What a project says of its sources: their figures, their fuels and sectors, and the measures of its scenarios."""

from collections import ChainMap
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from inventory.atmosphere.stacks import height_class
from inventory.core.errors import InputError, require_choice
from inventory.core.inventory import HOUSEHOLDS
from inventory.core.notes import Notes
from inventory.core.spelling import plain
from inventory.core.totals import ALL, TOTAL
from inventory.core.wording import listing
from inventory.emissions.appliances import UNDIVIDED
from inventory.emissions.bands import Band
from inventory.emissions.combustion import Fuel, FuelBasis
from inventory.emissions.estimation import ActivityData
from inventory.emissions.factors import GENERAL, Factor, FuelFactors, Scope
from inventory.emissions.point_sources import Sector
from inventory.emissions.scenarios import Measure
from inventory.emissions.sectors import (
    DEFAULT_STACK_M,
    EVEN,
    HOUSEHOLDS_NFR,
    SectorCode,
    codes_within,
    nfr_code,
    own_code,
)
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.names import is_total, loose_key
from inventory.inputs.fuel.activity import read_activity
from inventory.inputs.fuel.emission_factors import appliance_factors, fuel_factor
from inventory.inputs.fuel.fuel_names import fuel_names, require_fuel
from inventory.inputs.fuel.scoped_tables import FactorRow, factors_in_rows, read_appliance_shares
from inventory.inputs.regions import Regions
from inventory.inputs.sectors.plants import read_plants
from inventory.inputs.sectors.reported import SectorReader
from inventory.inputs.tables.reader import REGION, Ignored, Role, read_table
from inventory.inputs.tables.records import read_records
from inventory.inputs.tables.regional import SPLIT_HINT
from inventory.model.layers import LOWER, UPPER
from inventory.project.schema import Project
from inventory.project.schema.fuel import Activity, MeasureSettings
from inventory.project.schema.sectors import SectorSettings
from inventory.spatial.projection import LONLAT

_RESERVED = (ALL, TOTAL, LOWER, UPPER)


class ReportedFigures(NamedTuple):
    """Records of fuel use, of masses and of plants."""

    use: pd.DataFrame
    masses: pd.DataFrame
    plants: pd.DataFrame
    codes: dict[str, SectorCode]  # of those, by name
    with_households: list[str]  # the files whose masses hold theirs


def known_fuels(project: Project, tabled: list[FactorRow]) -> list[str]:
    """All that the project knows, whether the run burns them or not."""
    fuels = list(project.fuels)
    for name in (*project.pollutant.default_factors, *sorted({row.fuel for row in tabled})):
        if not fuel_names(fuels).codes(name):
            fuels.append(name)
    return fuels


def regions_in(project: Project, folder: Folder) -> Regions:
    """Those that the tables themselves name, with no shapes."""
    names: set[str] = set()
    for settings in (*project.activity, *project.emissions):
        if settings.region:
            names.add(settings.region)
            continue
        for path in folder.files(settings.source, settings.optional):
            region = {"region": Role((*REGION.headings, "name", "country"))}
            own = settings.model_copy(update={"columns": {k: v for k, v in settings.columns.items() if k in region}})
            table = read_table(path, own, region, Notes())
            table.needed("region", 'Call it so, or name it: settings={"activity.columns.region": "..."}.')
            labels = set(table.texts("region")) - {"", *settings.ignore}
            names |= {label for label in labels if not is_total(label)} or labels - {TOTAL}
    spellings = pd.Series(sorted(names), dtype=object)
    if alike := listing(spellings[spellings.map(loose_key).duplicated(keep=False)]):
        raise InputError(f"The regions {alike} differ only in their spelling. Write each region in one way.")
    return Regions.called(sorted(names), shapes=np.empty(0), crs=LONLAT)


def read_reported(
    project: Project, regions: Regions, fuels: list[str], folder: Folder, notes: Notes
) -> ReportedFigures:
    """One InputError holds the faults of all the tables."""
    sectors = SectorReader(project, regions, folder)
    faults = Notes()

    def read_use(path: Source, settings: Activity, ignores: Ignored) -> pd.DataFrame:
        return read_activity(path, settings, regions, fuels, notes, project.years, ignores)

    with faults.collecting():
        use = read_records(project.activity, read_use, regions, folder, notes)
    with faults.collecting():
        masses = read_records(project.emissions, partial(sectors.read, notes=notes), regions, folder, notes)
    with faults.collecting():
        plants = read_plants(sectors, notes)
    faults.raise_problems()
    return ReportedFigures(use, masses, plants, sectors.codes, sectors.with_households)


def check_sources(
    project: Project,
    data: ActivityData,
    bands: dict[str, Band],
    with_households: list[str],
    folder: Folder,
    notes: Notes,
) -> None:
    if not data.has_figures:
        _require_plants(project, data, folder)
    fuels = data.fuels
    moved_to = set(project.fuels_moved_to)
    if both := sorted({*bands, *data.codes} & {*fuels, *moved_to}):
        raise InputError(f"{listing(both)} is both a fuel and a sector. Rename one.")
    if reserved := sorted(name for name in {*fuels, *bands, *moved_to} if name.lower() in _RESERVED):
        raise InputError(f"A fuel cannot be called {listing(reserved)}: the outputs use that word. Rename it.")
    if unused := sorted(set(project.sectors).difference(*(band.entries for band in bands.values()))):
        notes.warn("[sectors] has {}, which no table has any mass of. Those settings are not used.", listing(unused))
    if unused := sorted(set(project.fuels) - set(fuels) - moved_to):
        notes.warn("[fuels] has {}, which no activity table has. Those settings are not used.", listing(unused))
    if fuels and with_households:
        notes.warn(
            "Households are counted twice: by their fuels, and within the masses of {}. "
            'Leave them out there, with ignore = ["{}"] in Annex I, or remove the fuels.',
            listing(dict.fromkeys(with_households)),
            HOUSEHOLDS_NFR,
        )


def _require_plants(project: Project, data: ActivityData, folder: Folder) -> None:
    tables = [*project.activity, *project.emissions, *project.points]
    sources = listing(table.source for table in tables)
    if not any(folder.files(table.source, optional=True) for table in tables):
        raise InputError(f"There is no table of fuel use at {sources}. Put one there.")
    if data.plants.empty:
        raise InputError(
            f"{sources} has no figure for any of the project's regions and years. Check those. {SPLIT_HINT}"
        )
    if not data.years:
        raise InputError(f"{sources} names no year. Set years above the first table, such as years = [2021].")


def read_fuel(
    name: str,
    project: Project,
    use: pd.DataFrame,
    tabled: list[FactorRow],
    regions: Regions,
    folder: Folder,
    notes: Notes,
) -> Fuel:
    settings = project.fuel(name)
    in_rows = factors_in_rows(use[use["source"] == name])
    if in_rows and (settings.factor is not None or settings.appliances):
        notes.warn("The factors of {} at {} are not used, since [fuels] gives its own.", name, in_rows[0].place)
        in_rows = []
    fuels = known_fuels(project, tabled + in_rows)
    by_scope = _rows_of_fuel(name, settings.tef, tabled + in_rows, fuels)
    # A row that lacks a factor beside others that have one must not get the default.
    factors = {UNDIVIDED: FuelFactors(by_scope)} if in_rows else _factors(name, project, by_scope, notes)
    return Fuel(
        name=name,
        basis=FuelBasis.of(name, settings.heating_value, given_in=set(use.loc[use["source"] == name, "base"])),
        factors=factors,
        shares=read_appliance_shares(name, settings, fuels, regions.names, folder, notes),
        factor_distribution=settings.distribution or project.uncertainty.distribution,
        activity_cv=settings.activity_cv,
    )


def _rows_of_fuel(fuel: str, scheme: str | None, tabled: list[FactorRow], fuels: list[str]) -> dict[Scope, Factor]:
    """`scheme` is that of the factors whose unit names none."""
    names = fuel_names(fuels)
    rows: dict[Scope, FactorRow] = {}
    for row in tabled:
        if require_fuel(row.fuel, fuels, names, row.place) != fuel:
            continue
        scope = (row.region, row.year)
        if scope in rows:
            raise InputError(f"{row.place} is a duplicate of {rows[scope].place}. Remove one.")
        rows[scope] = row
    return {scope: replace(row.factor, tef=row.factor.tef or scheme) for scope, row in rows.items()}


def _factors(fuel: str, project: Project, tabled: dict[Scope, Factor], notes: Notes) -> dict[str, FuelFactors]:
    """By appliance."""
    settings = project.fuel(fuel)
    if GENERAL in tabled and settings.factor is not None:
        notes.warn("The factor under [fuels.{}] is not used, since {} gives one.", fuel, tabled[GENERAL].place)
    if not settings.appliances:
        general = tabled.get(GENERAL) or fuel_factor(fuel, settings, project.pollutant, notes)
        return {UNDIVIDED: FuelFactors.of(fuel, tabled, general, notes)}
    if tabled:
        raise InputError(f"{fuel} has factors both for its appliances and in a [[factors]] table. Keep one kind.")
    if project.uncertainty.draws:
        notes.assume("The factors of {}'s appliances err together: one draw is high or low for them all.", fuel)
    return {name: FuelFactors({GENERAL: factor}) for name, factor in appliance_factors(fuel, settings, notes).items()}


def with_settings_by_band(project: Project, bands: dict[str, Band]) -> Project:
    """Each has those of its entries under [sectors], of which the narrowest comes first."""
    by_band = {}
    for name, band in bands.items():
        given = [project.sectors[entry].model_dump(exclude_unset=True) for entry in band.entries]
        if given:
            by_band[name] = SectorSettings(**ChainMap(*reversed(given)))
    return project.model_copy(update={"sectors": by_band})


def read_sector(name: str, band: Band, project: Project) -> Sector:
    settings = project.sector(name, band.group)
    own_height_m = project.sectors[name].release_height if name in project.sectors else None
    return Sector(
        group=band.group,
        codes=[code.name for code in band.codes],
        height_m=height_class(settings.release_height, project.air.release_height),
        stack_m=DEFAULT_STACK_M if own_height_m is None else own_height_m,
        months=settings.months or EVEN,
        uncertainty=settings.uncertainty,
        activity_cv=settings.activity_cv,
    )


def read_scenarios(
    project: Project, fuels: list[str], codes: list[SectorCode], regions: Regions
) -> dict[str, list[Measure]]:
    """A misspelling is wrong in any run. What a run merely lacks matters only to the scenario that it applies."""
    every_region = replace(regions, table=regions.unfiltered)
    scenarios: dict[str, list[Measure]] = {}
    for name, steps in project.scenarios.items():
        place = f"scenarios.{name}"
        scenarios[name] = []
        for number, step in enumerate(steps, 1):
            if step.fuel:
                _check_fuels(step, project, fuels, place)
            measure = Measure(
                place=f"{place}, measure {number}" if len(steps) > 1 else place,
                sector=step.sector,
                **_codes_of(step.sector, codes, place),
                regions={region: every_region.select([region], place) for region in step.regions},
                years=step.years or [],
                **step.model_dump(exclude={"sector", "regions", "years"}),
            )
            scenarios[name].append(measure)
    return scenarios


def _codes_of(sector: str | None, codes: list[SectorCode], place: str) -> dict[str, Any]:
    """Those that a measure acts on, and those that hold some of its sector without saying how much."""
    if not sector or plain(sector) == HOUSEHOLDS:
        return {"codes": {HOUSEHOLDS} if sector else set(), "wider_codes": set()}
    within = {code.name for code in codes_within(sector, codes)}
    named = next((code for code in codes if code.name.casefold() == sector.casefold()), None)
    named = named or (nfr_code(sector) if any(not code.is_own for code in codes) else None) or own_code(sector)
    wider = {code.name for code in codes if code.overlaps(named)} - within
    if wider and not within:
        raise InputError(
            f"{place} names {sector}, but the tables have it only within {listing(sorted(wider))}. "
            "Name that, or give the masses by their codes."
        )
    if not within:
        require_choice(sector, [HOUSEHOLDS, *sorted({code.group for code in codes})], f"sector for {place}")
    return {"codes": within, "wider_codes": wider}


def _check_fuels(step: MeasureSettings, project: Project, fuels: list[str], place: str) -> None:
    origin = str(step.fuel)
    target = step.to_fuel or origin
    for fuel, appliance in (origin, step.appliance), (target, step.to_appliance):
        require_choice(fuel, fuels, f"fuel for {place}")
        appliances = project.fuel(fuel).appliances
        if appliance and not appliances:
            raise InputError(f'{place} names "{appliance}", but {fuel} has no appliances. Add them under [fuels].')
        if appliance:
            require_choice(appliance, appliances, f"appliance of {fuel} for {place}")
    choices = project.fuel(target).appliances
    if step.move is not None and choices and not step.to_appliance:
        raise InputError(f"{place} moves use to {target}. Set to_appliance to one of {listing(choices)}.")
    if step.move is not None and (target, step.to_appliance) == (origin, step.appliance):
        raise InputError(f"{place} moves use to where it already is. Correct to_fuel or to_appliance.")
