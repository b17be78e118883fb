"""Each region's mass in the table, on the grid and in the written file. A run that lost or made any is stopped."""

import numpy as np
import pandas as pd

from inventory.core.errors import RunError
from inventory.core.inventory import HOUSEHOLDS
from inventory.model.emission_maps import EmissionMaps
from inventory.model.setup import AREA
from inventory.model.sums import EmissionSums, RegionRows

GRID_TOLERANCE, FILE_TOLERANCE = 1e-9, 1e-6


def mass_ledger(rows: RegionRows, maps: EmissionMaps, sums: EmissionSums, stored: np.ndarray | None) -> pd.DataFrame:
    """`stored` is the emission read back from the file, parts by regions; None if none was written."""
    in_file = np.full(maps.known.shape, np.nan) if stored is None else stored
    by_fuel = []
    for number, part in enumerate(maps.parts):
        table = rows.table(
            emission_g=part.amounts * rows.cell_grams,
            gridded_g=sums.gridded[number] * rows.cell_grams,
            outside_grid_g=part.amounts * maps.allocation.unmapped_share(part.proxy) * rows.cell_grams,
            stored_g=in_file[number] * rows.cell_grams,
        )
        table.insert(3, "fuel", part.source)
        is_empty = (maps.allocation.totals[part.proxy] == 0) & ((part.amounts > 0) | (part.group == HOUSEHOLDS))
        goes_by_area = np.append(is_empty, False)
        table["spread_by"] = np.where(goes_by_area, AREA, part.proxy)
        by_fuel.append(table[np.append(maps.known[number], True)])
    ledger = pd.concat(by_fuel, ignore_index=True)
    ledger["grid_error"] = _error(ledger, "gridded_g")
    ledger["file_error"] = _error(ledger, "stored_g")

    _require_small(ledger, "grid_error", GRID_TOLERANCE)
    if stored is not None:
        _require_small(ledger, "file_error", FILE_TOLERANCE)
    if not np.isclose(sums.cell_total, sums.gridded.sum(), rtol=GRID_TOLERANCE, atol=0):
        raise RunError(
            f"Mass is not conserved: the cells of {rows.year} do not add up to the regions. Nothing was kept."
        )
    return ledger


def _error(ledger: pd.DataFrame, found: str) -> pd.Series:
    return (ledger[found] + ledger["outside_grid_g"] - ledger["emission_g"]) / ledger["emission_g"].replace(0, 1)


def _require_small(ledger: pd.DataFrame, error: str, tolerance: float) -> None:
    failed = ledger[~(ledger[error].abs() <= tolerance)]  # an unknown error fails too
    if len(failed):
        row = failed.iloc[0]
        raise RunError(
            f"Mass is not conserved: {row['fuel']} in {row['name']} in {row['year']} has {error} "
            f"{row[error]:.2g}. Nothing was kept."
        )
