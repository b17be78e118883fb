"""Each region's figures, as plain data for `assets/region.js`."""

from typing import Any

import numpy as np
import pandas as pd

from inventory.core.totals import ALL
from inventory.display.atlas import Atlas
from inventory.model.map_tables import Tables

_OF_TOTAL = ["emission_g", "lower_g", "upper_g"]
_OF_RISK = ["weighted_ecr_per_million", "lifetime_cases"]


def region_names(atlas: Atlas) -> dict[str, str]:
    """By code. In English a local name follows the English one."""
    names = {}
    for row in atlas.regions.itertuples():
        if row.name in atlas.words.local_names:
            names[row.region] = atlas.words.local_names[row.name]
        elif row.local_name in ("", row.name):
            names[row.region] = row.name
        else:
            names[row.region] = f"{row.name} {row.local_name}"
    return names


def report_regions(atlas: Atlas, tables: Tables, fuels: list[str]) -> list[dict[str, Any]]:
    """In the order of the map's shapes."""
    by_year = _figures(tables, fuels) if "emissions" in tables else {}
    names = region_names(atlas)
    return [
        {"code": row.region, "name": names[row.region], "alias": row.name, "years": by_year.get(row.region, [])}
        for row in atlas.regions.itertuples()
    ]


def _figures(tables: Tables, fuels: list[str]) -> dict[str, list[dict[str, Any]]]:
    emissions = tables["emissions"].set_index(["region", "year"])
    totals = emissions[emissions["fuel"] == ALL]
    by_fuel = emissions.pivot(columns="fuel", values="emission_g").reindex(index=totals.index, columns=fuels)
    risk = tables["risk"].set_index(["region", "year"]) if "risk" in tables else pd.DataFrame()
    risk = risk.reindex(index=totals.index, columns=_OF_RISK)
    columns = totals.index, totals["status"], _plain(totals[_OF_TOTAL]), _plain(risk), _plain(by_fuel)
    found: dict[str, list[dict[str, Any]]] = {}
    for (region, year), status, total, of_risk, of_fuels in zip(*columns, strict=True):
        row = {"year": int(year), "status": status, "total": total, "risk": of_risk, "fuels": of_fuels}
        found.setdefault(region, []).append(row)
    return found


def _plain(table: pd.DataFrame) -> list[list[float | None]]:
    return [[float(f"{value:.6g}") if np.isfinite(value) else None for value in row] for row in table.to_numpy(float)]
