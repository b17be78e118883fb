"""Words by which a table says that its figures are multiples or rates. The lists cannot be complete.

A multiplier is a word (thousands, Tsd., 万), a power (10^4) or a run of zeros ('000). The same forms occur in names and
sentences, so each is judged by its neighbours. It is certain if it stands alone, as in "(thousands)", or before a unit
or a thing that is counted, as in "thousand tonnes", unless a number before it makes it a count: "1.4 million people".
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

_WORDS = {
    1e1: r"tens",
    1e2: r"hundreds?|hundert|centaines|cientos",
    1e3: r"thousands?|thous|thsd|ths|tsd|tausende?n?|tys|tysi[aąeę]\w*|tis|tis[ií]c\w*|milliers?|miles|milhares"
    r"|migliaia|duizend\w*|tusen\w*|tusind\w*|tuha[tn]\w*|ezer|mii|ribu\w*|nghìn|ngàn|тыс\w*|тис\w*|χιλιάδες|ألف|آلاف|천",
    1e4: r"(?:ten|10)[ -]?thousands?",
    1e5: r"(?:hundred|100)[ -]?thousands?|lakhs?",
    1e6: r"million(?:s|en|er)?|mill[oó]n(?:es)?|milh[õo]es|mil[ij]o[ne]\w*|mill|mio|mln|juta|triệu|млн|миллион\w*|백만",
    1e7: r"(?:ten|10)[ -]?millions?|crores?",
    1e8: r"(?:hundred|100)[ -]?millions?",
    1e9: r"billions?|bn|milliard\w*|mrd|mld|млрд",
}
_CHINESE = {"十": 1e1, "百": 1e2, "千": 1e3, "万": 1e4, "萬": 1e4, "亿": 1e8, "億": 1e8}
_LETTER = r"[^\W\d_\u3400-\u9fff]"
_MULTIPLIER = re.compile(
    rf"(?<!{_LETTER})(?P<word>{'|'.join(reversed(_WORDS.values()))})(?!{_LETTER})\.?"
    r"|(?P<chinese>[十百千]?[万萬亿億]{1,2}|千|(?<![\u3400-\u9fff])百(?=[吨人]))(?![克瓦焦米卡])"
    r"|(?<![\w.,])(?:[x×*] ?)?(?:"
    r"(?:10 ?(?:\^|\*\*) ?|1(?:\.0+)?e)(?P<power>[+-]?\d\d?)(?!\d)"
    r"|(?<!\d )(?:1|['’])?(?P<zeros>(?:[ ,.']?000)+|0{1,2}(?:[ ,.']?000)+)'?s?(?![ ,.]?\d)"
    r")"
    r"|(?<!\w)[x×*] ?1(?P<few>00?)(?![ ,.]?\d)",
    re.IGNORECASE,
)
_THINGS = (
    r"t|tons?|tonn\w+|toneladas|т|тонн\w*|[kmg]?t[co]e|[kmgtp]j|[fpnuμmk]?g|[kmg]?wh|btu|m3|mm|units?"
    r"|persons?|people|personen|personnes|personas|inhabitants|habitants|einwohner|head|чел\w*"
)
_COUNTED = re.compile(rf" ?(?:(?:of|de|di) )?(?:metric )?(?:(?:{_THINGS})(?!\w)|[吨噸人톤명]|トン)", re.IGNORECASE)
_OPENS = re.compile(r"(?:^|[(\[,;:=]|\b(?:in|en|em|w|v|в|i|x|by|times|are|units of)|[×*以为]|单位) ?$", re.IGNORECASE)
_CLOSES = re.compile(r" ?(?:$|[)\],;.]|为单位|计)")
_IS_A_COUNT = re.compile(r"(?:[\d/]|\b(?:of|than|about|over|under|per|an?|one|two|few)|\bn ?=) ?$", re.IGNORECASE)
_ONLY_SEEMS_A_COUNT = re.compile(r"\b(19|20)\d\d ?$|units of $")
_IS_A_LIMIT = re.compile(r"(?:\b(?:than|over|under|above|below)|[<>]) ?$", re.IGNORECASE)
_ALSO_NAMES = re.compile(r"tens|tis|mii|ezer|juta|тис\w*|천", re.IGNORECASE)
_ALONE = {"kilo": 1e3, "mil": 1e3, "1k": 1e3, "mega": 1e6}  # multipliers only if nothing else is written
_LEAD_IN = re.compile(
    r"(?:(?:all|the|values?|figures?|data|amounts?|numbers?|are|is|given|reported|expressed|measured|in|en|as|units?)"
    r"\b[ :=]*|单位:? ?)*",
    re.IGNORECASE,
)
_RATE = re.compile(
    r"人均|户均|每人|每户|百分比|指数|на душу|\bpro[ -](?:kopf|einwohner|capite|haushalt)|\bje einwohner"
    r"|^pc(?: |$)| hab$|\bper 1[ ,]?000|(?:\b(?:per|par|por)[ -]|/ ?)"
    r"(?:c[aá]p(?:ita)?|head|person\w*|household|dwelling|(?:in)?habitante?|hab|tête|km2|人|户)\b"
    r"|(?:^|\(|\bin )(?:%|‰|per ?cent(?:age)?|pct|prozent|pourcentage|porcentaje|share|ratio|ind(?:ex|ice))"
    r"(?: of .*| change| ?[,(].*| \d{4}.*)?(?:$|\))|= ?100\)?$",
    re.IGNORECASE,
)


class Multiplier(NamedTuple):
    size: float
    rest: str  # the words that follow it
    is_certain: bool  # it stands as a scale does, not as part of a name or a sentence
    is_in_names: bool = False  # like the 万 of 万州
    is_a_count: bool = False  # as in 1.4 million


def find_multiplier(words: str) -> Multiplier | None:
    """The first certain multiplier, or else the first of any kind."""
    return max(_multipliers(words), key=lambda multiplier: multiplier.is_certain, default=None)


def heading_multipliers(heading: str) -> list[Multiplier]:
    """In a heading or title even a loose word counts, unless it is also common in names."""
    return [found for found in _multipliers(heading) if found.is_certain or not found.is_in_names]


def _multipliers(words: str) -> Iterator[Multiplier]:
    if size := _ALONE.get(words.casefold()):
        yield Multiplier(size, rest="", is_certain=True)
    words = words.replace("_", " ")
    for match in _MULTIPLIER.finditer(words):
        if not _IS_A_LIMIT.search(words[: match.start()]):
            yield _in_context(match)


def _in_context(match: re.Match[str]) -> Multiplier:
    """What the words around a multiplier show of it."""
    before = match.string[: match.start()]
    after = match.string[match.end() :]
    is_a_count = bool(_IS_A_COUNT.search(before)) and not _ONLY_SEEMS_A_COUNT.search(before)
    stands_alone = bool(_OPENS.search(before) and _CLOSES.match(after))
    stands_as_scale = stands_alone or bool(_COUNTED.match(after))
    is_product = match[0][0] in "xX×*"
    is_within_word = bool(match["chinese"]) and not re.match(r"$|[)\s]", after)
    return Multiplier(
        size=_size(match),
        rest=after.strip(" )]"),
        is_certain=is_product or (stands_as_scale and not is_a_count),
        is_in_names=bool(_ALSO_NAMES.fullmatch(match[0])) or (is_within_word and not stands_as_scale),
        is_a_count=is_a_count,
    )


def _size(match: re.Match[str]) -> float:
    if match["word"]:
        return next(size for size, forms in _WORDS.items() if re.fullmatch(forms, match["word"], re.IGNORECASE))
    if match["chinese"]:
        return math.prod(_CHINESE[sign] for sign in match["chinese"])
    if match["power"]:
        return 10.0 ** int(match["power"])
    zeros = (match["zeros"] or match["few"]).count("0")
    return 10.0 ** min(zeros, 99)  # more could overflow


def without_lead_in(words: str) -> str:
    """What is left of "Figures are in kt." or "(kt)": the unit alone."""
    words = words.replace("_", " ").strip("()[]. ")
    lead_in = _LEAD_IN.match(words)
    return words[lead_in.end() :] if lead_in else words


def names_a_rate(words: str) -> bool:
    """Whether the words speak of figures per head, shares or an index anywhere."""
    return bool(_RATE.search(words.replace("_", " ")))


def is_only_a_rate(words: str) -> bool:
    """Whether a remark says little else, as "kg per capita" does."""
    bare = without_lead_in(words)
    predicate = re.split(r"\b(?:are|is)(?: given| reported| expressed)? ", bare)[-1]
    return names_a_rate(predicate) and len(predicate.split()) <= 3
