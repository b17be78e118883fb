"""A table's figures as records, with their regions and years matched."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import pandas as pd

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.unit_words import Unit
from inventory.core.wording import listing, note
from inventory.emissions.splitting import compare_totals
from inventory.formats.names import Names, is_total
from inventory.formats.numbers import read_year
from inventory.formats.sheets import Row, with_places_kept
from inventory.inputs import china
from inventory.inputs.regions import Regions
from inventory.inputs.tables.entries import Entry, FigureFile

_NATION = ""  # the region of a row that sums all others
_UNNAMED = "the whole area"
SPLIT_HINT = "To share a larger area's figures among the regions, set split = true."
_Meaning = TypeVar("_Meaning")
_Reader = Callable[[str, str], _Meaning]  # of a label as it is written, and its place


@dataclass(frozen=True)
class LargerAreas:
    """`split` is true for the project's regions as a whole, or lists those that the whole consists of."""

    regions: Regions
    split: bool | list[str]

    @cached_property
    def _macro_regions(self) -> Names:
        return Names(dict.fromkeys(filter(None, self.regions.unfiltered["macro_region"]), ()))

    def is_group(self, written: str) -> bool:
        """Whether it is a macro-region, or a province of the built-in counties, with a figure to split."""
        return bool(self.split and (self._macro_regions.codes(written) or self.regions.subtotals.codes(written)))

    def members(self, written: str, all_written: Collection[str], place: str, notes: Notes) -> tuple[str, ...] | None:
        """The area's regions, or None if it is no larger area. Any name is the whole's if the table has no other."""
        if not self.split or self.regions.names.codes(written):
            return None
        if self.is_group(written):
            inside = replace(self.regions, table=self.regions.unfiltered).select([written], place)
        elif is_total(written) or len(all_written) == 1:
            inside = self._whole(notes)
        else:
            return None
        return self._kept(inside, written, place)

    def _whole(self, notes: Notes) -> set[str]:
        if isinstance(self.split, list):
            return self.regions.select(self.split, "activity.split")
        codes = set(self.regions.unfiltered["region"])
        if not self.regions.in_china:
            return codes
        notes.assume(
            "A figure for all of China is split among the 31 mainland provinces, as its statistics cover those."
        )
        return {code for code in codes if china.province_of(code) not in china.register()["own_statistics"]}

    def _kept(self, inside: set[str], written: str, place: str) -> tuple[str, ...]:
        """All of them, or none. Those that remained would otherwise get the fuel of the others too."""
        kept = inside & set(self.regions.table["region"])
        if kept and kept != inside:
            names = self.regions.unfiltered.set_index("region")["name"]
            raise InputError(
                f"{place}: the figure for {written or 'the whole'} cannot be split, since regions.only leaves out "
                f"{listing(names[sorted(inside - kept)], 4)}. To map a part, use [grid] around instead. If the figure "
                'is only for the regions that are kept, list them: split = ["...", "..."].'
            )
        return tuple(sorted(kept))


class _ReportingArea(NamedTuple):
    region: str  # a code, or a larger area's name
    members: tuple[str, ...] = ()  # a larger area's regions


class _Record(NamedTuple):
    region: str
    members: tuple[str, ...]
    year: int
    source: str  # a fuel, or a sector's code
    amount: float
    base: str  # "kg", "gj" or "g"; empty if the amount is unknown
    unit: Unit | None  # that it was given in
    place: str
    cells: Mapping[str, str]
    row: Row
    summed_rows: Sequence[Row]
    is_stated_unknown: bool
    factor: float  # the row's own, if it has a `factor_unit`
    factor_unit: str


RECORD_COLUMNS = [*_Record._fields, "fill", "file"]


def regional_records(
    entries: list[Entry],
    file: FigureFile,
    larger: LargerAreas,
    read_subject: _Reader[str],
    read_unit: _Reader[Unit],
    problems: Problems,
    notes: Notes,
) -> pd.DataFrame:
    """A row with RECORD_COLUMNS for each figure but the totals. It raises what `problems` holds."""
    all_written = {entry.region for entry in entries}
    area_of = _read_once(lambda written, place: _area(written, all_written, larger, place, notes), problems)
    year_of = _read_once(_year, problems)
    subject_of = _read_once(read_subject, problems)
    unit_of = _read_once(read_unit, problems)
    rows = []
    for entry in entries:
        area = area_of(entry.region, entry.place)
        year = year_of(entry.year, entry.place) if area else None
        subject = subject_of(entry.subject, entry.place) if area else None
        if area is None or year is None or subject is None:
            continue
        if entry.amount < 0:
            problems.add(
                f"{entry.place}: the amount {entry.amount:g} is negative. "
                "Correct it, leave it empty if it is unknown, or choose the rows to read with where."
            )
        unit = None if math.isnan(entry.amount) else unit_of(entry.unit, entry.place)
        amount, base = (entry.amount * unit.size, unit.base) if unit else (math.nan, "")
        record = _Record(
            region=area.region,
            members=area.members,
            year=year,
            source=subject,
            amount=amount,
            base=base,
            unit=unit,
            place=entry.place,
            cells=entry.cells,
            row=entry.row,
            summed_rows=entry.summed_rows,
            is_stated_unknown=entry.is_stated_unknown,
            factor=entry.factor.value if entry.factor else math.nan,
            factor_unit=entry.factor.unit if entry.factor else "",
        )
        rows.append(record)
    problems.raise_any()
    _account_for(entries, rows, file, larger, notes)

    records = pd.DataFrame(rows, columns=_Record._fields, dtype=object).pipe(with_places_kept)
    is_nation = records["region"] == _NATION
    regional = records[~is_nation]
    if regional.empty and is_nation.any():
        notes.warn("{} has figures only for all regions together, so it is not counted. {}", file.name, SPLIT_HINT)
    else:
        compare_totals(records[is_nation], regional, notes)
    return regional.assign(fill=file.settings.fill or "", file=file.settings.source)


