import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from pyproj import Geod

import inventory
from inventory import InputError
from tests.support import CRS, mentions
from tests.toolkit.conftest import projected

AIR = {"temperature": 8, "precipitation": 50, "wind_speed": 3.0}
CASES_PER_PG_M3 = 20 * 0.75 / 65 * 1e-3  # for each person, by the inventory paper's formula


def test_the_steps_equal_a_run_from_files(project, on_disk, regions, fuel, people):
    coal = fuel.query("fuel == 'coal'")
    totals = inventory.estimate(coal).totals.query("fuel == 'all' and region != 'total'")
    spread = inventory.Downscaler(regions.set_index("name"), people, **project["grid"])
    emission = spread(totals.pivot(index="region", columns="year", values="emission_g"), units="g")
    air = inventory.disperse(emission, **project["air"])
    risk = inventory.risk(air, spread.proxy)

    run = inventory.run(on_disk, settings={"activity.ignore": "biomass"})
    np.testing.assert_allclose(emission * 1e6 / 0.49, run.grids["emission"], rtol=1e-9)
    for name, values in (air | risk[["ecr"]]).items():
        xr.testing.assert_allclose(values, run.grids[name], rtol=1e-5)
        assert values.attrs == run.grids[name].attrs and values.rio.crs == CRS
    cases = run.tables["risk"].query("region == 'total'")["lifetime_cases"]
    np.testing.assert_allclose(risk["cases"].sum(["x", "y"]), cases, rtol=1e-5)


@pytest.fixture
def emission():
    """In µg/km2, on cells of 0.81 km2."""
    return projected(np.random.default_rng(2).gamma(0.5, 40, (12, 17)), units="ug km-2")


@pytest.mark.parametrize(
    "unit, times, year",
    [
        ("g", 0.81e-6, None),
        ("Tonnes", 0.81e-12, None),
        ("µg I-TEQ/km²/yr", 1, None),
        ("mg ha-1 a-1", 1e-5, None),
        ("kg m-2 s-1", 1e-15 / (365 * 86_400), None),
        ("kg/m2/s", 1e-15 / (366 * 86_400), 2020),
        ("ng/day", 810 / 365, 2021),
    ],
)
def test_units_of_emission(emission, unit, times, year):
    found = inventory.disperse((emission * times).assign_attrs(units=unit), year=year, **AIR)
    xr.testing.assert_allclose(found, inventory.disperse(emission, **AIR), rtol=1e-6)


def test_a_flux_in_degrees_keeps_its_mass_and_its_place():
    lon, lat = np.arange(4.05, 5.5, 0.1), np.arange(50.05, 51, 0.1)
    flux = xr.DataArray(np.zeros((10, 15)), {"lat": lat, "lon": lon}, attrs={"units": "kg m-2 s-1"})
    flux[7, 3] = 2e-19
    m2, _ = Geod(ellps="WGS84").polygon_area_perimeter([4.3, 4.4, 4.4, 4.3], [50.7, 50.7, 50.8, 50.8])
    grams = 2e-16 * m2 * 365 * 86_400
    air = inventory.disperse(flux, resolution=2000, **AIR)
    assert float(air.attrs["facts"].split("adds up to ")[1].split()[0]) == pytest.approx(grams, rel=1e-4)

    pixel = gpd.GeoDataFrame({"emission_g": [grams]}, geometry=[shapely.box(4.3, 50.7, 4.4, 50.8)], crs=4326)
    own = inventory.downscale(pixel, "emission_g", None, crs=air.rio.crs, resolution=2000).reindex_like(air).fillna(0)
    expected = inventory.disperse(own, **AIR)["concentration"].where(air["concentration"].notnull())
    np.testing.assert_allclose(air["concentration"], expected, rtol=2e-3)
    assert inventory.disperse(flux, **AIR).rio.resolution() == (5000, -5000)


