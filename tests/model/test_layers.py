import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

import inventory
from inventory.chemistry import CONGENERS
from inventory.inputs import china
from inventory.inputs.weather import fields as air
from inventory.results.stored_maps import Storing
from inventory.spatial.downscale import Shares
from tests.support import ALL_LAYERS, CRS, FUEL, UNROUNDED, box, cells, grams, mentions, row

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def test_the_result_in_memory_and_from_each_format(shop):
    computed = shop.compute(output=ALL_LAYERS, uncertainty={"draws": 2000})
    assert computed.grids["ecr"].chunks and computed.grids.rio.crs == CRS and not shop.out.exists()
    np.testing.assert_allclose(cells(computed), shop.expected, rtol=1e-9)
    for name in "geotiff", "netcdf", "zarr":
        shop.run(output=UNROUNDED | {"formats": [name]}, uncertainty={"draws": 2000})
        stored = inventory.open_run(shop.out)
        xr.testing.assert_allclose(stored.grids, computed.grids, rtol=1e-6)
        pd.testing.assert_frame_equal(stored.emissions, computed.emissions)
        assert set(stored.tables) == set(computed.tables)
    assert list(stored.emissions)[:7] == ["region", "name", "year", "fuel", "emission_g", "lower_g", "upper_g"]


@pytest.mark.slow
def test_order_blocks_and_threads_change_nothing(shop):
    rows = [
        (name, year, fuel, 100 + i)
        for i, name in enumerate(["West", "East"])
        for year in (2020, 2021)
        for fuel in ("coal", "biomass")
    ]
    shapes = {"West": box(-20, -9, 10.4, 30), "East": box(10.4, -9, 44, 30)}
    results = []
    for step, compute in (1, {"block_size": 1024, "threads": 1}), (-1, {"block_size": 23, "threads": 3}):
        shop.fuel(rows[::step])
        shop.regions(list(shapes.items())[::step])
        results.append(
            shop.run(f"out{step}", output=ALL_LAYERS, uncertainty={"draws": 2000}, compute=compute, air=None)
        )
    xr.testing.assert_allclose(results[0].grids, results[1].grids, rtol=2e-7, atol=0)
    for name, table in results[0].tables.items():
        pd.testing.assert_frame_equal(table, results[1].tables[name], rtol=1e-7, atol=1e-8)


def test_a_leak_of_mass_stops_the_run(shop, monkeypatch):
    spread = Shares.spread
    monkeypatch.setattr(Shares, "spread", lambda self, amounts: spread(self, amounts) * (1 + 1e-8))
    with pytest.raises(inventory.RunError, match="not conserved"):
        shop.run()
    assert not (shop.out / "manifest.json").exists()


def test_a_wrong_file_stops_the_run(shop, monkeypatch):
    monkeypatch.setattr(Storing, "as_stored", lambda _, bands: bands[:, :, ::-1].copy())
    with pytest.raises(inventory.RunError, match="file_error"):
        shop.run()


def test_risk_by_region_from_a_users_raster(shop):
    concentration = np.tile([1.0, 10, 100, 1000, np.nan], (10, 4))
    shop.raster("air.tif", concentration / 1000)
    settings = {"concentration": {"source": "air.tif", "unit": "pg TEQ/m3"}, "temperature": 10, "precipitation": 0}
    result = shop.run(air=settings, output=UNROUNDED, uncertainty=None, deposition={"dry": "bulk"})
    ecr = concentration * 20 * 0.75 / 65
    np.testing.assert_allclose(cells(result, "ecr"), ecr, rtol=1e-6)
    np.testing.assert_allclose(cells(result, "deposition"), concentration / 1000 * 0.0042 * 365 * 86400, rtol=1e-6)
    risk, people = row(result.tables["risk"], name="West"), shop.people[:, :10]
    assert risk["lifetime_cases"] == pytest.approx(np.nansum(ecr[:, :10] * people) / 1e6)
    assert risk["highest_ecr_per_million"] == pytest.approx(1000 * 15 / 65)
    assert risk.filter(like="people_").tolist() == pytest.approx([people[:, [i, i + 5]].sum() for i in (4, 0, 1, 2, 3)])
    assert "emission_upper" in result.grids and "ecr_upper" not in result.grids


def test_unknown_air_is_neither_zero_nor_avoided(shop):
    runs = []
    for name, east in ("whole", 50), ("half", np.nan):
        shop.raster("air.tif", np.tile(np.repeat([50.0, east], 10), (10, 1)))
        runs.append(shop.run(name, air={"concentration": "air.tif"}, output=ALL_LAYERS))
    risk = row(runs[1].tables["risk"], name="East")
    assert risk["people"] == risk["people_without_data"] == shop.people[:, 10:].sum()
    assert risk[["people_negligible", "lifetime_cases"]].isna().all()
    avoided = inventory.compare(*runs, shop.out).tables["avoided"].set_index("name")["cases_avoided"]
    assert avoided["West"] == 0 and avoided[["East", "total"]].isna().all()


