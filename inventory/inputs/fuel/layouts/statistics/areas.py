"""The areas of a statistic that the project is about."""

from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes
from inventory.inputs.fuel.layouts.interface import FuelFile
from inventory.inputs.fuel.layouts.statistics.interface import Observation, Statistic
from inventory.inputs.fuel.layouts.statistics.narrowing import Observations, where_with


def of_regions(found: Observations, statistic: Statistic, file: FuelFile, notes: Notes) -> Observations:
    """Each has its area as the project calls it."""
    examples = {each.area: each for each in found}
    names = {area: statistic.area_names(area) if statistic.area_names else [area] for area in examples}
    names = {area: aliases for area, aliases in names.items() if not any(map(file.ignores, aliases))}
    if not names:
        raise InputError(f"{file.name}: ignore leaves none of its areas. Correct ignore.")
    if file.settings.region:
        regions = _named_by_setting(names, file.settings.region, file)
    elif "" in names and not file.settings.split:
        raise InputError(f'{examples[""].sheet.label} names no region. Under [[activity]] set region = "...".')
    elif statistic.area_names:
        regions = _among_all(names, statistic, file, examples[next(iter(names))], notes)
    else:
        regions = {area: area for area in names}
    return [each._replace(area=regions[each.area]) for each in found if each.area in regions]


def _named_by_setting(names: dict[str, list[str]], setting: str, file: FuelFile) -> dict[str, str]:
    """It picks one of several areas. It may rename the only one, unless that is another of the regions."""
    wanted = file.regions.codes(setting)
    meant = {area: set().union(*map(file.regions.codes, aliases)) for area, aliases in names.items()}
    chosen = [area for area in names if meant[area] & wanted or setting in names[area]]
    if not chosen and len(names) == 1 and not any(meant.values()):
        chosen = list(names)
    if not chosen:
        raise InputError(
            f'{file.name} has figures for {listing(names)}, but [[activity]] sets region = "{setting}". '
            "Remove the setting or correct it, or choose one area with where."
        )
    return dict.fromkeys(chosen, setting)


def _among_all(
    names: dict[str, list[str]], statistic: Statistic, file: FuelFile, example: Observation, notes: Notes
) -> dict[str, str]:
    """Of a list of all countries or states, those that are regions, or groups of regions to split among."""
    groups = {area: alias for area, aliases in names.items() for alias in reversed(aliases) if file.is_group(alias)}
    if file.settings.split and len(names) == 1 and not groups:
        ((area, aliases),) = names.items()
        # With its code, since a country may share its name with one of its regions, as Luxembourg does.
        return {area: area if aliases[0] == area else f"{aliases[0]} ({area})"}
    regions = {
        area: alias for area, aliases in names.items() for alias in reversed(aliases) if file.regions.codes(alias)
    }
    regions |= groups
    if not regions:
        where = where_with(statistic.area_columns, example, file)
        raise InputError(
            f"{file.name} has figures for {listing(names)}, and none of those is one of the project's regions. "
            f"Choose one, as in {where}. Then set split = true to share its figures among the regions, "
            'or region = "..." to give them to one.'
        )
    for area, alias in regions.items():
        if names[area][0] != alias:
            notes.assume(f'{file.name}: the figures for {names[area][0]} are those of the region "{alias}".')
    if others := [area for area in names if area not in regions]:
        notes.tell(f"{file.name}: these are none of the regions, and are not read: {listing(others)}.")
    return regions
