"""The hours of an export, one at a time. Only one year's cells and one month's shares are held at once."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.emissions.temporal_profiles import hour_shares
from inventory.exports.hourly.clocks import Clocks, Period
from inventory.exports.hourly.placing import GriddedEmission, missed, place
from inventory.exports.hourly.sources import HourlySource
from inventory.exports.hourly.speciation import Species
from inventory.exports.ledger import MASSES, checked_ledger
from inventory.exports.target_cells import TargetCells
from inventory.formats.domains.interface import Domain
from inventory.model.execution import Runner
from inventory.results.run_folder import RunFolder


@dataclass(frozen=True)
class Plan:
    run: RunFolder
    domain: Domain
    cells: TargetCells
    period: Period
    sources: list[HourlySource]
    species: list[Species]
    tops_m: np.ndarray
    zone: tzinfo | None  # None is each cell's own


class _GriddedYear(NamedTuple):
    """The lists follow the sources. What lies outside the model's cells counts under the clock with the most inside."""

    year: int
    clocks: Clocks
    main_zone: int
    placed: list[GriddedEmission]
    grams_by_zone: list[np.ndarray]


class Flow:
    def __init__(self, plan: Plan, runner: Runner) -> None:
        self.plan = plan
        self._runner = runner
        self._zone_names: dict[str, None] = {}
        self._year = self._place_year(plan.period.years[plan.period.days[0].year])
        self._month: tuple[int, int] | None = None
        self._shares: list[np.ndarray] = []  # of the year, for each source: hours by zones
        self._grams_per_gram = np.array(
            [[species.grams_per_gram[source.name] for source in plan.sources] for species in plan.species]
        )
        self._sums: dict[str, np.ndarray] = defaultdict(lambda: np.zeros((len(MASSES), len(plan.species))))

    def check_reach(self) -> None:
        is_inside = any(grams.any() for placed in self._year.placed for grams in placed.cells.values())
        if not is_inside and any(placed.outside_domain_g for placed in self._year.placed):
            raise missed(self.plan.run, self.plan.domain)

    def zone_names(self) -> list[str]:
        return list(self._zone_names)

    def stored(self, hour: datetime, grams_per_unit: np.ndarray | float, is_counted: bool) -> np.ndarray:
        """Species by layers by rows by columns, as a file holds the hour that begins at this UTC time."""
        shares = self._shares_at(hour)
        plan, year = self.plan, self._year
        grams = np.zeros((len(plan.species), len(plan.tops_m), *plan.domain.grid.window.shape))
        for number, placed in enumerate(year.placed):
            of_cell = shares[number][year.clocks.of_cell]
            for layer, annual in placed.cells.items():
                grams[:, layer] += np.multiply.outer(self._grams_per_gram[:, number], annual * of_cell)
        values = (grams / grams_per_unit).astype(np.float32)
        if is_counted:
            in_files = (values.sum(axis=1, dtype=float) * grams_per_unit).sum(axis=(1, 2))
            self._count(hour, shares, in_files)
        return values

    def _shares_at(self, hour: datetime) -> np.ndarray:
        """Sources by zones."""
        if self._month != (hour.year, hour.month):
            self._month = hour.year, hour.month
            year = self.plan.period.years[hour.year]
            if year != self._year.year:
                self._year = self._place_year(year)
            self._shares = [self._month_of(source, hour) for source in self.plan.sources]
        return np.array([shares[24 * (hour.day - 1) + hour.hour] for shares in self._shares])

    def _month_of(self, source: HourlySource, hour: datetime) -> np.ndarray:
        by_zone = [hour_shares(hour.year, hour.month, source.profile, zone) for zone in self._year.clocks.zones]
        return source.months[self._year.year][hour.month - 1] * np.column_stack(by_zone)

    def _place_year(self, year: int) -> _GriddedYear:
        plan = self.plan
        grid = plan.domain.grid
        placed = [
            place(plan.run, year, source, grid=grid, cells=plan.cells, tops_m=plan.tops_m, runner=self._runner)
            for source in plan.sources
        ]
        columns = [np.sum(list(each.cells.values()), axis=0) for each in placed]
        clocks = self._clocks(emitting=np.sum(columns, axis=0) > 0)
        by_zone = [np.bincount(clocks.of_cell.ravel(), column.ravel(), len(clocks.zones)) for column in columns]
        largest_first = np.argsort(-np.sum(by_zone, axis=0))
        self._zone_names |= dict.fromkeys(str(clocks.zones[zone]) for zone in largest_first)
        main_zone = int(largest_first[0])
        for grams, each in zip(by_zone, placed, strict=True):
            grams[main_zone] += each.whole_g - grams.sum()
        return _GriddedYear(year, clocks, main_zone, placed, by_zone)

    def _clocks(self, emitting: np.ndarray) -> Clocks:
        if self.plan.zone:
            return Clocks.all_at(self.plan.zone, emitting.shape)
        return Clocks.of_places(self.plan.domain.grid, emitting, self.plan.run)

    def _count(self, hour: datetime, shares: np.ndarray, in_files: np.ndarray) -> None:
        year = self._year
        in_period = (shares * year.grams_by_zone).sum(axis=1)
        outside_domain = shares[:, year.main_zone] * [placed.outside_domain_g for placed in year.placed]
        outside_map = shares[:, year.main_zone] * [placed.outside_map_g for placed in year.placed]
        by_species = self._grams_per_gram
        self._sums[f"{hour:%Y-%m}"] += [
            by_species @ in_period,
            in_files,
            by_species @ outside_domain,
            by_species @ outside_map,
        ]

    def ledger(self) -> pd.DataFrame:
        """The counted hours by species and month."""
        return checked_ledger({species.name: species.content for species in self.plan.species}, self._sums)
