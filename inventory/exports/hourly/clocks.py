"""The days of an export, the year of the run that serves each, and the time zone of each of a model's cells."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import shapely

from inventory.core.errors import InputError, suggestion
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.results.run_folder import RunFolder
from inventory.spatial.locating import NOWHERE, containing
from inventory.spatial.model_grid import ModelGrid
from inventory.spatial.projection import LONLAT, transformer
from inventory.spatial.resample import filled_from_nearest

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-]?)(1[0-4]|0?\d)(?::([0-5]\d))?", re.IGNORECASE)


@dataclass(frozen=True)
class Period:
    days: list[date]
    years: dict[int, int]  # the run's, by the calendar's

    @classmethod
    def of(cls, start: date, end: date, run_years: list[int], year: int | None, notes: Notes) -> "Period":
        years = {calendar: year or calendar for calendar in range(start.year, end.year + 1)}
        if lacking := sorted(set(years.values()) - set(run_years)):
            raise InputError(
                f"The run has no emission for {listing(lacking)}, only for {listing(run_years)}. Change the days, "
                f"or let one year stand in, as with --year {run_years[-1]}."
            )
        if others := [calendar for calendar, used in years.items() if used != calendar]:
            notes.assume("The emission of {} stands in for {}.", year, listing(others))
        if (end.month, end.day) == (12, 31):  # a model reads the hour after the last too
            following = end.year + 1
            years[following] = following if following in run_years and not year else years[end.year]
        return cls([start + timedelta(days) for days in range((end - start).days + 1)], years)

    @property
    def end(self) -> datetime:
        """The midnight after the last day."""
        return hours_of(self.days[-1])[-1]


def hours_of(day: date) -> list[datetime]:
    """All 25, from midnight to midnight."""
    return [datetime.combine(day, time()) + timedelta(hours=hour) for hour in range(25)]


@dataclass(frozen=True)
class Clocks:
    zones: list[tzinfo]
    of_cell: np.ndarray  # positions in `zones`

    @classmethod
    def all_at(cls, zone: tzinfo, shape: tuple[int, ...]) -> "Clocks":
        return cls([zone], np.zeros(shape, np.intp))

    @classmethod
    def of_places(cls, grid: ModelGrid, emitting: np.ndarray, run: RunFolder) -> "Clocks":
        """A cell whose centre is at sea or abroad takes the zone of the nearest one within the run's regions."""
        from tzfpy import get_tz

        shapes, has_activity = run.shapes()
        lon, lat = grid.centres()
        centres = shapely.points(*transformer(LONLAT, run.grid.crs).transform(lon[emitting], lat[emitting]))
        is_known = emitting.copy()
        is_known[emitting] = containing(centres, shapes[has_activity]) != NOWHERE
        if not is_known.any():
            inner = shapely.point_on_surface(max(shapes[has_activity], key=shapely.area))
            name = get_tz(*transformer(run.grid.crs, LONLAT).transform(inner.x, inner.y))
            return cls.all_at(ZoneInfo(name), emitting.shape)
        names, numbers = np.unique(list(map(get_tz, lon[is_known], lat[is_known])), return_inverse=True)
        of_cell = np.zeros(emitting.shape, np.intp)
        of_cell[is_known] = numbers
        return cls([ZoneInfo(name) for name in names.tolist()], filled_from_nearest(of_cell, is_known))


def read_zone(words: str) -> tzinfo:
    if offset := _OFFSET.fullmatch(words.strip()):
        sign, hours, minutes = offset.groups()
        length = timedelta(hours=int(hours), minutes=int(minutes or 0))
        return timezone(-length if sign == "-" else length)
    if words not in available_timezones():
        raise InputError(
            f'"{words}" is no time zone.{suggestion(words, available_timezones())} '
            "Give --timezone a name such as Asia/Shanghai, or hours from UTC such as +8 or +5:30."
        )
    return ZoneInfo(words)
