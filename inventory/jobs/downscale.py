"""The second step of a run, by itself: any quantity spread from regions over a grid."""

import math
from collections.abc import Hashable, Mapping
from functools import partial
from itertools import compress
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import dask.array as da
import numpy as np
import pandas as pd
import shapely
import xarray as xr

from inventory.core.errors import InputError, require_choice
from inventory.core.notes import Notes
from inventory.core.unit_words import WEIGHT_UNIT, is_per_area
from inventory.core.wording import listing
from inventory.formats.files import Folder
from inventory.formats.in_memory import InMemory, is_layer
from inventory.inputs.ground import place_regions
from inventory.inputs.project_file import as_toml
from inventory.inputs.proxies.choice import ProxyFile
from inventory.inputs.proxies.proxy import read_proxies
from inventory.inputs.regions import regions_by_row
from inventory.model.allocation import Allocation, mapped_cells
from inventory.model.emission_parts import Part
from inventory.model.execution import Scratch, start_runner
from inventory.model.setup import AREA, Proxies
from inventory.model.weighing import allocate, warn_of_misfit_weights
from inventory.project.schema.places import GridSettings, ProxySettings
from inventory.project.schema.running import Compute
from inventory.project.validation import checked
from inventory.results.lazy_grids import BlockMosaic, BlockReader, grid_coordinates, map_variable
from inventory.spatial.grid import Window

if TYPE_CHECKING:
    import geopandas as gpd

    ProxySource: TypeAlias = xr.DataArray | gpd.GeoDataFrame | gpd.GeoSeries | str | PathLike[str] | None

_KEY = "proxy"
_MARKS_OF_MISSING = (-999, -9999, -99999)


def downscale(
    regions: "gpd.GeoDataFrame",
    column: Hashable | list[Hashable],
    proxy: "ProxySource",
    kind: str = "count",
    crs: Any = None,
    resolution: float = 1000,
    *,
    weight: str | None = None,
    units: str | None = None,
) -> xr.DataArray | xr.Dataset:
    """Spread each region's total over a grid in proportion to a proxy, or spatial surrogate. The totals are conserved.

    Parameters
    ----------
    regions : GeoDataFrame
        Polygons with a CRS. Each row is a region.
    column : label, or list of labels
        The regions' totals: any quantity that adds up, such as grams or people, and not a rate. NaN is missing.
    proxy : DataArray, GeoDataFrame, path or None
        A raster, polygons, lines or points, in any CRS. None spreads by area, as is done where a proxy is empty.
    kind : {"count", "density", "weight"}
        Whether a raster or polygons hold people in each pixel or polygon, people per km2, or other amounts in each.
    crs : optional
        The grid's, projected and in metres. By default it is an equal-area one, centred on the regions.
    resolution : float
        The cells' side in metres.
    weight : str, optional
        The proxy's column of weights. Polygons need one. Without it a line weighs its length, and a point 1.
    units : str, optional
        Of the totals. A column whose name ends in _g is in grams.

    Returns
    -------
    DataArray
        The amount in each cell, by y and x, with a CRS. It is NaN outside the regions and in those with no figure.
        It is lazy if the proxy is. A list of columns gives a Dataset.

    See Also
    --------
    Downscaler : The same, with the weights kept for many columns or years.

    References
    ----------
    Mennis (2003), Generating surface models of population using dasymetric mapping, Prof. Geogr. 55, 31-42.
    """
    _require_regions(regions)
    _chosen(regions, column, Notes())  # before the long work
    return Downscaler(regions, proxy, kind, crs, resolution, weight=weight)(column, units=units)


