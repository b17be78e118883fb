"""The weather at sites, a row for each period or sample."""

import calendar
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.atmosphere.particulates import PM25_PER_PM10
from inventory.atmosphere.seasons import estimate_rain_days
from inventory.chemistry.partitioning import TSP_PER_PM10
from inventory.core.errors import InputError, Problems, raise_problems, suggestion
from inventory.core.notes import Notes
from inventory.core.spelling import plain, spellings
from inventory.core.units import MONTH_DAYS
from inventory.formats.in_memory import Source
from inventory.formats.numbers import read_month
from inventory.formats.sheets import Row
from inventory.formats.tables import Table
from inventory.inputs.samples.sample_cells import PERIOD_HEADINGS, SITE_HEADINGS
from inventory.inputs.tables.reader import Role, drop_summaries, one_spelling, read_table, refuse_scales
from inventory.inputs.tables.units import refuse_multiplied
from inventory.inputs.weather.field_units import unit_in
from inventory.inputs.weather.kinds import KINDS
from inventory.project.schema.common import TableSettings


@dataclass(frozen=True)
class _WeatherColumn:
    other_headings: tuple[str, ...]
    units: str  # a pattern for those that its heading may state, in letters and digits alone
    high: float
    low: float = 0


_PM_UNITS = "[uμ]gm3"
_DAY_UNITS = "d|days?|天"
_TEMPERATURE = KINDS["temperature"]
_QUANTITIES = {
    "days": _WeatherColumn(("天数",), _DAY_UNITS, low=0.01, high=366),
    "temperature_c": _WeatherColumn(_TEMPERATURE.headings, "(deg)?c", low=_TEMPERATURE.low, high=_TEMPERATURE.high),
    "tsp_ug_m3": _WeatherColumn(("tsp",), _PM_UNITS, high=10_000),
    "pm10_ug_m3": _WeatherColumn(KINDS["pm10"].headings, _PM_UNITS, high=KINDS["pm10"].high),
    "pm25_ug_m3": _WeatherColumn(KINDS["pm25"].headings, _PM_UNITS, high=KINDS["pm25"].high),
    "rain_mm": _WeatherColumn(KINDS["precipitation"].headings, "mm|毫米", high=20_000),
    "rain_days": _WeatherColumn(KINDS["rain_days"].headings, _DAY_UNITS, high=366),
    "dry_days": _WeatherColumn((), _DAY_UNITS, high=366),
    "vd_gas_cm_s": _WeatherColumn((), "cms1?", high=10),
    "vd_particle_cm_s": _WeatherColumn((), "cms1?", high=10),
    "vd_total_cm_s": _WeatherColumn((), "cms1?", high=10),
}
_LONGEST_UNIT = 7  # letters and digits
# Spreadsheets turn a month into its first day, but any other day is a date, whose period may have any length.
_DATE = r"^\d{4}\D\d\d?\D\d"
_DATE_AFTER_THE_FIRST = r"^\d{4}\D\d\d?\D(?!0?1(?:\D|$))\d"


def read_site_weather(path: Source, settings: TableSettings, days: float | None, notes: Notes) -> pd.DataFrame:
    """site (if given), period and the `_QUANTITIES`. What is unknown stays NaN, and so does what needs it."""
    table, frame, other_columns = _read_quantities(path, settings, notes)
    for column in other_columns:
        hint = suggestion(table.heading(column), set(_QUANTITIES) - set(frame))
        notes.warn("{} is not used.{}", table.describe(column), hint)
    _complete_particulates(frame, table, notes)
    _complete_days(frame, days, notes)
    frame["temperature_c"] = _column(frame, "temperature_c")
    frame["rain_mm"] = _column(frame, "rain_mm")
    _complete_rain_days(frame, notes)
    _check_days(frame, table)
    unknown = frame[["temperature_c", "pm10_ug_m3", "rain_mm", "rain_days"]].isna().sum()
    for name, count in unknown[unknown > 0].items():
        notes.warn(
            "{}: {} is unknown in {} of {} periods. Results that need it are left empty.",
            table.sheet.label,
            name,
            count,
            len(frame),
        )
    return frame


def read_sample_weather(path: Source, settings: TableSettings, notes: Notes) -> pd.DataFrame:
    """By sample: temperature_c, tsp_ug_m3, and every other column of numbers as it stands."""
    table, frame, other_columns = _read_quantities(path, settings, notes)
    table.require(_TEMPERATURE.headings)
    kept = list(frame.select_dtypes("number"))
    if "tsp_ug_m3" not in kept:
        kept.append("tsp_ug_m3")
    _complete_particulates(frame, table, notes)
    others = {table.heading(column): table.values(column, low=-np.inf) for column in other_columns}
    return frame[kept].assign(**others).set_axis(sample_labels(frame))


def read_pm10(path: Source, settings: TableSettings, notes: Notes) -> pd.DataFrame:
    """By sample: pm10_ug_m3, and mass_pg_m3 if the table has it."""
    table, frame, _ = _read_quantities(path, settings, notes)
    _complete_particulates(frame, table, notes)
    mass_column = table.find(["mass_pg_m3"])
    if mass_column is not None:
        frame["mass_pg_m3"] = table.values(mass_column)
    return frame.set_axis(sample_labels(frame))


def sample_labels(weather: pd.DataFrame) -> list[str]:
    if "site" in weather:
        return list(weather["site"] + " " + weather["period"])
    return list(weather["period"])