def _account_for(
    entries: list[Entry], records: list[_Record], file: FigureFile, larger: LargerAreas, notes: Notes
) -> None:
    """For the rows that the run has no use for. They stay among the records, so that totals can be compared."""
    account, kept = file.account, set(larger.regions.table["region"])
    account.narrowed(entries, records, note("as totals"))
    used = account.without(records, lambda record: record.region == _NATION, note("as totals"))
    used = account.without(used, lambda record: not (record.members or record.region in kept), note("by regions.only"))
    if file.years and not file.settings.fill:
        used = account.without(used, lambda record: record.year not in (file.years or ()), note("for their {}", "year"))
    if not used and "*" not in file.settings.source:  # a pattern may well take in other years
        notes.warn("{} gives this run nothing: every row is left out.", file.name)


def areas_as_regions(
    names: dict[str, list[str]], file: FigureFile, among_all: bool, where: str, notes: Notes
) -> dict[str, str]:
    """What the project calls those of a statistic's areas that it has a use for. `names` are what each may be called.

    `among_all` is for one that lists all countries or states. `where` is a setting that would choose one of them.
    """
    names = {area: aliases for area, aliases in names.items() if not any(map(file.ignores, aliases))}
    if not names:
        raise InputError(f"{file.name}: ignore leaves none of its areas. Correct ignore.")
    if file.settings.region:
        return _named_by_setting(names, file.settings.region, file)
    if "" in names and not file.settings.split:
        raise InputError(f'{file.name} names no region. Set region = "..." beside its source.')
    return _among_all(names, file, where, notes) if among_all else {area: area for area in names}


def _named_by_setting(names: dict[str, list[str]], setting: str, file: FigureFile) -> dict[str, str]:
    """It picks one of several areas. It may rename the only one, unless that is another of the regions."""
    wanted = file.regions.codes(setting)
    meant = {area: set().union(*map(file.regions.codes, aliases)) for area, aliases in names.items()}
    chosen = [area for area in names if meant[area] & wanted or setting in names[area]]
    if not chosen and len(names) == 1 and not any(meant.values()):
        chosen = list(names)
    if not chosen:
        raise InputError(
            f'{file.name} has figures for {listing(names)}, but the project sets region = "{setting}". '
            "Remove the setting or correct it, or choose one area with where."
        )
    return dict.fromkeys(chosen, setting)


def _among_all(names: dict[str, list[str]], file: FigureFile, where: str, notes: Notes) -> dict[str, str]:
    """Of a list of all countries or states, those that are regions, or groups of regions to split among."""
    groups = {area: alias for area, aliases in names.items() for alias in reversed(aliases) if file.is_group(alias)}
    if file.settings.split and len(names) == 1 and not groups:
        ((area, aliases),) = names.items()
        # With its code, since a country may share its name with one of its regions, as Luxembourg does.
        return {area: area if aliases[0] == area else f"{aliases[0]} ({area})"}
    regions = {
        area: alias for area, aliases in names.items() for alias in reversed(aliases) if file.regions.codes(alias)
    }
    regions |= groups
    if not regions:
        raise InputError(
            f"{file.name} has figures for {listing(names)}, and none of those is one of the project's regions. "
            f"Choose one, as in {where}. Then set split = true to share its figures among the regions, "
            'or region = "..." to give them to one.'
        )
    for area, alias in regions.items():
        if names[area][0] != alias:
            notes.assume('{}: the figures for {} are those of the region "{}".', file.name, names[area][0], alias)
    if others := [area for area in names if area not in regions]:
        notes.tell("{}: these are none of the regions, and are not read: {}.", file.name, listing(others))
    return regions


def _read_once(read: _Reader[_Meaning], problems: Problems) -> _Reader[_Meaning | None]:
    """A label that stands in many rows is read, or reported as wrong, at its first. A wrong one means None."""
    meanings: dict[str, _Meaning | None] = {}

    def remembered(written: str, place: str) -> _Meaning | None:
        if written not in meanings:
            meanings[written] = None
            with problems.collecting():
                meanings[written] = read(written, place)
        return meanings[written]

    return remembered


def _area(written: str, all_written: set[str], larger: LargerAreas, place: str, notes: Notes) -> _ReportingArea | None:
    """None for a row that is passed over."""
    regions = larger.regions
    members = larger.members(written, all_written, place, notes)
    if members is not None:
        return _ReportingArea(written or _UNNAMED, members) if members else None
    if not regions.names.codes(written):
        if is_total(written):
            return _ReportingArea(_NATION)
        if regions.subtotals.codes(written):
            notes.tell("Rows of whole provinces are taken as sums of the smaller units, and are not counted.")
            return None
    if not written:
        raise InputError(f"{place}: the region is empty. Write it in every row.")
    cure = f'Correct the name, or leave its rows out with ignore = ["{written}"].'
    if len(all_written) == 1:
        cure = f"Correct the name, or set region. {SPLIT_HINT}"
    return _ReportingArea(regions.names.require(written, place, cure))


def _year(written: str, place: str) -> int:
    if (year := read_year(written)) is None:
        raise InputError(f'{place}: "{written}" is not a year. Write one such as 2021 in every row.')
    return year
