"""What the layouts of official statistics share.

Such a file holds every sector, every fuel and often every country, in several units, and with totals beside their
parts. Its module only lists the cells with their labels. The steps here narrow them to the households of the project's
regions, and add up the codes that make each fuel. Each choice is stated, and `where` can take over each.
"""

from collections import defaultdict
from functools import partial

from inventory.core.errors import Problems
from inventory.core.notes import Notes
from inventory.core.wording import listing, note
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
from inventory.inputs.tables.entries import Entry, FuelFile, Layout


def statistic_layout(statistic: Statistic) -> Layout:
    return Layout(
        name=statistic.name,
        recognises=partial(_recognises, statistic),
        entries=partial(_entries, statistic),
        own_settings=statistic.own_settings,
    )


def _recognises(statistic: Statistic, file: FuelFile) -> bool:
    """A project that names the columns has described the table itself."""
    if file.settings.columns:
        return False
    return any(statistic.observations(sheet, file) for sheet in file.sheets)


def _entries(statistic: Statistic, file: FuelFile, problems: Problems, notes: Notes) -> list[Entry]:
    if statistic.assumption:
        notes.assume("{}: {}", file.name, statistic.assumption)
    found = [each for sheet in file.sheets for each in statistic.observations(sheet, file) or ()]
    account = file.account
    account.rows = len({id(each.row) for each in found})
    for narrow, reason in (
        (partial(picked_by_where, statistic=statistic, notes=notes), note("by where")),
        (partial(of_households, statistic=statistic, notes=notes), note("for their {}", "sector")),
        (partial(of_regions, statistic=statistic, notes=notes), note("for their {}", "region")),
        (of_year, note("for their {}", "year")),
    ):
        found = account.narrowed(found, narrow(found, file=file), reason)
    by_fuel = of_fuels(found, statistic, file, notes)
    found = account.narrowed(found, sum(by_fuel.values(), []), note("for their {}", "fuel"))
    by_fuel = {fuel: in_one_unit(of_fuel, file) for fuel, of_fuel in by_fuel.items()}
    found = account.narrowed(found, sum(by_fuel.values(), []), note("for their {}", "unit"))
    if warnings := list(dict.fromkeys(each.warning for each in found if each.warning)):
        notes.warn("{}: {}", file.name, warnings[0])
    figures = [figure for fuel, of_fuel in by_fuel.items() for figure in added_up(fuel, of_fuel, file, problems)]
    _state_flags(figures, file, notes)
    warn_of_suspect_series(figures, file, notes)
    return [figure.entry for figure in figures]


def _state_flags(figures: list[StatisticFigure], file: FuelFile, notes: Notes) -> None:
    flagged = defaultdict(list)
    for figure in figures:
        if figure.year and (not file.years or figure.year in file.years):
            for flag in figure.flags:
                flagged[flag, figure.entry.subject].append(figure)
    for (flag, fuel), marked in flagged.items():
        regions = listing(dict.fromkeys(figure.entry.region for figure in marked))
        years = listing(sorted({figure.year for figure in marked}))
        notes.assume("{}: figures for {} are marked as {} ({}; {}).", file.name, fuel, flag, regions, years)
