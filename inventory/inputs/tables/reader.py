"""A table or a layer, with a role for each column that matters and only the rows that were asked for.

A kind of table is its roles. Each role goes to the column that `columns` names, or else to one with a known heading, or
else to the one that the role's own guess finds. `check_other_columns` then judges all that are left.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import pandas as pd

from inventory.chemistry.substances import is_air, is_dioxin_sum, is_other_medium, other_pollutant
from inventory.core.errors import InputError, raise_problems, require_choice
from inventory.core.notes import Notes
from inventory.core.pollutant import MASS
from inventory.core.spelling import plain, spellings, tidy
from inventory.core.unit_words import UnitReader, named_scheme, unit_phrases
from inventory.core.wording import listing, note
from inventory.formats.account import Account
from inventory.formats.header_rows import LabelTest
from inventory.formats.in_memory import Source, as_cell
from inventory.formats.names import is_total
from inventory.formats.numbers import is_missing, read_year
from inventory.formats.selection import having, where_setting
from inventory.formats.sheets import Row, Sheet, check_extent, text
from inventory.formats.table_files import read_sheets
from inventory.formats.tables import CODE_HEADINGS, REGION_HEADINGS, UNIT_HEADINGS, YEAR_HEADINGS, Table, choose_table
from inventory.formats.unread import Scale, UnitTest, find_scales
from inventory.project.schema.common import TableSettings

UNUSED = "unused"  # in place of a role: the user says that a column does not matter
_SUMMARY = re.compile(
    r"(annual|yearly|whole year|year)?\s*(mean|average|avg|total|sum)?|全年|年?平?均值?", re.IGNORECASE
)
_LONGEST_LABEL = 60  # letters


@dataclass(frozen=True)
class Role:
    """A role's own name is its first heading."""

    headings: tuple[str, ...] = ()
    unit: UnitReader | None = None  # for a unit that ends a heading, as in height_m
    # It is given the free columns that have one of the headings, and may choose another.
    guess: Callable[[Table, list[int]], int | None] | None = None
    # Whether a column that is not read may have been meant for it.
    suits: Callable[[Table, int], object] | None = None
    marks_header: bool = True  # false for one whose headings also stand in titles and in rows of units


Roles = Mapping[str, Role]


def heading_has(pattern: str) -> Callable[[Table, int], object]:
    return lambda table, column: re.search(pattern, table.heading(column), re.IGNORECASE)


def _holds_years(table: Table, column: int) -> bool:
    cells = {row.cells[column] for row in table.rows}
    years = [cell for cell in cells if read_year(cell)]
    return bool(years) and all(is_missing(cell) for cell in cells.difference(years))


def _holds_schemes(table: Table, column: int) -> bool:
    return all(words in ("", MASS) or named_scheme(words) for words in map(partial(_words_in, column), table.rows))


def _by_labels(is_wanted: LabelTest, is_other: LabelTest, table: Table, headed: list[int]) -> int | None:
    """Under any heading, a column of short labels of which some are wanted and some are plainly others."""
    for column in headed or table.free_columns:
        labels = {cell for row in table.rows if isinstance(cell := row.cells[column], str) and cell}
        is_short = len(labels) <= max(len(table.rows) / 2, 3) and max(map(len, labels), default=0) <= _LONGEST_LABEL
        if headed or (is_short and any(map(is_wanted, labels)) and any(map(is_other, labels))):
            return column
    return None


REGION = Role((*REGION_HEADINGS, *CODE_HEADINGS))
YEAR = Role(YEAR_HEADINGS, suits=_holds_years)
UNIT = Role(UNIT_HEADINGS, marks_header=False)
SCHEME = Role(("tef scheme",), guess=lambda table, headed: next(filter(partial(_holds_schemes, table), headed), None))
POLLUTANT = Role(
    ("air pollutant", "pollutant name", "substance", "compound", "parameter", "component", "chemical", "污染物"),
    guess=partial(_by_labels, is_dioxin_sum, lambda words: plain(other_pollutant(words)) == plain(words)),
)
MEDIUM = Role(
    ("target release", "release medium", "compartment"),
    guess=partial(_by_labels, is_air, is_other_medium),
)


