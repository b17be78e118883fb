"""People for each of China's built-in counties, from a sheet that may mix nation, provinces, prefectures and counties.

Counties take their own rows. What a prefecture, and then a province, has beyond its counties goes to those of them that
have no row, which are usually renamed ones, or else to all of them in proportion. No level counts twice. A row that is
no built-in unit is a stray: its people stay in its prefecture or province, unless that has a row of its own, which
already holds them.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from inventory.core.errors import raise_problems
from inventory.core.notes import Notes
from inventory.core.wording import listing, note
from inventory.formats.names import is_total
from inventory.formats.numbers import is_missing
from inventory.formats.repeats import is_sum_of_first
from inventory.formats.sheets import Row, text
from inventory.formats.tables import Table
from inventory.inputs import china
from inventory.inputs.proxies.census import ROUNDING, Census, compare_total, people_by_code

_NATION = "100000"
_NAME_COLUMNS = 5  # a row's names stand among its first cells
_EXPONENT_FORM = re.compile(r"\d[.,]\d+[eE]\+?\d+")  # as spreadsheets show a long code
_CODE = re.compile(r"(\d\d|\d{4}|\d{6})(?:000|000000)?(?:\.0+)?")


@dataclass
class _OtherRows:
    """What the rows that are no built-in unit hold."""

    nation: float = np.nan
    stray_names: list[str] = field(default_factory=list)
    stray_people: dict[str, float] = field(default_factory=dict)  # by prefecture or province


def join_to_counties(census: Census, notes: Notes) -> np.ndarray:
    """In the order of `china.units("county")`. NaN where neither a county nor a unit above it has a figure."""
    counties = china.units("county")["region"].to_numpy(str)
    members = _members(counties)
    codes = _row_codes(census.table, census.key)
    given = {code: count for code, count in people_by_code(census, codes, notes).items() if not np.isnan(count)}
    others = _other_rows(census, codes, counties=set(counties), parents=members, given=given)
    on_own_rows = np.array([given.get(code, np.nan) for code in counties])
    placed = _with_remainders(on_own_rows, members, given, others.stray_people, census.place)
    total = np.nansum(placed)
    _warn_of_unmatched(census.place, total, np.nansum(on_own_rows), others.stray_names, notes)
    compare_total(census, others.nation, total, notes)
    census.table.tell(notes)
    return placed


def _members(counties: np.ndarray) -> dict[str, list[int]]:
    """For each prefecture and province, the positions of its counties."""
    members = defaultdict(list)
    for position, code in enumerate(counties):
        for parent in {china.prefecture_of(code), china.province_of(code)}:
            members[parent].append(position)
    return dict(members)


def _row_codes(table: Table, key: int) -> list[str]:
    """Each row's six-digit code, or "". A row with none may be the sum of a larger unit that has no other row."""
    written = [_written_code(table, row, key) for row in table.rows]
    taken = set(written)
    codes = []
    for row, code in zip(table.rows, written, strict=True):
        if not code:
            free = _larger_units(_names(row)) - taken
            code = next(iter(free), "")
        codes.append(code)
    return codes


def _written_code(table: Table, row: Row, key: int) -> str:
    """The six-digit code, also from a shorter or longer form, or from a name that only one unit has."""
    written = text(row.cells[key])
    if _EXPONENT_FORM.fullmatch(written):
        written = text(table.number(row, key))
    if found := _CODE.fullmatch(written):
        return found[1].ljust(6, "0")
    if is_missing(written):
        return ""
    for level in "province", "prefecture", "county":
        if china.names(level).codes(written):
            return china.names(level).require(written, table.sheet.place(row, key))
    return ""


def _names(row: Row) -> list[str]:
    words = [cell for cell in row.cells[:_NAME_COLUMNS] if isinstance(cell, str)]
    return [word for word in words if not is_missing(word) and not word[0].isdigit()]


def _larger_units(names: list[str]) -> set[str]:
    """The province or prefecture that a row with no code sums, if its last name is one."""
    if not names:
        return set()
    units = china.names("province").codes(names[-1]) or china.names("prefecture").codes(names[-1])
    provinces = china.names("province").codes(names[0])
    return {code for code in units if not provinces or china.province_of(code) in provinces}


