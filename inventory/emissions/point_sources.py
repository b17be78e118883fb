"""The sectors' rows of the inventory: their plants by class of height, and the rest of their reported masses."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.atmosphere.stacks import STACK_HEIGHTS_M, height_class
from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes
from inventory.emissions.published_factors import ALL_PHASES
from inventory.emissions.sectors import DEFAULT_STACK_M, DEFAULT_UNCERTAINTY
from inventory.emissions.series import complete_series
from inventory.emissions.splitting import Split
from inventory.inputs.activity_data import ActivityData
from inventory.inputs.sectors.plants import EVERY_YEAR
from inventory.inputs.sectors.statements import state_sectors
from inventory.project.schema import Project

_FIGURE = ["fuel", "year", "region"]
_ROUNDING = 1e-6


class SectorRows(NamedTuple):
    """Both have `points`: the key of the proxy that a row's plants make, or nothing for what is spread."""

    rows: pd.DataFrame
    plants: pd.DataFrame

    def plants_in(self, inventory: pd.DataFrame) -> pd.DataFrame:
        """The plants, scaled as a scenario has scaled their rows."""
        keys = ["points", "region"]
        scales = inventory.groupby(keys)["emission_g"].sum() / self.rows.groupby(keys)["emission_g"].sum()
        scale = scales.reindex(pd.MultiIndex.from_frame(self.plants[keys])).fillna(0).to_numpy()
        return self.plants.assign(emission_g=self.plants["emission_g"] * scale)


def sector_rows(project: Project, given: ActivityData, names: dict[str, str], notes: Notes) -> SectorRows:
    reported = complete_series(given.masses, given.regions, given.years, names, notes)
    builder = _Builder(project, given.regions, given.years, names, given.splits, given.findings.spreads)
    found = builder.build(reported.astype({"amount": float}), given.plants.astype({"emission_g": float}), notes)
    state_sectors(project, found.rows, notes)
    return found


