"""Which sectors' codes share a band of the maps, and with it a proxy, a height, a convolution and their draws."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.emissions.sectors import GROUPS, SectorCode, keys_for, listed_or_own, nfr_code, own_code

MOST_BANDS = 20
_SHARED = "other_sectors"


class Band(NamedTuple):
    group: str
    codes: list[SectorCode]
    entries: tuple[str, ...]  # the names under [sectors] that hold for it, from the widest


def choose_bands(codes: Collection[SectorCode], entries: Collection[str]) -> dict[str, Band]:
    """By name. A group is one band, but for those of its codes that have settings of their own."""
    by_group: dict[str, dict[tuple[str, ...], list[SectorCode]]] = defaultdict(lambda: defaultdict(list))
    for code in codes:
        by_group[code.group][entries_for(code, entries)].append(code)
    bands = {}
    for group, by_entries in by_group.items():
        for own_entries, members in by_entries.items():
            narrowest = _meaning(own_entries[-1], members[0]) if own_entries else listed_or_own(group)
            is_whole = len(by_entries) == 1 or narrowest.holds(listed_or_own(group))
            bands[group if is_whole else _name_within(narrowest, group)] = Band(group, members, own_entries)
    return _fewer(bands) if len(bands) > MOST_BANDS else bands


def _meaning(entry: str, code: SectorCode) -> SectorCode:
    """What an entry that holds for this code stands for."""
    if entry.casefold() == code.name.casefold():
        return code
    return (None if code.is_own else nfr_code(entry)) or own_code(entry)


def entries_for(code: SectorCode, every_entry: Collection[str]) -> tuple[str, ...]:
    """The names under [sectors] that hold for a code, from the widest."""
    entries = [entry for entry in every_entry if keys_for(entry, [code]) & code.within]
    if len({_meaning(entry, code).key for entry in entries}) < len(entries):
        raise InputError(f"[sectors] has {' and '.join(entries)}, two of which are the same sector. Keep one.")
    return tuple(sorted(entries, key=lambda entry: _meaning(entry, code).depth))


def _name_within(code: SectorCode, group: str) -> str:
    """A parent such as 1A2 has codes in two groups."""
    return code.name if code.group == group else f"{code.name}_{group}"


def _fewer(bands: dict[str, Band]) -> dict[str, Band]:
    """Own codes join the others of their entry, or else of their first number, or else all that are left."""
    kept = {name: band for name, band in bands.items() if band.group in GROUPS}
    own = [band for band in bands.values() if band.group not in GROUPS]

    def first_number(band: Band) -> str:
        return next((key for key in band.codes[0].within if key.isdigit()), _SHARED)

    has_few_numbers = len(kept) + len(set(map(first_number, own))) <= MOST_BANDS
    for band in own:
        usual = first_number(band) if has_few_numbers else _SHARED
        name = band.entries[-1] if band.entries else usual
        kept.setdefault(name, Band(name, [], band.entries)).codes.extend(band.codes)
    return kept


def warn_of_wider_codes(codes: Collection[SectorCode], entries: Collection[str], notes: Notes) -> None:
    """The settings of a part do not reach a figure that is given for its whole."""
    for entry, part in ((entry, nfr_code(entry)) for entry in entries):
        if wider := listing(code.name for code in codes if part and code.holds(part) and not part.holds(code)):
            notes.warn("[sectors.{}] does not change the masses and plants that are given as {}.", entry, wider)
