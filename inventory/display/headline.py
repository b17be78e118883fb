"""The report's headline figures, each with its year and what it covers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from inventory.core.totals import ALL, TOTAL
from inventory.display.atlas import Atlas
from inventory.display.number_text import number
from inventory.display.report_regions import region_names
from inventory.model.map_tables import Tables
from inventory.results.manifest import Manifest, RunManifest

_MOST_NAMED = 4  # regions, fuels or gaps on one card
_ROUNDING = 1e-9  # relative
_BEYOND_GRID_M = 1.0  # less is the rounding of a projection


class Coverage(NamedTuple):
    """What a figure covers. `limits` are what a reader would not expect."""

    plain: list[str]
    limits: list[str]


@dataclass(frozen=True)
class Card:
    title: str
    when: str
    value: float
    unit: str
    bounds: tuple[float, float]
    scope: Coverage


@dataclass(frozen=True)
class Headline:
    cards: list[Card]
    by_year: list[list[Card]]  # the same figures for each year, or each pair of years
    years: tuple[int, int]  # those that the cards are of: of run A and run B, or one twice


def headline(manifest: Manifest, tables: Tables, atlas: Atlas) -> Headline:
    if isinstance(manifest, RunManifest):
        return _of_run(manifest, tables, atlas)
    return _of_comparison(manifest, tables, atlas)


def _of_run(manifest: RunManifest, tables: Tables, atlas: Atlas) -> Headline:
    words, last = atlas.words, manifest.years[-1]
    scopes = _Scopes(atlas, manifest, active=_regions_of(tables["emissions"]), gaps=atlas.gaps)
    by_year = [_cards_of_year(year, tables, scopes) for year in manifest.years]
    emission, *of_air = by_year[-1]
    changes = []
    if manifest.compared:
        first, end = manifest.compared
        change = _total(tables["changes"], fuel=ALL, from_year=first, to_year=end)
        card = Card(
            title=words("Change in emission"),
            when=scopes.when(first, end, is_filled=change["filled"]),
            value=change["change_percent"],
            unit="%",
            bounds=(change["lower_percent"], change["upper_percent"]),
            scope=scopes.of_emission([first, end]),
        )
        changes.append(card)
    return Headline([emission, *changes, *of_air], by_year, (last, last))


def _cards_of_year(year: int, tables: Tables, scopes: "_Scopes") -> list[Card]:
    words = scopes.atlas.words
    total = _total(tables["emissions"], fuel=ALL, year=year)
    is_filled = "filled" in total["status"]
    emission = Card(
        title=words("Emission"),
        when=scopes.when(year, year, is_filled),
        value=total["emission_g"],
        unit=" g",
        bounds=(total["lower_g"], total["upper_g"]),
        scope=scopes.of_emission([year]),
    )
    cards = [emission]
    of_air = (
        (words("Deposited in the regions"), "deposition", "deposition_g", " g", ("lower_g", "upper_g")),
        (words("Lifetime cancer cases, outdoor air"), "risk", "lifetime_cases", "", ("lower_cases", "upper_cases")),
    )
    for title, name, column, unit, (lower, upper) in of_air:
        if column in tables.get(name, ()):
            rows = tables[name][tables[name]["year"] == year]
            whole = _total(rows)
            left_out = _total(tables["risk"], year=year)["people_without_data"]
            card = Card(
                title=title,
                when=scopes.when(year, year, is_filled and scopes.air_rests_on_fuel),
                value=whole[column],
                unit=unit,
                bounds=(whole[lower], whole[upper]),
                scope=scopes.of_air(year, counted=_regions_of(rows.dropna(subset=column)), people_left_out=left_out),
            )
            cards.append(card)
    return cards


def _of_comparison(manifest: Manifest, tables: Tables, atlas: Atlas) -> Headline:
    """The cards are of the latest years in which the runs differ."""
    avoided = tables["avoided"]
    # The atlas has run B's gaps. Those of run A are filed under the year of B that they are compared with.
    changes = where(tables["changes"], level="region")
    in_a = changes[changes["from_g"].isna() & (changes["fuel"] != ALL)].rename(columns={"to_year": "year"})
    gaps = pd.concat([atlas.gaps, in_a[atlas.gaps.columns]])
    scopes = _Scopes(atlas, manifest, active=_regions_of(avoided), gaps=gaps)
    pairs = list(dict.fromkeys(zip(avoided["from_year"], avoided["to_year"], strict=True)))
    by_pair = {pair: _cards_of_pair(*pair, tables, scopes) for pair in pairs}
    differing = [pair for pair in pairs if _differ(*pair, tables)]
    chosen = (differing or pairs)[-1]
    return Headline(by_pair[chosen], list(by_pair.values()), chosen)


def _differ(year_a: int, year_b: int, tables: Tables) -> bool:
    changes = where(tables["changes"], from_year=year_a, to_year=year_b)
    of_air = where(tables["avoided"], from_year=year_a, to_year=year_b)[["deposition_avoided_g", "cases_avoided"]]
    in_emission = changes["change_g"].abs() > _ROUNDING * changes["from_g"]
    return bool(in_emission.any() or (of_air.abs() > _ROUNDING).any(axis=None))


def _cards_of_pair(year_a: int, year_b: int, tables: Tables, scopes: "_Scopes") -> list[Card]:
    words = scopes.atlas.words
    rows = where(tables["avoided"], from_year=year_a, to_year=year_b)
    total = _total(rows)
    is_filled = _total(tables["changes"], fuel=ALL, from_year=year_a, to_year=year_b)["filled"]
    emission = Card(
        title=words("Emission avoided"),
        when=scopes.when(year_a, year_b, is_filled),
        value=total["emission_avoided_g"],
        unit=" g",
        bounds=(total["lower_g"], total["upper_g"]),
        scope=scopes.of_emission([year_b]),
    )
    cards = [emission]
    of_air = (
        (words("Deposition avoided"), "deposition_avoided_g", " g"),
        (words("Lifetime cancer cases avoided"), "cases_avoided", ""),
    )
    for title, column, unit in of_air:
        if where(tables["avoided"], region=TOTAL)[column].notna().any():
            card = Card(
                title=title,
                when=scopes.when(year_a, year_b, is_filled and scopes.air_rests_on_fuel),
                value=round(total[column], 9),
                unit=unit,
                bounds=(np.nan, np.nan),
                scope=scopes.of_air(year_b, counted=_regions_of(rows.dropna(subset=column))),
            )
            cards.append(card)
    return cards


def where(table: pd.DataFrame, **wanted: object) -> pd.DataFrame:
    """The rows that have these values."""
    for column, value in wanted.items():
        table = table[table[column] == value]
    return table


def _total(table: pd.DataFrame, **wanted: object) -> dict[str, Any]:
    return where(table, region=TOTAL, **wanted).to_dict("records")[0]


def _regions_of(table: pd.DataFrame) -> list[str]:
    return [code for code in table["region"].unique() if code != TOTAL]


@dataclass(frozen=True)
class _Scopes:
    """`active` are the codes of the regions with figures."""

    atlas: Atlas
    manifest: Manifest
    active: list[str]
    gaps: pd.DataFrame  # region, year and fuel

    @property
    def air_rests_on_fuel(self) -> bool:
        return self.manifest.route == "inventory"

    def when(self, first: int, last: int, is_filled: bool) -> str:
        words = self.atlas.words
        years = str(first) if first == last else words("{} to {}", first, last)
        return words("{} (partly filled)", years) if is_filled else years

    def of_emission(self, years: list[int]) -> Coverage:
        words = self.atlas.words
        limits = self._gaps(years) + self._scenario(years)
        is_mapped_in_part = isinstance(self.manifest, RunManifest) and self.manifest.mapped
        if is_mapped_in_part or self._cut.intersection(self.active):
            limits.insert(0, words("This includes what lies outside the map."))
        return Coverage([self._every_region, self._sources], limits)

    def of_air(self, year: int, counted: list[str], people_left_out: float = 0) -> Coverage:
        """`counted` are the regions that have a value."""
        words = self.atlas.words
        scope = Coverage([], [])
        cut = [code for code in counted if code in self._cut]
        if counted and len(counted) < len(self.active):
            scope.limits.append(words("In {} only.", self._named(counted)))
        elif counted and not cut:
            scope.plain.append(self._every_region)
        if cut:
            scope.limits.append(words("Of {}, only the part inside the map counts.", self._named(cut)))
        if people_left_out >= 1:
            scope.limits.append(words("The air of {} people is unknown, and left out.", number(people_left_out)))
        if self.air_rests_on_fuel:
            scope.plain.append(self._sources)
            scope.limits.extend(self._gaps([year]) + self._scenario([year]))
        else:
            scope.plain.append(words("Concentration route: {}.", words(self.manifest.route or "")))
        return scope

    @cached_property
    def _names(self) -> dict[str, str]:
        return region_names(self.atlas)

    @cached_property
    def _cut(self) -> set[str]:
        """The regions that reach beyond the grid."""
        west, south, east, north = self.atlas.grid.bounds
        bounds = shapely.bounds(self.atlas.shapes)
        beyond_m = np.hstack([[west, south] - bounds[:, :2], bounds[:, 2:] - [east, north]])
        return set(self.atlas.regions["region"][(beyond_m > _BEYOND_GRID_M).any(axis=1)])

    @cached_property
    def _every_region(self) -> str:
        words, count = self.atlas.words, len(self.active)
        if count <= _MOST_NAMED:
            return words("In {}.", self._named(self.active))
        if count < len(self.atlas.regions):
            return words("In the {} regions that have figures.", number(count, 1))
        return words("In all {} regions.", number(count, 1))

    @cached_property
    def _sources(self) -> str:
        words, fuels = self.atlas.words, self.manifest.fuels
        if len(fuels) > _MOST_NAMED:
            return words("Sources: {} fuels and sectors.", len(fuels))
        return words("Sources: {}.", self._listed([words(fuel) for fuel in fuels]))

    def _gaps(self, years: list[int]) -> list[str]:
        """Fuels that the same regions lack share a line."""
        words, gaps = self.atlas.words, self.gaps
        fuels_of: dict[tuple[str, ...], list[str]] = {}
        for fuel, rows in gaps[gaps["year"].isin(years)].groupby("fuel"):
            fuels_of.setdefault(tuple(rows["region"].unique()), []).append(words(str(fuel)))
        lines = []
        for regions, fuels in fuels_of.items():
            if len(regions) == len(self.active):
                lines.append(words("Incomplete: it lacks {}.", self._listed(fuels)))
            else:
                lines.append(words("Incomplete: it lacks {} in {}.", self._listed(fuels), self._named(list(regions))))
        if len(lines) > _MOST_NAMED:
            return [*lines[: _MOST_NAMED - 1], words("Further gaps are listed with the warnings.")]
        return lines

    def _scenario(self, years: list[int]) -> list[str]:
        manifest = self.manifest
        if not (isinstance(manifest, RunManifest) and manifest.scenario):
            return []
        measures = manifest.settings["scenarios"][manifest.scenario]
        reached = {year for measure in measures for year in measure["years"] or manifest.years}
        words = self.atlas.words
        return [words("The scenario does not apply in {}.", year) for year in years if year not in reached]

    def _named(self, regions: list[str]) -> str:
        return self._listed([self._names[code] for code in regions])

    def _listed(self, names: list[str]) -> str:
        words = self.atlas.words
        if len(names) > _MOST_NAMED:
            shown = names[: _MOST_NAMED - 1]
            return words("{} and {} more", words(", ").join(shown), number(len(names) - len(shown), 1))
        return words(", ").join(names)
