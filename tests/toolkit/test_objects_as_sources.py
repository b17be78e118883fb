"""Frames, arrays and results in memory, where files and folders may stand; and settings beside a project."""

import copy

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import inventory
from inventory import InputError
from tests.support import CRS, PAPERS, X, Y, grams, mentions, row
from tests.toolkit.conftest import projected

EMISSION = {"output.layers": ["emission"]}


def test_a_dict_of_objects_equals_its_files_and_changes_none(project, on_disk, regions, fuel, people, tmp_path):
    before = copy.deepcopy((regions, fuel, people))
    result, from_files = inventory.run(project), inventory.run(on_disk)
    pd.testing.assert_frame_equal(result.emissions, from_files.emissions)
    xr.testing.assert_allclose(result.grids, from_files.grids, rtol=1e-9)
    stored = inventory.run(project, tmp_path / "stored")
    assert list(stored.manifest["inputs"]) == ["<project>", "<regions>", "<activity>", "<proxies.population>"]
    assert regions.equals(before[0]) and fuel.equals(before[1]) and people.identical(before[2])
    assert project["activity"] is fuel


def test_other_contents_have_another_digest(project, fuel):
    def digests(**settings):
        return inventory.run(project, settings=EMISSION | settings).manifest["inputs"]

    first, same, other = (
        digests(),
        digests(activity=fuel.copy()),
        digests(activity=fuel.assign(amount=fuel["amount"] + 1)),
    )
    assert first == same and [name for name in first if first[name] != other[name]] == ["<activity>"]


@pytest.mark.parametrize(
    "reshaped",
    [
        lambda fuel: fuel.set_index(["region", "year", "fuel"]),
        lambda fuel: fuel.set_index("region", drop=False),
        lambda fuel: fuel.sample(frac=1, random_state=1),
        lambda fuel: fuel.convert_dtypes().astype({"fuel": "category"}),
        lambda fuel: fuel.pivot(index=["region", "fuel", "unit"], columns="year", values="amount"),
        lambda fuel: fuel.pivot(index=["region", "unit"], columns=["fuel", "year"], values="amount"),
    ],
)
def test_forms_of_a_frame(project, fuel, reshaped):
    result = inventory.run(project, settings=EMISSION | {"activity": reshaped(fuel)})
    kt = row(fuel, region="Hills", year=2021, fuel="coal")["amount"]
    assert grams(result, "Hills", "coal") == pytest.approx(kt * 0.53e-3)


@pytest.mark.parametrize(
    "reshaped",
    [
        lambda people: people.transpose(),
        lambda people: people.sortby("y"),
        lambda people: people.expand_dims(band=[1]),
        lambda people: people.chunk(7),
        lambda people: people.to_dataset(name="population"),
        lambda people: (people * 4).assign_attrs(scale_factor=0.25),
        lambda people: people.drop_vars("spatial_ref").assign_attrs(crs=CRS),
    ],
)
def test_forms_of_an_array(project, people, reshaped):
    usual = inventory.run(project, settings=EMISSION).grids
    found = inventory.run(project, settings=EMISSION | {"proxies.population.source": reshaped(people)}).grids
    xr.testing.assert_allclose(found, usual, rtol=1e-6)


def test_an_arrays_own_mark_of_missing_data_is_nobody(project, people):
    is_lake = people > 200
    marked = people.where(~is_lake, 255).rio.write_nodata(255)
    found, expected = (
        inventory.run(project, settings=EMISSION | {"proxies.population.source": each}).grids
        for each in (marked, people.where(~is_lake, 0))
    )
    assert is_lake.any()
    xr.testing.assert_allclose(found, expected)


