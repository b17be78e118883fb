"""Weather and particulates are read in the right unit and period, or get a message."""

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from affine import Affine

from inventory import InputError
from inventory.core.notes import Notes
from inventory.inputs.weather import fields as air
from inventory.jobs.preparation import prepare
from tests.support import cells, mentions

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
AIR_LAYERS = {"layers": ["deposition"]}


def weather_file(shop, variable, unit, monthly, hole=False, time="time", year=2021):
    values = np.tile(np.reshape(monthly, (-1, 1, 1)), (1, 9, 9)).astype(float)
    values[:, 4, 4] = np.nan if hole else values[:, 4, 4]
    axes = {
        time: pd.date_range(f"{year}-01-01", periods=len(values), freq="MS"),
        "latitude": np.linspace(53, 51, 9),
        "longitude": np.linspace(9, 11, 9),
    }
    data = xr.DataArray(values, axes, attrs={"units": unit})
    xr.Dataset({variable: data, "other": data}).to_netcdf(shop.folder / "weather.nc")
    return "weather.nc"


def field(shop, name, setting):
    notes = Notes()
    project = shop.project(air={"temperature": 5, "precipitation": 5, name: setting}, output=AIR_LAYERS)
    inputs = prepare(project, scenario=None, notes=notes)
    found, grid = inputs.setup.weather[name], inputs.setup.ground.grid
    return found.table(2021)[:, found.locate(grid, grid.window)[0]], notes.warnings


MONTHS = np.arange(12.0) + 1


@pytest.mark.parametrize(
    "name, variable, unit, stored",
    [
        ("temperature", "t2m", "K", MONTHS + 273.15),
        ("temperature", "tmp", "degrees Celsius", MONTHS),
        ("precipitation", "tp", "m", MONTHS / DAYS / 1000),
        ("precipitation", "pre", "mm/month", MONTHS),
        ("precipitation", "pr", "kg m-2 s-1", MONTHS / DAYS / 86400),
        ("rain_days", "wet", "days", MONTHS),
        ("wind_speed", "si10", "m s**-1", MONTHS),
        ("pm10", "pm10", "kg m**-3", MONTHS * 1e-9),
    ],
)
def test_weather_units_and_holes(shop, name, variable, unit, stored):
    values, warnings = field(shop, name, weather_file(shop, variable, unit, stored, hole=True, time="valid_time"))
    np.testing.assert_allclose(values, np.tile(MONTHS[:, None, None], (1, 10, 20)), rtol=1e-5)
    assert mentions(warnings, "holes", "filled")


def test_weather_takes_the_runs_year_or_says_that_it_does_not(shop):
    values, warnings = field(shop, "temperature", weather_file(shop, "tmp", "C", [0] * 12 + [10] * 12, year=2020))
    assert (values == 10).all() and not warnings
    values, warnings = field(shop, "temperature", weather_file(shop, "tmp", "C", [0] * 12 + [10] * 12, year=2000))
    assert (values == 5).all() and mentions(warnings, "2021", "2000-2001")


@pytest.mark.parametrize(
    "name, unit, stored, cause",
    [
        ("temperature", "C", [288] * 12, "not plausible"),
        ("precipitation", "mm", [0.002] * 12, "not plausible"),
        ("temperature", "furlongs", [1] * 12, "not a unit"),
        ("temperature", "C", [1] * 5, "12 months"),
    ],
)
def test_implausible_weather_is_refused(shop, name, unit, stored, cause):
    assert mentions(
        shop.refusal(air={name: weather_file(shop, name, unit, stored)}, output=AIR_LAYERS), "weather.nc", cause
    )
    assert mentions(shop.refusal(air={"temperature": 288}, output=AIR_LAYERS), "air.temperature", "°C")