def read_table(
    source: Source, settings: TableSettings, roles: Roles, notes: Notes, is_label: LabelTest = lambda _: False
) -> Table:
    """`is_label` knows the rows' labels, so that a row with no figures is taken for no footnote or header."""
    table = find_table(read_sheets(source, settings), settings, roles, is_label)
    return with_roles(table, settings, roles, notes)


def find_table(
    sheets: list[Sheet], settings: TableSettings, roles: Roles, is_label: LabelTest, account: Account | None = None
) -> Table:
    known = [heading for name, role in roles.items() if role.marks_header for heading in (name, *role.headings)]
    named = [heading for headings in settings.named_columns.values() for heading in headings if heading]
    return choose_table(sheets, settings, [*known, *named, *settings.where], is_label, account)


def layer_table(file: str, attributes: pd.DataFrame, count: int, decimal: str | None) -> Table:
    """The attributes of so many features. A row's number is its feature's."""
    check_extent(file, *attributes.shape)
    cells = attributes.to_numpy() if len(attributes.columns) else [()] * count
    rows = [Row(number, list(map(as_cell, values))) for number, values in enumerate(cells, 1)]
    return Table(
        sheet=Sheet(file, name="", rows=rows),
        headings=[(tidy(name),) for name in attributes.columns],
        rows=rows,
        decimal=decimal,
        account=Account(file, rows=len(rows)),
    )


def with_roles(table: Table, settings: TableSettings, roles: Roles, notes: Notes) -> Table:
    """It changes the table that it is given."""
    for heading, wanted in settings.where.items():
        column = table.require([heading], "Correct where.")
        kept = having(table.rows, partial(_words_in, column), wanted, table.describe(column), notes)
        table.rows = table.account.narrowed(table.rows, kept, note("by where"))
        table.chosen_by.add(column)

    named = settings.named_columns
    for name, headings in named.items():
        require_choice(name, [*roles, UNUSED], f"role of a column in {table.sheet.file}")
        if len(headings) > 1 and name not in ("amount", UNUSED):
            raise InputError(f"{table.sheet.file}: columns.{name} names several columns. Keep one.")
        table.roles[name] = [table.require([heading], f"Correct columns.{name}.") for heading in headings if heading]
    for name, role in roles.items():
        if name not in named and (found := _find(table, name, role)) is not None:
            table.roles[name] = [found]
    if "pollutant" in roles:
        _keep_rows_of(table, "pollutant", is_dioxin_sum, settings, notes)
    if "medium" in roles:
        _keep_rows_of(table, "medium", is_air, settings, notes)
    return table


def _words_in(column: int, row: Row) -> str:
    return text(row.cells[column])


def _find(table: Table, name: str, role: Role) -> int | None:
    headings = (name, *role.headings)
    free = table.free_columns
    if role.guess:
        return role.guess(table, [each for heading in headings for each in table.matching(heading) if each in free])
    column = table.find(headings, among=free)
    if column is not None or not role.unit:
        return column
    known = set(map(plain, headings))
    for column in free:
        heading = table.heading(column)
        if any(spellings(heading.removesuffix(unit)) & known for unit in unit_phrases(heading, role.unit)):
            return column
    return None


def _keep_rows_of(table: Table, role: str, is_wanted: LabelTest, settings: TableSettings, notes: Notes) -> None:
    """Those of dioxins, or of air. Rows that `where` has chosen by this column stay."""
    column = table.column(role)
    if column is None:
        return
    labels = [label for label in dict.fromkeys(table.texts(role)) if label]
    wanted = list(filter(is_wanted, labels))
    place = table.describe(column)
    if wanted and column not in table.chosen_by:
        if len(wanted) < len(labels):
            others = listing(label for label in labels if label not in wanted)
            notes.assume("{}: only the rows of {} count, and not those of {}.", place, listing(wanted), others)
        table.keep(lambda row: table.words(row, role) in ("", *wanted), note("for their {}", role))
    elif len(labels) > 1 and column not in table.chosen_by:
        where = where_setting({**settings.where, table.heading(column): labels[:1]})
        raise InputError(
            f"{place} holds {listing(labels)}, and it is unclear which is meant. Choose the rows, as with {where}."
        )
    elif unfit := [each for each in labels if other_pollutant(each) or is_other_medium(each)]:
        notes.doubt("{} says {}, but its rows are counted as PCDD/Fs in the air.", place, listing(unfit))


