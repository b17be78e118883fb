"""Words in a heading or title that change what its numbers mean, and so may never be passed over."""

import re

from inventory.errors import InputError
from inventory.readers.tables import Table
from inventory.readers.units import fuel_unit, unit_phrases

_MULTIPLIERS = {
    1e3: r"thousands?|thous|ths|tsd|tausend|tys|milliers?|miles|duizend"
    r"|(?<![\d,.] )(?<![\d,.])(1[ ,.]?|')?000s?(?![ ,.]?\d)",
    1e4: r"(?<!\d)10[ ,.]?000(?![ ,.]?\d)|10\^4",
    1e6: r"million(s|en)?|millones|mill|mio|mln|10\^6",
}
_CHINESE_MULTIPLIERS = {"百万": 1e6, "万": 1e4, "千": 1e3, "亿": 1e8}
_OTHER_SCALES = r"billions?|bn|hundreds?|lakhs?|10\^\d+|(short|long) tons?"
_PER_HEAD = r"人均|户均|每人|每户|\bper[ _](capita|head|person|household|inhabitant)"
_STANDARD_COAL = r"标准?煤|折标|\bsce\b|coal equivalent|standard coal"
_CONVERTED = r"已折|均折|按标准?煤|converted|expressed"
_SCALE_HEADINGS = ("scalar factor", "unit mult", "multiplier", "scale")


def _whole(pattern: str) -> str:
    return rf"(?<![a-z])({pattern})(?![a-z])"


def _multipliers(words: str) -> set[float]:
    found = {size for size, pattern in _MULTIPLIERS.items() if re.search(_whole(pattern), words, re.IGNORECASE)}
    return found | {_CHINESE_MULTIPLIERS[word] for word in re.findall(r"(百万|万|千|亿)(?=[人吨)\s]|$)", words)}


def qualified_unit(table: Table, column: int, unit: str) -> str | None:
    """The words, if any, by which the table says that this column is not simply in `unit`."""
    known = fuel_unit(unit)
    by_mass = bool(known and known.base == "kg")
    for words in (*table.headings[column], *table.titles):
        rest = words
        for phrase in unit_phrases(words):
            if fuel_unit(phrase) == known:
                rest = re.sub(rf"(?<![A-Za-z])(?<!short )(?<!long ){re.escape(phrase)}(?![A-Za-z])", " ", rest)
        patterns = [_whole(_OTHER_SCALES), _PER_HEAD, *[_STANDARD_COAL] * by_mass]
        if _multipliers(rest) or any(re.search(pattern, rest, re.IGNORECASE) for pattern in patterns):
            return words
    for note in table.footnotes if by_mass else ():
        if re.search(_STANDARD_COAL, note, re.IGNORECASE) and re.search(_CONVERTED, note, re.IGNORECASE):
            return note
    scale = table.find(_SCALE_HEADINGS)
    if scale is not None and any(row.cells[scale] not in ("", "units", "0", 0.0) for row in table.rows):
        return f"{unit} x {table.heading(scale)}"
    return None


def people_per_unit(table: Table, column: int) -> float:
    """10,000 for a column in 万人, and so on."""
    for texts in table.headings[column], table.titles:
        found = set().union(*map(_multipliers, texts))
        if len(found) > 1 or any(re.search(_whole(_OTHER_SCALES), words, re.IGNORECASE) for words in texts):
            raise InputError(f"{table.describe(column)}: its scale is unclear. Give plain numbers of people.")
        if found:
            return found.pop()
    return 1.0
