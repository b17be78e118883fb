"""The central table: what each source emits in each region and year."""

from dataclasses import dataclass
from functools import cached_property
from html import escape

import numpy as np
import pandas as pd

from inventory.core.errors import InputError, require_choice
from inventory.core.monte_carlo import Sampler
from inventory.core.notes import Notes
from inventory.core.pollutant import Pollutant
from inventory.core.totals import ALL, TOTAL, Year, areas, emission_table, status_of
from inventory.core.wording import note

HOUSEHOLDS = "households"
REGION_COLUMNS = ["region", "name", "local_name", "macro_region"]

# Every inventory has these columns. A row that does not state one has the value that is given here.
COLUMNS: dict[str, str | int | float | bool] = {
    "region": "",
    "year": 0,
    "source": "",  # the fuel, or else the sector's band. Tables and maps are summed by it
    "sector": HOUSEHOLDS,  # the code as it was reported
    "group": HOUSEHOLDS,  # the sector's GNFR group, or its own name if it is in none
    "fuel": "",
    "appliance": "",
    "plant": "",
    "activity_kg": np.nan,
    "activity_gj": np.nan,
    "emission_g": np.nan,  # NaN is missing, not zero
    "factor_cv": np.nan,
    "factor_low": np.nan,  # the 95% range, over the factor
    "factor_high": np.nan,
    "factor_distribution": "",
    "activity_cv": np.nan,
    "activity_distribution": "",
    "errs_with": "",  # the sector whose draws it shares, whatever its band; empty for those of its source
    "filled": False,
    "split": False,  # a share of a larger area's figure
    "given_as": "",  # mass, energy or emission
    "phases": "",
    "moved_from": "",  # the fuel whose use a scenario has moved here
    "height_m": np.nan,  # at which the plume starts
    "stack_m": np.nan,
    "x": np.nan,
    "y": np.nan,
}


def with_all_columns(rows: pd.DataFrame) -> pd.DataFrame:
    complete = {}
    for name, usual in COLUMNS.items():
        values = rows[name] if name in rows else pd.Series(usual, rows.index)
        complete[name] = values.where(values.notna(), usual).astype(type(usual))
    return pd.DataFrame(complete)


def with_scheme(table: pd.DataFrame, scheme: str) -> pd.DataFrame:
    """pandas keeps `attrs` through a selection, so the later steps still know what the grams are of."""
    table.attrs["tef"] = scheme
    return table


def counted_as(rows: pd.DataFrame) -> pd.Series:
    """The fuel or the code whose figure each row rests on, though a scenario may have moved it. Plants rest on none."""
    own = rows["fuel"].where(rows["fuel"] != "", rows["sector"])
    sources = rows["moved_from"].where(rows["moved_from"] != "", own)
    return sources.where(rows["plant"] == "", "")


def plant_proxy_keys(rows: pd.DataFrame) -> pd.Series:
    """A source's plants of one height and year are spread as one. A row that is no plant has no key."""
    kinds = list(zip(rows["source"], rows["height_m"], rows["year"], strict=True))
    named = {kind: note("plants of {} at {:g} m in {}", *kind) for kind in set(kinds)}
    keys = [named[kind] if plant else "" for kind, plant in zip(kinds, rows["plant"], strict=True)]
    return pd.Series(keys, rows.index, dtype=str)


