"""A population that serves every year is stored once."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import rasterio

from tests.support import box

YEARS = [2019, 2020, 2021, 2022]


@pytest.fixture(autouse=True)
def four_years(shop):
    shop.fuel([(name, year, "coal", 1) for name in ("West", "East") for year in YEARS])


def stored_people(shop, form, **changes):
    return shop.run(output={"layers": ["emission"], "formats": [form]}, **changes).grids["population"]


def rasters(shop):
    return [shop.out / "rasters" / "support" / f"population_{year}.tif" for year in YEARS]


@pytest.mark.parametrize("form", ["geotiff", "netcdf", "zarr"])
def test_each_year_has_its_own_people(shop, form):
    shop.raster("later.tif", 2 * shop.people)
    proxies = {"population": {"source": {"2019": "people.tif", "2022": "later.tif"}, "kind": "count"}}
    people = stored_people(shop, form, proxies=proxies)
    np.testing.assert_allclose(people, np.multiply.outer([1, 1, 2, 2], shop.people), rtol=1e-6)


@pytest.mark.parametrize("form", ["geotiff", "netcdf", "zarr"])
def test_one_population_is_found_in_every_year(shop, form):
    np.testing.assert_allclose(stored_people(shop, form), [shop.people] * 4, rtol=1e-6)


def test_the_years_share_one_geotiff(shop):
    stored_people(shop, "geotiff")
    first, *others = rasters(shop)
    assert all(path.samefile(first) and path.with_suffix(".qml").exists() for path in others)
    with rasterio.open(first) as dataset:
        assert dataset.tags()["year"] == "2019 2020 2021 2022"


def test_a_disk_without_links_gets_copies(shop, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(Path, "hardlink_to", refuse)
    np.testing.assert_allclose(stored_people(shop, "geotiff"), [shop.people] * 4, rtol=1e-6)


@pytest.mark.parametrize("block_size", [101, 128, 1024])
def test_the_years_take_the_room_of_one_in_netcdf(shop, block_size):
    noise = np.random.default_rng(0).lognormal(0, 1, (200, 150))
    shop.regions({"West": box(0, -190, 70, 10), "East": box(70, -190, 150, 10)})
    shop.raster("people.tif", noise)
    people = stored_people(shop, "netcdf", compute={"block_size": block_size})
    np.testing.assert_allclose(people, [noise] * 4, rtol=1e-6)
    with h5py.File(shop.out / "inventory.nc") as file:
        assert file["population"].id.get_storage_size() < 1.5 * 4 * noise.size
