"""A run's folder: its maps, tables and shapes, whichever formats it was stored in."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pandas as pd
from pydantic import ValidationError

from inventory.core.errors import InputError
from inventory.core.inventory import REGION_COLUMNS, Inventory, with_all_columns
from inventory.core.notes import Notes
from inventory.health.risk import capped_per_million
from inventory.inputs.trust import still_held
from inventory.model.layers import Layer
from inventory.model.shared_cells import SharedCells
from inventory.results import layout
from inventory.results.csv_tables import read_table
from inventory.results.fingerprints import is_unchanged, restored_boundaries
from inventory.results.geopackage import RegionShapes, read_boundaries
from inventory.results.geotiff import read_geotiff
from inventory.results.inventory_tables import upgraded_rows
from inventory.results.manifest import RunManifest
from inventory.results.netcdf import read_netcdf
from inventory.results.stage import recover
from inventory.results.zarr_store import read_zarr
from inventory.spatial.grid import Grid, Window


@dataclass(frozen=True)
class RunFolder:
    """`locate` gives the path of one of the run's files. `record` is manifest.json as it stands, once it is written."""

    manifest: RunManifest
    locate: Callable[[str], Path]
    record: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path) -> "RunFolder":
        recover(folder)
        record = _read_record(folder)
        try:
            manifest = RunManifest.from_record(record)
        except (ValidationError, KeyError, TypeError):
            raise _damaged(folder) from None
        manifest = replace(manifest, trust=still_held(manifest.trust))
        return cls(manifest, folder.absolute().joinpath, record)

    @property
    def grid(self) -> Grid:
        return self.manifest.grid

    @property
    def blocks(self) -> list[Window]:
        return self.manifest.blocks

    @cached_property
    def layers(self) -> dict[str, Layer]:
        return {layer.name: layer for layer in self.manifest.layers}

    @property
    def _fingerprints(self) -> dict[str, dict[str, Any]]:
        return self.record.get("files", {})

    @property
    def table_names(self) -> list[str]:
        return [Path(name).stem for name in self._fingerprints if name == layout.table_file(Path(name).stem)]

    def table(self, name: str) -> pd.DataFrame:
        return read_table(self._file(layout.table_file(name)))

    @cached_property
    def inventory(self) -> Inventory:
        manifest = self.manifest
        if "inventory" in self.table_names:
            rows = with_all_columns(self.table("inventory"))
        else:
            plants = self.table("plants") if "plants" in self.table_names else None
            rows = upgraded_rows(self.table("activity"), plants, manifest)
        regions = self.table("regions").drop_duplicates("region", ignore_index=True)[REGION_COLUMNS]
        notes = Notes(assumptions=manifest.notes.assumptions, warnings=manifest.notes.warnings)
        return Inventory(rows, regions, manifest.years, manifest.pollutant, manifest.sampler, notes)

    def shapes(self) -> tuple[np.ndarray, np.ndarray]:
        """Every boundary, and whether it has activity."""
        table, shapes = self.boundaries()
        return shapes, table["has_activity"].to_numpy(bool)

    def boundaries(self) -> RegionShapes:
        """The regions with activity come first, in the order of the tables."""
        path = self._present(layout.REGIONS)
        table, shapes = read_boundaries(path)
        if self._is_as_written(layout.REGIONS):
            return table, shapes
        # A GIS may change a GeoPackage just by opening it, and styles and columns of one's own do no harm.
        self.require_current()
        areas_km2 = self.table("regions").drop_duplicates("region").set_index("region")["area_km2"]
        return restored_boundaries(path, table, shapes, digests=self.manifest.outlines, areas_km2=areas_km2)

    def shared_cells(self) -> SharedCells:
        """Empty for a run of version 1.0, which kept none."""
        if layout.SHARED_CELLS not in self._fingerprints:
            return SharedCells({})
        return read_shared_cells(self._file(layout.SHARED_CELLS))

    def read(self, name: str, year: int, window: Window, bands: list[int]) -> np.ndarray:
        """A layer's bands (counted from 0) by rows by columns."""
        layer = self.layers[name]
        if "geotiff" in self.manifest.formats:
            return read_geotiff(self._file(layout.raster_file(layer, year)), bands, window)
        variables = [layer.variables()[layer.bands[band]] for band in bands]
        step = self.manifest.years.index(year)
        if "netcdf" in self.manifest.formats:
            return read_netcdf(self._file(layout.NETCDF), variables, step, window)
        for variable in variables:
            self._require_zarr_array(variable)
        return read_zarr(self._present(layout.ZARR), variables, step, window)

    def read_layer(self, layer: Layer, year: int, block: Window) -> np.ndarray:
        """All its bands."""
        return self.read(layer.name, year, block, list(range(len(layer.bands))))

    def read_unrounded(self, names: Iterable[str], year: int, window: Window) -> dict[str, np.ndarray]:
        """Each layer's first band as it was computed, in double precision. A layer and its multiples share one read."""
        read = cache(partial(self._first_band, year=year, window=window))
        by_name = {}
        for name in names:
            multiple = self.manifest.multiples.get(name)
            by_name[name] = multiple.factor * read(multiple.of) if multiple else read(name)
            if name == "ecr":
                by_name[name] = capped_per_million(by_name[name])
        return by_name

    def _first_band(self, name: str, year: int, window: Window) -> np.ndarray:
        (values,) = self.read(name, year, window, [0])
        if layout.REMAINDERS in self._fingerprints and self.layers[name].is_air:
            values = _with_remainders(
                values, self._file(layout.REMAINDERS), name, self.manifest.years.index(year), window
            )
        return values.astype(float)

    def require_current(self) -> None:
        """Refuse if its folder has since been given to a different run. The same project run again is no other."""
        folder = self.locate(layout.MANIFEST).parent
        if _without_files(_read_record(folder)) != _without_files(self.record):
            raise InputError(
                f"This result is no longer in {folder}: a later run has replaced it. "
                "Give each run a folder of its own with out=..., and run this one again."
            )

    def _file(self, name: str) -> Path:
        """The file's path, if it is as the run left it: an edit would feed into later results."""
        path = self._present(name)
        if not self._is_as_written(name):
            self.require_current()
            raise InputError(f"{path} was changed after the run, or cut short. Restore it, or run the project again.")
        return path

    def _present(self, name: str) -> Path:
        path = self.locate(name)
        if not path.exists():
            if self.record:
                self.require_current()
            raise InputError(f"{path} is missing from the run. Copy the whole folder, or run the project again.")
        return path

    def _is_as_written(self, name: str) -> bool:
        return name not in self._fingerprints or is_unchanged(self.locate(name), self._fingerprints[name])

    def _require_zarr_array(self, variable: str) -> None:
        """Zarr would read a lost chunk as missing values."""
        for name in self._fingerprints:
            if name.startswith(f"{layout.ZARR}/{variable}/"):
                self._file(name)


