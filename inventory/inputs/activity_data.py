"""All the figures that a project gives, before any is filled or multiplied: fuel use, sectors' masses and plants."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes
from inventory.emissions.series import LEFT_UNKNOWN
from inventory.emissions.splitting import Split, in_equal_parts
from inventory.formats.files import Folder
from inventory.inputs.fuel.activity import read_activity
from inventory.inputs.fuel.entry_records import SPLIT_HINT
from inventory.inputs.fuel.records import read_records
from inventory.inputs.regions import Regions
from inventory.inputs.sectors.plants import EVERY_YEAR, read_plants
from inventory.inputs.sectors.reported import MassReader, SectorFindings, by_group
from inventory.inputs.sectors.statements import check_sector_names
from inventory.project.schema import Project


@dataclass(frozen=True)
class ActivityData:
    """`use` and `masses` are records of the chosen regions. The lists are sorted."""

    use: pd.DataFrame
    masses: pd.DataFrame
    plants: pd.DataFrame  # of the run's years
    splits: list[Split]
    findings: SectorFindings
    regions: list[str]  # those with a figure
    years: list[int]

    @property
    def fuels(self) -> list[str]:
        return sorted(set(self.use["fuel"]))

    @property
    def sectors(self) -> list[str]:
        return sorted({*self.masses["fuel"], *self.plants["sector"]})


def read_activity_data(
    project: Project, regions: Regions, fuels: list[str], folder: Folder, notes: Notes
) -> ActivityData:
    """One InputError holds the faults of all the tables."""
    findings = SectorFindings()
    faults = Notes()
    with faults.collecting():
        read_use = partial(read_activity, regions=regions, fuels=fuels, notes=notes, years=project.years)
        use = read_records(project.activity, read_use, regions, folder, notes)
    with faults.collecting():
        read_masses = partial(MassReader(project, regions, folder, findings), notes=notes)
        masses = by_group(read_records(project.emissions, read_masses, regions, folder, notes), notes)
    with faults.collecting():
        plants = read_plants(project, regions, folder, findings, notes)
    faults.raise_problems()

    use, fuel_splits = _of_regions(use, regions, notes)
    masses, sector_splits = _of_regions(masses, regions, notes)
    years = project.years or sorted(map(int, {*use["year"], *masses["year"]} or set(plants["year"]) - {EVERY_YEAR}))
    plants = plants[plants["year"].isin([*years, EVERY_YEAR])]
    with_figures = {*use.dropna(subset="amount")["region"], *masses.dropna(subset="amount")["region"]}
    if not with_figures:
        _require_plants(project, plants, years, folder)
    given = ActivityData(
        use=use,
        masses=masses,
        plants=plants,
        splits=fuel_splits + sector_splits,
        findings=findings,
        regions=sorted({*(with_figures or regions.table["region"]), *plants["region"]}),
        years=years,
    )
    check_sector_names(project, given.sectors, given.fuels, notes)
    return given


def _of_regions(records: pd.DataFrame, regions: Regions, notes: Notes) -> tuple[pd.DataFrame, list[Split]]:
    records, splits = in_equal_parts(records, notes)
    return records[records["region"].isin(regions.table["region"])], splits


def _require_plants(project: Project, plants: pd.DataFrame, years: list[int], folder: Folder) -> None:
    tables = [*project.activity, *project.emissions, *project.points]
    sources = listing(table.source for table in tables)
    if not any(folder.files(table.source, optional=True) for table in tables):
        raise InputError(f"There is no table of fuel use at {sources}. Put one there.")
    if plants.empty:
        raise InputError(
            f"{sources} has no figure for any of the project's regions and years. Check those. {SPLIT_HINT}"
        )
    if not years:
        raise InputError(f"{sources} names no year. Set years above the first table, such as years = [2021].")


def check_years(given: ActivityData, notes: Notes) -> None:
    offered = sorted({*given.use["year"], *given.masses["year"]})
    outside = [year for year in given.years if offered and not offered[0] <= year <= offered[-1]]
    if not outside:
        return
    if {*given.use["fill"], *given.masses["fill"]} <= {"", LEFT_UNKNOWN}:
        raise InputError(
            f"years asks for {listing(outside)}, but the activity tables have {listing(offered, 30)}. Correct years."
        )
    notes.warn(f"No activity table reaches {listing(outside)}: those years are wholly filled.")
