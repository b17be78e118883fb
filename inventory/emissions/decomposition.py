"""Why emissions changed: the additive logarithmic mean Divisia index (LMDI)."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from inventory.core.totals import Area, Year, sources_of_either
from inventory.core.values import Values

_UNITS = {"activity_kg": "mass", "activity_gj": "energy"}
_TOTAL_FUEL, _FUEL_MIX, _FACTOR = range(3)


def ang_lmdi(activity: Values, emission: Values) -> tuple[float, float, float]:
    """The effects of total fuel, fuel mix and emission factor, which sum to the change.

    Both arguments are 2 x fuels: before and after. Where a term goes to or from zero, the fuel's whole change belongs
    to the first such term, which is the formula's limit.
    """
    activity, emission = np.asarray(activity, dtype=float), np.asarray(emission, dtype=float)
    total = activity.sum(axis=1)
    effects = np.zeros(3)
    for amount, emitted in zip(activity.T, emission.T, strict=True):
        change = emitted[1] - emitted[0]
        if not emitted.all():
            effects[_first_term_at_zero(total, amount)] += change
            continue
        # Counted up from the smaller, since log1p loses its digits near -1.
        log_mean = abs(change) / np.log1p(abs(change) / emitted.min()) if change else emitted[0]
        terms = np.array([total, amount / total, emitted / amount])
        effects += log_mean * np.log(terms[:, 1] / terms[:, 0])
    return effects[_TOTAL_FUEL], effects[_FUEL_MIX], effects[_FACTOR]


def _first_term_at_zero(total: np.ndarray, amount: np.ndarray) -> int:
    if not total.all():
        return _TOTAL_FUEL
    if not amount.all():
        return _FUEL_MIX
    return _FACTOR


def decomposition_table(before: Year, after: Year, places: list[Area], unlike_fuels: Collection[str]) -> pd.DataFrame:
    """Fuels are added by mass if all can be, or else by energy. If neither, total fuel and mix cannot be told apart.

    Where one of `unlike_fuels` is burnt, the causes are unknown. The change of other sectors stands apart, since they
    have no fuel.
    """
    every_row = pd.concat([before.rows, after.rows])
    is_fuel = every_row["fuel"] != ""
    sectors = sorted(set(every_row.loc[~is_fuel, "source"]))
    known = every_row[is_fuel].dropna(subset="emission_g")
    shared_unit = common_unit(known)
    fuels = [fuel for fuel in sources_of_either(before, after) if fuel not in sectors]
    units = {fuel: shared_unit or common_unit(known[known["fuel"] == fuel]) for fuel in fuels}
    figures_before, figures_after = _figures(before, units), _figures(after, units)
    is_unlike = np.array([fuel in unlike_fuels for fuel in fuels], bool)
    rows = []
    for area in places:
        sums_before = [figures_before[before.positions(area, fuel)].sum(axis=0) for fuel in fuels]
        sums_after = [figures_after[after.positions(area, fuel)].sum(axis=0) for fuel in fuels]
        activity, emission, filled = np.moveaxis(
            np.reshape([sums_before, sums_after], (2, -1, 3)), -1, 0
        )  # each 2 x fuels
        total_fuel = mix = factor = np.nan
        if not emission[:, is_unlike].any():
            total_fuel, mix, factor = ang_lmdi(activity, emission)
        if not shared_unit:
            total_fuel += mix
            mix = np.nan
        of_sectors = np.nansum([after.sum(area, name).emission_g for name in sectors]) - np.nansum(
            [before.sum(area, name).emission_g for name in sectors]
        )
        rows.append(
            {
                **area.labels,
                "from_year": before.year,
                "to_year": after.year,
                "change_g": emission[1].sum() - emission[0].sum() + of_sectors,
                "total_fuel_g": total_fuel,
                "fuel_mix_g": mix,
                "factor_g": factor,
                **({"other_sectors_g": of_sectors} if sectors else {}),
                "fuels_added_by": _UNITS[shared_unit] if shared_unit else "no common unit",
                "filled": bool(filled.any()),
            }
        )
    return pd.DataFrame(rows)


def common_unit(rows: pd.DataFrame) -> str | None:
    """The first column of amounts that all these rows of an inventory have."""
    return next((column for column in _UNITS if rows[column].notna().all()), None)


def _figures(year: Year, units: dict[str, str | None]) -> np.ndarray:
    """For each row: its amount in its fuel's unit, its emission, and whether it was filled."""
    rows = year.rows
    amounts = rows["activity_kg"].where(rows["fuel"].map(units) == "activity_kg", rows["activity_gj"])
    return np.nan_to_num(np.column_stack([amounts, rows["emission_g"], rows["filled"]]))