def test_missing_cells_further_dimensions_and_laziness(emission):
    holed = emission.where(emission < 60)
    both = xr.concat([emission * 3, holed], pd.Index(["stoves", "fires"], name="sector")).assign_attrs(emission.attrs)
    lazy = inventory.disperse(both.chunk(y=5).sortby("y"), **AIR)["concentration"]
    assert lazy.chunks and holed.isnull().any()
    np.testing.assert_allclose(
        lazy.sel(sector="stoves"), 3 * inventory.disperse(emission, **AIR)["concentration"], 1e-6
    )
    filled = inventory.disperse(holed.fillna(0), **AIR)["concentration"]
    np.testing.assert_allclose(lazy.sel(sector="fires"), filled.where(holed.notnull().to_numpy()), rtol=1e-6)


def test_each_year_has_its_own_weather(emission):
    times = pd.date_range("2019-01", periods=24, freq="MS")
    wind = (xr.ones_like(emission) * xr.DataArray([2.0] * 12 + [5.0] * 12, {"time": times})).assign_attrs(units="m/s")
    years = xr.concat([emission, emission], pd.Index([2019, 2020], name="year"))
    found = inventory.disperse(years, **AIR | {"wind_speed": wind})
    for year, speed in (2019, 2), (2020, 5):
        alone = inventory.disperse(emission, **AIR | {"wind_speed": speed})
        np.testing.assert_allclose(found["deposition"].sel(year=year), alone["deposition"], rtol=1e-5)


def test_settings_of_deposition(emission):
    no_dry = inventory.disperse(emission, settings={"deposition": {"vd_gas": 0, "vd_particle": 0}}, **AIR)
    assert (no_dry["deposition_dry"] == 0).all() and (no_dry["deposition_wet"] > 0).all()


def test_a_unit_that_arithmetic_left_behind_is_warned_of(emission):
    with pytest.warns(UserWarning, match="beyond belief"):
        air = inventory.disperse(emission.assign_attrs(units="kg"), **AIR)
    with pytest.warns(UserWarning, match="beyond belief"):
        inventory.risk(air)


MONTHS = pd.date_range("2021-01", periods=12, freq="MS")


@pytest.mark.parametrize(
    "spoil, arguments, words",
    [
        (lambda emission: emission.drop_attrs(deep=False), {}, "has no unit"),
        (lambda emission: emission.assign_attrs(units="kg m-2 month-1"), {}, "not a unit of a year's emission"),
        (lambda emission: emission.assign_attrs(units="fg m-3"), {}, "not a unit of a year's emission"),
        (lambda emission: emission.expand_dims(time=MONTHS), {}, "shorter than a year"),
        (lambda emission: emission.copy(data=-emission), {}, "negative"),
        (lambda emission: emission.where(emission < 0), {}, "only missing"),
        (lambda emission: emission.drop_vars("spatial_ref"), {}, "no CRS"),
        (lambda emission: emission.assign_coords(year=2019), {"year": 2021}, "is of 2019"),
        (lambda emission: emission, {"wind": 3}, "wind_speed"),
        (lambda emission: emission, {"wind_speed": -3}, "wind_speed"),
        (
            lambda emission: emission.assign_attrs(units="ug I-TEQ km-2"),
            {"settings": {"chemistry.tef": "mass"}},
            "not converted",
        ),
    ],
)
def test_refusals_of_an_emission(emission, spoil, arguments, words):
    with pytest.raises(InputError, match=words):
        inventory.disperse(spoil(emission), **arguments)


def test_the_whole_world_is_refused():
    axes = {"lat": np.arange(-85.0, 90, 10), "lon": np.arange(5.0, 360, 10)}
    with pytest.raises(InputError, match="Cut it to your area"):
        inventory.disperse(xr.DataArray(np.ones((18, 36)), axes, attrs={"units": "g"}))


@pytest.fixture
def air():
    return projected(np.random.default_rng(3).uniform(5, 90, (6, 9)), pixel_m=1800, units="fg m-3")


