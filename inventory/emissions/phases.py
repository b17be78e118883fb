"""What a factor counts: only the PCDD/Fs bound to PM2.5, or all phases. Published factors of the two differ 30-fold.

Each row of an inventory has its `phases`. A factor of the user's own that does not state them is judged by its unit and
size, which only ever leads to a warning.
"""

import pandas as pd

from inventory.core.notes import Notes
from inventory.core.units import NG_PER_G
from inventory.core.wording import listing
from inventory.emissions.plausibility import is_fluid
from inventory.emissions.published_factors import ALL_PHASES, BOUND

_LIKELY_BOUND, _LIKELY_ALL, UNSTATED = f"likely {BOUND}", f"likely {ALL_PHASES}", "unstated"
_BOUND_KINDS, _ALL_KINDS = (BOUND, _LIKELY_BOUND), (ALL_PHASES, _LIKELY_ALL)
# In ng TEQ/kg: three standard deviations above the default for coal, and some ten times the defaults.
_MOST_IF_BOUND, _LEAST_IF_ALL = 1.25, 5.0


def likely_phases(fuel: str, teq_grams: float, base: str) -> str:
    """Of a factor in grams per kg or GJ. Those bound to PM2.5 are published for solid fuels, and by mass."""
    ng = teq_grams * NG_PER_G
    if base == "gj" or is_fluid(fuel) or ng >= _LEAST_IF_ALL:
        return _LIKELY_ALL
    return _LIKELY_BOUND if ng <= _MOST_IF_BOUND else UNSTATED


def warn_of_mixed_phases(inventory: pd.DataFrame, names: dict[str, str], notes: Notes) -> None:
    """`names` are the regions', by code."""
    kinds_in_use = set(inventory["phases"])
    if kinds_in_use.isdisjoint(_BOUND_KINDS) or kinds_in_use.isdisjoint(_ALL_KINDS):
        return
    rows = _emitting(inventory)
    on_both_sides = set(_of_kinds(rows, _BOUND_KINDS)["source"]) & set(_of_kinds(rows, _ALL_KINDS)["source"])

    def sources(kinds: tuple[str, ...]) -> list[str]:
        examples = _of_kinds(rows, kinds).sort_values(["source", "region", "year"]).drop_duplicates("source")
        return [
            f"{row.source} ({names[row.region]}, {row.year})" if row.source in on_both_sides else row.source
            for row in examples.itertuples()
        ]

    if (bound := sources((BOUND,))) and (whole := sources((ALL_PHASES,))):
        notes.warn(
            "The factors of {} count only PCDD/Fs bound to PM2.5, but {} counts all phases, as far as is known. "
            "Their shares do not compare, and the total mixes the two. "
            'For all phases set factor = "emep-coal" or "emep-biomass" under [fuels].',
            listing(bound),
            listing(whole),
        )
    elif (bound := sources(_BOUND_KINDS)) and (whole := sources(_ALL_KINDS)):
        notes.warn(
            "The factors of {} may count only PCDD/Fs bound to PM2.5, while {} may count all phases, to judge by "
            'their units and sizes. If so, the total mixes the two. Set phases = "pm2.5" or "all" beside each factor '
            "of your own.",
            listing(bound),
            listing(whole),
        )


def warn_of_unlike_phases(first: pd.DataFrame, second: pd.DataFrame, notes: Notes) -> None:
    """Between the rows of runs A and B. Runs that mix the phases alike have warned of that themselves."""
    runs = {"A": _emitting(first), "B": _emitting(second)}
    for one, other in ("A", "B"), ("B", "A"):
        bound, whole = _of_kinds(runs[one], _BOUND_KINDS), _of_kinds(runs[other], _ALL_KINDS)
        only_bound = _not_in(bound, _of_kinds(runs[other], _BOUND_KINDS))
        only_whole = _not_in(whole, _of_kinds(runs[one], _ALL_KINDS))
        if len(bound) and len(whole) and (only_bound or only_whole):
            notes.warn(
                "Run {} counts only PCDD/Fs bound to PM2.5 for {}, but run {} counts all phases for {}, as far as is "
                "known. Factors of all phases are some 30 times higher, so the change may be one of method. "
                "Give both runs factors of one kind.",
                one,
                listing(only_bound or _sources(bound)),
                other,
                listing(only_whole or _sources(whole)),
            )


def _emitting(inventory: pd.DataFrame) -> pd.DataFrame:
    """With any appliance as a part of the source."""
    rows = inventory[inventory["emission_g"] > 0]
    pairs = zip(rows["source"], rows["appliance"], strict=True)
    return rows.assign(source=[f"{source} ({appliance})" if appliance else source for source, appliance in pairs])


def _of_kinds(rows: pd.DataFrame, kinds: tuple[str, ...]) -> pd.DataFrame:
    return rows[rows["phases"].isin(kinds)]


def _sources(rows: pd.DataFrame) -> list[str]:
    return sorted(set(rows["source"]))


def _not_in(rows: pd.DataFrame, others: pd.DataFrame) -> list[str]:
    """The sources that `rows` have in a region where `others` do not."""
    own, theirs = (set(zip(each["source"], each["region"], strict=True)) for each in (rows, others))
    return sorted({source for source, _ in own - theirs})
