import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from affine import Affine
from pyproj import Geod

from inventory.formats import rasters
from tests.support import CRS, FUEL, X, Y, box, cells, mentions, row

AIR_LAYERS = {"layers": ["deposition"]}


def proxy(source="people.tif", kind="count", **more):
    return {"population": {"source": source, "kind": kind, **more}}


@pytest.mark.parametrize("degrees", [0.002, 0.05])
def test_people_are_conserved_from_another_crs(shop, degrees):
    count = round(0.5 / degrees)
    people = np.random.default_rng(0).random((count, count))
    shop.raster("people.tif", people, Affine(degrees, 0, 9.9, 0, -degrees, 52.3), 4326)
    shop.regions({"West": box(-60, -60, 10, 60), "East": box(10, -60, 80, 60)})
    ledger = row(shop.compute(compute={"block_size": 32}).tables["population_ledger"])
    assert ledger[["people_in_source", "people_on_grid", "people_in_regions"]].tolist() == pytest.approx(
        [people.sum()] * 3, rel=1e-7
    )


def test_densities_equal_counts_through_true_areas(shop):
    transform, density = Affine(0.05, 0, 9.5, 0, -0.05, 52.5), np.random.default_rng(0).uniform(1, 99, (20, 20))
    areas = [
        Geod(ellps="WGS84").geometry_area_perimeter(shapely.box(0, 52.45 - 0.05 * i, 0.05, 52.5 - 0.05 * i))[0] / 1e6
        for i in range(20)
    ]
    shop.raster("counts.tif", density * np.c_[areas], transform, 4326)
    shop.raster("density.tif", density, transform, 4326)
    results = shop.compute(proxies=proxy("counts.tif")), shop.compute(proxies=proxy("density.tif", "density"))
    np.testing.assert_allclose(*(cells(result) for result in results), rtol=1e-5)
    people = row(results[0].tables["population_ledger"])["people_in_source"]
    assert mentions(shop.check(proxies=proxy("density.tif", "density")).facts, f"{people:,.0f} people")


@pytest.mark.parametrize("marker", [np.nan, -99999, -200, -3.4e38])
@pytest.mark.parametrize("tagged", [True, False])
def test_nodata_is_never_summed(shop, marker, tagged):
    marked = shop.people.astype("f4")
    marked[2, 3], marked[4, 15], shop.people[2, 3], shop.people[4, 15] = marker, 7777, 0, 0
    shop.raster("people.tif", marked, nodata=marker if tagged else None)
    np.testing.assert_allclose(shop.emission(proxies=proxy(nodata=7777)), shop.expected, rtol=1e-6)


def test_other_negatives_are_an_error(shop):
    shop.people[2, 3] = -5
    shop.raster("people.tif", shop.people)
    assert mentions(shop.refusal(), "people.tif, row 3, column 4", "nodata = -5")


def test_south_up_packed_integers_and_ascii_grids(shop):
    path = shop.raster("packed.tif", ((shop.people[::-1] - 1) * 2).astype("i2"), Affine(1000, 0, X, 0, 1000, Y))
    with rasterio.open(path, "r+") as dataset:
        dataset.scales, dataset.offsets = [0.5], [1]
    shop.raster("people.asc", shop.people.astype("f4"), driver="AAIGrid")
    for name in "packed.tif", "people.asc":
        np.testing.assert_allclose(shop.emission(proxies=proxy(name)), shop.expected, rtol=1e-6)


