"""Zeros that may stand for missing figures, and steps that may come from a change of method."""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from inventory.core.errors import listing
from inventory.core.notes import Notes
from inventory.inputs.fuel.layouts.interface import FuelFile
from inventory.inputs.fuel.layouts.statistics.interface import BREAK
from inventory.inputs.fuel.layouts.statistics.sums import StatisticFigure
from inventory.inputs.unit_words import fuel_unit

_STEP = 2  # times, from one figure to the next
_NOTABLE = 0.02  # of a series' largest figure; below that, a fuel may well jump about
_RECENT_YEARS = 5
_FADED = 0.1  # of the largest recent figure


class _Point(NamedTuple):
    year: int
    amount: float
    is_break: bool


def warn_of_suspect_series(figures: list[StatisticFigure], file: FuelFile, notes: Notes) -> None:
    """Only of what touches the project's years."""
    zeros = defaultdict(list)
    breaks = defaultdict(list)
    for (fuel, region, _), series in _series(figures).items():
        if years := [year for year in _sudden_zeros(series) if not file.years or year in file.years]:
            zeros[fuel].append(f"{region} ({listing(years, 3)})")
        if years := [year for year in _breaks(series) if not file.years or file.years[0] < year <= file.years[-1]]:
            breaks[fuel].append(f"{region} ({listing(years, 3)})")
    for fuel, places in zeros.items():
        notes.warn(
            f"{file.name}: {fuel} is zero in {listing(places, 5)}, next to a year in which it is far from zero. "
            "Such a zero often stands for a missing figure. It is counted as zero: check it before you publish."
        )
    for fuel, places in breaks.items():
        notes.warn(
            f"{file.name}: {fuel} has a marked break, or doubles or halves, in {listing(places, 5)}. "
            "That is often a change of method, so a change across that year may not be real."
        )


def _series(figures: list[StatisticFigure]) -> dict[tuple[str, str, str], list[_Point]]:
    series = defaultdict(list)
    for figure in sorted(figures, key=lambda figure: figure.year):
        entry = figure.entry
        unit = fuel_unit(entry.unit)
        if unit and entry.amount >= 0:
            point = _Point(figure.year, entry.amount * unit.size, is_break=BREAK in figure.flags)
            series[entry.fuel, entry.region, figure.use].append(point)
    return series


def _sudden_zeros(series: list[_Point]) -> list[int]:
    """The years of each run of zeros that a fuel does not fade into, or grow out of."""
    years = set()
    for ordered in series, series[::-1]:
        recent: deque[float] = deque(maxlen=_RECENT_YEARS)
        for point in ordered:
            if point.amount:
                recent.append(point.amount)
            elif recent and recent[-1] > _FADED * max(recent):
                years.add(point.year)
    return sorted(years)


def _breaks(series: list[_Point]) -> Iterator[int]:
    notable = _NOTABLE * max(point.amount for point in series)
    for before, after in pairwise(series):
        low, high = sorted([before.amount, after.amount])
        is_step = after.year == before.year + 1 and low > 0 and high >= _STEP * low and high > notable
        if after.is_break or is_step:
            yield after.year