@pytest.mark.parametrize(
    "content",
    [
        "region,month,pm25_ug_m3,pm10_ug_m3\n"
        + "".join(f"{name},2021-{m:02},1,{m * k}\n" for name, k in (("West", 1), ("East", 2)) for m in range(1, 13)),
        "地区,"
        + ",".join(f"{m}月" for m in range(1, 13))
        + "\n"
        + "".join(f"{name},{','.join(map(str, MONTHS * k))}\n" for name, k in (("West", 1), ("East", 2))),
    ],
)
def test_weather_by_region(shop, content):
    shop.write("pm.csv", content)
    values, _ = field(shop, "pm10", "pm.csv")
    np.testing.assert_allclose(values[:, 0, [9, 10]], np.c_[MONTHS, 2 * MONTHS])


@pytest.mark.parametrize(
    "name, content, january",
    [
        ("precipitation", "region,年降水量(mm)\nWest,730\nEast,1", 62),
        ("precipitation", "Mean rain (mm/day)\nregion,rain\nWest,2\nEast,1", 62),
        ("precipitation", "region,rain,unit\nWest,2,inches\nEast,1,inches", 50.8),
        (
            "precipitation",
            "region,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sept.,Oct,Nov,Dec,Year\nWest"
            + ",5" * 12
            + ",60\nEast"
            + ",1" * 12
            + ",12",
            5,
        ),
        ("pm10", "PM10 (mg/m3)\nregion,value\nWest,0.08\nEast,0.1", 80),
        ("temperature", "region,temp_F\nWest,50\nEast,40", 10),
        ("wind_speed", "region,wind_kmh\nWest,18\nEast,9", 5),
    ],
)
def test_a_weather_table_states_its_unit_anywhere(shop, name, content, january):
    shop.write("air.csv", content)
    assert field(shop, name, "air.csv")[0][0, 0, 0] == pytest.approx(january)


def test_doubtful_or_wrong_quantities_are_refused(shop):
    shop.write("rain.csv", "region,year,precipitation (mm)\nWest,2021,600\nEast,2021,600")
    shop.write("pm.csv", "region,PM2.5 (µg/m3)\nWest,30\nEast,30")
    xr.open_dataset(shop.folder / weather_file(shop, "u10", "m s**-1", MONTHS))[["u10"]].to_netcdf(shop.folder / "u.nc")
    problems = shop.refusal(
        air={"precipitation": "rain.csv", "pm10": "pm.csv", "wind_speed": "u.nc"}, output=AIR_LAYERS
    )
    assert mentions(problems, "mm/year or mm/month", 'no column "pm10_ug_m3"', "components (u10)")


@pytest.mark.parametrize("stamped", ["months since", "at the end"])
def test_monthly_sums_on_other_time_axes(shop, stamped):
    with xr.open_dataset(shop.folder / weather_file(shop, "tp", "m", np.roll(MONTHS, 6) / 1000)) as dataset:
        dataset = dataset.load()
    dataset["tp"].attrs["cell_methods"] = "time: sum"
    if stamped == "months since":
        dataset["time"] = ("time", np.arange(12), {"units": "months since 2019-07-01"})
    else:
        edges = pd.date_range("2019-07-01", periods=13, freq="MS")
        dataset["time"] = ("time", edges[1:], {"bounds": "time_bnds"})
        dataset["time_bnds"] = ("time", "bnds"), np.column_stack([edges[:-1], edges[1:]])
        dataset["time"].encoding["units"] = "days since 2019-01-01"
    dataset.to_netcdf(shop.folder / "sums.nc")
    np.testing.assert_allclose(field(shop, "precipitation", "sums.nc")[0][:, 0, 0], MONTHS, rtol=1e-6)


def test_twelve_bands_are_months(shop):
    shop.raster("t.tif", np.tile(MONTHS[:, None, None] + 273.15, (1, 10, 20)))
    values, warnings = field(shop, "temperature", "t.tif")
    np.testing.assert_allclose(values[:, 3, 3], MONTHS, atol=1e-4)
    assert mentions(warnings, "no unit", "in K")


def year_total(shop, name, setting):
    return field(shop, name, setting)[0][:, 0, 0].sum()


