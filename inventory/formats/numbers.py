"""Numbers, years and months as people write them.

A cell such as 1,234 has two readings, one for each decimal mark. The user may name the mark. Otherwise the table's
other numbers show it, as 1,5 does; and where nothing shows it the cell is refused rather than guessed.
"""

import calendar
import math
import re
from collections.abc import Iterable
from functools import lru_cache

from inventory.core.errors import InputError
from inventory.formats.sheets import Cell, text

NONE_KEYS = {"NO": "not occurring", "NA": "not applicable"}
UNKNOWN_KEYS = {"NE": "not estimated", "NR": "not reported", "C": "confidential"}
ELSEWHERE_KEY = "IE"
NOTATION_KEYS = {*NONE_KEYS, *UNKNOWN_KEYS, ELSEWHERE_KEY}
_FLAGGED = re.compile(r"(:|[\d.,]+) (?!bn$)([bcdefinprsuz]{1,3})")  # as Eurostat marks a figure
_PLAIN = re.compile(r"-?\d{1,30}(\.\d+)?", re.ASCII)
FIRST_YEAR = 1900
LAST_YEAR = 2200
_MISSING = re.compile(r"|[-–—―/.]+|#?n[/.]?a\.?|nan|null|none|missing|:|无|缺|无数据", re.IGNORECASE)
_YEAR = re.compile(
    r"(?:y|x|yr|year|fy|')?[ _]?"
    r"(?P<year>(?:19|2[0-2])\d\d|[12][, .]\d{3})"
    r"(?:[.,]0+|[-/](?:0?1[-/]0?1|12[-/]31)(?:[ T]00:00:00)?)?"  # decimals, or the year's first or last day
    r" ?(?:年|年度)?\*?",
    re.IGNORECASE,
)
_NAMED_MONTH = re.compile(r"(?P<name>[a-z]+)\.?[- ](?P<year>\d\d|\d{4})")
_NUMBERED_MONTH = re.compile(
    r"(?P<year>\d{4})(?:[-/_年m] ?(?P<separated>\d\d?)月?(?:[-/]?\d\d?日?)?(?:[ t]00:00:00)?|(?P<joined>\d\d))"
    r"|m?(?P<alone>\d\d?)(?:月份?|[.,]0+)?"
)


def _number_form(point: str, group: str) -> re.Pattern[str]:
    """Numbers with this decimal mark, and perhaps this mark between groups of digits."""
    in_thousands = rf"[1-9]\d{{0,2}}([{group} '’]\d{{3}})+"
    in_lakhs = rf"[1-9]\d?([{group}]\d\d)+[{group}]\d{{3}}"
    whole = rf"(\d+|{in_thousands}|{in_lakhs})"
    return re.compile(rf"[+-]?({whole}([{point}]\d*)?|[{point}]\d+)([eE][+-]?\d+)?", re.ASCII)


def _month_names() -> dict[str, int]:
    chinese = [*"一二三四五六七八九十", "十一", "十二"]
    numbers = {"sept": 9}
    for number, numeral in enumerate(chinese, 1):
        for name in calendar.month_name[number], calendar.month_abbr[number], f"{numeral}月":
            numbers[name.lower()] = number
    return numbers


_FORMS = {".": _number_form(point=".", group=","), ",": _number_form(point=",", group=".")}
_GROUP_MARKS = {".": str.maketrans("", "", ", '’"), ",": str.maketrans("", "", ". '’")}
_MONTHS = _month_names()


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def _readings(cell: str) -> dict[str, float]:
    """The number under each decimal mark that fits it."""
    cell = cell.removeprefix("'")
    if cell.isascii() and cell.isdigit():
        return dict.fromkeys(_FORMS, float(cell))
    readings = {}
    for point, form in _FORMS.items():
        if form.fullmatch(cell):
            ungrouped = cell.translate(_GROUP_MARKS[point])
            readings[point] = float(ungrouped.replace(",", "."))
    return readings


def possible_numbers(cell: str) -> list[float]:
    """None, one, or two as for 1,234."""
    return sorted(set(_readings(cell).values()))


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_readings(without_flags(cell)))


def without_flags(cell: str) -> str:
    flagged = _FLAGGED.fullmatch(cell)
    return flagged[1] if flagged else cell


