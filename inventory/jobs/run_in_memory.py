"""A run that writes nothing. Its maps, and the tables that need them, are computed when they are asked for."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from inventory.core.notes import Notes
from inventory.jobs.preparation import Prepared
from inventory.jobs.run_summary import describe_run, summarise_run
from inventory.model.execution import Runner, Scratch
from inventory.model.layers import Layer
from inventory.model.map_tables import Tables, joined, map_tables
from inventory.model.planning import YearPlan, plan_years
from inventory.model.sums import Sums
from inventory.results.manifest import NotesRecord, notes_record
from inventory.results.result import Result
from inventory.results.run_folder import RunFolder
from inventory.spatial.grid import Window

_DOUBLE = np.dtype(float)


def run_in_memory(prepared: Prepared, runner: Runner, notes: Notes) -> Result:
    model = prepared.model(Scratch.temporary(), runner, notes)
    plans = {plan.year: plan for plan in plan_years(model, runner)}
    summaries = summarise_run(prepared, model, notes)
    manifest = describe_run(prepared, model, formats=[], notes=NotesRecord.of(notes))

    def labelled(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(caveat=manifest.caveat) if manifest.caveat else table

    def tables() -> Tables:
        by_year = []
        for year, plan in plans.items():
            sums = Sums.added(runner.map(f"Maps of {year}", partial(_sums, plan), manifest.blocks))
            by_year.append(map_tables(model, plan, sums, stored=None, notes=notes))
        return {name: labelled(table) for name, table in (summaries | joined(by_year)).items()}

    # The tables may still add warnings, so the record holds the notes' own lists.
    record = manifest.as_record() | {"notes": notes_record(notes)}
    return Result(
        path=None,
        run=RunFolder(manifest, locate=Path, record=record),
        tables=tables,
        emissions=labelled(summaries["emissions"]),
        read=partial(_layer, plans),
    )


def _sums(plan: YearPlan, block: Window) -> Sums:
    _, sums = plan.compute(block, layers=[], dtype=_DOUBLE)
    return sums


def _layer(plans: dict[int, YearPlan], layer: Layer, year: int, block: Window) -> np.ndarray:
    plan = plans[year] if layer.is_air else replace(plans[year], air=None)
    maps, _ = plan.compute(block, [layer], _DOUBLE)
    return maps[layer.name]
