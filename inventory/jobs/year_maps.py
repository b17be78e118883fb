"""One year's maps: computed block by block, written in each format, and read back to check their mass."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from inventory.layers import EMISSION, POPULATION
from inventory.model.execution import Runner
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
    pictures: list[Picture]
    sums: Sums
    stored: np.ndarray | None  # the emission found in the file, parts by regions; None if none was written


class _Block(NamedTuple):
    by_layer: dict[str, StoredBlock]
    sums: Sums


@dataclass(frozen=True)
class _BlockTask:
    """What a worker does with a block: compute it, and leave it compressed in the scratch folder."""

    plan: YearPlan
    storings: list[Storing]
    zarr: Path | None
    step: int  # the year's place in the Zarr store

    def __call__(self, block: Window) -> _Block:
        maps, sums = self.plan.compute(block, [storing.layer for storing in self.storings], STORED)
        by_layer = {}
        for storing in self.storings:
            bands = maps.pop(storing.layer.name)
            by_layer[storing.layer.name] = storing.store(bands, block)
            if self.zarr:
                add_to_zarr(self.zarr, self.step, storing.layer, block, storing.as_stored(bands))
        return _Block(by_layer, sums)


@dataclass
class YearWriter:
    """The population's blocks are kept for as long as the years have the same people."""

    run: RunFolder
    stage: Stage
    runner: Runner
    _population: dict[str | None, StoredMap] = field(default_factory=dict)  # the latest, by its proxy

    def write(self, plan: YearPlan) -> WrittenYear:
        run, stage, local = self.run, self.stage, self.runner.local()
        maps, sums = self._computed(plan)
        local.run_all(f"Writing {plan.year}", writing_jobs(stage, run.manifest, plan.year, maps))
        pictures = [stored.picture() for stored in maps]
        for stored in maps:
            stored.keep_tiles(stage)
            if stored.layer.name == POPULATION:
                self._population = {plan.people_proxy: stored}
            else:
                stored.discard()

        in_file = None
        if EMISSION in run.layers:
            in_file = np.sum(local.map(f"Checking {plan.year}", partial(_read_back, plan, run), run.blocks), axis=0)
        return WrittenYear(pictures, sums, in_file)

    def _computed(self, plan: YearPlan) -> tuple[list[StoredMap], Sums]:
        run, manifest = self.run, self.run.manifest
        has_zarr = "zarr" in manifest.formats
        kept = self._kept_population(None if has_zarr else plan.people_proxy)  # Zarr is written from the values
        layers = [layer for layer in manifest.layers if layer.name not in kept]
        task = _BlockTask(
            plan=plan,
            storings=[storing_of(layer, manifest, self.stage.scratch) for layer in layers],
            zarr=self.stage.path(layout.ZARR) if has_zarr else None,
            step=manifest.years.index(plan.year),
        )
        done = dict(zip(run.blocks, self.runner.map(f"Maps of {plan.year}", task, run.blocks), strict=True))
        blocks = kept | {
            layer.name: {window: block.by_layer[layer.name] for window, block in done.items()} for layer in layers
        }
        maps = [StoredMap(layer, str(plan.year), run.grid, blocks[layer.name]) for layer in manifest.layers]
        return maps, Sums.added([block.sums for block in done.values()])

    def _kept_population(self, proxy: str | None) -> dict[str, dict[Window, StoredBlock]]:
        if proxy in self._population:
            return {POPULATION: self._population[proxy].blocks}
        for stored in self._population.values():
            stored.discard()
        return {}


def _read_back(plan: YearPlan, run: RunFolder, block: Window) -> np.ndarray:
    total_and_fuels = list(range(1 + len(plan.emission.bands)))
    return plan.emission.found_in_file(block, run.read(EMISSION, plan.year, block, total_and_fuels))
