"""Sectors: the NFR list with its tree, its groups (GNFR) and its memo items; and codes of a user's own."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

from inventory.core.errors import InputError
from inventory.core.inventory import HOUSEHOLDS
from inventory.core.spelling import plain
from inventory.core.wording import listing

HOUSEHOLDS_NFR = "1A4bi"
STATIONARY = "C_OtherStationaryComb"
HEATING, EVEN = "heating", "even"
NFR, OWN = "nfr", "own"
DEFAULT_STACK_M = 50.0
DEFAULT_UNCERTAINTY = 3.0


class Group(NamedTuple):
    """A GNFR group, and what holds for it unless a project says."""

    nfr: str = ""  # its codes in NFR 2019-1
    release_height_m: float | None = None  # None is that of households
    months: str = EVEN
    by_area: bool = False  # and otherwise by population


GROUPS = {
    "A_PublicPower": Group("1A1a", release_height_m=100),
    "B_Industry": Group(
        "1A1b 1A1c 1A2a 1A2b 1A2c 1A2d 1A2e 1A2f 1A2gviii 2A1 2A2 2A3 2A5a 2A5b 2A5c 2A6 2B1 2B2 2B3 2B5 2B6 2B7 2B10a "
        "2B10b 2C1 2C2 2C3 2C4 2C5 2C6 2C7a 2C7b 2C7c 2C7d 2D3b 2D3c 2H1 2H2 2H3 2I 2J 2K 2L",
        release_height_m=50,
    ),
    STATIONARY: Group("1A4ai 1A4bi 1A4ci 1A5a", months=HEATING),
    "D_Fugitive": Group("1B1a 1B1b 1B1c 1B2ai 1B2aiv 1B2av 1B2b 1B2c 1B2d", release_height_m=25),
    "E_Solvents": Group("2D3a 2D3d 2D3e 2D3f 2D3g 2D3h 2D3i 2G"),
    "F_RoadTransport": Group("1A3bi 1A3bii 1A3biii 1A3biv 1A3bv 1A3bvi 1A3bvii"),
    "G_Shipping": Group("1A3di(ii) 1A3dii"),
    "H_Aviation": Group("1A3ai(i) 1A3aii(i)"),
    "I_Offroad": Group("1A2gvii 1A3c 1A3ei 1A3eii 1A4aii 1A4bii 1A4cii 1A4ciii 1A5b"),
    "J_Waste": Group("5A 5B1 5B2 5C1a 5C1bi 5C1bii 5C1biii 5C1biv 5C1bv 5C1bvi 5C2 5D1 5D2 5D3 5E", 25),
    "K_AgriLivestock": Group("3B1a 3B1b 3B2 3B3 3B4a 3B4d 3B4e 3B4f 3B4gi 3B4gii 3B4giii 3B4giv 3B4h", by_area=True),
    "L_AgriOther": Group("3Da1 3Da2a 3Da2b 3Da2c 3Da3 3Da4 3Db 3Dc 3Dd 3De 3Df 3F 3I", by_area=True),
    "M_Other": Group("6A"),
}
# No national total holds these. Those marked (fu) repeat road transport, by the fuel used in place of that sold.
_MEMO_GROUPS = {
    "N_Natural": "11A 11B 11C",
    "O_AviCruise": "1A3ai(ii) 1A3aii(ii)",
    "P_IntShipping": "1A3di(i)",
    "z_Memo": "1A5c 6B 1A3bi(fu) 1A3bii(fu) 1A3biii(fu) 1A3biv(fu) 1A3bv(fu) 1A3bvi(fu) 1A3bvii(fu)",
}
_OTHER_SPELLINGS = {"C_OtherStatComb": STATIONARY, "1A3diii": "1A3di(ii)", "1A3aiii": "1A3aii(i)"}
_MOSTLY_INDUSTRY = ("1A2g", "2D", "2D3")  # a parent whose codes lie in several groups is otherwise a group of its own
# Words of the names of the shortest codes, which other lists have too.
_SUBJECTS = {
    "1A": "fuel combustion|energy", "1B": "fugitive", "2A": "mineral", "2B": "chemical", "2C": "metal", "2D": "solvent",
    "2G": "product", "2H": "pulp|food|other ind", "2I": "wood", "2J": "pops", "2K": "pops", "2L": "bulk|other prod",
    "3B": "manure", "3D": "soil|crop|agri", "3F": "field|agri", "3I": "agri", "5A": "waste", "5B": "waste|compost",
    "5C": "waste", "5D": "waste", "5E": "waste|fire", "6A": "other", "6B": "not included",
    "1": "^energy", "2": "industrial proc", "3": "^agri", "5": "^waste$", "6": "^other", "11": "natur",
}  # fmt: skip
_PARTS_OF_NFR = re.compile(r"(\d+)([A-Z])?(?:(?<=D)([a-f]))?(\d+)?([a-z])?([iv]+)?(\(\w+\))?")
_OF_THE_TOOLKIT = re.compile(r"(1[a-g]|2[a-m]|3[a-e]|4[a-f]|5[a-d]|6[ab])\d*")  # the UNEP Toolkit's, that NFR has too
_LEAD = re.compile(r"^(N\d\d|G?NFR)[ _:]+")
_OLDER_LIST = re.compile(r"N0\d[ _:]")
_SEVERAL = re.compile(r"^\d.*([+&/,;]|\b(and|to|excl\w*\.?|except|without)) ?\d\.?[A-Z]|^\d\w+[-–]([iv]+|[a-z]|\d\w*)$")
# With 3d and 3e of the UNEP Toolkit, and 0202 of SNAP.
_HOUSEHOLD_HEATING = re.compile(
    r"^(3\.?[de]\d*|0202\d*)$|(household|domestic|residential).*(heat|cook|stove|combust)", re.IGNORECASE
)
_OWN_CODE = re.compile(r"\d+(\.?([a-z]{1,4}|\d+))*(?=$|[\s:_.-])", re.IGNORECASE)


@dataclass(frozen=True)
class SectorCode:
    """`within` has the keys of itself and of all that hold it. `leaves` are the NFR codes that it consists of."""

    name: str
    group: str
    key: str
    within: frozenset[str]
    leaves: frozenset[str] = frozenset()
    is_own: bool = False
    is_memo: bool = False

    @property
    def depth(self) -> tuple[int, bool, int]:
        """It is less for one that holds another."""
        return len(self.within), self.name not in GROUPS, len(self.key)

    def holds(self, other: "SectorCode") -> bool:
        return self.key in other.within

    def overlaps(self, other: "SectorCode") -> bool:
        return self.holds(other) or other.holds(self) or not self.leaves.isdisjoint(other.leaves)

    def part(self, name: str) -> "SectorCode":
        """One below it that is on no list."""
        key = f"{self.key} {_key(name)}"
        group = self.group if self.group in GROUPS else name
        return replace(self, name=name, group=group, key=key, within=self.within | {key}, leaves=frozenset())


def _key(words: str) -> str:
    return re.sub(r"[\s._-]", "", words.casefold())


@cache
def _nfr_list() -> dict[str, SectorCode]:
    """By each way to write them: the groups, their codes, and the parents of those."""
    members = {name: group.nfr for name, group in GROUPS.items()} | _MEMO_GROUPS
    group_of = {code: name for name, codes in members.items() for code in codes.split()}
    leaves = {name: set(codes.split()) for name, codes in members.items()} | {code: {code} for code in group_of}
    for code, group in group_of.items():
        parts = _PARTS_OF_NFR.fullmatch(code)
        if parts and (group in GROUPS or group == "N_Natural"):
            for parent in accumulate(filter(None, parts.groups())):
                leaves.setdefault(parent, set()).add(code)
    codes = {}
    for name, own in leaves.items():
        groups = {group_of[code] for code in own}
        is_memo = groups <= set(_MEMO_GROUPS)
        group = min(groups) if len(groups) == 1 and not is_memo else name
        codes[_key(name)] = SectorCode(
            name=name,
            group="B_Industry" if name in _MOSTLY_INDUSTRY else group,
            key=_key(name),
            within=frozenset(_key(other) for other, theirs in leaves.items() if own <= theirs),
            leaves=frozenset(own),
            is_memo=is_memo,
        )
    spellings = _OTHER_SPELLINGS | {name[0]: name for name in members}
    return codes | {_key(written): codes[_key(name)] for written, name in spellings.items()}


def _read_nfr(label: str) -> tuple[SectorCode | None, str, str]:
    """The code that a label is, opens with or ends with in brackets; that as it is written; and the words beside it."""
    label = _LEAD.sub("", label)
    readings = [(label, "")]
    if _SEVERAL.search(label):  # as in "1A4bi + 1A4ci" or 1A3bi-iv
        return None, label, ""
    if label[:1].isdigit():
        readings += [(label[: gap.start()], label[gap.end() :]) for gap in re.finditer(r"[\s:_–-]+", label)][::-1]
    if last := re.fullmatch(r"(.+?) ?[(\[](\d+\.?[A-Z].*)[)\]]", label):
        readings.append((last[2], last[1]))
    for written, words in readings:
        if code := _nfr_list().get(_key(written)):
            return code, written, words
    return None, label, ""


@lru_cache(maxsize=10_000)
def nfr_code(label: str) -> SectorCode | None:
    return _read_nfr(label)[0]


@lru_cache(maxsize=10_000)
def is_surely_nfr(label: str) -> bool:
    """Not so for 5 or 3d, which SNAP and the UNEP Toolkit have too, nor for "3D Household heating"."""
    code, written, words = _read_nfr(label)
    if code is None or code.name.isdigit() or (len(written) == 1 and code.is_memo):
        return False
    if words and code.name in _SUBJECTS:
        return bool(re.search(_SUBJECTS[code.name], words, re.IGNORECASE))
    return not _OF_THE_TOOLKIT.fullmatch(re.sub(r"[\s.]", "", written))


def own_code(label: str) -> SectorCode:
    """One that opens with a number is within those that it begins with: 3d1 within 3d, and that within 3."""
    found = None if _SEVERAL.search(label) else _OWN_CODE.match(label)
    parts = re.findall(r"\d+|[a-z]+", found[0].lower()) if found else [_key(label)]
    if found and re.fullmatch(r"(0[1-9]|1[01])(\d\d){1,2}", found[0]):  # SNAP has two digits to a level
        parts = re.findall(r"\d\d", found[0])
    keys = list(accumulate(parts, lambda above, part: f"{above}.{part}"))
    name = HOUSEHOLDS if plain(label) == HOUSEHOLDS else label
    return SectorCode(name, group=name, key=keys[-1], within=frozenset(keys), is_own=True)


def listed_or_own(name: str) -> SectorCode:
    """For a name that has been read before, such as a band's or one in an inventory."""
    return nfr_code(name) or own_code(name)


