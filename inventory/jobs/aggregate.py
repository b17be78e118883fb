"""A finished run summed and averaged over a user's own areas."""

import operator
from collections import defaultdict
from functools import reduce
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from inventory.core.errors import InputError, require_choice
from inventory.core.notes import Notes
from inventory.core.totals import TOTAL
from inventory.core.units import MILLION, UG_PER_G
from inventory.core.wording import listing
from inventory.formats.files import Folder
from inventory.inputs.china import CHINA
from inventory.inputs.regions import Regions, read_regions
from inventory.jobs.zonal_statistics import Allocated, Areas, YearAllocation, YearSums, ZonalStatistics
from inventory.model.execution import Progress, start_runner
from inventory.project.schema.places import RegionSettings
from inventory.results.csv_tables import write_table
from inventory.results.geopackage import write_geopackage
from inventory.results.manifest import RunManifest, notes_record
from inventory.results.provenance import input_hashes
from inventory.results.result import RunSource, Study, run_of
from inventory.results.run_folder import RunFolder
from inventory.results.run_limits import is_mapped_in_part, warn_of_limits
from inventory.results.stage import Stage, staged
from inventory.spatial.coverage import Outlines
from inventory.spatial.projection import are_intact, project_shapes
from inventory.spatial.zones import cut_zones

if TYPE_CHECKING:
    import geopandas as gpd

_OUTSIDE = "outside"
_AREAS = slice(None, -2)  # the rows before "outside" and "total"
_MOST_SPLIT = 0.5  # of an area
_WHOLE = 0.999  # of an area's land
_LEVELS = ("province", "prefecture", "county")


def aggregate(
    run: RunSource,
    areas: "str | PathLike[str] | gpd.GeoDataFrame",
    out: str | PathLike[str] | None = None,
    *,
    key: str | None = None,
    level: str | None = None,
    layer: str | None = None,
    crs: str | None = None,
    progress: Progress | None = None,
) -> Study:
    """Zonal statistics: a run's masses and means over other areas.

    Parameters
    ----------
    run : Result or path
        A run in memory, or its folder.
    areas : GeoDataFrame, path or "china"
        Polygons with their `key` column, or China's built-in units at a `level`: province, prefecture or county.
    out : path, optional
        A folder for areas.csv and areas.gpkg.
    layer, crs : str, optional
        Of a boundary file, if it has several layers or no CRS.

    Returns
    -------
    Study
        Its table `areas` has a row for each area and year. Columns that end in `_g` are grams a year, and means have
        their layer's unit. The row "outside" holds what lies in none of the areas, so masses add up to the row "total".
    """
    folder = run_of(run)
    files = Folder(Path.cwd())
    notes = Notes()
    settings = _settings(source=files.name_for(areas, "areas"), key=key, level=level, layer=layer, crs=crs)
    regions = read_regions(settings, files, notes)
    shapes = _on_grid(regions, settings.source, folder.grid.crs)
    statistics = _prepare(folder, shapes, _nests_in_run(settings, folder.manifest), notes)
    if not len(statistics.areas.pieces):
        raise InputError(f"{settings.source} does not overlap the run's regions. Check its area and its crs.")

    with start_runner(progress) as runner:
        by_block = runner.map("Summing", statistics, folder.blocks)
    by_year = {year: reduce(operator.add, (block[year] for block in by_block)) for year in folder.manifest.years}
    tables = [_table(folder.manifest, regions.table, year, sums) for year, sums in by_year.items()]
    table = pd.concat(tables, ignore_index=True)
    _note_inexact_areas(regions.table["name"], by_year[folder.manifest.years[0]], notes)
    warn_of_limits(folder, folder.manifest.years, notes)
    if is_mapped_in_part(folder):
        _warn_of_unmapped_land(folder, regions.table["name"], shapes, by_year[folder.manifest.years[0]], notes)

    if out is not None:
        with staged(Path(out), "aggregate") as stage:
            _write(stage, table, shapes, folder.manifest)
            stage.commit(
                {"title": folder.manifest.title, "inputs": input_hashes(files.used), "notes": notes_record(notes)}
            )
    return Study({"areas": table}, notes.assumptions, notes.warnings)


def _settings(source: str, key: str | None, level: str | None, layer: str | None, crs: str | None) -> RegionSettings:
    given = {"source": source, "key": key, "layer": layer, "crs": crs}
    if level:
        require_choice(level, _LEVELS, "level")
        given["level"] = level
    return RegionSettings.model_validate(given)


def _on_grid(regions: Regions, source: str, crs: str) -> np.ndarray:
    shapes = project_shapes(regions.shapes, regions.crs, crs)
    if not are_intact(regions.shapes, shapes, regions.crs, crs).all():
        raise InputError(
            f"{source} has areas that the run's CRS does not reach. Keep only those near the run's regions."
        )
    return shapes


def _nests_in_run(areas: RegionSettings, run: RunManifest) -> bool:
    """Whether both are China's built-in units, with the areas no larger than the run's regions."""
    own = run.settings["regions"]
    both_built_in = areas.source.casefold() == CHINA and own["source"] == CHINA
    return both_built_in and _LEVELS.index(own["level"]) <= _LEVELS.index(areas.level)


