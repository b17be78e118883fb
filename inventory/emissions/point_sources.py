"""The sectors' rows of the inventory: their point sources, and the rest of their reported masses.

Gaps, splits and the plants' share are judged by group. What is left of a group then goes back to its reported codes.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from inventory.atmosphere.stacks import STACK_HEIGHTS_M, height_class
from inventory.core.errors import InputError
from inventory.core.inventory import with_all_columns
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.emissions.published_factors import ALL_PHASES
from inventory.emissions.sectors import EVEN, HEATING, plain_code
from inventory.emissions.series import complete_series
from inventory.emissions.splitting import Split

EVERY_YEAR = 0  # the year of a plant that names none
_ROUNDING = 1e-6
_MONTHS = {EVEN: "evenly through the year", HEATING: "in the households' months"}
_Figure = tuple[str, int, str]  # a group, a year, and a region or a larger area


@dataclass(frozen=True)
class Sector:
    """What holds for all sources of one group."""

    height_m: float  # of what is spread
    stack_m: float  # of a plant that states none
    months: str | list[float]
    factor_range: tuple[float, float]  # at 95%, over the value
    activity_cv: float


def by_group(records: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Each group's figures, with the grams of its `codes`. An unknown part spoils its sum. Empty groups are dropped."""
    groups = defaultdict(list)
    for row in records.itertuples():
        groups[row.members or row.region, row.year, row.group].append(row)
    for rows in groups.values():
        if len(rows) > 1 and any(row.source == row.group for row in rows):
            raise InputError(
                f"{rows[1].place}: {rows[0].group} is given both as a whole and by its NFR codes, here and at "
                f"{rows[0].place}. Leave one out, with where or ignore."
            )
    firsts = records.loc[[rows[0].Index for rows in groups.values()]]
    sums = firsts.assign(
        source=firsts["group"],
        amount=[math.fsum(row.amount for row in rows) for rows in groups.values()],
        codes=[{row.sector: row.amount for row in rows} for rows in groups.values()],
    )
    emitting = set(sums.loc[sums["amount"] > 0, "source"])
    if idle := sorted(set(sums["source"]) - emitting):
        notes.tell("{}: every figure is zero or unknown, so these sectors are left out.", listing(idle, 15))
    return sums[sums["source"].isin(emitting)]


@dataclass(frozen=True)
class SectorRows:
    sectors: dict[str, Sector]
    regions: list[str]
    years: list[int]
    names: dict[str, str]  # the regions', by code
    splits: list[Split]
    low_m: float  # the households' height of release

    def build(self, masses: pd.DataFrame, plants: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        """`masses` are the groups' figures by region, and `plants` those of the run's years."""
        totals = complete_series(masses, self.regions, self.years, self.names, notes).astype({"amount": float})
        plants = self._with_heights(self._of_each_year(plants.astype({"emission_g": float}), notes), notes)
        self._check_unreported(plants[~plants["source"].isin(totals["source"])], notes)
        rest, plants = self._without_plants(totals, plants, notes)
        spread = self._by_code(rest, masses, plants)
        spread["height_m"] = [self.sectors[source].height_m for source in spread["source"]]
        rows = pd.concat([with_all_columns(part) for part in (spread, plants.rename(columns={"name": "plant"}))])
        sectors = [self.sectors[source] for source in rows["source"]]
        return rows.assign(
            group=rows["source"],
            factor_low=[sector.factor_range[0] for sector in sectors],
            factor_high=[sector.factor_range[1] for sector in sectors],
            factor_distribution="lognormal",
            activity_cv=[sector.activity_cv for sector in sectors],
            given_as="emission",
            phases=ALL_PHASES,
        )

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
        return plants.assign(stack_m=stacks_m, height_m=[height_class(stack_m, self.low_m) for stack_m in stacks_m])

    def _check_unreported(self, plants: pd.DataFrame, notes: Notes) -> None:
        """A sector that has only plants emits nothing in the other regions. A year with no list is unknown."""
        for source, rows in plants.groupby("source"):
            if lacking := sorted(set(self.years) - set(rows["year"])):
                raise InputError(
                    f"{source} has only plants, and none in {listing(lacking)}. Missing is not zero: add them or the "
                    f'sector\'s total, leave those years out of `years`, or set ignore = ["{source}"] under [[points]].'
                )
            notes.assume("{} has no reported total, so it holds only the plants that are listed.", source)

    def _figures(self, rows: pd.DataFrame) -> list[_Figure]:
        """The reported figure that each row is a part of."""
        area_of = {(split.source, region): split.area for split in self.splits for region in split.regions}
        return [
            (source, year, area_of.get((source, region), region))
            for source, year, region in zip(rows["source"], rows["year"], rows["region"], strict=True)
        ]

    def _without_plants(
        self, totals: pd.DataFrame, plants: pd.DataFrame, notes: Notes
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """What is left of each total, and the plants, scaled down where they exceed it."""
        of_totals, of_plants = self._figures(totals), self._figures(plants)
        reported = _sums(of_totals, totals["amount"])
        shares = {}
        for figure, grams in sorted(_sums(of_plants, plants["emission_g"]).items()):
            total = reported.get(figure, np.nan)
            if np.isnan(total) or not grams:
                continue
            shares[figure] = grams / total if total else np.inf
            if shares[figure] > 1 + _ROUNDING:
                source, year, area = figure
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
        if shares:
            notes.assume("A plant is part of its sector's reported total, and only the rest of that is spread.")
        left = [max(0, 1 - shares.get(figure, 0)) for figure in of_totals]
        excess = [max(1, shares.get(figure, 1)) for figure in of_plants]
        return totals.assign(emission_g=totals["amount"] * left), plants.assign(
            emission_g=plants["emission_g"] / excess
        )

    def _by_code(self, rest: pd.DataFrame, masses: pd.DataFrame, plants: pd.DataFrame) -> pd.DataFrame:
        """Each code gets a share in proportion to what its own plants leave of it. A filled figure has no codes."""
        known = masses.dropna(subset="amount")
        codes_of = dict(zip(self._figures(known), known["codes"], strict=True))
        keys = [
            (figure, plain_code(code)) for figure, code in zip(self._figures(plants), plants["sector"], strict=True)
        ]
        in_plants = _sums(keys, plants["emission_g"])
        rows = []
        for figure, row in zip(self._figures(rest), rest.to_dict("records"), strict=True):
            codes = codes_of.get(figure, {})
            left = {code: grams - in_plants.get((figure, plain_code(code)), 0) for code, grams in codes.items()}
            left = {code: grams for code, grams in left.items() if grams > 0}
            if not left:
                left = dict.fromkeys(codes if len(codes) == 1 else [row["source"]], 1.0)
            whole = sum(left.values())
            rows += [
                row | {"sector": code, "emission_g": row["emission_g"] * (grams / whole)}
                for code, grams in left.items()
            ]
        return pd.DataFrame(rows, columns=[*rest, "sector"])


def _sums(keys: list[Any], grams: pd.Series) -> dict[Any, float]:
    sums: dict[Any, float] = defaultdict(float)
    for key, value in zip(keys, grams, strict=True):
        sums[key] += value
    return sums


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
        if is_uncertain:
            low, high = sector.factor_range
            notes.assume("The factors of {} lie between {:.2g} and {:.2g} times their value, at 95%.", name, low, high)
        months = _MONTHS[sector.months] if isinstance(sector.months, str) else "in its own months"
        if name in spread and has_plume:
            notes.assume("{} emits {}. What is not at a plant is released at {:g} m.", name, months, sector.height_m)
        else:
            notes.assume("{} emits {}.", name, months)