def _with_remainders(rounded: np.ndarray, path: Path, layer: str, step: int, window: Window) -> np.ndarray:
    """Format 2 rounded the air's first band, and kept what that took off, in units of each value's last bit."""
    import h5py

    with path.open("rb") as source, h5py.File(source) as file:
        remainders = file[layer][step, *window.slices]
    return (rounded.view("<i4") + remainders).view(rounded.dtype)


def _without_files(record: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in record.items() if key not in ("created", "files")}


def _read_record(folder: Path) -> dict[str, Any]:
    path = folder / layout.MANIFEST
    if not path.is_file():
        raise InputError(
            f"{folder} is not a finished run: it has no {layout.MANIFEST}. Give the --out folder of `pcddf run`."
        )
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        version = int(record["format_version"])
        kind = record["kind"]
        files = record["files"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise _damaged(folder) from None
    if version > layout.FORMAT_VERSION:
        raise InputError(
            f"{folder} has format version {version}, but this pcddf reads up to {layout.FORMAT_VERSION}. Upgrade pcddf."
        )
    if kind != "run" or not files:
        raise InputError(
            f"{folder} holds the results of `pcddf {kind}`, not a run. Give the --out folder of `pcddf run`."
        )
    return record


def _damaged(folder: Path) -> InputError:
    return InputError(f"{folder / layout.MANIFEST} is damaged, or pcddf did not write it. Run the project again.")


def write_shared_cells(path: Path, cells: SharedCells) -> None:
    with path.open("wb") as file:
        np.savez(file, *cells.by_proxy.values(), keys=list(cells.by_proxy))


def read_shared_cells(path: Path) -> SharedCells:
    try:
        with np.load(path) as stored:
            return SharedCells({str(key): stored[f"arr_{i}"] for i, key in enumerate(stored["keys"])})
    except (BadZipFile, ValueError, KeyError):
        raise InputError(f"{path} is damaged. Restore it, or run the project again.") from None
