"""The masses of [[emissions]], as records like those of fuel use."""

from dataclasses import dataclass, field

import pandas as pd

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.emissions.sectors import STATIONARY, is_household_code, nfr_group, sector_name
from inventory.emissions.series import LEFT_UNKNOWN
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.names import is_total
from inventory.formats.numbers import read_year
from inventory.formats.spelling import plain
from inventory.formats.table_files import read_sheets
from inventory.inputs.fuel.entry_records import LargerAreas, regional_records
from inventory.inputs.fuel.layouts.interface import Entry
from inventory.inputs.regions import Regions
from inventory.inputs.sectors.annex_i import read_annex_masses
from inventory.inputs.sectors.mass_table import read_mass_table, with_setting
from inventory.inputs.sectors.masses import MassConverter, converter_for
from inventory.inputs.unit_words import Unit
from inventory.project.schema import Project
from inventory.project.schema.sectors import Emissions

_GRAMS = Unit("g", 1.0)


@dataclass
class SectorFindings:
    """What reading the sectors' tables shows besides their masses."""

    spreads: dict[str, tuple[float, float]] = field(default_factory=dict)  # the widest range of a factor, by sector
    with_households: list[str] = field(default_factory=list)  # files

    def add_spread(self, sector: str, spread: tuple[float, float] | None) -> None:
        if spread:
            low, high = self.spreads.get(sector, spread)
            self.spreads[sector] = min(low, spread[0]), max(high, spread[1])


@dataclass(frozen=True)
class MassReader:
    project: Project
    regions: Regions
    folder: Folder
    findings: SectorFindings

    def __call__(self, path: Source, settings: Emissions, notes: Notes) -> pd.DataFrame:
        sheets = read_sheets(path, settings)
        converter = converter_for(settings, path.name, self.project, self.folder, notes)
        annex = read_annex_masses(sheets, settings, notes)
        entries = annex.entries if annex else read_mass_table(sheets, settings, self.regions.names.codes, notes)
        ignored = set(map(plain, settings.ignore))
        problems = Problems()
        labelled = []
        for entry in entries:
            if not ignored & {plain(entry.region), plain(entry.fuel)} - {""} and not is_total(entry.fuel):
                with problems.collecting():
                    labelled.append(self._labelled(entry, settings))
        written = {entry.sector for entry in labelled}
        if annex.has_households if annex else STATIONARY in written or any(map(is_household_code, written)):
            self.findings.with_households.append(path.name)
        weighed = []
        for entry in labelled:
            with problems.collecting():
                weighed.append(self._weighed(entry, converter, notes))
        records = regional_records(
            weighed,
            larger=LargerAreas(self.regions, settings.split),
            read_fuel=lambda sector, place: sector,
            read_unit=lambda unit, place: _GRAMS,
            problems=problems,
            notes=notes,
        )
        sectors = listing(sorted({entry.group for entry in labelled}), 15)
        notes.tell("{}: {}; years {}.", path.name, sectors, listing(sorted(set(records["year"])), 30))
        return records.assign(fill=settings.fill or (LEFT_UNKNOWN if annex else ""), file=settings.source)

    def _labelled(self, entry: Entry, settings: Emissions) -> Entry:
        place = entry.place
        sector = with_setting(entry.fuel, settings.sector, "sector", sector_name, place)
        if not sector:
            raise InputError(f'{place}: the sector is empty. Give a column "sector", or set sector = "...".')
        group = sector_name(sector)
        code = entry.sector or (entry.fuel if entry.fuel and nfr_group(entry.fuel) else "")
        return entry._replace(
            region=with_setting(entry.region, settings.region, "region", self.regions.names.codes, place),
            year=with_setting(entry.year, settings.year, "year", read_year, place),
            fuel=plain(code) or group,
            sector=code or (sector if nfr_group(sector) else group),
            group=group,
            unit=with_setting(entry.unit, settings.unit, "unit", str.split, place),
        )

    def _weighed(self, entry: Entry, converter: MassConverter, notes: Notes) -> Entry:
        self.findings.add_spread(entry.group, converter.spread)
        return entry._replace(amount=converter.grams(entry.amount, entry.unit, entry.group, entry.place, notes))
