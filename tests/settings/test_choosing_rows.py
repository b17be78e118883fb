"""`where`, `add` and `optional`, and what is said of rows that collide."""

import re
import tomllib

import pytest

from tests.settings.declared import covers
from tests.support import box, cells, grams, mentions, row

G_PER_KT = 0.53e-3


def by(shop, heading, rows, **settings):
    """West's coal in rows that one column tells apart."""
    lines = "".join(f'West,2021,coal,{amount},kt,"{label}"\n' for label, amount in rows)
    shop.write("fuel.csv", f"region,year,fuel,amount,unit,{heading}\n{lines}")
    return {"activity": [{"source": "fuel.csv", **settings}]}


@covers("activity.where")
def test_where_keeps_rows_by_any_columns(shop):
    shop.write(
        "fuel.csv",
        "region,year,fuel,amount,unit,Sector,code\nWest,2021,coal,100,kt,Homes,01\nEast,2021,coal,200,kt,homes,02\n"
        "East,2021,coal,-5,kt,Exports,02\nNorth,2021,coal,NE,kt,Homes,03\n",
    )
    result = shop.compute(activity=[{"source": "fuel.csv", "where": {"sector": "HOMES", "code": [1, 2, 7]}}])
    assert [grams(result, name) for name in ("West", "East")] == pytest.approx([100 * G_PER_KT, 200 * G_PER_KT])
    assert mentions(result.warnings, 'none of the rows that where keeps has "7"')
    assert mentions(shop.refusal(activity=[{"source": "fuel.csv", "where": {"Sector": "Home"}}]), "Did you mean")


TOTALS_AND_PARTS = [
    ("nrg_bal", [("FC_OTH_HH_E_SH", 700), ("FC_OTH_HH_E", 1000), ("FC_IND_E", 50)]),
    ("end use", [("Heating", 700), ("Cooking", 300), ("Everything", 1000)]),
    ("item", [("Industry", 5), ("Residential", 1000), ("of which rural", 600)]),
    ("County name", [("One", 400), ("Total", 1000), ("Two", 500)]),
    ("County name", [("West", 1000), ("One", 400), ("Two", 600)]),
    ("County name", [("", 1000), ("One", 400), ("Two", 600)]),
    ("区县", [("甲市", 1000), ("乙县", 400), ("丙县", 600), ("丁市", 70)]),
    ("area type", [("All homes", 1000), ("Urban", 300)]),
]


@pytest.mark.parametrize("heading, rows", TOTALS_AND_PARTS)
def test_a_collision_shows_a_where_that_works_and_never_offers_to_add_a_total(shop, heading, rows):
    message = shop.refusal(**by(shop, heading, rows))
    assert f'"{heading}" tells them apart' in message
    assert not re.search(r"\badd", message)
    pasted = tomllib.loads(re.search(r"where = \{.*\}", message)[0])
    assert grams(shop.compute(**by(shop, heading, rows, **pasted))) == pytest.approx(1000 * G_PER_KT)


def test_the_where_to_paste_keeps_the_one_in_use_and_names_every_column_needed(shop):
    rows = [
        f"West,2021,coal,1,{unit},{use},{who}\n"
        for who in "ab"
        for use in ("shops", "households")
        for unit in ("TJ", "GWh")
    ]
    shop.write("fuel.csv", "region,year,fuel,amount,unit,use,who\n" + "".join(rows))
    message = shop.refusal(activity=[{"source": "fuel.csv", "where": {"who": "b"}}])
    assert 'where = { who = "b", unit = "TJ", use = "households" }' in message


@covers("activity.add")
@pytest.mark.parametrize("heading, labels", [("County name", ["One", "Two"]), ("kind", ["Urban", "Rural"])])
def test_parts_are_added_as_the_message_offers(shop, heading, labels):
    rows = list(zip(labels, [400, 600], strict=True))
    assert "add = true" in shop.refusal(**by(shop, heading, rows))
    assert grams(shop.compute(**by(shop, heading, rows, add=True))) == pytest.approx(1000 * G_PER_KT)


