"""The tables that come from the maps: where the mass went, the hot spots, deposition and risk."""

from dataclasses import replace

import numpy as np
import pandas as pd

from inventory.core.notes import Notes
from inventory.core.totals import ALL, areas
from inventory.model.air_tables import (
    deposition_ledger,
    deposition_table,
    exposure_table,
    sector_share_table,
    with_risk,
)
from inventory.model.allocation import Allocation
from inventory.model.mass_ledger import mass_ledger
from inventory.model.planning import Model, YearPlan
from inventory.model.setup import AREA
from inventory.model.sums import EmissionSums, RegionRows, Sums

Tables = dict[str, pd.DataFrame]  # by their file names without .csv


def map_tables(model: Model, plan: YearPlan, sums: Sums, stored: np.ndarray | None, notes: Notes) -> Tables:
    """One year's. Only the ledger of mass has the regions that are not mapped."""
    inventory, allocation, settings = model.inventory, model.allocation, model.setup.settings
    year, regions = inventory.by_year[plan.year], inventory.regions
    every_region = RegionRows(regions, year.year, allocation.grid.cell_km2)
    rows = replace(every_region, regions=regions[allocation.mapped])
    tables = {
        "mass_ledger": mass_ledger(every_region, plan.emission, sums.emission, stored),
        "hot_spots": _hot_spots(rows, sums.emission, allocation),
    }
    if plan.air is None or sums.air is None or settings.air is None:
        return tables

    air = sums.air.of_regions(allocation.mapped)
    risk = exposure_table(rows, air)
    if inventory.pollutant.is_teq:
        risk = with_risk(risk, air, settings.risk, year, plan.air.streams, notes)
    tables["deposition"] = deposition_table(rows, air, year, plan.air.streams).assign(route=settings.air.route)
    tables["risk"] = risk.assign(route=settings.air.route)
    if plan.air.sectors and inventory.groups:
        tables["sector_shares"] = sector_share_table(rows, air, plan.air.sectors)
    if budget := plan.air.source.budget:
        tables["deposition_ledger"] = deposition_ledger(
            rows=rows,
            sums=air,
            budget=budget,
            emitted_g=year.sum(areas(regions)[-1], ALL).emission_g,
            all_are_mapped=not allocation.unmapped[AREA].any(),
            notes=notes,
        )
    return tables


def joined(by_year: list[Tables]) -> Tables:
    return {name: pd.concat([tables[name] for tables in by_year], ignore_index=True) for name in by_year[0]}


def _hot_spots(rows: RegionRows, sums: EmissionSums, allocation: Allocation) -> pd.DataFrame:
    mapped = allocation.mapped
    table = rows.table(
        area_km2=sums.hot_cells[mapped] * rows.cell_km2,
        people=sums.hot_people[mapped],
        emission_g=sums.hot_emission[mapped] * rows.cell_grams,
    )
    cells = allocation.totals[AREA] - allocation.unmapped[AREA]
    wholes = rows.table(
        area_km2=cells[mapped] * rows.cell_km2,
        emission_g=sums.gridded[:, mapped].sum(axis=0) * rows.cell_grams,
    )
    table["share_of_area"] = table["area_km2"] / wholes["area_km2"]
    table["share_of_emission"] = table["emission_g"] / wholes["emission_g"]
    return table