@pytest.mark.parametrize("unit, times", [("fg m-3", 1), ("pg I-TEQ/m3", 1e-3), ("kg m-3", 1e-18)])
def test_risk_reads_the_unit(air, unit, times):
    found = inventory.risk((air * times).assign_attrs(units=unit))
    np.testing.assert_allclose(found["ecr"], air / 1000 * CASES_PER_PG_M3 * 1e6)
    assert list(found) == ["ecr"] and found["ecr"].attrs["units"] == "1e-6" and found.rio.crs == CRS
    lighter = inventory.risk(air, weight=13, slope_factor="heast")
    np.testing.assert_allclose(lighter["ecr"], found["ecr"] * 5 * 0.15)


@pytest.mark.parametrize(
    "reshaped", [lambda air: air, lambda air: air.sortby("y").transpose(), lambda air: air.chunk(4)]
)
def test_people_are_regridded_to_the_air(air, people, reshaped):
    in_cells = people[:12, :18].coarsen(x=2, y=2).sum()
    expected = air.to_numpy() / 1000 * CASES_PER_PG_M3 * in_cells
    for given, kind in (people, "count"), (people / 0.81, "density"), (in_cells, "count"):
        cases = inventory.risk(reshaped(air), given, kind=kind)["cases"]
        assert bool(cases.chunks) == bool(reshaped(air).chunks)
        np.testing.assert_allclose(cases.sortby("y", ascending=False).transpose("y", "x"), expected, rtol=1e-4)


def test_unknown_people_are_no_zero(air, people):
    with pytest.warns(UserWarning, match="missing in 56%"):
        cases = inventory.risk(air, people[:, :8])["cases"]
    assert cases[:, :4].notnull().all() and cases[:, 4:].isnull().all()


def test_people_by_year(air):
    people = xr.concat([air * 2, air * 5], pd.Index([2019, 2021], name="year")).drop_attrs(deep=False)
    found = inventory.risk(air.assign_coords(year=2021), people)
    np.testing.assert_allclose(found["population"], air * 5)
    with pytest.raises(InputError, match="no year 2020"):
        inventory.risk(air.expand_dims(year=[2020, 2021]), people)
    with pytest.raises(InputError, match="varies along year"):
        inventory.risk(air, people)


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda air, people: [air.drop_attrs(deep=False)], "has no unit"),
        (lambda air, people: [air.assign_attrs(units="ug km-2")], "not a unit of concentration"),
        (lambda air, people: [air.assign_attrs(long_name="Air concentration (fg PCDD/F m-3)")], "needs a TEQ"),
        (lambda air, people: [air.copy(data=-air)], "marks missing data"),
        (lambda air, people: [air, people.assign_attrs(units="km-2")], 'kind="density"'),
        (lambda air, people: [air, people.assign_coords(x=people["x"] + 9e4)], "does not overlap"),
        (lambda air, people: [air.to_numpy()], "Give an xarray DataArray"),
    ],
)
def test_refusals_of_risk(air, people, spoil, words):
    with pytest.raises(InputError, match=words):
        inventory.risk(*spoil(air, people))


WINDS = pd.Series([2.0, 2.2, 2.9, 3.5, 4.4, 5.1, 5.6, 5.2, 4.3, 3.1, 2.6, 2.1], pd.RangeIndex(1, 13, name="month"))
FROM_JULY = WINDS.iloc[np.roll(np.arange(12), 6)]


@pytest.mark.parametrize("winds", [FROM_JULY, WINDS.set_axis(pd.Index(MONTHS.month_name(), name="month")).sort_index()])
def test_months_are_taken_by_their_labels(emission, winds):
    expected = inventory.disperse(emission, **AIR | {"wind_speed": list(WINDS)})
    maps = (xr.ones_like(emission) * winds.to_xarray()).assign_attrs(units="m/s")
    for given in maps, winds, winds.to_xarray():
        xr.testing.assert_allclose(inventory.disperse(emission, **AIR | {"wind_speed": given}), expected, rtol=1e-5)
    with pytest.raises(InputError, match="only for the months"):
        inventory.disperse(emission, wind_speed=maps.isel(month=slice(6)))


