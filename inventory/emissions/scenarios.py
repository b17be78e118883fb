"""A scenario's measures, applied to the inventory.

Use that moves to another appliance or fuel keeps its energy, and the error of its old figure.
"""

from dataclasses import dataclass

import pandas as pd

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.emissions.appliances import UNDIVIDED
from inventory.emissions.combustion import Combustion
from inventory.emissions.plausibility import Burnt

_PLACE = ["region", "year"]


@dataclass(frozen=True, kw_only=True)
class Measure:
    """One step of a scenario. What is None, or empty, stands for all."""

    place: str  # for messages
    fuel: str | None
    appliance: str | None
    sector: str | None  # as the project names it
    codes: set[str]  # the sectors' that it stands for
    wider_codes: set[str]  # which hold some of it, and are not changed
    regions: dict[str, set[str]]  # the codes that each name stands for
    years: list[int]
    scale_activity: float
    scale_factor: float
    move: float | None  # the share that goes to `to_fuel` and `to_appliance`
    to_fuel: str | None
    to_appliance: str | None

    @property
    def region_codes(self) -> set[str]:
        return set().union(*self.regions.values())

    def is_of_sources(self, rows: pd.DataFrame) -> pd.Series:
        """Whether each row has a figure, and is of the measure's sector, fuel and appliance."""
        known = rows["emission_g"].notna()
        if self.fuel:
            known &= rows["fuel"] == self.fuel
        if self.sector:
            known &= rows["sector"].isin(self.codes)
        if self.appliance:
            known &= rows["appliance"] == self.appliance
        elif self.to_appliance and self.to_fuel in (None, self.fuel):
            known &= rows["appliance"] != self.to_appliance  # what is already there does not move
        return known

    def is_in_places(self, rows: pd.DataFrame) -> pd.Series:
        inside = pd.Series(True, rows.index)
        if self.regions:
            inside &= rows["region"].isin(self.region_codes)
        if self.years:
            inside &= rows["year"].isin(self.years)
        return inside

    def reaches(self, rows: pd.DataFrame) -> pd.Series:
        return self.is_of_sources(rows) & self.is_in_places(rows)

    def cuts_what_comes_with(self, later: "Measure") -> bool:
        """Whether it scales the factor of a fuel to which the later measure moves use."""
        only_scales_factor = self.move is None and self.scale_activity == 1
        return (
            only_scales_factor
            and self.fuel is not None
            and later.to_fuel == self.fuel
            and self.appliance in (None, later.to_appliance)
            and _meet(self.region_codes, later.region_codes)
            and _meet(set(self.years), set(later.years))
        )


def _meet(first: set, second: set) -> bool:
    return not first or not second or bool(first & second)


def apply_measures(
    measures: list[Measure], rows: pd.DataFrame, places: pd.MultiIndex, combustion: Combustion, notes: Notes
) -> pd.DataFrame:
    """Each measure acts on what those before it have left. `places` are all the run's regions by all its years."""
    for number, measure in enumerate(measures):
        _check_reach(measure, measures[number + 1 :], _places_with_figures(measure, rows, places), notes)
        undivided = rows[
            rows["sector"].isin(measure.wider_codes) & (rows["emission_g"] > 0) & measure.is_in_places(rows)
        ]
        if len(undivided):
            notes.doubt(
                "{} does not change the masses and plants that are given as {}, though some may be of {}.",
                measure.place,
                listing(undivided["sector"].unique()),
                measure.sector,
            )
        chosen = measure.reaches(rows)
        if not chosen.any():
            continue
        if measure.move is None:
            changed = _scaled(rows[chosen], measure.scale_activity, measure.scale_factor)
        else:
            _require_figures(measure, rows[chosen], rows, combustion.region_names)
            changed = _moved(measure, measures[:number], rows[chosen], combustion, notes)
        if measure.scale_factor > 1:
            _warn_of_raised_factors(changed, combustion, measure.place, notes)
        rows = pd.concat([rows[~chosen], changed], ignore_index=True)
    return rows


def _places_with_figures(measure: Measure, rows: pd.DataFrame, places: pd.MultiIndex) -> pd.DataFrame:
    """The regions and years in which it is known what the measure's sources emit, be it nothing."""
    known = rows.loc[measure.is_of_sources(rows), _PLACE]
    of_source = rows.loc[
        (rows["source"] == measure.fuel) | (rows["sector"].isin(measure.codes) & (rows["fuel"] == "")), _PLACE
    ]
    if of_source.empty:
        return known
    idle = places.difference(pd.MultiIndex.from_frame(of_source))
    return pd.concat([known, idle.to_frame(index=False, name=_PLACE)])


