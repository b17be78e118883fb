"""pcddf's cells and the baseline's, beside exact intersections of polygons."""

from pathlib import Path

import numpy as np
import rasterio
import shapely
from pyproj import Transformer


def exact_people(population: Path, dataset: rasterio.DatasetReader, top: int, left: int, size: int) -> np.ndarray:
    """People in a square of cells, by intersecting polygons."""
    with rasterio.open(population) as source:
        values, inverse = source.read(1).clip(0), ~source.transform
        to_source = Transformer.from_crs(dataset.crs, source.crs, always_xy=True).transform
    people = np.zeros((size, size))
    for row, column in np.ndindex(size, size):
        x, y = dataset.xy(top + row, left + column)
        cell = shapely.box(x - 500, y - 500, x + 500, y + 500).segmentize(100)
        cell = shapely.transform(cell, lambda x, y: inverse @ to_source(x, y), interleaved=False)
        west, north, east, south = map(int, cell.bounds)
        rows, columns = np.mgrid[north : south + 1, west : east + 1]
        shares = shapely.area(shapely.intersection(cell, shapely.box(columns, rows, columns + 1, rows + 1)))
        people[row, column] = (shares * values[rows, columns]).sum()
    return people


def compare_cells(work: Path, ours: Path) -> None:
    with rasterio.open(ours) as dataset, rasterio.open(work / "baseline.tif") as other:
        maps = {"pcddf": np.nan_to_num(dataset.read(1)).astype(float), "baseline": other.read(1).astype(float)}
        to_grid = Transformer.from_crs(4326, dataset.crs, always_xy=True).transform
        corners = {"Henan": (113.5, 34.0), "Heilongjiang": (127.0, 46.5), "Xinjiang": (76.2, 39.4)}
        for province, place in corners.items():
            top, left = dataset.index(*to_grid(*place))
            exact = exact_people(work / "population.tif", dataset, top, left, 30)
            for name, values in maps.items():
                part = values[top : top + 30, left : left + 30]
                error = np.abs(part / part.sum() * exact.sum() / exact - 1)
                print(
                    f"{name} against exact intersections, 900 cells in {province}: "
                    f"mean {error.mean():.3%}, most {error.max():.3%}"
                )
    moved = np.abs(maps["pcddf"] - maps["baseline"]).sum() / 2 / maps["pcddf"].sum()
    print(
        f"pcddf against the baseline: {moved:.1%} of the mass is in other cells; totals differ by "
        f"{maps['pcddf'].sum() / maps['baseline'].sum() - 1:.0e}"
    )
