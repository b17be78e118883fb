"""Figures from a finished run."""

from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np

from inventory.core.errors import InputError, require_choice
from inventory.core.pollutant import Pollutant
from inventory.display.atlas import Atlas
from inventory.display.chart_figures import draw_charts
from inventory.display.map_figures import draw_map, draw_years
from inventory.display.plotting import drawable, lacking_font
from inventory.jobs.changes import Side, write_change_maps
from inventory.jobs.drawing_helpers import helping
from inventory.model.execution import Progress, Runner, start_runner
from inventory.model.layers import POPULATION, Layer
from inventory.model.map_tables import Tables
from inventory.results.result import Result, open_folder
from inventory.results.stage import Stage, staged
from inventory.results.stored_maps import Picture, join_preview, preview_piece
from inventory.spatial.grid import Window

_FEWEST_MAPS = 6  # that repay starting a process


def draw_all(
    stage: Stage,
    folder: str,
    formats: Sequence[str],
    atlas: Atlas,
    tables: Tables,
    pollutant: Pollutant,
    runner: Runner,
) -> None:
    atlas = drawable(atlas)
    shown = atlas.shown
    processes = max(1, min(runner.threads, len(shown) // _FEWEST_MAPS))
    own, *others = (shown[first::processes] for first in range(processes))
    with ExitStack() as stack:
        helpers = [stack.enter_context(helping(stage, folder, formats, atlas, pictures)) for pictures in others]
        runner.progress("Figures", 0, len(shown))
        draw_years(stage, folder, formats, atlas)
        draw_charts(stage, folder, formats, atlas, tables, pollutant.label)
        left_undone = (picture for helper in helpers if not helper.hand_over(stage) for picture in helper.pictures)
        for done, picture in enumerate(chain(own, left_undone)):
            runner.progress("Figures", min(done * processes, len(shown)), len(shown))
            draw_map(stage, folder, formats, atlas, picture)
    runner.progress("Figures", len(shown), len(shown))


def figures(
    run: str | PathLike[str] | Result,
    out: str | PathLike[str],
    *,
    formats: Sequence[str] = ("png", "pdf"),
    progress: Progress | None = None,
) -> list[Path]:
    """Draw every map and chart of a finished run into `out`, and return the files."""
    folder = open_folder(run)
    manifest = folder.manifest
    if isinstance(formats, str):
        formats = [formats]
    for name in formats:
        require_choice(name, ("png", "pdf"), "figure format")
    if problem := lacking_font(manifest.language):
        raise InputError(problem)
    tables: Tables = {name: folder.table(name) for name in ("emissions", "changes") if name in folder.table_names}
    with staged(Path(out), "figures") as stage, start_runner(progress) as runner:
        layers = [layer for layer in manifest.layers if layer.name != POPULATION]
        pictures = [_picture(Side(folder, year), layer, runner) for layer in layers for year in manifest.years]
        if manifest.compared:
            before, after = (Side(folder, year) for year in manifest.compared)
            pictures += write_change_maps(before, after, manifest, stage, runner, as_geotiff=False, for_report=False)
        draw_all(
            stage=stage,
            folder="",
            formats=formats,
            atlas=Atlas.of(manifest, folder.boundaries(), pictures, tables["emissions"]),
            tables=tables,
            pollutant=manifest.pollutant,
            runner=runner,
        )
        return stage.commit({"title": manifest.title, "caveat": manifest.caveat})


def _picture(side: Side, layer: Layer, runner: Runner) -> Picture:
    run = side.run
    pieces = runner.map(f"Reading {layer.name} {side.year}", partial(_piece, side, layer), run.blocks)
    return Picture(layer, str(side.year), join_preview(dict(zip(run.blocks, pieces, strict=True)), run.grid))


def _piece(side: Side, layer: Layer, block: Window) -> np.ndarray:
    return preview_piece(side.read(layer.name, block), block, side.run.grid)
