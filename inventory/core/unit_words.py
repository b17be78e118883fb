"""The one grammar of units, for every table, array and setting.

A unit is a term, such as kt, 10^4 t or mg I-TEQ, over any number of others. They may be written mg/m2/day, mg per m2
per day, mg m-2 d-1, mg/(m2·d) or mg_m2_day. `read_unit` reads them all, and each function after it takes one kind.
"""

import re
from collections.abc import Callable, Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

from inventory.core.errors import InputError
from inventory.core.pollutant import AS_MASS, MASS
from inventory.core.spelling import tidy
from inventory.core.units import GJ_PER_TCE, SECONDS_PER_DAY, SECONDS_PER_HOUR, YEAR_DAYS

KG, GJ, METRES, AREA, VOLUME = "kg", "gj", "m", "m2", "m3"
SECOND, MONTH, YEAR, CELL = "s", "month", "year", "cell"
WEIGHT_UNIT = "weight"  # of a proxy that counts no people
UNIT_HINT = "Use t, kt, Mt, kg, 10^4 t, 万吨, tce, 万吨标准煤, GJ, TJ, PJ, GWh or MMBtu."


class Unit(NamedTuple):
    """`size` of its `base`, over one of each of the bases in `per`. A base may also be a thing, such as a fire."""

    base: str
    size: float
    per: tuple[str, ...] = ()
    scheme: str | None = None  # the TEF scheme that it names
    is_teq: bool = False
    label: str = ""  # without the words of a TEQ, as in ng m-2 d-1

    @property
    def grams(self) -> float:
        return _decimal(self.size * 1e3)

    def times(self, factor: float) -> "Unit":
        return self._replace(size=_decimal(self.size * factor))

    def is_like(self, other: "Unit | None") -> bool:
        """Whether a figure is the same number in both."""
        return other is not None and self[:3] == other[:3]

    def grams_in(self, days: float) -> float:
        """Of a year that has so many days. A mass with no period is a year's."""
        times = {SECOND: days * SECONDS_PER_DAY, MONTH: 12}
        return self.grams * next((times[base] for base in self.per if base in times), 1)


UnitReader = Callable[[str], Unit | None]

