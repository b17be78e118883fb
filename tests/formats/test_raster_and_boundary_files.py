"""Tiles, archives, text and folders as population and boundaries; and files that point elsewhere."""

import json
import select
import shutil
import socket
import struct
import zipfile
from contextlib import suppress

import numpy as np
import pytest
import rasterio
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from inventory import InputError
from inventory.formats.rasters import regular_axis
from tests.settings.files import netcdf
from tests.support import CRS, X, Y, box, mentions, row


def people(source, **settings):
    return {"proxies": {"population": {"source": source, "kind": "count", **settings}}}


def tile(shop, name, left, right, values=None, shift=0):
    values = shop.people[:, left:right] if values is None else values
    shop.raster(name, values, rasterio.Affine(1000, 0, X + 1000 * left + shift, 0, -1000, Y + 10_000))


def vrt(shop, files=("t1.tif", "t2.tif"), extra="", width=12):
    sources = "".join(
        f'<ComplexSource><SourceFilename relativeToVRT="1">{file}</SourceFilename><SourceBand>1</SourceBand>{extra}'
        f'<SrcRect xOff="0" yOff="0" xSize="{size}" ySize="10"/><DstRect xOff="{left}" yOff="0" xSize="{placed}" '
        'ySize="10"/></ComplexSource>'
        for file, left, size, placed in zip(files, (0, 8), (8, 12), (8, width), strict=False)
    )
    shop.write(
        "all.vrt",
        f'<VRTDataset rasterXSize="20" rasterYSize="10"><SRS>{CRS}</SRS><GeoTransform>{X},1000,0,{Y + 10_000},0,-1000'
        f'</GeoTransform><VRTRasterBand dataType="Float64" band="1">{sources}</VRTRasterBand></VRTDataset>',
    )
    return "all.vrt"


