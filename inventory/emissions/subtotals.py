"""Sectors' masses that sum others of the same table."""

import json
import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from inventory.core.errors import raise_problems
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.emissions.sectors import SectorCode

_ROUNDING = 0.005


class SectorMass(NamedTuple):
    scope: tuple[str, str]  # its region and year, as they are written
    sector: str
    grams: float  # NaN if it is unknown
    place: str


def counted_twice(
    masses: list[SectorMass], codes: dict[str, SectorCode], ignored: list[SectorCode], file: str, notes: Notes
) -> set[int]:
    """The positions of those to leave out.

    A code beside those that it consists of is their sum. If they have no figures, it stands for them.
    `ignored` are the codes whose rows the project has left out.
    """
    present = [codes[name] for name in dict.fromkeys(mass.sector for mass in masses)]
    parts = {
        code.name: [each.name for each in present if code.holds(each) and each.depth > code.depth] for code in present
    }
    parents = sorted((code for code in present if parts[code.name]), key=lambda code: code.depth, reverse=True)
    by_scope: dict[tuple[str, str], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, mass in enumerate(masses):
        by_scope[mass.scope][mass.sector].append(position)
    dropped: set[int] = set()
    problems = []
    for rows, parent in ((rows, parent) for rows in by_scope.values() for parent in parents if parent.name in rows):
        own = rows[parent.name]
        below = [each for name in parts[parent.name] for each in rows.get(name, ()) if each not in dropped]
        whole = _known_sum(masses[each] for each in own)
        added = _known_sum(masses[each] for each in below)
        if not below or (whole and not added):
            dropped.update(below)
        elif not whole or math.isclose(whole, added, rel_tol=_ROUNDING) or _within(parent, ignored):
            dropped.update(own)
        elif parent.is_own:
            warn_of_nested(parent.name, masses[below[0]].sector, file, notes)
        else:
            cures = _cures(parent.name, parts[parent.name], by_scope.values())
            problems.append(
                f"{masses[own[0]].place}: {parent.name} is given both as a whole ({whole:.6g} g) and by its "
                f"parts ({added:.6g} g), such as at {masses[below[0]].place}. Correct the figures.{cures}"
            )
    raise_problems(problems)
    for name in dict.fromkeys(mass.sector for position, mass in enumerate(masses) if position not in dropped):
        if inside := _within(codes[name], ignored):
            notes.doubt("{}: ignore cannot take {} out of {}, which is given as a whole.", file, listing(inside), name)
    return dropped


def _within(whole: SectorCode, codes: list[SectorCode]) -> list[str]:
    return [code.name for code in codes if whole.holds(code) and code.depth > whole.depth]


def _cures(parent: str, parts: list[str], scopes: Collection[Collection[str]]) -> str:
    """Only those that leave every region and year a figure."""
    given = {(parent in names, any(part in names for part in parts)) for names in scopes}
    cures = ""
    if (True, False) not in given:
        cures += f' Or, if the parts are complete, set ignore = ["{parent}"].'
    if (False, True) not in given:
        cures += f" To count only the whole, set ignore = {json.dumps(parts, ensure_ascii=False)}."
    return cures


def warn_of_nested(whole: str, part: str, file: str, notes: Notes) -> None:
    """Of a user's own codes, whose numbers need not mean that one holds the other."""
    notes.doubt(
        '{}: "{}" and "{}" are both counted. If the first is a total that holds the second, set ignore = ["{}"].',
        file,
        whole,
        part,
        whole,
    )


def compare_with_totals(totals: list[SectorMass], parts: list[SectorMass], notes: Notes) -> None:
    """`totals` are rows that sum all sectors of a region."""
    by_scope = defaultdict(list)
    for mass in parts:
        by_scope[mass.scope].append(mass)
    for total in totals:
        added = _known_sum(by_scope[total.scope])
        if abs(total.grams - added) > _ROUNDING * total.grams:
            notes.warn(
                "{}: the total is {:.6g} g, but the sectors add up to {:.6g} g. The sectors' figures are used.",
                total.place,
                total.grams,
                added,
            )


def _known_sum(masses: Iterable[SectorMass]) -> float:
    return math.fsum(mass.grams for mass in masses if mass.grams > 0)