_GJ_PER_TOE = 41.868
_GJ_PER_BTU = 1.05505585262e-6
_KG_PER_POUND = 0.45359237
_TONNES = "t|tn|tons?|tonnes?|metrictons?|metrictonnes?|吨|公吨"
_OF_COAL = "(of)?(sce|ce|(standard)?coalequivalent|standardcoal|标准?煤)"
_TERMS = {
    "fg|femtogram(me)?s?": (KG, 1e-18),
    "pg|picogram(me)?s?|皮克": (KG, 1e-15),
    "ng|nanogram(me)?s?|纳克": (KG, 1e-12),
    "[uμ]g|microgram(me)?s?|微克": (KG, 1e-9),
    "mg|milligram(me)?s?|毫克": (KG, 1e-6),
    "g|gram(me)?s?|克": (KG, 1e-3),
    "kg|kilogram(me)?s?|千克|公斤": (KG, 1.0),
    _TONNES: (KG, 1e3),
    f"kt|gg|kilo({_TONNES})|ktons?|ktonnes?": (KG, 1e6),
    f"tg|mega({_TONNES})|mtonnes?": (KG, 1e9),
    "shorttons?": (KG, 2000 * _KG_PER_POUND),
    "longtons?": (KG, 2240 * _KG_PER_POUND),
    f"({_TONNES}){_OF_COAL}": (GJ, GJ_PER_TCE),
    f"(kg|千克|公斤){_OF_COAL}": (GJ, GJ_PER_TCE / 1e3),
    "ktce": (GJ, GJ_PER_TCE * 1e3),
    "mtce": (GJ, GJ_PER_TCE * 1e6),
    f"toe|({_TONNES})(of)?oilequivalent": (GJ, _GJ_PER_TOE),
    "ktoe": (GJ, _GJ_PER_TOE * 1e3),
    "mtoe": (GJ, _GJ_PER_TOE * 1e6),
    "kj|千焦耳?": (GJ, 1e-6),
    "mj|兆焦耳?": (GJ, 1e-3),
    "gj|gigajoules?|吉焦耳?": (GJ, 1.0),
    "tj|terajoules?|太焦耳?": (GJ, 1e3),
    "pj|petajoules?|拍焦耳?": (GJ, 1e6),
    "kwh|kilowatt-?hours?": (GJ, 3.6e-3),
    "mwh|megawatt-?hours?": (GJ, 3.6),
    "gwh|gigawatt-?hours?": (GJ, 3.6e3),
    "twh|terawatt-?hours?": (GJ, 3.6e6),
    "btus?|britishthermalunits?": (GJ, _GJ_PER_BTU),
    "mmbtu": (GJ, _GJ_PER_BTU * 1e6),  # MBtu is left out: it means a thousand or a million
    "m|met(re|er)s?|米": (METRES, 1.0),
    "km|kilomet(re|er)s?": (METRES, 1e3),
    "ft|feet|foot": (METRES, 0.3048),
    "mile": (METRES, 1609.344),
    "nauticalmile": (METRES, 1852.0),
    "cm2": (AREA, 1e-4),
    "m2|平方米": (AREA, 1.0),
    "ha|hectares?": (AREA, 1e4),
    "km2": (AREA, 1e6),
    "n?m3|立方米": (VOLUME, 1.0),
    "l|lit(re|er)s?": (VOLUME, 1e-3),
}
_DIVISORS = {
    "s|sec|second": (SECOND, 1),
    "h|hr|hour": (SECOND, SECONDS_PER_HOUR),
    "d|day|天|日": (SECOND, SECONDS_PER_DAY),
    "week": (SECOND, 7 * SECONDS_PER_DAY),
    "mon|month|月": (MONTH, 1),
    "a|y|yr|year|annum|年": (YEAR, 1),
    "cell|pixel|gridcell": (CELL, 1),
}
# Case matters here: mt and MT also mean a metric ton, and MG may be a milligram or a tonne.
_CASED = {"Mt": Unit(KG, 1e9), "Mg": Unit(KG, 1e3), "MG": None}
_MULTIPLES = {
    "百亿": 1e10,
    "百万": 1e6,
    "千万": 1e7,
    "万": 1e4,
    "亿": 1e8,
    "千": 1e3,
    "tenthousand": 1e4,
    "thousand": 1e3,
    "ths": 1e3,
    "million": 1e6,
    "billion": 1e9,
    "trillion": 1e12,
}
_ENDS_IN_PREFIX = re.compile(
    rf"(?<!\d)(\d{{1,3}}|\d{{5,}}|1\d00|000|k|m|mio|mln|mn|bn|per|hundred|ten|{'|'.join(_MULTIPLES)})s?( of)?\.?$",
    re.IGNORECASE,
)
_TEQ = re.compile(r"(i|who[- _]?\(?(?:19|20)?(?:98|05|22)\)?|who)?[- _]?teq|毒性当量", re.IGNORECASE)
_SUBSTANCE = re.compile(rf"PCDD ?/ ?(PCD)?Fs?|substance|{AS_MASS}")
_NO_MATERIAL = re.compile(rf"[^a-z ]|equivalent|standard|\bs?ce\b|{'|'.join(_MULTIPLES)}", re.IGNORECASE)
_AFTER_A_MASS = re.compile(r"(?<![a-z])(?=([fpnuμmk]?g(?:/ ?\([^)]*\)|who\(\d+\)|[^()\[\],;])*))", re.IGNORECASE)
# Each other way to write a divisor, and the same with a stroke.
_AS_STROKES = {
    r"(?<!10)(\^|\*\*)|[{}()]": "",
    r"[ _]per[ _]": "/",
    r"(?<=g)[ _.·]*n?m-?3": "/m3",
    r"[ _.·*]+([^\W\d_]+)-1(?!\d)": r"/\1",
    r"[ _.·*]+([ck]?m)-?([23])(?!\d)": r"/\1\2",
    r"(?<=m2)[ _.·*]+": "/",
}


def _decimal(size: float) -> float:
    """So that ng/kg and µg/t are equal."""
    return float(f"{size:.15g}")


@lru_cache(maxsize=10_000)
def read_unit(written: str, things: tuple[str, ...] = ()) -> Unit | None:
    """`things` are those that it may count, such as "fire". An unknown divisor is taken for a thing."""
    words = tidy(written)
    bare = _SUBSTANCE.sub("", _TEQ.sub("", words)).replace("()", "").strip(" -")
    unit = _term(bare, things) or _quotient(bare)
    return unit and unit._replace(scheme=named_scheme(words), is_teq=bool(_TEQ.search(words)))


def _quotient(words: str) -> Unit | None:
    for pattern, stroke in _AS_STROKES.items():
        words = re.sub(pattern, stroke, words, flags=re.IGNORECASE)
    head, *tails = (part.strip(" -_") for part in re.split(r"(?:/ ?)+", words))
    unit = _term(head)
    divisors = [divisor for tail in tails if (divisor := _divisor(tail))]
    if not (unit and divisors) or len(divisors) < len(tails):
        return None
    size = unit.size
    for divisor in divisors:
        size /= divisor.size
    divisors.sort(key=lambda divisor: (divisor.base not in (AREA, VOLUME), divisor.base))
    powers = (re.sub(r"^n?(\w*?)([23]?)$", lambda part: f"{part[1]}-{part[2] or 1}", each.label) for each in divisors)
    return Unit(unit.base, _decimal(size), tuple(each.base for each in divisors), label=" ".join([head, *powers]))