def flat_raster(shop, values):
    shop.raster("air.tif", np.tile(np.reshape(values, (-1, 1, 1)), (1, 10, 20)).astype(float))
    return "air.tif"


def flat_table(shop, heading, value):
    shop.write("air.csv", f"region,{heading}\nWest,{value}\nEast,{value}")
    return "air.csv"


def monthly_table(shop, heading, value):
    rows = [f"{region},{month},{value}" for region in ("West", "East") for month in range(1, 13)]
    shop.write("air.csv", "\n".join([f"region,month,{heading}", *rows]))
    return "air.csv"


# Each holds 720 mm a year: how it is written, its settings, and the unit that is right.
OPEN_PERIODS = {
    "sums set as m": (lambda shop: weather_file(shop, "tp", "m", [0.06] * 12), {"unit": "m"}, "m/month"),
    "sums that look like ERA5": (lambda shop: weather_file(shop, "tp", "m", [0.06] * 12), {}, "m/month"),
    "another variable in m": (lambda shop: weather_file(shop, "pre", "m", [0.06] * 12), {}, "m/month"),
    "a setting that drops the period": (
        lambda shop: weather_file(shop, "pr", "mm/day", [720 / 365] * 12),
        {"unit": "mm"},
        "mm/day",
    ),
    "12 bands of sums": (lambda shop: flat_raster(shop, [0.06] * 12), {"unit": "m"}, "m/month"),
    "one band": (lambda shop: flat_raster(shop, [720]), {"unit": "mm"}, "mm/year"),
    "one band with no unit": (lambda shop: flat_raster(shop, [720]), {}, "mm/year"),
    "a chosen band": (lambda shop: flat_raster(shop, [60] * 12 + [720]), {"band": 13, "unit": "mm"}, "mm/year"),
    "one dated step": (lambda shop: weather_file(shop, "tp", "m", [0.72]), {"band": 1}, "m/year"),
    "a table": (lambda shop: flat_table(shop, "rain_mm", 720), {}, "mm/year"),
    "a table with a setting": (lambda shop: flat_table(shop, "rain", 72), {"unit": "cm"}, "cm/year"),
    "a table of months in m": (lambda shop: monthly_table(shop, "rain (m)", 0.06), {}, "m/month"),
}


@pytest.mark.parametrize("write, settings, unit", OPEN_PERIODS.values(), ids=OPEN_PERIODS)
def test_an_open_period_is_asked_for_and_the_answer_works(shop, write, settings, unit):
    setting = {"source": write(shop), **settings}
    with pytest.raises(InputError, match=f'{setting["source"]}.*State the period.*"{unit}"'):
        field(shop, "precipitation", setting)
    assert year_total(shop, "precipitation", setting | {"unit": unit}) == pytest.approx(720)


@pytest.mark.parametrize(
    "name, heading, value, settings, total",
    [
        ("precipitation", "Annual rain", 720, {"unit": "mm", "column": "Annual rain"}, 720),
        ("precipitation", "Mean daily rain (mm)", 2, {}, 730),
        ("precipitation", "Monthly rain over a 30-year period", 60, {}, 720),
        ("precipitation", "年降水量(0.1mm)", 7200, {}, 720),
        ("rain_days", "Annual wet days", 24, {}, 24),
        ("rain_days", "wet days", 120, {"unit": "days/year"}, 120),
        ("temperature", "气温(0.1℃)", 50, {}, 60),
    ],
)
def test_a_period_or_a_fraction_in_words(shop, name, heading, value, settings, total):
    setting = {"source": flat_table(shop, heading, value), **settings}
    assert year_total(shop, name, setting) == pytest.approx(total)


@pytest.mark.parametrize("metres", [0.1, 0.2, 0.4])
def test_wet_sums_that_look_like_era5_are_offered_their_unit(shop, metres):
    with pytest.raises(InputError, match='weather.nc.*"m/month"'):
        field(shop, "precipitation", weather_file(shop, "tp", "m", [metres] * 12))


