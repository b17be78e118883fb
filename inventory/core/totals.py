"""An inventory's rows summed by region, macro-region and nation.

An inventory has a row for each region, year and fuel: its activity, emission_g (NaN if there is no figure), filled,
split, and the spreads of its factor and activity. A fuel with appliances, or with use that was moved to it, has
several.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.core.monte_carlo import Sampler, Stream, by_stream, interval

TOTAL, ALL = "total", "all"


class Area(NamedTuple):
    region: str
    name: str
    level: str
    members: tuple[str, ...]

    @property
    def labels(self) -> dict[str, str]:
        """The columns that name it in a table."""
        return {"region": self.region, "name": self.name, "level": self.level}


def areas(regions: pd.DataFrame, macro: bool = True) -> list[Area]:
    """Each region, then each macro-region, then the whole. `regions` has columns region, name and macro_region."""
    found = [Area(row.region, row.name, "region", (row.region,)) for row in regions.itertuples()]
    if macro:
        groups = regions[regions["macro_region"] != ""].groupby("macro_region")["region"]
        found += [Area(name, name, "macro_region", tuple(codes)) for name, codes in groups]
    return [*found, Area(TOTAL, TOTAL, TOTAL, tuple(regions["region"]))]


@dataclass(frozen=True)
class Sum:
    """Some rows of one year, added up."""

    emission_g: float
    amounts: dict[Stream, float]
    filled: bool
    split: bool  # some of the rows are shares of a larger area's figure
    incomplete: bool  # some of the rows have no figure

    @property
    def status(self) -> str:
        if np.isnan(self.emission_g):
            return "missing"
        flags = []
        if self.filled:
            flags.append("filled")
        if self.split:
            flags.append("split")
        if self.incomplete:
            flags.append("incomplete")
        return " and ".join(flags) or "reported"


class Year:
    """One year of an inventory, ready to be summed many ways."""

    def __init__(self, inventory: pd.DataFrame, year: int, sampler: Sampler) -> None:
        self.year = year
        self.sampler = sampler
        self.rows = inventory[inventory["year"] == year].reset_index(drop=True)
        self.fuels = sorted(set(self.rows["fuel"]))
        self.streams = sampler.streams(self.rows)
        self._rows_of: dict[tuple[str, str], list[int]] = defaultdict(list)
        for position, key in enumerate(zip(self.rows["region"], self.rows["fuel"], strict=True)):
            self._rows_of[key].append(position)
        self._region_number, self.regions = pd.factorize(self.rows["region"])
        self._emission = self.rows["emission_g"].to_numpy()
        self._filled = self.rows["filled"].to_numpy()
        self._split = np.zeros(len(self.rows), bool) | np.asarray(self.rows.get("split", False))  # 1.0 had no column

    def positions(self, area: Area, fuel: str) -> list[int]:
        fuels = self.fuels if fuel == ALL else [fuel]
        return [position for key in product(area.members, fuels) for position in self._rows_of.get(key, ())]

    def by_region(self, positions: np.ndarray) -> np.ndarray:
        """The emission of these rows in each of `regions`; NaN where none of them has a figure."""
        values, region = self._emission[positions], self._region_number[positions]
        figures = np.bincount(region, ~np.isnan(values), minlength=len(self.regions))
        return np.where(figures > 0, np.bincount(region, np.nan_to_num(values), minlength=len(self.regions)), np.nan)

    def of_fuel(self, fuel: str) -> np.ndarray:
        """The positions of its rows."""
        return np.flatnonzero(self.rows["fuel"] == fuel)

    def sum(self, area: Area, fuel: str) -> Sum:
        """A fuel that this inventory does not have at all sums to zero."""
        return self.sum_of(self.positions(area, fuel))

    def sum_of(self, rows: list[int]) -> Sum:
        values = self._emission[rows]
        unknown = np.isnan(values)
        total = np.nan if rows and unknown.all() else float(np.nansum(values))
        amounts = by_stream([self.streams[i] for i in rows], values)
        return Sum(
            total, amounts, filled=self._filled[rows].any(), split=self._split[rows].any(), incomplete=unknown.any()
        )

    def bounds(self, amounts: dict[Stream, float]) -> tuple[float, float]:
        return interval(self.sampler.total(amounts)) if self.sampler.draws else (np.nan, np.nan)


def fuels_of_either(before: Year, after: Year) -> list[str]:
    return sorted({*before.fuels, *after.fuels})


def each_sum(years: list[Year], places: list[Area]) -> Iterator[tuple[Area, Year, str, Sum]]:
    for area in places:
        for year in years:
            for fuel in [*year.fuels, ALL]:
                yield area, year, fuel, year.sum(area, fuel)


class _EmissionRow(NamedTuple):
    region: str
    name: str
    year: int
    fuel: str
    emission_g: float
    lower_g: float
    upper_g: float
    status: str
    tef: str
    mean_g: float


def emission_table(years: list[Year], places: list[Area], tef: str) -> pd.DataFrame:
    rows = []
    for area, year, fuel, total in each_sum(years, places):
        lower = upper = mean = np.nan
        if year.sampler.draws and not np.isnan(total.emission_g):
            draws = year.sampler.total(total.amounts)
            lower, upper = interval(draws)
            mean = draws.mean()
        rows.append(
            _EmissionRow(
                region=area.region,
                name=area.name,
                year=year.year,
                fuel=fuel,
                emission_g=total.emission_g,
                lower_g=lower,
                upper_g=upper,
                status=total.status,
                tef=tef,
                mean_g=mean,
            )
        )
    return pd.DataFrame(rows, columns=_EmissionRow._fields)


def sector_table(years: list[Year], places: list[Area], tef: str) -> pd.DataFrame:
    """Of an inventory whose rows have a `sector`. The fuels of households are one."""
    rows = []
    for area, year in product(places, years):
        positions = np.array(year.positions(area, ALL))
        sectors = year.rows["sector"].to_numpy()[positions]
        for sector in sorted(set(sectors)):
            total = year.sum_of(list(positions[sectors == sector]))
            bounds = (np.nan, np.nan) if np.isnan(total.emission_g) else year.bounds(total.amounts)
            rows.append((area.region, area.name, year.year, sector, total.emission_g, *bounds, total.status, tef))
    columns = ["region", "name", "year", "sector", "emission_g", "lower_g", "upper_g", "status", "tef"]
    return pd.DataFrame(rows, columns=columns)


def flagged_parts(emissions: pd.DataFrame, *statuses: str) -> pd.DataFrame:
    """The rows of the table `emissions` for one region and one fuel that have any of these statuses."""
    is_part = (emissions["fuel"] != ALL) & (emissions["region"] != TOTAL)
    return emissions[is_part & emissions["status"].str.contains("|".join(statuses))]


def lacking_parts(emissions: pd.DataFrame) -> pd.DataFrame:
    return flagged_parts(emissions, "missing", "incomplete")