@pytest.mark.parametrize(
    "setting, spoil, words",
    [
        ("activity", lambda fuel, **_: fuel.replace("East", "Eastt"), ["<activity>, row 5", '"Eastt"', 'mean "East"']),
        ("activity", lambda fuel, **_: fuel.assign(amount=-fuel["amount"]), ["<activity>, row 1,", "negative"]),
        ("activity", lambda fuel, **_: fuel.assign(amount=np.inf), ["<activity>", "inf"]),
        ("activity", lambda fuel, **_: pd.concat([fuel, fuel[:1]]), ["<activity>, row 13", "row 1"]),
        ("activity", lambda fuel, **_: fuel.drop(columns="unit"), ["<activity>", "no unit"]),
        ("activity", lambda fuel, **_: fuel[:0], ["<activity> has no rows"]),
        ("activity", lambda people, **_: people, ["<activity> is a DataArray. Give a DataFrame"]),
        ("regions.source", lambda fuel, **_: fuel, ["<regions> is a DataFrame. Give a GeoDataFrame"]),
        ("regions.source", lambda regions, **_: regions.set_crs(None, allow_override=True), ["<regions> has no CRS"]),
        ("proxies.population.source", lambda people, **_: people.drop_vars("spatial_ref"), ["has no CRS"]),
        ("proxies.population.source", lambda people, **_: people - 5, ["<proxies.population>, row", "negative"]),
    ],
)
def test_faults_are_named(project, regions, fuel, people, setting, spoil, words):
    with pytest.raises(InputError) as error:
        inventory.check(project, settings={setting: spoil(regions=regions, fuel=fuel, people=people)})
    assert mentions(error.value.problems, *words), error.value.problems


def test_weather_factors_and_plants_in_memory(project):
    kelvin = projected(np.full((9, 9), 273.15), pixel_m=4000, west=X - 5000, north=Y + 20_000)
    months = xr.DataArray(project["air"]["temperature"], {"time": pd.date_range("2021-01", periods=12, freq="MS")})
    settings = {
        "years": np.int64(2021),
        "factors": pd.DataFrame({"fuel": ["coal"], "factor": [7.0], "unit": ["ng I-TEQ/kg"]}),
        "points": gpd.GeoDataFrame(
            {"name": ["Kiln"], "sector": ["2A1"], "amount": [0.37], "unit": ["g"]},
            geometry=[shapely.Point(X + 4100, Y + 5200)],
            crs=CRS,
        ),
    }
    typed = inventory.run(project, settings=settings)
    mapped = inventory.run(project, settings=settings | {"air.temperature": (kelvin + months).assign_attrs(units="K")})
    xr.testing.assert_allclose(mapped.grids["deposition"], typed.grids["deposition"], rtol=1e-5)
    assert grams(mapped, "West", "coal") == pytest.approx(77 * 1.2 * 7e-3)
    assert tuple(row(mapped.inventory.table, plant="Kiln")[["sector", "group", "emission_g"]]) == (
        "2A1",
        "B_Industry",
        0.37,
    )


def test_settings_replace_only_what_they_name(on_disk):
    text = on_disk.read_text()
    settings = {
        "uncertainty": {"seed": 2},
        "fuels.coal": {"factor": 4, "unit": "ng/kg"},
        "activity[0].ignore": ("East",),
        "air.wind_speed": None,
    }
    result = inventory.run(on_disk, settings=settings | EMISSION)
    used = result.manifest["settings"]
    assert (used["uncertainty"]["seed"], used["uncertainty"]["draws"]) == (2, 400)
    assert (used["air"]["wind_speed"], used["air"]["precipitation"]) == (None, 55)
    assert grams(result, fuel="coal") == pytest.approx((77 * 1.2 + 112 * 1.6) * 4e-3)
    assert mentions(result.manifest["notes"]["facts"], 'activity[0].ignore = ["East"]') and on_disk.read_text() == text


