"""A run written to its folder: each year's maps, their changes, then all that people read."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import shapely

from inventory.core.notes import Notes
from inventory.display.atlas import Atlas
from inventory.display.qgis import write_qgis
from inventory.display.report import write_report
from inventory.display.styles import risk_style
from inventory.jobs.preparation import Inputs
from inventory.jobs.run_summary import describe_run, summarise_run
from inventory.jobs.year_maps import write_years
from inventory.model.execution import Runner, Scratch
from inventory.model.map_tables import Tables, joined, map_tables
from inventory.model.planning import Model, build_model, plan_years
from inventory.model.shared_cells import SharedCells
from inventory.results import layout
from inventory.results.border_shares import write_shared_cells
from inventory.results.csv_tables import write_table
from inventory.results.fingerprints import outline_digests
from inventory.results.geopackage import write_geopackage
from inventory.results.manifest import NotesRecord, RunManifest
from inventory.results.map_files import create_map_files
from inventory.results.region_results import write_region_results
from inventory.results.run_folder import RunFolder
from inventory.results.stage import Stage
from inventory.results.stored_maps import Picture


def run_to_folder(inputs: Inputs, formats: list[str], stage: Stage, runner: Runner, notes: Notes) -> RunManifest:
    model = build_model(inputs, Scratch(stage.scratch), runner, notes)
    manifest = describe_run(inputs, model, formats, NotesRecord.of(notes))
    written = RunFolder(manifest, stage.path)
    create_map_files(stage, manifest)
    write_shared_cells(stage.path(layout.SHARED_CELLS), SharedCells.of(model.allocation, runner.local()))

    pictures, of_maps = _write_years(inputs, model, written, stage=stage, runner=runner, notes=notes)
    tables = summarise_run(inputs, model, notes) | of_maps
    changes, of_changes = _write_changes(written, stage, runner.local())
    tables |= of_changes

    regions = pd.concat([inputs.ground.regions, inputs.backdrop.regions])
    shapes = np.concatenate([inputs.ground.shapes, inputs.backdrop.shapes])
    atlas = Atlas.of(manifest, (regions, shapes), pictures + changes, tables["emissions"])
    if inputs.origin.project.output.figures:
        from inventory.display.plotting import lacking_font  # loads matplotlib

        if problem := lacking_font(manifest.language):
            notes.warn(f"{problem} Until then they are in English.")
    outlines = outline_digests(regions["region"], shapes)
    manifest = replace(manifest, styles=atlas.styles, outlines=outlines, notes=NotesRecord.of(notes))
    _write_for_people(inputs, manifest, tables, atlas, stage=stage, runner=runner.local())
    return manifest


def _write_years(
    inputs: Inputs, model: Model, written: RunFolder, stage: Stage, runner: Runner, notes: Notes
) -> tuple[list[Picture], Tables]:
    project, regions = inputs.origin.project, inputs.ground.regions
    plans = plan_years(model, project, inputs.atmosphere, inputs.proxies.choice.of_people, runner)
    pictures, by_year = [], []
    for done in write_years(plans, written, stage, runner):
        pictures += done.pictures
        by_year.append(
            map_tables(done.year, done.plan, done.sums, done.stored, regions=regions, project=project, notes=notes)
        )
    return pictures, joined(by_year)


def _write_changes(written: RunFolder, stage: Stage, runner: Runner) -> tuple[list[Picture], Tables]:
    manifest = written.manifest
    if manifest.compared is None:
        return [], {}
    # These load slowly, and a run of one year does not need them.
    from inventory.jobs.changes import Side
    from inventory.jobs.hot_spot_changes import write_changes_and_hot_spots

    before, after = (Side(written, year) for year in manifest.compared)
    return write_changes_and_hot_spots(before, after, manifest, stage, runner, as_geotiff="geotiff" in manifest.formats)


def _write_for_people(
    inputs: Inputs, manifest: RunManifest, tables: Tables, atlas: Atlas, stage: Stage, runner: Runner
) -> None:
    project = inputs.origin.project
    for name, table in tables.items():
        write_table(stage, layout.table_file(name), table, manifest.caveat)
    plants = tables.get("plants")
    if plants is not None:
        layers = {
            f"plants_{year}": (rows, shapely.points(rows[["x", "y"]].to_numpy(float)))
            for year, rows in plants.groupby("year")
        }
        write_geopackage(stage, layout.PLANTS, layers, manifest.grid.crs, manifest.caveat)
    regions = partial(write_region_results, stage, inputs.ground, inputs.backdrop, tables, manifest)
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
            tef=manifest.tef,
            runner=runner,
        )