def check_other_columns(
    table: Table,
    roles: Roles,
    notes: Notes,
    is_unit: UnitTest = lambda row, words: None,
    is_label: LabelTest = lambda words: False,
    understood: Collection[int | None] | None = None,
) -> list[Scale]:
    """Warn of those that may have been meant for a role or are not understood. Return those that change the figures.

    `understood` are the columns that need no check. By default they are those with a role.
    """
    harmless = set(table.taken_columns if understood is None else understood)
    for name, role in roles.items():
        for column in set(table.free_columns) - table.chosen_by - harmless:
            if role.suits and name not in table.roles and role.suits(table, column):
                harmless.add(column)
                heading = table.heading(column)
                notes.doubt(
                    '{} is not read. If it gives each row\'s {}, set columns = {{ {} = "{}" }}. '
                    'If it does not matter, set columns = {{ unused = "{}" }}.',
                    table.describe(column),
                    name,
                    name,
                    heading,
                    heading,
                )
    return find_scales(table, harmless, notes, is_unit, is_label)


def refuse_scales(table: Table, read: Collection[int | None], notes: Notes, is_unit: UnitTest) -> None:
    """For a table whose headings fix its units."""
    scales = check_other_columns(table, {}, notes, is_unit, understood={*table.taken_columns, *read})
    raise_problems(scale.problem() for scale in scales)


def refuse_other_columns(table: Table, roles: Iterable[str], is_harmless: Callable[[int], object]) -> None:
    """For a table whose rows hold for all regions or years unless they say. Any column could say so."""
    for column in table.free_columns:
        is_empty = all(row.cells[column] == "" for row in table.rows)
        if not (is_empty or column in table.chosen_by or is_harmless(column)):
            raise InputError(
                f"{table.describe(column)} is not understood. Give it one of the roles {', '.join(roles)} with "
                f'columns, choose rows by it with where, or set columns = {{ unused = "{table.heading(column)}" }}.'
            )


class Ignored:
    """The setting `ignore`. It remembers which of its names were met, in all the files of one source."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._keys = set(map(plain, self.names))
        self._met: set[str] = set()

    def __call__(self, words: str) -> bool:
        if not (self._keys and words and plain(words) in self._keys):
            return False
        self._met.add(plain(words))
        return True

    def warn_of_unmet(self, source: str, notes: Notes) -> None:
        if unmet := [name for name in self.names if plain(name) not in self._met]:
            notes.doubt("{}: ignore names {}, which no row has. Nothing is left out for it.", source, listing(unmet))


def drop_summaries(table: Table, roles: Iterable[str], notes: Notes) -> None:
    """Rows that sum or average the others would count them twice. A table with only such rows keeps them."""
    names = list(roles)

    def is_summary(row: Row) -> bool:
        labels = filter(None, (table.words(row, role) for role in names))
        return any(is_total(label) or _SUMMARY.fullmatch(label) for label in labels)

    sums = list(filter(is_summary, table.rows))
    if 0 < len(sums) < len(table.rows):
        dropped = listing(row.number for row in sums)
        notes.warn("{}, row {}: a sum or mean of other rows, which is left out.", table.sheet.label, dropped)
        table.keep(lambda row: not is_summary(row), note("as totals"))


def one_spelling(labels: list[str]) -> list[str]:
    """Labels that differ only in case or punctuation all take their commonest form."""
    commonest: dict[str, str] = {}
    for label, _ in Counter(labels).most_common():
        commonest.setdefault(plain(label), label)
    return [commonest[plain(label)] for label in labels]
