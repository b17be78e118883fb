"""A source's year in a model's cells and layers. A plant goes to the cell and layer of its own stack."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from inventory.atmosphere.stacks import layer_of, layer_shares
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.exports.hourly.sources import HourlySource
from inventory.exports.target_cells import EmissionRaster, TargetCells, grams_in_cells, grams_outside
from inventory.formats.domains.interface import Domain
from inventory.model.execution import Runner
from inventory.results.run_folder import RunFolder
from inventory.spatial.grid import Window
from inventory.spatial.model_grid import ModelGrid
from inventory.spatial.projection import LONLAT, transformer

_STRAIGHT_M = 5000  # an edge this short is straight in any CRS
_HELD = 1 - 1e-6  # the share of a plant that its stored cell has at the least


@dataclass(frozen=True)
class GriddedEmission:
    """Grams a year. `cells` has the model's rows and columns for each layer that gets any."""

    cells: dict[int, np.ndarray]
    whole_g: float  # by the run's ledger
    outside_domain_g: float
    outside_map_g: float  # which the run's own grid cut off


def reached_cells(run: RunFolder, domain: Domain, notes: Notes) -> TargetCells:
    """Those of the model's cells that lie near the run's grid."""
    grid = domain.grid
    west, south, east, north = run.grid.bounds
    margin_m = 2 * max(grid.steps_m)
    x, y = transformer(LONLAT, run.grid.crs).transform(*grid.centres())
    is_near = (west - margin_m < x) & (x < east + margin_m) & (south - margin_m < y) & (y < north + margin_m)
    if not is_near.any():
        raise missed(run, domain)
    rows, columns = np.nonzero(is_near)
    window = Window.around(columns + 0.5, rows + 0.5)
    if min(grid.steps_m) < 0.9 * run.grid.resolution:
        notes.warn(
            "The model's cells of {:.3g} km are finer than the run's, of {:g} km. "
            "Run the project at a finer resolution to give them detail.",
            min(grid.steps_m) / 1000,
            run.grid.resolution / 1000,
        )
    parts = math.ceil(max(grid.steps_m) / _STRAIGHT_M)
    return TargetCells(window, parts, partial(_corners_of_parts, grid, parts))


def _corners_of_parts(
    grid: ModelGrid, parts: int, rows: np.ndarray, columns: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    return grid.degrees(rows / parts, columns / parts)


def missed(run: RunFolder, domain: Domain) -> InputError:
    west, south, east, north = run.grid.bounds
    middle = transformer(run.grid.crs, LONLAT).transform((west + east) / 2, (south + north) / 2)
    return InputError(
        f"The domain of {domain.file} lies around {_place(*domain.grid.middle())} and holds none of the run's "
        f"emission, which lies around {_place(*middle)}. Give the domain that goes with this run."
    )


def _place(lon: float, lat: float) -> str:
    return f"{abs(lat):.1f}° {'N' if lat >= 0 else 'S'}, {abs(lon):.1f}° {'E' if lon >= 0 else 'W'}"


def place(
    run: RunFolder,
    year: int,
    source: HourlySource,
    grid: ModelGrid,
    cells: TargetCells,
    tops_m: np.ndarray,
    runner: Runner,
) -> GriddedEmission:
    plants = _mapped_plants(EmissionRaster(run, year, source.name), source.plants[source.plants["year"] == year], grid)
    rest = EmissionRaster(
        run, year, source.name, taken=plants.groupby(["run_row", "run_column"])["emission_g"].sum().to_dict()
    )
    outside_g = grams_outside(rest, cells, runner)
    spread = np.zeros(grid.window.shape)
    spread[cells.window.slices] = grams_in_cells(rest, cells, runner, outside_g + plants["emission_g"].sum())

    is_inside = np.asarray(grid.window.holds(plants["row"], plants["column"]))
    by_layer = {int(layer_of(source.height_m, tops_m)): spread}
    for plant in plants[is_inside].itertuples():
        layer = int(layer_of(plant.height_m, tops_m))
        if layer not in by_layer:
            by_layer[layer] = np.zeros(grid.window.shape)
        by_layer[layer][int(plant.row), int(plant.column)] += plant.emission_g
    if source.bands:
        column = np.sum(list(by_layer.values()), axis=0)
        by_layer = {layer: column * share for layer, share in enumerate(layer_shares(source.bands, tops_m)) if share}
    return GriddedEmission(
        cells=by_layer,
        whole_g=rest.ledger_g("emission_g"),
        outside_domain_g=outside_g + plants["emission_g"][~is_inside].sum(),
        outside_map_g=rest.ledger_g("outside_grid_g"),
    )


def _mapped_plants(band: EmissionRaster, plants: pd.DataFrame, grid: ModelGrid) -> pd.DataFrame:
    """Those that the run's map holds, with their cells in it and in the model."""
    run_grid = band.run.grid
    plants = plants.reindex(columns=["x", "y", "emission_g", "height_m"]).astype(float)
    xy = plants[["x", "y"]].to_numpy()
    run_columns, run_rows = np.floor(run_grid.to_cells(xy)).astype(int).T
    in_cell = np.zeros(len(plants))
    for block in band.run.blocks:
        here = block.holds(run_rows, run_columns)
        if np.any(here):
            in_cell[here] = band.read(block)[run_rows[here] - block.top, run_columns[here] - block.left]
    columns, rows = np.floor(grid.positions(*transformer(run_grid.crs, LONLAT).transform(*xy.T)))
    plants = plants.assign(run_row=run_rows, run_column=run_columns, row=rows, column=columns)
    in_plants = plants.groupby(["run_row", "run_column"])["emission_g"].transform("sum")
    return plants[in_cell >= _HELD * in_plants]
