"""What a run's own figures lack, said again by each later command that hands them on."""

from collections.abc import Collection

from inventory.core.notes import Notes
from inventory.core.totals import TOTAL, flagged_parts, lacking_parts
from inventory.core.wording import listing
from inventory.model.mass_ledger import FILE_TOLERANCE
from inventory.results.run_folder import RunFolder


def warn_of_limits(run: RunFolder, years: Collection[int], notes: Notes) -> None:
    """Of the figures that are missing or filled in these years, and of those that the run doubted."""
    table = run.table("emissions")
    table = table[table["year"].isin(years)]
    for fuel, rows in lacking_parts(table).groupby("fuel"):
        notes.warn(
            "The run has no figure for {} in {}, or only a part of one. The totals here lack it.",
            fuel,
            listing(rows["name"].unique()),
        )
    for fuel, rows in flagged_parts(table, "filled").groupby("fuel"):
        notes.warn(
            "The run's {} in {} is filled, not reported, for {}.",
            fuel,
            listing(rows["name"].unique()),
            listing(sorted(set(rows["year"])), 10),
        )
    for doubt in run.manifest.notes.doubts:
        notes.warn(doubt)


def is_mapped_in_part(run: RunFolder) -> bool:
    """Whether `around` or `bounds` leaves some of its regions' emission off the map."""
    ledger = run.table("mass_ledger")
    totals = ledger[ledger["region"] == TOTAL]
    return bool(run.manifest.mapped) or totals["outside_grid_g"].sum() > FILE_TOLERANCE * totals["emission_g"].sum()
