"""Lines fitted to samples: the partitioning regression, and the congener that best indicates TEQ."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from inventory.chemistry.congeners import CONGENERS
from inventory.chemistry.partitioning import MODELS, Partitioning, hung_vapour_pressure
from inventory.chemistry.toxicity import teq
from inventory.core.pollutant import MASS
from inventory.core.values import Values

FEWEST_POINTS = 3


def fit_line(x: Values, y: Values) -> dict[str, float]:
    """Least squares on the finite pairs. With fewer than three, or no spread, the fit is unknown."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    if len(x) < FEWEST_POINTS or np.ptp(x) == 0:
        return {"slope": np.nan, "intercept": np.nan, "r2": np.nan, "p": np.nan, "points": len(x)}
    fit = stats.linregress(x, y)
    return {"slope": fit.slope, "intercept": fit.intercept, "r2": fit.rvalue**2, "p": fit.pvalue, "points": len(x)}


def indicators(amounts: pd.DataFrame, tef: str) -> pd.DataFrame:
    """Total TEQ regressed on each congener's amount across the samples (columns), best first."""
    total = teq(amounts, tef)
    fits = pd.DataFrame([{"congener": name, **fit_line(row, total)} for name, row in amounts.iterrows()])
    # A congener that falls as TEQ rises indicates nothing, however straight its line.
    order = (fits["r2"] * np.sign(fits["slope"])).sort_values(ascending=False, kind="stable").index
    return fits.loc[order].assign(tef=tef).reset_index(drop=True)


def fit_pairs(
    gas: pd.DataFrame, particle: pd.DataFrame, weather: pd.DataFrame, settings: Partitioning
) -> dict[str, pd.DataFrame]:
    """Fits, model scores and weather correlations from congeners (rows) by samples (columns, as `weather`'s rows).

    A congener that is zero or unknown in either phase has no Kp and is left out of the fits and scores.
    """
    temperature = weather["temperature_c"].to_numpy()
    tsp = weather["tsp_ug_m3"].to_numpy()
    index = CONGENERS[["retention_index"]].to_numpy()
    chlorines = CONGENERS[["chlorines"]].to_numpy()
    ratio = (particle / gas).where((gas > 0) & (particle > 0)).to_numpy()
    log_kp = np.log10(ratio / tsp)
    log_pl = np.log10(hung_vapour_pressure(index, temperature))
    overall = fit_line(log_pl, log_kp)
    fits = [{"sample": name, **fit_line(log_pl[:, i], log_kp[:, i])} for i, name in enumerate(gas.columns)]

    models = {name: replace(settings, model=name) for name in MODELS}
    models["fitted"] = Partitioning(slope=overall["slope"], intercept=overall["intercept"])
    columns = {"log_pl_pa": log_pl, "log_kp_m3_ug": log_kp, "measured": ratio / (1 + ratio)}
    columns |= {name: model.fraction(index, chlorines, temperature, tsp) for name, model in models.items()}
    fractions = pd.DataFrame(
        {name: values.T.ravel() for name, values in columns.items()},
        pd.MultiIndex.from_product([gas.columns, CONGENERS.index], names=["sample", "congener"]),
    )
    errors = fractions[list(models)].sub(fractions["measured"], axis=0)
    scores = pd.DataFrame({"bias": errors.mean(), "rmse": (errors**2).mean() ** 0.5, "points": errors.count()})
    return {
        "fit": pd.DataFrame([*fits, {"sample": "all", **overall}]),
        "fractions": fractions.reset_index(),
        "models": scores.rename_axis("model").reset_index(),
        "correlations": _rank_correlations(teq(gas, MASS), teq(particle, MASS), weather),
    }


def _rank_correlations(gas: pd.Series, particle: pd.Series, weather: pd.DataFrame) -> pd.DataFrame:
    measured = {"gas": gas, "particle": particle, "particle_fraction": particle / (gas + particle)}
    rows = []
    for quantity, values in measured.items():
        for variable, column in weather.select_dtypes("number").items():
            pairs = pd.DataFrame({"x": column.to_numpy(), "y": values.to_numpy()}).dropna()
            if len(pairs) >= FEWEST_POINTS and pairs.nunique().min() > 1:
                rho, p = stats.spearmanr(pairs["x"], pairs["y"])
                rows.append(
                    {"quantity": quantity, "weather": variable, "spearman_rho": rho, "p": p, "points": len(pairs)}
                )
    return pd.DataFrame(rows, columns=["quantity", "weather", "spearman_rho", "p", "points"])