class Downscaler:
    """Each cell's share of each region, worked out once. Call it with any number of columns or years.

    The parameters are those of `downscale`.

    Examples
    --------
    >>> spread = Downscaler(provinces, population)  # doctest: +SKIP
    >>> coal, wood = spread("coal_g"), spread("wood_g")  # doctest: +SKIP
    """

    def __init__(
        self,
        regions: "gpd.GeoDataFrame",
        proxy: "ProxySource",
        kind: str = "count",
        crs: Any = None,
        resolution: float = 1000,
        *,
        weight: str | None = None,
    ) -> None:
        _require_regions(regions)
        self._regions = regions
        self._index = regions.index
        self._names = _names(regions)
        self._key = AREA if proxy is None or (isinstance(proxy, str) and proxy == AREA) else _KEY
        self._is_lazy = bool(getattr(proxy, "chunks", None))
        self._notes = notes = Notes()
        folder = Folder(Path.cwd())
        grid = checked(GridSettings, as_toml({"crs": crs, "resolution": resolution}, (), folder), "downscale")
        shapes = regions_by_row(InMemory.called("regions", regions), self._names, notes)
        ground = place_regions(grid, shapes, shapes.table["region"], needs_plume=False, notes=notes)
        files = [] if self._key == AREA else [_proxy_file(proxy, kind, weight, folder, notes)]
        proxies = read_proxies(files, shapes, ground, folder, notes)
        notes.raise_problems()
        self._is_weight = not all(each.is_people for each in proxies.values())

        size = Compute().block_size
        with start_runner(None) as self._runner:
            scratch = Scratch.temporary()
            self._allocation, _ = allocate(ground, proxies, {}, size, scratch, self._runner, notes, with_ledger=False)
        self._mosaic = BlockMosaic(ground.grid, self._allocation.tiling.grid_blocks, size)
        everywhere = Part(source="quantity", proxy=self._key, rows=np.empty(0), amounts=np.ones(len(regions)))
        warn_of_misfit_weights([everywhere], Proxies(proxies, {}), self._allocation, ground.regions["name"], notes)
        notes.issue_warnings()

    def __repr__(self) -> str:
        grid = self._mosaic.grid
        return (
            f"<Downscaler: {len(self._names)} regions on {grid.width} x {grid.height} cells of {grid.resolution:g} m>"
        )

    def __call__(self, values: Any, *, units: str | None = None) -> xr.DataArray | xr.Dataset:
        """Spread the regions' totals.

        Parameters
        ----------
        values : label, list of labels, Series, dict, DataFrame or array
            Columns of `regions`; or values by the labels of its index; or an array in the order of its rows.
        units : str, optional
            Of the totals. A column whose name ends in _g is in grams.

        Returns
        -------
        DataArray or Dataset
            The amount in each cell. Several columns give a Dataset, unless their axis has a name, as "year" has after
            ``pivot(columns="year")``. That is then a dimension.
        """
        notes = Notes()
        chosen = _chosen(self._regions, values, notes)
        units = units or chosen.attrs.get("units")
        if is_per_area(str(units or "")):
            raise InputError(f'The values are in "{units}", which do not add up. Multiply each by its region\'s area.')
        frame = chosen if isinstance(chosen, pd.DataFrame) else chosen.to_frame(chosen.name or 0)
        amounts = self._aligned(frame)
        if lacking := list(compress(self._names, np.isnan(amounts).any(axis=1))):
            notes.warn("There is no figure for {}: the cells there are NaN, not zero.", listing(lacking))
        notes.issue_warnings()

        maps = self._maps(partial(_spread, self._allocation, self._key, amounts), amounts.shape[1])
        stated = {"units": units, "tef": _scheme(chosen, self._regions)}
        if isinstance(chosen, pd.Series):
            return self._array(maps[0], chosen.name, stated)
        if axis := frame.columns.name:
            return self._array(maps, None, stated, leading={axis: frame.columns.to_numpy()})
        return xr.Dataset({name: self._array(maps[number], name, stated) for number, name in enumerate(frame)})

    @property
    def proxy(self) -> xr.DataArray:
        """The proxy's amount in each cell, as far as it lies within the regions: the people for `risk`."""
        totals = self._allocation.totals[self._key] * (self._mosaic.grid.cell_km2 if self._key == AREA else 1)
        maps = self._maps(partial(_spread, self._allocation, self._key, totals[:, None]), 1)
        if self._key == AREA:
            return self._array(maps[0], self._key, {"units": "km2"})
        return self._array(maps[0], self._key, {"units": WEIGHT_UNIT} if self._is_weight else {})

    def _aligned(self, frame: pd.DataFrame) -> np.ndarray:
        """Regions by columns."""
        if frame.columns.has_duplicates or frame.columns.nlevels > 1 or frame.columns.empty:
            raise InputError(
                "The values need one or more columns, each with one name of its own. Select or rename them."
            )
        for name, column in frame.items():
            if odd := [value for value in column.dropna() if not _is_amount(value)]:
                raise InputError(
                    f"The values of {name} hold {odd[0]!r}, which is no amount. Use NaN for a missing one."
                )
        index = self._index
        if frame.index.nlevels != index.nlevels:
            raise InputError(
                f"The values are indexed by {listing(frame.index.names)}, but the regions by {listing(index.names)}. "
                "Move the other levels to the columns with .unstack()."
            )
        if not frame.index.equals(index):
            if frame.index.has_duplicates or index.has_duplicates:
                raise InputError("The values or the regions repeat a label of their index. Give one value to a region.")
            if strays := list(frame.index[~frame.index.isin(index)]):
                raise InputError(
                    f"The values for {listing(strays)} belong to no region, and would be lost. The regions' index has "
                    f"{listing(index, 4)}. Drop any total, or match them with regions.set_index(...)."
                )
        return frame.astype("Float64").reindex(index).to_numpy(float, na_value=np.nan, copy=True)

    def _maps(self, read: BlockReader, count: int) -> Any:
        if self._is_lazy:
            return da.stack(self._mosaic.lazy(read, count))
        return self._mosaic.computed(read, count, self._runner)

    def _array(
        self, values: Any, name: Hashable, stated: dict[str, str | None], leading: dict[str, np.ndarray] | None = None
    ) -> xr.DataArray:
        attributes = {"long_name": f"{name or 'amount'} in each cell", "cell_methods": "area: sum"}
        if str(name).endswith("_g"):
            attributes["units"] = "g"
        attributes |= {key: value for key, value in stated.items() if value}
        variable = map_variable(tuple(leading or ()), values, attributes | self._notes.as_attributes())
        array = xr.Dataset({"map": variable}, (leading or {}) | grid_coordinates(self._mosaic.grid))["map"]
        array.name = name
        return array


