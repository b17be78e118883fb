"""The tables that need no maps: emissions, their changes and their uncertainty."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np
import pandas as pd

from inventory.core.notes import Notes
from inventory.core.totals import Area, Year, areas, code_table, each_sum, sector_table
from inventory.core.units import UG_PER_G
from inventory.emissions.decomposition import decomposition_table
from inventory.emissions.drivers import approach1_table, convergence_table, variance_table
from inventory.emissions.trends import FEWEST_SLOPE_YEARS, change_table, slope_table
from inventory.model.map_tables import Tables
from inventory.model.planning import Model
from inventory.model.setup import AREA

_RARE = 0.001
_ROUNDING = 1e-9
Pair = tuple[Year, Year]  # before and after


def _region_sizes(model: Model) -> pd.DataFrame:
    """The table `regions`: each one's area and people in each year."""
    totals, people_proxy = model.allocation.totals, model.setup.proxies.of_people
    area_km2 = totals[AREA] * model.allocation.grid.cell_km2
    by_year = []
    for year in model.inventory.years:
        people = totals[people_proxy[year]] if people_proxy else np.nan
        by_year.append(model.inventory.regions.assign(year=year, area_km2=area_km2, people=people))
    return pd.concat(by_year, ignore_index=True)


def summary_tables(model: Model, base_year: int | None, notes: Notes) -> Tables:
    inventory = model.inventory
    years, regions = list(inventory.by_year.values()), inventory.regions
    sizes = _region_sizes(model)
    places = areas(regions)
    tables = {
        "emissions": inventory.totals,
        "regions": sizes,
        "intensity": _intensity(years, places, sizes),
        "population_ledger": model.population_ledger,
    }
    if inventory.groups:
        tables["sectors"] = sector_table(years, areas(regions, macro=False), inventory.pollutant)
    if not set(inventory.rows.query("fuel == ''")["sector"]) <= set(inventory.sources):
        tables["sector_codes"] = code_table(years, inventory.pollutant)
    pairs = _pairs(years, base_year)
    if pairs:
        tables |= change_tables(pairs, before=sizes, after=sizes)
        tables["trends"] = slope_table(years, places)
        _warn_of_short_series(tables["trends"], notes)
    if inventory.sampler.draws:
        whole = places[-1]
        tables["variance"] = variance_table(years, whole)
        tables["convergence"] = convergence_table(years, whole)
        tables["approach1"] = approach1_table(years, pairs, whole)
        _warn_of_skew(tables["emissions"], notes)
        _warn_of_poor_draws(tables["convergence"], years, notes)
    return tables


def compared_years(years: list[int], base_year: int | None) -> tuple[int, int] | None:
    """The pair that change maps show: the base year and the last, or the first if the base is the last."""
    if len(years) < 2:
        return None
    if base_year is None or base_year == years[-1]:
        return years[0], years[-1]
    return base_year, years[-1]


def change_tables(
    pairs: list[Pair], before: pd.DataFrame, after: pd.DataFrame, unlike_fuels: Collection[str] = ()
) -> Tables:
    """`before` and `after` are the `regions` tables of each side. The amounts of `unlike_fuels` do not compare."""
    places = areas(before.drop_duplicates("region"))
    changes, causes = [], []
    for first, second in pairs:
        old = before[before["year"] == first.year].set_index("region")
        new = after[after["year"] == second.year].set_index("region")
        sizes = pd.DataFrame(
            {"area_km2": new["area_km2"], "people_before": old["people"], "people_after": new["people"]}
        )
        changes.append(change_table(first, second, places, sizes))
        causes.append(decomposition_table(first, second, places, unlike_fuels))
    return {"changes": pd.concat(changes, ignore_index=True), "decomposition": pd.concat(causes, ignore_index=True)}


def _pairs(years: list[Year], base_year: int | None) -> list[Pair]:
    """Each year with the one before it and with the base year, in order of the later one."""
    by_number = {year.year: year for year in years}
    base = base_year or years[0].year
    with_base = {(min(base, number), max(base, number)) for number in by_number if number != base}
    numbers = sorted({*pairwise(by_number), *with_base}, key=lambda pair: pair[::-1])
    return [(by_number[before], by_number[after]) for before, after in numbers]


def _intensity(years: list[Year], places: list[Area], sizes: pd.DataFrame) -> pd.DataFrame:
    size_of = {(row.region, row.year): (row.area_km2, row.people) for row in sizes.itertuples()}
    rows = []
    for area, year, fuel, total in each_sum(years, places):
        area_km2, people = np.sum([size_of[code, year.year] for code in area.members], axis=0)
        labels = area.region, area.name, area.level, year.year, fuel
        rows.append((*labels, total.emission_g, area_km2, people, total.status))
    columns = ["region", "name", "level", "year", "fuel", "emission_g", "area_km2", "people", "status"]
    table = pd.DataFrame(rows, columns=columns)
    micrograms = table["emission_g"] * UG_PER_G
    table["ug_km2"] = micrograms / table["area_km2"]
    table["ug_per_head"] = micrograms / table["people"].replace(0, np.nan)
    return table


def _warn_of_short_series(trends: pd.DataFrame, notes: Notes) -> None:
    if (trends["years_used"] == FEWEST_SLOPE_YEARS).any():
        notes.warn(
            "Four years of figures can never give p < 0.05, so such a series has a slope but no verdict on "
            "its trend. That takes five years or more."
        )


def _warn_of_poor_draws(convergence: pd.DataFrame, years: list[Year], notes: Notes) -> None:
    if not convergence.groupby("year")["converged"].last().all():
        notes.warn("The bounds have not converged: raise uncertainty.draws.")
    spreads = {variable.spread for year in years for stream in year.streams for variable in stream}
    if any(spread.quantile(np.array([_RARE]))[0] < 0 for spread in spreads):
        notes.warn(
            "Some draws are negative, since the chosen distribution reaches below zero. A lognormal one does not."
        )


def _warn_of_skew(emissions: pd.DataFrame, notes: Notes) -> None:
    """Many independent errors that are skewed alike add up to their mean, which is not the plain product."""
    product, slack = emissions["emission_g"], _ROUNDING * emissions["emission_g"]
    outside = emissions[(product < emissions["lower_g"] - slack) | (product > emissions["upper_g"] + slack)]
    if len(outside):
        row = outside.iloc[-1]
        notes.warn(
            "Fuel times factor lies outside its own 95% interval in {} rows of emissions.csv, such as {:.4g} g for "
            "{} in {} in {}, where the draws' mean is {:.4g} g. A factor with a skewed range is not its mean, and "
            "many independent errors add up to the mean. Maps and changes follow the product. "
            "Share the factor's error across regions, or give its mean with factor_sd.",
            len(outside),
            row["emission_g"],
            row["fuel"],
            row["name"],
            row["year"],
            row["mean_g"],
        )
