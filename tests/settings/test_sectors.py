"""[[emissions]] and [sectors]."""

import math

import numpy as np
import pytest
import xarray as xr

import inventory
from inventory.emissions.sectors import sector_name
from tests.settings.declared import covers
from tests.settings.files import workbook
from tests.support import ALL_LAYERS, EAST_G, WEST_G, cells, grams, mentions, row

HEADER = "region,year,sector,amount,unit\n"
DATABASE = (
    "NFR,Sector,Table,Type,Technology,Fuel,Pollutant,Value,Unit,CI_lower,CI_upper\n"
    "5.C.1.a,Waste,Table_3-1,Tier 1 Emission Factor,,,Hg,9,mg/Mg,1,20\n"
    "5.C.1.a,Waste,Table_3-1,Tier 1 Emission Factor,,,PCDD/F,50,ng/Mg,10,200\n"
    "5.C.1.a,Waste,Table_3-2,Tier 2 Emission Factor,Open,Rubbish,PCDD/F,4,mg I-TEQ/Mg waste,2,7\n"
    "5.C.1.a,Waste,Table_3-2,Tier 2 Emission Factor,Open,Tyres,PCDD/F,5,mg I-TEQ/Mg waste,2,7\n"
    "5.C.1.a,Waste,Table_3-2,Tier 2 Emission Factor,Closed,Tyres,PCDD/F,6,mg I-TEQ/Mg waste,2,7\n"
    "5.C.1.a,Waste,Table_3-3,Tier 2 Abatement Efficiency,,,PCDD/F,0.9,,0.7,0.97\n"
    "5.C.1.b.iv,Sludge,Table_3-2,Tier 2 Emission Factor,,,PCDD/F,50,mg I-TEQ/Mg,0.465,46.5\n"
    "5.E,Fires,Table_3-1,Tier 2 Emission Factor,Car fire,,PCDD/F,0.05,mg/fire,0.02,0.1\n"
)


def masses(shop, rows="West,2021,J_Waste,2,g I-TEQ\nEast,2021,J_Waste,4000,mg I-TEQ\n", header=HEADER, **settings):
    shop.write("masses.csv", header + rows)
    return {"emissions": [{"source": "masses.csv", **settings}]}


def sector(result, name, region="total", year=2021):
    return row(result.tables["sectors"], name=region, sector=name, year=year)


@covers("emissions.source")
def test_a_sector_beside_households(shop):
    result = shop.run(**masses(shop))
    assert list(result.tables["sectors"])[:7] == [
        "region",
        "name",
        "year",
        "sector",
        "emission_g",
        "lower_g",
        "upper_g",
    ]
    assert sector(result, "households")["emission_g"] == pytest.approx(WEST_G + EAST_G)
    assert sector(result, "J_Waste", "East")["emission_g"] == pytest.approx(4)
    waste = shop.expected * np.repeat([2 / WEST_G, 4 / EAST_G], 10)
    assert cells(result, "emission_J_Waste") == pytest.approx(waste, rel=1e-6)
    assert cells(result) == pytest.approx(waste + shop.expected, rel=1e-6)
    assert mentions(result.warnings, "coal count only PCDD/Fs bound to PM2.5", "J_Waste")
    assert "Sectors, 2021" in (shop.out / "report.html").read_text(encoding="utf-8")


def test_households_alone_have_no_files_or_columns_of_sectors(shop):
    result = shop.compute(output=ALL_LAYERS)
    assert not {"sectors", "sector_shares", "plants"} & set(result.tables)
    assert not {"sector", "points", "height_m"} & set(result.tables["activity"])