@pytest.mark.parametrize(
    "rows, kilotonnes",
    [
        ([("Total", 1000), ("One", 400), ("Two", 500)], 900),
        ([("West", 1000), ("One", 400), ("Two", 600)], 1000),
        ([("West", 300), ("One", 400), ("Two", 600)], 1300),  # a town that is named like its region
    ],
)
def test_add_leaves_totals_out(shop, rows, kilotonnes):
    assert grams(shop.compute(**by(shop, "county", rows, add=True))) == pytest.approx(kilotonnes * G_PER_KT)


def test_what_add_will_not_do(shop):
    assert mentions(shop.refusal(**by(shop, *TOTALS_AND_PARTS[0], add=True)), "count twice", '"FC_OTH_HH_E" }')
    assert mentions(shop.check(**by(shop, *TOTALS_AND_PARTS[1], add=True)).warnings, "row 4", "sum of the rows beside")
    assert "no figure" in shop.refusal(**by(shop, "county", [("One", 400), ("Two", "")], add=True))
    adding = {"activity": [{"source": "fuel.csv", "add": True}]}
    shop.write("fuel.csv", "region,year,fuel,amount,unit\nWest,2021,coal,3.6,TJ\nWest,2021,coal,1,GWh\n")
    assert "another unit" in shop.refusal(**adding)
    shop.write("fuel.csv", "地区,年份,煤合计(万吨),原煤(万吨)\nWest,2021,10,8\n")
    assert "Name the column to read" in shop.refusal(**adding)


def test_add_joins_the_files_of_one_activity_but_not_two_activities(shop):
    for name, amount in ("urban", 400), ("rural", 600):
        shop.write(f"use_{name}.csv", f"region,year,fuel,amount,unit\nWest,2021,coal,{amount},kt\n")
    assert grams(shop.compute(activity=[{"source": "use_*.csv", "add": True}])) == pytest.approx(1000 * G_PER_KT)
    apart = [{"source": f"use_{name}.csv", "add": True} for name in ("urban", "rural")]
    assert mentions(shop.refusal(activity=apart), "duplicate", "Leave one out")


@covers("activity.optional")
@pytest.mark.parametrize("source", ["later/*.csv", "later/east.csv"])
def test_an_optional_table_counts_once_it_is_there(shop, source):
    shop.fuel([("West", 2021, "coal", 100)])
    activity = [{"source": "fuel.csv"}, {"source": source, "optional": True}]
    assert grams(shop.compute(activity=activity)) == pytest.approx(100 * G_PER_KT)
    assert "no table of fuel use" in shop.refusal(activity=activity[1:])
    shop.write("later/east.csv", "region,year,fuel,amount,unit\nEast,2021,coal,50,kt\n")
    assert grams(shop.compute(activity=activity)) == pytest.approx(150 * G_PER_KT)


@covers("proxies.where", "proxies.add")
def test_a_census_of_smaller_units_and_two_years(shop):
    shop.regions({"a": box(0, 0, 5, 10), "b": box(5, 0, 10, 10), "c": box(10, 0, 20, 10)}, "areas.gpkg")
    shop.write(
        "census.csv",
        "code,village,year,people\na,one,2020,100\na,two,2020,200\nb,three,2020,100\nc,four,2020,5\nb,three,2010,900\n",
    )
    census = {
        "source": "census.csv",
        "kind": "count",
        "boundaries": "areas.gpkg",
        "key": "name",
        "where": {"year": 2020},
    }
    message = shop.refusal(proxies={"population": census})
    assert mentions(message, '"village" tells them apart', "add = true") and "Remove" not in message
    result = shop.compute(proxies={"population": census | {"add": True}})
    assert row(result.tables["regions"], name="West")["people"] == pytest.approx(400)
    assert cells(result)[:, :5].sum() == pytest.approx(0.75 * 0.53e6)


