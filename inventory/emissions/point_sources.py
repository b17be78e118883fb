"""The sectors' rows of the inventory: their point sources, and the rest of their reported masses.

Gaps and splits are judged by code. A plant is taken out of its group's total, and first out of its own code's.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd

from inventory.atmosphere.stacks import STACK_HEIGHTS_M, height_class
from inventory.core.errors import InputError, raise_problems
from inventory.core.inventory import with_all_columns
from inventory.core.notes import Notes
from inventory.core.wording import listing, note
from inventory.emissions.published_factors import ALL_PHASES
from inventory.emissions.sectors import DEFAULT_UNCERTAINTY, EVEN, GROUPS, HEATING, SectorCode
from inventory.emissions.series import LEFT_UNKNOWN, complete_series
from inventory.emissions.splitting import Split
from inventory.emissions.subtotals import warn_of_nested

EVERY_YEAR = 0  # the year of a plant that names none
_ROUNDING = 1e-6
_MONTHS = {EVEN: "evenly through the year", HEATING: "in the households' months"}
_RANGE = ["factor_low", "factor_high"]
_Pool = tuple[str, int, str]  # a group, a year, and a region or a larger area


@dataclass(frozen=True)
class Sector:
    """What holds for all sources of one band."""

    group: str
    codes: list[str]
    height_m: float  # of what is spread
    stack_m: float  # of a plant that states none
    months: str | list[float]
    uncertainty: float | None  # times, in place of its tables' own ranges
    activity_cv: float


def emitting_codes(
    masses: pd.DataFrame, plants: pd.DataFrame, codes: dict[str, SectorCode], years: list[int] | None, notes: Notes
) -> pd.DataFrame:
    """The records of the codes that have any mass, and those that say why a group has none.

    Beside a mass of its group, a code that is marked as unknown adds nothing, as in a reported total. That holds in an
    official submission, and for a code that an area never knows. Any other is a gap.
    """
    _check_overlaps(masses, codes, notes)
    code, region, year = masses["source"], masses["region"], masses["year"]
    group = code.map(lambda name: codes[name].group)
    has_mass = masses["amount"].astype(float) > 0

    def anywhere(is_true: pd.Series, *keys: pd.Series) -> pd.Series:
        return is_true.groupby(list(keys)).transform("any").astype(bool)

    is_unknown = masses["amount"].isna() & (masses["fill"] == LEFT_UNKNOWN)
    is_beside_mass = anywhere(has_mass, group, region, year)
    is_official = masses.reindex(columns=["is_official"])["is_official"].eq(True)
    adds_nothing = is_unknown & is_beside_mass & (is_official | ~anywhere(has_mass, code, region))
    in_run = year.isin(years or year)
    _warn_of_unknown_years(masses[adds_nothing & in_run & anywhere(has_mass & in_run, code, region)], notes)

    has_plants = group.isin({codes[name].group for name in plants["sector"]})
    is_total_of_plants = has_plants & ~anywhere(has_mass, group) & (masses["amount"] == 0)
    leaves_group_unknown = is_unknown & ~is_beside_mass & anywhere(has_mass, group)
    kept = anywhere(has_mass | is_total_of_plants | leaves_group_unknown, code)
    if idle := sorted(set(group) - set(group[kept])):
        notes.tell("{}: every figure is zero or unknown, so these sectors are left out.", listing(idle, 15))
    return masses.assign(amount=masses["amount"].mask(adds_nothing, 0.0))[kept]


def _warn_of_unknown_years(masses: pd.DataFrame, notes: Notes) -> None:
    if len(masses):
        notes.warn(
            "{} is not estimated and adds nothing, though it has a mass in another year. That shows as a change.",
            listing((note("{} in {} in {}", row.source, row.region, row.year) for row in masses.itertuples()), 4),
        )


def _check_overlaps(masses: pd.DataFrame, codes: dict[str, SectorCode], notes: Notes) -> None:
    """One table's subtotals are gone by now. These are in two tables, or are groups that share only some codes."""
    rows: dict[str, dict[tuple[Any, int], Any]] = defaultdict(dict)
    for row in masses[masses["amount"].astype(float) > 0].itertuples():
        rows[row.source][row.members or row.region, row.year] = row
    problems = []
    for first, second in combinations(sorted(map(codes.__getitem__, rows), key=lambda code: code.depth), 2):
        shared = [key for key in rows[first.name] if key in rows[second.name]] if first.overlaps(second) else []
        if not shared:
            continue
        wide, narrow = rows[first.name][shared[0]], rows[second.name][shared[0]]
        if not (first.is_own or second.is_own):
            problems.append(
                f"{narrow.place}: {second.name} overlaps {first.name} at {wide.place}, so some of it is given both "
                "as a whole and by its NFR codes. Leave one out, with where or ignore."
            )
        elif wide.file != narrow.file:
            warn_of_nested(first.name, second.name, wide.file, notes)
    raise_problems(problems)


