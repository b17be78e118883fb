"""The figures of any table of fuel use, of masses or of plants: long, or with years, subjects or regions as columns.

A figure's labels are its region, its year and its subject, which is a fuel or a sector. Each may stand in a column of
its row, in its column's heading, or in the settings. So the columns of labels are found first, then those of amounts
with the labels that hold for all of each. What is left is searched for anything that would change the unit.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from inventory.chemistry.substances import is_dioxin_sum, other_release
from inventory.core.errors import InputError, Problems, raise_problems
from inventory.core.notes import Notes
from inventory.core.spelling import languages, plain, spellings, without_brackets
from inventory.core.unit_words import UnitReader, factor_unit, stated_unit, without_teq
from inventory.core.wording import listing, note
from inventory.emissions.sector_masses import RowFactor
from inventory.formats.names import is_total
from inventory.formats.numbers import ELSEWHERE_KEY, NOTATION_KEYS, UNKNOWN_KEYS, is_missing, read_year
from inventory.formats.sheets import Row, text
from inventory.formats.tables import CODE_HEADINGS, Table
from inventory.formats.unread import is_scale_heading
from inventory.inputs.tables.entries import Entry, RowWords
from inventory.inputs.tables.reader import REGION, UNIT, UNUSED, YEAR, Ignored, Role, Roles, heading_has, with_roles
from inventory.inputs.tables.units import StatedUnits, heading_unit
from inventory.project.schema.fuel import Rows

Labels = dict[str, str]  # by role, as they are written
FACTOR_HEADINGS = ("emission factor", "ef", "排放因子", "emission factor air", "ef air", "factor air")
_OF_ANY_FIGURES = {
    "factor": Role(FACTOR_HEADINGS, unit=factor_unit, suits=heading_has(r"emission.?factor|排放因子")),
    "factor_unit": Role(("ef unit", "emission factor unit")),
    "notation": Role(("notations", "notation key")),
}
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)(\.0+)? ?年?")
_USE = re.compile(r"[ _]?(consumption|use|amount|emissions?|消费量|消耗量|用量|排放量)", re.IGNORECASE)
_EMITTED = re.compile(r"emission|release|排放量", re.IGNORECASE)
_SERIAL_HEADINGS = {"no", "id", "index", "序号", "编号", *map(plain, CODE_HEADINGS)}
_FIRST_COLUMNS = 3  # only these are known by their content


@dataclass(frozen=True, kw_only=True)
class FigureKind:
    subject: str  # the role of a fuel or a sector
    subject_headings: tuple[str, ...]
    amount_headings: tuple[tuple[str, ...], ...]  # the likeliest first. Among those of one rank it must be clear
    unit: UnitReader
    # For each label that may be known by its words alone, what they stand for. It is false if they are none.
    meanings: Mapping[str, Callable[[str], object]]
    further_roles: Roles = field(default_factory=dict)
    is_of_pollutant: bool = False  # its amounts may be masses of one, and otherwise they are of fuel

    @property
    def roles(self) -> dict[str, Role]:
        region = {"region": Role((*REGION.headings, "country", "name"))} if "region" in self.meanings else {}
        labels = region | {"year": YEAR, self.subject: Role(self.subject_headings), "unit": UNIT}
        return labels | dict(self.further_roles) | _OF_ANY_FIGURES | {"amount": Role(sum(self.amount_headings, ()))}


class FigureTable:
    """It gives the table's columns their roles, and `entries` then reads its figures."""

    def __init__(self, table: Table, kind: FigureKind, settings: Rows, ignores: Ignored, notes: Notes) -> None:
        self.table = table
        self._kind = kind
        self._settings = settings
        self._ignores = ignores
        self._set = {role for role in ("region", "year", kind.subject) if getattr(settings, role, None)}
        self._in_heading = [self._heading_labels(parts) for parts in table.headings]
        self._in_subject: dict[str, Labels] = {}  # for each cell that is more than a subject's name
        self.roles = kind.roles
        for role in kind.meanings:
            self.roles[role] = replace(self.roles[role], guess=partial(self._label_column, role))
        self.roles["amount"] = replace(self.roles["amount"], guess=lambda *_: None)  # once the labels are known
        with_roles(table, settings, self.roles, notes)
        self._keys = {role: table.roles[role][0] for role in ("region", "year", kind.subject) if table.roles.get(role)}
        self._find_unheaded_units()
        self.amounts = self._amount_columns(notes)
        table.roles["amount"] = list(self.amounts)
        self._factors = self._row_factors(notes)

    def _meaning(self, role: str, words: str) -> object:
        return role in self._kind.meanings and self._kind.meanings[role](words)

    def _named_in(self, words: str) -> Labels:
        """The labels in words such as "Coal use 2021 (kt)"."""
        unit = stated_unit(words, self._kind.unit) or ""
        bare = without_teq(without_brackets(words)).removesuffix(unit).strip(" _/,")
        year = _YEAR.search(bare)
        rest = _USE.sub("", bare.replace(year[0], "") if year else bare).strip(" _-,")
        subject = self._kind.subject
        labels = {}
        if forms := [form for form in (*languages(rest), rest) if self._is_name(subject, form)]:
            labels[subject] = forms[-1]
        elif self._is_name("region", rest):
            labels["region"] = rest
        if read_year(bare):
            labels["year"] = str(read_year(bare))
        elif year and (labels or not rest or is_dioxin_sum(rest)):  # among other words, a year may date something else
            labels["year"] = str(read_year(year[0]))
        return labels

    def _is_name(self, role: str, words: str) -> bool:
        """Digits are not, though they may be a region's code."""
        return not words.isdigit() and bool(self._meaning(role, words))

    def _heading_labels(self, parts: tuple[str, ...]) -> Labels:
        """A lower header cell overrules an upper one."""
        return {role: words for part in parts for role, words in self._named_in(part).items()}

    def _label_column(self, role: str, table: Table, headed: list[int]) -> int | None:
        # A heading such as "Year" above the years themselves names no column of labels.
        headed = [column for column in headed if not self._in_heading[column].keys() & {"year", self._kind.subject}]
        if len({table.heading(column) for column in headed}) < len(set(headed)):
            raise InputError(
                f"{table.sheet.label} has two {role} columns with one heading. "
                "Keep one; put side-by-side tables in files of their own."
            )
        if role == "region":  # of a province and its counties, the counties
            headed = [each for each in headed if self._may_be_regions(each)]
            headed.sort(key=lambda column: -len(self._regions_in(column)))
        if headed or role in self._set or (role == "year" and any("year" in labels for labels in self._in_heading)):
            return next(iter(headed), None)
        # Amounts may look like years.
        amounts = table.find(sum(self._kind.amount_headings, ())) if role == "year" else None
        first = [column for column in table.free_columns if column < _FIRST_COLUMNS and column != amounts]
        bare = [each for each in first if not (self._in_heading[each] or self._heading_unit(each))]
        return next((column for column in bare if self._mostly_holds(column, role)), None)

    def _may_be_regions(self, column: int) -> bool:
        """A country beside figures that the project gives to a region, or shares out, need not be one of them."""
        is_placed = "region" in self._set or (getattr(self._settings, "split", False) and self._kind.is_of_pollutant)
        is_vague = plain(self.table.heading(column)) in ("country", *(["name"] if self._kind.is_of_pollutant else []))
        return not (is_placed and is_vague) or len({row.cells[column] for row in self.table.rows}) > 1

    def _regions_in(self, column: int) -> set[str]:
        meanings = (self._meaning("region", text(cell)) for cell in {row.cells[column] for row in self.table.rows})
        return {min(codes) for codes in meanings if isinstance(codes, set) and codes}

    def _mostly_holds(self, column: int, role: str) -> bool:
        cells = [words for row in self.table.rows if not self._ignores(words := text(row.cells[column]))]
        known = [cell for cell in cells if (read_year(cell) if role == "year" else self._is_name(role, cell))]
        return len(known) > len(cells) / 2

    def _heading_unit(self, column: int) -> str:
        return heading_unit(self.table.headings[column], self._kind.unit)

    def _find_unheaded_units(self) -> None:
        """Yearbooks put each row's unit beside its name, under no heading."""
        table = self.table
        if "unit" in table.roles or self._settings.unit or any(map(self._heading_unit, table.columns)):
            return
        for column in table.free_columns:
            if not table.headings[column] and all(self._kind.unit(text(row.cells[column])) for row in table.rows):
                table.roles["unit"] = [column]
                return

    def _amount_columns(self, notes: Notes) -> dict[int, Labels]:
        """Each with the labels that hold for all of it. An unknown name is kept, to be refused in its turn."""
        table, named = self.table, self.table.roles.get("amount")
        in_header = {role for column in (*table.free_columns, *(named or ())) for role in self._in_heading[column]}
        across = [role for role in ("year", self._kind.subject, "region") if role in in_header - self._keys.keys()]
        if across and not named and ("region" in self._kind.meanings or not self._headed_as_amounts()):
            named = self._wide_columns(across[0], notes)
        amounts = {column: dict(self._in_heading[column]) for column in named or [self._only_column()]}
        for column, labels in amounts.items():
            for role in set(across) - {"year"} - labels.keys() - self._set:
                labels[role] = self._name_in_heading(column)
        for words in (*map(table.heading, amounts), *table.titles) if self._kind.is_of_pollutant else ():
            if other := other_release(words):
                notes.doubt("{} says {}, but its rows are counted as PCDD/Fs in the air.", table.sheet.label, other)
        return amounts

    def _figure_columns(self) -> list[int]:
        """Those with a heading and with numbers, other than scales and serial numbers."""
        numeric = self.table.numeric_columns(besides=self.table.taken_columns)
        headings = {column: self.table.heading(column) for column in numeric if self.table.headings[column]}
        return [
            key for key, each in headings.items() if not (is_scale_heading(each) or spellings(each) & _SERIAL_HEADINGS)
        ]

    def _wide_columns(self, role: str, notes: Notes) -> list[int]:
        """The amounts of a table that has a column for each year, each subject or each region."""
        table = self.table
        chosen = [column for column in table.free_columns if role in self._in_heading[column]]
        others = [each for each in self._figure_columns() if each not in chosen]
        others = [column for column in others if not any(map(is_total, table.headings[column]))]
        if role != "year":
            # Each column of figures is a subject or a region, so an unknown one is an error rather than a loss.
            return chosen + [column for column in others if "%" not in self._heading_unit(column)]
        if others:
            names = listing(map(table.heading, others))
            notes.warn("{}: these columns name no year and are not read: {}.", table.sheet.label, names)
        return chosen

    def _headed_as_amounts(self) -> list[int]:
        def forms(column: int) -> set[str]:
            unit = self._heading_unit(column)
            return {form for part in self.table.headings[column] for form in spellings(part.removesuffix(unit))}

        by_column = {column: forms(column) for column in self.table.free_columns}
        for headings in self._kind.amount_headings:
            if found := [column for column, own in by_column.items() if own & set(map(plain, headings))]:
                return found
        return []

    def _only_column(self) -> int:
        """The amounts of a long table."""
        figures = self._figure_columns()
        of_dioxins = [
            each for each in figures if self._kind.is_of_pollutant and is_dioxin_sum(self.table.heading(each))
        ]
        candidates = self._headed_as_amounts() or of_dioxins or figures
        if len(candidates) != 1:
            names = listing(map(self.table.heading, candidates)) or "none"
            raise InputError(
                f"{self.table.sheet.label}: it is unclear which column holds the amounts (candidates: {names}). "
                'Name it: columns = { amount = "..." }.'
            )
        return candidates[0]

    def _name_in_heading(self, column: int) -> str:
        """The lowest header cell that is neither a year nor a unit."""
        parts = [
            part for part in reversed(self.table.headings[column]) if not (read_year(part) or self._kind.unit(part))
        ]
        return next(filter(None, map(without_brackets, parts)), "")

    def _row_factors(self, notes: Notes) -> StatedUnits | None:
        """A column that only seems to hold the amounts' factors loses that role."""
        table, column = self.table, self.table.column("factor")
        if column is None:
            return None
        has_own = getattr(self._settings, "factor", None) is not None
        setting = None if has_own else getattr(self._settings, "factor_unit", None)
        units = StatedUnits(table, [column], factor_unit, setting, role="factor_unit")
        has_unit = setting or table.column("factor_unit") is not None or factor_unit(units.common(column))
        are_masses = any(_EMITTED.search(table.heading(each)) for each in self.amounts)
        gives_way = has_own and "region" in self._kind.meanings  # but a plant's own comes before its table's
        if "factor" in self._settings.named_columns or (has_unit and not are_masses and not gives_way):
            return units
        columns = [*table.roles.pop("factor"), *table.roles.pop("factor_unit", [])]
        if has_unit:
            table.roles[UNUSED] = [*table.roles.get(UNUSED, []), *columns]
        if gives_way and has_unit:
            notes.warn("{} is not used, since the project sets a factor.", table.describe(column))
        return None

    def _row_labels(self, row: Row) -> Labels:
        labels = {role: words for role, column in self._keys.items() if (words := text(row.cells[column]))}
        subject = labels.get(self._kind.subject)
        if subject and not self._kind.is_of_pollutant and not self._meaning(self._kind.subject, subject):
            if subject not in self._in_subject:
                unit = stated_unit(subject, self._kind.unit)
                self._in_subject[subject] = self._named_in(subject) | ({"unit": unit} if unit else {})
            labels |= self._in_subject[subject]
        return labels

    def _is_ignored(self, labels: Labels) -> bool:
        """Sectors are left out later, by their codes."""
        roles = ("region",) if self._kind.is_of_pollutant else ("region", self._kind.subject)
        return any(self._ignores(labels[role]) for role in roles if role in labels)

    def entries(self, problems: Problems, notes: Notes, elsewhere: float = math.nan) -> list[Entry]:
        """Their labels are the table's own, or empty. `elsewhere` is the amount of one that another figure includes."""
        table = self.table
        labelled = [(row, self._row_labels(row)) for row in table.rows]
        counted = [column for column, labels in self.amounts.items() if not self._is_ignored(labels)]
        units = StatedUnits(
            table=table,
            columns=counted,
            reader=self._kind.unit,
            setting=self._settings.unit,
            has_scheme=self._kind.is_of_pollutant,
            within_labels={row.number: labels["unit"] for row, labels in labelled if "unit" in labels},
        )
        raise_problems(self._faults(units))
        kept = [(row, labels) for row, labels in labelled if not self._is_ignored(labels)]
        table.rows = table.account.narrowed(table.rows, [row for row, _ in kept], note("by ignore"))
        with_figures = [row for row, labels in kept if not self._is_sum(labels) and self._has_figure(row, counted)]
        units.check_other_columns(self.roles, notes, with_figures, self._is_label, self._understood_columns())

        entries = []
        for row, in_row in kept:
            if "year" in self._keys and len(row.filled) == 1 and not read_year(row.filled[0]):
                raise InputError(
                    f"{table.sheet.place(row)} has only one cell. The file may be cut short; "
                    "complete or remove the row."
                )
            cells = RowWords(row, self._telling_columns)
            parts = []
            for column in counted:
                try:
                    parts.append(self._entry(row, column, in_row, cells, units, elsewhere, notes))
                except InputError as error:
                    problems.add(str(error))
            # Columns that the project lists, such as urban and rural, are parts of one figure.
            if len(self._settings.named_columns.get("amount", ())) > 1:
                estimated = [part for part in parts if not (part.is_stated_unknown and self._kind.is_of_pollutant)]
                parts = _added(estimated or parts)
            entries += parts
        table.warn_of_flags(notes)
        table.record_roles()
        return entries

    def _has_figure(self, row: Row, columns: list[int]) -> bool:
        return not all(is_missing(row.cells[column]) for column in columns)

    def _is_sum(self, labels: Labels) -> bool:
        roles = "region", self._kind.subject
        return any(is_total(labels[role]) and not self._meaning(role, labels[role]) for role in roles if role in labels)

    def _is_label(self, words: str) -> bool:
        if self._meaning("region", words) or self._meaning(self._kind.subject, words):
            return True
        has_no_unit = without_brackets(words) == words and not stated_unit(words, self._kind.unit)
        return has_no_unit and self._named_in(words).keys() == {self._kind.subject}

    def _understood_columns(self) -> set[int]:
        """Those that can hide no scale: labels, and amounts, whether they are counted or not."""
        understood = self.table.taken_columns | {column for column, labels in enumerate(self._in_heading) if labels}
        unknown = [column for column in self.amounts if not self._in_heading[column]]
        understood -= {column for column in unknown if self._is_ignored(self.amounts[column])}
        if any(self._kind.subject in labels for labels in self._in_subject.values()):  # a name may go on in brackets
            understood -= {self._keys[self._kind.subject], self.table.column("unit")}
        return understood

    def _faults(self, units: StatedUnits) -> Iterator[str]:
        """Units that will not do, and labels that nothing gives."""
        given = {*self._keys, *self._set, *(["region"] if getattr(self._settings, "split", False) else [])}
        titles = f"Its titles are {listing(self.table.titles, 3)}." if self.table.titles else ""
        for column, labels in self.amounts.items():
            if column in units.columns and units.is_percentage(column):
                yield (
                    f"{self.table.describe(column)} holds percentages, not amounts. "
                    "Name a column of amounts with columns.amount."
                )
            for role in sorted(self._kind.meanings.keys() - labels.keys() - given):
                yield (
                    f"{self.table.sheet.label} names no {role}: no such column was found. Beside its source set "
                    f'columns = {{ {role} = "..." }}, or {role} = ... for the whole table. {titles}'.strip()
                )

    @cached_property
    def _telling_columns(self) -> dict[str, int]:
        """By heading, those that could tell apart two rows of one figure."""
        taken = {*self.amounts, *self._keys.values()}
        return {
            self.table.heading(each): each
            for each in self.table.columns
            if each not in taken and self.table.headings[each]
        }

    def _entry(
        self, row: Row, column: int, in_row: Labels, cells: RowWords, units: StatedUnits, elsewhere: float, notes: Notes
    ) -> Entry:
        table = self.table
        labels = self.amounts[column] | in_row
        place = table.sheet.place(row, column)
        cell = row.cells[column]
        if (key := table.words(row, "notation").upper()) in NOTATION_KEYS and (cell == "" or text(cell) == "0"):
            cell = key
        amount = elsewhere if cell == ELSEWHERE_KEY else table.numbers.read(cell, place)
        factor = None
        if self._factors and not math.isnan(value := table.number(row, table.roles["factor"][0])):
            factor = RowFactor(value, self._factors.of(row, table.roles["factor"][0], notes))
            if value < 0 or not factor.unit:
                raise InputError(
                    f'{place}: its factor is negative, or has no unit. Give one in a column "factor_unit".'
                )
        return Entry(
            region=labels.get("region", ""),
            year=labels.get("year", ""),
            subject=labels.get(self._kind.subject, ""),
            unit=units.of(row, column, notes),
            amount=amount,
            place=place,
            cells=cells,
            row=row,
            is_stated_unknown=math.isnan(amount) and cell in (*UNKNOWN_KEYS, ELSEWHERE_KEY),
            factor=factor,
        )


def _added(parts: list[Entry]) -> list[Entry]:
    """One entry for those with the same labels. A negative part stands for the whole, so that it is refused."""
    sums: dict[tuple[str, ...], Entry] = {}
    for part in parts:
        labels = (part.region, part.year, part.subject, part.unit)
        if labels not in sums or part.amount < 0:
            sums[labels] = part
        elif not sums[labels].amount < 0:  # NaN too
            sums[labels] = part._replace(amount=sums[labels].amount + part.amount)
    return list(sums.values())


def heading_year(heading: str) -> int | None:
    """The one year in a heading. That of a TEF scheme is none."""
    years = {found[0] for found in _YEAR.finditer(re.sub(r"(?i)who[- _(]*\d+", "", heading))}
    return read_year(years.pop()) if len(years) == 1 else None
