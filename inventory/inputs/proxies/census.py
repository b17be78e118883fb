"""People by area from a census table."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from inventory.core.errors import InputError, raise_problems
from inventory.core.notes import Notes
from inventory.formats.in_memory import Source
from inventory.formats.repeats import Repeat, Repeats
from inventory.formats.scale_words import Multiplier, heading_multipliers
from inventory.formats.selection import rows_where
from inventory.formats.sheets import text
from inventory.formats.tables import CODE_HEADINGS, REGION_HEADINGS, Table, read_table
from inventory.formats.unread import find_scales, is_scale_heading
from inventory.inputs.qualifiers import captions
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


def read_census(path: Source, settings: ProxySettings, notes: Notes) -> Census:
    if settings.kind != "count":
        raise InputError(f'{path.name}: a census table must hold counts. Set kind = "count".')
    named = [name for name in (settings.region_column, settings.key) if name]
    headings = [*named, *CODE_HEADINGS, *reversed(REGION_HEADINGS)]
    table = rows_where(read_table(path, settings, headings), settings.where, notes)
    if settings.region_column:
        headings = [settings.region_column]
    as_grid = "If it is a grid, keep only x, y and the people, in that order, and save it as UTF-8."
    key = table.require(headings, f"Name the regions' column with region_column. {as_grid}")
    column = table.require(_people_headings(table, key, settings.column), "Name the people's column with column.")
    scale = people_per_unit(table, column)
    people = table.values(column)
    counted = replace(table, rows=list(compress(table.rows, ~np.isnan(people))))
    raise_problems(
        found.problem()
        for found in find_scales(counted, {key, column}, notes)
        if not (found.in_every_row and found.size == scale)  # it repeats the heading
    )
    notes.tell('{}: people are read from the column "{}", times {:,.0f}.', path.name, table.heading(column), scale)
    return Census(table, key, people * scale, column, settings)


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
        if not settings.add:
            raise repeats.refusal(settings.where)
        people[code] = sum(part.amount for part in repeats.parts(settings.where, notes))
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


def _people_headings(table: Table, key: int, setting: str | None) -> list[str]:
    """The project's own choice, or else the only column of figures, or else the usual names."""
    if setting:
        return [setting]
    numeric = [table.heading(column) for column in table.numeric_columns(besides=[key])]
    figures = [heading for heading in numeric if not is_scale_heading(heading)]
    if len(figures) == 1 and not _NOT_PEOPLE.search(figures[0]):
        return figures
    return list(_PEOPLE_HEADINGS)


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
