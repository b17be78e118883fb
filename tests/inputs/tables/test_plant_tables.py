"""Lists of plants as users bring them."""

import pytest

from tests.inputs.tables.test_sector_tables import by_sector, offered, table
from tests.settings.declared import covers
from tests.settings.test_plants_and_roads import lon_lat, plants
from tests.support import cells, grams, mentions

PLACE = "{},{}".format(*lon_lat(2.5, 7.5))
OTHER_PLACE = "{},{}".format(*lon_lat(14.5, 3.5))


def listed(shop, headings, *rows, **settings):
    """Rows of one mill."""
    shop.write("plants.csv", f"name,lon,lat,{headings}\n" + "".join(f"Mill,{PLACE},{row}\n" for row in rows))
    source = {"source": "plants.csv", "sector": "B_Industry"} | settings
    return {"points": [source], "activity": None, "years": [2020]}


def emitted(shop, *arguments, **settings):
    return grams(shop.compute(**listed(shop, *arguments, **settings)), year=2020)


@pytest.mark.parametrize("heading", ["Reporting year", "reportingYear", "inventory_year", "Jahr", "报告年份"])
def test_a_plants_years_are_not_added(shop, heading):
    assert emitted(shop, f"{heading},amount,unit", "2019,1,g", "2020,2,g", "2021,1.5,g") == pytest.approx(2)


def test_an_unknown_heading_of_years_is_named_with_its_cures(shop):
    rows = "vuosiluku,amount,unit", "2020,2,g", "2019,1,g"
    message = shop.refusal(**listed(shop, *rows))
    for setting in "columns", "where":
        assert emitted(shop, *rows, **offered(message, setting)) == pytest.approx(2)


@covers("points.add")
def test_a_plants_stacks_are_added_when_that_is_asked(shop):
    rows = "stack,height,amount,unit", "north,40,2,g", "south,120,0.5,g"
    result = shop.compute(**listed(shop, *rows, **offered(shop.refusal(**listed(shop, *rows)), "add")))
    assert dict(result.tables["plants"][["height_m", "emission_g"]].to_numpy()) == {40: 2, 120: 0.5}


@pytest.mark.parametrize(
    "heading, wanted, other",
    [("Pollutant", "PCDD/F", "PCB"), ("Stoff", "Dioxins and furans", "Mercury"), ("medium", "Air", "residue")],
)
def test_other_pollutants_and_media_are_left_out(shop, heading, wanted, other):
    assert emitted(shop, f"{heading},amount,unit", f"{other},30,g", f"{wanted},0.2,g") == pytest.approx(0.2)


@pytest.mark.parametrize(
    "headings, cells, metres",
    [
        ("Stack height (m)", "180", 180),
        ("stack_height_ft", "100", 30.48),
        ("Height [km]", "0.18", 180),
        ("height,height unit", "200,feet", 60.96),
    ],
)
def test_heights_and_their_units(shop, headings, cells, metres):
    result = shop.compute(**listed(shop, f"amount,unit,{headings}", f"1,g,{cells}"))
    assert result.tables["plants"]["height_m"].tolist() == pytest.approx([metres])


def test_heights_under_an_unknown_heading(shop):
    rows = "amount,unit,Schornsteinhöhe", "1,g,180"
    cure = offered(shop.check(**listed(shop, *rows)).warnings, "columns")
    assert shop.compute(**listed(shop, *rows, **cure)).tables["plants"]["height_m"].tolist() == [180]


@pytest.mark.parametrize(
    "headings, cells, settings",
    [
        ("amount,unit", "0.4,Grams", {"unit": "g"}),
        ("PCDD/F (dioxins) (g I-TEQ)", "0.4", {}),
        ("PCDD/F (dioxins) (g I-TEQ)", "0.4", {"amount": "PCDD/F (dioxins) (g I-TEQ)", "unit": "g I-TEQ"}),
        ("activity,unit", "200,kt", {"factor": 2, "factor_unit": "ng kg-1"}),
        ("activity,unit", "200,kt", {"factor": 2, "factor_unit": "ng/kg fuel"}),
        ("activity (kt),EF (µg I-TEQ/t)", "200,2", {}),
    ],
)
def test_units(shop, headings, cells, settings):
    assert emitted(shop, headings, cells, **settings) == pytest.approx(0.4)


