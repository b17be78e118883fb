"""Changes between years, with intervals from paired draws, and tests for a trend."""

from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.core.monte_carlo import interval
from inventory.core.totals import ALL, Area, Sum, Year, sources_of_either
from inventory.core.units import UG_PER_G
from inventory.core.values import Values

FEWEST_SLOPE_YEARS = 4
FEWEST_TREND_YEARS = 5  # with four, p is at least 2 in 24
_SIGNIFICANT = 0.05
_UNCHANGED = 1e-12  # relative differences below this are rounding


def mann_kendall(values: np.ndarray) -> tuple[float, float]:
    """Kendall's tau-b against time, and the share of all orders of these values that trend as strongly, either way."""
    signs = np.sign(values[None, :] - values[:, None])[np.triu_indices(len(values), 1)]
    score = int(signs.sum())
    untied_pairs = int(np.count_nonzero(signs))
    if not untied_pairs:
        return 0.0, 1.0
    _, ties = np.unique(values, return_counts=True)
    orders = _orders_by_inversions(tuple(sorted(ties.tolist())))
    as_strong = sum(
        count for inversions, count in enumerate(orders) if abs(untied_pairs - 2 * inversions) >= abs(score)
    )
    tau = score / (untied_pairs * len(signs)) ** 0.5
    return tau, as_strong / sum(orders)


@lru_cache(maxsize=256)
def _orders_by_inversions(ties: tuple[int, ...]) -> list[int]:
    """How many orders have 0, 1, 2, ... pairs that fall, for groups of equal values of these sizes.

    They are the coefficients of the q-multinomial (MacMahon). The nth value, if it is the kth of its group,
    multiplies that polynomial by (1 - q^n) / (1 - q^k).
    """
    counts = [1]
    n = 0
    for size in ties:
        for k in range(1, size + 1):
            n += 1
            # Times (1 - q^n).
            counts = [kept - shifted for kept, shifted in zip(counts + [0] * n, [0] * n + counts, strict=True)]
            # Over (1 - q^k): a running sum of every kth coefficient, which leaves k zeros at the end.
            for start in range(k):
                counts[start::k] = accumulate(counts[start::k])
            del counts[-k:]
    return counts


def percent_change(before: Values, after: Values) -> Values:
    """Unknown where something appears from nothing; zero where nothing stays nothing."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.divide(after - before, before) * 100
    from_nothing = np.where(after == 0, 0.0, np.nan)
    return np.where(before == 0, from_nothing, ratio)[()]  # [()] gives a number for numbers


def change_table(before: Year, after: Year, places: list[Area], sizes: pd.DataFrame) -> pd.DataFrame:
    """`sizes` has area_km2, people_before and people_after, by region."""
    rows = []
    for area in places:
        size = sizes.loc[list(area.members)].sum(skipna=False).replace(0, np.nan)
        for fuel in [*sources_of_either(before, after), ALL]:
            first, second = before.sum(area, fuel), after.sum(area, fuel)
            change = second.emission_g - first.emission_g
            per_head_before = first.emission_g / size["people_before"]
            per_head_after = second.emission_g / size["people_after"]
            rows.append(
                {
                    **area.labels,
                    "fuel": fuel,
                    "from_year": before.year,
                    "to_year": after.year,
                    "from_g": first.emission_g,
                    "to_g": second.emission_g,
                    "change_g": change,
                    "change_percent": percent_change(first.emission_g, second.emission_g),
                    **_paired(before, first, after, second)._asdict(),
                    "change_ug_per_head": (per_head_after - per_head_before) * UG_PER_G,
                    "change_ug_km2": change * UG_PER_G / size["area_km2"],
                    "filled": first.filled or second.filled,
                    "split": first.split or second.split,
                }
            )
    return pd.DataFrame(rows)


class _ChangeBounds(NamedTuple):
    lower_g: float = np.nan
    upper_g: float = np.nan
    lower_percent: float = np.nan
    upper_percent: float = np.nan
    probability_of_fall: float = np.nan


def _paired(before: Year, first: Sum, after: Year, second: Sum) -> _ChangeBounds:
    """From the change within each draw, in which an error that both years share cancels."""
    if not before.sampler.draws or np.isnan(first.emission_g + second.emission_g):
        return _ChangeBounds()
    old, new = before.sampler.total(first.amounts), after.sampler.total(second.amounts)
    lower_g, upper_g = interval(new - old)
    lower_percent, upper_percent = interval(percent_change(old, new))
    fall = np.nan
    if not (first.filled or second.filled):
        fall = float(np.mean(new < old - _UNCHANGED * np.abs(old)))
    return _ChangeBounds(lower_g, upper_g, lower_percent, upper_percent, probability_of_fall=fall)


def slope_table(years: list[Year], places: list[Area]) -> pd.DataFrame:
    """Sen's slope and the Mann-Kendall test on the years that were not filled."""
    rows = []
    for area in places:
        for fuel in [*years[0].sources, ALL]:
            series = _reported_series(years, area, fuel)
            trend = _trend(np.array(list(series)), np.array(list(series.values())))
            rows.append({**area.labels, "fuel": fuel, "years_used": len(series), **trend})
    return pd.DataFrame(rows)


def _reported_series(years: list[Year], area: Area, fuel: str) -> dict[int, float]:
    series = {}
    for year in years:
        total = year.sum(area, fuel)
        if not total.filled and not np.isnan(total.emission_g):
            series[year.year] = total.emission_g
    return series


def _without_rounding_noise(values: np.ndarray) -> np.ndarray:
    """Values that differ only by rounding made equal, so that they count as ties."""
    alike = np.isclose(values[:, None], values, rtol=_UNCHANGED, atol=0)
    return values[alike.argmax(axis=1)]


def _trend(years: np.ndarray, values: np.ndarray) -> dict[str, float | str]:
    slope = low = high = tau = p = np.nan
    if len(years) >= FEWEST_SLOPE_YEARS:
        from scipy import stats

        values = _without_rounding_noise(values)
        if np.ptp(values):
            slope, _, low, high = stats.theilslopes(values, years)
        else:
            slope = 0.0
        tau, p = mann_kendall(values)
    if len(years) < FEWEST_TREND_YEARS:
        verdict = "too few years"
        low = high = np.nan  # even the extreme slopes give less than 95%
    elif p >= _SIGNIFICANT:
        verdict = "no clear trend"
    else:
        verdict = "falling" if tau < 0 else "rising"
    return {
        "sen_slope_g_yr": slope,
        "lower_g_yr": low,
        "upper_g_yr": high,
        "kendall_tau": tau,
        "mann_kendall_p": p,
        "trend": verdict,
    }
