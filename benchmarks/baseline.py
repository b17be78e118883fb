"""The hand-written pipeline to beat: GDAL's sum warp, exactextract and numpy.

Usage: python baseline.py POPULATION.tif COAL.csv OUT.tif
"""

import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource
from rasterio.warp import Resampling, reproject

ROOT = Path(__file__).parents[1]
MICROGRAMS_PER_UNIT = 1e7 * 0.53e-3  # 10^4 t of coal at 0.53 ng/kg


def province_shapes(names: pd.Series) -> list[shapely.Geometry]:
    register = tomllib.loads((ROOT / "boundaries" / "china.toml").read_text(encoding="utf-8"))
    codes = {unit["name"].replace(" ", ""): unit["code"] for unit in register["regions"]}
    land = Path(find_spec("cnmaps_data").origin).parent / "data/datasets/administrative/amap/land"
    return [shapely.from_geojson((land / f"{codes[name]}.geojson").read_bytes()) for name in names]


def read_provinces(coal: str | Path) -> gpd.GeoDataFrame:
    fuel = pd.read_csv(coal).query("year == 2021")
    return gpd.GeoDataFrame(fuel, geometry=province_shapes(fuel["region"]), crs=4326)


def downscale(population: str | Path, provinces: gpd.GeoDataFrame) -> tuple[np.ndarray, rasterio.Affine, str]:
    """The emission in each cell, and the grid's transform and CRS."""
    grid = tomllib.loads((ROOT / "grids" / "china-1km.toml").read_text(encoding="utf-8"))
    provinces = provinces.to_crs(grid["crs"])

    west, south, east, north = grid["bounds"]
    transform = rasterio.Affine(1000, 0, west, 0, -1000, north)
    people = np.zeros(((north - south) // 1000, (east - west) // 1000), np.float32)
    with rasterio.open(population) as source:
        reproject(
            source.read(1).clip(0),
            people,
            src_transform=source.transform,
            src_crs=source.crs,
            dst_transform=transform,
            dst_crs=grid["crs"],
            resampling=Resampling.sum,
            num_threads=2,
        )

    raster = NumPyRasterSource(people, west, south, east, north, srs_wkt=provinces.crs.to_wkt())
    cells = exact_extract(raster, provinces, ["cell_id", "coverage"], output="pandas")
    emission = np.zeros(people.size)
    for ids, coverage, amount in zip(cells["cell_id"], cells["coverage"], provinces["amount"], strict=True):
        weights = people.ravel()[ids].astype(float) * coverage
        emission[ids] += amount * MICROGRAMS_PER_UNIT * weights / weights.sum()
    return emission.reshape(people.shape), transform, grid["crs"]


def main(population: str, coal: str, out: str) -> None:
    emission, transform, crs = downscale(population, read_provinces(coal))
    with rasterio.open(
        out,
        "w",
        driver="GTiff",
        height=emission.shape[0],
        width=emission.shape[1],
        count=1,
        dtype="float32",
        crs=crs,
        transform=transform,
        tiled=True,
        compress="deflate",
    ) as target:
        target.write(emission.astype(np.float32), 1)


if __name__ == "__main__":
    main(*sys.argv[1:])