def test_a_new_source_loses_the_old_ones_settings(shop, fuel):
    shop.write("bare.csv", "region,year,fuel,amount\nWest,2021,coal,5\n")
    project = shop.project(activity=[{"source": "bare.csv", "unit": "kt"}])
    bare = pd.read_csv(shop.folder / "bare.csv")
    assert grams(inventory.run(project, settings={"activity.source": bare})) == pytest.approx(5 * 0.53e-3)
    with pytest.raises(InputError, match="no unit"):
        inventory.run(project, settings={"activity": bare})


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"uncertainty.sed": 2}, 'as changed for this run: unknown setting uncertainty.sed. Did you mean "seed"'),
        ({"uncertainty.seed": "two"}, "must be a whole number"),
        ({"activity.unit": "t"}, r"any of 2 tables.*activity\[0\].unit"),
        ({"activity[2].unit": "t"}, "only 2"),
        ({"air.temperature.unit": "K"}, "is 10 and no table"),
        ({"air..wind": 1}, "not the name of a setting"),
        (["uncertainty.seed=2"], "Give a dict"),
    ],
)
def test_faulty_settings(shop, settings, words):
    project = shop.project(activity=[{"source": "fuel.csv"}, {"source": "more.csv", "optional": True}])
    with pytest.raises(InputError, match=words):
        inventory.check(project, settings=settings)


def test_the_command_takes_settings(shop, pcddf):
    sets = ["--set", "fuels.coal.factor=2.5", "--set", "fuels.coal.unit=ng/kg", "--set", 'regions.only=["West"]']
    assert pcddf("run", shop.project(), "--out", shop.out, *sets)[0] == 0
    assert grams(inventory.open_run(shop.out)) == pytest.approx(2.5)
    status, said = pcddf("check", shop.project(), "--set", "uncertainty.seed")
    assert status == 2 and "Give a name and a value" in said


def test_a_result_in_memory_serves_as_its_folder_does(project, regions, tmp_path):
    settings = {"output.precision": "full", "compute.block_size": 16}
    in_memory, stored = (inventory.run(project, out, settings=settings) for out in (None, tmp_path / "run"))
    areas = gpd.GeoDataFrame({"part": ["Strip"]}, geometry=[shapely.box(X + 5e3, Y, X + 15.3e3, Y + 9e3)], crs=CRS)
    summed = [inventory.aggregate(run, areas, key="part").tables["areas"] for run in (in_memory, stored)]
    pd.testing.assert_frame_equal(*summed, rtol=1e-5)
    own = inventory.aggregate(in_memory, regions, key="name").tables["areas"]
    assert row(own, name="Hills", year=2021)["emission_g"] == pytest.approx(grams(in_memory, "Hills"), rel=1e-6)

    x, y = X + np.array([2100, 12_900, 18_300]), Y + np.array([3300, 9150, 4450])
    stations = gpd.GeoDataFrame({"TEQ (fg/m3)": [3.0, 5.0, 11.0]}, geometry=shapely.points(x, y), crs=CRS)
    pairs = inventory.evaluate(in_memory, stations, tmp_path / "scores", year=2019).tables["pairs"]
    at_stations = in_memory.grids["concentration"].sel(
        x=xr.DataArray(x), y=xr.DataArray(y), year=2019, method="nearest"
    )
    np.testing.assert_allclose(pairs["modelled"], at_stations)

    for result in in_memory, stored:
        hills = row(result.regions, name="Hills")
        assert result.regions.crs == CRS and hills.geometry.equals(regions.geometry[2])
        assert hills["coal_emission_g_2019"] == pytest.approx(112 * 0.53e-3)
        assert f"{grams(result):.4g}" in result._repr_html_()
    pd.testing.assert_frame_equal(in_memory.inventory.table, stored.inventory.table)
    pd.testing.assert_frame_equal(in_memory.inventory.draws("East"), stored.inventory.draws("East"))


def test_a_site_from_frames():
    weather = PAPERS / "lin2010_weather.csv"
    from_frame, from_file = inventory.site(pd.read_csv(weather)), inventory.site(weather)
    pd.testing.assert_frame_equal(from_frame.tables["summary"], from_file.tables["summary"])
    with pytest.raises(InputError, match="<weather>"):
        inventory.site(pd.read_csv(weather).assign(temperature_c="warm"))
