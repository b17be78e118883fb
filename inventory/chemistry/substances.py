"""Whether words name dioxins, or one of the pollutants that are reported beside them."""

import re

_DIOXINS = re.compile(r"pcdd|\bdiox(in\w*)?\b|\bteq\b|二[噁恶]英", re.IGNORECASE)
_OTHERS = re.compile(
    r"\b(no[x2]|so[x2]|nh3|nmvoc|co2|ch4|n2o|pm ?(1|10|25|2\.5)|tsp|black carbon|pcbs?|hcb|pahs?|bap|mercury|lead)\b"
    r"|benzo.?a.?pyrene|苯并|多氯联苯",
    re.IGNORECASE,
)


def names_dioxins(words: str) -> bool:
    return bool(_DIOXINS.search(words.replace("_", " ")))


def other_pollutant(words: str) -> str:
    """The one that the words name in place of dioxins, if any. The list cannot be complete."""
    found = _OTHERS.search(words.replace("_", " "))
    return found[0] if found and not names_dioxins(words) else ""
