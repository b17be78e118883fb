"""A frame's or an array's unit, scheme and year count, and so do the marks that merging and clipping leave."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rioxarray
import shapely
import xarray as xr

import inventory
from inventory import InputError
from tests.support import CRS, PAPERS, X, box, grams, mentions, paper

AIR = {"temperature": 8, "precipitation": 50}


def test_a_runs_own_maps_keep_their_scheme_year_unit_and_crs(project, tmp_path):
    project |= {"years": [2019], "uncertainty": {"draws": 100}}
    run = inventory.run(project, tmp_path / "run", settings={"chemistry.tef": "who2005"})
    geotiff, netcdf = run.path / "rasters" / "concentration_2019.tif", run.path / "inventory.nc"
    for source in (
        {"source": run.grids["concentration"].sel(year=2019)},
        {"source": netcdf, "variable": "concentration"},
        {"source": geotiff, "band": 1},
    ):
        with pytest.raises(InputError, match='is in WHO2005-TEQ.*tef = "who2005"'):
            inventory.check(project, settings={"air.concentration": source})
        later = {"air.concentration": source, "chemistry.tef": "who2005", "years": [2021]}
        assert mentions(inventory.check(project, settings=later).warnings, "is of 2019, but stands in for 2021")

    first_band = rioxarray.open_rasterio(geotiff).sel(band=1)
    np.testing.assert_allclose(inventory.risk(first_band)["ecr"], run.grids["ecr"].sel(year=2019), rtol=1e-6)
    with xr.open_dataset(netcdf) as plain, pytest.raises(InputError, match='decode_coords="all"'):
        inventory.disperse(plain["emission"], **AIR)
    with xr.open_dataset(netcdf, decode_coords="all") as cured:
        assert inventory.disperse(cured["emission"], **AIR).rio.crs == CRS


def test_boundaries_in_parts_that_were_merged_with_totals(people):
    shapes = [box(0, 0, 4, 9), box(4, 0, 9, 9), box(9, 0, 20, 9)]
    parts = gpd.GeoDataFrame({"code": ["A", "A", "B"], "island": ["x", "y", "z"]}, geometry=shapes, crs=CRS)
    merged = parts.merge(pd.DataFrame({"code": ["A", "B"], "grams": [0.3, 1.1]}))
    with pytest.warns(UserWarning, match="rows whose code is A have the same figures"):
        inventory.downscale(merged, "grams", people)
    with np.testing.assert_no_warnings():
        assert inventory.downscale(merged.dissolve("code"), "grams", people).sum() == pytest.approx(1.4)
        assert inventory.downscale(merged.assign(grams=[0.1, 0.2, 1.1]), "grams", people).sum() == pytest.approx(1.4)


def test_an_exploded_proxy(regions):
    shapes = [shapely.union(box(1, 1, 3, 3), box(5, 1, 7, 3)), box(12, 2, 15, 5)]
    towns = gpd.GeoDataFrame({"people": [700, 300]}, geometry=shapes, crs=CRS)
    with pytest.raises(InputError, match="<proxy> has several rows labelled 0"):
        inventory.Downscaler(regions, towns.explode(), weight="people")


@pytest.mark.parametrize("units", ["g/km2", "kg m-2 s-1", "t per ha"])
def test_values_by_area_do_not_add_up(regions, people, units):
    with pytest.raises(InputError, match="do not add up"):
        inventory.downscale(regions, "coal_g", people, units=units)


@pytest.mark.parametrize("setting", ["regions.only", "grid.around", "scenarios.ban.regions"])
def test_an_empty_list_of_regions(project, setting):
    project["scenarios"] = {"ban": [{"scale_activity": 0.5}]}
    assert mentions(inventory.check(project, settings={setting: []}).warnings, setting, "all regions")


def test_nodata_from_clipping_but_not_from_empty_land(regions, people):
    with pytest.warns(UserWarning, match=r"does not reach \d\d% of East"):
        inventory.downscale(regions, "coal_g", people.where(people["x"] < X + 12_000))
    with np.testing.assert_no_warnings():
        inventory.downscale(regions, "coal_g", people.where(people > 80))


def test_a_piece_across_greenwich_of_a_grid_from_0_to_360():
    coordinates = {"lat": np.arange(50.05, 50.5, 0.1), "lon": np.arange(-0.25, 0.4, 0.1)}
    values = np.random.default_rng(1).gamma(2, 0.01, (5, 7))
    emission = xr.DataArray(values, coordinates, attrs={"units": "g"})
    turned = emission.assign_coords(lon=emission["lon"] % 360).sortby("lon")
    with pytest.warns(UserWarning, match="smooth towns away"):
        xr.testing.assert_allclose(inventory.disperse(turned, **AIR), inventory.disperse(emission, **AIR))


def test_a_frames_scheme_and_unit_count(project):
    masses = pd.DataFrame({"region": ["West"], "year": 2019, "sector": "Kilns", "amount": 3.0})
    project = {key: value for key, value in project.items() if key != "activity"} | {"emissions": masses}
    masses.attrs = {"units": "mg", "tef": "i-tef"}
    assert grams(inventory.run(project), year=2019) == pytest.approx(0.003)
    masses.attrs["tef"] = "mass"
    assert mentions(inventory.check(project).warnings, "converted from mass to i-tef")


def test_the_unit_of_a_frame_of_samples():
    samples = paper("lin2010_table3_air_pg_m3")
    weather = pd.read_csv(PAPERS / "lin2010_weather.csv")
    in_attributes = 1000 * samples
    in_attributes.attrs["units"] = "fg/m3"
    expected = inventory.site(weather, samples).tables["summary"]
    for frame in in_attributes, (1000 * samples).rename_axis(columns="fg/m3"):
        pd.testing.assert_frame_equal(inventory.site(weather, frame).tables["summary"], expected)


def test_shares_that_a_table_overrules_are_reported(project):
    stoves = {"old": {"factor": "emep-wood-stove", "share": 0.9}, "new": {"factor": "emep-wood-pellet", "share": 0.1}}
    shares = pd.DataFrame({"region": ["West", "East", "Hills"], "old": [0.5, 0, 1], "new": [0.5, 1, 0]})
    fuels = {"coal": {"appliances": stoves, "appliance_shares": shares}}
    assert mentions(inventory.check(project | {"fuels": fuels}).warnings, "shares under [fuels.coal.appliances]")