def _read_quantities(path: Source, settings: TableSettings, notes: Notes) -> tuple[Table, pd.DataFrame, list[int]]:
    """The table, its known columns, and the other columns that hold numbers."""
    roles = {"site": Role(SITE_HEADINGS), "period": Role(PERIOD_HEADINGS)}
    roles |= {name: Role(quantity.other_headings) for name, quantity in _QUANTITIES.items()}
    table = read_table(path, settings, roles, notes)
    table.needed("period", "Add it.")
    drop_summaries(table, ["site", "period"], notes)
    frame = pd.DataFrame({name: table.labels(table.needed(name)) for name in ("site", "period") if name in table.roles})
    if "site" in frame:
        frame["site"] = one_spelling(list(frame["site"]))
    table.require_unique(frame.itertuples(index=False))

    columns = {name: table.needed(name) for name in _QUANTITIES if name in table.roles}
    problems = Problems()
    for name, column in columns.items():
        quantity = _QUANTITIES[name]
        with problems.collecting():
            _check_unit(table, column, name)
            frame[name] = table.values(column, low=quantity.low, high=quantity.high, hint=f"Give it as {name}.")
    problems.raise_any()

    refuse_multiplied(table, columns.values())
    refuse_scales(table, [table.find(["mass_pg_m3"])], notes, _is_unit)
    table.tell(notes)
    return table, frame, table.numeric_columns(besides=table.taken_columns)


def _check_unit(table: Table, column: int, name: str) -> None:
    """A unit stands in brackets, or else as a short word under the heading."""
    quantity = _QUANTITIES[name]
    stated = re.findall(r"[(\[](.+?)[)\]]", table.heading(column))
    if not stated:
        own_names = set(map(plain, (name, *quantity.other_headings)))
        short = [part for part in table.headings[column][1:] if 0 < len(plain(part)) <= _LONGEST_UNIT]
        stated = [part for part in short if not spellings(part) & own_names]
    for unit in stated:
        if not re.fullmatch(quantity.units, plain(unit)):
            raise InputError(f'{table.describe(column)} is in "{unit}". Convert it, and head it {name}.')


def _is_unit(row: Row, words: str) -> bool | None:
    """The headings fix the units."""
    if not any(unit_in(name, [words]) == words for name in ("temperature", "precipitation", "pm10")):
        return None
    return any(re.fullmatch(quantity.units, plain(words)) for quantity in _QUANTITIES.values())


def _column(frame: pd.DataFrame, name: str) -> pd.Series:
    """All NaN if the table has none."""
    return frame.get(name, pd.Series(np.nan, frame.index))


def _complete_particulates(frame: pd.DataFrame, table: Table, notes: Notes) -> None:
    tsp = _column(frame, "tsp_ug_m3")
    pm10 = _column(frame, "pm10_ug_m3")
    pm25 = _column(frame, "pm25_ug_m3")
    missing = pd.concat([tsp, pm10, pm25]).isna()
    if missing.all():
        table.require(["pm10_ug_m3"], "Add tsp_ug_m3, pm10_ug_m3 or pm25_ug_m3, with figures.")
    if missing.any():
        notes.assume("Where one is not given: TSP = {} x PM10, and PM2.5 = {} x PM10.", TSP_PER_PM10, PM25_PER_PM10)
    pm10 = pm10.fillna(tsp / TSP_PER_PM10).fillna(pm25 / PM25_PER_PM10)
    frame["pm10_ug_m3"] = pm10
    frame["tsp_ug_m3"] = tsp.fillna(pm10 * TSP_PER_PM10)
    frame["pm25_ug_m3"] = pm25.fillna(pm10 * PM25_PER_PM10)


def _complete_days(frame: pd.DataFrame, days: float | None, notes: Notes) -> None:
    """A period that states no length has `days`, or else that of its calendar month."""
    lengths = _column(frame, "days")
    if days:
        lengths = lengths.fillna(days)
    elif not frame["period"].str.contains(_DATE_AFTER_THE_FIRST).any():
        _warn_of_dates_apart(frame.loc[lengths.isna(), "period"], notes)
        lengths = lengths.fillna(frame["period"].map(_calendar_days))
    frame["days"] = lengths


def _warn_of_dates_apart(periods: pd.Series, notes: Notes) -> None:
    """They may be the first days of quarters, or of years."""
    dates = filter(None, map(read_month, periods[periods.str.contains(_DATE)]))
    months = sorted({12 * (year or 0) + month for year, month in dates})
    if (np.diff(months) > 1).any():
        notes.warn(
            "The periods are dates some months apart, and each is taken as one month. If they are longer, give days."
        )


def _calendar_days(period: str) -> float:
    year, month = read_month(period) or (None, 0)
    if year:
        _, days = calendar.monthrange(year, month)
        return days
    if month and not period.isdigit():  # a bare number may be a sample's
        return MONTH_DAYS[month - 1]
    return np.nan


def _complete_rain_days(frame: pd.DataFrame, notes: Notes) -> None:
    given = _column(frame, "rain_days")
    if "dry_days" in frame:
        given = given.fillna(frame["days"] - frame.pop("dry_days"))
    frame["rain_days"] = given.fillna(estimate_rain_days(frame["rain_mm"], frame["days"]))
    if (given.isna() & frame["rain_days"].notna()).any():
        notes.assume("Where rain_days is not given, it is estimated from the rain's depth.")


def _check_days(frame: pd.DataFrame, table: Table) -> None:
    problems = []
    for row, period in zip(table.rows, frame.itertuples(), strict=True):
        if np.isnan(period.days):
            problems.append(
                f'{table.sheet.place(row)}: the length of "{period.period}" is unknown. '
                "Add a column days, or write months as 2015-07."
            )
        elif period.rain_days > period.days or period.rain_days < 0:
            problems.append(
                f"{table.sheet.place(row)}: there are more rain or dry days than the period's {period.days:g}. "
                "Correct them."
            )
    raise_problems(problems)
