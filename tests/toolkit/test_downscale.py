"""Expected values are areas and lengths from shapely."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import inventory
from inventory import InputError
from tests.support import CRS, X, Y, box
from tests.toolkit.conftest import PIXEL_M

GRID = {"crs": CRS, "resolution": 2300}


def boxes(array, side):
    x, y = np.meshgrid(array["x"], array["y"])
    return shapely.box(x - side / 2, y - side / 2, x + side / 2, y + side / 2)


def expected(found, regions, values, weigh):
    """`weigh` gives the proxy's amount in a shape."""
    cells = boxes(found, GRID["resolution"])
    spread, is_touched = np.zeros(cells.shape), np.zeros(cells.shape, bool)
    for shape, value in zip(regions.geometry, values, strict=True):
        parts = shapely.intersection(cells, shape)
        if not np.isnan(value):
            spread += value * np.vectorize(weigh)(parts) / weigh(shape)
            is_touched |= shapely.area(parts) > 0
    return np.where(is_touched, spread, np.nan)


def by_overlap(shapes, amounts):
    return lambda part: (shapely.area(shapely.intersection(shapes, part)) / shapely.area(shapes) * amounts).sum()


@pytest.fixture
def proxies(people):
    towns = np.array([box(1, 1, 7.5, 6), box(7.5, 2, 16, 11), box(17, 0, 30, 5)])
    roads = shapely.linestrings(np.array([[(-2, 3), (25, 5.1)], [(2, 12), (19, 7.7)]]) * 1000 + [X, Y])
    mills = shapely.points(np.array([(3.1, 4.2), (5.6, 9.9), (14.8, 3.3), (12.2, 9.4), (13.9, 10.6)]) * 1000 + [X, Y])
    sizes = np.array([3.0, 11, 5, 2, 7])

    def layer(shapes):
        return gpd.GeoDataFrame({"size": sizes[: len(shapes)]}, geometry=shapes, crs=CRS)

    return {
        "raster": ({"proxy": people}, by_overlap(boxes(people, PIXEL_M), people.to_numpy())),
        "area": ({"proxy": None}, shapely.area),
        "polygons": ({"proxy": layer(towns), "weight": "size"}, by_overlap(towns, sizes[:3])),
        "density": (
            {"proxy": layer(towns), "weight": "size", "kind": "density"},
            by_overlap(towns, sizes[:3] * shapely.area(towns)),
        ),
        "lines": (
            {"proxy": layer(roads).geometry},
            lambda part: shapely.length(shapely.intersection(roads, part)).sum(),
        ),
        "points": (
            {"proxy": layer(mills).to_crs(4326), "weight": "size"},
            lambda part: sizes[shapely.contains(part, mills)].sum(),
        ),
    }


@pytest.mark.parametrize("name", ["raster", "area", "polygons", "density", "lines", "points"])
def test_each_kind_of_proxy(regions, proxies, name):
    arguments, weigh = proxies[name]
    regions["change"] = [-4.0, 9.5, 0.25]
    found = inventory.downscale(regions, "change", **arguments, **GRID)
    np.testing.assert_allclose(found, expected(found, regions, regions["change"], weigh), rtol=1e-5, atol=1e-9)
    assert float(found.sum()) == pytest.approx(5.75, rel=1e-12)
    assert found.rio.crs == CRS and found.name == "change" and "units" not in found.attrs


def test_a_missing_figure_is_no_zero(regions, proxies):
    arguments, weigh = proxies["raster"]
    regions["coal_g"] = pd.array([0.7, None, 0], "Float64")
    with pytest.warns(UserWarning, match="no figure for East"):
        found = inventory.downscale(regions, "coal_g", **arguments, **GRID)
    np.testing.assert_allclose(found, expected(found, regions, [0.7, np.nan, 0], weigh), rtol=1e-5)
    assert found.attrs["units"] == "g"