def _check_reach(measure: Measure, later: list[Measure], known: pd.DataFrame, notes: Notes) -> None:
    inside = known[measure.is_in_places(known)]
    reached = known if inside.empty else inside  # if nothing is left, name only what the whole run lacks
    regions, years = set(reached["region"]), set(reached["year"])
    lacking = [name for name, codes in measure.regions.items() if not codes & regions]
    lacking += [str(year) for year in measure.years if year not in years]
    what = measure.fuel or measure.sector or "fuel"
    if inside.empty and not any(map(measure.cuts_what_comes_with, later)):
        where = "" if known.empty else f" in {listing(lacking, 40) or 'its regions in its years'}"
        raise InputError(
            f"{measure.place} changes nothing: the run has no figure for {what}{where}. Correct or remove it."
        )
    if lacking and not inside.empty:
        notes.warn(
            "{} applies only in part: the run has no figure for {} in {}.", measure.place, what, listing(lacking, 40)
        )


def _require_figures(measure: Measure, taken: pd.DataFrame, rows: pd.DataFrame, names: dict[str, str]) -> None:
    fuel = measure.to_fuel or measure.fuel
    unknown = rows.loc[(rows["fuel"] == fuel) & rows["emission_g"].isna(), "region"]
    if lacking := sorted(set(unknown) & set(taken["region"])):
        raise InputError(
            f"{measure.place} moves use to {fuel}, which has no figure in {listing(names[code] for code in lacking)}. "
            "Missing is not zero: give it a figure there, even 0, or leave those regions out of the measure."
        )


def _moved(
    measure: Measure, earlier: list[Measure], rows: pd.DataFrame, combustion: Combustion, notes: Notes
) -> pd.DataFrame:
    """What stays of `rows`, and what leaves them. The measure's scales act on the latter."""
    share = measure.move or 0.0
    arrived = _burnt_anew(measure, rows, combustion, notes)
    for before in earlier:
        if before.move is None:  # it changed the factor of all that is burnt there, also of what comes later
            arrived.loc[before.reaches(arrived), "emission_g"] *= before.scale_factor
    return pd.concat([_scaled(rows, 1 - share), _scaled(arrived, share * measure.scale_activity, measure.scale_factor)])


def _burnt_anew(measure: Measure, taken: pd.DataFrame, combustion: Combustion, notes: Notes) -> pd.DataFrame:
    """The rows that all the use in `taken` would give where the measure moves it."""
    old = combustion.fuels[str(measure.fuel)].basis
    new = combustion.fuels[measure.to_fuel or old.fuel].basis
    amounts = list(taken[f"activity_{old.base}"])
    if new.fuel != old.fuel:
        notes.assume(
            "Use that moves from {} to {} keeps its energy, unless scale_activity changes it.", old.fuel, new.fuel
        )
        energies = [old.from_base(amount, "gj", measure.place, notes) for amount in amounts]
        amounts = [new.to_base(energy, "gj", measure.place, notes) for energy in energies]
    rows = taken[["region", "year", "filled"]].assign(amount=amounts, appliance=measure.to_appliance or UNDIVIDED)
    return combustion.burn(new.fuel, rows, notes).assign(
        activity_cv=taken["activity_cv"],
        moved_from=taken["moved_from"].replace("", old.fuel),
    )


def _warn_of_raised_factors(rows: pd.DataFrame, combustion: Combustion, place: str, notes: Notes) -> None:
    """A deep cut is what a scenario is for, so only a factor that is too high is doubted."""
    rows = rows[(rows["emission_g"] > 0) & (rows["fuel"] != "")]
    for (fuel, appliance), own in rows.groupby(["fuel", "appliance"]):
        basis = combustion.fuels[fuel].basis
        burnt = Burnt(fuel, appliance, basis.gj_per_kg)
        grams = (own["emission_g"] / own[f"activity_{basis.base}"]).max()
        ng_per_gj = burnt.ng_per_gj(combustion.pollutant.roughly_as_teq(grams), basis.base)
        if ng_per_gj > burnt.published.high:
            burnt.warn_if_far_outside({place: ng_per_gj}, notes)


def _scaled(rows: pd.DataFrame, activity: float, factor: float = 1.0) -> pd.DataFrame:
    return rows.assign(
        activity_kg=rows["activity_kg"] * activity,
        activity_gj=rows["activity_gj"] * activity,
        emission_g=rows["emission_g"] * (activity * factor),
    )
