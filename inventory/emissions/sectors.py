"""The groups of sectors that CLRTAP's gridded inventories use (GNFR), and what holds for each unless a project says."""

import re
from functools import lru_cache
from typing import NamedTuple

from inventory.core.inventory import HOUSEHOLDS

HOUSEHOLDS_NFR = "1A4bi"
STATIONARY = "C_OtherStationaryComb"
HEATING, EVEN = "heating", "even"
DEFAULT_STACK_M = 50.0
DEFAULT_UNCERTAINTY = 3.0


class Group(NamedTuple):
    nfr: str = ""  # a pattern of its NFR codes, in lower case and without dots or brackets
    release_height_m: float | None = None  # None is that of households
    months: str = EVEN
    by_area: bool = False  # and otherwise by population


# The first whose pattern fits a code has it.
GROUPS = {
    "A_PublicPower": Group("1a1a", release_height_m=100),
    "I_Offroad": Group("1a2gvii|1a3c|1a3ei{1,2}|1a4[abc]ii|1a4ciii|1a5b"),
    "E_Solvents": Group("2d3[ad-i]|2g"),
    "B_Industry": Group("1a1[bc]|1a2[a-g].*|2[a-l].*", release_height_m=50),
    STATIONARY: Group("1a4[abc]i|1a5a", months=HEATING),
    "D_Fugitive": Group("1b[12].*", release_height_m=25),
    "F_RoadTransport": Group("1a3b(i{1,3}|iv|vi{0,2})?"),
    "G_Shipping": Group("1a3diii?"),
    "H_Aviation": Group("1a3aiii?"),
    "J_Waste": Group("5[a-e].*", release_height_m=25),
    "K_AgriLivestock": Group("3b.*", by_area=True),
    "L_AgriOther": Group("3[dfi].*", by_area=True),
    "M_Other": Group("6a"),
}
# These two are memo items, which no national total holds, though they look like those above once brackets are gone.
_MEMO = re.compile(r"1a3(aii?\(ii\)|di\(i\))")


def plain_code(words: str) -> str:
    return re.sub(r"[\W_]", "", words.lower())


@lru_cache(maxsize=10_000)
def nfr_group(code: str) -> str | None:
    if _MEMO.fullmatch(re.sub(r"[. ]", "", code.lower())):
        return None
    return next((name for name, group in GROUPS.items() if re.fullmatch(group.nfr, plain_code(code))), None)


def is_household_code(words: str) -> bool:
    return plain_code(words) in (HOUSEHOLDS_NFR.lower(), HOUSEHOLDS, "residential")


@lru_cache(maxsize=10_000)
def sector_name(words: str) -> str:
    """The group that a GNFR name, its letter or an NFR code stands for. Any other name is a sector of its own."""
    for name in GROUPS:
        if plain_code(words) in (plain_code(name), name[0].lower()):
            return name
    return HOUSEHOLDS if plain_code(words) == HOUSEHOLDS else nfr_group(words) or words
