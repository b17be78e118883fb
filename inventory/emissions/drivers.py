"""What drives the uncertainty of the total, whether the draws suffice, and IPCC Approach 1 as a cross-check."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.core.monte_carlo import PERCENTILES, Z95, Sampler, Stream, interval
from inventory.core.totals import ALL, Area, Year, sources_of_either
from inventory.emissions.trends import percent_change

_CONVERGED_PERCENT = 5.0  # of the interval's width
_FRACTIONS_OF_DRAWS = (8, 4, 2, 1)  # an eighth of them, a quarter, and so on
_CERTAIN = 1e-12  # a relative spread below this is rounding


class _Convergence(NamedTuple):
    year: int
    draws: int
    lower_g: float
    upper_g: float
    error_percent_of_width: float
    converged: bool


class _CrossCheck(NamedTuple):
    kind: str
    from_year: int
    to_year: int
    fuel: str
    approach1_percent: float
    monte_carlo_lower_percent: float
    monte_carlo_upper_percent: float
    monte_carlo_1_96_sd_percent: float


def variance_table(years: list[Year], whole: Area) -> pd.DataFrame:
    """First-order shares: the variance with one input alone varying, over that with all. The rest is interaction."""
    rows = []
    for year in years:
        amounts = year.sum(whole, ALL).amounts
        total = year.sampler.total(amounts)
        if total.std() <= _CERTAIN * total.mean():
            continue
        alone = _varied_alone(amounts, year.sampler)
        shares = {name: alone[name].var() / total.var() for name in sorted(alone)}
        shares["interaction"] = 1 - sum(shares.values())
        rows += [(year.year, name, share) for name, share in shares.items()]
    return pd.DataFrame(rows, columns=["year", "input", "variance_share"])


def _varied_alone(amounts: dict[Stream, float], sampler: Sampler) -> dict[str, np.ndarray]:
    """For each fuel's factor and activity, draws of that fuel's emission with the other of the two at its mean."""
    draws: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(sampler.draws))
    for (factor, activity), amount in amounts.items():
        for varied, held in (factor, activity), (activity, factor):
            name = f"{varied.source} {varied.kind}"
            draws[name] += amount * sampler.multiplier(varied) * sampler.multiplier(held).mean()
    return draws


def convergence_table(years: list[Year], whole: Area) -> pd.DataFrame:
    """The total's bounds from a growing number of draws, with their standard error from order statistics."""
    rows = []
    for year in years:
        total = year.sampler.total(year.sum(whole, ALL).amounts)
        for fraction in _FRACTIONS_OF_DRAWS:
            draws = total[: len(total) // fraction]
            low, high = interval(draws)
            percent = 100 * _error_of_bounds(draws) / (high - low) if high > low else 0.0
            rows.append(
                _Convergence(
                    year=year.year,
                    draws=len(draws),
                    lower_g=low,
                    upper_g=high,
                    error_percent_of_width=percent,
                    converged=percent < _CONVERGED_PERCENT,
                )
            )
    return pd.DataFrame(rows, columns=_Convergence._fields)


def _error_of_bounds(draws: np.ndarray) -> float:
    """The larger of the two bounds' standard errors. The share of draws below a percentile is binomial."""
    share_error = np.sqrt(PERCENTILES[0] * PERCENTILES[1] / len(draws))
    errors = []
    for percentile in PERCENTILES:
        either_side = np.clip([percentile - share_error, percentile + share_error], 0, 1)
        errors.append(np.ptp(np.quantile(draws, either_side)) / 2)
    return max(errors)


def approach1_table(years: list[Year], pairs: list[tuple[Year, Year]], whole: Area) -> pd.DataFrame:
    """Half-widths of 95% intervals: of a level in percent, and of a trend in percentage points.

    An input shared by both years acts through the type A sensitivity. One that is not acts through type B in the later
    year and, exactly, through its own derivative in the earlier one, where the IPCC's worksheet multiplies by sqrt(2).
    """
    levels = [(year, year) for year in years]
    rows = []
    for before, after in levels + pairs:
        for fuel in [*sources_of_either(before, after), ALL]:
            if before.sum(whole, fuel).emission_g > 0:
                rows.append(_cross_check(before, after, whole, fuel))
    return pd.DataFrame(rows, columns=_CrossCheck._fields)


def _cross_check(before: Year, after: Year, whole: Area, fuel: str) -> _CrossCheck:
    """Of a level if the two years are one, and else of the trend between them."""
    first, second = before.sum(whole, fuel), after.sum(whole, fuel)
    sensitivities = [(stream, amount / first.emission_g) for stream, amount in second.amounts.items()]
    new = after.sampler.total(second.amounts)
    if before is after:
        kind = "level"
        draws = percent_change(first.emission_g, new)
        low, high = interval(draws)
    else:
        kind = "trend"
        ratio = second.emission_g / first.emission_g
        sensitivities += [(stream, -ratio * amount / first.emission_g) for stream, amount in first.amounts.items()]
        draws = percent_change(before.sampler.total(first.amounts), new)
        central_percent = (ratio - 1) * 100
        low, high = interval(draws - central_percent)
    return _CrossCheck(
        kind=kind,
        from_year=before.year,
        to_year=after.year,
        fuel=fuel,
        approach1_percent=100 * _in_quadrature(sensitivities),
        monte_carlo_lower_percent=low,
        monte_carlo_upper_percent=high,
        monte_carlo_1_96_sd_percent=Z95 * draws.std(),
    )


def _in_quadrature(sensitivities: list[tuple[Stream, float]]) -> float:
    """Terms of one variable add; independent variables add in quadrature."""
    terms: dict[tuple[str, ...], float] = defaultdict(float)
    for stream, sensitivity in sensitivities:
        for variable in stream.factor, stream.activity:
            terms[variable.name] += sensitivity * variable.spread.half_width
    return float(np.sqrt(sum(term**2 for term in terms.values())))
