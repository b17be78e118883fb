"""What a run with sectors assumes of each, and where its parts do not fit together."""

import pandas as pd

from inventory.atmosphere.stacks import height_class
from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes
from inventory.emissions.sectors import EVEN, HEATING, HOUSEHOLDS_NFR
from inventory.project.schema import Project

MOST_SECTORS = 20
_MONTHS = {EVEN: "evenly through the year", HEATING: "in the households' months"}


def check_sector_names(project: Project, sectors: list[str], fuels: list[str], notes: Notes) -> None:
    if both := sorted(set(sectors) & set(fuels)):
        raise InputError(f"{listing(both)} is both a fuel and a sector. Rename one.")
    if len(sectors) > MOST_SECTORS:
        raise InputError(
            f"There are {len(sectors)} sectors ({listing(sectors, 4)}), and each is a band of the maps. Keep at most "
            f"{MOST_SECTORS}: name them by NFR code or GNFR group, which are added by group."
        )
    if unused := sorted(set(project.sectors) - set(sectors)):
        notes.warn(f"[sectors] has {listing(unused)}, which no table has any mass of. Those settings are not used.")


def state_sectors(project: Project, rows: pd.DataFrame, notes: Notes) -> None:
    for sector, own in rows.groupby("sector"):
        settings = project.sector(str(sector))
        months = _MONTHS[settings.months] if isinstance(settings.months, str) else "in its own months"
        height_m = height_class(settings.release_height, project.air.release_height)
        is_spread = (own["points"] == "").any() and project.needs_plume
        height = f" What is not at a plant is released at {height_m:g} m." if is_spread else ""
        notes.assume(f"{sector} emits {months}.{height}")


def warn_of_households_twice(fuels: list[str], with_households: list[str], notes: Notes) -> None:
    """`with_households` are the files of masses or plants that hold them."""
    if fuels and with_households:
        notes.warn(
            f"Households are counted twice: by their fuels, and within the masses of {listing(with_households)}. "
            f'Leave them out there, with ignore = ["{HOUSEHOLDS_NFR}"] in Annex I, or remove the fuels.'
        )
