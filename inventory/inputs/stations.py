"""Stations with their places, measurements, years and groups, from a table or a point layer."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.chemistry.substances import is_dioxin_sum, other_pollutant
from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.core.unit_words import VOLUME, Unit, air_unit, deposition_unit
from inventory.core.wording import listing
from inventory.formats.in_memory import Source
from inventory.formats.numbers import is_missing, is_number, read_year
from inventory.formats.selection import where_setting
from inventory.formats.sheets import Row, text
from inventory.formats.tables import Table
from inventory.inputs.samples.sample_cells import NON_DETECT
from inventory.inputs.tables.figures import heading_year
from inventory.inputs.tables.points import COORDINATES, Points, open_points, read_points
from inventory.inputs.tables.reader import POLLUTANT, SCHEME, UNIT, YEAR, Role, drop_summaries, with_roles
from inventory.inputs.tables.units import StatedUnits, heading_unit
from inventory.inputs.weather.kinds import names_weather
from inventory.project.schema.common import TableSettings

CONCENTRATION, DEPOSITION = "concentration", "deposition"
_UNIT_HINT = "Use one such as fg I-TEQ/m3, pg/m3, ng/m3, pg I-TEQ/m2/day or ng/m2/yr."
_NAME_HEADINGS = (
    "station", "station name", "site", "site name", "station code", "station id", "code", "id",
    "站点", "站点名称", "站名", "点位", "点位名称",
)  # fmt: skip
_VALUE_HEADINGS = (
    "concentration", "deposition", "value", "measured", "observed", "mean", "annual mean", "teq", "浓度", "沉降通量",
)  # fmt: skip
_ROLES = COORDINATES | {
    "station": Role((*_NAME_HEADINGS[:4], "name", *_NAME_HEADINGS[4:])),
    "year": YEAR,
    "time": Role(("month", "date", "season", "quarter", "月份", "日期", "季节", "季度"), marks_header=False),
    "unit": UNIT,
    "tef": SCHEME,
    "pollutant": Role((*POLLUTANT.headings, "congener"), guess=POLLUTANT.guess),
    "amount": Role(_VALUE_HEADINGS, guess=lambda *_: None),  # once the others are known
}
_BY_RAIN = re.compile(r"wet|rain|precip|降[水雨]", re.IGNORECASE)
_DEPOSITED = re.compile(r"depos|沉降", re.IGNORECASE)
_MOST_GROUPS = 12  # of a column that is taken as a grouping unasked


def measured_unit(written: str) -> Unit | None:
    """Its grams are those in a m3, or on a m2 in a day."""
    return air_unit(written) or deposition_unit(written)


def kind_of(unit: Unit) -> str:
    return CONCENTRATION if unit.per == (VOLUME,) else DEPOSITION


@dataclass(frozen=True)
class StationChoices:
    """What the user says of the file. `by` names grouping columns; None takes those that look like groupings."""

    unit: str | None
    crs: str | None
    by: list[str] | None
    kind: str | None  # of the layer that is asked for


@dataclass(frozen=True)
class Stations:
    """All follow the table's rows."""

    table: Table
    points: Points
    names: list[str]
    unit: Unit
    values: np.ndarray  # NaN where there is none
    undetected: np.ndarray  # below a detection limit
    years: np.ndarray | None  # NaN where a row has none
    groups: pd.DataFrame

    @property
    def file(self) -> str:
        return self.table.sheet.label

    @property
    def column(self) -> int:
        return self.table.needed("amount")


