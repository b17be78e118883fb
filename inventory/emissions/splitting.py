"""The figures of larger areas, handed to their regions.

A region's share depends on the proxy and the weather, which are read later. So each gets an equal part here, and
the parts are weighed once those are known. All that happens to a figure in between is linear in its amount.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from inventory.atmosphere.seasons import FULL_HEATING_DAYS
from inventory.core.inventory import counted_as
from inventory.core.notes import Notes
from inventory.core.wording import listing, note, sentences

_TOLERANCE = 0.005
_AMOUNTS = ["activity_kg", "activity_gj", "emission_g"]
_COMPARABLE = ["year", "base"]


def compare_totals(totals: pd.DataFrame, parts: pd.DataFrame, notes: Notes) -> None:
    sums = parts.groupby(["year", "source", "base"])["amount"].sum()
    for row in totals.dropna(subset="amount").itertuples():
        added = sums.get((row.year, row.source, row.base), 0.0)
        if abs(added - row.amount) > _TOLERANCE * row.amount:
            share = note("{:.1f}% of it", 100 * added / row.amount) if row.amount else "more"
            notes.warn(
                "{}: the total for {} in {} differs from the regions' sum, which is {}. The regions' figures are used.",
                row.place,
                row.source,
                row.year,
                share,
            )
        else:
            notes.tell(
                "{}: total rows are not counted; where no warning says otherwise they match the regions' sum.",
                row.place.split(", row")[0],
            )


class Split(NamedTuple):
    """These regions have this fuel or sector from one larger area's figures, in every year."""

    source: str  # a fuel, or a sector's code
    area: str
    regions: tuple[str, ...]
    band: str = ""  # that the code is mapped in

    @property
    def mapped_as(self) -> str:
        return self.band or self.source


def in_equal_parts(
    records: pd.DataFrame, overlaps: Callable[[str, str], bool], notes: Notes
) -> tuple[pd.DataFrame, list[Split]]:
    """Records of regions alone, with the `area` that they come from, if any. The smallest area with a figure counts.

    `overlaps` says whether two sources share any of their mass, as a group does with its codes.
    """
    is_larger = records["members"].map(bool).astype(bool)
    regional = records[~is_larger].assign(area="")
    larger = records[is_larger]
    splits = []
    for members in sorted(set(larger["members"]), key=lambda codes: (len(codes), codes)):
        of_area = larger[larger["members"].map(members.__eq__)]
        for source, figures in of_area.groupby("source"):
            area = figures["region"].iloc[0]
            in_members = regional["region"].isin(members)
            is_inside = in_members & (regional["source"] == source)
            related = [other for other in set(regional["source"]) if overlaps(source, other)]
            is_of_area = (regional["area"] == area) & ~is_inside  # the same area's other codes, as in another year
            own = regional[in_members & regional["source"].isin(related) & ~is_of_area].dropna(subset="amount")
            if len(own):
                _give_way(figures, own.assign(source=source), Split(source, area, members), notes)
                continue
            parts = figures.assign(region=figures["members"], amount=figures["amount"] / len(members), area=area)
            if len(members) == 1:
                parts["area"] = ""
            elif figures["amount"].notna().any():
                splits.append(Split(source, area, members))
            regional = pd.concat([regional[~is_inside], parts.explode("region")], ignore_index=True)
    return regional, splits


def _give_way(figures: pd.DataFrame, own: pd.DataFrame, unused: Split, notes: Notes) -> None:
    """A series that was reported in some years and split in others would show changes that never happened."""
    with_own = own["region"].nunique()
    words = note(
        "{}: {} in {} is not split, since {} of its {} regions have figures in {}.",
        figures["file"].iloc[0],
        unused.source,
        unused.area,
        with_own,
        len(unused.regions),
        listing(dict.fromkeys(own["file"])),
    )
    if with_own < len(unused.regions):
        notes.warn(sentences(words, "The others have none."))
    else:
        notes.tell(words)
    if lone := sorted(set(figures.dropna(subset="amount")["year"]) - set(own["year"])):
        notes.warn(
            "Only {} as a whole has a figure for {} in {}, which is not used. To split it, run those years alone, "
            "with where.",
            unused.area,
            unused.source,
            listing(lone),
        )
    compare_totals(figures.merge(own[_COMPARABLE].drop_duplicates()), own, notes)


def is_split(rows: pd.DataFrame, splits: list[Split]) -> list[bool]:
    pairs = {(split.source, region) for split in splits for region in split.regions}
    return [pair in pairs for pair in zip(counted_as(rows), rows["region"], strict=True)]


def weighed_rows(rows: pd.DataFrame, shares: dict[tuple[Split, int], np.ndarray]) -> pd.DataFrame:
    """With each split's true shares in each year, in place of equal ones. Moved use follows its first fuel."""
    scales = {
        (region, year, split.source): share * len(split.regions)
        for (split, year), of_regions in shares.items()
        for region, share in zip(split.regions, of_regions, strict=True)
    }
    keys = zip(rows["region"], rows["year"], counted_as(rows), strict=True)
    weighed = rows.copy()
    weighed[_AMOUNTS] = rows[_AMOUNTS].mul(np.array([scales.get(key, 1.0) for key in keys]), axis=0)
    return weighed


def split_caveat(splits: list[Split]) -> str:
    if not splits:
        return ""
    fuels = " and ".join(sorted({split.mapped_as for split in splits}))
    areas = listing(dict.fromkeys(split.area for split in splits), 3)
    return (
        f"The regions' figures for {fuels} are stand-ins, not statistics: those of {areas}, "
        "split by proxy and any heating need."
    )


def state_splits(splits: list[Split], names: dict[str, str], cooking_share: float, notes: Notes) -> None:
    for split in splits:
        notes.tell("The figures for {} are split among {}.", split.area, listing(names[code] for code in split.regions))
    if splits:
        notes.assume(
            "Of a heating fuel that is split, {:.0%} follows its proxy, and the rest that proxy times the heating "
            "degree days; less of it below {:,.0f} degree days. Other sectors follow their proxy alone. "
            "The bounds do not hold the split's own error.",
            cooking_share,
            FULL_HEATING_DAYS,
        )
