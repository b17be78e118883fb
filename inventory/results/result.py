"""What a run and the other jobs return."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from inventory.core.errors import InputError
from inventory.model.layers import Layer
from inventory.results.run_folder import RunFolder
from inventory.spatial.grid import Window

if TYPE_CHECKING:
    import xarray as xr

    from inventory.results.lazy_grids import Reader


@dataclass(frozen=True)
class Study:
    """A job's tables, by their file names without .csv, with what it assumed and what it warns of."""

    tables: dict[str, pd.DataFrame]
    assumptions: list[str]
    warnings: list[str]


class Result:
    """A run. `path` is its folder, or None if nothing was written. Get one from `run` or `open_run`."""

    def __init__(
        self,
        path: Path | None,
        run: RunFolder,
        tables: Callable[[], dict[str, pd.DataFrame]],
        emissions: pd.DataFrame,
        read: "Reader",
    ) -> None:
        self.path = path
        self.emissions = emissions
        self.manifest = run.record
        self._run = run
        self._tables = tables
        self._read = read

    def __repr__(self) -> str:
        manifest = self._run.manifest
        return f"<Result {manifest.title!r}: years {manifest.years}, layers {list(self._run.layers)}>"

    @property
    def warnings(self) -> list[str]:
        return list(self.manifest["notes"]["warnings"])

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by its file name without .csv."""
        return self._tables()

    @cached_property
    def grids(self) -> "xr.Dataset":
        """Each layer and its further bands, by year, y and x. Nothing is computed or read until it is asked for."""
        from inventory.results.lazy_grids import lazy_grids  # loads xarray

        return lazy_grids(self._run.manifest, self._read, np.float32 if self.path else float)


def open_folder(folder: str | PathLike[str] | Result) -> RunFolder:
    """A finished run on disk."""
    if isinstance(folder, Result):
        if folder.path is None:
            raise InputError("This result was not written to a folder. Run the project with out=... first.")
        folder._run.require_current()
        folder = folder.path
    return RunFolder.open(Path(folder))


def _read_stored(run: RunFolder, layer: Layer, year: int, block: Window) -> np.ndarray:
    return run.read(layer.name, year, block, list(range(len(layer.bands))))


def open_run(dir: str | PathLike[str]) -> Result:
    """The result that `run` wrote to this folder."""
    run = open_folder(dir)
    return Result(
        path=Path(dir).absolute(),
        run=run,
        tables=lambda: {name: run.table(name) for name in run.table_names},
        emissions=run.table("emissions"),
        read=partial(_read_stored, run),
    )
