"""From activity data, factors and a scenario to the inventory."""

import operator
from dataclasses import dataclass

import pandas as pd

from inventory.core.errors import InputError, raise_problems
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.emissions.combustion import Combustion
from inventory.emissions.phases import warn_of_mixed_phases
from inventory.emissions.point_sources import (
    EVERY_YEAR,
    Sector,
    SectorRows,
    emitting_codes,
    warn_of_years_without_plants,
)
from inventory.emissions.scenarios import Measure, apply_measures
from inventory.emissions.sectors import SectorCode
from inventory.emissions.series import LEFT_UNKNOWN, complete_series, warn_of_sudden_zeros
from inventory.emissions.splitting import Split, in_equal_parts, is_split

_POSSIBLE_G = (1e-24, 1e15)


@dataclass(frozen=True)
class ActivityData:
    """All the figures of the chosen regions, before any is filled or multiplied. The lists are sorted.

    `use` and `masses` are records of fuel use and of the sectors' masses. The regions of `splits` have equal shares.
    """

    use: pd.DataFrame
    masses: pd.DataFrame
    plants: pd.DataFrame  # of the run's years
    codes: dict[str, SectorCode]  # of those masses and plants, by name
    splits: list[Split]
    regions: list[str]  # those with a figure
    years: list[int]

    @classmethod
    def of(
        cls,
        use: pd.DataFrame,
        masses: pd.DataFrame,
        plants: pd.DataFrame,
        codes: dict[str, SectorCode],
        regions: list[str],
        years: list[int] | None,
        notes: Notes,
    ) -> "ActivityData":
        """From the records as they were read. Without `years`, the run has all that they have."""
        use, fuel_splits = in_equal_parts(use, operator.eq, notes)
        masses = emitting_codes(masses, plants, codes, years, notes)
        masses, sector_splits = in_equal_parts(masses, lambda one, other: codes[one].overlaps(codes[other]), notes)
        use, masses = (records[records["region"].isin(regions)] for records in (use, masses))
        years = years or sorted(map(int, {*use["year"], *masses["year"]} or set(plants["year"]) - {EVERY_YEAR}))
        warn_of_years_without_plants(plants, years, notes)
        plants = plants[plants["year"].isin([*years, EVERY_YEAR])]
        with_figures = {*use.dropna(subset="amount")["region"], *masses.dropna(subset="amount")["region"]}
        active = sorted({*(with_figures or regions), *plants["region"]})
        codes = {name: codes[name] for name in sorted({*masses["source"], *plants["sector"]})}
        return cls(use, masses, plants, codes, splits=fuel_splits + sector_splits, regions=active, years=years)

    @property
    def has_figures(self) -> bool:
        """Other than those of plants."""
        return bool(self.use["amount"].notna().any() or self.masses["amount"].notna().any())

    @property
    def fuels(self) -> list[str]:
        return sorted(set(self.use["source"]))


def inventory_rows(
    data: ActivityData,
    combustion: Combustion,
    sectors: dict[str, Sector],
    measures: list[Measure],
    low_m: float,
    activity_distribution: str,
    notes: Notes,
) -> pd.DataFrame:
    """With all of an inventory's columns. `low_m` is the households' height of release."""
    names = combustion.region_names
    _check_years(data, notes)
    parts = _fuel_rows(data, combustion, notes)
    if sectors:
        builder = SectorRows(sectors, data.codes, data.regions, data.years, names, data.splits, low_m)
        parts.append(builder.build(data.masses, data.plants, notes))
    base_case = pd.concat(parts, ignore_index=True)
    places = pd.MultiIndex.from_product([data.regions, data.years])
    rows = apply_measures(measures, base_case, places, combustion, notes)
    warn_of_mixed_phases(pd.concat([base_case, rows]), names, notes)
    _check_masses(rows, names)
    rows = rows.assign(
        split=is_split(rows, data.splits),
        height_m=rows["height_m"].fillna(low_m),
        activity_distribution=activity_distribution,
    )
    return rows.sort_values(["region", "year", "source"], kind="stable", ignore_index=True)


def _check_years(data: ActivityData, notes: Notes) -> None:
    offered = sorted({*data.use["year"], *data.masses["year"]})
    outside = [year for year in data.years if offered and not offered[0] <= year <= offered[-1]]
    if not outside:
        return
    if {*data.use["fill"], *data.masses["fill"]} <= {"", LEFT_UNKNOWN}:
        raise InputError(
            f"years asks for {listing(outside)}, but the activity tables have {listing(offered, 30)}. Correct years."
        )
    notes.warn("No activity table reaches {}: those years are wholly filled.", listing(outside))


def _fuel_rows(data: ActivityData, combustion: Combustion, notes: Notes) -> list[pd.DataFrame]:
    """Each fuel is brought to one base, its gaps are filled, and it is divided among its appliances and burnt."""
    fuels, names = combustion.fuels, combustion.region_names
    amounts = [fuels[row.source].basis.to_base(row.amount, row.base, row.place, notes) for row in data.use.itertuples()]
    use = data.use.assign(amount=amounts)
    warn_of_sudden_zeros(use, data.years, names, notes)
    complete = complete_series(use, data.regions, data.years, names, notes)
    return [
        combustion.burn(name, fuels[name].shares.divide(rows, names, notes), notes)
        for name, rows in complete.groupby("source")
    ]


def _check_masses(rows: pd.DataFrame, names: dict[str, str]) -> None:
    """The maps' single precision holds far more than this range, but not everything."""
    grams = rows.groupby(["source", "region", "year"])["emission_g"].sum()
    raise_problems(
        f"{source} in {names[region]} in {year} would emit {absurd:.3g} g. "
        "Check its amount, its factor and their units."
        for (source, region, year), absurd in grams[(grams > 0) & ~grams.between(*_POSSIBLE_G)].items()
    )
