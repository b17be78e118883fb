"""A scenario's measures, applied to the inventory."""

from dataclasses import dataclass, replace

import pandas as pd

from inventory.core.errors import InputError, listing, require_choice
from inventory.core.notes import Notes
from inventory.emissions.appliances import UNDIVIDED
from inventory.emissions.plausibility import Burnt
from inventory.emissions.sectors import HOUSEHOLDS, sector_name
from inventory.inputs.fuel.burners import Burners
from inventory.project.schema.fuel import MeasureSettings


@dataclass
class Scenarios:
    burners: Burners
    sectors: list[str]

    def check_names(self) -> None:
        """A misspelling is wrong in any run. What a run merely lacks matters only to the scenario that it applies."""
        for name, measures in self.burners.project.scenarios.items():
            for measure in measures:
                self._check_fuels(measure, f"scenarios.{name}")
                for region in measure.regions:
                    self._codes(region, f"scenarios.{name}")

    def _check_fuels(self, measure: MeasureSettings, place: str) -> None:
        if measure.sector:
            require_choice(sector_name(measure.sector), [HOUSEHOLDS, *self.sectors], f"sector for {place}")
        if not measure.fuel:
            return
        target = measure.to_fuel or measure.fuel
        for fuel, appliance in (measure.fuel, measure.appliance), (target, measure.to_appliance):
            require_choice(fuel, self.burners.factors.fuels, f"fuel for {place}")
            appliances = self.burners.project.fuel(fuel).appliances
            if appliance and not appliances:
                raise InputError(f'{place} names "{appliance}", but {fuel} has no appliances. Add them under [fuels].')
            if appliance:
                require_choice(appliance, appliances, f"appliance of {fuel} for {place}")
        choices = self.burners.project.fuel(target).appliances
        if measure.move is not None and choices and not measure.to_appliance:
            raise InputError(f"{place} moves use to {target}. Set to_appliance to one of {listing(choices)}.")
        if measure.move is not None and (target, measure.to_appliance) == (measure.fuel, measure.appliance):
            raise InputError(f"{place} moves use to where it already is. Correct to_fuel or to_appliance.")

    def apply(self, name: str, inventory: pd.DataFrame, notes: Notes) -> pd.DataFrame:
        """Each measure acts on what those before it have left."""
        measures = self.burners.project.scenarios[name]
        for number, measure in enumerate(measures, 1):
            place = f"scenarios.{name}, measure {number}" if len(measures) > 1 else f"scenarios.{name}"
            chosen, lack = self._reach(measure, inventory, place)
            if not chosen.any() and _cuts_what_comes_later(measure, measures[number:]):
                continue
            if not chosen.any():
                raise InputError(f"{place} changes nothing: {lack}. Correct or remove it.")
            if lack:
                notes.warn(f"{place} applies only in part: {lack}.")
            if measure.move is None:
                changed = _scaled(inventory[chosen], measure.scale_activity, measure.scale_factor)
            else:
                earlier = measures[: number - 1]
                changed = self._moved(measure, earlier, inventory[chosen], inventory, place=place, notes=notes)
            if measure.scale_factor > 1:
                self._warn_of_raised_factors(changed, place, notes)
            inventory = pd.concat([inventory[~chosen], changed], ignore_index=True)
        return inventory

    def _moved(
        self,
        measure: MeasureSettings,
        earlier: list[MeasureSettings],
        rows: pd.DataFrame,
        inventory: pd.DataFrame,
        place: str,
        notes: Notes,
    ) -> pd.DataFrame:
        """What stays of `rows`, and what leaves them. The measure's scales act on the latter."""
        share = measure.move or 0.0
        fuel = measure.to_fuel or str(measure.fuel)
        require_figures(fuel, rows, inventory, self.burners, place)
        arrived = burnt_anew(rows, fuel, measure.to_appliance, self.burners, place=place, notes=notes)
        for before in earlier:
            if before.move is None:  # it changed the factor of all that is burnt there, also of what comes later
                is_reached = self._of_sources(before, arrived) & self._in_places(before, arrived, place)
                arrived.loc[is_reached, "emission_g"] *= before.scale_factor
        parts = [_scaled(rows, 1 - share), _scaled(arrived, share * measure.scale_activity, measure.scale_factor)]
        if fuel not in set(inventory["fuel"]):
            parts.append(unburnt_rows(fuel, inventory, self.burners, notes))
        return pd.concat(parts)

    def _warn_of_raised_factors(self, rows: pd.DataFrame, place: str, notes: Notes) -> None:
        """A deep cut is what a scenario is for, so only a factor that is too high is doubted."""
        rows = rows[(rows["emission_g"] > 0) & ~rows["fuel"].isin(self.sectors)]
        for (fuel, appliance), own in rows.groupby(["fuel", "appliance"]):
            basis = self.burners.basis(fuel)
            burnt = Burnt(fuel, appliance, basis.gj_per_kg)
            grams = (own["emission_g"] / own[f"activity_{basis.base}"]).max()
            ng_per_gj = burnt.ng_per_gj(grams, basis.base, self.burners.project.chemistry.tef)
            if ng_per_gj > burnt.published.high:
                burnt.warn_if_far_outside({place: ng_per_gj}, notes)

    def _of_sources(self, measure: MeasureSettings, rows: pd.DataFrame) -> pd.Series:
        """Whether each row has a figure, and is of the measure's sector, fuel and appliance."""
        known = rows["emission_g"].notna()
        if measure.fuel:
            known &= rows["fuel"] == measure.fuel
        if measure.sector:
            sectors = rows["fuel"].where(rows["fuel"].isin(self.sectors), HOUSEHOLDS)
            known &= sectors == sector_name(measure.sector)
        if measure.appliance:
            known &= rows["appliance"] == measure.appliance
        elif measure.to_appliance and measure.to_fuel in (None, measure.fuel):
            known &= rows["appliance"] != measure.to_appliance  # what is already there does not move
        return known

    def _in_places(self, measure: MeasureSettings, rows: pd.DataFrame, place: str) -> pd.Series:
        """Whether each row is in the measure's regions and years."""
        inside = pd.Series(True, rows.index)
        if measure.regions:
            inside &= rows["region"].isin(set().union(*(self._codes(name, place) for name in measure.regions)))
        if measure.years:
            inside &= rows["year"].isin(measure.years)
        return inside

    def _reach(self, measure: MeasureSettings, inventory: pd.DataFrame, place: str) -> tuple[pd.Series, str]:
        """The rows that a measure changes, and a clause on those of its regions and years that have none, if any."""
        known = self._of_sources(measure, inventory)
        chosen = known & self._in_places(measure, inventory, place)

        # If nothing is left, name only what the whole run lacks.
        reached = inventory[chosen if chosen.any() else known]
        regions = set(reached["region"])
        years = set(reached["year"])
        lacking = [name for name in measure.regions if not self._codes(name, place) & regions]
        lacking += [str(year) for year in measure.years or () if year not in years]
        if chosen.any() and not lacking:
            return chosen, ""
        lack = f"the run has no figure for {measure.fuel or measure.sector or 'fuel'}"
        if known.any():
            lack += f" in {listing(lacking, 40) or 'its regions in its years'}"
        return chosen, lack

    def _codes(self, name: str, place: str) -> set[str]:
        """Also of the regions that `only` leaves out."""
        regions = self.burners.regions
        return replace(regions, table=regions.unfiltered).select([name], place)


def _cuts_what_comes_later(measure: MeasureSettings, later: list[MeasureSettings]) -> bool:
    """Whether it scales the factor of a fuel that nobody burns until one of the later measures moves use to it."""

    def meet(first: list | None, second: list | None) -> bool:
        return not first or not second or bool(set(first) & set(second))

    if measure.move is not None or measure.scale_activity != 1 or not measure.fuel:
        return False
    return any(
        other.to_fuel == measure.fuel
        and measure.appliance in (None, other.to_appliance)
        and meet(measure.regions, other.regions)
        and meet(measure.years, other.years)
        for other in later
    )


def _scaled(rows: pd.DataFrame, activity: float, factor: float = 1.0) -> pd.DataFrame:
    return rows.assign(
        activity_kg=rows["activity_kg"] * activity,
        activity_gj=rows["activity_gj"] * activity,
        emission_g=rows["emission_g"] * (activity * factor),
    )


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