def _below_the_list(label: str) -> SectorCode | None:
    """A country's own division of an NFR code, such as 2C7e."""
    written = _key(label.split()[0])
    parents = (_nfr_list().get(written[:length]) for length in range(len(written), 1, -1))
    parent = next(filter(None, parents), None) if written[0].isdigit() and not _SEVERAL.search(label) else None
    return parent and parent.part(label)


def read_codes(labels: Collection[str], codes: str | None, file: str) -> dict[str, SectorCode]:
    """What each of one table's labels stands for. `codes` is NFR or OWN if the user has said which they are."""
    if codes != OWN and (older := list(filter(_OLDER_LIST.match, labels))):
        raise InputError(
            f"{file}: {listing(older, 3)} is of an NFR list before 2014, in which codes mean other things. "
            "Download it by GNFR or by the present NFR."
        )
    is_nfr = codes == NFR or (codes is None and _are_nfr(labels, file))
    found = {}
    for label in labels:
        listed = (nfr_code(label) or _below_the_list(label)) if is_nfr else None
        words = _read_nfr(label)[2]  # as in "3 Industrial combustion", which is no agriculture
        is_a_name = listed and words and listed.name.isdigit() and not re.search(_SUBJECTS[listed.name], words.lower())
        found[label] = listed if listed and not is_a_name else own_code(label)
    # "5E Car fires" and "5E House fires" are two parts of 5E.
    named = [label for label in labels if _has_a_name(label, found[label])]
    counts = Counter(key for key, _ in {(found[label].key, _key(label)) for label in named})
    return found | {label: found[label].part(label) for label in named if counts[found[label].key] > 1}


