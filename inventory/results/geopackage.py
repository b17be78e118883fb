"""Polygons or points with their figures, as a GeoPackage. regions.gpkg has a column for each result and year."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from inventory.core.errors import InputError
from inventory.core.totals import ALL, TOTAL
from inventory.model.map_tables import Tables
from inventory.results import layout
from inventory.results.crs_names import named_crs
from inventory.results.manifest import RunManifest
from inventory.results.stage import Stage

RegionShapes = tuple[pd.DataFrame, np.ndarray]  # every region, with `has_activity`, and their shapes
BOUNDARY_COLUMNS = ["region", "name", "local_name", "has_activity"]
# By table. A run may lack any of them.
_OTHER_COLUMNS = {
    "deposition": ["deposition_g"],
    "risk": ["weighted_concentration_fg_m3", "weighted_ecr_per_million", "lifetime_cases"],
    "regions": ["people"],
}


def write_geopackage(
    stage: Stage, name: str, layers: dict[str, tuple[pd.DataFrame, np.ndarray]], crs: str, caveat: str
) -> None:
    import pyogrio

    path = stage.path(name).with_suffix(".gpkg")  # GDAL wants the real suffix
    try:
        for layer, (table, shapes) in layers.items():
            are_points = len(shapes) > 0 and (shapely.get_dimensions(shapes) == 0).all()
            table = table.assign(caveat=caveat) if caveat else table
            pyogrio.raw.write(
                path,
                geometry=shapely.to_wkb(shapes),
                field_data=[_field(column) for _, column in table.items()],
                fields=list(table),
                layer=layer,
                driver="GPKG",
                crs=named_crs(crs).to_wkt(),
                geometry_type="Point" if are_points else "MultiPolygon",
                promote_to_multi=not are_points,
                dataset_options={"VERSION": "1.2"},
            )
            if pyogrio.read_info(path, layer=layer)["features"] != len(table):
                raise OSError(f"{name} is incomplete")
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)[:200]) from None
    path.replace(stage.path(name))


def _field(column: pd.Series) -> np.ndarray:
    if column.dtype.kind in "biuf":  # booleans and numbers
        return column.to_numpy()
    return column.to_numpy(object)


def read_boundaries(path: Path) -> RegionShapes:
    import pyogrio

    try:
        about, _, geometry, columns = pyogrio.raw.read(path, layer="regions", columns=BOUNDARY_COLUMNS)
        table = pd.DataFrame(dict(zip(about["fields"], columns, strict=True)))[BOUNDARY_COLUMNS]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError, KeyError):
        raise InputError(f"{path} is damaged. Restore it, or run the project again.") from None
    return table, shapely.from_wkb(geometry)


def write_region_results(stage: Stage, boundaries: RegionShapes, tables: Tables, manifest: RunManifest) -> None:
    regions, shapes = boundaries
    layers = {"regions": (with_results(regions, tables, manifest.fuels), shapes)}
    write_geopackage(stage, layout.REGIONS, layers, manifest.grid.crs, manifest.caveat)


def with_results(regions: pd.DataFrame, tables: Tables, fuels: list[str]) -> pd.DataFrame:
    """With a column for each result and year."""
    for name, table, column in _results(tables, fuels):
        by_year = table[table["region"] != TOTAL].pivot(index="region", columns="year", values=column)
        regions = regions.join(by_year.add_prefix(f"{name}_"), on="region")
    return regions


def _results(tables: Tables, fuels: list[str]) -> Iterator[tuple[str, pd.DataFrame, str]]:
    """Each result's name, with the rows and the column that hold it."""
    emissions = tables["emissions"]
    for fuel in fuels:
        yield f"{fuel}_emission_g", emissions[emissions["fuel"] == fuel], "emission_g"
    for column in "emission_g", "lower_g", "upper_g":
        yield column, emissions[emissions["fuel"] == ALL], column
    for name, columns in _OTHER_COLUMNS.items():
        for column in columns:
            if name in tables and column in tables[name]:
                yield column, tables[name], column
