"""A table's figures with their regions and years matched. A sector's name stands where a fuel's would."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import pandas as pd

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.emissions.splitting import compare_totals
from inventory.formats.names import Names, is_total
from inventory.formats.numbers import read_year
from inventory.formats.sheets import with_places_kept
from inventory.inputs import china
from inventory.inputs.fuel.layouts.interface import Entry
from inventory.inputs.regions import Regions
from inventory.inputs.unit_words import Unit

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
    source: str  # a fuel, or a sector's code or name
    sector: str  # its code as it is written, or else its name
    group: str
    amount: float
    base: str  # "kg", "gj" or "g"; empty if the amount is unknown
    unit: Unit | None  # that it was given in
    place: str
    cells: Mapping[str, str]


RECORD_COLUMNS = list(_Record._fields)


def regional_records(
    entries: list[Entry],
    larger: LargerAreas,
    read_fuel: _Reader[str],
    read_unit: _Reader[Unit],
    problems: Problems,
    notes: Notes,
) -> pd.DataFrame:
    """A row with the fields of `_Record` for each figure but the totals. It raises what `problems` holds."""
    rows = _records(entries, larger, read_fuel, read_unit, problems, notes)
    problems.raise_any()
    records = pd.DataFrame(rows, columns=RECORD_COLUMNS, dtype=object).pipe(with_places_kept)
    is_nation = records["region"] == _NATION
    regional = records[~is_nation]
    if regional.empty and is_nation.any():
        table = records["place"].iloc[0].split(", row")[0]
        notes.warn("{} has figures only for all regions together, so it is not counted. {}", table, SPLIT_HINT)
    else:
        compare_totals(records[is_nation], regional, notes)
    return regional


def _records(
    entries: list[Entry],
    larger: LargerAreas,
    read_fuel: _Reader[str],
    read_unit: _Reader[Unit],
    problems: Problems,
    notes: Notes,
) -> list[_Record]:
    all_written = {entry.region for entry in entries}
    area_of = _read_once(lambda written, place: _area(written, all_written, larger, place, notes), problems)
    year_of = _read_once(_year, problems)
    fuel_of = _read_once(read_fuel, problems)
    unit_of = _read_once(read_unit, problems)
    rows = []
    for entry in entries:
        area = area_of(entry.region, entry.place)
        if area is None:
            continue
        year = year_of(entry.year, entry.place)
        fuel = fuel_of(entry.fuel, entry.place)
        if year is None or fuel is None:
            continue
        record = partial(
            _Record,
            *area,
            year=year,
            source=fuel,
            sector=entry.sector,
            group=entry.group,
            place=entry.place,
            cells=entry.cells,
        )
        if math.isnan(entry.amount):
            rows.append(record(amount=math.nan, base="", unit=None))
        elif entry.amount < 0:
            problems.add(
                f"{entry.place}: the amount {entry.amount:g} is negative. "
                "Correct it, leave it empty if it is unknown, or choose the rows to read with where."
            )
        elif unit := unit_of(entry.unit, entry.place):
            rows.append(record(amount=entry.amount * unit.size, base=unit.base, unit=unit))
    return rows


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
