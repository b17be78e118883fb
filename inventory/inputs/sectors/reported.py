"""The masses of [[emissions]], and what they share with [[points]]: sectors' codes, and activity times a factor."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.unit_words import GJ, KG, Unit, amount_unit
from inventory.core.wording import listing, note
from inventory.emissions.sector_masses import MassConverter
from inventory.emissions.sectors import (
    GROUPS,
    NFR,
    SectorCode,
    codes_within,
    holds_households,
    ignored_labels,
    is_surely_nfr,
    keys_for,
    nfr_code,
    own_code,
    read_codes,
)
from inventory.emissions.series import LEFT_UNKNOWN
from inventory.emissions.subtotals import SectorMass, compare_with_totals, counted_twice
from inventory.formats.account import Account
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.names import is_total
from inventory.formats.numbers import read_year
from inventory.formats.repeats import likely_sums, names_a_sum
from inventory.formats.selection import where_setting
from inventory.formats.tables import Table
from inventory.inputs.countries import country_names
from inventory.inputs.regions import Regions
from inventory.inputs.sectors.layouts import OF_MASSES, annex_i_entries, mass_sheets
from inventory.inputs.sectors.masses import counted_things, mass_converter
from inventory.inputs.tables.entries import Entry, FigureFile, with_setting
from inventory.inputs.tables.figures import FigureKind, FigureTable
from inventory.inputs.tables.reader import MEDIUM, POLLUTANT, SCHEME, Ignored, find_table
from inventory.inputs.tables.regional import LargerAreas, areas_as_regions, regional_records
from inventory.project.schema import Project
from inventory.project.schema.sectors import Emissions, Plants

MASS_ROLES = {"pollutant": POLLUTANT, "medium": MEDIUM, "tef": SCHEME}
_SECTOR_HEADINGS = ("gnfr", "nfr", "nfr code", "sector code", "部门", "行业")
_AMOUNT_HEADINGS = ("amount", "emission", "emissions", "value", "activity", "quantity", "air", "排放量", "数量")
_NO_SECTOR = re.compile(
    r"(N\d\d )?((national|grand|sub|compliance)[ _-]?)?totals?( ?\(.*| for compliance.*| all.*| emissions?)?"
    r"|all (sectors|sources)|(N\d\d )?adjustments.*",
    re.IGNORECASE,
)
_GRAMS = Unit("g", 1.0)


@dataclass
class SectorReader:
    """It reads the tables of masses, and keeps the codes of these and of the plants."""

    project: Project
    regions: Regions
    folder: Folder
    codes: dict[str, SectorCode] = field(default_factory=dict)  # by name
    with_households: list[str] = field(default_factory=list)  # files

    def kind(self, converter: MassConverter, table: Table | None = None) -> FigureKind:
        things = counted_things(converter, table)
        return FigureKind(
            subject="sector",
            subject_headings=_SECTOR_HEADINGS,
            amount_headings=tuple((heading,) for heading in _AMOUNT_HEADINGS),
            unit=partial(_mass_or_activity, things),
            meanings={"region": self.regions.names.codes, "year": read_year, "sector": self._is_sector},
            further_roles=MASS_ROLES,
            is_of_pollutant=True,
        )

    def _is_sector(self, words: str) -> bool:
        return words in self.project.sectors or (len(words) > 1 and is_surely_nfr(words))

    def read(self, path: Source, settings: Emissions, ignores: Ignored, notes: Notes) -> pd.DataFrame:
        larger, account = LargerAreas(self.regions, settings.split), Account(path.name)
        file = FigureFile(
            name=path.name,
            sheets=mass_sheets(path, settings, account),
            settings=settings,
            regions=self.regions.names,
            is_group=larger.is_group,
            years=self.project.years,
            ignores=ignores,
            account=account,
        )
        converter = mass_converter(settings, path.name, self.project, self.folder, notes)
        problems = Problems()
        annex = annex_i_entries(file, notes)
        if annex:
            entries = account.without(annex, lambda entry: ignores(entry.region), note("by ignore"))
            codes = _annex_codes(entries, settings)
        else:
            entries, is_nfr = self._general_entries(file, converter, problems, notes)
            codes = self.read_codes(entries, NFR if is_nfr else settings.codes, settings, path.name, notes)
        entries = [
            entry._replace(
                region=with_setting(entry.region, settings.region, "region", file.regions.codes, entry.place),
                year=with_setting(entry.year, settings.year, "year", read_year, entry.place),
            )
            for entry in entries
        ]
        totals = [entry for entry in entries if is_total(entry.subject) and not ignores(entry.region)]
        weighed = []
        for entry in self.counted(entries, codes, settings, ignores, account, notes):
            with problems.collecting():
                grams = converter.grams(entry.amount, entry.unit, entry.factor, self.codes[entry.subject], entry.place)
                weighed.append(entry._replace(amount=grams, factor=None))
        ignored = [codes[label] for label in ignored_labels(codes, settings.ignore)]
        twice = counted_twice(list(map(_as_mass, weighed)), self.codes, ignored, path.name, notes)
        once = [entry for position, entry in enumerate(weighed) if position not in twice]
        weighed = account.narrowed(weighed, once, note("as subtotals"))
        if not (settings.ignore or settings.where or converter.factor):
            scopes = {(entry.region, entry.year) for entry in weighed}
            totals = [each for each in totals if (each.region, each.year) in scopes or file.regions.codes(each.region)]
            compare_with_totals(self._in_grams(totals), list(map(_as_mass, weighed)), notes)
        self._warn_of_sums(weighed, path.name, notes)

        records = regional_records(
            weighed,
            file,
            larger,
            read_subject=lambda sector, place: sector,
            read_unit=lambda unit, place: _GRAMS,
            problems=problems,
            notes=notes,
        )
        groups = listing(sorted({self.codes[entry.subject].group for entry in weighed}), 15)
        notes.tell("{}: {}; years {}.", path.name, groups, listing(sorted(set(records["year"])), 30))
        account.tell(notes)
        low, high = converter.spread
        is_left_unknown = (records["fill"] == "") & (records["is_stated_unknown"].astype(bool) | bool(annex))
        return records.assign(
            fill=records["fill"].mask(is_left_unknown, LEFT_UNKNOWN),
            factor_low=low,
            factor_high=high,
            is_official=bool(annex),
        )

    def _general_entries(
        self, file: FigureFile[Emissions], converter: MassConverter, problems: Problems, notes: Notes
    ) -> tuple[list[Entry], bool]:
        """And whether its layout is one of NFR codes."""
        settings = file.settings

        def is_label(words: str) -> object:
            return file.regions.codes(words) or self._is_sector(words)

        table = find_table(file.sheets, settings, self.kind(converter).roles, is_label, file.account)
        known = next((layout for layout in OF_MASSES if layout.fits(table)), None)
        if known:
            settings = known.settled(table, settings, notes)
        figures = FigureTable(table, self.kind(converter, table), settings, file.ignores, notes)
        converter.heed_roles(table.roles)
        if not known:
            entries = figures.entries(problems, notes, elsewhere=0)
            return file.account.without(entries, _is_grand_total, note("as totals")), False
        table.numbers.has_notation_keys = True
        heading = table.heading(table.needed("region"))
        names = {area: country_names(area) for area in dict.fromkeys(table.texts("region"))}
        where = where_setting({**settings.where, heading: list(names)[:1]})
        regions = areas_as_regions(names, file, among_all=True, where=where, notes=notes)
        table.keep(lambda row: table.words(row, "region") in regions, note("for their {}", "region"))
        entries = figures.entries(problems, notes, elsewhere=0)
        return [entry._replace(region=regions[entry.region]) for entry in entries], True

    def read_codes(
        self, entries: list[Entry], codes: str | None, settings: Emissions | Plants, file: str, notes: Notes
    ) -> dict[str, SectorCode]:
        """By label, for all but totals. A setting fills a gap, or names a code that holds the rows' own."""
        first = {entry.subject: entry for entry in reversed(entries)}
        labels = [label for label in reversed(first) if label and not (is_total(label) or _NO_SECTOR.fullmatch(label))]
        found = read_codes([*labels, *filter(None, [settings.sector])], codes, file)
        if settings.sector:
            whole = found[""] = found[settings.sector]
            for label in labels:
                if not whole.holds(found[label]):
                    if not found[label].holds(whole):
                        with_setting(label, settings.sector, "sector", str, first[label].place)
                    found[label] = whole
        elif "" in first:
            raise InputError(f'{first[""].place}: the sector is empty. Give a column "sector", or set sector = "...".')
        names = [label for label in labels if found[label].is_own]
        if codes is None and 0 < len(names) < len(labels):
            notes.warn(
                "{}: {} is no NFR code, so it counts as a sector of its own, on top of those that are. If it is a sum "
                'of them, leave it out with ignore. To confirm it, set codes = "nfr".',
                file,
                listing(names),
            )
        return found

    def counted(
        self,
        entries: list[Entry],
        codes: dict[str, SectorCode],
        settings: Emissions | Plants,
        ignores: Ignored,
        account: Account,
        notes: Notes,
    ) -> list[Entry]:
        """Each with its code's name as its subject."""
        entries = account.without(entries, lambda entry: entry.subject not in codes, note("as totals"))
        present = {label: codes[label] for label in dict.fromkeys(entry.subject for entry in entries)}
        ignored = ignored_labels(present, ignores.names)
        for name in ignores.names:
            if own := ignored_labels(present, [name]):
                ignores(name)  # so that it counts as met
            if others := {label for label, code in present.items() if codes_within(name, [code])} - own:
                kept = listing(sorted(others))
                notes.warn('{}: ignore leaves out only the rows of "{}" itself, and not {}.', account.file, name, kept)
        entries = account.without(entries, lambda entry: entry.subject in ignored, note("by ignore"))

        asked = {
            key for name in (*self.project.sectors, settings.sector or "") for key in keys_for(name, present.values())
        }
        memo = {label: code for label, code in present.items() if code.is_memo and not asked & code.within}
        if with_mass := dict.fromkeys(each.subject for each in entries if each.subject in memo and each.amount > 0):
            notes.warn(
                "{}: {} are memo items, which no national total holds, and are left out. "
                "To count one, give it a table under [sectors].",
                account.file,
                listing(with_mass),
            )
        entries = account.without(entries, lambda entry: entry.subject in memo, note("as memo items"))

        known = {name.casefold(): name for name in self.codes}
        names = {}
        for label in present.keys() - ignored - memo.keys():
            names[label] = known.setdefault(codes[label].name.casefold(), codes[label].name)
            self.codes.setdefault(names[label], codes[label])
        if any(holds_households(codes[label]) for label in names):
            self.with_households.append(account.file)
        return [entry._replace(subject=names[entry.subject]) for entry in entries]

    def _in_grams(self, entries: list[Entry]) -> list[SectorMass]:
        """Those that are plainly masses in the project's scheme."""
        return [
            _as_mass(entry._replace(amount=entry.amount * unit.grams))
            for entry in entries
            if (unit := amount_unit(entry.unit))
            and (unit.base == KG and unit.grams <= 1 and unit.scheme in (None, self.project.pollutant.scheme))
        ]

    def _warn_of_sums(self, entries: list[Entry], file: str, notes: Notes) -> None:
        """A subtotal of a user's own shows only in its figures, or in a word of its name."""
        grams: dict[str, float] = defaultdict(float)
        for entry in entries:
            grams[entry.subject] += entry.amount if entry.amount > 0 else 0
        sums = [list(grams)[index] for index in likely_sums(np.array(list(grams.values())))]
        if len(grams) > 1:
            sums += filter(names_a_sum, grams)
        if names := [name for name in dict.fromkeys(sums) if self.codes[name].is_own]:
            notes.doubt(
                "{}: {} seems to sum the sectors beside it, and is counted. "
                "If it is their total, leave it out with ignore.",
                file,
                listing(names),
            )


