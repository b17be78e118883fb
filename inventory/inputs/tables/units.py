"""The unit of each figure in a table: from its row, its heading, a title or the project, if nothing casts doubt on it.

A column that says "thousands" is never applied to the figures. It is refused, unless the project's unit is just the
table's unit times that multiplier, such as "10^3 t" for a table in t. That shows that the user has seen it.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

from inventory.core.errors import InputError, raise_problems
from inventory.core.notes import Notes
from inventory.core.pollutant import MASS, scheme_words
from inventory.core.scale_words import find_multiplier, heading_multipliers, without_lead_in
from inventory.core.unit_words import (
    KG,
    Unit,
    UnitReader,
    named_scheme,
    names_teq,
    stated_unit,
    unit_phrases,
)
from inventory.core.wording import listing
from inventory.formats.header_rows import LabelTest
from inventory.formats.in_memory import SCHEME_REMARK
from inventory.formats.numbers import is_missing
from inventory.formats.sheets import Row
from inventory.formats.tables import Table
from inventory.formats.unread import Scale
from inventory.inputs.tables.reader import Roles, check_other_columns

_OTHER_TONS = re.compile(r"(?<![a-z])(short|long) tons?(?![a-z])", re.IGNORECASE)
_PER_HEAD = re.compile(r"人均|户均|每人|每户|\bper[ _](capita|head|person|household|inhabitant)", re.IGNORECASE)
_STANDARD_COAL = re.compile(r"标准?煤|折标|\bsce\b|coal equivalent|standard coal", re.IGNORECASE)
_CONVERTED = re.compile(r"已折|均折|按标准?煤|converted|expressed", re.IGNORECASE)
_UNPREFIXED = ("t", "tce", "toe")
_MOST_POWER = 18


@dataclass
class StatedUnits:
    """Of the figures in some columns. `reader` accepts the units that they may have."""

    table: Table
    columns: Collection[int]
    reader: UnitReader
    setting: str | None
    role: str = "unit"  # of the column of each row's own
    has_scheme: bool = True  # whether a TEF scheme that stands apart from the unit belongs to it
    within_labels: dict[int, str] = field(default_factory=dict)  # by row number, as in "coal (kt)"
    _setting_replaces_all: bool = False

    def __post_init__(self) -> None:
        self.in_heading = {column: heading_unit(self.table.headings[column], self.reader) for column in self.columns}
        self._settled = cache(self._settle)

    def of(self, row: Row, column: int, notes: Notes) -> str:
        """As it is written, with any TEF scheme. It is empty if there is none, and may be one that is unknown."""
        try:
            scheme = self.table.words(row, "tef") or self.table.words(row, "pollutant")
            unit, doubt = self._settled(column, self._own(row), scheme)
        except InputError as error:
            raise InputError(f"{self.table.sheet.place(row, column)}: {error}") from None
        if doubt:
            notes.warn('{} says "{}", but is read in {}, as the project says.', self.table.sheet.label, doubt, unit)
        return unit

    def common(self, column: int) -> str:
        """What holds for a row that states none."""
        return self.in_heading[column] or self._in_titles

    def is_percentage(self, column: int) -> bool:
        in_titles = () if self._in_rows else (stated_unit(words, self.reader) or "" for words in self._remarks)
        return "%" in (self.in_heading[column] or next(filter(None, in_titles), ""))

    def _own(self, row: Row) -> str:
        own = self.within_labels.get(row.number) or self.table.words(row, self.role)
        return "" if is_missing(own) else own

    def _settle(self, column: int, own: str, scheme: str) -> tuple[str, str]:
        """The unit, and any words that the setting overrules."""
        in_heading = self.in_heading[column]
        if own and (expected := self.reader(in_heading)) and not expected.is_like(self.reader(own)):
            raise InputError(f'the units "{own}" and "{in_heading}" of its row and heading disagree. Correct one.')
        stated = "" if self._setting_replaces_all else own or self.common(column)
        unit = self.reader(stated)
        doubt = stated if stated and not unit else self._qualifier(column, stated or self.setting or "")
        if not self.setting:
            if doubt and doubt != stated:
                raise InputError(
                    f'the table says "{doubt}", so its figures may not be plain ones in {stated or "a known unit"}. '
                    'If they are, give their unit beside its source: unit = "...".'
                )
            return self._with_scheme(stated, column, stated, scheme), ""
        if unit and not doubt and not unit.is_like(self.reader(self.setting)):
            raise InputError(
                f'the table gives the unit "{stated}", but the project sets unit = "{self.setting}". '
                "They disagree: remove the setting or correct it, or choose the rows with where."
            )
        overruled = "" if self._setting_replaces_all else doubt
        return self._with_scheme(self.setting, column, stated, scheme), overruled

    def _with_scheme(self, written: str, column: int, stated: str, of_row: str) -> str:
        unit = self.reader(written)
        if not (self.has_scheme and unit):
            return written
        near = [written, self.table.heading(column), stated, of_row]
        schemes = {*map(named_scheme, near), _scheme_in(of_row)} - {None}
        if len(schemes) > 1:
            raise InputError("its units name different TEF schemes. Remove the wrong one.")
        in_titles = set(map(_scheme_in, self.table.remarks)) - {None}
        schemes = schemes or (in_titles if len(in_titles) == 1 else set())
        if schemes and not unit.scheme:
            return f"{written} {scheme_words(str(schemes.pop()))}"
        return f"{written} TEQ" if not unit.is_teq and any(map(names_teq, near + self.table.titles)) else written

    @cached_property
    def _in_titles(self) -> str:
        """The unit in the remarks or the corner cell; failing that, the words that stand where one would."""
        stated = [unit for words in self._remarks if (unit := stated_unit(words, self.reader))]
        known = list(
            {(self.reader(unit) or ())[:3]: unit for unit in stated if self.reader(unit) or "%" in unit}.values()
        )
        if len(known) > 1 and not self.setting:
            cure = 'Put blocks of rows in different units into files of their own. If all have one, set unit = "...".'
            raise InputError(f"the titles and notes name several units ({listing(known)}). {cure}")
        return listing(known) if len(known) > 1 else next(iter(known or stated), "")

    @property
    def _remarks(self) -> list[str]:
        corner = () if 0 in self.columns or not self.table.headings else self.table.headings[0]
        return [*self.table.remarks, *corner]

    def _qualifier(self, column: int, written: str) -> str:
        """The words, if any, by which the table says that this column is not simply in this unit."""
        unit = self.reader(written)
        is_by_mass = unit is not None and (unit.base, unit.per) == (KG, ()) and unit.size >= 1
        patterns = [_OTHER_TONS, _PER_HEAD, *([_STANDARD_COAL] if is_by_mass else [])]
        for words in (*self.table.headings[column], *captions(self.table)):
            rest = self._without(words, unit)
            multipliers = [each for each in heading_multipliers(rest) if not each.is_a_count or self.reader(each.rest)]
            if multipliers or any(pattern.search(rest) for pattern in patterns):
                return words
        converted = [each for each in self.table.footnotes if _STANDARD_COAL.search(each) and _CONVERTED.search(each)]
        return converted[0] if is_by_mass and converted else self._contrary_title(column, unit)

    def _contrary_title(self, column: int, unit: Unit | None) -> str:
        """One whose unit is of the same kind, and is that of no row."""
        if not unit or self.in_heading[column] or not self._in_rows:
            return ""
        for words in self.table.remarks:
            named = [other for other in map(self.reader, unit_phrases(words, self.reader)) if other]
            is_of_kind = any((other.base, other.per) == (unit.base, unit.per) for other in named)
            if is_of_kind and not any(other.is_like(self.reader(own)) for other in named for own in self._in_rows):
                return words
        return ""

    @cached_property
    def _in_rows(self) -> set[str]:
        return set(map(self._own, self.table.rows)) - {""}

    def _without(self, words: str, unit: Unit | None) -> str:
        """The unit's own multiplier, as in 万吨, casts no doubt on it."""
        for phrase in unit_phrases(words, self.reader):
            if unit and unit.is_like(self.reader(phrase)):
                words = re.sub(rf"(?<![A-Za-z])(?<!short )(?<!long ){re.escape(phrase)}(?![A-Za-z])", " ", words)
        return words

    def check_other_columns(
        self,
        roles: Roles,
        notes: Notes,
        rows: list[Row] | None = None,
        is_label: LabelTest = lambda words: False,
        understood: Collection[int | None] | None = None,
    ) -> None:
        """Refuse any that would change the unit of these rows, unless the setting takes it in."""
        table = self.table if rows is None else replace(self.table, rows=rows)
        harmless = set(table.taken_columns if understood is None else understood)
        if self.setting:  # it stands in for a unit that is not understood, but not for a multiplier
            harmless -= {table.column(self.role)}
        scales = check_other_columns(table, roles, notes, self._is_unit, is_label, harmless)
        stated = {unit for row in table.rows for unit in self._stated(row)} if scales else set()
        settled = [scale for scale in scales if self._takes_in(scale, stated)]
        raise_problems(
            scale.problem(self._cure(scale, stated))
            for scale in scales
            # A column that says "t" is settled along with the one beside it that says "thousands".
            if scale not in settled and not any(self._is_setting(scale.words, other.size) for other in settled)
        )
        for scale in settled:
            notes.warn(
                '{} says "{}". The amounts are read in {}, as the project says, and are not multiplied again.',
                scale.place,
                scale.words,
                self.setting,
            )
        self._setting_replaces_all = bool(settled)

    def _stated(self, row: Row) -> set[str]:
        own = self._own(row)
        try:
            return set(filter(self.reader, [own] if own else map(self.common, self.columns)))
        except InputError:  # it is raised again where the figure is read
            return set()

    def _is_unit(self, row: Row, words: str) -> bool | None:
        is_flag = re.fullmatch("[A-Za-su-z]", words)  # more likely than a unit, but for t
        unit = None if is_flag else self._scaled(words)
        if unit is None:
            return None
        stated = self._stated(row)
        is_stated = bool(stated) and all(unit.is_like(self.reader(written)) for written in stated)
        return is_stated or unit.is_like(self.reader(self.setting or ""))

    def _scaled(self, words: str) -> Unit | None:
        """A unit, also after a multiplier in another language, as in "Tsd. t" or THS_T."""
        if unit := self.reader(words):
            return unit
        multiplier = find_multiplier(words)
        unit = multiplier and self.reader(multiplier.rest)
        return unit.times(multiplier.size) if multiplier and unit else None

    def _is_setting(self, written: str, size: float | None) -> bool:
        """Whether the setting is this unit times `size`."""
        unit = self.reader(written)
        return bool(unit and size and unit.times(size).is_like(self.reader(self.setting or "")))

    def _takes_in(self, scale: Scale, stated: set[str]) -> bool:
        """A setting that was there for another reason, such as "t" beside "Thousands", must not pass."""
        if not (self.setting and scale.size and scale.in_every_row):
            return False
        if stated:
            return all(self._is_setting(written, scale.size) for written in stated)
        if self._scaled(scale.words):
            return False  # a whole unit, which differs from the setting
        if written := find_multiplier(self.setting):
            return written.size == scale.size
        return any(self._is_setting(unit, scale.size) for unit in _UNPREFIXED)

    def _cure(self, scale: Scale, stated: set[str]) -> str:
        """The setting that takes in the multiplier, if one can."""
        if not (scale.size and scale.size > 1 and scale.in_every_row) or self._scaled(scale.words):
            return ""
        written = min(stated or {self.setting or ""})
        unit = self.reader(written)
        if unit is None or not all(unit.is_like(self.reader(other)) for other in stated):
            return ""
        powers = (f"10^{power} {name}" for name in (written, *_UNPREFIXED, "GJ") for power in range(1, _MOST_POWER + 1))
        offer = next((each for each in powers if unit.times(scale.size).is_like(self.reader(each))), None)
        return f'If every amount is in {scale.size:,.0f} x {written}, set unit = "{offer}". ' if offer else ""