def test_numbered_headings(shop):
    shop.write("plants.csv", f"1. YEAR,2. PLANT,3. LONGITUDE,4. LATITUDE,5. AIR\n2021,Mill,{PLACE},0.4\n")
    source = {"source": "plants.csv", "sector": "B", "unit": "g", "amount": "5. AIR"}
    assert shop.compute(points=[source], activity=None).tables["plants"]["name"].tolist() == ["Mill"]


def test_a_nameless_plant_is_ignored_as_the_message_offers(shop):
    shop.write("plants.csv", f"lon,lat,year,amount\n{PLACE},2021,1\n{OTHER_PLACE},2021,5000\n")
    source = {"source": "plants.csv", "sector": "B", "unit": "g"}
    cure = offered(shop.refusal(points=[source], activity=None), "ignore")
    assert grams(shop.compute(points=[source | cure], activity=None)) == pytest.approx(1)


@covers("points.codes")
def test_a_plant_with_a_code_of_the_toolkit(shop):
    settings = listed(shop, "sector,amount,unit", "2c,1,g", codes="own")
    del settings["points"][0]["sector"]
    assert by_sector(shop.compute(**settings)) == pytest.approx({"2c": 1})


def test_plants_that_fit_no_total_are_reported(shop):
    near_miss = listed(shop, "amount,unit", "1,g", sector="Industry") | table(shop, ("West", 2020, "B_Industry", 4))
    assert mentions(shop.check(**near_miss).warnings, "plants of Industry are counted on top", "B_Industry")
    earlier = listed(shop, "year,amount,unit", "2015,1,g") | table(shop, ("West", 2020, "B_Industry", 4))
    assert mentions(shop.check(**earlier).warnings, "plants.csv has no plant in 2020, only in 2015")


def test_a_total_of_zero_scales_its_plants_down(shop):
    result = shop.compute(**table(shop, ("J", 0), ("East", 2021, "J", 3)), **plants(shop, ("Mill", 2.5, 7.5, 1, 50)))
    assert [grams(result, "West"), cells(result)[:, :10].sum(), grams(result)] == pytest.approx([0, 0, 3])
    assert mentions(result.warnings, "scaled")


def test_the_older_table_of_e_prtr(shop):
    headings = "facilityName,Longitude,Latitude,EPRTRAnnexIMainActivityCode,targetRelease,pollutant,emissions"
    dioxins = "PCDD + PCDF (dioxins + furans) (as Teq)"
    rows = [
        f"Power,{PLACE},1(c),AIR,{dioxins},0.002,2019",
        f"Power,{PLACE},1(c),AIR,{dioxins},0.003,2020",
        f"Power,{PLACE},1(c),WATER,{dioxins},0.004,2020",
        f"Power,{PLACE},1(c),AIR,Mercury and compounds (as Hg),80,2020",
        f"Steel,{OTHER_PLACE},2(b),AIR,{dioxins},0.0005,2020",
    ]
    shop.write("register.csv", "\n".join([f"{headings},reportingYear", *rows]))
    result = shop.compute(points=[{"source": "register.csv"}], activity=None, years=[2020])
    assert by_sector(result) == pytest.approx({"A_PublicPower": 3, "B_Industry": 0.5})


@pytest.mark.parametrize(
    "totals, settings, warning",
    [
        ([("2C1", 1), ("2A1", 3)], {}, "taken out of the other codes of B_Industry"),
        ([("2C1", 5), ("2A1", 3)], {"ignore": ["2C1"]}, "taken out of the other codes of B_Industry"),
        ([("2c", 3)], {"codes": "own"}, "counted on top"),
    ],
)
def test_a_plant_that_does_not_fit_its_codes_total(shop, totals, settings, warning):
    reported = table(shop, *(("West", 2020, *each) for each in totals), **settings)
    assert mentions(shop.check(**listed(shop, "amount,unit", "2,g", sector="2C1") | reported).warnings, warning)
