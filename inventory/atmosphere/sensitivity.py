"""One-at-a-time sensitivity of PM2.5-bound content and dry flux, after Chen et al. (2018)."""

import numpy as np
import pandas as pd

from inventory.atmosphere.deposition import Removal
from inventory.atmosphere.particulates import BASE_PM10_UG_M3, BASE_PM25_UG_M3, chen_concentration
from inventory.atmosphere.site import site_tables
from inventory.chemistry.congeners import DEFAULT_PROFILE
from inventory.chemistry.partitioning import TSP_PER_PM10
from inventory.core.errors import InputError

XIAMEN_TEMPERATURE_C, XIAMEN_MASS_PG_M3 = 22.3, 0.68
_CHANGES = np.arange(-6, 11) / 10
_RANKED_AT = 0.2
_MOST_TEMPERATURE_C = 60  # either side of zero
_OUTPUTS = {"content_ng_g": "content", "dry_pg_m2": "dry_flux"}  # a site's column, and its name here


def chen_sensitivity(
    temperature_c: float = XIAMEN_TEMPERATURE_C,
    pm10_ug_m3: float = BASE_PM10_UG_M3,
    pm25_ug_m3: float = BASE_PM25_UG_M3,
    mass_pg_m3: float = XIAMEN_MASS_PG_M3,
    *,
    tef: str = "who2005",
    removal: Removal | None = None,
    hold_mass: bool = False,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """(curves, ranking) for a 30-day month without rain. The defaults are Chen's base case for Xiamen.

    Each input changes by -60% to +100%, temperature in °C as in the paper. PCDD/F mass follows PM10 along Chen's line
    unless `hold_mass` is set. The ranking is by elasticity: the output's relative change over the input's, across ±20%.
    """
    base = {"temperature": temperature_c, "pm10": pm10_ug_m3, "pm25": pm25_ug_m3, "mass": mass_pg_m3}
    if not (min(pm10_ug_m3, pm25_ug_m3, mass_pg_m3) > 0 and abs(temperature_c) < _MOST_TEMPERATURE_C):
        raise InputError("The base case needs PM10, PM2.5 and mass above zero, and a temperature in °C.")
    cases = _cases(base)
    mass = cases["mass"]
    if not hold_mass:
        mass = mass * (chen_concentration(cases["pm10"]) / chen_concentration(pm10_ug_m3))
    _, summary = site_tables(_dry_months(cases), np.outer(DEFAULT_PROFILE, mass), removal or Removal(), tef)
    results = summary.iloc[:-1]  # without the total

    curves = cases[["input", "input_change"]].join(results[list(_OUTPUTS)])
    is_base = curves["input_change"] == 0
    for column, output in _OUTPUTS.items():
        curves[f"{output}_change"] = curves[column] / curves.loc[is_base, column].iloc[0] - 1
    ranking = pd.concat([_ranking(curves, output) for output in _OUTPUTS.values()]).reset_index()
    return curves.assign(tef=tef), ranking[["output", "rank", "input", "elasticity"]]


def _cases(base: dict[str, float]) -> pd.DataFrame:
    """A row for each change of each input, with the other inputs at their base."""
    rows = []
    for name, value in base.items():
        for change in _CHANGES:
            inputs = base | {name: value * (1 + change)}
            rows.append({"input": name, "input_change": change, **inputs})
    return pd.DataFrame(rows)


def _dry_months(cases: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "temperature_c": cases["temperature"],
            "tsp_ug_m3": cases["pm10"] * TSP_PER_PM10,
            "pm25_ug_m3": cases["pm25"],
            "period": "case",
            "days": 30,
            "rain_mm": 0,
            "rain_days": 0,
        }
    )


def _ranking(curves: pd.DataFrame, output: str) -> pd.DataFrame:
    changes = curves.pivot(index="input", columns="input_change", values=f"{output}_change")
    elasticity = (changes[_RANKED_AT] - changes[-_RANKED_AT]) / (2 * _RANKED_AT)
    elasticity = elasticity.round(9)  # so that equal ones tie
    rank = elasticity.abs().rank(method="min", ascending=False).astype(int)
    return pd.DataFrame({"output": output, "elasticity": elasticity, "rank": rank}).sort_values("rank")
