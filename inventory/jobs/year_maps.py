"""Each year's maps: computed block by block, written in each format, and read back to check their mass."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from inventory.emissions.totals import Year
from inventory.model.execution import Runner
from inventory.model.layers import EMISSION, Layer
from inventory.model.sums import Sums
from inventory.model.year_plan import YearPlan
from inventory.results import layout
from inventory.results.map_files import storing_of, writing_jobs
from inventory.results.precision import STORED
from inventory.results.run_folder import RunFolder
from inventory.results.stage import Stage
from inventory.results.stored_maps import Picture, StoredBlock, StoredMap, Storing
from inventory.results.zarr_store import add_to_zarr
from inventory.spatial.grid import Window


class WrittenYear(NamedTuple):
    year: Year
    plan: YearPlan
    pictures: list[Picture]
    sums: Sums
    stored: np.ndarray | None  # the emission found in the file, parts by regions; None if none was written


class _ComputedBlock(NamedTuple):
    by_layer: dict[str, StoredBlock]
    sums: Sums


@dataclass(frozen=True)
class _BlockTask:
    """What a worker does with a block: compute it, and leave it compressed in the scratch folder."""

    plan: YearPlan
    storings: list[Storing]
    new_layers: list[Layer]  # those that no earlier year has stored for all years. Zarr takes the others too
    zarr: Path | None
    step: int  # the year's place in the Zarr store

    def __call__(self, block: Window) -> _ComputedBlock:
        maps, sums = self.plan.compute(block, [storing.layer for storing in self.storings], STORED)
        by_layer = {}
        for storing in self.storings:
            bands = maps.pop(storing.layer.name)
            if storing.layer in self.new_layers:
                by_layer[storing.layer.name] = storing.store(bands, block)
            if self.zarr:
                add_to_zarr(self.zarr, self.step, storing.layer, block, storing.as_stored(bands))
        return _ComputedBlock(by_layer, sums)


class _ComputedYear(NamedTuple):
    year: Year
    plan: YearPlan
    maps: list[StoredMap]
    sums: Sums


def write_years(
    plans: Iterable[tuple[Year, YearPlan]], run: RunFolder, stage: Stage, runner: Runner
) -> Iterator[WrittenYear]:
    """A year is written while the next one is computed."""
    plans = iter(plans)
    earlier = _computed(*next(plans), run=run, stage=stage, runner=runner)
    for year, plan in plans:
        with runner.background() as background:
            writing = background.start(partial(_written, earlier, run, stage))
            earlier = _computed(year, plan, run=run, stage=stage, runner=runner)
            written = writing.result()
        yield written
    yield _written(earlier, run, stage, runner.local())


def _computed(year: Year, plan: YearPlan, run: RunFolder, stage: Stage, runner: Runner) -> _ComputedYear:
    manifest = run.manifest
    step = manifest.years.index(plan.year)
    new_layers = [layer for layer in manifest.layers if step == 0 or not manifest.repeats(layer)]
    zarr = stage.path(layout.ZARR) if "zarr" in manifest.formats else None
    needed = manifest.layers if zarr else new_layers
    storings = [storing_of(layer, manifest, stage.scratch) for layer in needed]
    task = _BlockTask(plan=plan, storings=storings, new_layers=new_layers, zarr=zarr, step=step)
    done = dict(zip(run.blocks, runner.map(f"Maps of {plan.year}", task, run.blocks), strict=True))
    maps = []
    for layer in new_layers:
        blocks = {window: block.by_layer[layer.name] for window, block in done.items()}
        maps.append(StoredMap(layer, str(plan.year), run.grid, blocks))
    return _ComputedYear(year, plan, maps, Sums.added([block.sums for block in done.values()]))


def _written(computed: _ComputedYear, run: RunFolder, stage: Stage, runner: Runner) -> WrittenYear:
    year, plan, maps, sums = computed
    runner.run_all(f"Writing {plan.year}", writing_jobs(stage, run.manifest, plan.year, maps))
    pictures = []
    for stored in maps:
        picture = stored.picture()
        years = run.manifest.years if run.manifest.repeats(stored.layer) else [plan.year]
        pictures += [replace(picture, label=str(each)) for each in years]
        stored.keep_tiles(stage)
        stored.discard()

    in_file = None
    if EMISSION in run.layers:
        in_file = np.sum(runner.map(f"Checking {plan.year}", partial(_read_back, plan, run), run.blocks), axis=0)
    return WrittenYear(year, plan, pictures, sums, in_file)


def _read_back(plan: YearPlan, run: RunFolder, block: Window) -> np.ndarray:
    total_and_fuels = list(range(1 + len(plan.emission.bands)))
    return plan.emission.found_in_file(block, run.read(EMISSION, plan.year, block, total_and_fuels))
