"""Time `inventory.downscale` beside the baseline, emiproc and tobler, each after its imports. Linux or macOS.

Usage: python benchmarks/downscaling.py DATA

DATA is as for run.py. Each case is a new process, and includes reading the boundaries and the raster. emiproc and
tobler make a polygon of every cell, so they get one province. They are left out unless they are installed.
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


def provinces(data: Path, only: str | None = None) -> gpd.GeoDataFrame:
    fuel = pd.read_csv(data / "coal.csv").query("year == 2021")
    if only:
        fuel = fuel[fuel["region"] == only]
    return gpd.GeoDataFrame(fuel, geometry=baseline.province_shapes(fuel["region"]), crs=4326)


def people(work: Path) -> xr.DataArray:
    return rioxarray.open_rasterio(work / "population.tif").squeeze("band", drop=True)


def by_baseline(data: Path, work: Path) -> None:
    baseline.downscale(str(work / "population.tif"), str(data / "coal.csv"))


def by_pcddf(data: Path, work: Path) -> None:
    regions = provinces(data)
    cells = inventory.downscale(regions, "amount", people(work), crs=CRS)
    assert np.isclose(np.nansum(cells), regions["amount"].sum(), rtol=1e-9)


def further_columns(data: Path, work: Path) -> float:
    """The slowest of them."""
    regions = provinces(data)
    spread = inventory.Downscaler(regions, people(work), crs=CRS)
    seconds = []
    for number in range(FURTHER_COLUMNS):
        start = time.perf_counter()
        spread(regions["amount"] + number)
        seconds.append(time.perf_counter() - start)
    return max(seconds)


def province_by_pcddf(data: Path, work: Path) -> None:
    cells = inventory.downscale(provinces(data, PROVINCE), "amount", people(work), crs=CRS)
    cells.to_netcdf(work / "pcddf.nc")


def as_polygons(data: Path, work: Path) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The province's amount in each of its pixels, by their people inside it; and pcddf's cells."""
    province = provinces(data, PROVINCE)
    counts = people(work).rio.clip_box(*province.total_bounds).clip(0)
    pixels = gpd.GeoDataFrame({"people": counts.to_numpy().ravel()}, geometry=boxes(counts), crs=4326)
    pixels["whole"] = shapely.area(pixels.geometry.to_numpy())
    pixels = pixels.clip(province, keep_geom_type=True)
    inside = pixels["people"] * shapely.area(pixels.geometry.to_numpy()) / pixels["whole"]
    pixels["amount"] = province["amount"].item() * inside / inside.sum()
    cells = gpd.GeoDataFrame(geometry=boxes(xr.load_dataarray(work / "pcddf.nc", decode_coords="all")), crs=CRS)
    return pixels.to_crs(CRS).reset_index(drop=True), cells


def boxes(array: xr.DataArray) -> np.ndarray:
    half = abs(array.rio.resolution()[0]) / 2
    x, y = np.meshgrid(array["x"], array["y"])
    return shapely.box(x - half, y - half, x + half, y + half).ravel()


def province_by_tobler(data: Path, work: Path) -> None:
    from tobler.area_weighted import area_interpolate

    pixels, cells = as_polygons(data, work)
    state_difference(area_interpolate(pixels, cells, extensive_variables=["amount"])["amount"], work)


def province_by_emiproc(data: Path, work: Path) -> None:
    from emiproc.inventories import Inventory
    from emiproc.regrid import remap_inventory

    pixels, cells = as_polygons(data, work)
    key = ("households", "coal")
    source = Inventory.from_gdf(gpd.GeoDataFrame({key: pixels["amount"]}, geometry=pixels.geometry))
    state_difference(remap_inventory(source, cells.geometry).gdf[key], work)


def state_difference(theirs: pd.Series, work: Path) -> None:
    ours = np.nan_to_num(xr.load_dataarray(work / "pcddf.nc", decode_coords="all").to_numpy().ravel())
    print(f"{np.abs(theirs - ours).sum() / 2 / ours.sum():.3%} of the mass in another cell than pcddf's", end=", ")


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
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        seconds = job(data, work) or time.perf_counter() - start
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
        split_population(options.data / "population_2015.tif", Path(work, "population.tif"))
        for name in CASES:
            subprocess.run([sys.executable, __file__, options.data, "--case", name, "--work", work], check=True)


if __name__ == "__main__":
    main()
