"""What `compare` says of two runs that differ in more than their figures."""

import pytest

import inventory
from tests.settings.files import workbook
from tests.support import CRS, mentions, row

WASTE = "region,year,sector,amount,unit\nWest,2021,J_Waste,20,kt\nEast,2021,J_Waste,7,kt\n"
PLANTS = "name,sector,x,y,amount,unit\nKiln,B_Industry,4323000,3214000,300,kt\nMill,B_Industry,4336000,3212000,90,kt\n"
BURNT = {"source": "waste.csv", "factor": 5, "factor_unit": "µg I-TEQ/t"}
KILNS = {"source": "plants.csv", "crs": CRS, "factor": 0.2, "factor_unit": "µg I-TEQ/t"}


@pytest.fixture(autouse=True)
def _several_sources(shop):
    shop.write("waste.csv", WASTE)
    shop.write("fires.csv", WASTE.replace("J_Waste", "fires"))
    shop.write("plants.csv", PLANTS)
    shop.settings |= {
        "grid": {"crs": CRS, "resolution": 2500},
        "emissions": [BURNT, BURNT | {"source": "fires.csv"}],
        "points": [KILNS],
        "scenarios": {"cut": [{"fuel": "coal", "scale_activity": 0.5}]},
    }


def warnings_of(shop, scenarios=(None, None), **changes):
    first, second = shop.run("a", scenarios[0]), shop.run("b", scenarios[1], **changes)
    return inventory.compare(first, second, shop.out).warnings


def test_each_setting_that_shapes_a_result_is_named(shop):
    warnings = warnings_of(
        shop,
        emissions=[BURNT | {"source": "fires.csv"}, BURNT | {"factor": 50}],
        points=[KILNS | {"ignore": ["Mill"]}],
        activity=[{"source": "fuel.csv", "fill": "zero"}],
        fuels={"coal": {"activity_cv": 0}},
        trends={"hot_spot": 3},
        grid={"crs": CRS, "resolution": 2500, "around": ["West", "East"]},
    )
    names = "activity.fill, emissions.factor, fuels.coal.activity_cv, grid.around, points.ignore, trends.hot_spot"
    assert mentions(warnings, f"The runs also differ in the settings {names}, which")


def test_what_does_not_matter_is_passed_over(shop):
    assert not warnings_of(
        shop,
        (None, "cut"),
        title="Another",
        years=[2021],
        emissions=[BURNT | {"source": "fires.csv", "optional": True}, BURNT],
        output={"layers": ["emission"], "formats": ["netcdf"]},
        compute={"block_size": 16},
    )


def test_a_table_more(shop):
    shop.write("more.csv", PLANTS.replace("Kiln", "Oven").replace("Mill", "Forge"))
    warnings = warnings_of(shop, points=[KILNS, KILNS | {"source": "more.csv"}])
    assert mentions(warnings, "the settings points,") and mentions(warnings, "Only one run read more.csv")


def test_a_pattern_that_finds_a_file_more(shop):
    shop.settings["points"] = [KILNS | {"source": "plants*.csv"}]
    first = shop.run("a")
    shop.write("plants2.csv", PLANTS.replace("Kiln", "Oven").replace("Mill", "Forge"))
    assert mentions(inventory.compare(first, shop.run("b"), shop.out).warnings, "Only one run read plants2.csv")


def test_one_scenario_with_other_measures(shop):
    first = shop.run("a", "cut")
    second = shop.run("b", "cut", scenarios={"cut": [{"fuel": "coal", "scale_activity": 0.4}]})
    assert mentions(inventory.compare(first, second, shop.out).warnings, "the settings scenarios.cut")


def test_factors_of_other_phases(shop):
    shop.settings |= {"emissions": None, "points": None}
    warnings = warnings_of(shop, fuels={"coal": {"factor": "emep-coal-advanced-stove"}})
    assert mentions(warnings, "Run A counts only PCDD/Fs bound to PM2.5 for coal", "run B counts all phases")


def annex_i(year, waste, region="East"):
    head = [["COUNTRY:", region], ["YEAR:", year], [None, None, "PCDD/ PCDF"], ["GNFR", "NFR Code", "g I-TEQ"]]
    return [*head, ["B_Industry", "2C1", year / 1000], ["J_Waste", "5E", waste]]


@pytest.fixture
def gaps(shop):
    """A run of some years of an Annex I workbook, in which waste is not estimated for the years in `unknown`."""

    def run(out, years, unknown):
        sheets = {str(year): annex_i(year, "NE" if year in unknown else 0.7) for year in (2010, 2019)}
        workbook(shop, "annex.xlsx", sheets)
        workbook(shop, "annex_west.xlsx", {str(year): annex_i(year, 0.2, "West") for year in (2010, 2019)})
        return shop.run(
            out, years=years, emissions=[{"source": "annex*.xlsx"}], points=None, activity=None, scenarios=None
        )

    return run


@pytest.mark.parametrize("unknown", [2010, 2019])
def test_a_year_that_is_not_compared_has_no_say(shop, gaps, unknown):
    first, second = gaps("a", [2019], unknown=[unknown]), gaps("b", [2010, 2019], unknown=[unknown])
    for years in None, (2019, 2019):
        avoided = inventory.compare(first, second, shop.out, years=years).tables["avoided"]
        assert row(avoided, name="total")["emission_avoided_g"] == 0


def test_a_gap_in_a_compared_year_is_not_hidden_by_another_year(shop, gaps):
    first, second = gaps("a", [2010, 2019], unknown=[]), gaps("b", [2010, 2019], unknown=[2010])
    with pytest.raises(
        inventory.InputError, match="Only run A has a figure for J_Waste in East: run B has none in 2010"
    ):
        inventory.compare(first, second, shop.out)
    assert inventory.compare(first, second, shop.out, years=(2010, 2019)).tables["avoided"]["to_year"].max() == 2019


def test_a_gap_between_two_years_of_one_run(shop, gaps):
    run = gaps("a", [2010, 2019], unknown=[2010])
    warnings = inventory.compare(run, run, shop.out, years=(2010, 2019)).warnings
    assert mentions(warnings, "Only one of 2010 and 2019 has a figure for", "J_Waste in East")


def test_the_terminal_shows_every_years_total(shop, pcddf):
    shop.fuel(
        [("West", 2014, "coal", 700), ("East", 2014, "coal", 300), ("West", 2021, "coal", 9), ("East", 2021, "coal", 5)]
    )
    settings = {"emissions": None, "points": None, "scenarios": {"early": [{"years": [2014], "scale_activity": 0.3}]}}
    runs = shop.run("a", **settings), shop.run("b", "early", **settings)
    status, printed = pcddf("compare", runs[0].path, runs[1].path, "--out", shop.out)
    assert status == 0 and mentions(printed.splitlines(), "total", "2014", "0.371")
    assert mentions(printed.splitlines(), "West", "2014", "0.2597")