def test_weights_serve_many_columns_and_years(regions, people):
    spread = inventory.Downscaler(regions.set_index("name"), people, **GRID)
    usual = spread("coal_g")
    shuffled = pd.Series({"Hills": 0.11, "West": 0.7, "East": 2.3})
    for values in shuffled, shuffled.to_dict(), [0.7, 2.3, 0.11], np.array([0.7, 2.3, 0.11]):
        np.testing.assert_array_equal(spread(values), usual)
    table = pd.DataFrame({2019: shuffled * 3, 2021: shuffled})
    np.testing.assert_allclose(spread(table.rename_axis(columns="year"), units="t").sel(year=2019), usual * 3)
    np.testing.assert_array_equal(spread(table.rename(columns=str))["2021"], usual)
    inside = by_overlap(boxes(people, PIXEL_M), people.to_numpy())(regions.union_all())
    assert float(spread.proxy.sum()) == pytest.approx(inside, rel=1e-6)


def test_a_lazy_proxy_gives_a_lazy_map(regions, people, tmp_path):
    lazy = inventory.downscale(regions, "coal_g", people.chunk(5), **GRID)
    assert lazy.chunks
    xr.testing.assert_identical(lazy.compute(), inventory.downscale(regions, "coal_g", people, **GRID))
    lazy.to_netcdf(tmp_path / "coal.nc")
    assert xr.load_dataarray(tmp_path / "coal.nc", decode_coords="all").rio.crs == CRS


def test_an_empty_proxy_and_a_density_are_warned_of(regions, people):
    with pytest.warns(UserWarning, match="no people in West.*spread by area"):
        found = inventory.downscale(regions, "coal_g", people.where(people["x"] > X + 13_000, 0), **GRID)
    assert float(found.sum()) == pytest.approx(3.11)
    with pytest.warns(UserWarning, match='kind="density"'):
        inventory.downscale(regions, "coal_g", people.assign_attrs(units="persons km-2"), **GRID)


@pytest.mark.parametrize(
    "values, words",
    [
        ("coal", 'Did you mean "coal_g"'),
        ("geometry", "no amount"),
        ({"West": 1, "East": 2, "Hills": 3, "total": 6}, "total belong to no region"),
        (pd.Series([1.0, 2, 3]), "belong to no region"),
        (pd.Series([1.0, 2, 3], ["West", "West", "East"]), "repeat a label"),
        ([1, 2], "each of the 3 regions"),
        ([1, np.inf, 2], "inf"),
    ],
)
def test_faulty_values(regions, values, words):
    with pytest.raises(InputError, match=words):
        inventory.Downscaler(regions.set_index("name"), None, **GRID)(values)


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda regions: {"regions": pd.DataFrame(regions)}, "Give a GeoDataFrame"),
        (
            lambda regions: {"regions": pd.concat([regions, regions[:1]], ignore_index=True)},
            "West is wholly overlapped",
        ),
        (lambda regions: {"regions": regions.set_geometry([*regions.geometry[:2], None])}, "Hills has no polygon"),
        (lambda regions: {"proxy": regions}, "weight="),
        (lambda regions: {"proxy": np.ones((3, 3))}, "<proxy> is a ndarray"),
        (lambda regions: {"kind": "people"}, "kind"),
        (lambda regions: {"crs": 4326}, "projected"),
        (lambda regions: {"resolution": 0.01}, "metres"),
    ],
)
def test_refusals(regions, people, spoil, words):
    with pytest.raises(InputError, match=words):
        inventory.downscale(**{"regions": regions, "column": "coal_g", "proxy": people} | spoil(regions))


def test_values_that_are_mistakes_are_refused(regions):
    with pytest.raises(InputError, match="dissolve"):
        inventory.downscale(regions.iloc[[0, 1, 1]], "coal_g", None, **GRID)
    spread = inventory.Downscaler(regions, None, **GRID)
    with pytest.raises(InputError, match="-9999"):
        spread([1, -9999, 2])
    with pytest.raises(InputError, match="unstack"):
        spread(pd.Series(1.0, pd.MultiIndex.from_product([regions.index, [2019, 2021]])))


def test_a_column_is_taken_as_it_is_now(regions):
    spread = inventory.Downscaler(regions, None, **GRID)
    regions["coal_g"] = [1, 2, 4]
    assert spread("coal_g").sum() == pytest.approx(7)
