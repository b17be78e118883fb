"""What the layouts of official statistics share.

Such a file holds every sector, every fuel and often every country, in several units, and with totals beside their
parts. Its module only lists the cells with their labels. The steps here narrow them to the households of the project's
regions, and add up the codes that make each fuel. Each choice is stated, and `where` can take over each.
"""

from collections import defaultdict
from functools import partial

from inventory.core.errors import Problems
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.inputs.fuel.layouts.interface import Entry, FuelFile, Layout
from inventory.inputs.fuel.layouts.statistics.fuel_codes import of_fuels
from inventory.inputs.fuel.layouts.statistics.interface import Statistic
from inventory.inputs.fuel.layouts.statistics.narrowing import (
    in_one_unit,
    of_households,
    of_regions,
    of_year,
    picked_by_where,
)
from inventory.inputs.fuel.layouts.statistics.sums import StatisticFigure, added_up, warn_of_suspect_series


def statistic_layout(statistic: Statistic) -> Layout:
    return Layout(
        name=statistic.name,
        recognises=partial(_recognises, statistic),
        entries=partial(_entries, statistic),
        own_settings=statistic.own_settings,
    )


def _recognises(statistic: Statistic, file: FuelFile) -> bool:
    """A project that names the columns has described the table itself."""
    if file.settings.columns.model_fields_set:
        return False
    return any(statistic.observations(sheet, file) for sheet in file.sheets)


def _entries(statistic: Statistic, file: FuelFile, problems: Problems, notes: Notes) -> list[Entry]:
    if statistic.assumption:
        notes.assume("{}: {}", file.name, statistic.assumption)
    found = [each for sheet in file.sheets for each in statistic.observations(sheet, file) or ()]
    found = picked_by_where(found, statistic, file, notes)
    found = of_households(found, statistic, file, notes)
    found = of_regions(found, statistic, file, notes)
    found = of_year(found, file)
    figures = []
    for fuel, of_fuel in of_fuels(found, statistic, file, notes).items():
        figures += added_up(fuel, in_one_unit(of_fuel, file), file, problems)
    _state_flags(figures, file, notes)
    warn_of_suspect_series(figures, file, notes)
    return [figure.entry for figure in figures]


def _state_flags(figures: list[StatisticFigure], file: FuelFile, notes: Notes) -> None:
    flagged = defaultdict(list)
    for figure in figures:
        if figure.year and (not file.years or figure.year in file.years):
            for flag in figure.flags:
                flagged[flag, figure.entry.fuel].append(figure)
    for (flag, fuel), marked in flagged.items():
        regions = listing(dict.fromkeys(figure.entry.region for figure in marked))
        years = listing(sorted({figure.year for figure in marked}))
        notes.assume("{}: figures for {} are marked as {} ({}; {}).", file.name, fuel, flag, regions, years)