def test_a_global_netcdf_from_0_to_360_with_x_first_is_read_by_window(shop, monkeypatch):
    shop.regions({"West": shapely.box(-2, 50, -0.3, 52), "East": shapely.box(-0.3, 50, 2, 52)}, crs=4326)
    people = np.random.default_rng(0).random((180, 360))
    shop.raster("people.tif", people, Affine(1, 0, -180, 0, -1, 90), 4326)
    turned = xr.DataArray(
        np.roll(people, 180, 1)[::-1].T, {"lon": np.arange(360) + 0.5, "lat": np.arange(180) - 89.5}, name="n"
    )
    turned.to_netcdf(shop.folder / "people.nc")
    sizes, read = [], rasters.Raster.read
    monkeypatch.setattr(
        rasters.Raster, "read", lambda self, window, steps: sizes.append(window.size) or read(self, window, steps)
    )
    grid = {"resolution": 5000}
    np.testing.assert_allclose(
        shop.emission(proxies=proxy("people.nc"), grid=grid), shop.emission(grid=grid), rtol=1e-6
    )
    assert max(sizes) < 100
    (turned.expand_dims(month=12) + 280).assign_attrs(units="K").to_netcdf(shop.folder / "t.nc")
    shop.raster("t.tif", people + 6.85, Affine(1, 0, -180, 0, -1, 90), 4326)
    maps = [
        cells(shop.compute(grid=grid, air={"temperature": name, "precipitation": 50}, output=AIR_LAYERS), "deposition")
        for name in ("t.nc", "t.tif")
    ]
    np.testing.assert_allclose(*maps, rtol=1e-5)


def test_regions_across_the_date_line(shop):
    shop.regions({"West": shapely.box(179, -17, 180, -16), "East": shapely.box(-180, -17, -179, -16)}, crs=4326)
    shop.raster("people.tif", np.ones((180, 360)), Affine(1, 0, -180, 0, -1, 90), 4326)
    result = shop.compute(grid={"resolution": 5000}, air=None, output=None)
    assert result.tables["regions"]["people"].tolist() == pytest.approx([1, 1], rel=1e-3)


def test_no_overlap_no_crs_and_broken_files(shop):
    shop.raster("far.tif", shop.people, Affine(1, 0, 100, 0, -1, 40), 4326)
    shop.raster("bare.tif", shop.people, crs=None)
    shop.raster("bands.tif", [shop.people] * 2)
    shop.write("half.tif", (shop.folder / "people.tif").read_bytes()[:1000])
    shop.write("page.tif", "<html>")
    xr.DataArray(shop.people, {"lat": np.linspace(53, 51, 10), "lon": np.linspace(9, 11, 20)}, name="n").to_netcdf(
        shop.folder / "c.nc", format="NETCDF3_CLASSIC"
    )
    shop.write("half.nc", (shop.folder / "c.nc").read_bytes()[:1000])
    causes = {
        "far.tif": "does not overlap",
        "bare.tif": "no CRS",
        "bands.tif": "Set band",
        "half.tif": "cut short",
        "page.tif": "web page",
        "half.nc": "cut short",
    }
    for name, cause in causes.items():
        assert mentions(shop.refusal(proxies=proxy(name)), name, cause)


def test_a_region_with_no_people_falls_back_to_area(shop):
    shop.people[:, 10:] = 0
    shop.raster("people.tif", shop.people)
    result = shop.compute()
    np.testing.assert_allclose(cells(result)[:, 10:], 1.59e6 / 100)
    assert mentions(result.warnings, "East", "by area")


ZONES = {"a": box(0, 0, 5, 10), "b": box(5, 0, 15, 10), "c": box(15, 0, 20, 10)}


def test_polygons_with_counts_and_a_proxy_for_each_fuel(shop):
    shop.regions(ZONES, "zones.gpkg", everyone=[100, 600, 100], rural=[2, 0, 0])
    shop.write("fuel.csv", FUEL + "West,2021,biomass,1000,kt\n")
    proxies = proxy("zones.gpkg", column="everyone") | {
        "rural": {"source": "zones.gpkg", "kind": "density", "column": "rural"}
    }
    result = shop.compute(proxies=proxies, fuels={"biomass": {"proxy": "rural"}})
    assert cells(result, "emission_coal")[0, ::5] * 50e-6 == pytest.approx(
        [0.53 / 4, 0.53 * 3 / 4, 1.59 * 3 / 4, 1.59 / 4]
    )
    assert cells(result, "emission_biomass")[0, [0, 5]] * 50e-6 == pytest.approx([0.4, 0])


