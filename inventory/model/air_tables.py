"""Deposition and risk by region, and the ledger of where the emitted mass ends."""

import numpy as np
import pandas as pd

from inventory.core.errors import RunError
from inventory.core.monte_carlo import Stream, by_stream
from inventory.core.notes import Notes
from inventory.core.totals import Year
from inventory.core.units import MILLION, UG_PER_G, YEAR_DAYS
from inventory.health.dose import POPULATION_VENTILATION_M3_DAY
from inventory.health.risk import CLASSES, RiskModel, capped_per_million
from inventory.model.mass_ledger import GRID_TOLERANCE
from inventory.model.routes.source import Budget
from inventory.model.sums import AirSums, RegionRows, summed_by_region

_NOTED_IMBALANCE = 0.05
_FG_PER_G = 1e15


def deposition_table(rows: RegionRows, sums: AirSums, year: Year, streams: tuple[Stream, ...]) -> pd.DataFrame:
    dry = sums.dry * rows.cell_grams
    wet = sums.wet * rows.cell_grams
    table = rows.table(
        deposition_g=(dry + wet).sum(axis=0),
        dry_g=dry.sum(axis=0),
        wet_g=wet.sum(axis=0),
        area_km2=sums.known_cells * rows.cell_km2,
    )
    table["lower_g"], table["upper_g"] = _bounds(dry + wet, year, streams)
    table.loc[table["area_km2"] == 0, ["deposition_g", "dry_g", "wet_g", "lower_g", "upper_g"]] = np.nan
    table["mean_pg_m2"] = table["deposition_g"] * UG_PER_G / table["area_km2"]
    return table


def exposure_table(rows: RegionRows, sums: AirSums) -> pd.DataFrame:
    table = rows.table(people=sums.people)
    with_data = summed_by_region(sums.people_by_class)
    table["people_without_data"] = (table["people"] - with_data).round(3).abs()
    table["weighted_concentration_fg_m3"] = summed_by_region(sums.exposure) / np.where(with_data, with_data, np.nan)
    table["highest_concentration_fg_m3"] = np.append(sums.highest_fg_m3, np.fmax.reduce(sums.highest_fg_m3))
    return table


def with_risk(
    exposure: pd.DataFrame, sums: AirSums, risk: RiskModel, year: Year, streams: tuple[Stream, ...], notes: Notes
) -> pd.DataFrame:
    table = exposure.copy()
    unknown = table["highest_concentration_fg_m3"].isna()

    def cases(people_times_fg_m3: np.ndarray) -> np.ndarray:
        return risk.ecr_per_million(np.where(unknown, np.nan, people_times_fg_m3)) / MILLION

    highest = risk.ecr_per_million(table["highest_concentration_fg_m3"])
    uncapped = cases(summed_by_region(sums.exposure))
    in_cells = np.append(sums.cases, sums.cases.sum())
    is_capped = (highest > MILLION) & (uncapped > 0)
    kept = np.divide(in_cells, uncapped, out=np.ones(len(table)), where=np.asarray(is_capped))
    if (highest > MILLION).any():
        notes.doubt(
            "In {} the risk of cancer would pass 1 in some cells, and is held at 1 there. "
            "No air is so foul: check the amounts, the factors, the slope factor and their units.",
            year.year,
        )
    weighted = risk.ecr_per_million(table["weighted_concentration_fg_m3"])
    table["weighted_ecr_per_million"] = capped_per_million(weighted * kept)
    table["highest_ecr_per_million"] = capped_per_million(highest)
    lower, upper = cases(_bounds(sums.exposure, year, streams))
    # Capped cases change by less than the air does, so these bounds are on the wide side.
    for column, values in ("lifetime_cases", uncapped), ("lower_cases", lower), ("upper_cases", upper):
        table[column] = np.minimum(values * kept, table["people"])
    for name, in_class in zip(CLASSES, sums.people_by_class, strict=True):
        table[f"people_{name}"] = np.where(unknown, np.nan, np.append(in_class, in_class.sum()))
    return table


def _bounds(by_part: np.ndarray, year: Year, streams: tuple[Stream, ...]) -> np.ndarray:
    """Lower and upper, for each region and the total, of a sum over the air's parts."""
    if not streams or np.isnan(by_part).all():
        return np.full((2, by_part.shape[1] + 1), np.nan)
    by_row = [*by_part.T, by_part.sum(axis=1)]
    return np.transpose([year.bounds(by_stream(streams, amounts)) for amounts in by_row])


def deposition_ledger(
    rows: RegionRows, sums: AirSums, budget: Budget, emitted_g: float, all_are_mapped: bool, notes: Notes
) -> pd.DataFrame:
    """The intake fraction is left empty unless the maps hold everyone who breathes the emission."""
    inside_g = (sums.dry.sum() + sums.wet.sum()) * rows.cell_grams
    outside_g = max(0, budget.deposited_g - inside_g)
    if inside_g + outside_g > emitted_g * (1 + GRID_TOLERANCE):
        raise RunError(
            f"Deposition in {rows.year} exceeds emission, so nothing was kept. "
            "The weather may change too abruptly: smooth it."
        )
    closure = (inside_g + outside_g + budget.beyond_reach_g) / emitted_g if emitted_g else 1.0
    _warn_of_imbalance(rows.year, closure, budget.scale, notes)
    intake_ppm = np.nan
    if emitted_g and all_are_mapped:
        inhaled_g = sums.exposure.sum() * POPULATION_VENTILATION_M3_DAY * YEAR_DAYS / _FG_PER_G
        intake_ppm = inhaled_g / emitted_g * MILLION
    row = {
        "year": rows.year,
        "emission_g": emitted_g,
        "deposited_inside_g": inside_g,
        "deposited_outside_g": outside_g,
        "beyond_reach_g": budget.beyond_reach_g,
        "closure": closure,
        "scale": budget.scale,
        "intake_fraction_ppm": intake_ppm,
    }
    return pd.DataFrame([row])


def _warn_of_imbalance(year: int, closure: float, scale: float, notes: Notes) -> None:
    if abs(closure - 1) <= _NOTED_IMBALANCE and scale >= 1 - _NOTED_IMBALANCE:
        return
    uneven = "In {} the weather is uneven enough that the deposition ledger accounts for {:.0%} of the emission"
    if scale < 1:
        scaled = ", after the air's values were scaled by {:.2f} to keep deposition below emission."
        notes.warn(uneven + scaled, year, closure, scale)
    else:
        notes.warn(uneven + ".", year, closure)


def sector_share_table(rows: RegionRows, sums: AirSums, sectors: tuple[str, ...]) -> pd.DataFrame:
    """What each sector adds to each region's deposition, and to the air that its people breathe."""
    deposition = (sums.dry + sums.wet) * rows.cell_grams
    people = summed_by_region(sums.people_by_class)

    def share(values: np.ndarray, whole: np.ndarray) -> np.ndarray:
        return summed_by_region(values) / np.where(whole, whole, np.nan)

    tables = []
    for sector in sorted(set(sectors)):
        own = np.array(sectors) == sector
        table = rows.table().assign(
            sector=sector,
            deposition_g=summed_by_region(deposition[own]),
            deposition_share=share(deposition[own], summed_by_region(deposition)),
            weighted_concentration_fg_m3=share(sums.exposure[own], people),
            exposure_share=share(sums.exposure[own], summed_by_region(sums.exposure)),
        )
        tables.append(table)
    return pd.concat(tables, ignore_index=True)
