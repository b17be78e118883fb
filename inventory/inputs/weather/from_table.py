"""A monthly field from a table by region or city."""

import numpy as np
import pandas as pd

from inventory.core.errors import InputError, raise_problems
from inventory.core.notes import Notes
from inventory.core.wording import listing, note, sentences
from inventory.formats.in_memory import Source
from inventory.formats.names import Names, is_total
from inventory.inputs.regions import Regions
from inventory.inputs.tables.reader import Ignored, read_table
from inventory.inputs.weather.field_units import convert
from inventory.inputs.weather.table_areas import FEW_LEFT_OUT, NamedAreas, find_areas, places_of
from inventory.inputs.weather.table_records import ROLES, read_records
from inventory.inputs.weather.weather_input import WeatherInput
from inventory.model.setup import Ground
from inventory.project.schema.air import AirSource
from inventory.spatial.field import Field


def read_table_field(
    name: str, path: Source, settings: AirSource, regions: Regions, ground: Ground, years: list[int], notes: Notes
) -> WeatherInput:
    table = read_table(path, settings, ROLES, notes, regions.names.codes)
    file = table.sheet.label
    key = table.needed("region")
    table.keep(lambda row: not _is_sum(table.words(row, "region"), regions.names), note("as totals"))
    ignores = Ignored(settings.ignore)
    table.keep(lambda row: not ignores(table.words(row, "region")), note("by ignore"))
    ignores.warn_of_unmet(file, notes)
    if not table.rows:
        raise InputError(f"{file} has no {name} for any of the project's regions. Give a table that covers them.")
    records, reading = read_records(name, table, settings, notes)
    areas = find_areas(table, key, regions=regions, crs=ground.grid.crs, notes=notes)
    records = _by_area(records, areas)
    table.keep(lambda row: areas.codes.get(table.words(row, "region")) in areas.shapes, note("for their {}", "region"))
    table.tell(notes)

    usual = _usual_months(name, records, file, notes)
    frames = {None: usual, **_own_years(name, records, usual, years=years, file=file, notes=notes)}
    tables = {year: convert(name, frame.to_numpy(), reading.unit, file) for year, frame in frames.items()}
    reading.check(name, np.array(list(tables.values())), file)
    notes.tell("air.{}: {}, {} areas, read in {}.", name, path.name, len(usual.columns), reading.unit)
    shapes = np.array([areas.shapes[code] for code in usual.columns])
    places = places_of(shapes, ground.grid, ground.domain, path.name)
    return WeatherInput(name, path.name, Field(tables, places), reading)


def _is_sum(label: str, names: Names) -> bool:
    return not names.codes(label) and is_total(label)


def _by_area(records: pd.DataFrame, areas: NamedAreas) -> pd.DataFrame:
    """The records that have a figure and an area, with that area's code."""
    records = records.assign(area=records["label"].map(areas.codes))
    records = records[records["area"].isin(areas.shapes)]
    repeated = records[records.duplicated(["area", "year", "month"])]
    raise_problems(
        f"{row.place}: {row.label} already has a figure for this period. Remove one, or choose with where."
        for row in repeated.itertuples()
    )
    return records.dropna(subset="value")


def _usual_months(name: str, records: pd.DataFrame, file: str, notes: Notes) -> pd.DataFrame:
    """Months by areas: the mean over the table's years, for the areas that have all twelve."""
    usual = records.pivot_table(index="month", columns="area", values="value").reindex(range(1, 13))
    partial = list(usual.columns[usual.isna().any()])
    if partial:
        labels = records.loc[records["area"].isin(partial), "label"].unique()
        lack = note("{}: {} lacks some months for {}.", file, name, listing(labels))
        if len(partial) > FEW_LEFT_OUT * len(usual.columns):
            raise InputError(f"{lack} Give all 12, or leave those out with ignore.")
        notes.warn(sentences(lack, "Those rows are left out."))
        usual = usual.drop(columns=partial)
    if usual.columns.empty:
        raise InputError(f"{file} has no {name} for any of the project's regions. Give a table that covers them.")
    return usual


def _own_years(
    name: str, records: pd.DataFrame, usual: pd.DataFrame, years: list[int], file: str, notes: Notes
) -> dict[int | None, pd.DataFrame]:
    """Months by areas, for those of `years` that have figures of their own. `usual` fills their gaps."""
    frames: dict[int | None, pd.DataFrame] = {}
    if not records["year"].any():
        return frames
    for year in years:
        of_year = records[records["year"] == year]
        frame = of_year.pivot(index="month", columns="area", values="value").reindex_like(usual)
        if frame.isna().any(axis=None):
            notes.warn(
                "{}: where {} is missing for a month of the run's years, that month's mean over the table's years "
                "stands in.",
                file,
                name,
            )
        if frame.notna().any(axis=None):
            frames[year] = frame.fillna(usual)
    return frames
