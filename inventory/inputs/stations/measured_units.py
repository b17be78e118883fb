"""Units of measured concentration and deposition, wherever they stand in a heading, a title or a cell."""

import re
from typing import NamedTuple

from inventory.core.units import YEAR_DAYS
from inventory.formats.sheets import tidy
from inventory.inputs.unit_words import GRAMS, named_scheme, without_teq

CONCENTRATION, DEPOSITION = "concentration", "deposition"
UNIT_HINT = "Use one such as fg I-TEQ/m3, pg/m3, ng/m3, pg I-TEQ/m2/day or ng/m2/yr."
_DAYS = {"d": 1, "day": 1, "天": 1, "日": 1, "week": 7, "month": YEAR_DAYS / 12, "月": YEAR_DAYS / 12}
_DAYS |= dict.fromkeys(("y", "yr", "year", "a", "annum", "年"), YEAR_DAYS)
_SQUARE_METRES = {"m": 1, "cm": 1e-4, "km": 1e6}
_MASS = r"(?<![a-z])(?P<mass>[fpnuμm]?g)"
_PER = r"(?:[ /.·*(]|per)*"
_POWER = r"(?:\^|\*\*)?-?"
_AREA = rf"(?P<length>[ck]?m){_POWER}2"
_PERIOD = rf"(?P<period>{'|'.join(sorted(_DAYS, key=len, reverse=True))})(?:{_POWER}1)?"
_END = r"(?![a-z\d])"
_IN_AIR = re.compile(rf"{_MASS}{_PER}n?m{_POWER}3{_END}")
_DEPOSITED = [re.compile(f"{_MASS}{_PER}{a}{_PER}{b}{_END}") for a, b in ((_AREA, _PERIOD), (_PERIOD, _AREA))]


class MeasuredUnit(NamedTuple):
    """`size` is in g per m3, or in g per m2 and day."""

    kind: str
    size: float
    label: str  # without the TEQ words
    tef: str | None
    is_teq: bool


def measured_unit(words: str) -> MeasuredUnit | None:
    """The unit among these words. Its TEQ words may stand anywhere in them."""
    words = tidy(words).replace("_", " ")
    plain = without_teq(words).lower()
    tef = named_scheme(words)
    is_teq = bool(tef or re.search(r"teq|毒性当量", words, re.IGNORECASE))
    if found := _IN_AIR.search(plain):
        return MeasuredUnit(CONCENTRATION, GRAMS[found["mass"]], f"{found['mass']} m-3", tef, is_teq)
    for pattern in _DEPOSITED:
        if found := pattern.search(plain):
            size = GRAMS[found["mass"]] / _SQUARE_METRES[found["length"]] / _DAYS[found["period"]]
            return MeasuredUnit(
                DEPOSITION, size, f"{found['mass']} {found['length']}-2 {found['period']}-1", tef, is_teq
            )
    return None
