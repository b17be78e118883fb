"""What drives the uncertainty of the total, whether the draws suffice, and IPCC Approach 1 as a cross-check."""

from collections import defaultdict

import numpy as np
import pandas as pd

from inventory.emissions.draws import Stream, Variable
from inventory.emissions.spread import PERCENTILES, Z95, interval
from inventory.emissions.totals import ALL, Area, Year
from inventory.emissions.trends import percent_change

_CONVERGED_PERCENT = 5.0  # of the interval's width


def variance_table(years: list[Year], whole: Area) -> pd.DataFrame:
    """First-order shares: the variance with one input alone varying, over that with all. The rest is interaction."""
    rows = []
    for year in years:
        amounts = year.sum(whole, ALL).amounts
        total = year.sampler.total(amounts)
        if total.std() <= 1e-12 * total.mean():
            continue
        alone: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(years[0].sampler.draws))
        for stream, amount in amounts.items():
            for varied, other in stream, stream[::-1]:
                alone[f"{varied.fuel} {varied.kind}"] += (
                    amount * year.sampler.multiplier(varied) * year.sampler.multiplier(other).mean()
                )
        shares = {name: draws.var() / total.var() for name, draws in sorted(alone.items())}
        rows += [
            (year.year, name, share) for name, share in [*shares.items(), ("interaction", 1 - sum(shares.values()))]
        ]
    return pd.DataFrame(rows, columns=["year", "input", "variance_share"])


def convergence_table(years: list[Year], whole: Area) -> pd.DataFrame:
    """The total's bounds from a growing number of draws, with their standard error from order statistics."""
    rows = []
    for year in years:
        total = year.sampler.total(year.sum(whole, ALL).amounts)
        for count in (len(total) // part for part in (8, 4, 2, 1)):
            low, high = interval(total[:count])
            step = np.sqrt(PERCENTILES[0] * PERCENTILES[1] / count)
            errors = [np.ptp(np.quantile(total[:count], np.clip([p - step, p + step], 0, 1))) / 2 for p in PERCENTILES]
            percent = 100 * max(errors) / (high - low) if high > low else 0.0
            rows.append((year.year, count, low, high, percent, percent < _CONVERGED_PERCENT))
    return pd.DataFrame(rows, columns=["year", "draws", "lower_g", "upper_g", "error_percent_of_width", "converged"])


def _in_quadrature(sensitivities: list[tuple[Stream, float]]) -> float:
    """Terms of one variable add; independent variables add in quadrature."""
    terms: dict[tuple[str, ...], float] = defaultdict(float)
    variable: Variable
    for stream, sensitivity in sensitivities:
        for variable in stream:
            terms[variable[:4]] += sensitivity * variable.spread.half_width
    return float(np.sqrt(sum(term**2 for term in terms.values())))


def approach1_table(years: list[Year], pairs: list[tuple[Year, Year]], whole: Area) -> pd.DataFrame:
    """Half-widths of 95% intervals: of a level in percent, and of a trend in percentage points.

    An input shared by both years acts through the type A sensitivity. One that is not acts through type B in the later
    year and, exactly, through its own derivative in the earlier one, where the IPCC's worksheet multiplies by sqrt(2).
    """
    rows = []
    for before, after in [*((year, year) for year in years), *pairs]:
        for fuel in [*sorted({*before.fuels, *after.fuels}), ALL]:
            first, second = before.sum(whole, fuel), after.sum(whole, fuel)
            if not first.emission_g > 0:
                continue
            terms = [(stream, amount / first.emission_g) for stream, amount in second.amounts.items()]
            old, new = before.sampler.total(first.amounts), after.sampler.total(second.amounts)
            if before is after:
                kind, central, draws = "level", 0.0, percent_change(first.emission_g, new)
            else:
                ratio = second.emission_g / first.emission_g
                terms += [(stream, -ratio * amount / first.emission_g) for stream, amount in first.amounts.items()]
                kind, central, draws = "trend", (ratio - 1) * 100, percent_change(old, new)
            low, high = interval(draws - central)
            rows.append(
                (kind, before.year, after.year, fuel, 100 * _in_quadrature(terms), low, high, Z95 * draws.std())
            )
    names = [
        "approach1_percent",
        "monte_carlo_lower_percent",
        "monte_carlo_upper_percent",
        "monte_carlo_1_96_sd_percent",
    ]
    return pd.DataFrame(rows, columns=["kind", "from_year", "to_year", "fuel", *names])
