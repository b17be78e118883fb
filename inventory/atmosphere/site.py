"""Phases and deposition at sites, by congener and period."""

import numpy as np
import pandas as pd

from inventory.atmosphere.deposition import Removal
from inventory.atmosphere.particulates import pm25_content
from inventory.chemistry.congeners import CONGENERS
from inventory.chemistry.toxicity import tef_weights

TOTAL = "total"
_FLUXES = ["dry_pg_m2", "wet_pg_m2", "dry_gas_pg_m2", "dry_particle_pg_m2", "wet_gas_pg_m2", "wet_particle_pg_m2"]
_LITRES_PER_M3 = 1000


def site_tables(
    weather: pd.DataFrame, mass_pg_m3: np.ndarray, removal: Removal, tef: str, pm25_share: float = 1.0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """(congeners, summary) from `weather`, a row for each site and period, and 17 x rows concentrations.

    The first is in mass, with TEQ in the columns that say so; the second is in TEQ, with mass in those that say so.
    """
    columns = {name: values.to_numpy(float) for name, values in weather.select_dtypes("number").items()}
    rates = removal.rates(columns, mass_pg_m3)
    per_unit = {
        "gas_pg_m3": 1 - rates.particle_fraction,
        "particle_pg_m3": rates.particle_fraction,
        "rain_pg_l": rates.scavenging / _LITRES_PER_M3,
        "rain_gas_pg_l": rates.dissolved / _LITRES_PER_M3,
        "rain_particle_pg_l": (rates.scavenging - rates.dissolved) / _LITRES_PER_M3,
        "dry_pg_m2": rates.dry_m,
        "wet_pg_m2": rates.wet_m,
        "dry_gas_pg_m2": rates.dry_gas_m,
        "dry_particle_pg_m2": rates.dry_particle_m,
    }
    amounts = {"mass_pg_m3": mass_pg_m3} | {name: mass_pg_m3 * factor for name, factor in per_unit.items()}
    for phase in "gas", "particle":
        # A millimetre of rain is a litre per m2.
        amounts[f"wet_{phase}_pg_m2"] = amounts[f"rain_{phase}_pg_l"] * columns["rain_mm"]
    tefs = tef_weights(tef).to_numpy()[:, None]
    keys = [name for name in ("site", "period") if name in weather]

    by_congener = amounts | {
        "particle_fraction": rates.particle_fraction,
        "scavenging_ratio": rates.scavenging,
        "teq_pg_m3": mass_pg_m3 * tefs,
        "dry_teq_pg_m2": amounts["dry_pg_m2"] * tefs,
        "wet_teq_pg_m2": amounts["wet_pg_m2"] * tefs,
    }
    congeners = weather[[*keys, "days", "rain_mm"]].merge(CONGENERS.index.to_frame(index=False), how="cross")
    congeners = congeners.assign(**{name: values.T.ravel() for name, values in by_congener.items()})
    congeners = _with_totals(congeners, [key for key in (*keys, "congener") if key != "period"])
    in_total = congeners["period"] == TOTAL
    congeners.loc[in_total, "particle_fraction"] = congeners["particle_pg_m3"] / congeners["mass_pg_m3"]

    sums = {name: (values * tefs).sum(axis=0) for name, values in amounts.items()}
    summary = weather[[*keys, "days", "rain_mm"]].assign(teq_pg_m3=sums.pop("mass_pg_m3"), **sums)
    summary["content_ng_g"] = pm25_content(
        summary["particle_pg_m3"], weather["pm25_ug_m3"].replace(0, np.nan), pm25_share
    )
    summary["mass_pg_m3"] = mass_pg_m3.sum(axis=0)
    for kind in "dry", "wet":
        summary[f"{kind}_mass_pg_m2"] = amounts[f"{kind}_pg_m2"].sum(axis=0)
    summary["vd_particle_cm_s"] = rates.vd_particle_cm_s
    summary = _with_totals(summary, keys[:-1])
    summary["gas_fraction"] = summary["gas_pg_m3"] / summary["teq_pg_m3"]
    summary["deposition_pg_m2"] = summary["dry_pg_m2"] + summary["wet_pg_m2"]
    summary["scavenging_ratio"] = summary["rain_pg_l"] * _LITRES_PER_M3 / summary["teq_pg_m3"]
    first = [*keys, "teq_pg_m3", "gas_fraction", *_FLUXES[:2], "deposition_pg_m2"]
    summary = summary[[*first, *summary.columns.difference(first, sort=False)]]
    return congeners.drop(columns=["days", "rain_mm"]).assign(tef=tef), summary.assign(tef=tef)


def _with_totals(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """After each site's periods: a total for each calendar year if there are several, then one for all.

    Fluxes are summed, rain is averaged by its depth, and air by days. One unknown period makes the total unknown.
    """
    year = table["period"].str.extract(r"^((?:19|20)\d\d)(?:\D|$)")[0]
    totals = [_total(table, keys, TOTAL)]
    if year.notna().all() and year.nunique() > 1:
        totals[:0] = [_total(rows, keys, f"{TOTAL} {name}") for name, rows in table.groupby(year)]
    joined = pd.concat([table, *totals], ignore_index=True)
    order = pd.factorize(joined["site"])[0] if "site" in joined else np.zeros(len(joined))
    return joined.iloc[np.argsort(order, kind="stable")].reset_index(drop=True)


def _total(table: pd.DataFrame, keys: list[str], label: str) -> pd.DataFrame:
    groups = [table[key] for key in keys] or [pd.Series(0, table.index)]

    def summed(values: pd.DataFrame) -> pd.DataFrame:
        return values.groupby(groups, sort=False).sum().mask(values.isna().groupby(groups, sort=False).any())

    total = summed(table[["days", "rain_mm", *table.filter(regex="_pg_m2$")]])
    for pattern, weight in ("_pg_m3$|_ng_g$", "days"), ("_pg_l$", "rain_mm"):
        total = total.join(summed(table.filter(regex=pattern).mul(table[weight], axis=0)).div(total[weight], axis=0))
    return total.reset_index(drop=not keys).assign(period=label)
