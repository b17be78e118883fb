"""Time pcddf beside the hand-written baseline, and compare their cells. Linux or macOS.

Usage: python benchmarks/run.py DATA [--scale]

DATA is a folder with coal.csv, biomass.csv and population_2015.tif. --scale adds the 300 m and 100 m runs, which need
some 40 GB of disk. Every case is a whole new process with an empty cache of compiled code.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio
import shapely
from pyproj import Transformer

SPLIT = 12
EMISSION_ONLY = '[uncertainty]\ndraws = 0\n[output]\nlayers = ["emission"]\nformats = ["geotiff"]\n'


def split_population(source: Path, target: Path) -> None:
    """30 arc-seconds from 0.1 degrees, with seeded noise that keeps each coarse cell's people."""
    with rasterio.open(source) as dataset:
        coarse, profile = dataset.read(1)[:, None, :, None], dataset.profile
    noise = np.random.default_rng(1).lognormal(0, 1, (coarse.shape[0], SPLIT, coarse.shape[2], SPLIT))
    fine = np.where(coarse < 0, coarse, coarse * noise / noise.sum(axis=(1, 3), keepdims=True))
    height, width = coarse.shape[0] * SPLIT, coarse.shape[2] * SPLIT
    profile |= {"height": height, "width": width, "tiled": True, "blockxsize": 256, "blockysize": 256}
    profile["transform"] = profile["transform"] @ rasterio.Affine.scale(1 / SPLIT)
    with rasterio.open(target, "w", **profile) as dataset:
        dataset.write(fine.reshape(height, width).astype(np.float32), 1)


def measure(work: Path, *arguments: object, cache: Path | None = None) -> tuple[float, float]:
    """Seconds and peak GB of one Python process. It is started by a small one, whose own memory cannot count."""
    launcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache or tempfile.mkdtemp(dir=work))}
    command = [sys.executable, "-c", launcher, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e9


def project(data: Path, years: list[int], resolution: int, everything: bool) -> str:
    biomass = f"[[activity]]\nsource = '{data / 'biomass.csv'}'\nfill = 'interpolate'\n"
    return (
        f"years = {years}\n[regions]\nsource = 'china'\n[grid]\nname = 'china-1km'\nresolution = {resolution}\n"
        "[proxies.population]\nsource = 'population.tif'\nkind = 'count'\n"
        f"[[activity]]\nsource = '{data / 'coal.csv'}'\n{biomass if everything else EMISSION_ONLY}"
    )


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--scale", action="store_true")
    options = parser.parse_args()
    data = options.data.resolve()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        split_population(data / "population_2015.tif", work / "population.tif")

        def case(years: list[int], resolution: int, everything: bool, cache: Path | None = None) -> tuple[float, float]:
            shutil.rmtree(work / "out", ignore_errors=True)
            (work / "project.toml").write_text(project(data, years, resolution, everything), encoding="utf-8")
            os.sync()
            time.sleep(1)
            return measure(work, "-m", "inventory", "run", work / "project.toml", "--out", work / "out", cache=cache)

        def show(name: str, result: tuple[float, float], ratio: str = "") -> None:
            print(f"{name:<42}{result[0]:7.1f} s{result[1]:6.2f} GB  {ratio}", flush=True)

        baseline = measure(
            work,
            Path(__file__).with_name("baseline.py"),
            work / "population.tif",
            data / "coal.csv",
            work / "baseline.tif",
        )
        show("Baseline", baseline)
        for name in "Emission only", "Emission only, compiled code cached":
            emission = case([2021], 1000, False, work / "cache")
            show(name, emission, f"{baseline[0] / emission[0]:.1f} times as fast as the baseline")
        compare_cells(work, work / "out" / "rasters" / "emission_2021.tif")
        # A shared machine's speed drifts, so one year is timed on both sides of the long run.
        before, eight, after = (case(years, 1000, True) for years in ([2021], list(range(2014, 2022)), [2021]))
        one = (before[0] + after[0]) / 2, max(before[1], after[1])
        show("One year, everything", one, f"{one[0] / baseline[0]:.2f} times the baseline's time")
        show("Eight years, everything", eight, f"{eight[0] / one[0]:.1f} times one year")
        show("pcddf --help", measure(work, "-m", "inventory", "--help"))
        if options.scale:
            fine = case([2021], 300, True)
            show("300 m, one year, everything", fine, f"{fine[0] / one[0]:.1f} times 1 km, for 11.1 times the cells")
            show("100 m, emission only", case([2021], 100, False))


if __name__ == "__main__":
    main()
