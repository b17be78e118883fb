"""One-at-a-time sensitivity of PM2.5-bound content and dry flux, after Chen et al. (2018)."""

import numpy as np
import pandas as pd

from inventory.atmosphere.deposition import Removal
from inventory.atmosphere.particulates import BASE_PM10_UG_M3, BASE_PM25_UG_M3, chen_concentration
from inventory.atmosphere.site import site_tables
from inventory.chemistry.congeners import DEFAULT_PROFILE
from inventory.chemistry.partitioning import TSP_PER_PM10
from inventory.errors import InputError

XIAMEN_TEMPERATURE_C, XIAMEN_MASS_PG_M3 = 22.3, 0.68
_CHANGES = np.arange(-6, 11) / 10
_RANKED_AT = 0.2
_OUTPUTS = {"content_ng_g": "content", "dry_pg_m2": "dry_flux"}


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
    if not (min(pm10_ug_m3, pm25_ug_m3, mass_pg_m3) > 0 and abs(temperature_c) < 60):
        raise InputError("The base case needs PM10, PM2.5 and mass above zero, and a temperature in °C.")
    cases = pd.DataFrame(
        [
            {"input": name, "input_change": change, **base, name: value * (1 + change)}
            for name, value in base.items()
            for change in _CHANGES
        ]
    )
    mass = cases["mass"] * (1 if hold_mass else chen_concentration(cases["pm10"]) / chen_concentration(pm10_ug_m3))
    weather = pd.DataFrame(
        {"temperature_c": cases["temperature"], "tsp_ug_m3": cases["pm10"] * TSP_PER_PM10, "pm25_ug_m3": cases["pm25"]}
    ).assign(period="case", days=30, rain_mm=0, rain_days=0)
    results = site_tables(weather, np.outer(DEFAULT_PROFILE, mass), removal or Removal(), tef)[1].iloc[:-1]
    curves = cases[["input", "input_change"]].join(results[list(_OUTPUTS)])
    ranks = []
    for column, output in _OUTPUTS.items():
        curves[f"{output}_change"] = curves[column] / curves.loc[curves["input_change"] == 0, column].iloc[0] - 1
        changes = curves.pivot(index="input", columns="input_change", values=f"{output}_change")
        elasticity = ((changes[_RANKED_AT] - changes[-_RANKED_AT]) / (2 * _RANKED_AT)).round(9)
        rank = elasticity.abs().rank(method="min", ascending=False).astype(int)
        ranks.append(pd.DataFrame({"output": output, "elasticity": elasticity, "rank": rank}).sort_values("rank"))
    return curves.assign(tef=tef), pd.concat(ranks).reset_index()[["output", "rank", "input", "elasticity"]]
