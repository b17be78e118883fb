"""[[points]], and proxies of lines, points and weights."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Transformer

from tests.settings.declared import covers
from tests.settings.files import workbook
from tests.settings.test_sectors import DATABASE, masses, sector
from tests.support import CRS, X, Y, box, cells, grams, mentions, row

HEADER = "name,sector,year,lon,lat,amount,unit,height\n"


def lon_lat(east_km, north_km):
    return Transformer.from_crs(CRS, 4326, always_xy=True).transform(X + 1000 * east_km, Y + 1000 * north_km)


def plants(shop, *rows, **settings):
    """Rows of name, km east and north, grams and height, of J_Waste in 2021."""
    lines = [
        f"{name},J_Waste,2021,{lon_lat(x, y)[0]},{lon_lat(x, y)[1]},{amount},g I-TEQ,{height}\n"
        for name, x, y, amount, height in rows
    ]
    shop.write("plants.csv", HEADER + "".join(lines))
    return {"points": [{"source": "plants.csv", **settings}]}


@covers("points.source")
def test_plants_are_part_of_their_sectors_total(shop):
    listed = plants(shop, ("Tall", 2.5, 7.5, 1.0, 100), ("Low", 4.5, 0.5, 0.5, 20))
    result = shop.run(**masses(shop), **listed, sectors={"J": {"proxy": "area"}})
    expected = np.tile(np.repeat([0.5e4, 4e4], 10), (10, 1))
    expected[2, 2] += 1e6
    expected[9, 4] += 0.5e6
    assert cells(result, "emission_J_Waste") == pytest.approx(expected, rel=1e-6)
    layer = gpd.read_file(shop.out / "plants.gpkg").set_index("name")
    assert layer["modelled_height_m"].to_dict() == {"Tall": 100, "Low": 25}
    assert layer.geometry["Tall"].distance(shapely.Point(X + 2500, Y + 7500)) < 1


def test_plants_that_exceed_their_total(shop):
    result = shop.compute(**masses(shop), **plants(shop, ("One", 2.5, 7.5, 6, 50), ("Two", 3.5, 7.5, 2, 50)))
    assert cells(result, "emission_J_Waste")[2, 2:5] == pytest.approx([1.5e6, 0.5e6, 0], rel=1e-6)
    assert mentions(result.warnings, "in West emit 8 g in 2021", "total is 2 g", "scaled")


def test_a_sector_of_plants_alone_needs_no_proxy_but_every_year(shop):
    settings = plants(shop, ("One", 2.5, 7.5, 3, "")) | {"activity": None, "proxies": None}
    result = shop.compute(**settings)
    assert [grams(result, name) for name in ("West", "East")] == [3, 0]
    assert mentions(result.manifest["notes"]["assumptions"], "no height of their own have a stack of 50 m")
    assert "none in 2020. Missing is not zero" in shop.refusal(**settings, years=[2020, 2021])


def test_plants_outside_on_the_edge_and_swapped(shop):
    listed = plants(shop, ("Far", 40, 5, 7, 50), ("Coast", 20.8, 5.5, 1, 50), ("Corner", 0, 0, 2, 50))
    result = shop.run(**listed)
    assert cells(result, "emission_J_Waste")[[4, 9], [19, 0]] == pytest.approx([1e6, 2e6])
    assert mentions(result.warnings, "7 g lie outside the regions", "Far")
    shop.write("plants.csv", HEADER + "Turned,J,2021,52.05,10.1,1,g,50\n")
    assert mentions(shop.refusal(**listed), "row 2", "Turned", "swapped")
    assert "none of its plants lies" in shop.refusal(**plants(shop, ("Far", 40, 5, 7, 50)))


@covers("points.largest", "points.ignore")
def test_an_absurd_plant(shop):
    rows = ("Slip", 2.5, 7.5, 8980, 50), ("Fine", 3.5, 7.5, 30, 50)
    assert mentions(shop.refusal(**plants(shop, *rows)), "row 2", "8,980 g", 'ignore = ["Slip"]')
    without = shop.compute(**plants(shop, *rows, ignore=["Slip"]))
    assert grams(without, fuel="J_Waste") == 30 and mentions(without.warnings, "Fine emits 30 g")
    assert grams(shop.compute(**plants(shop, *rows, largest=10_000)), fuel="J_Waste") == 9010


@covers(
    *(
        f"points.{key}"
        for key in ("sector", "year", "unit", "amount", "crs", "where", "sheet", "factor_unit", "factor_range")
    )
)
def test_capacity_times_a_factor(shop):
    rows = [["x", "y", "MW", "state"], [X + 500, Y + 500, 30, "open"], [X + 1500, Y + 500, 99, "shut"]]
    workbook(shop, "plants.xlsx", {"Old": rows[:1] + rows[2:], "New": rows})
    table = {
        "source": "plants.xlsx",
        "sheet": "New",
        "crs": CRS,
        "where": {"state": "open"},
        "amount": "MW",
        "unit": "MW",
    }
    table |= {"sector": "J", "year": 2019, "factor": 2.0, "factor_unit": "mg/MW", "factor_range": [1, 4]}
    result = shop.compute(points=[table], activity=None, uncertainty={"draws": 4000}, sectors={"J": {"activity_cv": 0}})
    assert cells(result)[9, :2] == pytest.approx([0.06e6, 0])
    assert sector(result, "J_Waste", year=2019)["upper_g"] == pytest.approx(0.12, rel=0.01)


@covers(
    "points.encoding",
    "points.decimal",
    "points.optional",
    *(f"points.factor.{key}" for key in ("database", "nfr", "table", "technology", "fuel")),
)
def test_a_plants_own_factor_comes_before_the_tables(shop):
    shop.write("factors.csv", DATABASE)
    lines = "name;lon;lat;activity;unit;factor;factor_unit\nПечь;10,1;52,05;1,500;kt;;\nTwo;10,2;52,05;2;kt;100;ug/t\n"
    shop.write("plants.csv", lines, "koi8-r")
    factor = {"database": "factors.csv", "nfr": "5C1a", "table": "3-2", "technology": "Open", "fuel": "Rubbish"}
    table = {"source": "plants.csv", "sector": "J", "encoding": "koi8-r", "decimal": ",", "factor": factor}
    result = shop.compute(points=[table, {"source": "later.csv", "optional": True}])
    assert result.tables["plants"].set_index("name")["emission_g"].to_dict() == pytest.approx({"Печь": 6, "Two": 0.2})


def test_a_point_layer(shop):
    columns = {"name": ["One"], "sector": ["B"], "amount": [3.0], "unit": ["g"]}
    gpd.GeoDataFrame(columns, geometry=[shapely.Point(X + 12_500, Y + 500)], crs=CRS).to_file(
        shop.folder / "plants.gpkg"
    )
    assert cells(shop.compute(points=[{"source": "plants.gpkg"}]), "emission_B_Industry")[9, 12] == pytest.approx(3e6)


def within(shop, west, south, east, north):
    shop.regions({"All": shapely.box(west, south, east, north)}, crs=4326)
    return {"grid": {"resolution": 20_000}, "activity": None, "proxies": None}


def test_germanys_annex_vi(shop, data):
    result = shop.compute(
        **within(shop, 5, 47, 16, 56), points=[{"source": data / "points" / "DE_2017_Table_VI_LPS_2015.xls"}]
    )
    assert len(result.tables["plants"]) == 20
    assert grams(result, year=2015) == pytest.approx(17.462, abs=5e-4)
    assert set(result.tables["plants"]["modelled_height_m"]) == {100, 200}


def test_the_nordic_e_prtr(shop, data):
    settings, table = within(shop, 4, 54, 25, 70), {"source": data / "points" / "F1_4_Nordics_pcddf_and_hg.csv"}
    sweden = shop.compute(**settings, years=[2019], points=[table | {"where": {"countryName": "Sweden"}}])
    assert grams(sweden, year=2019) == pytest.approx(1.074)
    assert mentions(shop.refusal(**settings, years=[2024], points=[table]), "Amager", "8,980 g", "slip of unit")
    assert mentions(shop.check(**settings, years=[2019], points=[table]).warnings, "Amager", "not in this run")


def plume_fg_m3(distance_m, height_m, wind=3.0):
    """Of 1 g a year: a Gaussian plume averaged over all directions, with Briggs's neutral rural spread."""
    spread = np.hypot(0.06 * distance_m / np.sqrt(1 + 0.0015 * distance_m), 5)
    crosswind = np.sqrt(2 / np.pi) / (spread * wind) * np.exp(-(height_m**2) / (2 * spread**2))
    return 1e15 / (365 * 86_400) * crosswind / (2 * np.pi * distance_m)


