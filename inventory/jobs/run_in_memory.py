"""A run that writes nothing. Its maps, and the tables that need them, are computed when they are asked for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from inventory.core.inventory import Inventory
from inventory.core.notes import Notes
from inventory.jobs.preparation import Prepared
from inventory.jobs.run_summary import describe_run, summarise_run
from inventory.model.execution import Runner, Scratch
from inventory.model.layers import Layer
from inventory.model.map_tables import Tables, joined, map_tables
from inventory.model.planning import Model, YearPlan, plan_years
from inventory.model.shared_cells import SharedCells
from inventory.model.sums import Sums
from inventory.results.geopackage import RegionShapes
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
    run = _UnwrittenRun(
        manifest=manifest,
        locate=Path,
        # The tables may still add warnings, so the record holds the notes' own lists.
        record=manifest.as_record() | {"notes": notes_record(notes)},
        model=model,
        plans=plans,
        summaries=summaries,
        outlines=prepared.boundaries,
        runner=runner,
        notes=notes,
    )
    return Result(None, run)


@dataclass(frozen=True, kw_only=True, eq=False)
class _UnwrittenRun(RunFolder):
    """It computes what a folder would hold."""

    model: Model
    plans: dict[int, YearPlan]
    summaries: Tables  # which need no map
    outlines: RegionShapes
    runner: Runner
    notes: Notes

    @property
    def table_names(self) -> list[str]:
        return list(self.summaries | self._map_tables)

    def table(self, name: str) -> pd.DataFrame:
        table = self.summaries[name] if name in self.summaries else self._map_tables[name]
        return table.assign(caveat=self.manifest.caveat) if self.manifest.caveat else table.copy()

    @cached_property
    def _map_tables(self) -> Tables:
        by_year = []
        for year, plan in self.plans.items():
            sums = Sums.added(self.runner.map(f"Maps of {year}", partial(_sums, plan), self.blocks))
            by_year.append(map_tables(self.model, plan, sums, stored=None, notes=self.notes))
        return joined(by_year)

    @cached_property
    def inventory(self) -> Inventory:
        return replace(self.model.inventory, notes=self.notes)

    def boundaries(self) -> RegionShapes:
        return self.outlines

    def shared_cells(self) -> SharedCells:
        return SharedCells.of(self.model.allocation, self.runner)

    def read_layer(self, layer: Layer, year: int, block: Window) -> np.ndarray:
        plan = self.plans[year] if layer.is_air else replace(self.plans[year], air=None)
        maps, _ = plan.compute(block, [layer], _DOUBLE)
        return maps[layer.name]

    def read(self, name: str, year: int, window: Window, bands: list[int]) -> np.ndarray:
        """The window lies in one block."""
        block = next(block for block in self.blocks if block.overlap(window) == window)
        maps = self._latest_blocks(year, block)
        return maps[name][bands, *window.within(block)]

    @cached_property
    def _latest_blocks(self) -> Callable[[int, Window], dict[str, np.ndarray]]:
        """A block's bands are asked for one after another, so each thread's last block is kept."""
        return lru_cache(maxsize=self.runner.threads + 1)(partial(_maps, self.plans, self.manifest.layers))

    def require_current(self) -> None:
        """No later run can take its place."""


def _sums(plan: YearPlan, block: Window) -> Sums:
    _, sums = plan.compute(block, layers=[], dtype=_DOUBLE)
    return sums


def _maps(plans: dict[int, YearPlan], layers: list[Layer], year: int, block: Window) -> dict[str, np.ndarray]:
    maps, _ = plans[year].compute(block, layers, _DOUBLE)
    return maps
