"""The days of an export, and which year of the run serves each."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes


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
            notes.assume(f"The emission of {year} stands in for {listing(others)}.")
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
