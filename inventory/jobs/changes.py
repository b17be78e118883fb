"""Maps of change between two years of one run, or between two runs."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from inventory.emissions.trends import percent_change
from inventory.layers import POPULATION
from inventory.model.execution import Runner
from inventory.results.manifest import Manifest
from inventory.results.map_files import geotiff_job
from inventory.results.precision import STORED
from inventory.results.run_folder import RunFolder
from inventory.results.stage import Stage
from inventory.results.stored_maps import Picture, StoredBlock, StoredMap, Storing
from inventory.spatial.grid import Window


@dataclass(frozen=True)
class Side:
    """One year of a run."""

    run: RunFolder
    year: int

    def read(self, layer: str, block: Window) -> np.ndarray:
        """The layer's total."""
        return self.run.read_unrounded(layer, self.year, block)


def write_change_maps(
    before: Side, after: Side, manifest: Manifest, stage: Stage, runner: Runner, as_geotiff: bool, for_report: bool
) -> list[Picture]:
    """The absolute and percent change of each layer that both have. `manifest` describes what they are part of."""
    run = after.run
    label = f"{before.year}_{after.year}"
    pictures = []
    for name, layer in run.layers.items():
        if name == POPULATION or name not in before.run.layers:
            continue
        storings = [
            Storing(
                layer=change,
                grid=run.grid,
                scratch=stage.scratch,
                is_rounded=manifest.is_rounded,
                as_air=layer.is_air,
                for_geotiff=as_geotiff,
                for_report=for_report and change.name not in manifest.multiples,
            )
            for change in layer.changes()
        ]
        by_block = runner.map(f"Change of {name}", partial(_store, before, after, name, storings), run.blocks)
        maps = []
        for change, blocks in zip(layer.changes(), zip(*by_block, strict=True), strict=True):
            maps.append(StoredMap(change, label, run.grid, dict(zip(run.blocks, blocks, strict=True))))
        if as_geotiff:
            jobs = [geotiff_job(stage, stored, manifest.file_tags()) for stored in maps]
            runner.run_all(f"Writing change of {name}", jobs)
        for stored in maps:
            pictures.append(stored.picture())
            stored.keep_tiles(stage)
            stored.discard()
    return pictures


def _store(before: Side, after: Side, layer: str, storings: list[Storing], block: Window) -> list[StoredBlock]:
    old = before.read(layer, block)
    new = after.read(layer, block)
    changes = zip(storings, (new - old, percent_change(old, new)), strict=True)
    return [storing.store(values[None].astype(STORED), block) for storing, values in changes]
