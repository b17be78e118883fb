"""A run against stations. Its concentration is a raster of the test's own, so every modelled value is known."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from pyproj import Transformer
from scipy import stats

import inventory
from inventory.atmosphere import scores
from tests.support import CRS, Workshop, X, Y, cells, mentions, row

AIR = 10 + np.arange(200.0).reshape(10, 20)  # fg/m3
ROWS, COLUMNS = np.divmod(np.arange(3, 200, 17), 20)
MODELLED = AIR[ROWS, COLUMNS]
MEASURED = MODELLED * [1, 3, 0.4, 1.2, 0.9, 1.9, 0.7, 1.1, 2.5, 0.6, 1.3, 1]
EAST, NORTH = X + 1000 * COLUMNS + 900, Y + 10_000 - 1000 * ROWS - 900
LON, LAT = Transformer.from_crs(CRS, 4326, always_xy=True).transform(EAST, NORTH)
NAMES = [f"S{letter}" for letter in "abcdefghijkl"]
HEADING = "PCDD/F (fg I-TEQ/m3)"


@pytest.fixture(autouse=True)
def few_resamples(monkeypatch, request):
    if "interval" not in request.node.name:
        monkeypatch.setattr(scores, "_RESAMPLES", 5)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    shop = Workshop(tmp_path_factory.mktemp("evaluated"))
    shop.raster("air.tif", AIR)
    air = shop.settings["air"] | {"concentration": {"source": "air.tif", "unit": "fg/m3"}}
    output = {"layers": ["concentration", "deposition"], "months": [2]}
    return shop.run(air=air, output=output, compute={"block_size": 16}, caveat="Made up.")


@pytest.fixture
def evaluate(run, tmp_path):
    def with_table(columns=None, base=None, title="", against=run, **options):
        base = {"station": NAMES, "lon": LON, "lat": LAT} if base is None else base
        table = pd.DataFrame(base | ({HEADING: MEASURED} if columns is None else columns))
        (tmp_path / "stations.csv").write_bytes((title + table.to_csv(index=False)).encode())
        return inventory.evaluate(against, tmp_path / "stations.csv", **options)

    return with_table


def ratios(study):
    return study.tables["pairs"]["ratio"].to_numpy()


def test_the_scores_against_scipy(evaluate):
    table = evaluate().tables["scores"]
    assert list(table)[:6] == ["group", "n", "r", "r_log", "fractional_bias", "fac2"]
    level = stats.gmean(MEASURED)
    expected = {
        "n": 12,
        "r": stats.pearsonr(MODELLED, MEASURED)[0],
        "r_log": stats.pearsonr(np.log(MODELLED), np.log(MEASURED))[0],
        "fractional_bias": (MODELLED.sum() - MEASURED.sum()) / (MODELLED.sum() / 2 + MEASURED.sum() / 2),
        "fac2": 9 / 12,
        "nmse": 12 * ((MODELLED - MEASURED) ** 2).sum() / MODELLED.sum() / MEASURED.sum(),
        "geometric_bias": stats.gmean(MODELLED / MEASURED),
        "scatter": stats.gstd(MODELLED / MEASURED),
        "constant_fac2": np.mean(abs(np.log2(MEASURED / level)) <= 1),
        "constant_scatter": stats.gstd(MEASURED),
        "constant_fractional_bias": 2 * (level - MEASURED.mean()) / (level + MEASURED.mean()),
    }
    assert row(table, group="all")[list(expected)].to_dict() == pytest.approx(expected, rel=1e-5)


def test_an_interval_matches_the_normal_one_and_repeated_rows_do_not_narrow_it():
    logs = stats.norm.ppf((np.arange(200) + 0.5) / 200)
    modelled, measured, places = np.exp(logs), np.ones(200), np.arange(200)
    for times in 1, 4:
        lower, upper = scores.bootstrap(*(np.tile(values, times) for values in (modelled, measured, places)))
        assert np.log([lower.geometric_bias, upper.geometric_bias]) == pytest.approx([-0.1386, 0.1386], rel=0.08)
    assert np.isnan(scores.bootstrap(modelled[:4], measured[:4], places[:4])).all()


def test_groups(evaluate):
    columns = {HEADING: MEASURED, "kind": ["town", "Town"] * 4 + ["farm"] * 4, "zone": [1, 2] * 6}
    study = evaluate(columns)
    assert not mentions(study.warnings, "kind")
    table = study.tables["scores"]
    assert table[["by", "group", "n"]].to_numpy().tolist() == [
        ["", "all", 12],
        ["kind", "farm", 4],
        ["kind", "town", 8],
    ]
    assert table["fac2"].tolist() == [9 / 12, 3 / 4, 6 / 8]
    assert evaluate(columns, by="Zone").tables["scores"]["group"].tolist() == ["all", "1", "2"]


@pytest.mark.parametrize(
    "columns, options",
    [
        ({"concentration_pg_teq_m3": MEASURED / 1e3, "altitude": LAT * 3}, {}),
        ({"Dioxins [ng I-TEQ m⁻³]": MEASURED / 1e6, "PM10 (µg/m3)": LAT}, {}),
        ({"浓度（pg I-TEQ/Nm³）": MEASURED / 1e3}, {}),
        ({"value": MEASURED / ([1, 1e3] * 6), "unit": ["fg TEQ/m3", "pg TEQ/m3"] * 6}, {}),
        ({"value": MEASURED / 1e3}, {"unit": "pg I-TEQ/m3"}),
        ({"value": MEASURED / 1e3}, {"title": "Dioxins in air (pg I-TEQ per m3)\n"}),
        ({"winter (fg/m3)": 2 * MEASURED, "whole (fg TEQ/m3)": MEASURED}, {"column": "whole"}),
    ],
    ids=lambda value: " ".join(value),
)
def test_units_of_concentration(evaluate, columns, options):
    np.testing.assert_allclose(ratios(evaluate(columns, **options)), MODELLED / MEASURED, rtol=1e-5)


@pytest.mark.parametrize(
    "layer, unit, per_unit",
    [
        (None, "pg I-TEQ/m2/day", 365),
        ("deposition", "ng TEQ m-2 yr-1", 1000),
        ("deposition_wet", "pg TEQ/(m²·d)", 365),
        ("deposition", "µg TEQ/km2/a", 1),
        ("deposition_month02", "pg TEQ/day/m2", 28),
    ],
)
def test_units_of_deposition(run, evaluate, layer, unit, per_unit):
    on_map = cells(run, layer or "deposition")[ROWS, COLUMNS]
    np.testing.assert_allclose(ratios(evaluate({f"flux {unit}": on_map / per_unit}, layer=layer)), 1, rtol=1e-6)


@pytest.mark.parametrize(
    "heading, options",
    [
        ("wet deposition (pg I-TEQ/m2/day)", {}),
        ("Wet (pg/m2/day)", {}),
        ("wet_deposition", {"unit": "pg/m2/day"}),
        ("rain deposition [pg m-2 d-1]", {}),
        ("PM10 dioxins (pg/m2/day)", {}),
    ],
)
def test_a_measurement_that_opens_like_weather(run, evaluate, heading, options):
    measured = cells(run, "deposition_wet")[ROWS, COLUMNS] / 365
    columns = {"wet days": LAT, "rain (mm)": LAT, "SO2 deposition (mg/m2/day)": LAT, heading: measured}
    np.testing.assert_allclose(ratios(evaluate(columns, layer="deposition_wet", **options)), 1, rtol=1e-6)


@pytest.mark.parametrize(
    "heading, layer, part",
    [
        ("wet", None, "wet"),
        ("Dry flux", "deposition_wet", "dry"),
        ("wet", "deposition_wet", ""),
        ("dry + wet", None, ""),
    ],
)
def test_a_part_of_deposition_against_another_layer(evaluate, heading, layer, part):
    warnings = evaluate({f"{heading} (pg I-TEQ/m2/day)": MEASURED}, layer=layer).warnings
    assert mentions(warnings, f"{part} deposition alone", f"deposition_{part}") == bool(part)


@pytest.mark.parametrize("name", ["points.gpkg", "points.shp", "points.geojson"])
def test_a_point_layer(run, tmp_path, name):
    frame = gpd.GeoDataFrame({"name": NAMES, "fg_teq_m3": MEASURED}, geometry=shapely.points(EAST, NORTH), crs=CRS)
    frame.loc[0, "geometry"] = None
    frame.to_crs(4326 if name.endswith("json") else 3857).to_file(tmp_path / name)
    study = inventory.evaluate(run, tmp_path / name)
    np.testing.assert_allclose(ratios(study)[1:], (MODELLED / MEASURED)[1:], rtol=1e-5)
    assert mentions(study.warnings, "no coordinates", "Sa")


def test_projected_coordinates(evaluate):
    np.testing.assert_allclose(ratios(evaluate(base={"x": EAST, "y": NORTH}, crs="3035")), MODELLED / MEASURED, 1e-5)


def test_stations_that_cannot_be_scored_are_listed(evaluate):
    measured = ["", "ND", "<30", 0, *MEASURED[4:]]
    study = evaluate({HEADING: measured, "lon": [*LON[:-2], 12, -170]})
    pairs = study.tables["pairs"]
    assert pairs["station"].tolist() == NAMES
    assert pairs["status"][:2].tolist() == ["no measurement", "below a detection limit that is not given"]
    assert pairs["measured"][2] == 15
    assert study.tables["scores"].loc[0, ["n", "n_log"]].tolist() == [8, 7]
    assert mentions(study.warnings, "2 of 12", "outside the map", "Sk, Sl")


def test_each_station_meets_its_own_year(shop, evaluate):
    shop.fuel([("West", 2020, "coal", 1), ("West", 2021, "coal", 3)])
    run = shop.run(
        air=shop.settings["air"] | {"reach": 10_000}, output={"layers": "concentration", "formats": "netcdf"}
    )
    place = {"lon": [LON[0]] * 3, "lat": [LAT[0]] * 3}
    first, second = (cells(run, "concentration", year)[ROWS[0], COLUMNS[0]] for year in (2020, 2021))

    def modelled(years, **options):
        columns = {HEADING: [1, 1, 1]} | ({"year": years} if years else {})
        return evaluate(columns, place, against=run, **options).tables["pairs"]["modelled"]

    np.testing.assert_allclose(modelled([2020, 2021, 2019]), [first, second, np.nan])
    np.testing.assert_allclose(modelled([2020, 2021, 2019], year=2021), [np.nan, second, np.nan])
    np.testing.assert_allclose(modelled([2015] * 3, year=2020), first)
    np.testing.assert_allclose(modelled(None), second)
    with pytest.raises(inventory.InputError, match="is of 2015, but the run has 2020, 2021"):
        modelled([2015] * 3)


@pytest.mark.parametrize(
    "columns, words",
    [
        ({"fg WHO2005-TEQ/m3": MEASURED}, "neither is converted"),
        ({"fg/m3": MEASURED}, "does not say that it is a TEQ"),
        ({"pg I-TEQ/m3": MEASURED}, "Check their unit"),
        ({HEADING: MEASURED[::-1]}, "no better than a constant"),
        ({HEADING: MEASURED, "month": [1] * 12}, "give annual means"),
        ({HEADING: MEASURED, "lon": LON[0], "lat": LAT[0]}, "11 rows repeat"),
    ],
)
def test_warnings(evaluate, columns, words):
    assert mentions(evaluate(columns).warnings, words)
    assert not evaluate().warnings


@pytest.mark.parametrize(
    "columns, options, words",
    [
        ({"value": MEASURED}, {}, 'column D ("value") has no unit'),
        ({"value": MEASURED}, {"unit": "pg/m2"}, "deposition per time"),
        (None, {"unit": "pg/m3"}, "disagree"),
        (None, {"layer": "deposition"}, "is a concentration"),
        (None, {"layer": "ecr"}, "not a known layer"),
        (None, {"year": 2000}, "the run has 2021"),
        (None, {"by": "type"}, 'no column "type"'),
        ({"a (fg/m3)": MEASURED, "b (fg/m3)": MEASURED}, {}, "unclear which column"),
        ({"PM10 (µg/m3)": MEASURED}, {}, "unclear which column"),
        ({HEADING: -MEASURED}, {}, "row 2, column D: the measurement -13 is negative"),
        ({"10^-3 pg/m3": MEASURED}, {}, "may not be plain"),
        ({HEADING: MEASURED, "multiplier": 1000}, {}, "multiplier"),
        ({HEADING: MEASURED, "remark": ["in thousands", "as is"] * 6}, {}, "thousands"),
        ({"value": MEASURED, "unit": ["fg/m3", "pg/m2/d"] * 6}, {}, "mixes"),
        ({HEADING: MEASURED, "pollutant": ["HCB", "PCB"] * 6}, {}, "unclear which is meant"),
        ({HEADING: MEASURED, "lon": LAT, "lat": LON}, {}, "not swapped"),
        ({HEADING: MEASURED}, {"base": {"x": EAST, "y": NORTH}}, "no CRS"),
        ({HEADING: MEASURED}, {"base": {"station": NAMES}}, 'no column "lon"'),
        ({"wet (pg/m2/d)": MEASURED, "dry (pg/m2/d)": MEASURED}, {}, "unclear which column"),
    ],
)
def test_refusals(evaluate, columns, options, words):
    with pytest.raises(inventory.InputError) as error:
        evaluate(columns, **options)
    assert words in str(error.value)


def test_runs_that_cannot_meet_these_stations(shop, evaluate):
    with pytest.raises(inventory.InputError, match='Add "concentration" to output.layers'):
        evaluate(against=shop.run("plain"))
    air = shop.settings["air"] | {"concentration": "particulates", "pm10": 50}
    with pytest.raises(inventory.InputError, match="is a TEQ, but the run is in plain mass"):
        evaluate(against=shop.run("mass", air=air, chemistry={"tef": "mass"}, output={"layers": "concentration"}))


@pytest.mark.parametrize("other_sources", [1, 100])
def test_the_command_writes_tables_and_figures(run, evaluate, tmp_path, pcddf, other_sources):
    evaluate({HEADING: other_sources * MEASURED / [*[1] * 11, 10], "kind": ["=town", "$farm$"] * 6})
    status, printed = pcddf("evaluate", run.path, tmp_path / "stations.csv", "--out", tmp_path / "e", "--year", 2021)
    assert status == 0 and mentions(printed, "r_log", "constant_fac2")
    written = pd.read_csv(tmp_path / "e" / "scores.csv")
    assert written.loc[0, ["group", "n", "unit", "caveat"]].tolist() == ["all", 12, "fg I-TEQ m-3", "Made up."]
    assert len(pd.read_csv(tmp_path / "e" / "pairs.csv")) == 12
    assert Image.open(tmp_path / "e" / "scatter.png").width > 1000

    # The one station where the map is ten times above the usual ratio is dark red, and lies in the south.
    picture = np.array(Image.open(tmp_path / "e" / "residuals.png").convert("RGB"))
    picture = picture[:, : int(0.8 * picture.shape[1])]
    red_rows, _ = np.nonzero((picture == (0xB2, 0x18, 0x2B)).all(axis=2))
    assert red_rows.size > 50 and red_rows.min() > picture.shape[0] / 2


@pytest.mark.parametrize("heading", ["Air Pollutant", "Stoff"])
def test_rows_of_other_pollutants_are_left_out(evaluate, heading):
    study = evaluate({heading: ["PCDD/F", "Lead"] * 6, HEADING: MEASURED})
    np.testing.assert_allclose(ratios(study), (MODELLED / MEASURED)[::2], rtol=1e-5)
    assert mentions(study.facts, "6 of 12 rows", "6 for their pollutant")


@pytest.mark.parametrize(
    "columns",
    [
        {"Sampling year": 2019, HEADING: MEASURED},
        {"采样年份": 2019, HEADING: MEASURED},
        {"c 2019 (fg TEQ/m3)": MEASURED},
    ],
)
def test_the_stations_year_chooses_the_map(shop, evaluate, columns):
    shop.fuel([(name, year, "coal", year - 2018) for name in ("West", "East") for year in (2019, 2020)])
    both = shop.compute(output={"layers": ["concentration"]})
    modelled = evaluate(columns, against=both).tables["pairs"]["modelled"]
    np.testing.assert_allclose(modelled, cells(both, "concentration", 2019)[ROWS, COLUMNS], rtol=1e-6)


@pytest.mark.parametrize("beside", ["LOD (fg/m3)", "SD (fg/m3)", "dl-PCB (fg/m3)"])
def test_a_column_with_a_unit_is_not_always_the_measurement(evaluate, beside):
    study = evaluate({"Mean": MEASURED, beside: MEASURED / 7}, unit="fg/m3", title="Annual means 2019\n")
    np.testing.assert_allclose(ratios(study), MODELLED / MEASURED, rtol=1e-5)
    assert mentions(study.warnings, "2019 in its title")
