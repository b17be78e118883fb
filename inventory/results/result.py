"""What a run and the other jobs return."""

from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from inventory.core.errors import InputError
from inventory.core.inventory import Inventory, summary_html, with_scheme
from inventory.results.geopackage import BOUNDARY_COLUMNS, with_results
from inventory.results.run_folder import RunFolder

if TYPE_CHECKING:
    import geopandas as gpd
    import xarray as xr


@dataclass(frozen=True)
class Study:
    """A job's tables, by their file names without .csv, with what it assumed and what it warns of."""

    tables: dict[str, pd.DataFrame]
    assumptions: list[str]
    warnings: list[str]
    facts: list[str] = field(default_factory=list)  # what it read


class Result:
    """A run. Get one from `run` or `open_run`.

    Attributes
    ----------
    emissions : pandas.DataFrame
        Grams a year by region and fuel, with 95% bounds.
    inventory : Inventory
        The rows behind those, and their Monte Carlo draws.
    tables : dict of pandas.DataFrame
        Every table, by its file name without .csv. A column's name ends in its unit.
    grids : xarray.Dataset
        Each layer and its further bands, by year, y and x, with a CRS and ``attrs["units"]``. It is lazy.
    regions : geopandas.GeoDataFrame
        The regions in the grid's CRS, with a column for each result and year, as in regions.gpkg.
    warnings : list of str
    manifest : dict
        The settings, inputs, versions and notes.
    path : pathlib.Path or None
        Its folder, if it was written to one.
    """

    def __init__(self, path: Path | None, run: RunFolder) -> None:
        self.path = path
        self.emissions = with_scheme(run.table("emissions"), run.manifest.tef)
        self.manifest = run.record
        self._run = run

    def __repr__(self) -> str:
        manifest = self._run.manifest
        return f"<Result {manifest.title!r}: years {manifest.years}, layers {list(self._run.layers)}>"

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.emissions, [*filter(None, [self._run.manifest.caveat]), *self.warnings])

    @property
    def warnings(self) -> list[str]:
        return list(self.manifest["notes"]["warnings"])

    @property
    def inventory(self) -> Inventory:
        return self._run.inventory

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: self._run.table(name) for name in self._run.table_names}

    @cached_property
    def grids(self) -> "xr.Dataset":
        from inventory.results.lazy_grids import lazy_grids  # loads xarray

        return lazy_grids(self._run.manifest, self._run.read_layer, np.float32 if self.path else float)

    @cached_property
    def regions(self) -> "gpd.GeoDataFrame":
        import geopandas as gpd

        run = self._run
        names, shapes = run.boundaries()
        tables = {name: run.table(name) for name in run.table_names}
        table = with_results(names[BOUNDARY_COLUMNS].astype({"has_activity": bool}), tables, run.manifest.fuels)
        return with_scheme(gpd.GeoDataFrame(table, geometry=shapes, crs=run.grid.crs), run.manifest.tef)


RunSource = str | PathLike[str] | Result


def run_of(run: RunSource) -> RunFolder:
    """A finished run, on disk or in memory."""
    if isinstance(run, Result) and run.path is None:
        return run._run
    return open_folder(run)


def open_folder(folder: RunSource) -> RunFolder:
    """A finished run on disk."""
    if isinstance(folder, Result):
        if folder.path is None:
            raise InputError("This result was not written to a folder. Run the project with out=... first.")
        folder._run.require_current()
        folder = folder.path
    if not isinstance(folder, str | PathLike):
        raise InputError(f"A run is a Result or the path of its folder, not a {type(folder).__name__}. Give one.")
    return RunFolder.open(Path(folder))


def open_run(dir: str | PathLike[str]) -> Result:
    """The result that `run` wrote to this folder."""
    run = open_folder(dir)
    return Result(Path(dir).absolute(), run)