def _spread(allocation: Allocation, key: str, amounts: np.ndarray, block: Window) -> np.ndarray:
    """`amounts` is regions by columns. A cell is NaN unless a region with a figure touches it."""
    shares = allocation.shares(block, {key})[key]
    coverage = allocation.weights.get(block, AREA)
    maps = [
        np.where(mapped_cells(coverage, ~np.isnan(column)), shares.spread(np.nan_to_num(column)), np.nan)
        for column in amounts.T
    ]
    return np.reshape(maps, (-1, *block.shape))


def _is_amount(value: object) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    return is_number and value not in _MARKS_OF_MISSING


def _scheme(values: pd.Series | pd.DataFrame, regions: pd.DataFrame) -> str | None:
    """That of an inventory's grams. A merge with the regions drops `attrs`, but keeps the column tef."""
    in_column = regions["tef"].dropna().unique() if "tef" in getattr(regions, "columns", ()) else []
    return values.attrs.get("tef") or (in_column[0] if len(in_column) == 1 else None)


def _check_copies(source: InMemory, figures: list[Hashable], notes: Notes) -> None:
    """`explode` gives each part of an area the whole's figures, and so does a merge with boundaries in parts."""
    frame = source.value
    cure = "Join the parts of an area with .dissolve()."
    labels = frame.index.get_level_values(0)
    own = source.columns()[lambda columns: columns.columns.intersection(frame.columns)]
    if (is_copy := labels.duplicated() & own.astype(str).duplicated().to_numpy()).any():
        raise InputError(
            f"{source.name} has several rows labelled {labels[is_copy][0]} with the same figures. Each would count. "
            f"{cure} If they are different areas, give each a label of its own."
        )
    figures = [name for name in figures if name in own]
    with_figures = own[own[figures].map(_is_amount).any(axis=1) & (own[figures] != 0).any(axis=1)]
    for name in own.columns.drop(figures) if figures else ():
        column = with_figures[name].astype(str)
        pairs = with_figures[[name, *figures]].astype(str).drop_duplicates()
        gives_the_figures = len(pairs) == column.nunique() == len(pairs.drop_duplicates(figures))
        if gives_the_figures and column.duplicated().any() and own[name].dtype.kind not in "fb":
            notes.warn(
                "In {} the rows whose {} is {} have the same figures, as after a merge, and each counts. {}",
                source.name,
                name,
                column[column.duplicated()].iloc[0],
                cure,
            )
            return


