"""The columns that a reader does not use, any of which could change what its figures mean.

Each is judged by its values, with its heading as a hint. One that holds a multiplier, a rate or another unit is
refused. Names, codes, flags, remarks and other measurements are harmless. Whatever is neither is named in a warning
with its values, so that a scale in words that no list has is still shown to the user.
"""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from enum import Enum, auto

from inventory.core.notes import Notes
from inventory.core.scale_words import find_multiplier, is_only_a_rate, names_a_rate, without_lead_in
from inventory.core.wording import listing, note
from inventory.formats.header_rows import LabelTest
from inventory.formats.numbers import is_missing, is_number, possible_numbers, read_month, read_year, without_flags
from inventory.formats.sheets import Row, column_letters, text
from inventory.formats.tables import CODE_HEADINGS, REGION_HEADINGS, Table


class Content(Enum):
    """What a heading says that its column holds."""

    EXPONENT = auto()
    SCALE = auto()
    UNIT = auto()
    REMARK = auto()
    LABEL = auto()
    FIGURE = auto()
    UNKNOWN = auto()


# The first that fits a heading decides.
_HEADINGS = {
    Content.EXPONENT: r"^(unit mult|power ?code|power of (ten|10)|exponent|scalar id|数量级)( code| id)?$",
    Content.SCALE: r"^(unit |value )?(mult|multipli\w+|scal(e|ar|ing)|magnitude|倍数|倍率|乘数)( factor| code| id)?$",
    Content.UNIT: r"\b(units?|uom|measure|einheit|unité|unidade?|unità|eenheid|jednostka|единица)\b|单位|単位",
    Content.REMARK: r"\b((foot)?notes?|sources?|references?|comments?|remarks?|methods?|citation|url|quelle)\b"
    r"|备注|来源|说明|注释",
    Content.FIGURE: r"\b(total|sum|annual|average|mean|sd|min|max|population|people|m[ae]n|women|(fe)?males?|urban"
    r"|rural|households|area|density|gdp|share|uncertainty|lat(itude)?|lon(gitude)?|elevation"
    r"|altitude|emissions?|production|activity|capacity|throughput)\b"
    r"|^(amount|value|quantity|consumption)$|%|人口|户数|面积|合计|全年",
    Content.LABEL: r"\b(codes?|id|no|nr|iso ?\w?\d?|fips|nuts ?\d?|geo|names?|country|state|district|site|station"
    r"|flags?|abbr\w*|zone|sector|class|group|status|quality|tier|level|rank|decimals|version|date|update|year|quarter|month"
    r"|freq(uency)?|cas)\b"
    rf"|^index$|^#$|序号|编号|名称|\b({'|'.join((*REGION_HEADINGS, *CODE_HEADINGS))})\b",
}
_NEUTRAL = re.compile(
    r"units?|unités?|unidades|ones?|number|count|persons?|people|absolute|total|人|个|[x×] ?1|10\^0", re.IGNORECASE
)
_OTHER_UNITS = re.compile(
    r"(short|long) tons?|lbs?|pounds|m3|cubic met(re|er)s|lit(re|er)s|barrels|btu|[gk]cal|[kt]wh|立方米|标准煤"
    r"|(k?t|kg|tonnes)(/| per )(month|day)",
    re.IGNORECASE,
)
_HINTS_AT_SCALE = re.compile(r"multipli|\bscal(e|ing)\b|power of|exponent|^fa[ck]t(o|eu)r$", re.IGNORECASE)
_USUAL_EXPONENTS = {3, 6, 9, 12, -3, -6, -9}
_MOST_EXPONENT = 12
_FEW_ROWS = 3  # among so few, values may all differ by chance
_MOST_SCALES = 20  # different values in a column that holds only scales

# Whether words are the unit that a row is read in; None if they are no unit that the reader knows.
UnitTest = Callable[[Row, str], bool | None]


@dataclass(frozen=True)
class Scale:
    """A cell that seems to change its row's figures."""

    place: str
    words: str
    size: float | None = None  # if it is a multiplier that is understood
    in_every_row: bool = False

    def problem(self, cure: str = "") -> str:
        convert = "Or convert" if cure else "Convert"
        return (
            f'{self.place} says "{self.words}", which would change what the figures mean. '
            f"{cure}{convert} the figures and delete that column. "
            "If it does not apply to them, delete it, or name it under columns.unused."
        )


def content_of(heading: str) -> Content:
    words = re.sub(r"[_.\s]+", " ", heading).casefold()
    return next((found for found, pattern in _HEADINGS.items() if re.search(pattern, words)), Content.UNKNOWN)


def is_scale_heading(heading: str) -> bool:
    return content_of(heading) in (Content.EXPONENT, Content.SCALE)


