"""Factors by name, a fuel divided among appliances, and use that a scenario moves. 1 PJ at 1 ng/GJ is 1 mg."""

import numpy as np
import pandas as pd
import pytest

import inventory
from inventory.emissions.published_factors import NAMED_FACTORS
from tests.manual import figures, sections, table_rows
from tests.settings.declared import covers
from tests.settings.files import workbook
from tests.support import ALL_LAYERS, cells, grams, mentions, row

STOVE, PELLET = {"factor": "emep-wood-stove"}, {"factor": "emep-wood-pellet"}  # 800 and 100 ng/GJ
HALVES = {"stove": STOVE | {"share": 0.5}, "pellet": PELLET | {"share": 0.5}}
FROM_TABLE = {"appliances": {"stove": STOVE, "pellet": PELLET}, "appliance_shares": "shares.csv"}
CERTAIN_USE = {"activity_cv": 0}


@pytest.fixture(autouse=True)
def wood(shop):
    shop.fuel([("West", 2021, "wood", 1), ("East", 2021, "wood", 2)], unit="PJ")


def milligrams(result, **which):
    return [1000 * grams(result, name, **which) for name in ("West", "East")]


def interval(result, fuel="wood"):
    return 1000 * row(result.emissions, name="West", fuel=fuel)[["lower_g", "upper_g"]].to_numpy(float)


def test_a_name_brings_the_factor_its_range_and_its_source(shop):
    result = shop.compute(fuels={"wood": {"factor": "emep-wood-boiler"} | CERTAIN_USE}, uncertainty=None)
    assert milligrams(result) == pytest.approx([550, 1100])
    assert interval(result) == pytest.approx([20, 2600], rel=0.002)
    assert mentions(result.manifest["notes"]["assumptions"], "EMEP/EEA", "Tier 2", "550", "20 to 2600", "table 3-43")


def test_a_named_factor_may_have_the_projects_own_range(shop):
    fuel = STOVE | CERTAIN_USE | {"factor_range": [400, 1600]}
    assert interval(shop.compute(fuels={"wood": fuel}, uncertainty=None)) == pytest.approx([400, 1600], rel=0.002)


def test_the_named_factors_are_those_of_the_eeas_database_and_of_the_manual(data):
    table = pd.read_csv(data / "statistics" / "EMEP_20260207.csv", sep=None, engine="python", encoding="utf-8-sig")
    table = table[(table["NFR"] == "1.A.4.b.i") & table["Pollutant"].str.contains("PCDD")]
    manual = {cells["Name"]: cells for cells in table_rows(sections("docs/methods.md")["Emissions"]) if "Name" in cells}
    assert len(manual) == len(NAMED_FACTORS)
    for name, factor in NAMED_FACTORS.items():
        published = row(table, Table=f"Table_{factor.table}")
        assert factor[:3] == tuple(map(float, published[["Value", "CI_lower", "CI_upper"]]))
        assert factor.what[:6] == published["Type"][:6]
        assert factor[:3] == tuple(map(float, figures(manual[f"`{name}`"]["ng I-TEQ/GJ (95% range)"])))


@covers("fuels.appliances.factor", "fuels.appliances.share", "fuels.appliances.unit", "fuels.appliances.factor_range")
def test_appliances_add_up_by_their_shares_and_err_together(shop):
    own = {"factor": 0.2, "unit": "µg/GJ", "factor_range": [0.1, 0.4], "share": 0.75}
    fuel = {"appliances": {"stove": STOVE | {"share": 0.25}, "own": own}} | CERTAIN_USE
    result = shop.run(fuels={"wood": fuel}, uncertainty=None, output=ALL_LAYERS)
    assert milligrams(result) == pytest.approx([350, 700])
    bounds = [0.25 * 20 + 0.75 * 100, 0.25 * 5000 + 0.75 * 400]
    assert interval(result) == pytest.approx(bounds, rel=0.002)
    assert row(result.tables["activity"], region="East", appliance="own")["activity_gj"] == pytest.approx(1.5e6)
    for layer in "emission", "concentration":
        for band, bound in zip(("lower", "upper"), bounds, strict=True):
            np.testing.assert_allclose(cells(result, f"{layer}_{band}") / cells(result, layer), bound / 350, rtol=0.01)


@covers("fuels.appliances.factor_sd")
def test_an_appliances_standard_deviation(shop):
    only = {"factor": 100, "unit": "ng/GJ", "factor_sd": 10, "share": 1}
    fuel = {"appliances": {"only": only}, "distribution": "normal"} | CERTAIN_USE
    assert interval(shop.compute(fuels={"wood": fuel}, uncertainty=None)) == pytest.approx([80.4, 119.6], abs=0.02)


