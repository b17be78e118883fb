"""A small two-region project that tests change one thing in, and helpers to read what it writes."""

import json
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import inventory
from inventory.core.notes import Notes
from inventory.formats.files import Folder
from inventory.inputs.regions import Regions
from inventory.inputs.sectors.plants import read_plants
from inventory.inputs.sectors.reported import SectorReader
from inventory.project.schema import Project

ROOT = Path(__file__).parents[1]
PAPERS = ROOT / "examples" / "papers"
CRS = "EPSG:3035"
X, Y = 4_320_000, 3_210_000  # the south-west corner of the regions, near 10 E, 52 N
FUEL = "region,year,fuel,amount,unit\nWest,2021,coal,1000,kt\nEast,2021,coal,3000,kt\n"
WEST_G, EAST_G = 0.53, 1.59  # 10^9 and 3 x 10^9 kg at 0.53 ng/kg
ALL_LAYERS = {"layers": ["emission", "concentration", "deposition", "ecr"]}
UNROUNDED = ALL_LAYERS | {"precision": "full"}


def box(west, south, east, north):
    """In km from the regions' corner."""
    return shapely.box(X + 1000 * west, Y + 1000 * south, X + 1000 * east, Y + 1000 * north)


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml(str(key))} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    return json.dumps(value.as_posix() if isinstance(value, Path) else value, ensure_ascii=False)


def require(present, reason):
    """Skip without it, except in CI, which must have everything."""
    if not present:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def require_program(name):
    require(shutil.which(name), f"{name} is not installed")
    return shutil.which(name)


@cache
def qgis_python():
    program = os.environ.get("PCDDF_QGIS_PYTHON", "/usr/bin/python3")
    has_qgis = Path(program).exists() and not subprocess.run([program, "-c", "import qgis.core"], env={}).returncode
    require(has_qgis, "QGIS is not installed")
    return program


def usual_settings():
    return {
        "regions": {"source": "regions.gpkg", "key": "name"},
        "grid": {"crs": CRS, "resolution": 1000},
        "activity": [{"source": "fuel.csv"}],
        "proxies": {"population": {"source": "people.tif", "kind": "count"}},
        "uncertainty": {"draws": 0},
        "air": {"temperature": 10, "precipitation": 60},
        "output": {"layers": ["emission"]},
    }


class Workshop:
    """West and East are 10 km squares side by side. `settings` is the project file; None removes a key."""

    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"
        folder.mkdir(parents=True, exist_ok=True)
        self.people = np.arange(1.0, 201).reshape(10, 20)
        self.settings = usual_settings()
        self.regions({"West": box(0, 0, 10, 10), "East": box(10, 0, 20, 10)})
        self.raster("people.tif", self.people)
        self.write("fuel.csv", FUEL)

    def write(self, name, content, encoding="utf-8"):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    def fuel(self, rows, unit="kt"):
        self.write(
            "fuel.csv",
            "region,year,fuel,amount,unit\n" + "".join(f"{','.join(map(str, row))},{unit}\n" for row in rows),
        )

    def regions(self, shapes, name="regions.gpkg", crs=CRS, **columns):
        pairs = list(shapes.items() if isinstance(shapes, dict) else shapes)
        frame = gpd.GeoDataFrame(
            {"name": [key for key, _ in pairs], **columns}, geometry=[shape for _, shape in pairs], crs=crs
        )
        (self.folder / name).unlink(missing_ok=True)
        frame.to_file(self.folder / name)
        return frame

    def raster(self, name, values, transform=None, crs=CRS, driver="GTiff", **profile):
        bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
        transform = transform or rasterio.Affine(1000, 0, X, 0, -1000, Y + 10_000)
        count, height, width = bands.shape
        with rasterio.open(
            self.folder / name, "w", driver, width, height, count, crs, transform, bands.dtype, **profile
        ) as dataset:
            dataset.write(bands)
        return self.folder / name

    def project(self, **changes):
        settings = self.settings | changes
        return self.write(
            "project.toml", "".join(f"{key} = {toml(value)}\n" for key, value in settings.items() if value is not None)
        )

    def compute(self, scenario=None, **changes):
        return inventory.run(self.project(**changes), scenario=scenario)

    def run(self, out=None, scenario=None, **changes):
        return inventory.run(self.project(**changes), self.folder / (out or "out"), scenario=scenario)

    def check(self, **changes):
        return inventory.check(self.project(**changes))

    def refusal(self, **changes):
        with pytest.raises(inventory.InputError) as error:
            self.check(**changes)
        return str(error.value)

    def emission(self, **changes):
        return cells(self.compute(**changes))

    @property
    def expected(self):
        """µg in each 1 km cell."""
        west, east = self.people[:, :10], self.people[:, 10:]
        return np.hstack([west / west.sum() * WEST_G, east / east.sum() * EAST_G]) * 1e6


def cells(result, name="emission", year=None):
    data = result.grids[name]
    return (data.isel(year=-1) if year is None else data.sel(year=year)).to_numpy().astype(float)


def row(table, **wanted):
    """The one row with these values."""
    for column, value in wanted.items():
        table = table[table[column] == value]
    assert len(table) == 1, f"{len(table)} rows have {wanted}"
    return table.iloc[0]


def grams(result, name="total", fuel="all", year=2021):
    return row(result.emissions, name=name, fuel=fuel, year=year)["emission_g"]


def listed_plants(path, **settings):
    """As they are read, anywhere on earth, with x and y in degrees."""
    project = Project(regions={"source": "earth"}, points=[{"source": path.name, **settings}], air={})
    earth = Regions.called(["Earth"], shapes=np.array([shapely.box(-180, -89, 180, 89)]), crs="EPSG:4326")
    return read_plants(SectorReader(project, earth, Folder(path.parent)), Notes())


def paper(name):
    return pd.read_csv(PAPERS / f"{name}.csv", index_col=0)


def mentions(texts, *words):
    """Whether one of the texts has all the words."""
    return any(all(word in text for word in words) for text in ([texts] if isinstance(texts, str) else texts))


def china_settings(data, resolution=10_000):
    folder = data / "china"
    return {
        "regions": {"source": "china"},
        "grid": {"name": "china-1km", "resolution": resolution},
        "activity": [{"source": folder / "coal.csv"}, {"source": folder / "biomass.csv", "fill": "interpolate"}],
        "proxies": {"population": {"source": folder / "population_2015.tif", "kind": "count"}},
        "air": None,
    }