@pytest.mark.parametrize("merged", [False, True])
def test_the_scheme_goes_through_the_steps(regions, fuel, merged):
    def air_of(tef):
        totals = inventory.estimate(fuel, draws=0, settings={"chemistry.tef": tef}).totals
        totals = totals.query("fuel == 'all' and region != 'total' and year == 2021")
        if merged:
            return inventory.disperse(inventory.downscale(regions.merge(totals, on="name"), "emission_g", None), **AIR)
        spread = inventory.Downscaler(regions.set_index("name"), None)
        return inventory.disperse(spread(totals.set_index("region")["emission_g"]), **AIR)

    assert air_of("who2005").attrs["tef"] == "who2005"
    with pytest.raises(InputError, match="needs a TEQ"):
        inventory.risk(air_of("mass"))


def test_what_is_not_people_is_refused(air, regions, people):
    for given, kind, words in (
        (people.assign_attrs(units="persons/ha"), "density", "Convert it to people per km2"),
        (people.assign_attrs(units="thousand persons"), "count", "Multiply it by 1,000"),
        (inventory.Downscaler(regions, None).proxy, "count", "a map of people"),
        (inventory.Downscaler(regions, people > 30, kind="weight").proxy, "count", "a map of people"),
        (inventory.Downscaler(regions, people).proxy, "density", "Leave out"),
    ):
        with pytest.raises(InputError, match=words):
            inventory.risk(air, given, kind=kind)


@pytest.mark.parametrize("held", [lambda array: array, lambda array: array.chunk(4)], ids=["eager", "lazy"])
@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda air, people: (air.assign_attrs(units="ng m-3"), people), "beyond belief"),
        (lambda air, people: (air, people[:, :8]), "missing in 56%"),
        (lambda air, people: (air.where(air["x"] > air["x"][2]), xr.ones_like(people)), "33% of the people"),
        (lambda air, people: (air.rename("PM2.5"), people), "seems to be of PM2.5"),
    ],
)
def test_warnings_of_risk(air, people, held, spoil, words):
    with pytest.warns(UserWarning, match=words):
        inventory.risk(*map(held, spoil(air, people)))


def test_one_month_or_another_pollutant_is_no_years_dioxin(emission):
    with pytest.warns(UserWarning, match="dated 2021-07"):
        inventory.disperse(emission.assign_coords(time=MONTHS[6]), **AIR)
    with pytest.raises(InputError, match="shorter than a year"):
        inventory.disperse(emission.assign_coords(month=1), **AIR)
    with pytest.warns(UserWarning, match="seems to be of NOx"):
        inventory.disperse(emission.assign_attrs(substance="NOx"), **AIR)


@pytest.mark.parametrize(
    "change, words",
    [
        (lambda people: {"proxies.population.source": people.assign_attrs(units="km-2")}, 'kind="density"'),
        (lambda people: {"proxies.populaton": {"source": people, "kind": "count"}}, "[proxies] has populaton"),
        (lambda people: {"fuels.coal.saturaton": None}, "removes nothing"),
        (
            lambda people: {"air.wind_speed": {"source": (people * 0 + 9).assign_attrs(units="m/s"), "unit": "km/h"}},
            'says "m/s", but is read in km/h',
        ),
        (
            lambda people: {
                "fuels.coal.factor": "emep-coal",
                "factors": pd.DataFrame({"fuel": ["coal"], "factor": [100], "unit": ["ng/GJ"]}),
            },
            "[fuels.coal] is not used",
        ),
    ],
)
def test_a_setting_that_is_unused_or_stale_is_warned_of(project, people, change, words):
    assert mentions(inventory.check(project, settings=change(people)).warnings, words)


def test_first_days_of_quarters_are_not_quietly_months():
    weather = {"temperature_c": [4, 13, 21, 9], "pm10_ug_m3": 40, "rain_mm": 60}
    for step, is_warned in ("QS", True), ("MS", False):
        frame = pd.DataFrame({"period": pd.date_range("2009", periods=4, freq=step), **weather})
        assert mentions(inventory.site(frame).warnings, "some months apart") == is_warned
