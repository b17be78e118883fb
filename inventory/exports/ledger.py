"""What every export says of its files: where the run's mass went, what they lack, and how the model reads them."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from inventory.core.errors import RunError
from inventory.core.notes import Notes
from inventory.model.mass_ledger import FILE_TOLERANCE
from inventory.results.csv_tables import write_table
from inventory.results.run_folder import RunFolder
from inventory.results.run_limits import warn_of_limits
from inventory.results.stage import Stage

LEDGER, CONTROL_LINES = "ledger.csv", "control_lines.txt"
_PERIOD, _FILES, _OUTSIDE_DOMAIN, _OUTSIDE_MAP = "period_g", "in_files_g", "outside_domain_g", "outside_map_g"
MASSES = [_PERIOD, _FILES, _OUTSIDE_DOMAIN, _OUTSIDE_MAP]


def checked_ledger(contents: dict[str, str], by_month: dict[str, np.ndarray]) -> pd.DataFrame:
    """`contents` is by species, and each month has MASSES by species. An export that lost or made any is stopped."""
    by_month = {**by_month, "all": np.sum(list(by_month.values()), axis=0)}
    rows = [
        (species, content, month, *masses[:, number])
        for number, (species, content) in enumerate(contents.items())
        for month, masses in by_month.items()
    ]
    ledger = pd.DataFrame(rows, columns=["species", "content", "month", *MASSES])
    found = ledger[[_FILES, _OUTSIDE_DOMAIN, _OUTSIDE_MAP]].sum(axis=1)
    if not np.allclose(found, ledger[_PERIOD], rtol=2 * FILE_TOLERANCE, atol=0):
        raise RunError("Mass is not conserved: the files do not hold the emission of their period. Nothing was kept.")
    return ledger


def state_gaps(run: RunFolder, years: Collection[int], notes: Notes) -> None:
    notes.assume("Zero also stands where the run has no data, such as in other countries.")
    warn_of_limits(run, years, notes)


def write_records(run: RunFolder, ledger: pd.DataFrame, lines: list[str], stage: Stage, notes: Notes) -> dict[str, Any]:
    """Write the ledger and the control lines, and return what the manifest keeps of them."""
    totals = ledger.query("month == 'all'")
    period_g, cut_off_g = totals[[_PERIOD, _OUTSIDE_MAP]].sum()
    if cut_off_g > FILE_TOLERANCE * period_g:
        notes.warn(
            "The files lack {:.3g} g of the {:.3g} g of their period, which the run's own grid cut off. "
            "If your model covers that area, widen the project's [grid] and run it again.",
            cut_off_g,
            period_g,
        )
    write_table(stage, LEDGER, ledger, run.manifest.caveat)
    stage.write_text(CONTROL_LINES, "".join(f"{line}\n" for line in lines))
    return {"control_lines": lines, "ledger": totals.to_dict("records")}
