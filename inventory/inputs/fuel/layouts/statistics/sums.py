"""A statistic's cells added up over the codes of one fuel, and the series among them that look wrong."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.unit_words import fuel_unit
from inventory.core.wording import listing
from inventory.formats.numbers import Numbers, is_missing, read_year
from inventory.inputs.fuel.layouts.statistics.interface import BREAK
from inventory.inputs.fuel.layouts.statistics.narrowing import Observations
from inventory.inputs.tables.entries import Entry, FuelFile

_STEP = 2  # times, from one figure to the next
_NOTABLE = 0.02  # of a series' largest figure; below that, a fuel may well jump about


class StatisticFigure(NamedTuple):
    entry: Entry
    year: int  # 0 if it is none, which is refused later
    use: str
    flags: tuple[str, ...]


def added_up(fuel: str, found: Observations, file: FuelFile, problems: Problems) -> list[StatisticFigure]:
    """If one part is unknown, so is the sum. A code that is there twice gives two figures, which then collide."""
    # These files have decimal points, unless a spreadsheet has saved them again with semicolons.
    separator = ";" if found[0].sheet.separator == ";" else ""
    numbers = Numbers((each.cell for each in found), separator, file.settings.decimal)
    seen: Counter[tuple[str, ...]] = Counter()
    groups = defaultdict(list)
    for each in found:
        key = each.area, each.year, each.use
        groups[*key, seen[*key, each.fuel]].append(each)
        seen[*key, each.fuel] += 1
    figures = []
    for parts in groups.values():
        with problems.collecting():
            figures.append(_figure(fuel, parts, numbers))
    return figures


def _figure(fuel: str, parts: Observations, numbers: Numbers) -> StatisticFigure:
    first = next((part for part in parts if is_missing(part.cell)), parts[0])  # so that a gap's message points to it
    amounts = [numbers.read(part.cell, part.place) * part.scale for part in parts]
    if negative := [(part, amount) for part, amount in zip(parts, amounts, strict=True) if amount < 0]:
        first, total = negative[0]  # it stands for the whole, so that it is refused
    elif any(map(math.isnan, amounts)):
        total = math.nan
    else:
        total = sum(
            amount * _size(part.unit, first.unit, part.place) for part, amount in zip(parts, amounts, strict=True)
        )
    entry = Entry(
        region=first.area,
        year=first.year,
        subject=fuel,
        unit=first.unit,
        amount=total,
        place=first.place,
        cells=first.columns,
        row=first.row,
        summed_rows=[part.row for part in parts],
    )
    flags = tuple(dict.fromkeys(flag for part in parts for flag in part.flags))
    return StatisticFigure(entry, year=read_year(first.year) or 0, use=first.use, flags=flags)


def _size(written: str, wanted: str, place: str) -> float:
    """Of one unit in another."""
    if written == wanted:
        return 1.0
    unit, other = fuel_unit(written), fuel_unit(wanted)
    if not (unit and other and unit.base == other.base):
        raise InputError(
            f'{place}: "{written}" cannot be added to "{wanted}", which another part of this fuel is in. '
            "Choose one unit or one fuel code with where, or give this code a factor of its own under [fuels]."
        )
    return unit.size / other.size


class _Point(NamedTuple):
    year: int
    amount: float
    is_break: bool


def warn_of_suspect_series(figures: list[StatisticFigure], file: FuelFile, notes: Notes) -> None:
    """Only of what touches the project's years."""
    breaks = defaultdict(list)
    for (fuel, region, _), series in _series(figures).items():
        if years := [year for year in _breaks(series) if not file.years or file.years[0] < year <= file.years[-1]]:
            breaks[fuel].append(f"{region} ({listing(years, 3)})")
    for fuel, places in breaks.items():
        notes.warn(
            "{}: {} has a marked break, or doubles or halves, in {}. That is often a change of method, so a change "
            "across that year may not be real.",
            file.name,
            fuel,
            listing(places, 5),
        )


def _series(figures: list[StatisticFigure]) -> dict[tuple[str, str, str], list[_Point]]:
    series = defaultdict(list)
    for figure in sorted(figures, key=lambda figure: figure.year):
        entry = figure.entry
        unit = fuel_unit(entry.unit)
        if unit and entry.amount >= 0:
            point = _Point(figure.year, entry.amount * unit.size, is_break=BREAK in figure.flags)
            series[entry.subject, entry.region, figure.use].append(point)
    return series


def _breaks(series: list[_Point]) -> Iterator[int]:
    notable = _NOTABLE * max(point.amount for point in series)
    for before, after in pairwise(series):
        low, high = sorted([before.amount, after.amount])
        is_step = after.year == before.year + 1 and low > 0 and high >= _STEP * low and high > notable
        if after.is_break or is_step:
            yield after.year
