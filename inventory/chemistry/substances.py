"""Whether words name dioxins in the air, or one of the pollutants and media that are reported beside them."""

import re

_DIOXINS = re.compile(r"pcd[df]|\bdio(x|ks)([iy]n\w*)?\b|\bfurans?\b|\bteq\b|二[噁恶]英", re.IGNORECASE)
_DIOXIN_LIKE = re.compile(r"dioxin.?(like|ähnlich\w*)|类二[噁恶]英", re.IGNORECASE)
_OTHERS = re.compile(
    r"\b(no[x2]|so[x2]|nh3|nmvoc|co2|ch4|n2o|pm ?(1|10|25|2\.5)|tsp|black carbon"
    r"|pcbs?|hcb|pahs?|bap|mercury|lead|hg|pb|cd)\b"
    r"|benzo.?a.?pyrene|苯并|多氯联苯",
    re.IGNORECASE,
)
_AIR = re.compile(r"\b(air|atmosphere|luft)\b|大气|空气", re.IGNORECASE)
_OTHER_MEDIA = r"(?:waste ?)?water|wasser|land|soil|boden|residues?|products?|废?水|土壤"


def is_air(words: str) -> bool:
    """Of a label of a medium. The residue of air pollution control is not."""
    return bool(_AIR.search(words)) and not re.search(r"residue|ash\b", words, re.IGNORECASE)


def is_other_medium(words: str) -> bool:
    return bool(re.fullmatch(_OTHER_MEDIA, words, re.IGNORECASE))


def other_release(words: str) -> str:
    """What a heading or a title names in place of dioxins to air, if anything."""
    medium = re.search(rf"\b(?:to|into) ({_OTHER_MEDIA})\b", words.replace("_", " "), re.IGNORECASE)
    return medium[0] if medium and not _AIR.search(words) else other_pollutant(words)


def other_pollutant(words: str) -> str:
    """The one that the words name in place of dioxins, if any. The list cannot be complete."""
    found = _OTHERS.search(words.replace("_", " "))
    return found[0] if found and not is_dioxin_sum(words) else ""


def is_dioxin_sum(words: str) -> bool:
    """Whether a label names the dioxins, the furans or both. Dioxin-like PCBs alone are neither."""
    rest = _DIOXIN_LIKE.sub("pcb", words.replace("_", " "))
    is_teq_of_other = _OTHERS.search(rest) and not _DIOXINS.search(rest.lower().replace("teq", ""))
    return bool(_DIOXINS.search(rest)) and not is_teq_of_other
