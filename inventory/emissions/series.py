"""Each region's series of one source: gaps found or filled, and unit slips spotted."""

import math
from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.core.errors import Problems
from inventory.core.notes import Notes
from inventory.core.wording import listing, note

LEFT_UNKNOWN = "leave"  # the `fill` of a table whose blanks are known to be unknown
_SUSPECT_JUMP = 100
_RECENT_YEARS = 5
_FADED = 0.1  # of the largest recent figure


class _Figure(NamedTuple):
    year: int
    amount: float
    fill: str
    file: str
    place: str
    area: str  # the larger one whose figure it is a part of, if any


class _Completed(NamedTuple):
    region: str
    year: int
    source: str
    amount: float
    filled: bool


@dataclass(frozen=True)
class _Series:
    """What the tables give for one source in one region, in order of year, blanks included."""

    source: str
    region: str
    region_name: str
    figures: list[_Figure]

    @property
    def what(self) -> str:
        area = self.figures[0].area if self.figures else ""
        return note("{} in {}", self.source, area or self.region_name)

    @cached_property
    def known(self) -> list[_Figure]:
        return [figure for figure in self.figures if not math.isnan(figure.amount)]


def complete_series(
    records: pd.DataFrame,
    regions: list[str],
    years: list[int],
    names: dict[str, str],
    notes: Notes,
    group_of: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """A row for each of `regions`, each source and each of `years`, with `amount` and `filled`.

    `records` has region, year, source, amount (NaN if blank; one unit per source), fill, file, place and area.
    The sources of one group share a warning.
    """
    figures = _by_source_and_region(records)
    gaps = Problems()
    rows = []
    lacking = defaultdict(list)
    for source in sorted(set(records["source"])):
        every_series = [_Series(source, region, names[region], figures[source, region]) for region in regions]
        source_rows = []
        for series in every_series:
            _warn_of_jumps(series, notes)
            source_rows += _completed(series, years, gaps, notes)
        if without := tuple(series.region_name for series in every_series if not series.known):
            lacking[group_of[source] if group_of else source, without].append(source)
        _warn_of_filled(source, source_rows, notes)
        rows += source_rows
    for (_, without), sources in lacking.items():
        notes.warn(
            "No figure for {} in any year in {}: it is missing, not zero, and totals leave it out.",
            listing(sources),
            listing(without, 40),
        )
    gaps.raise_any()
    return pd.DataFrame(rows, columns=_Completed._fields)


def _by_source_and_region(records: pd.DataFrame) -> dict[tuple[str, str], list[_Figure]]:
    figures = defaultdict(list)
    ordered = records.sort_values("year")[["source", "region", *_Figure._fields]]
    for source, region, *figure in ordered.to_numpy(object).tolist():
        figures[source, region].append(_Figure(*figure))
    return figures


def _completed(series: _Series, years: list[int], gaps: Problems, notes: Notes) -> list[_Completed]:
    """A row for each year. A gap that may not be filled goes to `gaps`, and then there are no rows."""
    if not series.known:
        return [_Completed(series.region, year, series.source, np.nan, filled=False) for year in years]
    amounts = {figure.year: figure.amount for figure in series.known}
    left = [each.year for each in series.figures if each.fill == LEFT_UNKNOWN and each.year not in amounts]
    if unknown := [year for year in years if year in left]:
        notes.warn(
            "{} is unknown in {}: it is missing, not zero, and totals leave it out.", series.what, listing(unknown, 4)
        )
    absent = [year for year in years if year not in amounts and year not in left]
    if absent:
        methods = {figure.fill for figure in series.figures if figure.fill not in ("", LEFT_UNKNOWN)}
        if not methods:
            gaps.add(_gap_message(series, absent))
            return []
        if methods == {"zero"}:
            amounts |= dict.fromkeys(absent, 0.0)
        else:
            amounts |= _interpolated(series.source, amounts, absent, notes)
    return [
        _Completed(series.region, year, series.source, amounts.get(year, np.nan), filled=year in absent)
        for year in years
    ]


def _gap_message(series: _Series, absent: list[int]) -> str:
    blanks = [figure.place for figure in series.figures if figure.year in absent]
    place = blanks[0] if blanks else series.figures[0].file
    return (
        f"{place}: no figure for {series.what} in {listing(absent)}. Add it, leave the year out of `years`, "
        'or set fill = "interpolate" or "zero" beside its source.'
    )


def _interpolated(source: str, known: dict[int, float], absent: list[int], notes: Notes) -> dict[int, float]:
    if min(absent) < min(known) or max(absent) > max(known):
        notes.warn("Some {} series end before the run's years do: there the nearest year's figure is repeated.", source)
    amounts = np.interp(absent, list(known), list(known.values()))
    return dict(zip(absent, amounts, strict=True))


def _warn_of_filled(source: str, rows: list[_Completed], notes: Notes) -> None:
    years = sorted({row.year for row in rows if row.filled})
    if years:
        notes.warn(
            "Gaps in {} were filled in {}. Filled values are flagged and are no evidence of a trend.",
            source,
            listing(years, 30),
        )


def _warn_of_jumps(series: _Series, notes: Notes) -> None:
    for earlier, later in pairwise(figure for figure in series.known if figure.amount > 0):
        ratio = max(later.amount / earlier.amount, earlier.amount / later.amount)
        if ratio >= _SUSPECT_JUMP * (1 - 1e-9):
            notes.warn(
                "{}: {} changes {:,.0f}-fold from {} to {}. That is probably a slip in the unit.",
                later.place,
                series.what,
                ratio,
                earlier.year,
                later.year,
            )


def warn_of_sudden_zeros(records: pd.DataFrame, years: list[int], names: dict[str, str], notes: Notes) -> None:
    """Of those in the run's years."""
    amounts: dict[tuple[str, str], dict[str, dict[int, float]]] = defaultdict(dict)
    for (source, region), figures in _by_source_and_region(records).items():
        known = _Series(source, region, names[region], figures).known
        amounts[figures[0].file, source][figures[0].area or names[region]] = {each.year: each.amount for each in known}
    for (file, source), by_place in amounts.items():
        warn_of_zeros(file, source, by_place, years, notes)


def warn_of_zeros(file: str, source: str, amounts: dict[str, dict[int, float]], years: list[int], notes: Notes) -> None:
    """`amounts` are by place and year."""
    zeros = {place: sorted(_sudden_zeros(by_year) & set(years)) for place, by_year in amounts.items()}
    if places := [f"{place} ({listing(found, 3)})" for place, found in zeros.items() if found]:
        notes.warn(
            "{}: {} is zero in {}, next to a year in which it is far from zero. "
            "Such a zero often stands for a missing figure. It is counted as zero: check it before you publish.",
            file,
            source,
            listing(places, 5),
        )


def _sudden_zeros(amounts: dict[int, float]) -> set[int]:
    """The years of each run of zeros that a fuel does not fade into, or grow out of."""
    years = set()
    for ordered in sorted(amounts), sorted(amounts, reverse=True):
        recent: deque[float] = deque(maxlen=_RECENT_YEARS)
        for year in ordered:
            if amounts[year]:
                recent.append(amounts[year])
            elif recent and recent[-1] > _FADED * max(recent):
                years.add(year)
    return years