@pytest.mark.parametrize(
    "written, group",
    {
        "1A1a": "A_PublicPower", "1.A.2.g.vii": "I_Offroad", "1A2gviii": "B_Industry", "2D3b": "B_Industry",
        "2D3a": "E_Solvents", "1A4bi": "C_OtherStationaryComb", "1A4bii": "I_Offroad", "1A3bvii": "F_RoadTransport",
        "1A3di(ii)": "G_Shipping", "1A3di(i)": "1A3di(i)", "1A3aii(i)": "H_Aviation", "1A3ai(ii)": "1A3ai(ii)",
        "j": "J_Waste", "J_WASTE": "J_Waste", "crematoria": "crematoria",
    }.items(),
)  # fmt: skip
def test_codes_and_their_groups(written, group):
    assert sector_name(written) == group


def test_codes_are_added_in_their_group_but_not_to_it(shop):
    rows = "West,2021,5C1a,1,g\nWest,2021,5.E,2,g\nWest,2021,Total,3,g\n"
    assert grams(shop.compute(**masses(shop, rows), activity=None)) == pytest.approx(3)
    assert "both as a whole" in shop.refusal(**masses(shop, rows + "West,2021,J_Waste,4,g\n"))
    assert "duplicate" in shop.refusal(**masses(shop, rows + "West,2021,5E,2,g\n"))


@covers(*(f"emissions.{key}" for key in ("region", "year", "sector", "unit", "encoding", "decimal", "where", "add")))
def test_a_table_that_says_little(shop):
    shop.write("masses.csv", "village;вид;amount\na;печь;1,5\nb;печь;2,000\nb;нет;9\n", "koi8-r")
    settings = {"region": "West", "year": 2021, "sector": "kilns", "unit": "mg", "encoding": "koi8-r", "decimal": ","}
    result = shop.compute(emissions=[{"source": "masses.csv", "where": {"вид": "печь"}, "add": True, **settings}])
    assert grams(result, "West", "kilns") == pytest.approx(0.0035)
    assert row(result.emissions, name="East", fuel="kilns")["status"] == "missing"


@covers("emissions.fill", "emissions.ignore", "emissions.optional", "emissions.sheet")
def test_years_as_columns(shop):
    rows = [
        ["Unit: mg I-TEQ"],
        ["region", "sector", 2020, 2021, 2022],
        ["West", "J", 10, None, 30],
        ["West", "B", 1, 1, 1],
    ]
    workbook(shop, "masses.xlsx", {"Old": [rows[1], ["West", "J", 1, 1, 1]], "New": rows})
    table = {"source": "masses.xlsx", "sheet": "New", "ignore": ["B"]}
    assert "no figure for J_Waste in West in 2021" in shop.refusal(emissions=[table], activity=None)
    result = shop.compute(
        emissions=[table | {"fill": "interpolate"}, {"source": "later.csv", "optional": True}], activity=None
    )
    assert grams(result) == pytest.approx(0.02)
    assert sector(result, "J_Waste")["status"] == "filled"


@covers("emissions.split", "sectors.proxy")
def test_a_national_mass_follows_its_proxy_and_not_the_cold(shop):
    shop.raster("cold.tif", np.tile(np.repeat([-5.0, 12], 10), (12, 10, 1)))
    settings = masses(shop, "Utopia,2021,J_Waste,6,g\n", split=True)
    result = shop.compute(**settings, sectors={"J": {"proxy": "area"}}, air={"temperature": "cold.tif"})
    assert cells(result, "emission_J_Waste") == pytest.approx(6e6 / 200)
    assert sector(result, "J_Waste", "West")["status"] == "split"


@covers("emissions.factor_unit", "emissions.factor_range")
def test_activity_times_a_factor(shop):
    factor = {"factor": 50.0, "factor_unit": "µg I-TEQ/t", "factor_range": [25, 200]}
    result = shop.compute(
        **masses(shop, "West,2021,J_Waste,20,kt\n", **factor),
        sectors={"J_Waste": {"activity_cv": 0}},
        uncertainty={"draws": 4000},
    )
    found = sector(result, "J_Waste")
    assert [found[name] for name in ("emission_g", "lower_g", "upper_g")] == pytest.approx([1, 0.5, 4], rel=0.01)