@dataclass(frozen=True)
class SectorRows:
    sectors: dict[str, Sector]  # by band
    codes: dict[str, SectorCode]
    regions: list[str]
    years: list[int]
    names: dict[str, str]  # the regions', by code
    splits: list[Split]
    low_m: float  # the households' height of release

    @cached_property
    def _band_of(self) -> dict[str, str]:
        return {code: band for band, sector in self.sectors.items() for code in sector.codes}

    @cached_property
    def _family_of(self) -> dict[str, str]:
        """By code, the group of the widest that holds it. That is its own, unless a code such as 1A2 spans several."""
        present = sorted((self.codes[name] for name in self._band_of), key=lambda code: code.depth)
        return {code.name: next(each.group for each in present if each.holds(code)) for code in present}

    def build(self, masses: pd.DataFrame, plants: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        """`masses` are the codes' figures by region, and `plants` those of the run's years."""
        totals = self._completed(masses, notes)
        plants = self._of_each_year(plants.astype(dict.fromkeys(["emission_g", *_RANGE], float)), notes)
        plants = self._with_heights(plants.assign(source=plants["sector"].map(self._band_of)), notes)
        self._check_unreported(plants, set(totals["sector"]), notes)
        spread, plants = self._without_plants(totals, plants, notes)
        spread["height_m"] = [self.sectors[source].height_m for source in spread["source"]]
        parts = (spread, plants.rename(columns={"name": "plant"}))
        rows = pd.concat(map(with_all_columns, parts), ignore_index=True)
        sectors = [self.sectors[source] for source in rows["source"]]
        times = pd.Series([sector.uncertainty for sector in sectors], dtype=float)
        # A plant is as sure as the total that it is part of, unless its own factor has a range.
        of_totals = rows[rows["plant"] == ""].groupby("source").agg({"factor_low": "min", "factor_high": "max"})
        for column, power in zip(_RANGE, (-1, 1), strict=True):
            own = rows[column].fillna(rows["source"].map(of_totals[column]).where(rows["plant"] != ""))
            rows[column] = (1 / times if power < 0 else times).fillna(own).fillna(DEFAULT_UNCERTAINTY**power)
        return rows.assign(
            group=[sector.group for sector in sectors],
            errs_with=rows["sector"].map(self._family_of),
            factor_distribution="lognormal",
            activity_cv=[sector.activity_cv for sector in sectors],
            given_as="emission",
            phases=ALL_PHASES,
        )

    def _completed(self, masses: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        """A row for each code, region and year, but for those where a wider or a narrower code has the figure."""
        stand_ins = pd.DataFrame(list(self._stand_ins(masses)), columns=["source", "region", "year"])
        records = masses
        if len(stand_ins):
            usual = masses.drop_duplicates("source").drop(columns=["region", "year"])
            records = pd.concat([masses, stand_ins.merge(usual).assign(amount=0.0)], ignore_index=True)
            records = records.drop_duplicates(["source", "region", "year"], keep="last")
        totals = complete_series(records, self.regions, self.years, self.names, notes, self._family_of)
        totals = totals.astype({"amount": float})
        keys = ["source", "region", "year"]
        totals = totals[~pd.MultiIndex.from_frame(totals[keys]).isin(pd.MultiIndex.from_frame(stand_ins))]
        ranges = masses.reindex(columns=[*keys, *_RANGE]).astype(dict.fromkeys(_RANGE, float))
        of_figures = ranges.set_index(keys).reindex(pd.MultiIndex.from_frame(totals[keys])).set_axis(totals.index)
        of_codes = ranges.groupby("source")[_RANGE].first().reindex(totals["source"]).set_axis(totals.index)
        is_given = ~totals["filled"].astype(bool) & totals["amount"].notna()
        totals = totals.join(of_figures.where(is_given, of_codes))
        totals = totals.assign(sector=totals["source"], source=totals["source"].map(self._band_of))
        # Zeros beside a gap would make a band that is unknown look like one that emits nothing.
        of_band = totals.groupby(["source", "region", "year"])["amount"]
        hides_a_gap = (of_band.transform("sum") == 0) & (of_band.transform("count") < of_band.transform("size"))
        return totals[~(hides_a_gap & (totals["amount"] == 0))].reset_index(drop=True)

    def _stand_ins(self, masses: pd.DataFrame) -> Iterator[tuple[str, str, int]]:
        known = masses.dropna(subset="amount").groupby("source")
        places = {str(name): set(zip(rows["region"], rows["year"], strict=True)) for name, rows in known}
        for name in set(masses["source"]):
            related = [other for other in places if other != name and self.codes[name].overlaps(self.codes[other])]
            for region, year in set().union(*map(places.__getitem__, related)) - places.get(name, set()):
                yield name, region, year

    def _of_each_year(self, plants: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        undated = plants[plants["year"] == EVERY_YEAR]
        if len(undated) and len(self.years) > 1:
            notes.warn("Plants with no year ({} of them) emit the same in every year.", len(undated))
        every = [plants[plants["year"].isin(self.years)], *(undated.assign(year=year) for year in self.years)]
        return pd.concat(every, ignore_index=True)

    def _with_heights(self, plants: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        stacks_m = plants["stack_m"].astype(float)
        for source, rows in plants[stacks_m.isna()].groupby("source"):
            usual_m = self.sectors[str(source)].stack_m
            stacks_m[rows.index] = usual_m
            notes.assume("Plants of {} with no height of their own have a stack of {:g} m.", source, usual_m)
        classes = {stack_m: height_class(stack_m, self.low_m) for stack_m in set(stacks_m)}
        return plants.assign(stack_m=stacks_m, height_m=stacks_m.map(classes))

    def _check_unreported(self, plants: pd.DataFrame, reported: set[str], notes: Notes) -> None:
        """A sector that has only plants emits nothing in the other regions. A year with no list is unknown."""
        families = plants["sector"].map(self._family_of)
        with_totals = {self._family_of[name] for name in reported}
        for family, rows in plants[~families.isin(with_totals)].groupby(families):
            name = str(family)
            if lacking := sorted(set(self.years) - set(rows["year"])):
                raise InputError(
                    f"{name} has only plants, and none in {listing(lacking)}. Missing is not zero: add them or the "
                    f'sector\'s total, leave those years out of `years`, or set ignore = ["{name}"] under [[points]].'
                )
            notes.assume("{} has no reported total, so it holds only the plants that are listed.", name)
            overlaps = any(self.codes[a].overlaps(self.codes[b]) for a, b in product(set(rows["sector"]), reported))
            has_own_totals = all(self.codes[each].is_own for each in reported)
            if reported and (overlaps or has_own_totals or name not in GROUPS):
                notes.doubt(
                    "The plants of {} are counted on top of the reported totals, since none is of that sector. "
                    "If they are part of {}, give them its name.",
                    name,
                    listing(get_close_matches(name, with_totals, n=1) or sorted(with_totals), 4),
                )

    def _pools(self, totals: pd.DataFrame, plants: pd.DataFrame) -> tuple[list[_Pool], list[_Pool | None]]:
        """The reported total that each row is a part of. A plant is in that of the nearest known figure."""
        area_of = {(split.source, region): split.area for split in self.splits for region in split.regions}
        of_totals = []
        figures = defaultdict(list)
        for name, year, region, grams in zip(
            *(totals[key] for key in ("sector", "year", "region", "amount")), strict=True
        ):
            of_totals.append((self._family_of[name], year, area_of.get((name, region), region)))
            figures[self._family_of[name], year, region].append((self.codes[name], grams, of_totals[-1]))

        def nearest(name: str, year: int, region: str) -> _Pool | None:
            of_family = figures[self._family_of[name], year, region]
            related = [figure for figure in of_family if figure[0].overlaps(self.codes[name])] or of_family
            known = [(grams, pool) for _, grams, pool in related if not np.isnan(grams)]
            return max(known)[1] if known else None

        keys = list(zip(plants["sector"], plants["year"], plants["region"], strict=True))
        by_key = {key: nearest(*key) for key in set(keys)}
        return of_totals, [by_key[key] for key in keys]

    def _without_plants(
        self, totals: pd.DataFrame, plants: pd.DataFrame, notes: Notes
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """What is left of each total, and the plants, scaled down where they exceed it."""
        of_totals, of_plants = self._pools(totals, plants)
        reported = _sums_by_code(of_totals, totals["sector"], totals["amount"].fillna(0))
        left, excess = {}, {}
        for pool, listed in _sums_by_code(of_plants, plants["sector"], plants["emission_g"]).items():
            if pool is None or not (grams := sum(listed.values())):
                continue
            notes.assume("A plant is part of its sector's reported total, and only the rest of that is spread.")
            total = sum(reported[pool].values())
            left[pool] = self._shares_left(reported[pool], listed)
            excess[pool] = max(1, grams / total) if total else np.inf
            if excess[pool] > 1 + _ROUNDING:
                source, year, area = pool
                notes.warn(
                    "The plants of {} in {} emit {:.4g} g in {}, but the sector's total is {:.4g} g. They are scaled "
                    "to that total (x {:.2g}). Check their sector, or leave the total out with ignore.",
                    source,
                    self.names.get(area, area),
                    grams,
                    year,
                    total,
                    total / grams,
                )
            else:
                self._warn_of_borrowing(reported[pool], listed, pool, notes)
        shares = [
            left[pool][name] if pool in left else 1 for pool, name in zip(of_totals, totals["sector"], strict=True)
        ]
        scaled = plants["emission_g"] / [excess.get(pool, 1) if pool else 1 for pool in of_plants]
        return totals.assign(emission_g=totals["amount"] * shares), plants.assign(emission_g=scaled)

    def _warn_of_borrowing(
        self, reported: dict[str, float], listed: dict[str, float], pool: _Pool, notes: Notes
    ) -> None:
        group, year, area = pool
        for code, grams in listed.items():
            own = sum(value for name, value in reported.items() if self.codes[name].overlaps(self.codes[code]))
            if grams > own * (1 + _ROUNDING):
                notes.warn(
                    "The plants of {} in {} emit {:.4g} g in {}, but that code's total is {:.4g} g. "
                    "The rest is taken out of the other codes of {}. Check their code, or leave them out with ignore.",
                    code,
                    self.names.get(area, area),
                    grams,
                    year,
                    own,
                    group,
                )

    def _shares_left(self, reported: dict[str, float], listed: dict[str, float]) -> dict[str, float]:
        """Of each code's figure. What its own plants take beyond that comes out of the group's other codes."""
        left = dict(reported)
        for plant_code, grams in listed.items():
            related = [name for name in reported if self.codes[name].overlaps(self.codes[plant_code])]
            whole = sum(reported[name] for name in related)
            for name in related if whole else ():
                left[name] = max(0, left[name] - grams * reported[name] / whole)
        rest, unclaimed = max(0, sum(reported.values()) - sum(listed.values())), sum(left.values())
        return {name: left[name] / grams * rest / unclaimed if left[name] else 0 for name, grams in reported.items()}


def _sums_by_code(pools: list[Any], codes: pd.Series, grams: pd.Series) -> dict[Any, dict[str, float]]:
    sums: dict[Any, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for pool, code, value in zip(pools, codes, grams, strict=True):
        sums[pool][code] += value
    return sums


def warn_of_years_without_plants(plants: pd.DataFrame, years: list[int], notes: Notes) -> None:
    """`plants` are of all years."""
    for file, own in plants.groupby("file")["year"]:
        if EVERY_YEAR not in set(own) and (lacking := sorted(set(years) - set(own))):
            notes.doubt(
                "{} has no plant in {}, only in {}. In those years its sectors are wholly spread by their proxies.",
                file,
                listing(lacking),
                listing(sorted(set(own))),
            )


def state_sectors(
    sectors: dict[str, Sector], rows: pd.DataFrame, has_plume: bool, is_uncertain: bool, notes: Notes
) -> None:
    if has_plume and (rows["plant"] != "").any():
        notes.assume(
            "A stack disperses from the nearest of {} m, with no rise of its plume. "
            "The plume has no direction, so near one plant the maps are only a screen.",
            listing(f"{height:g}" for height in STACK_HEIGHTS_M),
        )
    spread = set(rows.loc[rows["plant"] == "", "source"])
    for name, sector in sectors.items():
        if sector.codes != [name]:
            notes.tell("{} holds {}.", name, listing(sorted(sector.codes), 12))
        ranges = rows[rows["source"] == name].groupby(_RANGE)["sector"].unique()
        for (low, high), codes in ranges.items() if is_uncertain else ():
            what = name if len(ranges) == 1 else listing(codes)
            notes.assume("The factors of {} lie between {:.2g} and {:.2g} times their value, at 95%.", what, low, high)
        months = _MONTHS[sector.months] if isinstance(sector.months, str) else "in its own months"
        if name in spread and has_plume:
            notes.assume("{} emits {}. What is not at a plant is released at {:g} m.", name, months, sector.height_m)
        else:
            notes.assume("{} emits {}.", name, months)
