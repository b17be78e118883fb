"""Stations with their places, measurements, years and groups, from a table or a point layer."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.formats.files import TableOptions
from inventory.formats.in_memory import Source
from inventory.formats.numbers import is_missing, is_number, read_year
from inventory.formats.points import Points, read_points
from inventory.formats.sheets import text
from inventory.formats.tables import UNIT_HEADINGS, YEAR_HEADINGS, Table
from inventory.inputs.stations.measurements import (
    VALUE_HEADINGS,
    Measurements,
    check_other_columns,
    choose_column,
    read_measurements,
)

_NAME_HEADINGS = (
    "station", "station name", "site", "site name", "name", "station code", "station id", "code", "id",
    "站点", "站点名称", "站名", "点位", "点位名称",
)  # fmt: skip
_TIME_HEADINGS = ("month", "date", "season", "quarter", "月份", "日期", "季节", "季度")
_SUBSTANCE_HEADINGS = ("pollutant", "substance", "compound", "congener", "parameter", "component", "污染物")
_MOST_GROUPS = 12  # of a column that is taken as a grouping unasked


@dataclass(frozen=True)
class StationChoices:
    """What the user says of the file. `by` names grouping columns; None takes those that look like groupings."""

    column: str | None
    unit: str | None
    crs: str | None
    by: list[str] | None
    kind: str | None  # of the layer that is asked for


@dataclass(frozen=True)
class Stations:
    """All follow the rows of the file."""

    points: Points
    names: list[str]
    measurements: Measurements
    years: np.ndarray | None  # NaN where a row has none
    groups: pd.DataFrame

    @property
    def file(self) -> str:
        return self.points.table.sheet.label


def read_stations(path: Source, options: TableOptions, choices: StationChoices, notes: Notes) -> Stations:
    points = read_points(path, options, choices.crs, keys=[*_NAME_HEADINGS, *VALUE_HEADINGS])
    table = points.table
    name, year = table.find(_NAME_HEADINGS), table.find(YEAR_HEADINGS)
    asked = [table.require([heading], "Correct by.") for heading in choices.by or ()]
    labels = points.coordinate_columns | _columns(table, (*_NAME_HEADINGS, *YEAR_HEADINGS, *_TIME_HEADINGS))
    column = choose_column(table, choices.column, choices.kind, aside={*labels, *asked})
    grouping = asked
    if choices.by is None:
        others = set(table.columns) - labels - {column} - _columns(table, UNIT_HEADINGS)
        grouping = [other for other in sorted(others) if _is_grouping(_group_labels(table, other))]
    _check_rows_are_alike(table, notes)
    measurements = read_measurements(table, column, choices.unit, notes)
    check_other_columns(table, measurements, labels={*labels, *asked}, grouping=grouping, notes=notes)
    return Stations(
        points=points,
        names=[f"row {row.number}" for row in table.rows] if name is None else _texts(table, name),
        measurements=measurements,
        years=None if year is None else _years(table, year, notes),
        groups=pd.DataFrame({table.heading(column): _group_labels(table, column) for column in grouping}),
    )


def _columns(table: Table, headings: tuple[str, ...]) -> set[int]:
    return {column for heading in headings for column in table.matching(heading)}


def _texts(table: Table, column: int) -> list[str]:
    return [text(row.cells[column]) for row in table.rows]


def _group_labels(table: Table, column: int) -> list[str]:
    """Urban and urban are one group, under the spelling that comes first."""
    spelt: dict[str, str] = {}
    return [spelt.setdefault(cell.casefold().rstrip("."), cell) for cell in _texts(table, column)]


def _is_grouping(cells: list[str]) -> bool:
    """A few words that each stand in two rows or more, on average."""
    words = {cell for cell in cells if not is_missing(cell)}
    return 1 < len(words) <= min(_MOST_GROUPS, len(cells) / 2) and not any(map(is_number, words))


def _check_rows_are_alike(table: Table, notes: Notes) -> None:
    for column in sorted(_columns(table, _SUBSTANCE_HEADINGS)):
        if len(set(_texts(table, column)) - {""}) > 1:
            raise InputError(f"{table.describe(column)} names several substances. Keep the rows of the run's own.")
    for column in sorted(_columns(table, _TIME_HEADINGS)):
        notes.warn(
            "{} is not used: every row is set against the layer's whole period. Winter air holds several times the "
            "summer's, so give annual means, or score a month's layer with that month's rows.",
            table.describe(column),
        )


def _years(table: Table, column: int, notes: Notes) -> np.ndarray | None:
    written = _texts(table, column)
    if unread := [cell for cell in written if not is_missing(cell) and read_year(cell) is None]:
        notes.warn('{} is not used, since "{}" is not one year.', table.describe(column), unread[0])
        return None
    return np.array([read_year(cell) or np.nan for cell in written], float)