def _has_a_name(label: str, code: SectorCode) -> bool:
    if code.is_own:
        return bool(_OWN_CODE.match(label)) and not (_OWN_CODE.fullmatch(label) or _SEVERAL.search(label))
    return bool(_read_nfr(label)[2])


def _are_nfr(labels: Collection[str], file: str) -> bool:
    with_letters = [label for label in labels if re.match(r"\d+\.?[A-Za-z]", label) and _OWN_CODE.match(label)]
    sure = [label for label in labels if is_surely_nfr(label)]
    bare = [label for label in with_letters if nfr_code(label) and not _read_nfr(label)[2]]
    unlisted = [label for label in with_letters if not nfr_code(label)]
    cure = f'Say which they are beside its source: codes = "{NFR}", or codes = "{OWN}" as for the UNEP Toolkit.'
    if unlisted and (sure or bare):
        raise InputError(
            f"{file}: {listing(sure or bare, 3)} could be of the NFR list, but {listing(unlisted, 3)} is not. {cure}"
        )
    if bare and not sure:
        raise InputError(f"{file}: {listing(bare, 3)} could be of the NFR list or of another. {cure}")
    return bool(sure)


def keys_for(words: str, codes: Iterable[SectorCode]) -> set[str]:
    """What a setting's words may stand for, among these codes."""
    codes = list(codes)
    if exact := {code.key for code in codes if code.name.casefold() == words.casefold()}:
        return exact
    if own_code(words).key != _key(words) and not _OWN_CODE.fullmatch(words):  # a code with a name is one label
        return {code.key for code in [nfr_code(words)] if code and is_surely_nfr(words)}
    listed = nfr_code(words)
    return {own_code(words).key, listed.key if listed else own_code(words).key}


def codes_within(words: str, codes: Collection[SectorCode]) -> list[SectorCode]:
    """Those that a setting acts on: the one that it names, and all below it."""
    keys = keys_for(words, codes)
    return [code for code in codes if keys & code.within]


def ignored_labels(codes: dict[str, SectorCode], names: Iterable[str]) -> set[str]:
    """A name leaves out its code and all below it. A subtotal's own label leaves out only the subtotal."""
    ignored = set()
    for name in names:
        keys = keys_for(name, codes.values())
        same = {label for label, code in codes.items() if code.key in keys or plain(label) == plain(name)}
        ignored |= same or {label for label, code in codes.items() if keys & code.within}
    return ignored


def holds_households(code: SectorCode) -> bool:
    if code.is_own and _HOUSEHOLD_HEATING.search(code.name):
        return True
    return code.holds(_nfr_list()[_key(HOUSEHOLDS_NFR)]) or plain(code.name) in (HOUSEHOLDS, "residential")


def sector_name(words: str) -> str:
    """The group that a GNFR name, its letter or an NFR code stands for. Any other name is a sector of its own."""
    code = nfr_code(words)
    return code.group if code and code.group in GROUPS else own_code(words).name