def _prepare(run: RunFolder, areas: np.ndarray, nested: bool, notes: Notes) -> ZonalStatistics:
    shapes, active = run.shapes()
    sizes = run.table("regions")
    codes = sizes["region"].drop_duplicates()
    mapped = codes.isin(run.manifest.mapped or codes).to_numpy()
    pieces = cut_zones(areas, shapes[active][mapped], nested)
    shared_cells = run.shared_cells()
    if not shared_cells.by_proxy and len(codes) > 1:
        notes.warn(
            "This run does not record how its regions share the cells on their borders, so those are split by area, "
            "which can be far off for a small region. Run the project again for exact sums."
        )
    ledger = run.table("mass_ledger")
    return ZonalStatistics(
        run=run,
        regions=Outlines(shapes[active], run.grid),
        areas=Areas(
            count=len(areas),
            pieces=Outlines(pieces.shapes, run.grid),
            area_of_piece=pieces.zone,
            region_of_piece=np.flatnonzero(mapped)[pieces.region],
            mapped=mapped,
        ),
        shared_cells=shared_cells,
        spreads={year: _spreads(run.manifest, year, sizes, ledger) for year in run.manifest.years},
    )


def _spreads(run: RunManifest, year: int, sizes: pd.DataFrame, ledger: pd.DataFrame) -> YearAllocation:
    people = sizes[sizes["year"] == year].set_index("region")["people"]
    rows = ledger[ledger["year"] == year]
    fuels = defaultdict(list)
    # A sector may have several parts, and the rows of each end with its total.
    for _, part in rows.groupby((rows["region"] == TOTAL).shift(fill_value=False).cumsum()):
        grams = part.set_index("region")["emission_g"].reindex(people.index).to_numpy()
        total = part.iloc[-1]
        fuels[total["fuel"]].append(Allocated(proxy=total["spread_by"], totals=grams))
    return YearAllocation(Allocated(run.people_proxy.get(year, ""), people.to_numpy()), fuels)


def _table(run: RunManifest, areas: pd.DataFrame, year: int, sums: YearSums) -> pd.DataFrame:
    table = pd.DataFrame({"region": [*areas["region"], _OUTSIDE, TOTAL], "name": [*areas["name"], _OUTSIDE, TOTAL]})
    nothing_is_left = (table["region"] == _OUTSIDE) & (sums.cells == 0)

    def known(values: np.ndarray, cells: np.ndarray) -> pd.Series:
        """An area beyond the run is unknown, but an empty remainder is truly zero."""
        return pd.Series(values).where((cells > 0) | nothing_is_left)

    table["year"] = year
    table["area_km2"] = sums.cells * run.grid.cell_km2
    table["people"] = known(sums.people, sums.cells)
    layer_of = {name: layer for layer in run.layers for name in layer.variables().values()}
    for name, band in sums.bands.items():
        amount = known(band.amount, band.known_cells)
        if layer_of[name].summed:
            table[f"{name}_g"] = amount * run.grid.cell_km2 / UG_PER_G
        table[f"{name}_mean"] = amount / band.known_cells
        if not layer_of[name].summed:
            table[f"{name}_weighted"] = pd.Series(band.exposure) / band.known_people
    if ecr := sums.bands.get("ecr"):
        table["lifetime_cases"] = known(ecr.exposure, ecr.known_cells) / MILLION
    return table.assign(tef=run.tef, route=run.route or "")


def _note_inexact_areas(names: pd.Series, sums: YearSums, notes: Notes) -> None:
    notes.assume(
        "A cell on a border of the run's regions is divided as the run divided it. "
        "Where an area's own border crosses a region's part of a cell, that part is split by area."
    )
    cells = sums.cells[_AREAS]
    if empty := list(names[cells == 0]):
        notes.warn("The run has no data in {}: their figures are empty, not zero.", listing(empty))
    if coarse := list(names[sums.split_cells[_AREAS] > _MOST_SPLIT * cells]):
        notes.warn(
            "Most of {} lies in cells that are split by area, so the figures there are rough. "
            "Run the project on finer cells.",
            listing(coarse),
        )


def _warn_of_unmapped_land(run: RunFolder, names: pd.Series, areas: np.ndarray, sums: YearSums, notes: Notes) -> None:
    notes.warn(
        "The run maps only a part of its regions, by [grid] around or bounds. "
        'The rows "outside" and "total" lack the rest, so they are less than the run\'s own totals.'
    )
    shapes, active = run.shapes()
    has_cells = np.flatnonzero(sums.cells[_AREAS] > 0)
    pieces = cut_zones(areas[has_cells], shapes[active], nested=False)
    land_km2 = np.bincount(pieces.zone, shapely.area(pieces.shapes) / 1e6, minlength=len(has_cells))
    is_cut = sums.cells[has_cells] * run.grid.cell_km2 < _WHOLE * land_km2
    if cut := list(names.iloc[has_cells[is_cut]]):
        notes.warn("Only a part of {} is on the run's map, and the figures there are of that part alone.", listing(cut))


def _write(stage: Stage, table: pd.DataFrame, shapes: np.ndarray, run: RunManifest) -> None:
    write_table(stage, "areas.csv", table, run.caveat)
    layers = {f"areas_{year}": (rows.iloc[_AREAS], shapes) for year, rows in table.groupby("year")}
    write_geopackage(stage, "areas.gpkg", layers, run.grid.crs, run.caveat)
