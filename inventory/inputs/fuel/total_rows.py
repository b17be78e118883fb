"""A table's totals, which are not counted but are compared with their parts."""

import pandas as pd

from inventory.core.notes import Notes

_TOLERANCE = 0.005


def compare_totals(totals: pd.DataFrame, parts: pd.DataFrame, notes: Notes) -> None:
    sums = parts.groupby(["year", "fuel", "base"])["amount"].sum()
    for row in totals.dropna(subset="amount").itertuples():
        added = sums.get((row.year, row.fuel, row.base), 0.0)
        if abs(added - row.amount) > _TOLERANCE * row.amount:
            share = f"{added / row.amount:.1%} of it" if row.amount else "more"
            notes.warn(
                f"{row.place}: the total for {row.fuel} in {row.year} differs from the regions' sum, "
                f"which is {share}. The regions' figures are used."
            )
        else:
            notes.tell(
                f"{row.place.split(', row')[0]}: "
                "total rows are not counted; where no warning says otherwise they match the regions' sum."
            )
