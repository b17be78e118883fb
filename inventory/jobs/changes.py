"""Maps of change, and the hot spots that come and go, between two years of one run or between two runs."""

import warnings
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from rasterio.errors import NotGeoreferencedWarning

from inventory.core.units import UG_PER_G
from inventory.emissions.trends import percent_change
from inventory.model.execution import Runner
from inventory.model.layers import EMISSION, POPULATION
from inventory.model.map_tables import Tables
from inventory.results.geopackage import write_geopackage
from inventory.results.layout import HOT_SPOTS
from inventory.results.manifest import Manifest
from inventory.results.map_files import geotiff_job
from inventory.results.precision import STORED
from inventory.results.run_folder import RunFolder
from inventory.results.stage import Stage
from inventory.results.stored_maps import Picture, StoredBlock, StoredMap, Storing
from inventory.spatial.grid import Window
from inventory.spatial.patches import Patches, find_patches, join_patches

_STATUSES = np.array(["gone", "new", "lasting"])  # classes 1, 2 and 3: hot before, after, or both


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


class _BlockPatches(NamedTuple):
    patches: Patches
    emissions: tuple[float, float]  # of the whole block, before and after


def write_changes_and_hot_spots(
    before: Side, after: Side, manifest: Manifest, stage: Stage, runner: Runner, as_geotiff: bool
) -> tuple[list[Picture], Tables]:
    """Tracing the patches can use only one core, so the change maps are made meanwhile."""
    # rasterio warns of its own scratch rasters, and its filter for that is not safe among threads.
    with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning), runner.background() as background:
        hot_spots = background.start(partial(_write_hot_spots, before, after, manifest.caveat, stage))
        pictures = write_change_maps(before, after, manifest, stage, runner, as_geotiff=as_geotiff, for_report=True)
        runner.progress("Hot spots", 0, 1)
        return pictures, hot_spots.result()


def _write_hot_spots(before: Side, after: Side, caveat: str, stage: Stage, runner: Runner) -> Tables:
    """The patches go to a GeoPackage, and their sums by status are returned. The limit is that of `before`."""
    if EMISSION not in before.run.layers or EMISSION not in after.run.layers:
        return {}
    run = after.run
    by_block = runner.map("Hot spots", partial(_find, before, after), run.blocks)
    patches = join_patches([block.patches for block in by_block], run.blocks, run.grid)
    table = _table(patches, np.sum([block.emissions for block in by_block], axis=0), before, after)

    west, south, _, _ = shapely.bounds(patches.outlines).reshape(-1, 4).T
    largest_first = np.lexsort((west, south, -table["area_km2"].round(6)))
    layer = table.iloc[largest_first], patches.outlines[largest_first]
    write_geopackage(stage, HOT_SPOTS, {"hot_spots": layer}, run.grid.crs, caveat)
    groups = table.groupby(["status", "from_year", "to_year"])
    return {"hot_spot_changes": groups.size().to_frame("patches").join(groups.sum(min_count=1)).reset_index()}


def _find(before: Side, after: Side, block: Window) -> _BlockPatches:
    limit = before.run.manifest.hot_spot
    old = np.nan_to_num(before.read(EMISSION, block))
    new = np.nan_to_num(after.read(EMISSION, block))
    people = np.zeros(block.shape)
    if POPULATION in after.run.layers:
        people = np.nan_to_num(after.read(POPULATION, block))
    classes = (old >= limit) + 2 * (new >= limit)
    return _BlockPatches(find_patches(classes, [old, new, people], block), (old.sum(), new.sum()))


def _table(patches: Patches, emissions: np.ndarray, before: Side, after: Side) -> pd.DataFrame:
    old, new, people = patches.sums.T
    all_old, all_new = np.where(emissions == 0, np.nan, emissions)
    cell_km2 = after.run.grid.cell_km2
    columns = {
        "status": _STATUSES[patches.classes - 1],
        "from_year": before.year,
        "to_year": after.year,
        "area_km2": shapely.area(patches.outlines) / 1e6,
        "people": people if POPULATION in after.run.layers else np.nan,
        "from_g": old * cell_km2 / UG_PER_G,
        "to_g": new * cell_km2 / UG_PER_G,
        "share_of_earlier_emission": old / all_old,
        "share_of_emission": new / all_new,
    }
    return pd.DataFrame(columns)