def read_stations(path: Source, settings: TableSettings, choices: StationChoices, notes: Notes) -> Stations:
    table, layer = open_points(path, settings, _ROLES)
    with_roles(table, settings, _ROLES, notes)
    drop_summaries(table, ["station"], notes)
    points = read_points(table, layer, choices.crs)
    asked = [table.require([heading], "Correct by.") for heading in choices.by or ()]
    if not table.roles.get("amount"):
        table.roles["amount"] = [_measured_column(table, choices.kind, aside=asked)]
    column = table.needed("amount")
    grouping = asked
    if choices.by is None:
        grouping = [other for other in table.free_columns if _is_grouping(_group_labels(table, other))]
    if (time := table.column("time")) is not None:
        notes.warn(
            "{} is not used: every row is set against the layer's whole period. Winter air holds several times the "
            "summer's, so give annual means, or score a month's layer with that month's rows.",
            table.describe(time),
        )
    years = _years(table, notes)
    _check_repeats(table, points, settings, asked, notes)

    if choices.unit and not measured_unit(choices.unit):
        raise _no_unit("unit", choices.unit)
    units = StatedUnits(table, [column], measured_unit, choices.unit)
    understood = {*table.taken_columns, *asked, *(each for each in table.columns if _unit_in_heading(table, each))}
    units.check_other_columns(_ROLES, Notes(), understood=understood)  # a grouping may hold multipliers
    units.check_other_columns(_ROLES, notes, understood={*understood, *grouping})
    unit, values = _measurements(table, column, units, notes)
    undetected = np.array([bool(NON_DETECT.fullmatch(words)) for words in table.texts("amount")])
    if limited := np.count_nonzero(undetected & ~np.isnan(values)):
        notes.assume("A measurement below its detection limit counts as half that limit, at {} stations.", limited)
    groups = pd.DataFrame({table.heading(each): _group_labels(table, each) for each in grouping})
    table.roles["group"] = grouping
    table.tell(notes)
    names = [table.words(row, "station") or f"row {row.number}" for row in table.rows]
    return Stations(table, points, names, unit, values, undetected, years, groups)


def _unit_in_heading(table: Table, column: int) -> Unit | None:
    return measured_unit(heading_unit(table.headings[column], measured_unit))


def _measured_column(table: Table, kind: str | None, aside: list[int]) -> int:
    """The only one with a unit of this kind, a usual heading, or figures at all."""
    labels = {column for heading in _NAME_HEADINGS for column in table.matching(heading)}
    free = [column for column in table.free_columns if column not in {*aside, *labels}]
    figures = [column for column in free if _has_figures(table, column)]
    possible = [column for column in figures if not _is_other_quantity(table, column)]
    possible = [each for each in possible if not _is_beside_dioxins(table.heading(each))] or possible
    with_unit = [each for each in possible if (unit := _unit_in_heading(table, each)) and kind in (None, kind_of(unit))]
    usual = {column for name in _VALUE_HEADINGS for column in table.matching(name)}
    candidates = with_unit or possible
    for chosen in candidates, [column for column in candidates if column in usual]:
        if len(chosen) == 1:
            return chosen[0]
    if not figures:
        raise InputError(f"{table.sheet.label} has no column of measurements. Add one, with its unit in the heading.")
    raise InputError(
        f"{table.sheet.label}: it is unclear which column holds the measurements. "
        f"Name one of {listing(map(table.heading, figures), 12)} as column."
    )


def _is_other_quantity(table: Table, column: int) -> bool:
    """Wet days and PM10 are, but not wet deposition or the dioxins in PM10."""
    heading, unit = table.heading(column), _unit_in_heading(table, column)
    is_deposition = _DEPOSITED.search(heading) or (unit and kind_of(unit) == DEPOSITION)
    if is_dioxin_sum(heading) or (unit and unit.is_teq) or (is_deposition and _BY_RAIN.match(heading)):
        return False
    return names_weather(heading)


def _is_beside_dioxins(heading: str) -> bool:
    return bool(other_pollutant(heading) or re.search(r"\b(lo[dq]|sd|std|uncertainty|limit)\b", heading, re.IGNORECASE))


def _has_figures(table: Table, column: int) -> bool:
    cells = (row.cells[column] for row in table.rows)
    return any(is_number(cell) or NON_DETECT.fullmatch(text(cell)) for cell in cells)


