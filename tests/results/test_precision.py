import numpy as np
import pytest
import rasterio
import xarray as xr
from hypothesis import example, given
from hypothesis import strategies as st

import inventory
from inventory.model.layers import Layer
from inventory.results.precision import CHANGE_BITS, rounded, rounded_bands
from tests.settings.declared import covers
from tests.support import ALL_LAYERS, UNROUNDED, cells

HALF_A_STEP = 2.0**-14  # of a mantissa of 13 bits
AIR = ("concentration", "deposition", "ecr")


@given(st.lists(st.floats(-(2.0**100), 2.0**100, width=32, allow_subnormal=False), min_size=1))
def test_rounding_keeps_the_order(numbers):
    exact = np.array([*sorted(numbers), np.nan], "f4")
    stored = rounded(exact, CHANGE_BITS)
    np.testing.assert_allclose(stored, exact, rtol=HALF_A_STEP)
    assert (np.diff(stored[:-1]) >= 0).all()


def half_a_step(variable):
    if variable.endswith(("lower", "upper")):
        return 2.0**-8
    if variable.endswith(("dry", "wet")):
        return 2.0**-11
    return 0


@given(st.floats(2.0**-60, 2.0**60, width=32), st.floats(0, 1), st.floats(0, 9), st.booleans())
@example(1.003, 0, 0, False)
@example(1.003, 1e-3, 1e-3, True)
def test_a_narrow_interval_stays_around_its_value_and_keeps_its_width(value, below, above, as_air):
    layer = Layer("any", "Any", "g", "g", bands=("total", "lower", "upper"))
    exact = np.array([[value], [value * (1 - below)], [value * (1 + above)]], "f4")
    total, lower, upper = stored = rounded_bands(exact, layer, as_air)
    assert lower <= total <= upper
    allowed = 0.0101 * np.abs(exact - exact[0])
    assert (np.abs(stored - exact) <= allowed).all()


@covers("output.precision")
def test_each_band_keeps_its_bits_alike_in_every_format(shop):
    drawn = {"uncertainty": {"draws": 2000}}
    full = shop.run("full", output=UNROUNDED, **drawn).grids.compute()
    usual = shop.run(output=ALL_LAYERS | {"formats": ["geotiff", "netcdf", "zarr"]}, **drawn).grids.compute()
    for name in full:
        error = np.abs(usual[name] / full[name] - 1).max()
        assert half_a_step(name) / 2 <= error <= half_a_step(name), name
    for stored in xr.load_dataset(shop.out / "inventory.nc"), xr.open_zarr(shop.out / "inventory.zarr"):
        np.testing.assert_array_equal(stored["ecr_upper"], usual["ecr_upper"])
    for folder, is_labelled in (shop.out, True), (shop.folder / "full", False):
        for layer in "emission", "ecr":
            with rasterio.open(folder / "rasters" / f"{layer}_2021.tif") as dataset:
                assert ("rounding" in dataset.tags()) == is_labelled


def change(folder, layer, years):
    with rasterio.open(folder / "rasters" / "change" / f"{layer}_change_{years}.tif") as dataset:
        return dataset.read(1)


@pytest.mark.parametrize("layers", [AIR, ["ecr"]])
def test_a_change_as_small_as_the_rounding_is_still_mapped(shop, layers):
    """The air is in proportion to the emission, so 0.01% less fuel is 0.01% less in every cell."""
    shop.fuel([(name, year, "coal", kt) for name in ("West", "East") for year, kt in ((2020, 10_000), (2021, 9999))])
    output = {"layers": list(layers), "formats": ["geotiff"]}
    first = shop.run("first", output=output)
    second = shop.run("second", output=output | {"formats": ["netcdf"]}, compute={"block_size": 16})
    inventory.compare(first, second, shop.out, years=(2020, 2021))
    for layer in layers:
        for folder in first.path, shop.out:
            expected = -1e-4 * cells(first, layer, 2020)
            np.testing.assert_allclose(change(folder, layer, "2020_2021"), expected, rtol=2e-3)


def test_rounding_alone_is_no_change(shop):
    inventory.compare(shop.run("usual", output=ALL_LAYERS), shop.run("full", output=UNROUNDED), shop.out)
    assert not any(change(shop.out, layer, "2021_2021").any() for layer in AIR)
