"""A run's folder that was edited or replaced gives the run's own figures, or a refusal."""

import json

import geopandas as gpd
import netCDF4
import pandas as pd
import pytest
import rasterio
import shapely

import inventory
from inventory.results.fingerprints import fingerprint, is_unchanged
from tests.support import ALL_LAYERS, CRS, EAST_G, WEST_G, box, grams, row

GRID = {"crs": CRS, "resolution": 1300}
HALF = {"half": [{"scale_activity": 0.5}]}


@pytest.fixture(autouse=True)
def _three_regions(shop):
    shop.regions({"West": box(0, 0, 7, 10), "East": box(7, 0, 20, 10), "Idle": box(20, 0, 24, 10)})
    shop.settings["grid"] = GRID


def sums(shop):
    table = inventory.aggregate(shop.out, shop.folder / "regions.gpkg", key="name").tables["areas"]
    return [row(table, name=name)["emission_g"] for name in ("West", "East")]


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[-9] ^= 1
    path.write_bytes(content)


def test_a_raster_edited_in_place(shop):
    shop.run()
    assert sums(shop) == pytest.approx([WEST_G, EAST_G])
    path = shop.out / "rasters" / "emission_2021.tif"
    size = path.stat().st_size
    with rasterio.open(path, "r+", IGNORE_COG_LAYOUT_BREAK="YES") as file:
        file.write(file.read(1) * 0, 1)
    assert path.stat().st_size == size
    with pytest.raises(inventory.InputError, match="emission_2021.tif was changed after the run"):
        sums(shop)


@pytest.mark.parametrize(
    "name",
    ["rasters/support/population_2021.tif", "support/borders.npz", "tables/mass_ledger.csv"],
)
def test_any_other_file_that_is_read(shop, name):
    shop.run(output=ALL_LAYERS)
    flip_a_byte(shop.out / name)
    with pytest.raises(inventory.InputError, match=f"{name.split('/')[-1]} was changed after the run"):
        sums(shop)


def test_a_netcdf_file_edited_in_place(shop):
    shop.run(output={"layers": ["emission"], "formats": ["netcdf"]})
    with netCDF4.Dataset(shop.out / "inventory.nc", "r+") as file:
        file["emission"][:] = 0
    with pytest.raises(inventory.InputError, match="inventory.nc was changed after the run"):
        inventory.open_run(shop.out).grids.load()


def test_a_zarr_store_that_lost_a_chunk(shop):
    pytest.importorskip("zarr")
    shop.run(output={"layers": ["emission"], "formats": ["zarr"]})
    assert sums(shop) == pytest.approx([WEST_G, EAST_G])
    next((shop.out / "inventory.zarr" / "emission").glob("0*")).unlink()
    with pytest.raises(inventory.InputError, match="is missing from the run"):
        sums(shop)


def test_a_large_file_is_known_by_its_content_too(shop):
    path = shop.write("large.bin", bytes(40_000_000))
    recorded = fingerprint(path)
    assert is_unchanged(path, recorded)
    flip_a_byte(path)
    assert not is_unchanged(path, recorded)
    assert is_unchanged(path, {"bytes": recorded["bytes"]})  # as an older run recorded it


def edit_regions(shop, edit, is_older):
    shop.run()
    if is_older:
        manifest = json.loads((shop.out / "manifest.json").read_bytes())
        del manifest["outlines"]
        (shop.out / "manifest.json").write_text(json.dumps(manifest))
    path = shop.out / "regions.gpkg"
    edit(gpd.read_file(path).set_index("region")).reset_index().to_file(path, layer="regions")


def with_shape(frame, code, shape):
    return frame.set_geometry(frame.geometry.mask(frame.index == code, shape))


@pytest.mark.parametrize("is_older", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "edit",
    [
        lambda frame: frame.iloc[::-1],
        lambda frame: frame.assign(note="mine", has_activity=True),
        lambda frame: frame.set_geometry(shapely.reverse(frame.geometry.to_numpy()), crs=frame.crs),
    ],
    ids=["sorted", "columns", "rings reversed"],
)
def test_a_harmless_edit_of_the_regions(shop, edit, is_older):
    edit_regions(shop, edit, is_older)
    assert sums(shop) == pytest.approx([WEST_G, EAST_G])


@pytest.mark.parametrize("is_older", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "edit, words",
    [
        (lambda frame: frame.drop("West"), "no longer has West"),
        (lambda frame: pd.concat([frame, frame.loc[["East"]]]), "East more than once"),
        (lambda frame: with_shape(frame, "West", box(0, 0, 6.9, 10)), "the shape of West"),
        (lambda frame: with_shape(frame, "West", None), "the shape of West"),
        (lambda frame: frame.to_crs("EPSG:4326"), "the shape of .*West"),
        (lambda frame: frame.rename({"West": "East", "East": "West"}), "the shape of .*West"),
    ],
    ids=["deleted", "doubled", "redrawn", "emptied", "reprojected", "swapped"],
)
def test_a_harmful_edit_of_the_regions(shop, edit, words, is_older):
    edit_regions(shop, edit, is_older)
    with pytest.raises(inventory.InputError, match=f"regions.gpkg was changed after the run.*{words}"):
        sums(shop)


def test_a_region_that_was_moved_whole(shop):
    edit_regions(shop, lambda frame: with_shape(frame, "West", box(1, 0, 8, 10)), is_older=False)
    with pytest.raises(inventory.InputError, match="the shape of West"):
        sums(shop)


@pytest.mark.parametrize(
    "use",
    [
        lambda base, half, folder: inventory.compare(base, half, folder / "avoided"),
        lambda base, half, folder: inventory.aggregate(base, folder / "regions.gpkg", key="name"),
        lambda base, half, folder: inventory.export(base, folder / "flux"),
        lambda base, half, folder: base.tables,
        lambda base, half, folder: base.grids.load(),
    ],
    ids=["compare", "aggregate", "export", "tables", "grids"],
)
def test_a_result_whose_folder_went_to_another_run(shop, use):
    base, half = shop.run(scenarios=HALF), shop.run(scenario="half", scenarios=HALF)
    with pytest.raises(inventory.InputError, match="a later run has replaced it"):
        use(base, half, shop.folder)


def test_a_result_whose_project_was_only_run_again(shop):
    base = shop.run(scenarios=HALF)
    shop.run(scenarios=HALF)
    half = shop.run("half", scenario="half", scenarios=HALF)
    avoided = inventory.compare(base, half, shop.folder / "avoided").tables["avoided"]
    assert row(avoided, name="total")["emission_avoided_g"] == pytest.approx(grams(base) / 2)
