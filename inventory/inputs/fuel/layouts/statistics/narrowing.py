"""The rows of a statistic that the settings ask for: by `where`, and by sector, year and unit."""

from collections import defaultdict
from collections.abc import Collection
from functools import partial

from inventory.core.errors import InputError, suggestion
from inventory.core.notes import Notes
from inventory.core.spelling import plain
from inventory.core.unit_words import fuel_unit
from inventory.core.wording import listing, note
from inventory.formats.numbers import is_missing, read_year
from inventory.formats.selection import having, where_setting
from inventory.inputs.fuel.layouts.statistics.interface import Observation, Statistic
from inventory.inputs.tables.entries import FuelFile
from inventory.inputs.tables.regional import areas_as_regions

Observations = list[Observation]


def picked_by_where(found: Observations, statistic: Statistic, file: FuelFile, notes: Notes) -> Observations:
    if not found:
        raise InputError(f"{file.name} is {statistic.name}, but holds no figures. Download it again.")
    headings = {plain(heading): heading for each in found for heading in each.columns} if file.settings.where else {}
    for written, wanted in file.settings.where.items():
        heading = headings.get(plain(statistic.as_code(written)))
        if heading is None:
            raise InputError(
                f'{file.name} has no column "{written}" to choose by.{suggestion(written, headings.values())} '
                f"It has {listing(headings.values(), 12)}. Correct where."
            )
        codes = list(map(statistic.as_code, wanted))
        found = having(found, partial(_words_in, heading), codes, f'{file.name}, column "{written}"', notes)
    return found


def _words_in(heading: str, observation: Observation) -> str:
    return observation.columns.get(heading, "")


def where_names(columns: Collection[str], statistic: Statistic, file: FuelFile) -> bool:
    return any(plain(statistic.as_code(heading)) in map(plain, columns) for heading in file.settings.where)


def where_with(columns: Collection[str], example: Observation, file: FuelFile) -> str:
    """The setting that would choose this observation by one of these columns too."""
    heading = next((heading for heading in columns if heading in example.columns), None)
    added = {heading: [example.columns[heading]]} if heading else {}
    return where_setting({**file.settings.where, **added})


def of_households(found: Observations, statistic: Statistic, file: FuelFile, notes: Notes) -> Observations:
    opening = note("{} is read as {}", file.name, statistic.name)
    uses = dict.fromkeys(each.use for each in found)
    households = statistic.households(file)
    if list(uses) == [""]:
        notes.assume("{}. It names no sector, so its figures are taken to be those of households.", opening)
        return found
    if where_names(statistic.use_columns, statistic, file):
        notes.assume("{}. Its rows of {} are taken as households' use, as the project says.", opening, listing(uses))
        return found
    if len(uses) == 1 and households not in uses and file.settings.fuel:  # it was cut down and labelled by hand
        notes.warn("{}. Its only rows, of {}, are taken as households' whole use.", opening, listing(uses))
        return found
    if households not in uses:
        raise InputError(
            f"{opening}, but has no rows of households ({households}), only {listing(uses)}. Download those, "
            f"or choose others: {where_with(statistic.use_columns, found[0], file)}."
        )
    notes.assume(
        "{}. Only the rows of households ({}) are counted. The setting where can choose others.", opening, households
    )
    return [each for each in found if each.use == households]


def of_year(found: Observations, file: FuelFile) -> Observations:
    """The setting `year` picks one of the file's years, or names the one that it does not."""
    year = file.settings.year
    if not year:
        if undated := next((each for each in found if not each.year), None):
            raise InputError(f"{undated.sheet.label} names no year. Under [[activity]] set year = ..., and sheet.")
        return found
    kept = [each._replace(year=str(year)) for each in found if not each.year or read_year(each.year) == year]
    if not kept:
        years = listing(dict.fromkeys(each.year for each in found))
        raise InputError(f"{file.name} has {years}, but [[activity]] sets year = {year}. Remove it or correct it.")
    return kept


def in_one_unit(found: Observations, file: FuelFile) -> Observations:
    """Of each series that is given in several units, the best. The setting `unit` picks one, or replaces an unknown."""
    if file.settings.unit:
        return _in_set_unit(found, file.settings.unit, file)
    series = defaultdict(list)
    for each in found:
        series[each.area, each.use, each.fuel, each.year].append(each)
    kept = []
    for versions in series.values():
        best = min(versions, key=_unit_rank).unit
        kept += [each for each in versions if each.unit == best]
    return kept


def _unit_rank(observation: Observation) -> tuple[bool, ...]:
    """A known unit with a figure; then energy, which the balances are kept in; then their own TJ."""
    unit = fuel_unit(observation.unit)
    is_energy = unit is not None and unit.base == "gj"
    return unit is None, is_missing(observation.cell), not is_energy, not (unit and unit.is_like(fuel_unit("TJ")))


def _in_set_unit(found: Observations, setting: str, file: FuelFile) -> Observations:
    wanted = fuel_unit(setting)
    if alike := [each for each in found if wanted and wanted.is_like(fuel_unit(each.unit))]:
        return alike
    stated = {each.unit for each in found}
    if len(stated) > 1 or any(map(fuel_unit, stated)):
        raise InputError(
            f'{file.name} gives its figures in {listing(sorted(stated))}, but [[activity]] sets unit = "{setting}". '
            "Remove the setting or correct it."
        )
    return [each._replace(unit=setting) for each in found]


def of_regions(found: Observations, statistic: Statistic, file: FuelFile, notes: Notes) -> Observations:
    """Each has its area as the project calls it."""
    examples = {each.area: each for each in found}
    names = {area: statistic.area_names(area) if statistic.area_names else [area] for area in examples}
    where = where_with(statistic.area_columns, found[0], file)
    regions = areas_as_regions(names, file, among_all=bool(statistic.area_names), where=where, notes=notes)
    return [each._replace(area=regions[each.area]) for each in found if each.area in regions]