def find_scales(
    table: Table,
    read: Collection[int | None],
    notes: Notes,
    is_unit: UnitTest = lambda row, words: None,
    is_label: LabelTest = lambda words: False,
) -> list[Scale]:
    """The first scale in each column besides those `read`. Columns that stay unexplained get a warning."""
    scales = []
    unexplained = []
    for index in table.columns:
        if index in read or _is_unit_of_unread(table, index, read):
            continue
        column = _Column(table, index, is_unit, is_label)
        if scale := column.scale():
            scales.append(scale)
        elif index not in table.chosen_by and (values := column.unexplained()):
            shown = listing((f'"{value[:40]}"' for value in values), 4)
            unexplained.append(note("{} holds {}", column.name, shown))
    if unexplained:
        notes.warn(
            "{} has columns that are not read: {}. If one is a multiplier or a unit, convert the figures. "
            'If they do not matter, delete them or set columns = {{ unused = ["..."] }}.',
            table.sheet.label,
            listing(unexplained, len(unexplained), separator="; "),
        )
    return scales


def _is_unit_of_unread(table: Table, index: int, read: Collection[int | None]) -> bool:
    """Whether it gives the unit of other figures that are not read either, as "energy unit" does beside "energy"."""
    if content_of(table.heading(index)) is not Content.UNIT:
        return False
    subject = {word for word in _words(table.heading(index)) if content_of(word) is not Content.UNIT}
    others = table.numeric_columns([*read, index])
    return bool(subject) and any(subject <= _words(table.heading(other)) for other in others)


