"""Maps of change between two years of one run, or between two runs."""

from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from inventory.emissions.trends import percent_change
from inventory.model.execution import Runner
from inventory.model.layers import POPULATION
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
        return self.run.read_unrounded([layer], self.year, block)[layer]


def write_change_maps(
    before: Side, after: Side, manifest: Manifest, stage: Stage, runner: Runner, as_geotiff: bool, for_report: bool
) -> list[Picture]:
    """The absolute and percent change of each layer that both have. `manifest` describes what they are part of."""
    run = after.run
    storings = {}
    for name, layer in run.layers.items():
        if name == POPULATION or name not in before.run.layers:
            continue
        storings[name] = [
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
    by_block = runner.map("Changes", partial(_store, before, after, storings), run.blocks)
    maps = []
    for storing in chain.from_iterable(storings.values()):
        blocks = {window: stored[storing.layer.name] for window, stored in zip(run.blocks, by_block, strict=True)}
        maps.append(StoredMap(storing.layer, f"{before.year}_{after.year}", run.grid, blocks))
    if as_geotiff:
        runner.run_all("Writing changes", [geotiff_job(stage, stored, manifest.file_tags()) for stored in maps])
    pictures = []
    for stored in maps:
        pictures.append(stored.picture())
        stored.keep_tiles(stage)
        stored.discard()
    return pictures


def _store(before: Side, after: Side, storings: dict[str, list[Storing]], block: Window) -> dict[str, StoredBlock]:
    """`storings` are by layer, and the result is by change."""
    old = before.run.read_unrounded(storings, before.year, block)
    new = after.run.read_unrounded(storings, after.year, block)
    by_change = {}
    for name, of_layer in storings.items():
        changes = new[name] - old[name], percent_change(old[name], new[name])
        for storing, values in zip(of_layer, changes, strict=True):
            by_change[storing.layer.name] = storing.store(values[None].astype(STORED), block)
    return by_change
