"""An inventory's rows summed by region, macro-region and nation."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.core.monte_carlo import Sampler, Stream, by_stream, interval
from inventory.core.pollutant import Pollutant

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
        return status_of(self.emission_g, filled=self.filled, split=self.split, incomplete=self.incomplete)


def status_of(emission_g: float, filled: bool, split: bool, incomplete: bool = False) -> str:
    if np.isnan(emission_g):
        return "missing"
    flags = {"filled": filled, "split": split, "incomplete": incomplete}
    return " and ".join(name for name, is_set in flags.items() if is_set) or "reported"


class Year:
    """One year of an inventory, ready to be summed many ways. A source with no row in a region emits nothing there."""

    def __init__(self, every_row: pd.DataFrame, year: int, regions: list[str], sampler: Sampler) -> None:
        self.year = year
        self.regions = regions
        self.sampler = sampler
        self.group_of = dict(zip(every_row["source"], every_row["group"], strict=True))
        self.sources = sorted(self.group_of)
        self.rows = every_row[every_row["year"] == year].reset_index(drop=True)
        self.streams = sampler.streams(self.rows)
        self._distinct_streams = list(dict.fromkeys(self.streams))
        numbers = {stream: number for number, stream in enumerate(self._distinct_streams)}
        self._stream_number = np.array([numbers[stream] for stream in self.streams], dtype=int)
        self._rows_of: dict[tuple[str, str], list[int]] = defaultdict(list)
        for position, key in enumerate(zip(self.rows["region"], self.rows["source"], strict=True)):
            self._rows_of[key].append(position)
        self._region_number = pd.Index(regions).get_indexer(self.rows["region"])
        self._emission = self.rows["emission_g"].to_numpy()
        self._filled = self.rows["filled"].to_numpy()
        self._split = self.rows["split"].to_numpy()

    def positions(self, area: Area, source: str) -> list[int]:
        return [position for region in area.members for position in self._rows_of.get((region, source), ())]

    def by_region(self, positions: np.ndarray) -> np.ndarray:
        """The emission of these rows in each of `regions`; NaN where none of them has a figure."""
        values, region = self._emission[positions], self._region_number[positions]
        figures = np.bincount(region, ~np.isnan(values), minlength=len(self.regions))
        return np.where(figures > 0, np.bincount(region, np.nan_to_num(values), minlength=len(self.regions)), np.nan)

    def is_idle(self, source: str) -> np.ndarray:
        """By region: whether the source has no row there."""
        return np.array([(region, source) not in self._rows_of for region in self.regions])

    def sum(self, area: Area, source: str) -> Sum:
        """`source` may be ALL."""
        return self.sum_of(area, self.sources if source == ALL else [source])

    def sum_of(self, area: Area, sources: list[str]) -> Sum:
        return self.sum_rows([self._rows_of.get(key, []) for key in product(area.members, sources)])

    def sum_rows(self, by_figure: list[list[int]]) -> Sum:
        """A figure with no rows is a known zero."""
        rows = list(chain.from_iterable(by_figure))
        values = self._emission[rows]
        unknown = np.isnan(values)
        is_missing = all(by_figure) and unknown.all()
        numbers, of_row = np.unique(self._stream_number[rows], return_inverse=True)
        streams = [self._distinct_streams[number] for number in numbers]
        return Sum(
            emission_g=np.nan if is_missing else float(np.nansum(values)),
            amounts=by_stream(streams, np.bincount(of_row, np.nan_to_num(values))),
            filled=self._filled[rows].any(),
            split=self._split[rows].any(),
            incomplete=unknown.any(),
        )

    def bounds(self, amounts: dict[Stream, float]) -> tuple[float, float]:
        return interval(self.sampler.total(amounts)) if self.sampler.draws else (np.nan, np.nan)


def sources_of_either(before: Year, after: Year) -> list[str]:
    return sorted({*before.sources, *after.sources})


def each_sum(years: list[Year], places: list[Area]) -> Iterator[tuple[Area, Year, str, Sum]]:
    for area in places:
        for year in years:
            for source in [*year.sources, ALL]:
                yield area, year, source, year.sum(area, source)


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


def emission_table(years: list[Year], places: list[Area], pollutant: Pollutant) -> pd.DataFrame:
    rows = []
    for area, year, source, total in each_sum(years, places):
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
                fuel=source,
                emission_g=total.emission_g,
                lower_g=lower,
                upper_g=upper,
                status=total.status,
                tef=pollutant.scheme,
                mean_g=mean,
            )
        )
    return pd.DataFrame(rows, columns=_EmissionRow._fields)


def sector_table(years: list[Year], places: list[Area], pollutant: Pollutant) -> pd.DataFrame:
    """By group, so the fuels of households are one."""
    rows = []
    for area, year in product(places, years):
        for group in sorted(set(year.group_of.values())):
            total = year.sum_of(area, [source for source in year.sources if year.group_of[source] == group])
            bounds = (np.nan, np.nan) if np.isnan(total.emission_g) else year.bounds(total.amounts)
            rows.append((area.region, area.name, year.year, group, total.emission_g, *bounds, total.status))
    columns = ["region", "name", "year", "sector", "emission_g", "lower_g", "upper_g", "status"]
    return pd.DataFrame(rows, columns=columns).assign(tef=pollutant.scheme)


def code_table(years: list[Year], pollutant: Pollutant) -> pd.DataFrame:
    """For the whole area, by the sectors' reported codes."""
    rows = []
    for year in years:
        for (code, band), positions in year.rows[year.rows["fuel"] == ""].groupby(["sector", "source"]).groups.items():
            total = year.sum_rows([list(positions)])
            bounds = (np.nan, np.nan) if np.isnan(total.emission_g) else year.bounds(total.amounts)
            rows.append((year.year, code, band, total.emission_g, *bounds, total.status))
    columns = ["year", "sector", "source", "emission_g", "lower_g", "upper_g", "status"]
    return pd.DataFrame(rows, columns=columns).assign(tef=pollutant.scheme)


def flagged_parts(emissions: pd.DataFrame, *statuses: str) -> pd.DataFrame:
    """The rows of the table `emissions` for one region and one fuel that have any of these statuses."""
    is_part = (emissions["fuel"] != ALL) & (emissions["region"] != TOTAL)
    return emissions[is_part & emissions["status"].str.contains("|".join(statuses))]


def lacking_parts(emissions: pd.DataFrame) -> pd.DataFrame:
    return flagged_parts(emissions, "missing", "incomplete")