@covers(*(f"emissions.factor.{key}" for key in ("database", "nfr", "table", "technology", "fuel")))
def test_a_factor_from_the_database(shop):
    chosen = {"nfr": "5.C.1.a", "table": "Table_3-2", "technology": "open", "fuel": "tyres"}
    assert from_database(shop, chosen, "t") == pytest.approx(0.01)


def from_database(shop, chosen, unit):
    shop.write("factors.csv", DATABASE)
    settings = masses(shop, f"West,2021,J_Waste,2,{unit}\n", factor={"database": "factors.csv", **chosen})
    return grams(shop.compute(**settings), fuel="J_Waste")


def test_the_databases_units_and_faults(shop):
    assert from_database(shop, {"nfr": "5C1a", "table": "3-1"}, "Mt") == pytest.approx(0.1)
    assert from_database(shop, {"nfr": "5E"}, "fires") == pytest.approx(1e-4)
    for chosen, unit, words in [
        ({"nfr": "5C1a"}, "t", "has 4 factors"),
        ({"nfr": "5C9"}, "t", "It has 5.C.1.a, 5.C.1.b.iv, 5.E"),
        ({"nfr": "5C1biv"}, "t", "outside its own 95% range"),
        ({"nfr": "5E"}, "t", 'is in "t", but its factor is in "mg/fire"'),
        ({"nfr": "5C1a", "table": "3-1"}, "TJ", "Make them agree"),
    ]:
        with pytest.raises(inventory.InputError, match=words):
            from_database(shop, chosen, unit)


def test_the_real_database(shop, data):
    factor = {"database": data / "statistics" / "EMEP_20260207.csv", "nfr": "5.C.1.a", "table": "3-1"}
    result = shop.compute(**masses(shop, "West,2021,J_Waste,1,Mt\n", factor=factor))
    assert grams(result, fuel="J_Waste") == pytest.approx(0.0525)


@pytest.mark.parametrize(
    "rows, settings, words",
    [
        ("West,2021,J,1,t\n", {}, "not a mass of dioxins"),
        ("West,2021,J,1,Mg\n", {}, "not a mass of dioxins"),
        ("West,2021,J,1,\n", {}, "has no unit"),
        ("West,2021,J,-1,g\n", {}, "negative"),
        ("West,2021,,1,g\n", {}, "sector is empty"),
        ("West,2021,J,1,g\n", {"unit": "mg"}, 'sets unit = "mg"'),
        ("West,2021,J,1,g\n", {"region": "East"}, 'sets region = "East"'),
        ("West,2021,coal,1,g\n", {}, "both a fuel and a sector"),
    ],
)
def test_what_is_refused(shop, rows, settings, words):
    assert words in shop.refusal(**masses(shop, rows, **settings))


def test_a_multiplier_in_another_column_is_refused(shop):
    assert "Thousands" in shop.refusal(**masses(shop, "West,2021,J,1,g,Thousands\n", HEADER.replace("\n", ",scale\n")))


@covers("sectors.uncertainty", "sectors.activity_cv")
def test_a_sectors_own_errors(shop):
    settings = masses(shop) | {"uncertainty": {"draws": 4000}, "activity": None}
    found = sector(shop.compute(**settings, sectors={"J": {"uncertainty": 5, "activity_cv": 0}}), "J_Waste")
    assert [found["lower_g"], found["upper_g"]] == pytest.approx([6 / 5, 6 * 5], rel=0.01)
    sigma = math.sqrt(math.log(1.25))
    found = sector(shop.compute(**settings, sectors={"J": {"uncertainty": 1, "activity_cv": 0.5}}), "J_Waste")
    assert found["upper_g"] == pytest.approx(6 * math.exp(1.96 * sigma - sigma**2 / 2), rel=0.01)


