"""The numbers in a statistic's cells, added up over the codes of one fuel."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

from inventory.core.errors import InputError, Problems
from inventory.formats.numbers import Numbers, is_missing, read_year
from inventory.inputs.fuel.layouts.interface import Entry, FuelFile
from inventory.inputs.fuel.layouts.statistics.narrowing import Observations
from inventory.inputs.unit_words import fuel_unit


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
        fuel=fuel,
        unit=first.unit,
        amount=total,
        place=first.place,
        cells=first.columns,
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
