"""A run written to its folder: each year's maps, their changes, then all that people read."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from inventory.core.notes import Notes
from inventory.core.wording import sentences
from inventory.display.atlas import Atlas
from inventory.display.qgis import write_qgis
from inventory.display.report import write_report
from inventory.display.styles import risk_style
from inventory.jobs.preparation import Prepared
from inventory.jobs.run_summary import describe_run, summarise_run
from inventory.model.execution import Runner, Scratch
from inventory.model.layers import EMISSION, Layer
from inventory.model.map_tables import Tables, joined, map_tables
from inventory.model.planning import Model, YearPlan, plan_years
from inventory.model.shared_cells import SharedCells
from inventory.model.sums import Sums
from inventory.results import layout
from inventory.results.csv_tables import write_table
from inventory.results.fingerprints import outline_digests
from inventory.results.geopackage import write_geopackage, write_region_results
from inventory.results.manifest import NotesRecord, RunManifest
from inventory.results.map_files import create_map_files, storing_of, writing_jobs
from inventory.results.precision import STORED
from inventory.results.run_folder import RunFolder, write_shared_cells
from inventory.results.stage import Stage
from inventory.results.stored_maps import Picture, StoredBlock, StoredMap, Storing
from inventory.results.zarr_store import add_to_zarr
from inventory.spatial.grid import Window


class WrittenYear(NamedTuple):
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
    plan: YearPlan
    maps: list[StoredMap]
    sums: Sums


def write_years(plans: Iterable[YearPlan], run: RunFolder, stage: Stage, runner: Runner) -> Iterator[WrittenYear]:
    """A year is written while the next one is computed."""
    plans = iter(plans)
    earlier = _computed(next(plans), run=run, stage=stage, runner=runner)
    for plan in plans:
        with runner.background() as background:
            writing = background.start(partial(_written, earlier, run, stage))
            earlier = _computed(plan, run=run, stage=stage, runner=runner)
            written = writing.result()
        yield written
    yield _written(earlier, run, stage, runner.local())


def _computed(plan: YearPlan, run: RunFolder, stage: Stage, runner: Runner) -> _ComputedYear:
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
    return _ComputedYear(plan, maps, Sums.added([block.sums for block in done.values()]))


def _written(computed: _ComputedYear, run: RunFolder, stage: Stage, runner: Runner) -> WrittenYear:
    plan, maps, sums = computed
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
    return WrittenYear(plan, pictures, sums, in_file)


def _read_back(plan: YearPlan, run: RunFolder, block: Window) -> np.ndarray:
    total_and_fuels = list(range(1 + len(plan.emission.bands)))
    return plan.emission.found_in_file(block, run.read(EMISSION, plan.year, block, total_and_fuels))


def run_to_folder(prepared: Prepared, formats: list[str], stage: Stage, runner: Runner, notes: Notes) -> RunManifest:
    model = prepared.model(Scratch(stage.scratch), runner, notes)
    manifest = describe_run(prepared, model, formats, NotesRecord.of(notes))
    written = RunFolder(manifest, stage.path)
    create_map_files(stage, manifest)
    write_shared_cells(stage.path(layout.SHARED_CELLS), SharedCells.of(model.allocation, runner.local()))

    pictures, of_maps = _write_years(model, written, stage=stage, runner=runner, notes=notes)
    tables = summarise_run(prepared, model, notes) | of_maps
    changes, of_changes = _write_changes(written, stage, runner.local())
    tables |= of_changes

    regions, shapes = prepared.boundaries
    atlas = Atlas.of(manifest, (regions, shapes), pictures + changes, tables["emissions"])
    if prepared.origin.project.output.figures:
        from inventory.display.plotting import lacking_font  # loads matplotlib

        if problem := lacking_font(manifest.language):
            notes.warn(sentences(problem, "Until then they are in English."))
    outlines = outline_digests(regions["region"], shapes)
    manifest = replace(manifest, styles=atlas.styles, outlines=outlines, notes=NotesRecord.of(notes))
    _write_for_people(prepared, manifest, tables, atlas, stage=stage, runner=runner.local())
    return manifest


def _write_years(
    model: Model, written: RunFolder, stage: Stage, runner: Runner, notes: Notes
) -> tuple[list[Picture], Tables]:
    pictures, by_year = [], []
    for done in write_years(plan_years(model, runner), written, stage, runner):
        pictures += done.pictures
        by_year.append(map_tables(model, done.plan, done.sums, done.stored, notes))
    return pictures, joined(by_year)


def _write_changes(written: RunFolder, stage: Stage, runner: Runner) -> tuple[list[Picture], Tables]:
    manifest = written.manifest
    if manifest.compared is None:
        return [], {}
    # These load slowly, and a run of one year does not need them.
    from inventory.jobs.changes import Side, write_changes_and_hot_spots

    before, after = (Side(written, year) for year in manifest.compared)
    return write_changes_and_hot_spots(before, after, manifest, stage, runner, as_geotiff="geotiff" in manifest.formats)


def _write_for_people(
    prepared: Prepared, manifest: RunManifest, tables: Tables, atlas: Atlas, stage: Stage, runner: Runner
) -> None:
    project = prepared.origin.project
    for name, table in tables.items():
        write_table(stage, layout.table_file(name), table, manifest.caveat)
    plants = tables.get("plants")
    if plants is not None:
        layers = {
            f"plants_{year}": (rows, shapely.points(rows[["x", "y"]].to_numpy(float)))
            for year, rows in plants.groupby("year")
        }
        write_geopackage(stage, layout.PLANTS, layers, manifest.grid.crs, manifest.caveat)
    regions = partial(write_region_results, stage, prepared.boundaries, tables, manifest)
    qgis = partial(
        write_qgis,
        stage=stage,
        atlas=atlas,
        manifest=manifest,
        has_rasters="geotiff" in manifest.formats,
        risk_classes=risk_style(project.risk.class_limits),
        has_hot_spots="hot_spot_changes" in tables,
        plants=plants,
    )
    report = partial(write_report, stage, manifest, tables, atlas)
    runner.run_all("Report", [report, regions, qgis])
    if project.output.figures:
        from inventory.jobs.figures import draw_all  # loads matplotlib

        draw_all(
            stage=stage,
            folder="figures/",
            formats=project.output.figures,
            atlas=atlas,
            tables=tables,
            pollutant=manifest.pollutant,
            runner=runner,
        )