def test_a_census_joined_to_boundaries_and_refined_by_a_raster(shop):
    shop.regions(ZONES, "zones.gpkg")
    shop.write("census.csv", "name,men,people\nTotal,1,800\na,1,100\nb,1,600\nc,1,100\n")
    shop.people[:, 15:] = 0
    shop.raster("people.tif", shop.people)
    settings = proxy(
        "census.csv", boundaries="zones.gpkg", key="name", refine={"source": "people.tif", "kind": "count"}
    )
    people = cells(shop.compute(proxies=settings, output=None), "population")
    np.testing.assert_allclose(people[:, 5:15], 600 * shop.people[:, 5:15] / shop.people[:, 5:15].sum(), rtol=1e-6)
    np.testing.assert_allclose(people[:, 15:], 2, rtol=1e-6)


@pytest.mark.parametrize("province", ["110000", "1.1E+05", "11", "NA"])
def test_a_census_that_mixes_levels(shop, province):
    rows = [
        "NA,全国,全国,1000",
        f"{province},北京市,北京市,1000",
        "110100,北京市,市辖区,1000",
        "110101,北京市,东城区,600",
        "110102,北京市,西城区,300",
        "NA,北京市,开发区,100",
    ]
    shop.write("census.csv", "\n".join(["区划代码,省,区县,人口数", *rows]), "gbk")
    shop.fuel([("Beijing", 2021, "coal", 1), ("Hebei", 2021, "coal", 1)])
    result = shop.compute(regions={"source": "china", "only": ["Beijing"]}, grid=None, proxies=proxy("census.csv"))
    assert row(result.tables["population_ledger"])["people_in_regions"] == pytest.approx(1000)
    assert mentions(result.warnings, 'column D ("人口数"): 100 people', "开发区")


def test_a_census_warning_names_its_column(shop):
    shop.regions(ZONES, "zones.gpkg")
    shop.write("census.csv", "name,people,rural\nTotal,6,9\na,1,1\nb,2,2\nc,3,\n")
    census = {"source": "census.csv", "kind": "count", "boundaries": "zones.gpkg", "key": "name"}
    proxies = {"population": census | {"column": "people"}, "rural": census | {"column": "rural"}}
    warnings = shop.compute(proxies=proxies, fuels={"coal": {"proxy": "rural"}}).warnings
    assert mentions(warnings, 'column C ("rural"): its total row has 9 people, but its regions add up to 3')
    assert mentions(warnings, 'column C ("rural") has no figure for 1 of the areas')


def test_a_proxy_that_changes_by_year(shop):
    shop.raster("flat.tif", np.ones((10, 20)))
    shop.write("fuel.csv", FUEL + FUEL.replace("2021", "2011").partition("\n")[2])
    result = shop.compute(proxies=proxy({"2010": "flat.tif", "2020": "people.tif"}))
    np.testing.assert_allclose(cells(result), shop.expected, rtol=1e-6)
    np.testing.assert_allclose(cells(result, year=2011)[:, :10], 5300)


@pytest.mark.parametrize(
    "header, people",
    [
        ("name,常住人口(万人)", 6e4),
        ("单位：万人\nname,people", 6e4),
        ("name,people (thousands)", 6e3),
        ("Census 2000\nname,people", 6),
    ],
)
def test_a_census_in_thousands(shop, header, people):
    shop.regions(ZONES, "zones.gpkg")
    shop.write("census.csv", f"{header}\na,1\nb,2\nc,3\n")
    result = shop.compute(proxies=proxy("census.csv", boundaries="zones.gpkg", key="name"))
    assert result.tables["regions"]["people"].sum() == pytest.approx(people)


def test_grids_must_keep_areas_and_be_in_metres(shop):
    assert mentions(shop.refusal(grid={"crs": "EPSG:3857"}), "distorts areas")
    assert mentions(shop.refusal(grid={"crs": "EPSG:4326"}), "metres")
    assert mentions(shop.refusal(grid={"crs": CRS, "resolution": 1}), "resolution = 1000")
    assert mentions(shop.refusal(grid={"crs": CRS, "resolution": 10, "bounds": [0, 0, 9e6, 9e6]}), "past the limit")
