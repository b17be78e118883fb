"""A fuel's use divided among its appliances.

A region's own shares come before those for all regions, and those of the table before the project file's. Within each,
the year's own come first, then those for all years. Failing both, shares are interpolated between the years given.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import listing

UNDIVIDED = ""  # the appliance of a fuel that has none
Shares = dict[str, float]  # by appliance
_ByYear = dict[int | None, Shares]


@dataclass(frozen=True)
class ApplianceShares:
    """A region or year of None stands for all."""

    fuel: str
    appliances: list[str]
    by_region: dict[str | None, _ByYear]  # of a table
    general: Shares  # of the project file

    def divide(self, rows: pd.DataFrame, region_names: dict[str, str], notes: Notes) -> pd.DataFrame:
        """Rows of region, year and amount, as one for each appliance."""
        if not self.appliances:
            return rows.assign(appliance=UNDIVIDED)
        self._check_regions(sorted(set(rows.loc[rows["amount"] > 0, "region"])), region_names, notes)
        shares = [self._of(row.region, row.year, notes) if row.amount > 0 else {} for row in rows.itertuples()]
        by_appliance = [
            rows.assign(appliance=name, amount=rows["amount"] * [of_row.get(name, 0) for of_row in shares])
            for name in self.appliances
        ]
        return pd.concat(by_appliance, ignore_index=True)

    def _check_regions(self, burning: list[str], names: dict[str, str], notes: Notes) -> None:
        without_own = [names[region] for region in burning if region not in self.by_region]
        if self.general and burning and (None in self.by_region or not without_own):
            notes.warn("The shares under [fuels.{}.appliances] are not used, since its table gives all.", self.fuel)
        if without_own and None not in self.by_region and not self.general:
            raise InputError(
                f"{self.fuel} has no shares of its appliances for {listing(without_own)}. Add them to "
                f"fuels.{self.fuel}.appliance_shares, or give each appliance a share that serves all other regions."
            )
        if 0 < len(without_own) < len(burning):
            notes.assume("The appliances of {} have the general shares in {}.", self.fuel, listing(without_own, 40))

    def _of(self, region: str, year: int, notes: Notes) -> Shares:
        by_year = self.by_region.get(region) or self.by_region.get(None) or {None: self.general}
        if given := by_year.get(year) or by_year.get(None):
            return given
        notes.assume(
            "Shares of {}'s appliances are interpolated between the years given, and held level beyond them.", self.fuel
        )
        years = sorted(given for given in by_year if given)
        return {
            name: float(np.interp(year, years, [by_year[given].get(name, 0) for given in years]))
            for name in self.appliances
        }
