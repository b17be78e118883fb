"""Units of fuel, of emission factors and of concentrations, as tables write them."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from inventory.chemistry.congeners import SCHEMES
from inventory.chemistry.toxicity import tef_label
from inventory.core.errors import InputError
from inventory.core.pollutant import MASS
from inventory.core.units import GJ_PER_TCE, SECONDS_PER_DAY, SECONDS_PER_HOUR
from inventory.core.wording import note
from inventory.formats.scale_words import find_multiplier
from inventory.formats.sheets import tidy


class Unit(NamedTuple):
    """`size` of the base unit: kg for mass, GJ for energy."""

    base: str
    size: float

    def times(self, factor: float) -> "Unit":
        return Unit(self.base, self.size * factor)


_GJ_PER_TOE = 41.868
_GJ_PER_BTU = 1.05505585262e-6
_KG_PER_POUND = 0.45359237
_TONNES = "t|tn|tons?|tonnes?|metrictons?|metrictonnes?|吨|公吨"
_BASES = {
    _TONNES: Unit("kg", 1e3),
    "kg|kilograms?|千克|公斤": Unit("kg", 1.0),
    f"kt|gg|kilo({_TONNES})|ktons?|ktonnes?": Unit("kg", 1e6),
    f"tg|mega({_TONNES})|mtonnes?": Unit("kg", 1e9),
    f"tce|({_TONNES})(of)?(sce|ce|(standard)?coalequivalent|standardcoal|标准?煤)": Unit("gj", GJ_PER_TCE),
    "kgce|(千克|公斤)标准?煤": Unit("gj", GJ_PER_TCE / 1e3),
    "ktce": Unit("gj", GJ_PER_TCE * 1e3),
    "mtce": Unit("gj", GJ_PER_TCE * 1e6),
    f"toe|({_TONNES})(of)?oilequivalent": Unit("gj", _GJ_PER_TOE),
    "ktoe": Unit("gj", _GJ_PER_TOE * 1e3),
    "mtoe": Unit("gj", _GJ_PER_TOE * 1e6),
    "kj|千焦耳?": Unit("gj", 1e-6),
    "mj|兆焦耳?": Unit("gj", 1e-3),
    "gj|gigajoules?|吉焦耳?": Unit("gj", 1.0),
    "tj|terajoules?|太焦耳?": Unit("gj", 1e3),
    "pj|petajoules?|拍焦耳?": Unit("gj", 1e6),
    "kwh|kilowatt-?hours?": Unit("gj", 3.6e-3),
    "mwh|megawatt-?hours?": Unit("gj", 3.6),
    "gwh|gigawatt-?hours?": Unit("gj", 3.6e3),
    "twh|terawatt-?hours?": Unit("gj", 3.6e6),
    "btus?|britishthermalunits?": Unit("gj", _GJ_PER_BTU),
    "mmbtu": Unit("gj", _GJ_PER_BTU * 1e6),  # MBtu is left out: it means a thousand or a million
    "shorttons?": Unit("kg", 2000 * _KG_PER_POUND),
    "longtons?": Unit("kg", 2240 * _KG_PER_POUND),
}
# Case matters here: mt and MT also mean a metric ton, and mg is a milligram.
_CASED = {"Mt": Unit("kg", 1e9), "Mg": Unit("kg", 1e3)}
_WORDS = {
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
    rf"(?<!\d)(\d{{1,3}}|\d{{5,}}|1\d00|000|k|m|mio|mln|mn|bn|per|hundred|ten|{'|'.join(_WORDS)})s?( of)?\.?$",
    re.IGNORECASE,
)
GRAMS = {"fg": 1e-15, "pg": 1e-12, "ng": 1e-9, "ug": 1e-6, "μg": 1e-6, "mg": 1e-3, "g": 1.0}
_KM2 = {"km-2": 1.0, "ha-1": 1e-2, "m-2": 1e-6, "cm-2": 1e-10, "cell-1": None, "pixel-1": None, "gridcell-1": None}
_SECONDS = {
    **dict.fromkeys(["s-1", "sec-1", "second-1"], 1),
    **dict.fromkeys(["h-1", "hr-1", "hour-1"], SECONDS_PER_HOUR),
    **dict.fromkeys(["d-1", "day-1"], SECONDS_PER_DAY),
    **dict.fromkeys(["a-1", "y-1", "yr-1", "year-1"]),
}
_TEQ = re.compile(r"(i|who[- _]?\(?(?:19|20)?(?:98|05|22)\)?)?[- _]?teq", re.IGNORECASE)
WEIGHT_UNIT = "weight"  # of a proxy that counts no people
UNIT_HINT = "Use t, kt, Mt, kg, 10^4 t, 万吨, tce, 万吨标准煤, GJ, TJ, PJ, GWh or MMBtu."
UNIT_CURE = 'The setting unit = "..." under [[activity]] overrides it.'


@lru_cache(maxsize=10_000)
def fuel_unit(written: str) -> Unit | None:
    plain = re.sub(r"[\s,_()]|(/ ?|per )(yr|year|a|年)$|\.$", "", tidy(written))
    plain = re.sub(r"-?(ncv|netcalorificvalue(-ncv)?)$", "", plain, flags=re.IGNORECASE)  # as all energy here is
    if plain in _CASED:
        return _CASED[plain]
    for scale, rest in _prefix_readings(plain.lower()):
        for pattern, unit in _BASES.items():
            if re.fullmatch(pattern, rest):
                return unit.times(scale)
    return None


def _prefix_readings(plain: str) -> Iterator[tuple[float, str]]:
    """Each way to take the text as a multiplier and the rest. The first has no multiplier, since 千克 is a unit."""
    yield 1.0, plain
    for word, size in _WORDS.items():
        if plain.startswith(word):
            yield size, plain.removeprefix(word).removeprefix("sof")  # as in "thousands of"
        if word.isascii() and plain.endswith(word):  # as in the UN's "Metric tons, thousand"
            yield size, plain.removesuffix(word)
    if power := re.match(r"(?:[×x*]?10(?:\^|\*\*)|1e\+?)(\d\d?)", plain):
        yield 10.0 ** int(power[1]), plain[power.end() :]
    if zeros := re.match(r"(?:1|')(0{3,})", plain):
        yield 10.0 ** len(zeros[1]), plain[zeros.end() :]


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


def unit_phrases(heading: str) -> list[str]:
    candidates = _labelled(heading) + _bracketed(heading) + _endings(heading)
    return [words for words in candidates if fuel_unit(words)]


def stated_unit(heading: str) -> str | None:
    """The fuel unit in a heading or title; failing that, the words that stand where a unit would."""
    unit_like = [words for words in _bracketed(heading) if re.search(r"[%元/吨]|\btons?\b|\d ?t\b", words)]
    found = unit_phrases(heading) or _labelled(heading) or unit_like
    return found[0] if found else None


def require_fuel_unit(written: str, place: str, cure: str = "") -> Unit:
    if unit := fuel_unit(written):
        return unit
    doubt = " It could be a metric ton or a million tonnes." if written.lower() == "mt" else ""
    raise InputError(f'{place}: "{written}" is not a unit of fuel mass or energy.{doubt} {UNIT_HINT} {cure}'.strip())


def named_scheme(words: str) -> str | None:
    if who := re.search(r"who[- _]?\(?(?:19|20)?(98|05|22)", words, re.IGNORECASE):
        return next(name for name in SCHEMES if name.endswith(who[1]))
    return "i-tef" if re.search(r"(?<![a-z])i[- _]?te[qf]", words, re.IGNORECASE) else None


def stated_scheme(attributes: Mapping[Any, Any]) -> str | None:
    """The TEF scheme, or MASS, that a map's attributes name. A run's maps name theirs."""
    if attributes.get("tef") in (*SCHEMES, MASS):
        return attributes["tef"]
    words = f"{attributes.get('units', '')} {attributes.get('long_name', '')}"
    return named_scheme(words) or (MASS if f"g {tef_label(MASS)} " in words else None)


def without_teq(written: str) -> str:
    return _TEQ.sub("", tidy(written))


def _split_teq(written: str) -> tuple[str, str | None]:
    """The unit without its TEQ words, and the scheme that those name."""
    return without_teq(written), named_scheme(tidy(written))


def factor_unit(written: str, place: str) -> tuple[Unit, str | None]:
    """Grams per base unit of fuel, and the TEF scheme if the unit names one."""
    plain, tef = _split_teq(written)
    found = re.fullmatch(r"\s*(?P<mass>\w?g)\s*(?:(?:/|per )(?P<divisor>.+)|\s(?P<inverted>.+?)\^?-1)\s*", plain)
    per = fuel_unit((found["divisor"] or found["inverted"]).strip()) if found else None
    if not (found and per and found["mass"] in GRAMS):
        raise InputError(
            f'{place}: "{written}" is not a unit of an emission factor. Use one such as ng/kg, µg/t or ng/GJ.'
        )
    return Unit(per.base, GRAMS[found["mass"]] / per.size), tef


def air_unit(written: str) -> tuple[float, str | None] | None:
    """Grams per m3, and the TEF scheme if the unit names one."""
    plain, tef = _split_teq(written)
    found = re.fullmatch(r"(k?g|\wg)[ _.·]*(?:/ ?n?m\^?3|_?n?m(?:\^|\*\*)?-?3)", plain.strip().lower())
    grams = (GRAMS | {"kg": 1e3}).get(found[1]) if found else None
    return (grams, tef) if grams else None


def is_per_area(written: str) -> bool:
    return bool(re.search(r"k?m(\^|\*\*)?-2|(/|per) ?(k?m\^?2|sq|ha\b|hectare)|\bha-1", tidy(written)))


def misfit_of_people(written: str, is_density: bool) -> str:
    """Why a map in this unit does not hold people in each pixel, or per km2. Empty if it may."""
    multiplier = find_multiplier(written)
    if multiplier and multiplier.size != 1:
        return note("Multiply it by {:,.0f}.", multiplier.size)
    if written in (WEIGHT_UNIT, "km2") or emission_unit(written):
        return note("Give a map of people.")
    if not is_per_area(written):
        return ""
    if not re.search(r"km|kilomet", written, re.IGNORECASE):
        return note('Convert it to people per km2, and give kind="density".')
    return "" if is_density else note('For people per km2, give kind="density".')


class EmissionUnit(NamedTuple):
    """Of a gridded emission. One with no time is a year's."""

    grams: float
    km2: float | None  # None for the amount in a cell
    seconds: float | None  # None for a year

    def grams_a_year(self, days: int) -> float:
        """In a km2, or in a cell."""
        times = days * SECONDS_PER_DAY / self.seconds if self.seconds else 1
        return self.grams * times / (self.km2 or 1)


def emission_unit(written: str) -> EmissionUnit | None:
    """Of such as "kg m-2 s-1", "µg I-TEQ/km2/yr", "Tonnes" or "g cell-1"."""
    plain = re.sub(r"\^|\*\*|[{}()]|PCDD/F|substance", "", without_teq(written))
    plain = re.sub(r"(?:/|\bper\b) ?([a-zA-Z]+)(2?)", lambda per: f" {per[1]}-{per[2] or 1} ", plain)
    mass, *divisors = re.split(r"[ .·*_]+", plain.strip())
    of_fuel = fuel_unit(mass)
    grams = GRAMS.get(mass) or (1e3 * of_fuel.size if of_fuel and of_fuel.base == "kg" else None)
    areas = [_KM2[word] for word in divisors if word in _KM2]
    times = [_SECONDS[word] for word in divisors if word in _SECONDS]
    if not grams or len(areas) > 1 or len(times) > 1 or len(areas) + len(times) < len(divisors):
        return None
    return EmissionUnit(grams, km2=next(iter(areas), None), seconds=next(iter(times), None))
