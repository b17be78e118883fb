"""[[activity]], [[factors]], [fuels] and [[scenarios]]."""

import numpy as np
import pytest

from tests.settings.declared import covers
from tests.settings.files import ceads_workbook, workbook
from tests.settings.formulas import LIN_PROFILE, teq_per_mass
from tests.support import EAST_G, WEST_G, box, cells, grams, mentions, row

COAL, BIOMASS = 0.53e-3, 0.40e-3  # g from a kt
HEADING = ["region", "year", "fuel", "amount", "unit"]


def both(result, **where):
    return [grams(result, name, **where) for name in ("West", "East")]


def cyrillic_regions(shop):
    shop.regions({"Запад": box(0, 0, 10, 10), "Восток": box(10, 0, 20, 10)})


@covers("activity.source", "activity.sheet")
def test_a_sheet_of_every_workbook_in_a_pattern(shop):
    for name, amount in ("West", 200), ("East", 700):
        sheets = {
            "Draft": [HEADING, [name, 2021, "coal", 1, "kt"]],
            "Final": [HEADING, [name, 2021, "coal", amount, "kt"]],
        }
        workbook(shop, f"use_{name}.xlsx", sheets)
    result = shop.compute(activity=[{"source": "use_*.xlsx", "sheet": "Final"}])
    assert both(result) == pytest.approx([200 * COAL, 700 * COAL])


@covers("activity.encoding", "activity.decimal")
@pytest.mark.parametrize("decimal, kilotonnes", [(",", 1.25), (".", 1250)])
def test_an_activity_tables_encoding_and_decimal_mark(shop, decimal, kilotonnes):
    cyrillic_regions(shop)
    shop.write("fuel.csv", "\t".join(HEADING) + "\nЗапад\t2021\tcoal\t1,250\tkt\n", "koi8-r")
    result = shop.compute(activity=[{"source": "fuel.csv", "encoding": "koi8-r", "decimal": decimal}])
    assert grams(result, "Запад") == pytest.approx(kilotonnes * COAL)


@covers("activity.fuel", "activity.unit", "activity.year")
def test_a_table_that_has_only_regions_and_amounts(shop):
    shop.write("fuel.csv", "region,amount\nWest,2\nEast,5\n")
    result = shop.compute(activity=[{"source": "fuel.csv", "fuel": "biomass", "unit": "Mt", "year": 2017}])
    assert both(result, fuel="biomass", year=2017) == pytest.approx([2000 * BIOMASS, 5000 * BIOMASS])


@covers("activity.region")
def test_a_table_of_one_region(shop):
    shop.write("fuel.csv", "year,fuel,amount,unit\n2021,coal,300,kt\n")
    result = shop.compute(activity=[{"source": "fuel.csv", "region": "East"}])
    assert grams(result, "East") == pytest.approx(300 * COAL)
    assert np.isnan(cells(result)[:, :-10]).all()


@covers("activity.columns")
def test_named_columns_come_before_recognised_ones(shop):
    shop.write(
        "fuel.csv",
        "region,year,fuel,amount,burnt_in,burnt_during,burnt_as,town,country,counted_in\n"
        "West,2020,coal,85,East,2021,biomass,2,3,kt\n"
        "East,2020,coal,47,West,2021,biomass,7,4,Mt\n",
    )
    columns = {
        "region": "burnt_in",
        "year": "burnt_during",
        "fuel": "burnt_as",
        "amount": ["town", "country"],
        "unit": "counted_in",
    }
    result = shop.compute(activity=[{"source": "fuel.csv", "columns": columns}])
    assert both(result, fuel="biomass") == pytest.approx([11_000 * BIOMASS, 5 * BIOMASS])


@covers("activity.ignore")
def test_ignored_regions_and_fuels(shop):
    shop.fuel([("West", 2021, "coal", 100), ("West", 2021, "biomass", 50), ("East", 2021, "coal", 30)])
    assert grams(shop.compute(activity=[{"source": "fuel.csv", "ignore": ["East", "biomass"]}])) == pytest.approx(
        100 * COAL
    )


@covers("activity.fill")
@pytest.mark.parametrize(
    "fill, kilotonnes", [("zero", [0, 100, 0, 0, 400, 0]), ("interpolate", [100, 100, 200, 300, 400, 400])]
)
def test_filled_years(shop, fill, kilotonnes):
    years = range(2016, 2022)
    west = [("West", 2017, "coal", 100), ("West", 2018, "coal", ""), ("West", 2020, "coal", 400)]
    shop.fuel([*west, *(("East", year, "coal", 10) for year in years)])
    result = shop.compute(activity=[{"source": "fuel.csv", "fill": fill}])
    series = result.emissions.query("name == 'West' and fuel == 'coal'")
    assert series["emission_g"].tolist() == pytest.approx(np.multiply(kilotonnes, COAL))
    assert series.query("status == 'reported'")["year"].tolist() == [2017, 2020]
    assert cells(result, year=2018)[:, :10].sum() / 1e6 == pytest.approx(kilotonnes[2] * COAL)


@pytest.mark.parametrize(
    "settings, ten_kilotonnes",
    [
        ({}, 1 + 2 + 4 + 8 + 32 + 64 + 128 + 256),
        pytest.param({"households": "urban"}, 1 + 2 + 4 + 8, marks=covers("activity.households")),
        pytest.param({"households": "rural"}, 32 + 64 + 128 + 256, marks=covers("activity.households")),
        pytest.param({"coal_types": ["Raw_Coal", "Coke"]}, 1 + 16 + 32 + 512, marks=covers("activity.coal_types")),
    ],
    ids=str,
)
def test_the_rows_and_columns_of_a_ceads_workbook(shop, settings, ten_kilotonnes):
    ceads_workbook(shop, "ceads.xlsx")
    result = shop.compute(activity=[{"source": "ceads.xlsx", **settings}])
    assert grams(result) == pytest.approx(10 * ten_kilotonnes * COAL)