def zipped(shop, *names):
    with zipfile.ZipFile(shop.folder / "data.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.write(shop.folder / name, f"in/{name}")
    return "data.zip"


def xyz(shop, header="X,Y,Z\n", line="{x},{y},{value}\n", name="people.csv"):
    cells = [(X + 500 + 1000 * j, Y + 9500 - 1000 * i, value) for (i, j), value in np.ndenumerate(shop.people) if value]
    shop.write(name, header + "".join(line.format(x=x, y=y, value=value) for x, y, value in reversed(cells)))
    return name


def esri_grid(shop):
    """Of floats, in one tile. GDAL does not write this format."""
    block = shop.people.astype(">f4").tobytes()
    header = bytearray(308)
    header[:8] = b"GRID1.2\0"
    struct.pack_into(">ii", header, 16, 2, 1)
    struct.pack_into(">dd", header, 256, 1000, 1000)
    struct.pack_into(">5i", header, 288, 1, 1, 20, 1, 10)

    def with_header(body):
        return struct.pack(">ii16xi72x", 0x270A, -1004, (100 + len(body)) // 2) + body

    shop.write("grid/hdr.adf", bytes(header))
    shop.write("grid/dblbnd.adf", struct.pack(">4d", X, Y, X + 20_000, Y + 10_000))
    shop.write("grid/sta.adf", struct.pack(">4d", 0, 200, 100, 50))
    shop.write("grid/w001001.adf", with_header(struct.pack(">H", len(block) // 2) + block))
    shop.write("grid/w001001x.adf", with_header(struct.pack(">ii", 50, len(block) // 2)))
    return "grid"


def netcdf_without_a_row(shop):
    netcdf(shop, "whole.nc", {"population": shop.people})
    with xr.open_dataset(shop.folder / "whole.nc") as whole:
        whole.drop_isel(y=3).to_netcdf(shop.folder / "gap.nc")
    return "gap.nc"


@pytest.fixture
def tiled(shop):
    shop.people[3] = 0
    tile(shop, "t1.tif", 0, 8)
    tile(shop, "t2.tif", 8, 20)
    return shop


FORMS = {
    "pattern": lambda shop: "t?.tif",
    "list": lambda shop: ["t2.tif", "t1.tif"],
    "by year": lambda shop: {"2020": ["t1.tif", "t2.tif"]},
    "vrt": vrt,
    "zipped tiles": lambda shop: zipped(shop, "t1.tif", "t2.tif"),
    "xyz": xyz,
    "xyz, bare": lambda shop: xyz(shop, "", "{x}  {y} {value}\n", "people.xyz"),
    "xyz, y first": lambda shop: xyz(shop, "y;x;pop\n", "{y};{x};{value}\n"),
    "zipped xyz": lambda shop: zipped(shop, xyz(shop)),
    "esri grid": esri_grid,
    "esri grid by a file": lambda shop: esri_grid(shop) + "/w001001.adf",
    "netcdf without a row": netcdf_without_a_row,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_map(tiled, form):
    assert tiled.emission(**people(FORMS[form](tiled), crs=CRS)) == pytest.approx(tiled.expected, rel=1e-6)


def test_tiles_that_overlap_count_once_and_padding_hides_nobody(tiled):
    padded = tiled.people.copy()
    padded[:, :5] = 0
    tile(tiled, "t2.tif", 0, 20, padded)
    assert tiled.emission(**people("t?.tif")) == pytest.approx(tiled.expected, rel=1e-6)


def test_files_that_are_not_tiles(tiled):
    tile(tiled, "t3.tif", 0, 8, 2 * tiled.people[:, :8])
    assert "t1.tif and t3.tif cover the same ground" in tiled.refusal(**people("t?.tif"))
    tile(tiled, "t3.tif", 0, 8, shift=20_300)
    assert "t3.tif is no tile beside t1.tif" in tiled.refusal(**people("t?.tif"))
    assert "must all be tiles" in tiled.refusal(**people(["t1.tif", "fuel.csv"]))


@pytest.mark.parametrize("changes", [{"width": 6}, {"extra": "<ScaleRatio>2</ScaleRatio>"}, {"files": ["t2.tif"]}])
def test_a_vrt_that_changes_its_pixels(tiled, changes):
    assert "only a plain list of tiles" in tiled.refusal(**people(vrt(tiled, **changes)))


def test_a_run_records_every_part_of_its_inputs(tiled):
    assert {"all.vrt", "t1.tif", "t2.tif"} <= set(tiled.compute(**people(vrt(tiled))).manifest["inputs"])
    assert "grid/w001001.adf" in tiled.compute(**people(esri_grid(tiled), crs=CRS)).manifest["inputs"]


@pytest.mark.parametrize(
    "lines, words",
    [
        ("0,0,1\n1,0,1\n0,1,1\n1,1,1\n1,1,2", "twice"),
        ("0,0,1\n1,1,1\n2.4,2,1", "not the centres of a regular grid"),
        ("0,0,1\n1,1,many", "three numbers"),
        ("0,0,1\n1,1,1\n1", "cut short"),
    ],
)
def test_bad_xyz_text(shop, lines, words):
    shop.write("people.csv", f"lon,lat,people\n{lines}")
    assert mentions(shop.refusal(**people("people.csv")), "people.csv", words)


@given(
    st.floats(-180, 180), st.sampled_from([1 / 120, -1 / 120, 0.1, 1000.0]), st.sets(st.integers(1, 398), max_size=120)
)
def test_dropped_and_rounded_coordinates_find_their_cells(first, step, dropped):
    slots = np.array(sorted(set(range(400)) - dropped))
    axis = regular_axis(np.round(first + step * slots, 5))
    assert axis.slots.tolist() == slots.tolist()
    assert axis.edge == pytest.approx(first - step / 2, abs=1e-5)


@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_file_geodatabase(shop, is_zipped):
    frame = shop.regions({"West": box(0, 0, 10, 10), "East": box(10, 0, 20, 10)})
    frame.to_file(shop.folder / "areas.gdb", driver="OpenFileGDB", layer="areas")
    source = shutil.make_archive(shop.folder / "areas", "zip", shop.folder, "areas.gdb") if is_zipped else "areas.gdb"
    assert shop.emission(regions={"source": source, "key": "name"}) == pytest.approx(shop.expected, rel=1e-6)
    assert shop.refusal(regions={"source": source, "key": "x"}).startswith("areas.")


def test_only_picks_one_level_of_a_file_with_all(shop):
    levels = {"All": box(0, 0, 20, 10), "West": box(0, 0, 10, 10), "East": box(10, 0, 20, 10)}
    shop.regions(levels | {"W1": box(0, 0, 5, 10), "W2": box(5, 0, 9.99, 10)})
    assert "only = [...]" in shop.refusal()
    only = shop.settings["regions"] | {"only": ["West", "East"]}
    assert shop.emission(regions=only) == pytest.approx(shop.expected, rel=1e-6)


def test_an_enclave_that_only_leaves_out_keeps_its_ground(shop):
    shop.regions({"West": box(0, 0, 10, 10), "East": box(2, 2, 4, 4)})
    result = shop.compute(regions=shop.settings["regions"] | {"only": ["West"]})
    assert row(result.tables["regions"], name="West")["area_km2"] == pytest.approx(96)


def test_a_census_with_subtotals_that_have_no_code(shop):
    shop.fuel([("Beijing", 2021, "coal", 1000)])
    rows = "地区,区划代码,合计\n市辖区,,700\n东城区,110101,300\n西城区,110102,400\n县,,300\n密云区,110118,300\n"
    beijing = {"regions": {"source": "china", "only": ["Beijing"]}, "grid": {"resolution": 5000}} | people("census.csv")
    shop.write("census.csv", rows)
    assert shop.compute(**beijing).tables["regions"]["people"].sum() == pytest.approx(1000, rel=1e-3)
    shop.write("census.csv", rows.replace("县,,300", "县,,500"))
    assert mentions(shop.refusal(**beijing), "row 5", "six-digit code")


def test_rows_with_no_code_stay_in_the_prefecture_above_them(shop):
    shop.fuel([("Gansu", 2021, "coal", 1000)])
    rows = "嘉峪关市,620200,200\n市辖区,,200\n金昌市,620300,800\n金川区,620302,700\n某管理区,,100\n"
    shop.write("census.csv", "地区,区划代码,合计\n" + rows)
    gansu = {"regions": {"source": "china", "only": ["Gansu"]}, "grid": {"resolution": 20_000}} | people("census.csv")
    assert shop.compute(**gansu).tables["regions"]["people"].sum() == pytest.approx(1000, rel=1e-3)


def ogr_vrt(address):
    layer = f"<OGRVRTLayer name='a'><SrcDataSource>{address}/a.geojson</SrcDataSource></OGRVRTLayer>"
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"


def tile_service(address):
    return f"<GDAL_WMTS><GetCapabilitiesUrl>{address}/wmts</GetCapabilitiesUrl></GDAL_WMTS>"


def as_regions(shop, name, content):
    shop.write(name, content)
    return {"regions": {"source": name, "key": "name"}}


def linked_crs(shop, address, key="href"):
    collection = json.loads(shop.regions({"West": box(0, 0, 20, 10)}).to_json())
    collection["crs"] = {"properties": {"KEY": f"{address}/crs"}, "type": "link"}
    return as_regions(shop, "areas.geojson", json.dumps(collection).replace("KEY", key))


def beside_the_raster(shop, suffix, content):
    shop.write(f"people.tif{suffix}", content)
    return {}


def tile_that_is_a_service(shop, address):
    shop.write("t2.tif", tile_service(address))
    return people(vrt(shop))


def overviews_at(address):
    item = f'<MDI key="OVERVIEW_FILE">{address}/o.tif</MDI>'
    return f'<PAMDataset><Metadata domain="OVERVIEWS">{item}</Metadata></PAMDataset>'


POINTING = {
    "vrt": lambda shop, address: people(vrt(shop, [f"{address}/t.tif"])),
    "vrt, vsicurl": lambda shop, address: people(vrt(shop, [f"/vsicurl/{address}/t.tif"])),
    "vrt of a service": tile_that_is_a_service,
    "mask": lambda shop, address: beside_the_raster(shop, ".msk", tile_service(address)),
    "overviews": lambda shop, address: beside_the_raster(shop, ".ovr", tile_service(address)),
    "overviews by name": lambda shop, address: beside_the_raster(shop, ".aux.xml", overviews_at(address)),
    "gpkg": lambda shop, address: as_regions(shop, "areas.gpkg", ogr_vrt(address)),
    "geojson": lambda shop, address: as_regions(shop, "areas.geojson", ogr_vrt(address)),
    "linked crs": linked_crs,
    "linked crs, escaped": lambda shop, address: linked_crs(shop, address, "\\u0068ref"),
}


@pytest.fixture
def address(monkeypatch):
    """On loopback. The test fails if anything has connected to it by the end."""
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}"
        waiting, _, _ = select.select([server], [], [], 0)
        assert not waiting


@pytest.mark.parametrize("form", POINTING)
def test_no_file_makes_us_open_an_address(tiled, form, address, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")  # which takes the second guard away
    assert tiled.refusal(**POINTING[form](tiled, address))


@pytest.mark.parametrize("form", ["gpkg", "mask"])
def test_the_second_guard_holds_without_the_refusals(tiled, form, address, monkeypatch):
    for name in "no_proxy", "NO_PROXY":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("inventory.formats.vector_files._require_signature", lambda path: None)
    monkeypatch.setattr("inventory.formats.rasters._refuse_odd_companions", lambda path, archive: None)
    with suppress(InputError):
        tiled.check(**POINTING[form](tiled, address))


def test_a_link_among_the_attributes_is_no_fault(shop):
    shop.regions({"West": box(0, 0, 10, 10), "East": box(10, 0, 20, 10)}, "areas.geojson", url=["<a>", "b"])
    result = shop.compute(regions={"source": "areas.geojson", "key": "name", "name": "url"})
    assert set(result.tables["regions"]["name"]) == {"<a>", "b"}