def test_one_band_of_rain_days_needs_its_period(shop):
    assert mentions(field(shop, "rain_days", flat_raster(shop, [24]))[1], "days/year or days/month")
    with pytest.raises(InputError, match="days/year or days/month"):
        field(shop, "rain_days", flat_raster(shop, [120]))


@pytest.mark.parametrize("bands, unit", [([0.72 / 365] * 12, "m"), ([60], "mm")])
def test_the_climate_settles_an_open_period_that_fits_it(shop, monkeypatch, bands, unit):
    setting = {"source": flat_raster(shop, bands), "unit": unit}
    assert year_total(shop, "precipitation", setting) == pytest.approx(720)
    monkeypatch.setattr(air, "has_climate", lambda: False)
    with pytest.raises(InputError, match="State the period"):
        field(shop, "precipitation", setting)


def test_one_number_that_is_a_years_rain(shop, monkeypatch):
    with pytest.raises(InputError, match="8,640 mm a year.*write 60;.*12 times"):
        field(shop, "precipitation", 720)
    assert mentions(field(shop, "precipitation", [720] * 12)[1], "8,640 mm a year", "built-in climate")
    assert not field(shop, "precipitation", 60)[1]
    monkeypatch.setattr(air, "has_climate", lambda: False)
    assert mentions(field(shop, "precipitation", 720)[1], "8,640 mm a year", "a year's total")


@pytest.mark.parametrize(
    "name, value", [("pm10", 0.08), ("pm25", 0.04), ("temperature", 50), ("wind_speed", 25), ("mixing_height", 0.8)]
)
def test_a_year_that_no_place_has_is_refused(shop, name, value):
    for setting in value, flat_raster(shop, [value]), flat_table(shop, "value", value):
        with pytest.raises(InputError, match=f"{name}.*not plausible"):
            field(shop, name, setting)


@pytest.mark.parametrize(
    "name, value, words",
    [
        ("wind_speed", 9, "km/h"),
        ("mixing_height", 2600, "feet"),
        ("temperature", 35, "built-in climate"),
        ("precipitation", 2, "24 mm a year"),
        ("rain_days", 25, "a year's total"),
    ],
)
def test_an_unusual_year_gets_a_warning(shop, name, value, words):
    assert mentions(field(shop, name, monthly_table(shop, "value", value))[1], "air.csv", words)


def test_only_the_regions_count_towards_the_year(shop):
    shop.regions({"West": shapely.box(9.9, 51.9, 10, 52), "East": shapely.box(10, 51.9, 10.1, 52)}, crs=4326)
    wind = np.full((12, 12), 25.0)
    wind[5:8, 4:8] = 3
    shop.raster("wind.tif", wind, Affine(0.1, 0, 9.4, 0, -0.1, 52.6), 4326)
    assert not mentions(field(shop, "wind_speed", {"source": "wind.tif", "unit": "m/s"})[1], "wind")


@pytest.mark.parametrize(
    "lon, lat, monthly",
    [
        (91.7, 25.3, [10, 50, 300, 900, 1400, 2500, 9300, 1800, 1100, 500, 60, 20]),
        (91.7, 25.3, 980),
        (-69.5, -23, [0.05] + [0] * 11),
    ],
    ids=["Cherrapunji with its record month", "Cherrapunji as one number", "Atacama"],
)
def test_the_wettest_and_driest_places(shop, lon, lat, monthly):
    shop.regions({"West": shapely.box(lon, lat, lon + 0.1, lat + 0.1)}, crs=4326)
    shop.fuel([("West", 2021, "coal", 1)])
    place = Affine(1, 0, lon - 0.5, 0, -1, lat + 0.5)
    shop.raster("people.tif", np.ones((1, 1)), place, 4326)
    shop.raster("rain.tif", np.resize(monthly, (12, 1, 1)), place, 4326)
    shop.settings["grid"] = None
    for setting in monthly, {"source": "rain.tif", "unit": "mm"}:
        values, warnings = field(shop, "precipitation", setting)
        np.testing.assert_allclose(values[:, 0, 0], monthly, rtol=1e-6)
        assert not mentions(warnings, "rain")


