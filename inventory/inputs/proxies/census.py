"""People by area from a census table."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from inventory.core.errors import InputError, raise_problems
from inventory.core.notes import Notes
from inventory.core.scale_words import Multiplier, heading_multipliers
from inventory.formats.header_rows import LabelTest
from inventory.formats.in_memory import Source
from inventory.formats.repeats import Repeat, Repeats
from inventory.formats.sheets import text
from inventory.formats.tables import CODE_HEADINGS, REGION_HEADINGS, Table
from inventory.formats.unread import Scale, is_scale_heading
from inventory.inputs.tables.reader import UNIT, Role, check_other_columns, read_table
from inventory.inputs.tables.units import captions
from inventory.project.schema.places import ProxySettings

_PEOPLE_HEADINGS = ("population", "people", "pop", "人口数_合计", "总人口", "常住人口", "人口数", "人口")
_NOT_PEOPLE = re.compile(r"area|km2|densit|gdp|%|面积|密度", re.IGNORECASE)
ROUNDING = 1e-3  # of a unit's people, by which its parts may exceed it


class Census(NamedTuple):
    table: Table
    key: int  # the column of regions
    people: np.ndarray  # by row; NaN where there is no figure
    column: int  # that they are read from
    settings: ProxySettings

    @property
    def place(self) -> str:
        """With the column, since one table may serve several proxies."""
        return self.table.describe(self.column)


def read_census(path: Source, settings: ProxySettings, notes: Notes, is_area: LabelTest = lambda _: False) -> Census:
    if settings.kind != "count":
        raise InputError(f'{path.name}: a census table must hold counts. Set kind = "count".')
    region = Role((*filter(None, [settings.key]), *CODE_HEADINGS, *reversed(REGION_HEADINGS), "geo"))
    roles = {"region": region, "unit": UNIT, "amount": Role(_PEOPLE_HEADINGS, guess=_people_column, marks_header=False)}
    table = read_table(path, settings, roles, notes, is_area)
    as_grid = "If it is a grid, keep only x, y and the people, in that order, and save it as UTF-8."
    key = table.needed("region", f"Name the regions' column with region_column. {as_grid}")
    if table.column("amount") is None:
        table.require(_PEOPLE_HEADINGS, "Name the people's column with column.")
    column = table.needed("amount")
    people = sum(map(table.values, table.roles["amount"]), np.zeros(len(table.rows)))
    counted = replace(table, rows=list(compress(table.rows, ~np.isnan(people))))
    scales = check_other_columns(counted, roles, notes, understood=table.taken_columns - {table.column("unit")})
    scale = _common_scale(table, scales)
    notes.tell('{}: people are read from the column "{}", times {:,.0f}.', path.name, table.heading(column), scale)
    return Census(table, key, people * scale, column, settings)


def _common_scale(table: Table, scales: list[Scale]) -> float:
    """That of the heading or the titles, or else of a column of units that says the same in every row."""
    in_headings = {people_per_unit(table, each) for each in table.roles["amount"]}
    if len(in_headings) > 1:
        raise InputError(f"{table.sheet.label}: the columns of people differ in their scales. Convert them to one.")
    (scale,) = in_headings
    units = set(table.texts("unit"))
    if scale == 1 and len(units) == 1:
        scale = next((each.size for each in scales if each.size and each.words in units), 1.0)
    raise_problems(found.problem() for found in scales if not (found.in_every_row and found.size == scale))
    return scale


def people_by_code(census: Census, codes: list[str], notes: Notes) -> dict[str, float]:
    """`codes` follow the rows; an empty one is left out. Rows with one code are added, if the project says so."""
    table, settings = census.table, census.settings
    indexes = defaultdict(list)
    for index, code in enumerate(codes):
        if code:
            indexes[code].append(index)
    people = {}
    for code, own in indexes.items():
        if len(own) == 1:
            people[code] = census.people[own[0]]
            continue
        label = text(table.rows[own[0]].cells[census.key])
        repeats = Repeats(what=label, rows=[_as_repeat(census, index) for index in own], is_whole=label.__eq__)
        people[code] = sum(part.amount for part in repeats.parts(settings.add, settings.where, notes))
        notes.assume("{}: rows of the same area are parts of it, and are added.", table.sheet.label)
    return people


def _as_repeat(census: Census, index: int) -> Repeat:
    table = census.table
    row = table.rows[index]
    others = [
        column for column in table.columns if column not in (census.key, census.column) and table.headings[column]
    ]
    cells = {table.heading(column): text(row.cells[column]) for column in others}
    return Repeat(table.sheet.place(row), census.people[index], cells)


def compare_total(census: Census, stated: float, placed: float, notes: Notes) -> None:
    """`stated` is NaN if the table has no total row."""
    if abs(stated - placed) > ROUNDING * stated:
        notes.warn(
            "{}: its total row has {:,.0f} people, but its regions add up to {:,.0f}.", census.place, stated, placed
        )


def _people_column(table: Table, headed: list[int]) -> int | None:
    """The only column of figures, or else one with a usual heading."""
    figures = [each for each in table.numeric_columns(table.taken_columns) if not is_scale_heading(table.heading(each))]
    if len(figures) == 1 and not _NOT_PEOPLE.search(table.heading(figures[0])):
        return figures[0]
    return table.find(_PEOPLE_HEADINGS, among=headed)


def _is_doubtful(multiplier: Multiplier) -> bool:
    is_usual = multiplier.size in (1e3, 1e4, 1e6)
    return multiplier.is_a_count or not (multiplier.is_certain or is_usual)


def people_per_unit(table: Table, column: int) -> float:
    """10,000 for a column in 万人, and so on."""
    for texts in table.headings[column], captions(table):
        multipliers = [multiplier for words in texts for multiplier in heading_multipliers(words)]
        found = {multiplier.size for multiplier in multipliers}
        if len(found) > 1 or any(map(_is_doubtful, multipliers)):
            raise InputError(f"{table.describe(column)}: its scale is unclear. Give plain numbers of people.")
        if found:
            return found.pop()
    return 1.0