@dataclass(frozen=True)
class _Builder:
    project: Project
    regions: list[str]
    years: list[int]
    names: dict[str, str]
    splits: list[Split]
    spreads: dict[str, tuple[float, float]]

    def build(self, reported: pd.DataFrame, plants: pd.DataFrame, notes: Notes) -> SectorRows:
        """`reported` has a row for each region, year and sector (as `fuel`), with `amount` and `filled`."""
        plants = self._classed(self._of_each_year(plants, notes), notes)
        rest, plants = self._without_plants(reported, plants, notes)
        rest["height_m"] = rest["fuel"].map(self._spread_height_m)
        at_points = plants.groupby([*_FIGURE, "points", "class_m"], as_index=False)["emission_g"].sum()
        at_points = at_points.rename(columns={"class_m": "height_m"})
        parts = [rest, at_points.assign(filled=False), *self._zeros(at_points, set(reported["fuel"]), notes)]
        rows = pd.concat([part for part in parts if len(part)], ignore_index=True)
        by_sector = [self._with_errors(str(sector), own, notes) for sector, own in rows.groupby("fuel")]
        return SectorRows(pd.concat(by_sector), plants)

    def _spread_height_m(self, sector: str) -> float:
        return height_class(self.project.sector(sector).release_height, self.project.air.release_height)

    def _of_each_year(self, plants: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        undated = plants[plants["year"] == EVERY_YEAR]
        if len(undated) and len(self.years) > 1:
            notes.warn(f"Plants with no year ({len(undated)} of them) emit the same in every year.")
        every = [plants[plants["year"].isin(self.years)], *(undated.assign(year=year) for year in self.years)]
        return pd.concat(every, ignore_index=True).rename(columns={"sector": "fuel"})

    def _classed(self, plants: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        if plants.empty:
            return plants.assign(class_m=np.nan, points="")
        heights = plants["height_m"].astype(float)
        for sector, rows in plants[heights.isna()].groupby("fuel"):
            given = self.project.sectors[str(sector)].release_height if sector in self.project.sectors else None
            heights[rows.index] = DEFAULT_STACK_M if given is None else given
            notes.assume(
                f"Plants of {sector} with no height of their own have a stack of {heights[rows.index[0]]:g} m."
            )
        classes = [height_class(height, self.project.air.release_height) for height in heights]
        if self.project.needs_plume:
            notes.assume(
                f"A stack disperses from the nearest of {listing(f'{height:g}' for height in STACK_HEIGHTS_M)} m, with "
                "no rise of its plume. The plume has no direction, so near one plant the maps are only a screen."
            )
        keys = [
            f"plants of {sector} at {height:g} m in {year}"
            for sector, height, year in zip(plants["fuel"], classes, plants["year"], strict=True)
        ]
        return plants.assign(height_m=heights, class_m=classes, points=keys)

    def _without_plants(
        self, reported: pd.DataFrame, plants: pd.DataFrame, notes: Notes
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """What is left of each total, and the plants, scaled down where they exceed it."""
        area_of = {(split.fuel, region): split.area for split in self.splits for region in split.regions}

        def totals_of(table: pd.DataFrame) -> pd.MultiIndex:
            areas = [area_of.get(pair, pair[1]) for pair in zip(table["fuel"], table["region"], strict=True)]
            return pd.MultiIndex.from_arrays([table["fuel"], table["year"], areas])

        of_rows, of_plants = totals_of(reported), totals_of(plants)
        totals = reported["amount"].set_axis(of_rows).groupby(level=[0, 1, 2]).sum(min_count=1)
        in_plants = plants["emission_g"].set_axis(of_plants).groupby(level=[0, 1, 2]).sum()
        shares = (in_plants.reindex(totals.index, fill_value=0) / totals).astype(float).fillna(0)
        for (sector, year, area), share in shares[shares > 1 + _ROUNDING].items():
            notes.warn(
                f"The plants of {sector} in {self.names.get(area, area)} emit {in_plants[sector, year, area]:.4g} g in "
                f"{year}, but the sector's total is {totals[sector, year, area]:.4g} g. They are scaled to that total "
                f"(x {1 / share:.2g}). Check their sector, or leave the total out with ignore."
            )
        if shares.any():
            notes.assume("A plant is part of its sector's reported total, and only the rest of that is spread.")
        left = (1 - shares).clip(lower=0).reindex(of_rows).to_numpy()
        scale = 1 / shares.clip(lower=1).reindex(of_plants, fill_value=1).to_numpy()
        rest = reported.assign(emission_g=reported["amount"] * left, points="").drop(columns="amount")
        return rest, plants.assign(emission_g=plants["emission_g"] * scale)

    def _zeros(self, at_points: pd.DataFrame, reported: set[str], notes: Notes) -> list[pd.DataFrame]:
        """A sector that has only plants emits nothing in the other regions. A year with no list is unknown."""
        zeros = []
        for sector, rows in at_points[~at_points["fuel"].isin(reported)].groupby("fuel"):
            if lacking := sorted(set(self.years) - set(rows["year"])):
                raise InputError(
                    f"{sector} has only plants, and none in {listing(lacking)}. Missing is not zero: add them or the "
                    f'sector\'s total, leave those years out of `years`, or set ignore = ["{sector}"] under [[points]].'
                )
            notes.assume(f"{sector} has no reported total, so it holds only the plants that are listed.")
            for _, of_year in rows.groupby("year"):
                others = sorted(set(self.regions) - set(of_year["region"]))
                zeros.append(of_year.iloc[[0] * len(others)].assign(region=others, emission_g=0.0, filled=False))
        return zeros

    def _with_errors(self, sector: str, rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        settings = self.project.sector(sector)
        times = settings.uncertainty or DEFAULT_UNCERTAINTY
        low, high = 1 / times, times
        if settings.uncertainty is None:
            low, high = self.spreads.get(sector, (low, high))
        if self.project.uncertainty.draws:
            notes.assume(f"The factors of {sector} lie between {low:.2g} and {high:.2g} times their value, at 95%.")
        return rows.assign(
            activity_kg=np.nan,
            activity_gj=np.nan,
            factor_cv=np.nan,
            factor_low=low,
            factor_high=high,
            factor_distribution="lognormal",
            activity_cv=settings.activity_cv,
            activity_distribution=self.project.uncertainty.distribution,
            given_as="emission",
            appliance="",
            moved_from="",
            phases=ALL_PHASES,
            sector=sector,
        )
