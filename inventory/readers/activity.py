"""Fuel use from a table in any common layout: long, or with years, fuels or regions as columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.errors import InputError, listing, raise_problems, suggestion
from inventory.notes import Notes
from inventory.project.defaults import FUEL_ALIASES
from inventory.project.schema import Activity
from inventory.readers import tables
from inventory.readers.ceads import ceads_entries, is_ceads
from inventory.readers.names import Names, is_total
from inventory.readers.numbers import is_missing, read_year
from inventory.readers.regions import Regions
from inventory.readers.sheets import Row, read_sheets, text
from inventory.readers.tables import Table, plain, spellings, without_brackets
from inventory.readers.units import UNIT_HINT, fuel_unit, require_fuel_unit, stated_unit

_AMOUNT_HEADINGS = (
    "amount",
    "value",
    "quantity",
    "consumption",
    "activity",
    "fuel use",
    "消费量",
    "消耗量",
    "用量",
    "数量",
    "数值",
)
_KEY_HEADINGS = {
    "region": (*tables.REGION_HEADINGS, *tables.CODE_HEADINGS, "name"),
    "year": tables.YEAR_HEADINGS,
    "fuel": tables.FUEL_HEADINGS,
    "unit": tables.UNIT_HEADINGS,
}
_NATION = ""  # the region of a row that sums all others
_TOTAL_TOLERANCE = 0.005


class Entry(NamedTuple):
    """One figure, with its labels as the table writes them."""

    region: str
    year: str
    fuel: str
    unit: str
    amount: float
    place: str


def fuel_names(fuels: list[str]) -> Names:
    others = {plain(fuel) for fuel in fuels}
    return Names({fuel: [name for name in FUEL_ALIASES.get(fuel, ()) if plain(name) not in others] for fuel in fuels})


def require_fuel(written: str, fuels: list[str], names: Names, place: str) -> str:
    if len(found := names.codes(written)) == 1:
        return next(iter(found))
    key = written if re.fullmatch(r"[\w-]+", written, re.ASCII) else f'"{written}"'
    raise InputError(
        f'{place}: the fuel "{written}" has no emission factor.{suggestion(written, fuels)} Give it factor and unit under [fuels.{key}].'
    )


def read_activity(path: Path, settings: Activity, regions: Regions, fuels: list[str], notes: Notes) -> pd.DataFrame:
    """region, year, fuel, amount, base ("kg" or "gj"), fill, file and place."""
    sheets, known_fuels = read_sheets(path, settings), fuel_names(fuels)
    found = Notes()
    if is_ceads(sheets):
        entries = [Entry(*entry) for entry in ceads_entries(sheets, settings, notes)]
    elif settings.households or settings.coal_types:
        raise InputError(
            f"{path.name} is not a CEADs workbook, so households and coal_types do not apply. Remove them."
        )
    else:
        named = [
            name for name in settings.columns.model_dump(exclude={"amount"}).values() if name
        ] + settings.columns.amount
        keys = [*named, *_KEY_HEADINGS["region"], *tables.YEAR_HEADINGS, *tables.FUEL_HEADINGS]
        table = tables.choose_table(sheets, settings, keys, regions.names.codes)
        entries = list(_Layout(table, settings, regions.names, known_fuels, notes).entries(found))
    ignored, rows, first_place = {plain(name) for name in settings.ignore}, [], dict[tuple[str, str], str]()
    for entry in entries:
        if (
            {plain(entry.region), plain(entry.fuel)} & ignored
            or is_total(entry.fuel)
            and not known_fuels.codes(entry.fuel)
        ):
            continue
        with found.collecting():
            # A label that is wrong in many rows is reported once, at its first.
            at = {kind: first_place.setdefault((kind, getattr(entry, kind)), entry.place) for kind in Entry._fields[:4]}
            if (region := _region(entry.region, regions, at["region"], notes)) is not None:
                rows.append((region, *_figure(entry, fuels, known_fuels, at), entry.place))
    raise_problems(found.problems)
    records = pd.DataFrame(rows, columns=["region", "year", "fuel", "amount", "base", "place"])
    nation = records["region"] == _NATION
    _compare_totals(records[nation], records[~nation], notes)
    units = listing(sorted({entry.unit for entry in entries if not np.isnan(entry.amount)}))
    records = records[~nation]
    notes.tell(
        f"{path.name}: {listing(sorted(set(records['fuel'])))} in {units}; {records['region'].nunique()} regions matched; years {listing(sorted(set(records['year'])), 30)}."
    )
    return records.assign(fill=settings.fill or "", file=settings.source)


def _region(written: str, regions: Regions, place: str, notes: Notes) -> str | None:
    if not regions.names.codes(written):
        if is_total(written):
            return _NATION
        if regions.subtotals.codes(written):
            notes.tell("Rows of whole provinces are taken as sums of the smaller units, and are not counted.")
            return None
    if not written:
        raise InputError(f"{place}: the region is empty. Write it in every row.")
    return regions.names.require(
        written, place, f'Correct the name, or leave its rows out with ignore = ["{written}"].'
    )


def _figure(entry: Entry, fuels: list[str], known_fuels: Names, at: dict[str, str]) -> tuple[int, str, float, str]:
    if (year := read_year(entry.year)) is None:
        raise InputError(f'{at["year"]}: "{entry.year}" is not a year. Write one such as 2021 in every row.')
    if not entry.fuel:
        raise InputError(f"{at['fuel']}: the fuel is empty. Write it in every row.")
    fuel = require_fuel(entry.fuel, fuels, known_fuels, at["fuel"])
    if np.isnan(entry.amount):
        return year, fuel, np.nan, ""
    if entry.amount < 0:
        raise InputError(
            f"{entry.place}: the amount {entry.amount:g} is negative. Correct it, or leave it empty if it is unknown."
        )
    if not entry.unit:
        raise InputError(
            f'{at["unit"]}: the amount has no unit. Give one in the table, or set unit = "..." under [[activity]]. {UNIT_HINT}'
        )
    unit = require_fuel_unit(entry.unit, at["unit"])
    return year, fuel, entry.amount * unit.size, unit.base


def _compare_totals(totals: pd.DataFrame, parts: pd.DataFrame, notes: Notes) -> None:
    sums = parts.groupby(["year", "fuel", "base"])["amount"].sum()
    for row in totals.dropna(subset="amount").itertuples():
        added = sums.get((row.year, row.fuel, row.base), 0.0)
        if abs(added - row.amount) > _TOTAL_TOLERANCE * row.amount:
            share = f"{added / row.amount:.1%} of it" if row.amount else "more"
            notes.warn(
                f"{row.place}: the total for {row.fuel} in {row.year} differs from the regions' sum, which is {share}. The regions' figures are used."
            )
        else:
            notes.tell(
                f"{row.place.split(', row')[0]}: total rows are not counted; where no warning says otherwise they match the regions' sum."
            )


@dataclass
class _Layout:
    """Which columns hold labels, which hold amounts, and what each of those says in its heading."""

    table: Table
    settings: Activity
    regions: Names
    fuels: Names
    notes: Notes

    def entries(self, found: Notes) -> Iterator[Entry]:
        keys = self._key_columns()
        columns = self._amount_columns(keys)
        for labels in columns.values():
            for kind, value in self._from_titles(set(Entry._fields[:3]) - set(labels) - set(keys)).items():
                labels[kind] = value
        raise_problems(problem for column, labels in columns.items() for problem in self._lacking(column, labels, keys))
        for row in self.table.rows:
            if len(row.filled) == 1 and "year" in keys and not read_year(row.filled[0]):
                raise InputError(
                    f"{self.table.sheet.place(row)} has only one cell. The file may be cut short; complete or remove the row."
                )
            for column, labels in columns.items():
                with found.collecting():
                    yield self._entry(row, column, labels, keys)

    def _entry(self, row: Row, column: int, labels: dict[str, str], keys: dict[str, int]) -> Entry:
        place = self.table.sheet.place(row, column)
        given = labels | {kind: text(row.cells[i]) for kind, i in keys.items() if row.cells[i] != ""}
        if "unit" in keys and is_missing(row.cells[keys["unit"]]):
            given["unit"] = labels.get("unit", "")
        if (beside := fuel_unit(labels.get("unit", ""))) and beside != fuel_unit(given["unit"]):
            raise InputError(
                f'{place}: the row\'s unit is "{given["unit"]}", but the heading or title says "{labels["unit"]}". Remove the wrong one.'
            )
        readers = {"region": self.regions.codes, "year": read_year, "fuel": self.fuels.codes, "unit": fuel_unit}
        for kind, read in readers.items():
            if setting := str(getattr(self.settings, kind) or ""):
                stated = given.get(kind, "")
                if (
                    read(stated)
                    and read(stated) != read(setting)
                    or stated
                    and kind in keys
                    and not read(stated)
                    and kind != "unit"
                ):
                    raise InputError(
                        f'{self.table.sheet.label} gives the {kind} "{stated}", but [[activity]] sets {kind} = "{setting}". Remove the setting or correct it.'
                    )
                if kind == "unit" and stated and not read(stated):
                    self.notes.warn(
                        f'{self.table.sheet.label} states the unit "{stated}", but is read in {setting}, as the project says.'
                    )
                given[kind] = setting
        return Entry(*(given.get(kind, "") for kind in Entry._fields[:4]), self.table.number(row, column), place)  # type: ignore[call-arg,arg-type]

    def _key_columns(self) -> dict[str, int]:
        table, keys = self.table, {}
        for kind, headings in _KEY_HEADINGS.items():
            name = getattr(self.settings.columns, kind)
            # A heading such as "Year" above the years themselves names no column of labels.
            candidates = [
                i
                for heading in headings
                for i in table.matching(heading)
                if not self._labels(i).keys() & {"year", "fuel"}
            ]
            if kind == "region":
                candidates.sort(
                    key=lambda i: (
                        -len({min(codes) for row in table.rows if (codes := self.regions.codes(text(row.cells[i])))})
                    )
                )
            elif len({table.heading(i) for i in candidates}) < len(set(candidates)):
                table.find(headings)
            if name or candidates:
                keys[kind] = table.require([name], f"Correct columns.{kind}.") if name else candidates[0]
        for kind, known in ("region", self.regions.codes), ("year", read_year), ("fuel", self.fuels.codes):
            # Without a known heading, a column among the first is known by what it holds.
            for i in range(min(3, len(table.headings))):
                cells = [text(row.cells[i]) for row in table.rows]
                fits = (
                    sum(bool(known(cell)) and (kind == "year" or not cell.isdigit()) for cell in cells) > len(cells) / 2
                )
                if (
                    fits
                    and kind not in keys
                    and i not in keys.values()
                    and not self._labels(i)
                    and not getattr(self.settings, kind)
                ):
                    if (
                        kind != "year"
                        or not any(self._labels(j).get("year") for j in range(len(table.headings)))
                        and i != table.find(_AMOUNT_HEADINGS)
                    ):
                        keys[kind] = i
        return keys

    def _labels(self, column: int) -> dict[str, str]:
        """The year, fuel, region and unit that a column's heading names."""
        labels: dict[str, str] = {}
        for part in self.table.headings[column]:
            if unit := stated_unit(part):
                labels["unit"] = unit if fuel_unit(unit) or "unit" not in labels else labels["unit"]
            bare = without_brackets(part).removesuffix(unit or "").strip(" _/,")
            year = re.search(r"(?<!\d)(19|20)\d\d(?!\d)(\.0+)? ?年?", bare)
            rest = bare.replace(year[0], "").strip(" _-,") if year else bare
            rest = re.sub(r"(?i)[ _]?(consumption|use|amount|消费量|消耗量|用量)", "", rest)
            for kind, names in ("fuel", self.fuels), ("region", self.regions):
                forms = (rest, *tables.languages(rest)) if kind == "fuel" else (rest,)
                if match := next((form for form in forms if names.codes(form) and not form.isdigit()), None):
                    labels[kind], rest = match, ""
            if read_year(bare) or year and not rest:
                labels["year"] = str(read_year(bare) or read_year(year[0] if year else ""))
        return labels

    def _amount_columns(self, keys: dict[str, int]) -> dict[int, dict[str, str]]:
        table = self.table
        labels = {i: self._labels(i) for i in range(len(table.headings)) if i not in keys.values()}
        numeric = [i for i in table.numeric_columns(keys.values()) if table.heading(i)]
        across = [
            kind
            for kind in ("year", "fuel", "region")
            if kind not in keys and any(kind in found for found in labels.values())
        ]
        if self.settings.columns.amount:
            chosen = [table.require([name], "Correct columns.amount.") for name in self.settings.columns.amount]
        elif across:
            chosen = [i for i in labels if across[0] in labels[i]]
        else:
            units = {i: labels[i].get("unit", "") for i in labels}
            chosen = [
                i
                for i in labels
                if any(
                    spellings(part.removesuffix(units[i])) & set(map(plain, _AMOUNT_HEADINGS))
                    for part in table.headings[i]
                )
            ]
            chosen = chosen or [i for i in numeric if not self._is_serial(i)]
            if len(chosen) != 1:
                names = listing(table.heading(i) for i in chosen) or "none"
                raise InputError(
                    f'{table.sheet.label}: it is unclear which column holds the amounts (candidates: {names}). Name it: columns = {{ amount = "..." }}.'
                )
        others = [
            i
            for i in numeric
            if i not in chosen and not self._is_serial(i) and not any(map(is_total, table.headings[i]))
        ]
        if across and not self.settings.columns.amount:
            if across[0] != "year":
                # Each column of figures is a fuel or a region, so an unknown one is an error rather than a loss.
                chosen += [i for i in others if "%" not in labels[i].get("unit", "")]
            elif others:
                self.notes.warn(
                    f"{table.sheet.label}: these columns name no year and are not read: {listing(map(table.heading, others))}."
                )
        for i in chosen:
            labels.setdefault(i, {})
            for kind in set(across) - {"year"} - set(labels[i]):
                if not getattr(self.settings, kind):
                    parts = [
                        without_brackets(part) for part in table.headings[i] if not (read_year(part) or fuel_unit(part))
                    ]
                    labels[i][kind] = next(filter(None, reversed(parts)), "")
            if not fuel_unit(labels[i].get("unit", "")) and "%" not in labels[i].get("unit", ""):
                labels[i]["unit"] = labels[i].get("unit") or self._title_unit("unit" in keys)
        return {i: labels[i] for i in chosen}

    def _is_serial(self, column: int) -> bool:
        return bool(
            spellings(self.table.heading(column))
            & {"no", "id", "index", "序号", "编号", *map(plain, tables.CODE_HEADINGS)}
        )

    def _title_unit(self, rows_have_units: bool) -> str:
        corner = self.table.headings[0]
        stated = [unit for remark in (*self.table.remarks, *corner) if (unit := stated_unit(remark))]
        known = {fuel_unit(unit): unit for unit in stated if fuel_unit(unit)}
        if len(known) > 1 and not (self.settings.unit or rows_have_units):
            raise InputError(
                f'{self.table.sheet.label}: its titles and notes name several units ({listing(known.values())}). Set unit = "..." under [[activity]].'
            )
        return "" if len(known) > 1 or rows_have_units else next(iter([*known.values(), *stated]), "")

    def _from_titles(self, kinds: set[str]) -> dict[str, str]:
        """The fuel, if the titles name exactly one. A year or a region in a title is too often something else."""
        if "fuel" not in kinds or self.settings.fuel:
            return {}
        words = " ".join(self.table.remarks[:4]).casefold()
        named = [
            fuel
            for fuel, aliases in FUEL_ALIASES.items()
            if re.search(rf"\b{fuel}\b(?! equiv)|{aliases[-1]}|{aliases[2 % len(aliases)]}", words)
        ]
        if len(named) != 1:
            return {}
        self.notes.assume(f"{self.table.sheet.label} is read as {named[0]}, from its title.")
        return {"fuel": named[0]}

    def _lacking(self, column: int, labels: dict[str, str], keys: dict[str, int]) -> Iterator[str]:
        label, unit = self.table.sheet.label, labels.get("unit", "")
        if "%" in unit:
            yield f"{self.table.describe(column)} holds percentages, not amounts of fuel. Name a column of amounts with columns.amount."
        elif unit and not fuel_unit(unit) and not self.settings.unit and "unit" not in keys:
            yield f'{label} is in "{unit}", which is not a unit of fuel mass or energy. {UNIT_HINT}'
        for kind in "region", "year", "fuel":
            if kind not in labels and kind not in keys and not getattr(self.settings, kind):
                yield f'{label} names no {kind}. Under [[activity]] set {kind} = ... for the whole table, or columns = {{ {kind} = "..." }}.'