def _require_regions(regions: object) -> None:
    source = InMemory.called("regions", regions)
    if not is_layer(regions):
        raise source.wrong_kind("a GeoDataFrame of polygons. After a merge, keep it on the left")
    if not len(source.value):
        raise InputError(f"{source.name} has no rows. Check the selection or the merge that made it.")


def _names(regions: pd.DataFrame) -> list[str]:
    """For messages."""
    if regions.index.name is None and regions.index.dtype.kind in "iu":
        for column in "name", "region":
            if column in getattr(regions, "columns", ()):
                return list(map(str, regions[column]))
        return [f"row {label}" for label in regions.index]
    return list(map(str, regions.index))


def _chosen(table: pd.DataFrame, values: Any, notes: Notes) -> pd.Series | pd.DataFrame:
    if isinstance(values, xr.DataArray) and values.ndim == 1 and values.indexes:
        values = values.to_series()
    if isinstance(values, pd.Series | pd.DataFrame):
        return values
    if isinstance(values, Mapping):
        return pd.Series(values)
    labels = [values] if np.ndim(values) == 0 else list(values)
    columns = list(getattr(table, "columns", ()))
    if np.ndim(values) <= 1 and all(label in columns for label in labels):
        _check_copies(InMemory.called("regions", table), labels, notes)
        return table[values if np.ndim(values) == 0 else labels]
    for label in labels:
        if isinstance(label, str) or np.ndim(values) == 0:
            require_choice(str(label), map(str, columns), "column of the regions")
    if np.shape(values) != (len(table),):
        raise InputError(
            f"The values have the shape {np.shape(values)}. Give one for each of the {len(table)} regions."
        )
    return pd.Series(labels, table.index)


def _proxy_file(proxy: Any, kind: str, weight: str | None, folder: Folder, notes: Notes) -> ProxyFile:
    source = folder.name_for(proxy, _KEY)
    if is_layer(proxy):
        numeric = listing(InMemory(source, proxy).columns().select_dtypes("number"))
        has_polygons = shapely.get_dimensions(proxy.geometry.to_numpy()).max(initial=0) == 2
        if has_polygons and not weight:
            raise InputError(
                f"{source} holds polygons. Name the column of their people or weights: weight=... ({numeric})."
            )
        if has_polygons and kind != "density" and weight in proxy:
            _check_copies(InMemory(source, proxy), [weight], notes)
        if not has_polygons:
            kind = "weight"
        if numeric and not weight:
            notes.warn(
                "Each line of {} weighs its length, and each point 1. To use {}, give weight=...", source, numeric
            )
    settings = checked(ProxySettings, {"source": source, "kind": kind, "column": weight}, "downscale")
    return ProxyFile(key=_KEY, name=_KEY, source=source, settings=settings)
