"""The settings above the first table, [output] and [compute]."""

import threading

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

import inventory
from tests.settings.compare import assert_maps
from tests.settings.declared import covers
from tests.settings.files import everywhere
from tests.settings.formulas import Site
from tests.support import CRS, cells, grams

WEATHER = {"temperature": 5, "precipitation": 90}


def measured_air(shop, fg_m3):
    shop.raster("air.tif", everywhere(fg_m3))
    return WEATHER | {"concentration": {"source": "air.tif", "unit": "fg/m3"}}


@covers("format_version")
def test_a_later_format_is_refused(shop):
    with pytest.raises(inventory.InputError, match="format_version 99.*Upgrade"):
        shop.compute(format_version=99)


@covers("title", "caveat")
def test_the_title_and_the_caveat_go_with_the_results(shop):
    title, caveat = "Stoves of the valley", "Fuel use is a guess"
    shop.run(title=title, caveat=caveat)
    with rasterio.open(shop.out / "rasters" / "emission_2021.tif") as raster:
        assert (raster.tags()["title"], raster.tags()["caveat"]) == (title, caveat)
    with xr.open_dataset(shop.out / "inventory.nc") as dataset:
        assert (dataset.attrs["title"], dataset.attrs["caveat"]) == (title, caveat)
    report = (shop.out / "report.html").read_text(encoding="utf-8")
    assert title in report and caveat in report
    assert {text for file in (shop.out / "tables").iterdir() for text in pd.read_csv(file)["caveat"]} == {caveat}


@covers("years")
def test_the_years_are_a_list_and_no_range(shop):
    shop.fuel([("West", year, "coal", 1000 * (year - 2015)) for year in range(2016, 2022)])
    result = shop.compute(years=[2020, 2017])
    assert result.grids["year"].to_numpy().tolist() == sorted(set(result.emissions["year"])) == [2017, 2020]
    for year, expected in (2017, 2 * 0.53), (2020, 5 * 0.53):
        assert [grams(result, year=year), np.nansum(cells(result, year=year)) / 1e6] == pytest.approx([expected] * 2)


@covers("output.layers")
def test_only_the_chosen_layers_are_made(shop):
    result = shop.compute(air=measured_air(shop, 288.1), output={"layers": ["dose"]})
    assert set(result.grids) - {"population"} == {"dose", "dose_child"}
    # Qin et al. (2012) print these doses for 0.2881 pg/m3.
    np.testing.assert_allclose(cells(result, "dose"), 0.0382, atol=1e-4)
    np.testing.assert_allclose(cells(result, "dose_child"), 0.0493, atol=1e-4)


@covers("output.congeners", "output.months")
def test_layers_of_single_congeners_and_months(shop):
    output = {"layers": ["concentration", "deposition"], "congeners": ["OCDF", "2378-TCDD"], "months": [2]}
    result = shop.compute(air=measured_air(shop, 40), output=output)
    details = {f"{layer}_{part}" for layer in output["layers"] for part in ("OCDF", "2378TeCDD", "month02")}
    assert set(result.grids) - {"population", "deposition_dry", "deposition_wet"} == {*output["layers"], *details}
    assert_maps(result, Site(**WEATHER).measured(40))


@covers("output.formats")
@pytest.mark.parametrize("chosen", ["geotiff", "netcdf", "zarr"])
def test_only_the_chosen_format_is_written(shop, chosen):
    files = {"geotiff": "rasters/emission_2021.tif", "netcdf": "inventory.nc", "zarr": "inventory.zarr"}
    shop.run(output={"layers": ["emission"], "formats": [chosen]})
    assert [name for name, file in files.items() if (shop.out / file).exists()] == [chosen]
    if chosen == "geotiff":
        with rasterio.open(shop.out / files[chosen]) as raster:
            stored = raster.read(1)
    else:
        with xr.open_dataset(shop.out / files[chosen], engine={"netcdf": "netcdf4", "zarr": "zarr"}[chosen]) as dataset:
            stored = dataset["emission"].sortby("y", ascending=False).squeeze().to_numpy()
    np.testing.assert_allclose(stored, shop.expected, rtol=1e-6)


@covers("output.figures")
def test_figures_come_in_the_chosen_format(shop):
    shop.run(output={"layers": ["emission"], "figures": ["pdf"]})
    assert {file.suffix for file in (shop.out / "figures").iterdir()} == {".pdf"}
    assert (shop.out / "figures" / "emission_2021.pdf").read_bytes().startswith(b"%PDF")


@covers("compute.block_size", "compute.threads")
def test_blocks_and_threads_divide_the_work_and_keep_the_values(shop):
    before, workers = set(threading.enumerate()), []

    def count_workers(*_):
        workers.append(len(set(threading.enumerate()) - before))

    for threads, beside_the_caller in (1, 0), (3, 3):
        project = shop.project(grid={"crs": CRS, "resolution": 500}, compute={"block_size": 16, "threads": threads})
        result = inventory.run(project, progress=count_workers)
        assert max(workers) <= beside_the_caller and any(workers) == bool(beside_the_caller)
    assert result.grids["emission"].chunks[1:] == ((16, 4), (16, 16, 8))
    np.testing.assert_allclose(cells(result), np.kron(shop.expected, np.ones((2, 2))))
