"""The benchmark's inputs and project files."""

from pathlib import Path

import numpy as np
import pandas as pd
import rasterio

SPLIT = 12
PLANTS = 600
EMISSION_ONLY = '[uncertainty]\ndraws = 0\n[output]\nlayers = ["emission"]\nformats = ["geotiff"]\n'
SECTORS = """
[fuels.coal]
saturation = 500
[fuels.biomass]
saturation = 500
[[emissions]]
source = "industry.csv"
[[points]]
source = "plants.csv"
"""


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


def write_sectors(data: Path, work: Path) -> None:
    """Made up: a gram of industry in each province, and incinerators at seeded places in central China."""
    provinces = pd.read_csv(data / "coal.csv")["region"].unique()
    industry = {"region": provinces, "year": 2021, "sector": "B_Industry", "amount": 1, "unit": "g I-TEQ"}
    pd.DataFrame(industry).to_csv(work / "industry.csv", index=False)
    lon, lat = np.random.default_rng(1).uniform([104, 26], [117, 36], (PLANTS, 2)).T
    plants = {"sector": "J_Waste", "lon": lon, "lat": lat, "amount": 0.01, "unit": "g I-TEQ", "height": 80}
    pd.DataFrame({"name": [f"Plant {n}" for n in range(PLANTS)], **plants}).to_csv(work / "plants.csv", index=False)


def biomass(data: Path) -> str:
    return f"[[activity]]\nsource = '{data / 'biomass.csv'}'\nfill = 'interpolate'\n"


def project(data: Path, rest: str, years: range = range(2021, 2022), resolution: int = 1000) -> str:
    return (
        f"years = {list(years)}\n[regions]\nsource = 'china'\n[grid]\nname = 'china-1km'\nresolution = {resolution}\n"
        "[proxies.population]\nsource = 'population.tif'\nkind = 'count'\n"
        f"[[activity]]\nsource = '{data / 'coal.csv'}'\n{rest}"
    )