@covers("sectors.saturation", "sectors.profile", "sectors.months")
def test_a_sector_with_a_fuels_settings_gives_that_fuels_maps(shop):
    shared = {
        "saturation": 50,
        "profile": {name: float(name == "OCDD") for name in inventory.chemistry.CONGENERS.index},
    }
    months = [0.5, 0.5, *[0.0] * 10]
    air = {"temperature": list(np.arange(12.0) * 2), "precipitation": 60}
    layers = {"layers": ["emission", "deposition"]}
    as_fuel = shop.compute(fuels={"coal": shared}, air=air | {"monthly_shares": months}, output=layers)
    rows = masses(shop, f"West,2021,kilns,{WEST_G},g\nEast,2021,kilns,{EAST_G},g\n")
    as_sector = shop.compute(
        **rows, activity=None, sectors={"kilns": shared | {"months": months}}, air=air, output=layers
    )
    for name in layers["layers"]:
        assert cells(as_sector, name) == pytest.approx(cells(as_fuel, name), rel=1e-6)


def test_each_sectors_share_of_the_air_is_what_it_gives_alone(shop):
    settings = masses(shop) | {"output": ALL_LAYERS}
    both, alone = shop.compute(**settings), shop.compute(**settings, activity=None)
    share = row(both.tables["sector_shares"], name="West", sector="J_Waste")
    for table, column, of_whole in (
        ("deposition", "deposition_g", "deposition_share"),
        ("risk", "weighted_concentration_fg_m3", "exposure_share"),
    ):
        own, whole = (row(result.tables[table], name="West")[column] for result in (alone, both))
        assert [share[column], share[of_whole]] == pytest.approx([own, own / whole], rel=1e-6)
    assert row(both.tables["deposition_ledger"])["closure"] == pytest.approx(1, abs=0.01)


@covers("scenarios.sector")
def test_scenarios_comparisons_sums_and_exports(shop):
    shop.write("plants.csv", "name,sector,lon,lat,amount,unit\nKiln,J,10.1,52.05,1.5,g\n")
    cut = [{"sector": "J", "regions": ["West"], "scale_factor": 0.5}, {"sector": "households", "scale_activity": 0.5}]
    settings = masses(shop) | {"points": [{"source": "plants.csv"}], "scenarios": {"cut": cut}}
    settings |= {"uncertainty": {"draws": 400}, "air": {"monthly_shares": [1.0, *[0.0] * 11]}}
    base, lower = shop.run("base", **settings), shop.run("cut", "cut", **settings)
    assert row(lower.tables["plants"])["emission_g"] == pytest.approx(0.75)

    tables = inventory.compare(base, lower, shop.folder / "compared").tables
    assert row(tables["changes"], name="total", fuel="J_Waste")["change_g"] == pytest.approx(-1)
    causes = row(tables["decomposition"], name="total")
    assert [causes[name] for name in ("total_fuel_g", "other_sectors_g", "change_g")] == pytest.approx(
        [-1.06, -1, -2.06]
    )
    households = shop.run("households", air=settings["air"])
    assert row(inventory.compare(households, base, shop.folder / "added").tables["changes"], name="total", fuel="all")[
        "change_g"
    ] == pytest.approx(6)

    areas = inventory.aggregate(base, shop.folder / "regions.gpkg", key="name").tables["areas"]
    assert row(areas, name="West")["emission_J_Waste_g"] == pytest.approx(2, rel=1e-6)

    inventory.export(base, shop.folder / "export", step=0.1)
    with xr.open_dataset(shop.folder / "export" / "emission_2021.nc") as flux:
        by_month = flux[["emission", "emission_coal", "emission_J_Waste"]].sum(["lat", "lon"])
        assert by_month["emission_J_Waste"].to_numpy() / by_month["emission_J_Waste"][0].item() == pytest.approx(
            1, rel=1e-5
        )
        assert not by_month["emission_coal"][1:].any()
        assert (
            by_month["emission"] / (by_month["emission_coal"] + by_month["emission_J_Waste"])
        ).to_numpy() == pytest.approx(1, rel=1e-5)


