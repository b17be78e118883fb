"""An inventory as a run's tables, and back. Runs before format 3 kept only the table `activity`."""

from typing import Any

import numpy as np
import pandas as pd

from inventory.core.inventory import HOUSEHOLDS, Inventory, plant_proxy_keys, with_all_columns
from inventory.core.pollutant import Pollutant
from inventory.core.unit_words import require_fuel_factor_unit
from inventory.emissions.phases import UNSTATED, likely_phases
from inventory.emissions.published_factors import ALL_PHASES, BOUND, FACTOR_UNIT
from inventory.results.manifest import RunManifest

_ACTIVITY = [
    *("region", "year", "fuel", "filled", "activity_kg", "activity_gj", "emission_g"),
    *("factor_cv", "factor_low", "factor_high", "factor_distribution", "activity_cv", "activity_distribution"),
    *("given_as", "appliance", "moved_from", "phases", "points", "height_m", "sector", "split"),
]
_OF_SECTORS = ["points", "height_m", "sector"]
_PLANTS = ["year", "sector", "name", "region", "emission_g", "height_m", "modelled_height_m", "x", "y"]
_PLANT_NAMES = {"source": "sector", "plant": "name", "stack_m": "height_m", "height_m": "modelled_height_m"}


def inventory_tables(inventory: Inventory) -> dict[str, pd.DataFrame]:
    tables = {"inventory": inventory.table, "activity": _activity(inventory)}
    if len(inventory.plants):
        plants = inventory.plants.drop(columns="sector").rename(columns=_PLANT_NAMES)
        tables["plants"] = plants[_PLANTS].sort_values(_PLANTS, ignore_index=True)
    return tables


def _activity(inventory: Inventory) -> pd.DataFrame:
    """By source, under the heading `fuel`. A group's codes are added up, and so are its plants of one height."""
    rows = inventory.rows
    table = rows.assign(fuel=rows["source"], sector=rows["group"], points=plant_proxy_keys(rows))[_ACTIVITY]
    if not inventory.groups:
        return table.drop(columns=_OF_SECTORS)
    keys = ["region", "year", "fuel", "points"]
    masses = table[rows["fuel"] == ""]
    masses = masses.assign(emission_g=masses.groupby(keys)["emission_g"].transform("sum", min_count=1))
    table = pd.concat([table[rows["fuel"] != ""], masses.drop_duplicates(keys)])
    return table.sort_values(keys, kind="stable", ignore_index=True)


def upgraded_rows(activity: pd.DataFrame, plants: pd.DataFrame | None, manifest: RunManifest) -> pd.DataFrame:
    """Those of an older run. It knew a sector only by its group, and version 1.0 knew no appliances or splits."""
    old = activity.rename(columns={"points": "plant"}).assign(source=activity["fuel"])
    rows = with_all_columns(old)
    rows["group"] = rows["sector"]
    rows["errs_with"] = rows["sector"].where(rows["sector"] != HOUSEHOLDS, "")
    rows["height_m"] = rows["height_m"].fillna(manifest.settings["air"]["release_height"])
    if "phases" not in activity:
        rows["phases"] = [_phases_by_settings(row, manifest.settings, manifest.pollutant) for row in rows.itertuples()]
    rows.loc[rows["given_as"] == "emission", "fuel"] = ""
    if plants is None:
        return rows
    keys = ["region", "year", "source", "height_m"]
    named = plants.rename(columns={old: new for new, old in _PLANT_NAMES.items()})
    named = named[[*keys, "plant", "emission_g", "stack_m", "x", "y"]]
    is_plant = rows["plant"] != ""
    at_plants = rows[is_plant].drop(columns=named.columns.difference(keys)).merge(named, on=keys)
    return with_all_columns(pd.concat([rows[~is_plant], at_plants], ignore_index=True))


def _phases_by_settings(row: Any, settings: dict[str, Any], pollutant: Pollutant) -> str:
    if row.given_as == "emission":
        return ALL_PHASES
    fuel = settings["fuels"].get(row.fuel, {})
    given = fuel.get("appliances", {}).get(row.appliance, fuel)
    if settings["factors"] and not fuel.get("appliances"):  # a table may have given this row's factor
        if row.activity_kg > 0:
            return likely_phases(row.fuel, pollutant.roughly_as_teq(row.emission_g / row.activity_kg), "kg")
        return likely_phases(row.fuel, np.nan, "gj")
    factor = given.get("factor")
    if factor is None:
        return BOUND if row.fuel in pollutant.default_factors else UNSTATED
    if isinstance(factor, str):
        return ALL_PHASES
    unit = require_fuel_factor_unit(given.get("unit") or FACTOR_UNIT, row.fuel)
    teq_grams = pollutant.roughly_as_teq(factor * unit.grams, unit.scheme or fuel.get("tef"))
    return likely_phases(row.fuel, teq_grams, unit.per[0])