def _marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks of the numbers that have only one reading."""
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell) and not ("." in marks and _PLAIN.fullmatch(cell)):
            readings = _readings(without_flags(cell))
            if len(readings) == 1:
                marks.update(readings)
    return marks


class Numbers:
    """Reads one table's numbers. Its decimal mark is `decimal`, or else what its unambiguous numbers show."""

    def __init__(self, cells: Iterable[Cell], separator: str, decimal: str | None) -> None:
        self._decimal = decimal
        self._separator = separator
        self._shown = set() if decimal else _marks_shown(set(cells))
        self.flags: set[str] = set()  # of those that were read
        self.has_notation_keys = False  # in which case NA is one too

    def read(self, cell: Cell, place: str) -> float:
        """NaN for a blank, a sign such as -, or a notation key for what is unknown."""
        if not isinstance(cell, str):
            return cell
        if self._shown == {"."} and _PLAIN.fullmatch(cell):
            return float(cell)
        if cell in NONE_KEYS and (cell != "NA" or self.has_notation_keys):
            return 0.0
        if cell in NOTATION_KEYS or is_missing(cell):
            return math.nan
        if flagged := _FLAGGED.fullmatch(cell):
            self.flags.add(flagged[2])
            return self.read(flagged[1], place)
        readings = _readings(cell)
        if not readings or math.isinf(max(map(abs, readings.values()))):
            raise InputError(
                f'{place}: "{cell[:60]}" is not a number. '
                "Write the number alone, or leave the cell empty if it is unknown."
            )
        if not self._decimal:
            return self._choose(cell, readings, place)
        if self._decimal not in readings:
            raise InputError(f'{place}: "{cell}" does not fit decimal = "{self._decimal}". Correct one of them.')
        return readings[self._decimal]

    def _choose(self, cell: str, readings: dict[str, float], place: str) -> float:
        if len(self._shown) > 1 and "," in cell:
            raise InputError(
                f'{place}: "{cell}" is ambiguous, since the table has both decimal points and decimal commas. '
                "Use one throughout."
            )
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if len(self._shown) == 1:
            return readings[next(iter(self._shown))]
        # Where the point groups thousands, spreadsheets save with semicolons or tabs.
        if not self._shown and "." in cell and self._separator in ("", ","):
            return readings["."]
        raise InputError(
            f'{place}: "{cell}" is ambiguous: it could be {readings["."]:g} or {readings[","]:g}. '
            'Set decimal = "." or decimal = "," to name the decimal mark.'
        )


@lru_cache(maxsize=10_000)
def read_year(cell: Cell) -> int | None:
    found = _YEAR.fullmatch(text(cell))
    if not found:
        return None
    year = int(re.sub(r"\D", "", found["year"]))
    return year if FIRST_YEAR <= year <= LAST_YEAR else None


@lru_cache(maxsize=10_000)
def read_month(cell: Cell) -> tuple[int | None, int] | None:
    """(year or None, month) from 7, Jul, 7月, 2015-07, 2015年7月, 201507 or a date written year first."""
    written = text(cell).lower().rstrip(".")
    if written in _MONTHS:
        return None, _MONTHS[written]
    if named := _NAMED_MONTH.fullmatch(written):
        return _named_month(named["name"], named["year"])
    if isinstance(cell, str):  # as text, 7.2015 is July
        written = re.sub(r"^(\d\d?)[/.](\d{4})$", r"\2-\1", written)
    return _numbered_month(written)


def named_months(labels: Iterable[object]) -> tuple[int, ...]:
    """From 1 to 12, for each label. Nothing unless they all name a month."""
    found = [read_month(str(label)) for label in labels]
    return tuple(date[1] for date in found if date) if all(found) else ()


def _named_month(name: str, year: str) -> tuple[int, int] | None:
    if name not in _MONTHS:
        return None
    century = 2000 if len(year) == 2 else 0
    return century + int(year), _MONTHS[name]


def _numbered_month(written: str) -> tuple[int | None, int] | None:
    found = _NUMBERED_MONTH.fullmatch(written)
    if not found:
        return None
    year = int(found["year"]) if found["year"] else None
    month = int(found["separated"] or found["joined"] or found["alone"])
    return (year, month) if 1 <= month <= 12 else None
