"""Plants that emit past belief, or seem to be counted twice. Each has a `label` and its `place` in a file."""

import numpy as np
import pandas as pd

from inventory.core.errors import raise_problems
from inventory.core.notes import Notes
from inventory.core.wording import note
from inventory.emissions.point_sources import EVERY_YEAR

_NOTABLE = 0.02  # of the largest that is believed


def in_years(plants: pd.DataFrame, years: list[int] | None) -> pd.Series:
    return plants["year"].isin([*years, EVERY_YEAR] if years else plants["year"])


def check_sizes(
    plants: pd.DataFrame, placed: pd.DataFrame, largest_g: float, years: list[int] | None, notes: Notes
) -> None:
    """One that is past belief stops the run if it would count, and gets a warning if it would not."""
    counted = placed.index[in_years(placed, years)]
    problems = []
    for row in plants[plants["emission_g"] > _NOTABLE * largest_g].itertuples():
        emits = note("{} emits {:,.0f} g", row.label, row.emission_g)
        if row.year:
            emits = note("{} emits {:,.0f} g in {}", row.label, row.emission_g, row.year)
        fault = note("{}: {}", row.place, emits)
        if row.emission_g <= largest_g:
            if row.Index in counted:
                notes.warn("{}, as much as a small country does. Check its unit.", fault)
        elif row.Index in counted:
            problems.append(
                f'{fault}, which is surely a slip of unit. Correct it, or leave it out with ignore = ["{row.label}"]. '
                "If it is true, raise largest."
            )
        else:
            notes.warn("{}, which is surely a slip of unit. It is not in this run.", fault)
    raise_problems(problems)


def warn_of_totals(plants: pd.DataFrame, notes: Notes) -> None:
    of_sector = plants.groupby(["sector", "year"])["emission_g"]
    is_half = np.isclose(2 * plants["emission_g"], of_sector.transform("sum"), rtol=1e-4, atol=0)
    for row in plants[is_half & (plants["emission_g"] > 0) & (of_sector.transform("size") > 2)].head(1).itertuples():
        notes.warn(
            "{}: {} equals the sum of its sector's other plants. If it is their total, leave it out with ignore.",
            row.place,
            row.label,
        )


def warn_of_repeats(plants: pd.DataFrame, notes: Notes) -> None:
    """Within a file, or between two."""
    place = ["year", "x", "y"]
    suspects = {
        note("place, year and amount"): plants.duplicated([*place, "emission_g"]),
        note("name, sector and year"): plants.duplicated(["name", "id", "sector", "year"]) & ~plants["is_added"],
    }
    for what, is_repeated in suspects.items():
        if is_repeated.any():
            notes.warn(
                "{} plants repeat another's {}, the first at {}. "
                "They are all counted, as units of one plant. Remove any that is listed twice.",
                is_repeated.sum(),
                what,
                plants.loc[is_repeated, "place"].iloc[0],
            )
            return