@pytest.mark.parametrize(
    "content",
    [
        "region,stove,pellet\nWest,0.8,0.2\nEast,1,\n",
        "Region,Stove (%),Pellet (%),Total\nWest,80,20,100\nEast,100,0,100\n",
        "region,year,appliance,share\nWest,2021,stove,80%\nWest,2021,Pellet,20%\n,,stove,100%\n",
        "fuel,region,stove,pellet\nwood,West,0.8,0.2\nwood,East,1,0\ncoal,West,0,1\n",
    ],
    ids=["wide", "percent", "long", "other fuels"],
)
def test_shares_by_region(shop, content):
    shop.write("shares.csv", content)
    assert milligrams(shop.compute(fuels={"wood": FROM_TABLE})) == pytest.approx([660, 1600])


@covers(*(f"fuels.appliance_shares.{key}" for key in ("source", "sheet", "encoding", "decimal")))
def test_the_share_tables_own_settings(shop):
    heading = ["region", "stove", "poêle"]
    workbook(shop, "shares.xlsx", {"Old": [heading, ["", 1, 0]], "New": [heading, ["", 0.25, 0.75]]})
    shop.write("shares.csv", "region;stove;poêle\n;25,000;75,000\n", encoding="cp850")
    for table in (
        {"source": "shares.xlsx", "sheet": "New"},
        {"source": "shares.csv", "encoding": "cp850", "decimal": ","},
    ):
        fuel = {"appliances": {"stove": STOVE, "poêle": PELLET}, "appliance_shares": table}
        assert milligrams(shop.compute(fuels={"wood": fuel})) == pytest.approx([275, 550])


def test_shares_between_years_and_their_effect_on_the_trend(shop):
    shop.fuel([(name, year, "wood", 1) for name in ("West", "East") for year in (2010, 2015, 2021)], unit="PJ")
    shop.write("shares.csv", "region,year,stove,pellet\nWest,2012,1,0\nWest,2018,0.4,0.6\n")
    result = shop.compute(fuels={"wood": FROM_TABLE | {"appliances": HALVES}})
    found = [milligrams(result, year=year) for year in (2010, 2015, 2021)]
    np.testing.assert_allclose(found, [[800, 450], [590, 450], [380, 450]])
    causes = row(result.tables["decomposition"], name="West", from_year=2010, to_year=2021)
    assert causes[["total_fuel_g", "factor_g"]].tolist() == pytest.approx([0, -0.42])
    assumed = result.manifest["notes"]["assumptions"]
    assert mentions(assumed, "interpolated") and mentions(assumed, "general shares in East")


def test_a_missing_figure_stays_missing(shop):
    shop.fuel([("West", 2021, "wood", 1), ("East", 2021, "coal", 1), ("West", 2021, "coal", 1)], unit="PJ")
    shop.write("shares.csv", "region,stove,pellet\nWest,1,0\n")
    result = shop.compute(fuels={"wood": FROM_TABLE})
    assert row(result.emissions, name="East", fuel="wood")["status"] == "missing"
    assert np.isnan(cells(result, "emission_wood")[:, 10:]).all()


@pytest.mark.parametrize(
    "fuel, content, words",
    [
        ({"factor": "emep-wood-stoves"}, "", ['Did you mean "emep-wood-stove"']),
        (STOVE | {"unit": "ng/kg"}, "", ["ng I-TEQ/GJ", "Remove unit"]),
        (STOVE | {"appliances": HALVES}, "", ["remove its own factor"]),
        ({"appliances": {"stove": STOVE | {"share": 0.5}}}, "", ["add up to 0.5"]),
        ({"appliances": {"stove": {"share": 1}}}, "", ["appliances.stove", "no factor"]),
        ({"appliances": {"stove": {"share": 1, "factor": 800}}}, "", ["appliances.stove", "no unit"]),
        (STOVE | {"appliance_shares": "shares.csv"}, "", ["needs the appliances"]),
        (FROM_TABLE, "region,stove,pellet\nWest,0.5,0.3\n", ["shares.csv, row 2", "add up to 0.8"]),
        (FROM_TABLE, "region,stove,pellet\nWest,1.5,-0.5\n", ["row 2, column C", "negative"]),
        (FROM_TABLE, "region,stove,pellet\nWest,1,0\n", ["no shares", "East"]),
        (FROM_TABLE, "region,stove,pellet\nWest,1,0\nWest,0,1\n", ["row 3", "duplicate"]),
        (FROM_TABLE, "region,stove,pellet,boiler\nWest,1,0,1\n", ['"boiler"', "not understood"]),
        (FROM_TABLE, "appliance,share\nstove,0.5\npelet,0.5\n", ["row 3", 'Did you mean "pellet"']),
    ],
)
def test_refusals(shop, fuel, content, words):
    shop.write("shares.csv", content)
    assert mentions(shop.refusal(fuels={"wood": fuel}), *words)


