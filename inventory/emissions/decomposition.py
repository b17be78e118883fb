"""Why emissions changed: the additive logarithmic mean Divisia index (LMDI)."""

import numpy as np
import pandas as pd

from inventory.emissions.totals import Area, Year
from inventory.values import Values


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
            effects[0 if not total.all() else 1 if not amount.all() else 2] += change
            continue
        log_mean = change / np.log1p(change / emitted[0]) if change else emitted[0]
        terms = np.array([total, amount / total, emitted / amount])
        effects += log_mean * np.log(terms[:, 1] / terms[:, 0])
    return effects[0], effects[1], effects[2]


def decomposition_table(before: Year, after: Year, places: list[Area]) -> pd.DataFrame:
    """Fuels are added by mass if all can be, or else by energy. If neither, total fuel and mix cannot be told apart."""
    known = pd.concat([before.rows, after.rows]).dropna(subset="emission_g")
    basis = next((unit for unit in ("kg", "gj") if known[f"activity_{unit}"].notna().all()), None)
    fuels = sorted({*before.fuels, *after.fuels})
    columns = []
    for year in before, after:
        amount = year.rows[f"activity_{basis}"] if basis else year.rows["activity_kg"].fillna(year.rows["activity_gj"])
        columns.append(
            (year, np.nan_to_num(np.column_stack([amount, year.rows["emission_g"]])), year.rows["filled"].to_numpy())
        )
    rows = []
    for area in places:
        sums = np.array(
            [[values[year.positions(area, fuel)].sum(axis=0) for fuel in fuels] for year, values, _ in columns]
        )
        amount_effect, mix, factor = ang_lmdi(sums[..., 0], sums[..., 1])
        rows.append(
            {
                "region": area.region,
                "name": area.name,
                "level": area.level,
                "from_year": before.year,
                "to_year": after.year,
            }
            | {"change_g": sums[1, :, 1].sum() - sums[0, :, 1].sum()}
            | {
                "total_fuel_g": amount_effect + (0 if basis else mix),
                "fuel_mix_g": mix if basis else np.nan,
                "factor_g": factor,
            }
            | {"fuels_added_by": {"kg": "mass", "gj": "energy", None: "no common unit"}[basis]}
            | {"filled": any(filled[year.positions(area, fuel)].any() for year, _, filled in columns for fuel in fuels)}
        )
    return pd.DataFrame(rows)