def _measurements(table: Table, column: int, units: StatedUnits, notes: Notes) -> tuple[Unit, np.ndarray]:
    """In the smallest of the rows' units."""
    values = np.full(len(table.rows), np.nan)
    of_rows = {}
    problems = Problems()
    for number, row in enumerate(table.rows):
        with problems.collecting():
            values[number] = _value(table, row, column)
            if not math.isnan(values[number]):
                written = units.of(row, column, notes)
                if not (unit := measured_unit(written)):
                    raise _no_unit(table.sheet.place(row, column) if written else table.describe(column), written)
                of_rows[number] = unit
    problems.raise_any()
    if not of_rows:
        raise InputError(f"{table.describe(column)} has no measurement. Name another column.")
    if len({(unit.per, unit.scheme, unit.is_teq) for unit in of_rows.values()}) > 1:
        raise InputError(
            f"{table.describe(column)} mixes concentration with deposition, mass with TEQ, or TEF schemes. "
            "Keep the rows of one."
        )
    smallest = min(of_rows.values(), key=lambda unit: unit.size)
    for number, own in of_rows.items():
        values[number] *= own.size / smallest.size
    return smallest, values


def _no_unit(place: str, written: str) -> InputError:
    if not written:
        return InputError(f"{place} has no unit. Put one in its heading, or give it as unit. {_UNIT_HINT}")
    return InputError(f'{place}: "{written}" is not a unit of concentration, or of deposition per time. {_UNIT_HINT}')


def _value(table: Table, row: Row, column: int) -> float:
    place = table.sheet.place(row, column)
    if undetected := NON_DETECT.fullmatch(text(row.cells[column])):
        return table.numbers.read(undetected[1] or undetected[2] or "", place) / 2
    value = table.number(row, column)
    if value < 0:
        raise InputError(f"{place}: the measurement {value:g} is negative. If it marks missing data, empty the cell.")
    return value


def _group_labels(table: Table, column: int) -> list[str]:
    """Urban and urban are one group, under the spelling that comes first."""
    spelt: dict[str, str] = {}
    cells = (text(row.cells[column]) for row in table.rows)
    return [spelt.setdefault(cell.casefold().rstrip("."), cell) for cell in cells]


def _is_grouping(cells: list[str]) -> bool:
    """A few words that each stand in two rows or more, on average."""
    words = {cell for cell in cells if not is_missing(cell)}
    return 1 < len(words) <= min(_MOST_GROUPS, len(cells) / 2) and not any(map(is_number, words))


def _check_repeats(table: Table, points: Points, settings: TableSettings, asked: list[int], notes: Notes) -> None:
    """A station's rows of one time that a few recurring words tell apart are of different things."""
    known = {role: table.texts(role) for role in ("station", "year", "time")}
    keys = pd.DataFrame(known | {"x": points.x, "y": points.y}).astype(str)
    for column in [*table.free_columns, *table.roles.get("pollutant", ())] if keys.duplicated().any() else ():
        labels = _group_labels(table, column)
        tells_apart = keys.assign(label=labels).duplicated().sum() < keys.duplicated().sum()
        if tells_apart and column not in {*asked, *table.chosen_by} and _is_grouping(labels):
            heading = table.heading(column)
            raise InputError(
                f"{table.describe(column)} tells a station's rows apart ({listing(dict.fromkeys(labels))}), and the "
                f"scores would mix them. Choose one, as with {where_setting({**settings.where, heading: labels[:1]})}. "
                f'To score each as well as all together, give by = "{heading}".'
            )
    in_groups = keys.drop(columns="station").assign(**{str(column): _group_labels(table, column) for column in asked})
    if repeated := [table.rows[index].number for index in np.flatnonzero(in_groups.duplicated())]:
        notes.warn(
            "{}, row {}: the place and time are those of an earlier row. Each row is scored, so such a "
            "place weighs more. Give one mean for each, or choose rows with where.",
            table.sheet.label,
            listing(repeated),
        )


def _years(table: Table, notes: Notes) -> np.ndarray | None:
    """From their column, or else from the measurements' heading."""
    column = table.column("year")
    if column is None:
        year = heading_year(table.heading(table.needed("amount")))
        if year is None and (in_title := heading_year(" ".join(table.titles))):
            notes.warn("{} has {} in its title. If that is its year, give it as year.", table.sheet.label, in_title)
        return None if year is None else np.full(len(table.rows), float(year))
    written = table.texts("year")
    if unread := [cell for cell in written if not is_missing(cell) and read_year(cell) is None]:
        notes.warn('{} is not used, since "{}" is not one year.', table.describe(column), unread[0])
        return None
    return np.array([read_year(cell) or np.nan for cell in written], float)