def test_appliances_and_a_table_of_factors_exclude_each_other(shop):
    shop.write("factors.csv", "fuel,factor,unit\nwood,5,ng/GJ\n")
    assert "Keep one kind" in shop.refusal(fuels={"wood": {"appliances": HALVES}}, factors=[{"source": "factors.csv"}])


def scenario(shop, *measures, **fuels):
    return shop.compute("s", fuels={"wood": {"appliances": HALVES}} | fuels, scenarios={"s": list(measures)})


@covers("scenarios.appliance")
def test_a_measure_for_one_appliance(shop):
    result = scenario(shop, {"fuel": "wood", "appliance": "stove", "scale_factor": 0.5})
    assert milligrams(result) == pytest.approx([250, 500])


@covers("scenarios.move", "scenarios.to_appliance")
@pytest.mark.parametrize("which", [{"appliance": "stove"}, {}], ids=["named", "all others"])
def test_new_stoves_that_need_less_wood(shop, which):
    measure = {"fuel": "wood", "regions": ["West"], "move": 0.6, "to_appliance": "pellet", "scale_activity": 0.7}
    result = scenario(shop, measure | which)
    assert milligrams(result) == pytest.approx([0.2 * 800 + (0.5 + 0.3 * 0.7) * 100, 900])
    west = result.tables["activity"].query("region == 'West'").groupby("appliance")["activity_gj"].sum()
    assert west.to_dict() == pytest.approx({"stove": 0.2e6, "pellet": 0.71e6})


@covers("scenarios.to_fuel")
def test_coal_to_a_fuel_that_nobody_burnt_keeps_its_energy_and_its_error(shop):
    shop.fuel([("West", 2021, "coal", 1000), ("East", 2021, "coal", 3000)])
    settings = {
        "fuels": {"coal": {"factor": 800, "unit": "ng/GJ"}, "gas": {"factor": 700, "unit": "ng/GJ"}},
        "scenarios": {"s": [{"fuel": "coal", "regions": ["West"], "move": 0.25, "to_fuel": "gas"}]},
        "uncertainty": None,
        "output": ALL_LAYERS,
    }
    base, moved = shop.run("base", **settings), shop.run("moved", "s", **settings)
    assert not mentions(base.warnings, "no activity table has")
    petajoules = 0.25 * 20.93
    assert milligrams(moved, fuel="gas") == pytest.approx([petajoules * 700, 0])
    assert cells(moved, "emission_gas").sum() / 1000 == pytest.approx(petajoules * 700)
    avoided = row(inventory.compare(base, moved, shop.out).tables["avoided"], name="West")
    sigma = np.sqrt(np.log(1.04))  # of the coal's own figure, and no other
    relative = np.append(1, np.exp(np.array([-1.96, 1.96]) * sigma - sigma**2 / 2))
    found = avoided[["emission_avoided_g", "lower_g", "upper_g"]].tolist()
    assert found == pytest.approx(petajoules * 0.1 * relative, rel=0.002)


def test_a_move_between_fuels_given_by_mass(shop):
    shop.fuel([("West", 2021, "coal", 1000), ("West", 2021, "biomass", 0)])
    settings = {"scenarios": {"s": [{"fuel": "coal", "move": 1, "to_fuel": "biomass"}]}}
    result = shop.compute("s", fuels={"biomass": {"heating_value": 15.6}}, **settings)
    assert grams(result) == pytest.approx(0.40 * 20.93 / 15.6)
    with pytest.raises(inventory.InputError, match="scenarios.s: biomass must be converted.*heating_value"):
        shop.compute("s", **settings)


@pytest.mark.parametrize(
    "measure, words",
    [
        ({"fuel": "wood", "move": 0.5}, "both move"),
        ({"fuel": "wood", "to_appliance": "pellet"}, "both move"),
        ({"move": 0.5, "to_fuel": "coal"}, "Name it with fuel"),
        ({"fuel": "wood", "move": 0.5, "to_appliance": "pelet"}, 'Did you mean "pellet"'),
        ({"fuel": "coal", "move": 0.5, "to_fuel": "wood"}, "Set to_appliance"),
        ({"fuel": "coal", "appliance": "stove"}, "coal has no appliances"),
        ({"fuel": "coal", "move": 0.5, "to_fuel": "coal"}, "where it already is"),
        ({"fuel": "wood", "move": 0.5, "to_fuel": "coal"}, "no figure in East"),
    ],
)
def test_moves_that_are_refused(shop, measure, words):
    shop.fuel([("West", 2021, "wood", 1), ("East", 2021, "wood", 1), ("West", 2021, "coal", 1)], unit="PJ")
    with pytest.raises(inventory.InputError, match=words):
        scenario(shop, measure)