def test_a_ceads_workbook_keeps_its_own_unit_and_says_so(shop):
    ceads_workbook(shop, "ceads.xlsx")
    assert mentions(shop.check(activity=[{"source": "ceads.xlsx", "unit": "kg"}]).warnings, "CEADs", "Remove unit")


@covers("factors.source", "factors.sheet", "factors.unit")
def test_a_sheet_of_factors_with_no_unit_of_its_own(shop):
    heading = ["fuel", "region", "factor"]
    workbook(shop, "factors.xlsx", {"Old": [heading, ["coal", "West", 1]], "New": [heading, ["coal", "West", 800]]})
    result = shop.compute(factors=[{"source": "factors.xlsx", "sheet": "New", "unit": "ng/GJ"}])
    assert both(result) == pytest.approx([1e9 * 20.93e-3 * 800e-9, EAST_G])


@covers("factors.encoding", "factors.decimal")
@pytest.mark.parametrize("decimal, ng_kg", [(",", 1.25), (".", 1250)])
def test_a_factor_tables_encoding_and_decimal_mark(shop, decimal, ng_kg):
    cyrillic_regions(shop)
    shop.fuel([("Запад", 2021, "coal", 1000)])
    shop.write("factors.csv", "fuel\tregion\tfactor\tunit\ncoal\tЗапад\t1,250\tng/kg\n", "koi8-r")
    result = shop.compute(factors=[{"source": "factors.csv", "encoding": "koi8-r", "decimal": decimal}])
    assert grams(result) == pytest.approx(ng_kg)


@covers("fuels.factor", "fuels.unit", "fuels.heating_value")
def test_a_factor_per_energy_with_the_fuels_heating_value(shop):
    result = shop.compute(fuels={"coal": {"factor": 0.5, "unit": "µg/GJ", "heating_value": 28}})
    assert grams(result) == pytest.approx(4e9 * 0.028 * 0.5e-6)


@covers("fuels.tef")
@pytest.mark.parametrize("tef", ["who2005", "mass"])
def test_a_factor_in_another_scheme(shop, tef):
    result = shop.compute(fuels={"coal": {"factor": 2, "unit": "ng/kg", "tef": tef}})
    assert grams(result) == pytest.approx(4 * 2 * teq_per_mass(LIN_PROFILE, "i-tef") / teq_per_mass(LIN_PROFILE, tef))


@covers("fuels.proxy")
def test_each_fuel_follows_its_own_proxy(shop):
    shop.fuel([("West", 2021, "coal", 1000), ("East", 2021, "coal", 3000), ("West", 2021, "biomass", 500)])
    result = shop.compute(fuels={"biomass": {"proxy": "area"}})
    np.testing.assert_allclose(cells(result, "emission_coal"), shop.expected)
    np.testing.assert_allclose(cells(result, "emission_biomass")[:, :10], 500 * BIOMASS * 1e6 / 100)


@pytest.mark.parametrize(
    "measure",
    [
        pytest.param(measure, marks=covers(*(f"scenarios.{key}" for key in measure)), id=" ".join(measure))
        for measure in [
            {"scale_activity": 0.25},
            {"scale_factor": 0.4},
            {"scale_factor": 0.4, "years": [2021]},
            {"scale_activity": 0.25, "fuel": "biomass"},
            {"scale_activity": 0.25, "regions": ["East"]},
            {"scale_activity": 3, "scale_factor": 0.1, "fuel": "coal", "regions": ["West"], "years": [2020]},
        ]
    ],
)
def test_a_measure_changes_its_own_rows_and_no_others(shop, measure):
    keys = [(name, year, fuel) for name in ("West", "East") for year in (2020, 2021) for fuel in ("coal", "biomass")]
    shop.fuel([(*key, 1000) for key in keys])
    result = shop.compute(scenario="plan", scenarios={"plan": [measure], "other": [{"scale_activity": 7}]})
    maps = result.grids.compute()
    for name, year, fuel in keys:
        chosen = (
            name in measure.get("regions", [name])
            and year in measure.get("years", [year])
            and fuel == measure.get("fuel", fuel)
        )
        kilotonnes = 1000 * (measure.get("scale_activity", 1) if chosen else 1)
        factor = {"coal": COAL, "biomass": BIOMASS}[fuel] * (measure.get("scale_factor", 1) if chosen else 1)
        burnt = row(result.tables["activity"], region=name, year=year, fuel=fuel)
        assert burnt["activity_kg"] == pytest.approx(kilotonnes * 1e6)
        assert grams(result, name, fuel, year) == pytest.approx(kilotonnes * factor)
        on_map = maps[f"emission_{fuel}"].sel(year=year)[:, slice(10) if name == "West" else slice(10, None)]
        assert float(on_map.sum()) / 1e6 == pytest.approx(kilotonnes * factor)


def test_measures_multiply_and_wait_to_be_asked_for(shop):
    scenarios = {"plan": [{"scale_activity": 0.5}, {"scale_factor": 0.2, "regions": ["East"]}]}
    assert both(shop.compute(scenario="plan", scenarios=scenarios)) == pytest.approx([WEST_G * 0.5, EAST_G * 0.1])
    assert both(shop.compute(scenarios=scenarios)) == pytest.approx([WEST_G, EAST_G])