def annex(year, waste):
    rows = [
        ("A_PublicPower", "1A1a", "IE"),
        ("C_OtherStationaryComb", "1A4ai", 1),
        ("C_OtherStationaryComb", "1A4bi", 7),
    ]
    rows += [
        ("J_Waste", "5C1a", "NO"),
        ("J_Waste", "5E", waste),
        ("", "NATIONAL TOTAL", 10),
        ("", "1A3bi(fu)", 50),
        ("N_Natural", "11B", 99),
    ]
    return [
        ["COUNTRY:", "West"],
        ["YEAR:", year],
        [None, None, "PCDD/ PCDF"],
        ["GNFR", "NFR Code", "g I-TEQ"],
        *map(list, rows),
    ]


def test_annex_i_keys_memo_items_and_households(shop):
    workbook(shop, "annex.xlsx", {"2020": annex(2020, "NE"), "2021": annex(2021, 2)})
    result = shop.compute(emissions=[{"source": "annex.xlsx"}], activity=None)
    assert [grams(result, year=year) for year in (2020, 2021)] == [8, 10]
    assert sector(result, "J_Waste", year=2020)["status"] == "missing"
    assert mentions(result.warnings, 'sheet "2020"', "national total is 10, but its sectors add up to 8")
    assert mentions(shop.check(emissions=[{"source": "annex.xlsx"}], years=[2021]).warnings, "counted twice", "1A4bi")
    once = shop.compute(emissions=[{"source": "annex.xlsx", "ignore": ["1A4bi"]}], years=[2021])
    assert grams(once) == pytest.approx(3 + WEST_G + EAST_G) and not mentions(once.warnings, "twice")
    only = {"source": "annex.xlsx", "where": {"NFR Code": "1A4bi"}}
    assert grams(shop.compute(emissions=[only], activity=None)) == 7


@pytest.mark.slow
def test_belgium_from_its_three_workbooks(shop, data):
    folder = data / "belgium"
    result = shop.compute(
        regions={"source": folder / "boundaries.gpkg", "key": "Code3"},
        grid={"resolution": 5000},
        activity=None,
        emissions=[{"source": folder / "annex_i" / "*.xlsx"}],
        proxies={"population": {"source": folder / "population.tif", "kind": "count"}},
    )
    assert [grams(result, year=year) for year in (1990, 2019)] == pytest.approx([545.582, 29.043], abs=5e-4)
    reported = {
        "J_Waste": 8.781,
        "C_OtherStationaryComb": 8.527,
        "B_Industry": 6.777,
        "A_PublicPower": 3.010,
        "F_RoadTransport": 1.495,
    }
    assert {name: sector(result, name, year=2019)["emission_g"] for name in reported} == pytest.approx(
        reported, abs=5e-4
    )
    assert np.nansum(cells(result)) * 25 / 1e6 == pytest.approx(29.043, abs=5e-4)
    trend = row(result.tables["trends"], name="total", fuel="all")
    assert (trend["years_used"], trend["trend"]) == (30, "falling")


def test_bounds_of_cells_with_many_sectors_against_their_own_draws(shop):
    names = list("ABCDEF")
    rng = np.random.default_rng(0)
    proxies = {f"of_{name}": {"source": f"{name}.tif", "kind": "weight"} for name in names}
    for name in names:
        shop.raster(f"{name}.tif", np.exp(rng.normal(0, 2, (10, 20))))
    result = shop.compute(
        **masses(shop, "".join(f"{region},2021,{name},1,g\n" for name in names for region in ("West", "East"))),
        activity=None,
        proxies=proxies,
        sectors={name: {"proxy": f"of_{name}", "activity_cv": 0} for name in names},
        uncertainty={"draws": 20_000},
    )
    parts = np.array([cells(result, f"emission_{sector_name(name)}").ravel() for name in names])
    draws = np.exp(rng.normal(0, math.log(3) / 1.96, (len(names), 40_000)))
    for band, expected in zip(("lower", "upper"), np.quantile(parts.T @ draws, [0.025, 0.975], axis=1), strict=True):
        assert cells(result, f"emission_{band}").ravel() == pytest.approx(expected, rel=0.04)
