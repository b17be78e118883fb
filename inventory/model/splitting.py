"""Each region's true share of a larger area's fuel, in place of the equal one that it has when it is read."""

import numpy as np
import pandas as pd

from inventory.atmosphere.seasons import heating_degree_days, shares_by_need
from inventory.core.notes import Notes
from inventory.emissions.estimation import FuelUse, counted_as
from inventory.inputs.proxies.choice import AREA
from inventory.model.allocation import Allocation
from inventory.model.burning_months import PlaceShares

_AMOUNTS = ["activity_kg", "activity_gj", "emission_g"]
_RegionYearFuel = tuple[str, int, str]


def weighed_inventory(
    fuel_use: FuelUse,
    proxy_of_fuel: dict[tuple[str, int], str],
    cooking_shares: dict[str, float],
    allocation: Allocation,
    places: PlaceShares,
    notes: Notes,
) -> pd.DataFrame:
    """Use that a scenario has moved to another fuel follows the fuel that it came from."""
    if not fuel_use.splits:
        return fuel_use.inventory
    scales: dict[_RegionYearFuel, float] = {}
    for split in fuel_use.splits:
        members = pd.Index(fuel_use.regions).get_indexer(split.regions)
        for year in fuel_use.years:
            proxy = proxy_of_fuel[split.fuel, year]
            if not allocation.totals[proxy][members].any():
                notes.warn(f'The proxy "{proxy}" has nothing in {split.area}, so its {split.fuel} is split by area.')
                weights = allocation.totals[AREA]
            else:
                weights = allocation.totals[proxy]
            degree_days = heating_degree_days(places.temperature.table(year)).sum(axis=0) @ places.of(proxy)
            shares = shares_by_need(weights[members], degree_days[members], cooking_shares[split.fuel])
            for region, share in zip(split.regions, shares, strict=True):
                scales[region, year, split.fuel] = share * len(members)
    inventory = fuel_use.inventory.copy()
    keys = zip(inventory["region"], inventory["year"], counted_as(inventory), strict=True)
    inventory[_AMOUNTS] = inventory[_AMOUNTS].mul(np.array([scales.get(key, 1.0) for key in keys]), axis=0)
    return inventory