@dataclass(frozen=True, eq=False, repr=False)
class Inventory:
    """Emissions by region, year and source, with their errors. Get one from `estimate`, or as `Result.inventory`.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each region, year, sector, fuel, appliance and plant. Its columns are always the same. A source that
        has no row in a region and year emits nothing there, and an `emission_g` of NaN is missing.
    totals : pandas.DataFrame
        Grams a year by region and fuel or group, with 95% bounds, as in a run's emissions.csv.
    regions : pandas.DataFrame
        The regions' codes and names.
    years : list of int
    assumptions, warnings : list of str
    """

    rows: pd.DataFrame  # with COLUMNS
    regions: pd.DataFrame
    years: list[int]
    pollutant: Pollutant
    sampler: Sampler
    notes: Notes | None = None  # of the job that made it, if that hands it to a user

    @cached_property
    def sources(self) -> list[str]:
        return sorted(set(self.rows["source"]))

    @cached_property
    def groups(self) -> list[str]:
        """The sources that are given as masses, not as fuel."""
        return sorted(set(self.rows.loc[self.rows["fuel"] == "", "source"]))

    @property
    def plants(self) -> pd.DataFrame:
        return self.rows[self.rows["plant"] != ""]

    @cached_property
    def by_year(self) -> dict[int, Year]:
        codes = list(self.regions["region"])
        return {year: Year(self.rows, year, codes, self.sampler) for year in self.years}

    @property
    def table(self) -> pd.DataFrame:
        rows = self.rows.copy()
        after_activity = rows.columns.get_loc("emission_g")
        for unit in "gj", "kg":
            activity = rows[f"activity_{unit}"]
            rows.insert(after_activity, f"factor_g_{unit}", rows["emission_g"] / activity.where(activity > 0))
        flags = zip(rows["emission_g"], rows["filled"], rows["split"], strict=True)
        rows["status"] = [status_of(grams, filled=filled, split=split) for grams, filled, split in flags]
        return with_scheme(rows, self.pollutant.scheme)

    @property
    def totals(self) -> pd.DataFrame:
        return with_scheme(self._totals.copy(), self.pollutant.scheme)

    @cached_property
    def _totals(self) -> pd.DataFrame:
        return emission_table(list(self.by_year.values()), areas(self.regions, macro=False), self.pollutant)

    @property
    def assumptions(self) -> list[str]:
        return list(self.notes.assumptions) if self.notes else []

    @property
    def warnings(self) -> list[str]:
        return list(self.notes.warnings) if self.notes else []

    def draws(self, region: str = TOTAL, fuel: str = ALL) -> pd.DataFrame:
        """The Monte Carlo draws behind one region's and one fuel's rows of `totals`.

        Parameters
        ----------
        region : str
            A region's code or name, a macro-region, or "total".
        fuel : str
            A fuel, a group of sectors, or "all".

        Returns
        -------
        pandas.DataFrame
            Grams a year, with a row for each draw and a column for each year. A missing figure gives NaN. Rows of the
            same number belong together, also among regions and fuels, so they can be added or subtracted.
        """
        if not self.sampler.draws:
            raise InputError("This inventory was made with draws = 0. Make it again with draws, such as 20000.")
        every_area = areas(self.regions)[::-1]  # so that a region wins over a macro-region of its name
        by_label = {area.name: area for area in every_area} | {area.region: area for area in every_area}
        require_choice(str(region), by_label, "region of this inventory")
        require_choice(fuel, [ALL, *self.sources], "fuel or group of this inventory")
        columns = {}
        for number, year in self.by_year.items():
            total = year.sum(by_label[str(region)], fuel)
            is_missing = np.isnan(total.emission_g)
            columns[number] = np.full(self.sampler.draws, np.nan) if is_missing else self.sampler.total(total.amounts)
        return pd.DataFrame(columns).rename_axis(index="draw", columns="year")

    def __repr__(self) -> str:
        sizes = f"{len(self.regions)} regions, years {self.years}, sources {self.sources}"
        return f"<Inventory in g {self.pollutant.label}: {sizes}>"

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self._totals, self.warnings)


def summary_html(heading: str, totals: pd.DataFrame, warnings: list[str]) -> str:
    """For a notebook: the whole area's emission in each year, and what was warned of."""
    whole = totals[(totals["region"] == TOTAL) & (totals["fuel"] == ALL)]
    table = whole[["year", "emission_g", "lower_g", "upper_g", "status"]]
    items = "".join(f"<li>{escape(warning)}</li>" for warning in warnings)
    return (
        f"<p><b>{escape(heading.strip('<>'))}</b></p>"
        + table.to_html(index=False, float_format="{:.4g}".format, na_rep="")
        + (f"<p>Warnings:</p><ul>{items}</ul>" if items else "")
    )