def _scheme_in(words: str) -> str | None:
    """Of a row's label, or of a remark."""
    is_mass = re.search(rf"^({SCHEME_REMARK})?{MASS}$|\((total )?{MASS}\)", words, re.IGNORECASE)
    return MASS if is_mass else named_scheme(words)


def heading_unit(parts: Iterable[str], reader: UnitReader) -> str:
    """A lower header cell overrules an upper one, except with a unit that is not understood."""
    found = ""
    for part in parts:
        unit = stated_unit(part, reader)
        if unit and (reader(unit) or not found):
            found = unit
    return found


def captions(table: Table) -> list[str]:
    """The titles, and those footnotes that open with a multiplier, as "Note: figures in thousands" does."""
    return table.titles + [note for note in table.footnotes if _opens_with_multiplier(note)]


def _opens_with_multiplier(note: str) -> bool:
    bare = without_lead_in(re.sub(r"(?i)^(\*|notes?|注)[: ]*", "", note))
    first_word = bare.partition(" ")[0]
    whole = find_multiplier(bare)
    return bool(find_multiplier(first_word) and whole and whole.is_certain)


def refuse_multiplied(table: Table, columns: Iterable[int]) -> None:
    """For figures that are read only as they stand."""
    for words in (*map(table.heading, columns), *captions(table)):
        multiplier = find_multiplier(words)
        if multiplier and multiplier.is_certain and multiplier.size != 1:
            raise InputError(
                f'{table.sheet.label} says "{words}", but a multiplier is not read here. '
                "Convert the figures, and remove those words."
            )
