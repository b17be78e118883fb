"""Each region's series of one fuel: gaps found or filled, and unit slips spotted."""

import numpy as np
import pandas as pd

from inventory.errors import listing, raise_problems
from inventory.notes import Notes

_SUSPECT_JUMP = 100


def complete_series(records: pd.DataFrame, years: list[int], names: dict[str, str], notes: Notes) -> pd.DataFrame:
    """A row for each region with any figure, each fuel and each of `years`, with `amount` and `filled`.

    `records` has region, year, fuel, amount (NaN if blank; one unit per fuel), fill, file and place.
    """
    rows, gaps = [], []
    active = sorted(set(records.dropna(subset="amount")["region"]))
    series = dict(iter(records.sort_values("year").groupby(["fuel", "region"])))
    for fuel in sorted(set(records["fuel"])):
        lacking, filled = [], set()
        for region in active:
            given = series.get((fuel, region), records.iloc[:0])
            known = given[given["amount"].notna()]
            values = dict(zip(known["year"], known["amount"], strict=True))
            absent = [year for year in years if year not in values]
            what = f"{fuel} in {names[region]}"
            _warn_of_jumps(known, what, notes)
            if known.empty:
                lacking.append(names[region])
                rows += [(region, year, fuel, np.nan, False) for year in years]
                continue
            if absent:
                method = next(iter(sorted(set(given["fill"]) - {""})), "")
                if not method:
                    blank = given[given["year"].isin(absent)]
                    place = blank["place"].iloc[0] if len(blank) else given["file"].iloc[0]
                    gaps.append(
                        f"{place}: no figure for {what} in {listing(absent)}. Add it, leave the year out of `years`, "
                        'or set fill = "interpolate" or "zero" under this [[activity]].'
                    )
                    continue
                values |= _fill(known, absent, method, notes)
                filled |= set(absent)
            rows += [(region, year, fuel, values[year], year in absent) for year in years]
        if lacking:
            notes.warn(
                f"No figure for {fuel} in any year in {listing(lacking, 40)}: "
                "it is missing, not zero, and totals leave it out."
            )
        if filled:
            notes.warn(
                f"Gaps in {fuel} were filled in {listing(sorted(filled), 30)}. "
                "Filled values are flagged and are no evidence of a trend."
            )
    raise_problems(gaps)
    return pd.DataFrame(rows, columns=["region", "year", "fuel", "amount", "filled"])


def _fill(known: pd.DataFrame, absent: list[int], method: str, notes: Notes) -> dict[int, float]:
    if method == "zero":
        return dict.fromkeys(absent, 0.0)
    if min(absent) < known["year"].min() or max(absent) > known["year"].max():
        fuel = known["fuel"].iloc[0]
        notes.warn(f"Some {fuel} series end before the run's years do: there the nearest year's figure is repeated.")
    return dict(zip(absent, np.interp(absent, known["year"], known["amount"]), strict=True))


def _warn_of_jumps(known: pd.DataFrame, what: str, notes: Notes) -> None:
    positive = known[known["amount"] > 0]
    amounts = positive["amount"].to_numpy()
    ratios = np.maximum(amounts[1:] / amounts[:-1], amounts[:-1] / amounts[1:])
    for i in np.flatnonzero(ratios >= _SUSPECT_JUMP * (1 - 1e-9)):
        earlier, later = positive.iloc[i], positive.iloc[i + 1]
        notes.warn(
            f"{later['place']}: {what} changes {ratios[i]:,.0f}-fold from {earlier['year']} to {later['year']}. "
            "That is probably a slip in the unit."
        )
