"""Emission factors, and which one holds for a fuel in a region and year.

The most specific wins: a table's row for the region and the year, then for the region, then for the year, then for
neither. Last come the fuel's own settings and the default. A fuel that is divided among appliances has only theirs.
"""

from dataclasses import dataclass, replace

import numpy as np

from inventory.core.notes import Notes

Scope = tuple[str | None, int | None]  # a region and a year; None stands for all
GENERAL: Scope = (None, None)


@dataclass(frozen=True)
class Factor:
    """Grams per kg or GJ of fuel. Its spread is relative: a CV, or a 95% range; all NaN if none was given."""

    grams: float
    base: str
    tef: str | None
    cv: float = np.nan
    low: float = np.nan
    high: float = np.nan
    is_teq: bool = False  # its unit says so, even if it names no scheme
    phases: str | None = None  # if they are known
    place: str = ""
    is_named: bool = False

    @property
    def has_spread(self) -> bool:
        return not (np.isnan(self.cv) and np.isnan(self.low))


@dataclass(frozen=True)
class FuelFactors:
    by_scope: dict[Scope, Factor]

    @classmethod
    def of(cls, fuel: str, tabled: dict[Scope, Factor], general: Factor | None, notes: Notes) -> "FuelFactors":
        """`general` serves wherever the table has no row, and lends its spread to the rows that have none."""
        if general is None:
            return cls(tabled)
        borrowing = {
            scope: replace(factor, cv=general.cv, low=general.low, high=general.high)
            for scope, factor in tabled.items()
            if not factor.has_spread
        }
        if borrowing and general.has_spread:
            notes.assume(
                "Tabled factors of {} with no spread of their own have the relative spread of its general factor.", fuel
            )
        return cls(tabled | borrowing | {GENERAL: general})

    def find(self, region: str, year: int) -> Factor | None:
        for scope in (region, year), (region, None), (None, year), GENERAL:
            if scope in self.by_scope:
                return self.by_scope[scope]
        return None