def _divisor(written: str) -> Unit | None:
    """It may go on with a material, as in "Mg waste"."""
    words = written.split()
    for count in range(len(words), 0, -1):
        term = " ".join(words[:count])
        known = read_period(term) or _term({"te": "t"}.get(term, term))
        if known:
            is_of_material = known.base in (KG, GJ, VOLUME, AREA) and not _NO_MATERIAL.search(" ".join(words[count:]))
            return known._replace(label=term.lower()) if count == len(words) or is_of_material else None
    if len(words) > 1 and words[0].lower() in _MULTIPLES:  # as in "million cigarettes"
        return Unit(words[1].lower(), _MULTIPLES[words[0].lower()], label=words[1])
    return Unit(words[0].lower(), 1, label=words[0]) if words and words[0].isalpha() else None


def read_period(words: str) -> Unit | None:
    """A time, or a cell, which only a divisor can be."""
    return next((Unit(*unit) for pattern, unit in _DIVISORS.items() if re.fullmatch(pattern, words.lower())), None)


def _term(written: str, things: Collection[str] = ()) -> Unit | None:
    plain = re.sub(r"[\s,_()]|\.$|(?<=m)\^", "", written)
    plain = re.sub(r"-?(ncv|netcalorificvalue(-ncv)?)$", "", plain, flags=re.IGNORECASE)  # as all energy here is
    if plain in _CASED:
        return _CASED[plain]
    for scale, rest in _prefix_readings(plain.lower()):
        if scale != 1 and rest == "mg" and "mg" not in plain:
            return Unit(KG, 1e3).times(scale) if "Mg" in plain else None
        for pattern, (base, size) in _TERMS.items():
            if re.fullmatch(pattern, rest):
                return Unit(base, size, label=written).times(scale)
        for thing in things:
            if re.sub("/(a|y|yr|year)$", "", rest) in (thing, f"{thing}s", f"{thing.removesuffix('y')}ies"):
                return Unit(thing, scale, label=written)
    return None


def _prefix_readings(plain: str) -> Iterator[tuple[float, str]]:
    """Each way to take the text as a multiplier and the rest. The first has no multiplier, since 千克 is a unit."""
    yield 1.0, plain
    for word, size in _MULTIPLES.items():
        if plain.startswith(word):
            yield size, plain.removeprefix(word).removeprefix("sof")  # as in "thousands of"
        if word.isascii() and plain.endswith(word):  # as in the UN's "Metric tons, thousand"
            yield size, plain.removesuffix(word)
    if power := re.match(r"(?:[×x*]?10(?:\^|\*\*)|1e\+?)(\d\d?)", plain):
        yield 10.0 ** int(power[1]), plain[power.end() :]
    if zeros := re.match(r"(?:1|')(0{3,})", plain):
        yield 10.0 ** len(zeros[1]), plain[zeros.end() :]


def named_scheme(words: str) -> str | None:
    if who := re.search(r"who[- _]?\(?(?:19|20)?(98|05|22)", words, re.IGNORECASE):
        return f"who{'19' if who[1] == '98' else '20'}{who[1]}"
    if re.search(r"(?<![a-z])i[- _]?te[qf]", words, re.IGNORECASE):
        return "i-tef"
    return MASS if words.endswith(AS_MASS) else None


def names_teq(words: str) -> bool:
    return bool(_TEQ.search(words))


def without_teq(words: str) -> str:
    return _TEQ.sub("", words)


def amount_unit(written: str, things: tuple[str, ...] = ()) -> Unit | None:
    """Of a year's amount of anything."""
    unit = read_unit(written, things)
    return unit._replace(per=()) if unit and unit.per in ((), (YEAR,)) else None


def fuel_unit(written: str) -> Unit | None:
    unit = amount_unit(written)
    if unit is None or unit.is_teq:
        return None
    return unit if unit.base == GJ or (unit.base == KG and unit.size >= 1) else None


def length_unit(written: str) -> Unit | None:
    unit = read_unit(written)
    return unit if unit and (unit.base, unit.per) == (METRES, ()) else None