@covers("sectors.release_height")
@pytest.mark.parametrize("height, own", [(100, 100), (200, 240), (100, "")])
def test_a_lone_stack_follows_the_plume_formula(shop, height, own):
    shop.regions({"West": box(0, 0, 40.25, 0.25)})
    result = shop.compute(
        **plants(shop, ("Stack", 0.125, 0.125, 1, own)),
        sectors={"J": {"release_height": 110}},
        grid={"crs": CRS, "resolution": 250},
        activity=None,
        proxies=None,
        air={"temperature": 10, "precipitation": 0, "wind_speed": 3, "wind_spread": "none", "reach": 60_000},
        deposition={"vd_gas": 0, "vd_particle": 0},
        output={"layers": "concentration"},
    )
    distances = np.arange(20 * height, 40_000, 250)
    ratios = cells(result, "concentration")[0, distances // 250] / plume_fg_m3(distances, height)
    assert ratios[distances <= 5000] == pytest.approx(1, abs=0.03)
    assert ratios == pytest.approx(1, abs=0.08)  # the coarse grid's error, as for a source on the ground
    assert mentions(result.manifest["notes"]["assumptions"], "near one plant the maps are only a screen")


def by_weights(shop, source, **settings):
    proxies = shop.settings["proxies"] | {"own": {"source": source, "kind": "weight", **settings}}
    return masses(shop) | {"proxies": proxies, "sectors": {"J": {"proxy": "own"}}}


def test_lines_weigh_their_length_times_a_column(shop):
    lines = [
        shapely.LineString([(X + 500, Y + 500), (X + 3500, Y + 4500)]),
        shapely.LineString([(X + 8000, Y + 9500), (X + 11_500, Y + 9500)]),
    ]
    gpd.GeoDataFrame({"traffic": [1, 10]}, geometry=lines, crs=CRS).to_file(shop.folder / "roads.gpkg")
    found = cells(shop.compute(**by_weights(shop, "roads.gpkg", column="traffic")), "emission_J_Waste") / 1e6
    assert found[0, 8:12] == pytest.approx([2 * 10 / 25, 2 * 10 / 25, 4 / 1.5, 4 / 3], rel=1e-6)
    assert found[9, 0] == pytest.approx(2 * 0.625 / 25, rel=1e-6)


def test_where_chooses_lines_and_one_polygon_does_not_hide_them(shop):
    lines = [shapely.LineString([(X + west, Y + 500), (X + west + 1000, Y + 500)]) for west in (0, 3000, 12_000)]
    shapes = [*lines, box(6.25, 6.25, 6.75, 6.75)]
    roads = gpd.GeoDataFrame({"kind": ["main", "track", "main", "main"]}, geometry=shapes, crs=CRS)
    roads.to_file(shop.folder / "roads.gpkg")
    result = shop.compute(**by_weights(shop, "roads.gpkg", where={"kind": "main"}))
    found = cells(result, "emission_J_Waste") / 1e6
    assert [found[9, 0], found[9, 3], found[3, 6], found[9, 12]] == pytest.approx([2 / 3, 0, 4 / 3, 4], rel=1e-6)
    assert mentions(result.warnings, "1 polygons among its lines")


def test_classes_of_land_cover_are_no_weights(shop):
    shop.raster("cover.tif", np.resize([112, 211, 311], (10, 20)).astype("int16"))
    assert mentions(shop.check(**by_weights(shop, "cover.tif")).warnings, "map of classes")
    assert not mentions(shop.check(**by_weights(shop, "people.tif")).warnings, "map of classes")


def test_the_streets_of_sao_paulo_against_shapely(shop, data):
    crs = "+proj=laea +lat_0=-23.6 +lon_0=-46.6 +datum=WGS84"
    streets = gpd.read_file(data / "lines" / "streets.shp").to_crs(crs).geometry.to_numpy()
    shop.regions({"West": shapely.box(-40_000, -40_000, 40_000, 40_000)}, crs=crs)
    settings = by_weights(shop, data / "lines" / "streets.shp")
    settings |= masses(shop, "West,2021,J,1,g\n") | {"activity": None, "grid": {"crs": crs, "resolution": 2000}}
    settings["proxies"].pop("population")
    result = shop.compute(**settings)
    x, y = np.meshgrid(result.grids["x"], result.grids["y"])
    squares = shapely.box(x - 1000, y - 1000, x + 1000, y + 1000).ravel()
    square, street = shapely.STRtree(streets).query(squares)
    lengths = np.bincount(square, shapely.length(shapely.intersection(squares[square], streets[street])), len(squares))
    assert lengths.sum() / 1000 == pytest.approx(1645.793, rel=1e-3)
    assert cells(result).ravel() * 4 / 1e6 == pytest.approx(lengths / lengths.sum(), rel=1e-5, abs=1e-9)


def test_weighted_points_and_a_region_without_any(shop):
    shop.write("units.csv", f"x,y,MW\n{X + 500},{Y + 500},10\n{X + 1500},{Y + 500},30\n{X + 90_000},{Y},5\n")
    result = shop.compute(**by_weights(shop, "units.csv", column="MW", crs=CRS))
    assert cells(result, "emission_J_Waste")[9, [0, 1, 2, 15]] == pytest.approx([0.5e6, 1.5e6, 0, 4e4], rel=1e-6)
    assert mentions(result.warnings, '"own" has nothing in East') and mentions(result.warnings, "1 of its points")
    assert list(result.tables["population_ledger"]["proxy"]) == ["population"]


def test_a_raster_of_weights_is_not_taken_for_people(shop):
    weights = np.zeros((10, 20))
    weights[:, 9] = 1e12
    shop.raster("nox.tif", weights)
    shop.regions({"West": box(0, 0, 9.9, 10), "East": box(9.9, 0, 20, 10)})
    settings = by_weights(shop, "nox.tif")
    result = shop.compute(**settings)
    assert cells(result, "emission_J_Waste")[:, 9] == pytest.approx(0.6e6, rel=1e-6)
    assert mentions(result.warnings, "next to nothing in", "East", "along the border")
    assert row(result.tables["regions"], name="East")["people"] < 20_000
    assert "holds weights and not people" in shop.refusal(**settings, risk={"population": "own"})