def _words(heading: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", heading.casefold()))


def _rows_by_value(table: Table, column: int) -> dict[str, list[Row]]:
    """Once there are more values than a column of scales has, further numbers are measurements and are not kept."""
    rows: dict[str, list[Row]] = {}
    for row in table.rows:
        cell = row.cells[column]
        is_measurement = len(rows) > _MOST_SCALES and is_number(cell)
        if not (is_measurement or is_missing(cell)):
            rows.setdefault(text(cell), []).append(row)
    return rows


class _Column:
    """An unread column, with those of its different values that could matter sorted into words and numbers."""

    def __init__(self, table: Table, index: int, is_unit: UnitTest, is_label: LabelTest) -> None:
        heading = table.heading(index)
        letters = column_letters(index)
        self.name = note('column {} ("{}")', letters, heading) if heading else note("column {}", letters)
        self._table = table
        self._is_unit = is_unit
        self._hints_at_scale = bool(_HINTS_AT_SCALE.search(heading))
        self._rows = _rows_by_value(table, index)
        self._content = content_of(heading)
        if read_year(heading) and self._content is Content.UNKNOWN:
            self._content = Content.FIGURE
        if not self._rows and find_multiplier(heading):
            self._rows[heading] = table.rows  # a remark in the header row
            self._content = Content.REMARK
        if self._content is Content.UNKNOWN and self._holds_codes():
            self._content = Content.LABEL
        self._numbers: dict[str, list[float]] = {}  # each value's possible readings
        self._words: list[str] = []
        self._sort_values(is_label)
        self._drop_neutral_numbers()

    def _sort_values(self, is_label: LabelTest) -> None:
        for value in self._rows:
            numbers = possible_numbers(without_flags(value))
            if numbers and value.lstrip("'") != "000":  # which means thousands
                self._numbers[value] = numbers
            elif not (_NEUTRAL.fullmatch(value) or is_label(value) or self._is_code(value)):
                self._words.append(value)

    def _holds_codes(self) -> bool:
        """Whether the values are several abbreviations, one at least of which is no unit."""
        if len(self._rows) < 2 or not all(map(_is_abbreviation, self._rows)):
            return False
        return any(
            self._is_unit(rows[0], value) is None and not find_multiplier(value) for value, rows in self._rows.items()
        )

    def _is_code(self, value: str) -> bool:
        """Among labels, TJ is Tajikistan. Among many, Miles is a town."""
        return self._content is Content.LABEL and (_is_abbreviation(value) or len(self._rows) > _MOST_SCALES)

    def _drop_neutral_numbers(self) -> None:
        """As a power of ten, 1 is not neutral. A scale that has both 0 and 1 is such a power."""
        zeros = [value for value, numbers in self._numbers.items() if numbers == [0]]
        ones = [value for value, numbers in self._numbers.items() if numbers == [1]]
        is_power = self._content is Content.EXPONENT or (self._content is Content.SCALE and bool(zeros))
        neutral = zeros if is_power else zeros + ones
        for value in neutral:
            del self._numbers[value]

    def scale(self) -> Scale | None:
        """Words are preferred to numbers, since they say more."""
        for value in self._words:
            if rows := self._rows_changed_by(value):
                multiplier = None if names_a_rate(value) else find_multiplier(value)
                return self._scale(value, rows, multiplier.size if multiplier else None)
        if self._numbers and self._numbers_are_scales():
            value, numbers = next(iter(self._numbers.items()))
            return self._scale(value, self._rows[value], self._size(numbers))
        return None

    def _scale(self, value: str, rows: list[Row], size: float | None) -> Scale:
        place = note("{}, {}", self._table.sheet.place(rows[0]), self.name)
        return Scale(place, value[:60], size, in_every_row=len(rows) == len(self._table.rows))

    def _rows_changed_by(self, value: str) -> list[Row]:
        rows = self._rows[value]
        if self._is_rate(value):
            return rows
        phrases = [without_lead_in(value)] if self._content is Content.REMARK else _unit_places(value)
        for phrase in phrases:
            if self._is_unit(rows[0], phrase) is not None:
                return self._rows_changed_by_unit(value, phrase)
            if _OTHER_UNITS.fullmatch(phrase):
                return rows
        if self._content in (Content.EXPONENT, Content.SCALE) or self._is_multiplier(value):
            return rows
        return []

    def _rows_changed_by_unit(self, value: str, unit: str) -> list[Row]:
        """Those that are read in another unit; or all, if the value has a multiplier beside the unit."""
        rows = self._rows[value]
        if differing := [row for row in rows if not self._is_unit(row, unit)]:
            return differing
        rest = value.replace("_", " ").replace(unit, "")
        return rows if rest.strip() and self._is_multiplier(rest) else []

    def _is_rate(self, value: str) -> bool:
        if is_only_a_rate(value):
            return True
        return self._content not in (Content.REMARK, Content.FIGURE) and names_a_rate(value)

    def _is_multiplier(self, value: str) -> bool:
        multiplier = find_multiplier(value)
        if multiplier is None or multiplier.size == 1:
            return False
        return multiplier.is_certain or self._content is Content.UNIT

    def _numbers_are_scales(self) -> bool:
        if self._content in (Content.EXPONENT, Content.SCALE):
            return True
        if self._hints_at_scale and all(map(_is_power_or_exponent, self._numbers.values())):
            return True
        return self._content not in (Content.LABEL, Content.FIGURE) and self._numbers_look_like_scales()

    def _numbers_look_like_scales(self) -> bool:
        powers = [_power_of_ten(numbers) for numbers in self._numbers.values()]
        if None not in powers and any(abs(power or 0) >= 3 for power in powers):
            return True
        if self._content is Content.REMARK:  # where 3 is a footnote's number
            return False
        return all(numbers[0] in _USUAL_EXPONENTS for numbers in self._numbers.values())

    def _size(self, numbers: list[float]) -> float | None:
        """The multiplier that a cell's readings stand for, as 1000 and 3 both can."""
        if self._content is Content.EXPONENT:
            return 10.0 ** numbers[0] if abs(numbers[0]) <= _MOST_EXPONENT else None
        if power := _power_of_ten(numbers):
            return 10.0**power
        return 10.0 ** numbers[0] if numbers[0] in _USUAL_EXPONENTS else None

    def unexplained(self) -> list[str]:
        words = [value for value in self._words if not self._is_explained(value)]
        numbers = [value for value in self._numbers if not read_year(value)]
        # A scale repeats. Values that seldom do are names, serial numbers or measurements.
        repeats = len(self._rows) <= min(_MOST_SCALES, max(_FEW_ROWS, len(self._table.rows) / 2))
        if repeats and self._content in (Content.UNKNOWN, Content.UNIT):
            return words + numbers
        suspects = [value for value in words if self._is_suspect(value)]
        if len(numbers) == 1 and self._numbers_look_like_scales():
            suspects += numbers
        return suspects

    def _is_explained(self, value: str) -> bool:
        """Whether it is a date, or names the unit that its rows are read in."""
        return bool(read_month(value)) or any(self._is_unit(self._rows[value][0], unit) for unit in _unit_places(value))

    def _is_suspect(self, value: str) -> bool:
        """Whether free text mentions a multiplier, a rate or another unit."""
        if self._content is Content.LABEL:
            return False
        if any(self._is_unit(self._rows[value][0], phrase) is False for phrase in _unit_places(value)):
            return True
        return bool(find_multiplier(value) or names_a_rate(value))


def _is_abbreviation(value: str) -> bool:
    return value.isalpha() and value.isupper() and len(value) <= 3


def _unit_places(words: str) -> list[str]:
    """Where a unit may stand: alone, in brackets, or at the end after "in" or a comma."""
    words = words.replace("_", " ")
    places = [without_lead_in(words), *re.findall(r"[(\[]([^()\[\]]+)[)\]]", words)]
    clauses = re.split(r"\bin |[,;:] ", words)
    if len(clauses) > 1:
        places.append(clauses[-1])
    return places


def _is_power_or_exponent(readings: list[float]) -> bool:
    return bool(_power_of_ten(readings)) or readings[0] in range(-_MOST_EXPONENT, _MOST_EXPONENT + 1)


def _power_of_ten(readings: list[float]) -> int | None:
    """The largest that the readings of one cell allow: 1.000 may be a thousand."""
    powers = [math.log10(number) for number in readings if 0 < number < math.inf]
    whole = [round(power) for power in powers if abs(power - round(power)) < 1e-9]
    return max(whole, key=abs, default=None)
