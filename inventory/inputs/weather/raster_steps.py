"""Which of a raster's bands or time steps make each month of each year."""

from collections import defaultdict

from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes
from inventory.formats.rasters import Raster

# For each year, or None for all other years: the steps to average for each of 12 months, or for the whole year.
Steps = dict[int | None, list[list[int]]]

_MAY_BE_ANNUAL = ("pm10", "pm25", "concentration")
_YEAR_HOURS = 360 * 24  # steps longer than this are years


def choose_steps(name: str, raster: Raster, band: int | None, years: list[int], notes: Notes) -> Steps:
    file = raster.path.name
    if band:
        if band > raster.steps:
            raise InputError(f"{file} has {raster.steps} bands, so band = {band} is not one of them.")
        return {None: [[band - 1]]}
    if raster.steps == 1 and (name in _MAY_BE_ANNUAL or not raster.dates):
        return {None: [[0]]}
    if raster.dates:
        return _dated_steps(name, raster, years, notes)
    if raster.steps != 12:
        raise InputError(
            f"{file} has {raster.steps} bands and no dates. Give 12 with January first, or choose one with band."
        )
    return {None: [[month] for month in range(12)]}


def _dated_steps(name: str, raster: Raster, years: list[int], notes: Notes) -> Steps:
    file = raster.path.name
    is_annual = name in _MAY_BE_ANNUAL and (raster.step_hours or 0) > _YEAR_HOURS
    months = [1] if is_annual else list(range(1, 13))
    by_date = defaultdict(list)
    for step, (year, month) in enumerate(raster.dates):
        by_date[year, 1 if is_annual else month].append(step)
    by_month: dict[int, list[int]] = defaultdict(list)
    for (_, month), found in by_date.items():
        by_month[month] += found
    if any(month not in by_month for month in months):
        held = listing(f"{year}-{month:02}" for year, month in sorted(by_date))
        raise InputError(
            f"{file} has {name} only for {held} ({raster.steps} time steps). All 12 months are needed: "
            "download monthly means for a whole year."
        )

    steps: Steps = {}
    for year in years:
        if all((year, month) in by_date for month in months):
            steps[year] = [by_date[year, month] for month in months]
    lacking = [year for year in years if year not in steps]
    if lacking:
        steps[None] = [by_month[month] for month in months]
        held_years = [year for year, _ in by_date]
        notes.warn(
            f"{file} has no whole year of {name} for {listing(lacking)}. "
            f"Its mean over {min(held_years)}-{max(held_years)} stands in."
        )
    return steps