def _mass_or_activity(things: tuple[str, ...], written: str) -> Unit | None:
    unit = amount_unit(written, things)
    return unit if unit and unit.base in (KG, GJ, *things) else None


def _is_grand_total(entry: Entry) -> bool:
    """A last row that says only Total, and sums a column."""
    is_bare = len(entry.row.filled) == 2 and "" in entry.row.cells
    return is_bare and is_total(entry.region) and not (entry.year or entry.subject)


def _as_mass(entry: Entry) -> SectorMass:
    return SectorMass((entry.region, entry.year), entry.subject, entry.amount, entry.place)


def _annex_codes(entries: list[Entry], settings: Emissions) -> dict[str, SectorCode]:
    """A code of an older list, or of the country's own, is in the group that the workbook gives it."""
    codes = {}
    for entry in entries:
        listed, group = nfr_code(entry.subject), nfr_code(entry.cells["GNFR"])
        if listed and (group is None or group.holds(listed) or group.name not in GROUPS):
            codes[entry.subject] = listed
        elif group:
            codes[entry.subject] = group.part(entry.subject)
        elif stated := entry.cells["GNFR"]:
            codes[entry.subject] = own_code(stated).part(entry.subject)
        else:
            raise InputError(f'{entry.place}: "{entry.subject}" has no GNFR group. Write it in the first column.')
        if settings.sector and not keys_for(settings.sector, ()) & codes[entry.subject].within:
            with_setting(entry.subject, settings.sector, "sector", str, entry.place)
    return codes
