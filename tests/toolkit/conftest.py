import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rioxarray  # noqa: F401
import shapely
import xarray as xr

from tests.support import CRS, X, Y

PIXEL_M = 900


def projected(values, pixel_m=PIXEL_M, west=X - 1300, north=Y + 15_200, **attrs):
    height, width = np.shape(values)
    x = west + pixel_m * (np.arange(width) + 0.5)
    y = north - pixel_m * (np.arange(height) + 0.5)
    return xr.DataArray(values, {"y": y, "x": x}, ("y", "x"), attrs=attrs).rio.write_crs(CRS)


@pytest.fixture
def regions():
    """Not in the order of their names, and with borders that cut cells."""
    corners = {
        "West": [(0.3, 0.2), (9.1, 0.6), (11.7, 13.4), (0.9, 12.1)],
        "East": [(9.1, 0.6), (22.6, 1.4), (20.2, 8.3), (10.4, 7.0)],
        "Hills": [(10.4, 7.0), (20.2, 8.3), (11.7, 13.4)],
    }
    shapes = [shapely.Polygon(np.array(ring) * 1000 + [X, Y]) for ring in corners.values()]
    return gpd.GeoDataFrame({"name": list(corners), "coal_g": [0.7, 2.3, 0.11]}, geometry=shapes, crs=CRS)


@pytest.fixture
def people():
    return projected(np.random.default_rng(5).gamma(0.6, 90, (19, 28)))


@pytest.fixture
def fuel():
    rows = [
        (name, year, fuel, kt * (1 + (year - 2019) * trend), "kt")
        for name, trend in (("West", 0.1), ("East", -0.2), ("Hills", 0.3))
        for year in (2019, 2021)
        for fuel, kt in (("coal", 17.0 * len(name) + 90 * trend), ("biomass", 41 - 30 * trend))
    ]
    return pd.DataFrame(rows, columns=["region", "year", "fuel", "amount", "unit"])


@pytest.fixture
def project(regions, fuel, people):
    return {
        "regions": {"source": regions, "key": "name"},
        "grid": {"crs": CRS, "resolution": 700},
        "activity": fuel,
        "proxies": {"population": {"source": people, "kind": "count"}},
        "uncertainty": {"draws": 400},
        "air": {"temperature": [-2, 0, 4, 9, 14, 17, 19, 18, 14, 9, 4, 0], "precipitation": 55, "wind_speed": 3.1},
    }


@pytest.fixture
def on_disk(shop, project, regions, fuel, people):
    """The same project as files."""
    regions.to_file(shop.folder / "areas.gpkg")
    fuel.to_csv(shop.folder / "use.csv", index=False)
    people.rio.to_raster(shop.folder / "persons.tif")
    shop.settings = project | {
        "regions": {"source": "areas.gpkg", "key": "name"},
        "activity": [{"source": "use.csv"}],
        "proxies": {"population": {"source": "persons.tif", "kind": "count"}},
    }
    return shop.project()
