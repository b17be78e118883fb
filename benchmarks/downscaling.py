"""Time `inventory.downscale` beside the baseline, emiproc and tobler, each after its imports. Linux or macOS.

Usage: python benchmarks/downscaling.py DATA

DATA is as for run.py. Each case is a new process. It starts from a GeoDataFrame, and reads the raster. emiproc and
tobler make a polygon of every cell, so they get one small province. They are left out unless they are installed.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
import tomllib
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import baseline
import geopandas as gpd
import numpy as np
import pandas as pd
import rioxarray
import shapely
import xarray as xr
from projects import split_population

import inventory

PROVINCE = "Beijing"
CRS = tomllib.loads((baseline.ROOT / "grids" / "china-1km.toml").read_text(encoding="utf-8"))["crs"]
FURTHER_COLUMNS = 5


def people(work: Path) -> xr.DataArray:
    return rioxarray.open_rasterio(work / "population.tif").squeeze("band", drop=True)


def by_baseline(regions: gpd.GeoDataFrame, work: Path) -> None:
    baseline.downscale(work / "population.tif", regions)


def by_pcddf(regions: gpd.GeoDataFrame, work: Path) -> None:
    cells = inventory.downscale(regions, "amount", people(work), crs=CRS)
    assert np.isclose(np.nansum(cells), regions["amount"].sum(), rtol=1e-9)


def further_columns(regions: gpd.GeoDataFrame, work: Path) -> float:
    """The slowest of them."""
    spread = inventory.Downscaler(regions, people(work), crs=CRS)
    seconds = []
    for number in range(FURTHER_COLUMNS):
        start = time.perf_counter()
        spread(regions["amount"] + number)
        seconds.append(time.perf_counter() - start)
    return max(seconds)


def province_by_pcddf(regions: gpd.GeoDataFrame, work: Path) -> None:
    cells = inventory.downscale(regions[regions["region"] == PROVINCE], "amount", people(work), crs=CRS)
    cells.to_netcdf(work / "pcddf.nc")


def as_polygons(regions: gpd.GeoDataFrame, work: Path) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The province's amount in each of its pixels, by their people inside it; and pcddf's cells."""
    province = regions[regions["region"] == PROVINCE]
    counts = people(work).rio.clip_box(*province.total_bounds).clip(0)
    pixels = gpd.GeoDataFrame({"people": counts.to_numpy().ravel()}, geometry=boxes(counts), crs=4326)
    pixels["whole"] = shapely.area(pixels.geometry.to_numpy())
    outline = province.geometry.item()
    shapely.prepare(outline)
    on_border = ~shapely.contains(outline, pixels.geometry.to_numpy())
    pixels = pd.concat([pixels[~on_border], pixels[on_border].clip(province, keep_geom_type=True)])
    inside = pixels["people"] * shapely.area(pixels.geometry.to_numpy()) / pixels["whole"]
    pixels["amount"] = province["amount"].item() * inside / inside.sum()
    cells = gpd.GeoDataFrame(geometry=boxes(xr.load_dataarray(work / "pcddf.nc", decode_coords="all")), crs=CRS)
    return pixels.to_crs(CRS).reset_index(drop=True), cells


def boxes(array: xr.DataArray) -> np.ndarray:
    half = abs(array.rio.resolution()[0]) / 2
    x, y = np.meshgrid(array["x"], array["y"])
    return shapely.box(x - half, y - half, x + half, y + half).ravel()


def province_by_tobler(regions: gpd.GeoDataFrame, work: Path) -> float:
    from tobler.area_weighted import area_interpolate

    pixels, cells = as_polygons(regions, work)
    return compared(lambda: area_interpolate(pixels, cells, extensive_variables=["amount"])["amount"], work)


def province_by_emiproc(regions: gpd.GeoDataFrame, work: Path) -> float:
    from emiproc.inventories import Inventory
    from emiproc.regrid import remap_inventory

    pixels, cells = as_polygons(regions, work)
    key = ("households", "coal")
    source = Inventory.from_gdf(gpd.GeoDataFrame({key: pixels["amount"]}, geometry=pixels.geometry))
    return compared(lambda: remap_inventory(source, cells.geometry).gdf[key], work)


def compared(regrid: Callable[[], pd.Series], work: Path) -> float:
    """The seconds that it takes, without making the polygons."""
    start = time.perf_counter()
    theirs = regrid()
    seconds = time.perf_counter() - start
    ours = np.nan_to_num(xr.load_dataarray(work / "pcddf.nc", decode_coords="all").to_numpy().ravel())
    print(f"{np.abs(theirs - ours).sum() / 2 / ours.sum():.3%} of the mass in another cell than pcddf's", end=", ")
    return seconds


# With the modules that each would load on its way.
OF_PCDDF = ("inventory.jobs.downscale", "inventory.spatial.overlap_kernels")
CASES: dict[str, tuple[Callable[[Path, Path], float | None], tuple[str, ...]]] = {
    "China, the baseline": (by_baseline, ()),
    "China, pcddf": (by_pcddf, OF_PCDDF),
    "China, pcddf, a further column": (further_columns, OF_PCDDF),
    f"{PROVINCE}, pcddf": (province_by_pcddf, OF_PCDDF),
    f"{PROVINCE}, tobler": (province_by_tobler, ("tobler", "tobler.area_weighted")),
    f"{PROVINCE}, emiproc": (province_by_emiproc, ("emiproc", "emiproc.regrid")),
}


def time_case(name: str, data: Path, work: Path) -> None:
    job, modules = CASES[name]
    print(f"{name:<34}", end="")
    if modules and not find_spec(modules[0]):
        print("is not installed")
        return
    for module in modules:
        import_module(module)
    regions = baseline.read_provinces(data / "coal.csv")
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        seconds = job(regions, work) or time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{seconds:.2f} s, {peak / 1e9:.2f} GB of memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--case", choices=CASES, help=argparse.SUPPRESS)
    parser.add_argument("--work", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.case:
        time_case(options.case, options.data, options.work)
        return
    with tempfile.TemporaryDirectory() as work:
        with ProcessPoolExecutor(1) as apart:  # a case's peak memory starts at this process's
            apart.submit(split_population, options.data / "population_2015.tif", Path(work, "population.tif")).result()
        for name in CASES:
            subprocess.run([sys.executable, __file__, options.data, "--case", name, "--work", work], check=True)


if __name__ == "__main__":
    main()