@covers("regions.where")
def test_regions_of_one_level_in_a_layer_of_several(shop):
    shapes = {"Both": box(0, 0, 20, 10), "West": box(0, 0, 10, 10), "East": box(10, 0, 20, 10)}
    shop.regions(shapes, level=[0, 1, 1])
    result = shop.compute(regions=shop.settings["regions"] | {"where": {"level": 1}})
    assert cells(result) == pytest.approx(shop.expected, rel=1e-6)


def test_a_census_as_eurostat_gives_it(shop):
    shop.write("people.tsv", "unit,geo\\time\t2020 \t2019 \nTHS,West\t120 b\t119 \nTHS,East\t80 \t79 e\n")
    census = {"source": "people.tsv", "kind": "count", "boundaries": "regions.gpkg", "key": "name", "column": "2020"}
    result = shop.compute(proxies={"population": census})
    assert row(result.tables["regions"], name="West")["people"] == pytest.approx(120_000)
    assert not mentions(result.warnings, "not read")


def test_a_factor_in_each_row_of_fuel(shop):
    rows = "West,2021,coal,100,kt,2\nEast,2021,coal,300,kt,0.7\n"
    shop.write("fuel.csv", "region,year,fuel,amount,unit,Emission factor (ng I-TEQ/kg)\n" + rows)
    assert [grams(shop.compute(), name) for name in ("West", "East")] == pytest.approx([0.2, 0.21])


def test_the_uns_heating_values_are_pointed_out(shop):
    headings = "REF_AREA,COMMODITY,TRANSACTION,TIME_PERIOD,OBS_VALUE,UNIT_MULT,UNIT_MEASURE,CONVERSION_FACTOR"
    shop.write("fuel.csv", f"{headings}\n276,0200,1231,2021,100,3,TN,9.0\n")
    activity = [{"source": "fuel.csv", "split": True}]
    assert mentions(shop.check(activity=activity).warnings, "9.0 MJ/kg", "heating_value")
    cured = shop.compute(activity=activity, fuels={"coal": {"factor": "emep-coal", "heating_value": 9}})
    assert grams(cured) == pytest.approx(900e3 * 800e-9)


def test_semicolons_within_quotes_separate_nothing(shop):
    names = '"West","{}; Some County; Some State","2021","{}"\n'
    shop.write("fuel.csv", '"region","NAME; in; full","year","coal (kt)"\n' + names.format("Tract 1", 100))
    assert grams(shop.compute()) == pytest.approx(100 * G_PER_KT)


def test_a_censuss_first_row_is_no_header_for_want_of_a_number(shop):
    shop.write("people.csv", "code,people\nWest,#DIV/0!\nEast,80\n")
    census = {"source": "people.csv", "kind": "count", "boundaries": "regions.gpkg", "key": "name"}
    assert mentions(shop.refusal(proxies={"population": census}), "row 2", "not a number")


def test_factors_of_a_fuel_that_is_not_burnt_are_reported(shop):
    shop.write("factors.csv", "fuel,factor,unit\nKohle,2,ng/kg\n")
    assert mentions(shop.check(factors=[{"source": "factors.csv"}]).warnings, "factors of Kohle", "not used")


def test_a_file_that_gives_nothing_is_reported_unless_it_is_one_of_a_pattern(shop):
    for year in 2020, 2021:
        shop.write(f"use_{year}.csv", f"region,year,fuel,amount,unit\nWest,{year},coal,{year - 2000},kt\n")
    named = [{"source": f"use_{year}.csv"} for year in (2020, 2021)]
    assert mentions(shop.check(activity=named, years=[2021]).warnings, "use_2020.csv gives this run nothing")
    assert not mentions(shop.check(activity=[{"source": "use_*.csv"}], years=[2021]).warnings, "nothing: every")


def test_a_total_that_is_not_split_lends_no_factor(shop):
    shop.write("all.csv", "region,year,fuel,amount,unit,Emission factor (ng/kg)\nTotal,2021,coal,4000,kt,20\n")
    national = {"source": "all.csv", "split": True}
    assert grams(shop.compute(activity=[{"source": "fuel.csv"}, national])) == pytest.approx(4000 * G_PER_KT)
    assert grams(shop.compute(activity=[national])) == pytest.approx(80)
