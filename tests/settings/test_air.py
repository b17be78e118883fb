"""[air]: the plume, the other two routes, and the keys of a field's source."""

import numpy as np
import pytest

from tests.settings.compare import AIR_LAYERS, assert_maps, assert_plume, case
from tests.settings.declared import covers
from tests.settings.files import everywhere, lone_source, netcdf, workbook
from tests.settings.formulas import Site, heating_shares
from tests.support import CRS, cells, row

# Some 2700 degree days.
WEATHER = {"temperature": [-4, -1, 4, 9, 14, 19, 23, 22, 17, 10, 4, -2], "precipitation": 90}
SHORT = {"reach": 10_000}  # saves building a far field


@pytest.mark.parametrize(
    "settings",
    [
        pytest.param({}, id="defaults"),
        case("air", terrain="urban"),
        case("air", release_height=45),
        case("air", initial_spread=80),
        case("air", wind_speed=0.9),
        case("air", wind_speed=0.3),
        case("air", wind_spread="none"),
        case("air", "mixing_height", terrain="urban", mixing_height=150),
        case("air", temperature=-12, precipitation=25, rain_days=9),
        case("air", rain_scale=2),
        case("air", pm10=15, pm25=11),
        case("air", pm25_share=0.6),
        case("air", cooking_share=0.85),
        case("air", monthly_shares=[0, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3, 0.15, 0.08, 0.04, 0.02, 0.01]),
    ],
)
def test_the_plume(shop, settings):
    lone_source(shop)
    air = WEATHER | SHORT | settings
    assert_plume(shop.compute(air=air, output=AIR_LAYERS), Site(**air))


@covers("air.cooking_share")
@pytest.mark.parametrize("share", [0, 0.6, 1])
def test_cooking_is_spread_evenly_and_the_rest_by_degree_days(shop, share):
    result = shop.compute(air=WEATHER | {"cooking_share": share})
    assert result.manifest["monthly_shares"]["2021"] == pytest.approx(heating_shares(WEATHER["temperature"], share))


@covers("air.reach")
@pytest.mark.parametrize("reach", [10_000, 80_000])
def test_what_outruns_the_reach(shop, reach):
    lone_source(shop)
    air = WEATHER | {"reach": reach}
    ledger = row(shop.compute(air=air, output=AIR_LAYERS).tables["deposition_ledger"])
    beyond = Site(**air).beyond_reach()
    assert ledger["beyond_reach_g"] == pytest.approx(beyond, rel=0.002)
    assert ledger["deposited_inside_g"] + ledger["deposited_outside_g"] == pytest.approx(1 - beyond, rel=0.02)


@covers("air.concentration")
@pytest.mark.parametrize(
    "settings",
    [
        case("air", pm10=90, pm25=30),
        case("air", pm10_line="y1"),
        case("air", pm10_line="y2"),
        case("air", pm10_line=[0.02, 0.3]),
        case("air", pm25_share=0.6),
        case("air", rain_scale=15),
    ],
)
def test_the_route_from_particulates(shop, settings):
    air = WEATHER | {"pm10": 70, "pm25": 45} | settings
    result = shop.compute(air=air | {"concentration": "particulates"}, output=AIR_LAYERS)
    assert_maps(result, Site(**air).from_particulates())


@pytest.mark.parametrize("given", [case("air", pm10=80), case("air", pm25=44)])
def test_one_kind_of_particulates_follows_from_the_other(shop, given):
    result = shop.compute(air=WEATHER | given | {"concentration": "particulates"}, output=AIR_LAYERS)
    assert_maps(result, Site(**WEATHER, pm10=80, pm25=44).from_particulates())


@covers("air.concentration", "air.FIELD.source", "air.FIELD.unit")
def test_the_route_from_a_raster_in_another_unit(shop):
    shop.raster("air.tif", everywhere(0.04))
    result = shop.compute(air=WEATHER | {"concentration": {"source": "air.tif", "unit": "pg/m3"}}, output=AIR_LAYERS)
    assert_maps(result, Site(**WEATHER).measured(40))


def concentration(shop, **source):
    return cells(shop.compute(air=WEATHER | {"concentration": source}, output=AIR_LAYERS), "concentration")


@covers("air.FIELD.band", "air.FIELD.crs", "air.FIELD.nodata")
def test_a_rasters_band_crs_and_nodata(shop):
    shop.raster("air.tif", [shop.people + 500, shop.people], crs=None)
    found = concentration(shop, source="air.tif", band=2, crs=CRS, nodata=77)
    np.testing.assert_allclose(found, np.where(shop.people == 77, np.nan, shop.people), rtol=1e-6)


@covers("air.FIELD.variable")
def test_a_netcdf_files_variable(shop):
    netcdf(shop, "air.nc", {"concentration": 5.0, "stoves": shop.people}, "fg m-3")
    np.testing.assert_allclose(concentration(shop, source="air.nc", variable="stoves"), shop.people, rtol=1e-6)


def west_and_east(west, east):
    return np.tile(np.repeat([west, east], 10), (10, 1))


@covers("air.FIELD.sheet", "air.FIELD.column", "air.FIELD.ignore")
def test_a_workbooks_sheet_and_column_without_a_foreign_row(shop):
    heading = ["region", "concentration", "revised"]
    sheets = {
        "Old": [heading, ["West", 1, 2], ["East", 3, 4]],
        "New": [heading, ["West", 5, 6], ["East", 7, 8], ["Abroad", 9, 10]],
    }
    workbook(shop, "air.xlsx", sheets)
    found = concentration(shop, source="air.xlsx", sheet="New", column="revised", ignore=["Abroad"])
    np.testing.assert_allclose(found, west_and_east(6, 8), rtol=1e-6)


@covers("air.FIELD.where", "air.FIELD.columns")
def test_a_tables_rows_and_columns_are_chosen(shop):
    shop.write("air.csv", "Gebiet,Lauf,Wert\nWest,a,1\nEast,a,3\nWest,b,5\nEast,b,7\n")
    columns = {"region": "Gebiet", "amount": "Wert"}
    found = concentration(shop, source="air.csv", where={"Lauf": "b"}, columns=columns)
    np.testing.assert_allclose(found, west_and_east(5, 7), rtol=1e-6)


@covers("air.FIELD.encoding", "air.FIELD.decimal")
@pytest.mark.parametrize("decimal, scale", [(",", 1), (".", 1000)])
def test_a_tables_encoding_and_decimal_mark(shop, decimal, scale):
    shop.write("air.csv", "region\tвоздух\nWest\t1,250\nEast\t2,500\n", "koi8-r")
    found = concentration(shop, source="air.csv", column="воздух", encoding="koi8-r", decimal=decimal)
    np.testing.assert_allclose(found, west_and_east(1.25, 2.5) * scale, rtol=1e-6)
