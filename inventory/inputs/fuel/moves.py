"""Use that a scenario moves to another appliance or fuel. It keeps its energy, and the error of its old figure."""

import pandas as pd

from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes
from inventory.emissions.appliances import UNDIVIDED
from inventory.inputs.fuel.burners import Burners


def unburnt_rows(fuel: str, inventory: pd.DataFrame, burners: Burners, notes: Notes) -> pd.DataFrame:
    """A zero in every region and year, for a fuel that only the scenario brings in."""
    places = inventory[["region", "year"]].drop_duplicates()
    return burners.burn(fuel, places.assign(fuel=fuel, amount=0.0, filled=False), notes)


def require_figures(fuel: str, taken: pd.DataFrame, inventory: pd.DataFrame, burners: Burners, place: str) -> None:
    unknown = inventory.loc[(inventory["fuel"] == fuel) & inventory["emission_g"].isna(), "region"]
    if lacking := sorted(set(unknown) & set(taken["region"])):
        names = burners.regions.name_of
        raise InputError(
            f"{place} moves use to {fuel}, which has no figure in {listing(names[code] for code in lacking)}. "
            "Missing is not zero: give it a figure there, even 0, or leave those regions out of the measure."
        )


def burnt_anew(
    taken: pd.DataFrame, fuel: str, appliance: str | None, burners: Burners, place: str, notes: Notes
) -> pd.DataFrame:
    """`taken` are rows of one fuel. Returns the rows that their use gives in `fuel` and `appliance`."""
    old_fuel = taken["fuel"].iloc[0]
    old, new = burners.basis(old_fuel), burners.basis(fuel)
    amounts = list(taken[f"activity_{old.base}"])
    if fuel != old_fuel:
        notes.assume(f"Use that moves from {old_fuel} to {fuel} keeps its energy, unless scale_activity changes it.")
        energies = [old.from_base(amount, "gj", place, notes) for amount in amounts]
        amounts = [new.to_base(energy, "gj", place, notes) for energy in energies]
    rows = taken[["region", "year", "filled"]].assign(fuel=fuel, amount=amounts, appliance=appliance or UNDIVIDED)
    return burners.burn(fuel, rows, notes).assign(
        activity_cv=taken["activity_cv"],
        moved_from=taken["moved_from"].replace("", old_fuel),
    )
