"""Time pcddf beside the hand-written baseline, and compare their cells. Linux or macOS.

Usage: python benchmarks/run.py DATA [--scale]

DATA is a folder with coal.csv, biomass.csv and population_2015.tif. --scale times sectors, a cluster, 300 m and 100 m
instead, which needs some 25 GB of disk. Every case is a whole new process with an empty cache of compiled code.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from accuracy import compare_cells
from projects import EMISSION_ONLY, SECTORS, biomass, project, split_population, write_sectors

# A small process starts each case, so that the benchmark's own memory cannot count.
LAUNCHER = (
    "import resource, subprocess, sys, time; start = time.perf_counter();"
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


class Cost(NamedTuple):
    seconds: float
    memory_gb: float
    disk_gb: float


@dataclass
class Bench:
    """A shared machine's speed drifts, so each case is set against the baselines just before and after it."""

    data: Path
    work: Path
    waiting: list[tuple[str, Cost]] = field(default_factory=list)
    last_baseline_s: float | None = None

    @property
    def out(self) -> Path:
        return self.work / "out"

    def measure(self, *arguments: object, cache: Path | None = None) -> Cost:
        shutil.rmtree(self.out, ignore_errors=True)
        os.sync()
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache or tempfile.mkdtemp(dir=self.work))}
        command = [sys.executable, "-c", LAUNCHER, sys.executable, *map(str, arguments)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        seconds, peak = map(float, done.stdout.split())
        memory = peak * (1 if sys.platform == "darwin" else 1024)
        files = (path.stat() for path in self.out.rglob("*") if path.is_file())
        disk = sum({file.st_ino: file.st_size for file in files}.values())  # linked files count once, as for du
        return Cost(seconds, memory / 1e9, disk / 1e9)

    def command(self, name: str, *arguments: object, cache: Path | None = None) -> None:
        self.waiting.append((name, self.measure("-m", "inventory", *arguments, cache=cache)))

    def run(self, name: str, settings: str, *options: str, cache: Path | None = None) -> None:
        (self.work / "project.toml").write_text(settings, encoding="utf-8")
        self.command(name, "run", self.work / "project.toml", "--out", self.out, *options, cache=cache)

    def baseline(self) -> None:
        """It also prints the cases since the last one."""
        files = self.work / "population.tif", self.data / "coal.csv", self.work / "baseline.tif"
        cost = self.measure(Path(__file__).with_name("baseline.py"), *files)
        around_s = mean([self.last_baseline_s or cost.seconds, cost.seconds])
        for name, (seconds, memory_gb, disk_gb) in self.waiting:
            sizes = f"{memory_gb:5.2f} GB of memory {disk_gb:6.2f} GB of disk"
            print(f"{name:<44}{seconds:7.1f} s {sizes} {seconds / around_s:7.3f} of the baseline's time")
        print(f"{'Baseline':<44}{cost.seconds:7.1f} s {cost.memory_gb:5.2f} GB of memory", flush=True)
        self.waiting, self.last_baseline_s = [], cost.seconds


def time_usual_jobs(bench: Bench) -> None:
    data = bench.data
    for name in "Emission only", "Emission only, compiled code cached":
        bench.run(name, project(data, EMISSION_ONLY), cache=bench.work / "cache")
    compare_cells(bench.work, bench.out / "rasters" / "emission_2021.tif")
    bench.command("pcddf --help", "--help")
    bench.run("One year, everything", project(data, biomass(data)))
    bench.command("The demo, with figures", "demo", "--out", bench.out)
    bench.baseline()
    bench.run("Eight years, everything", project(data, biomass(data), years=range(2014, 2022)))


def time_large_jobs(bench: Bench) -> None:
    from distributed import LocalCluster

    data = bench.data
    write_sectors(data, bench.work)
    with_sectors = biomass(data) + SECTORS
    bench.run("One year with saturation, sectors and plants", project(data, with_sectors))
    with LocalCluster(host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster:
        bench.run("The same on two workers", project(data, with_sectors), "--scheduler", cluster.scheduler_address)
    bench.run("The same at 300 m, on threads", project(data, with_sectors, resolution=300))
    bench.run("100 m, emission only", project(data, EMISSION_ONLY, resolution=100))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--scale", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.data.resolve(), Path(folder))
        split_population(bench.data / "population_2015.tif", bench.work / "population.tif")
        bench.baseline()
        if options.scale:
            time_large_jobs(bench)
        else:
            time_usual_jobs(bench)
        bench.baseline()


if __name__ == "__main__":
    main()