@pytest.mark.parametrize("route", ["inventory", "particulates"])
def test_months_and_congeners_add_up(shop, route):
    output = {
        "layers": ["concentration", "deposition", "particle_fraction", "content", "dose"],
        "months": list(range(1, 13)),
        "congeners": list(CONGENERS.index),
    }
    result = shop.run(
        air={"concentration": route, "pm25": 40, "temperature": [0] * 6 + [20] * 6},
        output=output | {"formats": ["netcdf"], "precision": "full"},
    )
    grids = result.grids.isel(year=0).astype(float).compute()
    for layer, weights in ("concentration", DAYS / 365), ("deposition", np.ones(12)):
        np.testing.assert_allclose(
            sum(grids[f"{layer}_month{m + 1:02}"] * weight for m, weight in enumerate(weights)), grids[layer], rtol=1e-5
        )
        np.testing.assert_allclose(
            sum(grids[name] for name in grids if name.startswith(layer) and "CD" in name), grids[layer], rtol=1e-5
        )
    np.testing.assert_allclose(grids["content"], grids["concentration"] * grids["particle_fraction"] / 40, rtol=1e-5)
    np.testing.assert_allclose(grids["dose_child"], grids["concentration"] / 1000 * 7.6 * 0.75 * 0.45 / 15, rtol=1e-5)


def test_each_fuel_keeps_its_profile(shop):
    shop.write("fuel.csv", FUEL + "West,2021,biomass,0,kt\n")
    only = {
        name: {"profile": {congener: float(congener == wanted) for congener in CONGENERS.index}}
        for name, wanted in (("coal", "OCDD"), ("biomass", "2,3,7,8-TeCDF"))
    }
    assert cells(shop.compute(fuels=only, output={"layers": ["particle_fraction"]}), "particle_fraction").min() > 0.99


def test_heating_degree_days_outside_china(shop):
    shares = shop.compute(air={"temperature": [5.5] + [20] * 10 + [-14.5]}).manifest["monthly_shares"]["2021"]
    assert shares == pytest.approx(0.3 * DAYS / 365 + 0.7 * np.array([0.25] + [0] * 10 + [0.75]))


def test_sums_over_a_users_own_areas(shop):
    shop.regions({"West": box(0, 0, 10, 9.5), "East": box(10, 0, 20, 9.5)})
    result = shop.run(output=UNROUNDED)
    shop.regions({"Basin": box(-5, -5, 12.5, 30), "Sea": box(14, 9.5, 20, 30)}, "areas.gpkg")
    table = (
        inventory.aggregate(result, shop.folder / "areas.gpkg", shop.folder / "areas", key="name")
        .tables["areas"]
        .set_index("name")
    )
    share = np.clip(12.5 - np.arange(20), 0, 1)
    assert table.loc["Basin", "emission_g"] == pytest.approx((cells(result) * share).sum() / 1e6)
    assert table["emission_g"][["Basin", "outside"]].sum() == pytest.approx(2.12, rel=1e-6)
    assert np.isnan(table.loc["Sea", "emission_g"])
    assert table.loc["total", "deposition_g"] == pytest.approx(
        row(result.tables["deposition"], name="total")["deposition_g"], rel=1e-6
    )
    assert table.loc["total", "ecr_weighted"] == pytest.approx(
        row(result.tables["risk"], name="total")["weighted_ecr_per_million"], rel=1e-6
    )
    assert len(gpd.read_file(shop.folder / "areas" / "areas.gpkg")) == 2


@pytest.mark.slow
def test_the_example(tmp_path):
    project = inventory.init(tmp_path)
    project.write_text(
        project.read_text().replace("# resolution = 5000", "resolution = 20000").replace('figures = ["png"]', "")
    )
    result = inventory.run(project, tmp_path / "out")
    assert [grams(result, year=year) for year in (2014, 2021)] == pytest.approx([297.2, 90.0], abs=0.11)
    assert round(row(result.tables["changes"], region="total", fuel="all")["change_percent"], 1) == -69.7
    assert row(result.tables["population_ledger"])["people_in_regions"] == pytest.approx(1_409_778_724)
    for path in [*result.path.glob("tables/*"), *result.path.glob("*.*[lsgnc]")]:
        assert b"stand-ins" in path.read_bytes() or path.name.startswith("."), path
    for path in result.path.rglob("*.tif"):
        with rasterio.open(path) as dataset:
            assert "pcddf init" in dataset.tags()["caveat"]
    with pytest.raises(inventory.InputError, match="already has project.toml"):
        inventory.init(tmp_path)


def test_without_the_data_extra(shop, monkeypatch):
    monkeypatch.setattr(air, "has_climate", lambda: False)
    monkeypatch.setattr(china, "package_folder", lambda name: None)
    assert mentions(shop.compute(air=None, output=None).warnings, "climate is not installed")
    assert mentions(shop.refusal(regions={"source": "china"}), "pip install", "[data]")