@pytest.mark.parametrize(
    "heading, cells, settings",
    [
        ("pm10,k", "5,1000", {}),
        ("pm10,Einheit", "5,mg/m3", {}),
        ("pm10,unit", "5,mg/m3", {"unit": "µg/m3"}),
    ],
)
def test_a_scale_in_another_column(shop, heading, cells, settings):
    with pytest.raises(InputError, match="air.csv, row 2, column C.*would change"):
        field(shop, "pm10", {"source": flat_table(shop, heading, cells), **settings})


def test_a_unit_in_the_first_column(shop):
    shop.write("air.csv", "unit,region,wind\nkm/h,West,18\nkm/h,East,18")
    assert field(shop, "wind_speed", "air.csv")[0][0, 0, 0] == pytest.approx(5)


def test_a_countys_row_counts_where_the_regions_are_prefectures(shop):
    cities = ["银川市", "石嘴山市", "吴忠市", "固原市", "中卫市"]
    shop.fuel([(city, 2021, "coal", 1) for city in cities])
    shop.write("pm.csv", "city,pm10\n" + "".join(f"{city},50\n" for city in cities) + "灵武市,300\n")
    result = shop.compute(
        regions={"source": "china", "level": "prefecture", "only": ["宁夏"]},
        grid={"name": "china-1km", "resolution": 10_000},
        proxies=None,
        fuels={"coal": {"proxy": "area"}},
        air={"concentration": "particulates", "pm10": "pm.csv", "temperature": 10, "precipitation": 60},
        output={"layers": ["concentration"]},
    )
    air = cells(result, "concentration")
    chen = np.polynomial.Polynomial([(0.0472 - 0.021) / 2, (0.0138 + 0.0117) / 2])
    assert np.nanmax(air) / np.nanmin(air) == pytest.approx(chen(300) / chen(50), rel=1e-3)


def winds(shop, **speeds):
    axes = {"valid_time": pd.date_range("2021-01", periods=12, freq="MS"), "lat": [53, 52, 51], "lon": [9, 10, 11]}
    maps = {
        name: xr.DataArray(np.full((12, 3, 3), float(speed)), axes, attrs={"units": "m s**-1"})
        for name, speed in speeds.items()
    }
    xr.Dataset(maps).to_netcdf(shop.folder / "wind.nc")
    return "wind.nc"


def test_a_lone_u_that_the_project_names_is_the_speed(shop):
    np.testing.assert_allclose(field(shop, "wind_speed", {"source": winds(shop, U10=3), "variable": "U10"})[0], 3)
    with pytest.raises(InputError, match="components"):
        field(shop, "wind_speed", {"source": winds(shop, U10=3, V10=1), "variable": "U10"})


def test_era5s_speed_is_found_beside_its_components(shop):
    np.testing.assert_allclose(field(shop, "wind_speed", winds(shop, u10=1, v10=0.5, si10=3))[0], 3)


@pytest.mark.parametrize(
    "names, settings",
    [(["u10", "v10", "t2m"], {}), (["uas"], {}), (["u10", "si10"], {"variable": "u10"}), (["UGRD", "VGRD"], {})],
)
def test_the_winds_components_are_no_speed(shop, names, settings):
    with pytest.raises(InputError, match="components.*not a speed.*si10"):
        field(shop, "wind_speed", {"source": winds(shop, **dict.fromkeys(names, 2)), **settings})


@pytest.mark.parametrize("headings, settings", [("u10 (m/s),v10 (m/s)", {}), ("u,v", {"column": "u"})])
def test_the_winds_components_in_a_table(shop, headings, settings):
    shop.write("wind.csv", f"region,{headings}\nWest,2,1\nEast,2,1\n")
    with pytest.raises(InputError, match="wind.csv has the wind's components"):
        field(shop, "wind_speed", {"source": "wind.csv", **settings})