def factor_unit(written: str) -> Unit | None:
    """A mass for each of some activity."""
    unit = read_unit(written)
    is_factor = unit and unit.base == KG and unit.size <= 1e3 and len(unit.per) == 1
    return unit if unit and is_factor and unit.per[0] not in (SECOND, MONTH, YEAR, CELL) else None


def air_unit(written: str) -> Unit | None:
    """A mass in each m3."""
    unit = read_unit(written.lower())
    return unit if unit and unit.base == KG and unit.label.endswith(" m-3") and len(unit.per) == 1 else None


def deposition_unit(written: str) -> Unit | None:
    """A mass on each m2, as that of a day."""
    unit = read_unit(written.lower())
    if not (unit and unit.base == KG and unit.per in ((AREA, SECOND), (AREA, MONTH), (AREA, YEAR))):
        return None
    return unit._replace(size=_decimal(unit.grams_in(YEAR_DAYS) / YEAR_DAYS / 1e3), per=(AREA, "day"))


def emission_unit(written: str) -> Unit | None:
    """Of a gridded emission: a mass in each cell or m2, with or without a time."""
    unit = read_unit(written)
    if not (unit and unit.base == KG):
        return None
    places = [base for base in unit.per if base in (AREA, CELL)]
    times = [base for base in unit.per if base in (SECOND, YEAR)]
    return unit if max(len(places), len(times)) <= 1 and len(places + times) == len(unit.per) else None


def is_per_area(written: str) -> bool:
    """Also of what is no unit here, such as people per sq km."""
    return bool(re.search(r"k?m(\^|\*\*)?-2|(/|per) ?(k?m\^?2|sq|ha\b|hectare)|\bha-1", tidy(written)))


def require_fuel_unit(written: str, place: str, cure: str = "") -> Unit:
    if unit := fuel_unit(written):
        return unit
    doubt = " It could be a metric ton or a million tonnes." if written.lower() == "mt" else ""
    raise InputError(f'{place}: "{written}" is not a unit of fuel mass or energy.{doubt} {UNIT_HINT} {cure}'.strip())


def fuel_factor_unit(written: str) -> Unit | None:
    unit = factor_unit(written)
    return unit if unit and unit.per[0] in (KG, GJ) else None


def require_fuel_factor_unit(written: str, place: str) -> Unit:
    if unit := fuel_factor_unit(written):
        return unit
    raise InputError(f'{place}: "{written}" is not a unit of an emission factor. Use one such as ng/kg, µg/t or ng/GJ.')


def _labelled(heading: str) -> list[str]:
    """What follows "Unit:"."""
    pattern = r"(?:单位|\bunits?\b) ?[:=]? ?([^()\[\];:]+?)(?= ?(?:$|[()\[\];]|\bunit))"
    return re.findall(pattern, heading, re.IGNORECASE)


def _bracketed(heading: str) -> list[str]:
    """What stands in each pair of brackets: whole, and clause by clause."""
    found = []
    for group in re.findall(r"[(\[]([^()\[\]]+)[)\]]", heading):
        found += [group, *re.split(r"[,;] ", group)]
    return found


def _endings(heading: str) -> list[str]:
    """Without brackets, a unit counts only after a year or a word that cannot be part of it."""
    gaps = re.finditer(r"^|[ _/,:]+", heading)
    return [heading[gap.end() :] for gap in gaps if not _ENDS_IN_PREFIX.search(heading[: gap.start()])]


def _quotients(heading: str, reader: UnitReader) -> Iterator[str]:
    """One such as fg/m3 cannot be mistaken, wherever it stands."""
    for words in _AFTER_A_MASS.findall(heading):
        shorter = [words[: gap.start()] for gap in re.finditer(r"[ _.]|$", words)][::-1]
        if found := next((each for each in shorter if (unit := reader(each)) and unit.per), None):
            yield found


def unit_phrases(heading: str, reader: UnitReader = fuel_unit) -> list[str]:
    """Those in a heading or title that `reader` accepts. The divisor of a quotient is none."""
    candidates = [*_labelled(heading), *_bracketed(heading), *_endings(heading), *_quotients(heading, reader)]
    found = [words.strip() for words in candidates if reader(words)]
    return [words for words in found if not re.search(rf"g[^,;(]*/ ?{re.escape(words)}(?!\w)", heading)]


def stated_unit(heading: str, reader: UnitReader = fuel_unit) -> str | None:
    """The unit in a heading or title; failing that, the words that stand where a unit would."""
    groups = _bracketed(_SUBSTANCE.sub("", heading))
    unit_like = [words for words in groups if re.search(r"[%元/吨]|\btons?\b|\d ?t\b", words)]
    found = unit_phrases(heading, reader) or _labelled(heading) or unit_like
    return found[0] if found else None
