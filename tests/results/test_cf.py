"""NetCDF and Zarr say when and where each value holds, on any grid."""

import importlib
import shutil
import sys

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
import rioxarray  # noqa: F401 (adds .rio)
import xarray as xr

import inventory
from inventory.emissions.published_factors import pcddf
from inventory.model.layers import plain_layers
from inventory.results import spool
from inventory.results.netcdf import create_netcdf
from inventory.spatial.grid import Grid
from tests.results.cf_checker import cf_faults
from tests.support import Workshop, cells

MOLLWEIDE = "ESRI:54009"
FILES = {"inventory.nc": "netcdf4", "inventory.zarr": "zarr"}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """Months, a congener and a fuel named in Chinese, on a grid that CF has no name for."""
    shop = Workshop(tmp_path_factory.mktemp("cf"))
    shop.fuel([(name, year, "蜂窝煤", 10) for name in ("West", "East") for year in (2020, 2021)])
    return shop.run(
        title="北京",
        grid={"crs": MOLLWEIDE, "resolution": 1000},
        fuels={"蜂窝煤": {"factor": 1.0, "unit": "ng/kg"}},
        air={"temperature": 10, "precipitation": 60, "reach": 10_000},
        output={
            "layers": ["emission", "concentration", "deposition"],
            "months": [2, 12],
            "congeners": ["2,3,7,8-TeCDD"],
            "formats": ["netcdf", "zarr"],
        },
        compute={"block_size": 16},
    )


def test_a_run_with_every_kind_of_layer_is_valid(result):
    assert not cf_faults(result.path / "inventory.nc")


@pytest.mark.parametrize("file", FILES)
@pytest.mark.parametrize(
    "name, method, periods",
    [
        ("deposition", "sum", [["2020-01-01", "2021-01-01"], ["2021-01-01", "2022-01-01"]]),
        ("deposition_2378TeCDD", "sum", [["2020-01-01", "2021-01-01"], ["2021-01-01", "2022-01-01"]]),
        ("deposition_month02", "sum", [["2020-02-01", "2020-03-01"], ["2021-02-01", "2021-03-01"]]),
        ("concentration_month12", "mean", [["2020-12-01", "2021-01-01"], ["2021-12-01", "2022-01-01"]]),
    ],
)
def test_each_layer_has_the_bounds_of_its_own_period(result, file, name, method, periods):
    with xr.open_dataset(result.path / file, engine=FILES[file]) as dataset:
        time = dataset[dataset[name].dims[0]]
        assert dataset[name].cell_methods == f"{time.name}: {method}"
        np.testing.assert_array_equal(dataset[time.bounds], np.array(periods, "datetime64[ns]"))
        np.testing.assert_array_equal(time, dataset[time.bounds][:, 0])
        np.testing.assert_array_equal(dataset[name], result.grids[name])


@pytest.mark.parametrize("file", FILES)
def test_a_grid_that_cf_cannot_name_has_each_cells_position(result, file):
    with xr.open_dataset(result.path / file, engine=FILES[file]) as dataset:
        emission = dataset["emission"]
        assert emission.rio.crs == MOLLWEIDE and "grid_mapping" not in emission.attrs
        lon, lat = pyproj.Proj(MOLLWEIDE)(*np.meshgrid(dataset["x"], dataset["y"]), inverse=True)
        np.testing.assert_allclose([emission["lon"], emission["lat"]], [lon, lat], atol=1e-5)


@pytest.mark.parametrize(
    "crs, lon, lat, name",
    [
        ("EPSG:5070", -96, 40, "albers_conical_equal_area"),
        ("EPSG:32733", 15, -20, "transverse_mercator"),
        ("EPSG:3031", 0, -71, "polar_stereographic"),
        ("EPSG:24200", -77, 18, "lambert_conformal_conic"),  # with one parallel
        ("EPSG:3395", 10, 1, "mercator"),
        ("EPSG:6933", 10, 52, "lambert_cylindrical_equal_area"),
        ("ESRI:54008", 10, 52, "sinusoidal"),
        (MOLLWEIDE, 179.99, 60, None),  # partly off the Earth
        ("EPSG:8857", 10, 52, None),  # Equal Earth
        ("ESRI:54012", 10, 52, None),  # Eckert IV
        ("EPSG:27572", 2, 47, None),  # in grads, and with a scale that CF's conic lacks
    ],
)
def test_any_grid_is_valid_and_keeps_its_crs(tmp_path, crs, lon, lat, name):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    grid, path = Grid.fitted(crs, 1000, (x, y, x + 9000, y + 5000)), tmp_path / "grid.nc"
    create_netcdf(
        path, grid, [2021], {plain_layers(pcddf("i-tef"))["emission"]: (1, 1, 1)}, {"source": "a", "title": "b"}
    )
    assert not cf_faults(path)
    with xr.open_dataset(path, decode_coords="all") as dataset:
        assert dataset["spatial_ref"].attrs.get("grid_mapping_name") == name
        assert dataset["emission"].rio.crs == crs and ("lat" in dataset) == (name is None)
    with rasterio.open(f'NETCDF:"{path}":emission') as dataset:
        assert dataset.transform == grid.transform
        assert pyproj.Transformer.from_crs(4326, dataset.crs, always_xy=True).transform(lon, lat) == pytest.approx(
            (x, y), abs=0.01
        )


def test_the_netcdf_library_can_edit_the_file(result, tmp_path):
    with netCDF4.Dataset(shutil.copy(result.path / "inventory.nc", tmp_path), "a") as dataset:
        assert (dataset.data_model, dataset.title) == ("NETCDF4_CLASSIC", "北京")
        assert "bnds" in dataset.dimensions and "bnds" not in dataset.variables
        dataset.createVariable("mine", "f4", ("y", "x"))[:] = 1


def test_without_isal(shop, monkeypatch):
    try:
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, "isal", None)
            assert importlib.reload(spool).zlib.__name__ == "zlib"
            shop.run(output={"layers": ["emission"], "formats": ["netcdf"]})
    finally:
        importlib.reload(spool)
    np.testing.assert_allclose(cells(inventory.open_run(shop.out)), shop.expected, rtol=1e-6)