def _other_rows(
    census: Census, codes: list[str], counties: Collection[str], parents: Collection[str], given: Collection[str]
) -> _OtherRows:
    """`parents` are the codes of all prefectures and provinces, and `given` those that have a row with a figure."""
    others = _OtherRows()
    problems = []
    above = ""  # the prefecture of the last row with a code
    for index, (row, code, count) in enumerate(zip(census.table.rows, codes, census.people, strict=True)):
        above = china.prefecture_of(code) if code else above
        if code in counties or code in parents or np.isnan(count):
            continue
        names = _names(row)
        if _is_nation(code, names):
            others.nation = count
            census.table.account.leave_out([row], note("as totals"))
            continue
        home = _home(code, names, parents)
        if home is None and not code and _is_subtotal(count, codes[index + 1 :], census.people[index + 1 :]):
            census.table.account.leave_out([row], note("as subtotals"))
            continue
        if home is None and not code and above in given:  # whose own row then holds its people
            home = above
        if home is None:
            problems.append(
                f"{census.table.sheet.place(row, census.key)}: no county, prefecture or province fits this row. "
                "Give it its six-digit code."
            )
            continue
        others.stray_names.append(names[-1] if names else code)
        if home not in given:
            others.stray_people[home] = others.stray_people.get(home, 0.0) + count
    raise_problems(problems)
    return others


def _is_subtotal(count: float, codes_below: list[str], people_below: np.ndarray) -> bool:
    """As 市辖区 is in the printed census: the sum of the rows with codes that follow it."""
    coded = len(list(takewhile(bool, codes_below)))
    return is_sum_of_first(count, people_below[:coded], fewest=1)


def _is_nation(code: str, names: list[str]) -> bool:
    if code:
        return code == _NATION
    return bool(names) and is_total(names[0])


def _home(code: str, names: list[str], parents: Collection[str]) -> str | None:
    """The prefecture, or else the province, of a row that is no county: by its code, or by the names beside it."""
    if code and china.prefecture_of(code) in parents:
        return china.prefecture_of(code)
    provinces = china.names("province").codes(names[0]) if names else set()
    cities: set[str] = set()
    for name in names[:2]:
        cities |= {city for city in china.names("prefecture").codes(name) if china.province_of(city) in provinces}
    homes = [*provinces, china.province_of(code)]
    if len(cities) == 1:
        homes.insert(0, china.prefecture_of(min(cities)))
    return next((home for home in homes if home in parents), None)


def _with_remainders(
    on_own_rows: np.ndarray,
    members: dict[str, list[int]],
    given: dict[str, float],
    strays: dict[str, float],
    place: str,
) -> np.ndarray:
    """Add to the counties what each prefecture, and then each province, has beyond them."""
    placed = on_own_rows.copy()
    problems = []
    for parent in sorted(members, key=lambda code: (code == china.province_of(code), code)):
        inside = members[parent]
        known = np.nansum(placed[inside])
        remainder = given[parent] - known if parent in given else strays.get(parent, 0.0)
        if remainder < -ROUNDING * known:
            problems.append(
                f"{place}: unit {parent} has {given[parent]:,.0f} people, "
                f"but its parts have {known:,.0f}. Correct one of them."
            )
        elif remainder:
            weights = _remainder_weights(placed[inside], remainder)
            placed[inside] = np.nan_to_num(placed[inside]) + remainder * weights / weights.sum()
        elif parent in given:  # its other counties hold all its people, so a blank is zero
            placed[inside] = np.nan_to_num(placed[inside])
    raise_problems(problems)
    return placed


def _remainder_weights(people: np.ndarray, remainder: float) -> np.ndarray:
    blank = np.isnan(people)
    if blank.any() and remainder > 0:
        return blank
    if np.nansum(people):
        return np.nan_to_num(people)
    return np.ones(len(people))


def _warn_of_unmatched(place: str, total: float, on_own_rows: float, names: list[str], notes: Notes) -> None:
    if total > on_own_rows:
        such_as = note(" (such as {})", listing(names, 3)) if names else ""
        notes.warn(
            "{}: {:,.0f} people ({:.1%}) are in no row that matches a county{}. "
            "They are kept in their prefecture or province.",
            place,
            total - on_own_rows,
            1 - on_own_rows / total,
            such_as,
        )
