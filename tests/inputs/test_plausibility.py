"""A slip of unit gets a warning wherever it comes in, and never gives more cases than people."""

import numpy as np
import pytest

import inventory
from inventory import health
from inventory.emissions.published_factors import NAMED_FACTORS
from tests.support import ALL_LAYERS, box, cells, mentions, row

OUTSIDE = "far outside the published range"


@pytest.mark.parametrize(
    "fuel, factor, unit, is_doubted",
    [
        ("coal", 0.53, "µg/kg", True),
        ("coal", 8, "g/kg", True),
        ("coal", 0.53, "ng/t", True),
        ("coal", 0.53, "ng/GJ", True),
        ("coal", 800, "ng/kg", True),
        ("biomass", 0.4, "µg/kg", True),
        ("natural gas", 1.5, "µg/GJ", True),
        ("waste", 800, "µg/GJ", True),
        ("coal", 0.1, "ng/kg", False),
        ("coal", 0, "ng/kg", False),
        ("biomass", 5000, "ng/GJ", False),
        ("natural gas", 0.5, "ng/GJ", False),
        ("coal gas", 1.5, "ng/GJ", False),
        ("oil shale", 800, "ng/GJ", False),
    ],
)
def test_a_fuels_own_factor(shop, fuel, factor, unit, is_doubted):
    shop.fuel([("West", 2021, fuel, 3)])
    warnings = shop.check(fuels={fuel: {"factor": factor, "unit": unit, "heating_value": 20}}).warnings
    assert mentions(warnings, f"fuels.{fuel}", OUTSIDE) == is_doubted


def test_the_warning_gives_the_factor_by_energy(shop):
    warnings = shop.check(fuels={"coal": {"factor": 0.53, "unit": "µg/kg"}}).warnings
    assert mentions(warnings, "about 25,000 ng TEQ/GJ")  # 530 ng in 20.93 MJ


def test_the_mass_of_all_congeners_may_be_larger(shop):
    def warnings(factor):
        return shop.check(fuels={"coal": {"factor": factor, "unit": "ng/kg"}}, chemistry={"tef": "mass"}).warnings

    assert not mentions(warnings(400), OUTSIDE)
    assert mentions(warnings(4090), OUTSIDE)


@pytest.mark.parametrize("end", ["low", "high"])
def test_the_guidebooks_ranges_are_not_doubted(shop, end):
    fuels = {name: {"factor": getattr(named, end), "unit": "ng/GJ"} for name, named in NAMED_FACTORS.items()}
    shop.fuel([("West", 2021, fuel, 3) for fuel in fuels], unit="TJ")
    assert not mentions(shop.check(fuels=fuels).warnings, OUTSIDE)


def test_an_appliance_a_table_and_a_scenario(shop):
    appliances = {"old": {"factor": 800, "unit": "µg/GJ", "share": 0.5}, "new": {"factor": "emep-gas", "share": 0.5}}
    warnings = shop.check(fuels={"coal": {"appliances": appliances}}).warnings
    assert mentions(warnings, "appliances.old", OUTSIDE) and not mentions(warnings, "appliances.new", OUTSIDE)
    shop.write("factors.csv", "fuel,region,factor,unit\ncoal,West,0.6,ng/kg\ncoal,East,0.6,µg/kg\n")
    warnings = shop.check(factors=[{"source": "factors.csv"}]).warnings
    assert mentions(warnings, "factors.csv, row 3", OUTSIDE) and not mentions(warnings, "row 2", OUTSIDE)
    scenarios = {"up": [{"scale_factor": 30}] * 2, "down": [{"scale_factor": 0.001}], "twice": [{"scale_factor": 2}]}
    (warning,) = [text for text in shop.check(scenarios=scenarios).warnings if OUTSIDE in text]
    assert "scenarios.up, measure 2" in warning


def test_a_laboratorys_burns(shop):
    heading = "burn,fuel,teq_pg_m3,flue_flow_l_min,sample_volume_m3,dilution_ratio,sampler_flow_l_min,fuel_kg\n"
    burns = shop.write("burns.csv", heading + "one,coal,0.5,1000,2,10,20,1\ntwo,coal,500,1000,2,10,20,1\n")
    (warning,) = [text for text in inventory.factors(burns).warnings if OUTSIDE in text]
    assert warning.startswith("Burn two:")


@pytest.mark.parametrize("amount, is_doubted", [("3000,kg", True), ("3,kg", True), ("30,g", False)])
def test_a_sectors_mass(shop, amount, is_doubted):
    shop.write("masses.csv", f"region,year,sector,amount,unit\nWest,2021,J_Waste,{amount}\nEast,2021,J_Waste,0,g\n")
    warnings = shop.check(emissions=[{"source": "masses.csv"}]).warnings
    assert mentions(warnings, "J_Waste emits", "in West, which is beyond belief for 100 km2") == is_doubted


def test_a_large_country_may_emit_kilograms(shop):
    shop.regions({"West": box(0, 0, 500, 400)})
    settings = {"activity": None, "emissions": [{"source": "masses.csv"}], "grid": {"resolution": 20_000}}
    for kilograms, is_doubted in (3, False), (30, True):
        shop.write("masses.csv", f"region,year,sector,amount,unit\nWest,2021,J_Waste,{kilograms},kg\n")
        assert mentions(shop.check(**settings).warnings, "beyond belief") == is_doubted


@pytest.mark.parametrize("unit, is_doubted", [("mg/t", False), ("g/t", True)])
def test_a_sectors_factor(shop, unit, is_doubted):
    shop.write("waste.csv", "region,year,amount,unit\nWest,2021,0.002,kt\n")
    table = {"source": "waste.csv", "sector": "J_Waste", "factor": 40, "factor_unit": unit}
    assert mentions(shop.check(emissions=[table]).warnings, "waste.csv", "500 times the top") == is_doubted


def test_plants_that_are_allowed_to_be_vast(shop):
    x, y = box(2, 2, 3, 3).centroid.coords[0]
    shop.write("plants.csv", f"name,sector,x,y,amount,unit\nWorks,B_Industry,{x},{y},3000,kg\n")
    table = {"source": "plants.csv", "crs": "EPSG:3035", "largest": 1e9}
    assert mentions(shop.check(points=[table]).warnings, "B_Industry emits 3,000,000 g", "beyond belief")


def test_risk_is_held_at_one_cell_by_cell(shop):
    settings = {"output": ALL_LAYERS, "uncertainty": {"draws": 1000}}
    ordinary = shop.compute(**settings)
    times = 1e6 / np.median(cells(ordinary, "ecr"))
    result = shop.compute(risk={"slope_factor": 1e-3 * times}, **settings)
    for band in "ecr", "ecr_lower", "ecr_upper":
        np.testing.assert_allclose(cells(result, band), np.minimum(cells(ordinary, band) * times, 1e6))
    total = row(result.tables["risk"], name="total")
    cases = (cells(result, "ecr") * shop.people).sum() / 1e6
    assert total["lifetime_cases"] == pytest.approx(cases)
    assert total["weighted_ecr_per_million"] == pytest.approx(1e6 * cases / shop.people.sum())
    assert total["highest_ecr_per_million"] == 1e6
    assert total["lower_cases"] < cases < total["upper_cases"] <= total["people"]
    assert mentions(result.warnings, "held at 1")


def test_the_formula_is_held_at_one():
    assert health.excess_cancer_risk(1e9) == 1
    np.testing.assert_allclose(health.exposure([13, 1e9])["ecr"], [0.003, 1])
    assert np.isnan(health.excess_cancer_risk(np.nan))
