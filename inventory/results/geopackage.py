"""Polygons or points with their figures, as a GeoPackage."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from inventory.core.errors import InputError
from inventory.results.crs_names import named_crs
from inventory.results.stage import Stage

_OF_BOUNDARIES = ["region", "name", "local_name", "has_activity"]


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


def read_boundaries(path: Path) -> tuple[pd.DataFrame, np.ndarray]:
    """Every region of a run with its names and `has_activity`, and their shapes."""
    import pyogrio

    try:
        about, _, geometry, columns = pyogrio.raw.read(path, layer="regions", columns=_OF_BOUNDARIES)
        table = pd.DataFrame(dict(zip(about["fields"], columns, strict=True)))[_OF_BOUNDARIES]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError, KeyError):
        raise InputError(f"{path} is damaged. Restore it, or run the project again.") from None
    return table, shapely.from_wkb(geometry)
