import sqlite3
import zipfile
from contextlib import closing
from pathlib import PureWindowsPath

import geopandas as gpd
import numpy as np
import pytest
import shapely

from inventory.core.resources import package_folder
from inventory.inputs import china
from tests.support import CRS, FUEL, X, Y, box, cells, grams, mentions, row

SQUARES = {"West": box(0, 0, 10, 10), "East": box(10, 0, 20, 10)}
BOUNDED = {"crs": CRS, "bounds": [X - 1000, Y - 1000, X + 21_000, Y + 11_000]}


def source(name, **more):
    return {"source": name, "key": "name", **more}


@pytest.mark.parametrize("name", ["r.gpkg", "r.geojson", "r.shp", "r.zip"])
@pytest.mark.parametrize("crs", [4326, 25832])
def test_any_format_and_crs_with_split_rows_and_z(shop, name, crs):
    parts = [("West", box(0, 0, 4, 10)), ("East", box(10, 0, 20, 10)), ("West", box(4, 0, 10, 10))]
    frame = shop.regions(parts).pipe(lambda f: f.set_geometry(f.segmentize(500).force_3d(12))).to_crs(crs)
    frame.to_file(shop.folder / name.replace("zip", "shp"))
    with zipfile.ZipFile(shop.folder / "r.zip", "w") as archive:
        for part in {*shop.folder.glob("r.*")} - {shop.folder / "r.zip"}:
            archive.write(part, f"边界/{part.name}")
            archive.writestr(f"__MACOSX/._{part.name}", "x")
    np.testing.assert_allclose(shop.emission(regions=source(name), grid=BOUNDED)[1:-1, 1:-1], shop.expected, rtol=1e-3)


def test_no_crs_names_the_setting(shop):
    shop.regions(SQUARES, "r.shp")
    (shop.folder / "r.prj").unlink()
    assert mentions(shop.refusal(regions=source("r.shp")), "r.shp", "no CRS", "crs =")
    assert mentions(shop.refusal(regions=source("r.shp", crs="EPSG:4326")), "degrees")
    np.testing.assert_allclose(shop.emission(regions=source("r.shp", crs=3035)), shop.expected, rtol=1e-6)


@pytest.mark.parametrize("encoding", ["GBK", "UTF-8"])
def test_attributes_with_no_cpg(shop, encoding):
    gpd.GeoDataFrame({"名称": ["西区", "东区"]}, geometry=list(SQUARES.values()), crs=CRS).to_file(
        shop.folder / "r.shp", encoding=encoding
    )
    (shop.folder / "r.cpg").unlink()
    shop.write("fuel.csv", FUEL.replace("West", "西区").replace("East", "东区"))
    assert grams(shop.compute(regions={"source": "r.shp", "key": "名称"}), "东区") == pytest.approx(1.59)


def test_invalid_rings_and_stray_lines(shop):
    bow_tie = shapely.Polygon([(X, Y), (X + 10_000, Y + 10_000), (X + 10_000, Y), (X, Y + 10_000)])
    shop.regions(
        {"West": bow_tie, "East": SQUARES["East"], "Road": SQUARES["West"].boundary, "Town": SQUARES["West"].centroid}
    )
    result = shop.compute()
    assert row(result.tables["regions"], name="West")["area_km2"] == pytest.approx(50)
    assert mentions(result.warnings, "repaired") and mentions(result.warnings, "feature 3, 4", "left out")


def test_overlaps_count_nothing_twice(shop):
    shop.regions({"West": box(0, 0, 20, 10), "East": box(10, 0, 20, 10)})
    result = shop.compute()
    np.testing.assert_allclose(cells(result), shop.expected, rtol=1e-6)
    assert result.tables["regions"]["people"].sum() == pytest.approx(shop.people.sum())
    assert mentions(result.warnings, "overlap", "West", "East")


def test_a_region_smaller_than_a_cell_keeps_its_mass(shop):
    shop.regions({"West": box(0, 0, 10, 10), "East": box(15.2, 5.2, 15.21, 5.21)})
    assert shop.emission()[4, 15] == pytest.approx(1.59e6)


def test_a_boundary_with_no_activity_is_nodata_and_zero_is_zero(shop):
    shop.regions({"West": box(0, 0, 10, 10), "Between": box(10, 0, 15, 10), "East": box(15, 0, 20, 10)})
    shop.write("fuel.csv", FUEL.replace("3000", "0"))
    values = shop.emission()
    assert np.isnan(values[:, 10:15]).all() and (values[:, 15:] == 0).all()


def test_activity_with_no_boundary_and_regions_beyond_the_grid(shop):
    assert mentions(shop.refusal(grid={"name": "china-1km"}), "West", "beyond the grid")
    shop.write("fuel.csv", FUEL + "North,2021,coal,1,kt\n")
    assert mentions(shop.refusal(), "row 4", "North")


def test_a_grid_cut_on_purpose_ledgers_what_is_outside(shop):
    everything = {"layers": ["emission", "concentration"]}
    result = shop.run(grid={"crs": CRS, "bounds": [X + 3000, Y, X + 15_000, Y + 8000]}, output=everything)
    np.testing.assert_allclose(cells(result), shop.expected[2:, 3:15], rtol=1e-6)
    ledger = row(result.tables["mass_ledger"], region="total")
    assert ledger["outside_grid_g"] == pytest.approx(2.12 - shop.expected[2:, 3:15].sum() / 1e6)
    np.testing.assert_allclose(
        cells(result, "concentration"), cells(shop.compute(output=everything), "concentration")[2:, 3:15], rtol=0.02
    )


@pytest.mark.parametrize(
    "name, content, words",
    [
        ("r.gpkg", b"SQLite format 3\0" + bytes(200), ["damaged"]),
        ("r.geojson", b'{"type": "Feat', ["cut short"]),
        ("r.zip", b"PK\3\4", ["cut short"]),
        ("r.shp", b"\0\0\x27\x0a", [".shx and .dbf"]),
        ("r.csv", b"a,b", ["not a boundary file"]),
        ("r.gpkg", b"", ["empty"]),
    ],
)
def test_broken_files(shop, name, content, words):
    shop.write(name, content)
    assert mentions(shop.refusal(regions=source(name)), name, *words)


def test_a_wrong_key_lists_the_columns(shop):
    assert mentions(shop.refusal(regions={"source": "regions.gpkg", "key": "nmae"}), 'Did you mean "name"')


@pytest.mark.parametrize("level, names", [("prefecture", ["石家庄", "1302"]), ("county", ["正定县", "130102"])])
def test_one_province_by_prefecture_or_county(shop, level, names):
    shop.fuel([(names[0], 2021, "coal", 1000), (names[1], 2021, "coal", 3000), ("河北省", 2021, "coal", 4000)])
    regions = {"source": "china", "level": level, "only": ["Hebei"]}
    result = shop.compute(regions=regions, grid=None, proxies=None, fuels={"coal": {"proxy": "area"}})
    assert np.nansum(cells(result)) / 1e6 == pytest.approx(2.12)
    assert row(result.tables["intensity"], name="Hebei", fuel="all")["emission_g"] == pytest.approx(2.12)


def test_the_fast_parser_reads_what_geos_reads():
    codes = [*china.units("province")["region"], *china.units("county")["region"][::20]]
    folder = package_folder("cnmaps_data") / "data/datasets/administrative/amap/land"
    for code, shape in zip(codes, china.shapes(codes), strict=True):
        expected = shapely.from_geojson((folder / f"{code}.geojson").read_bytes())
        np.testing.assert_array_equal(shapely.get_coordinates(shape), shapely.get_coordinates(expected))
        assert shape.area == pytest.approx(expected.area)


def test_the_index_of_built_in_units_opens_on_a_network_path(tmp_path):
    index = tmp_path / "边界 #1 100%.db"
    with closing(sqlite3.connect(index)) as database:
        database.executescript("CREATE TABLE units (code); INSERT INTO units VALUES (110000);")

    # SQLite takes what follows "file://" for a host, and refuses any but its own.
    on_a_share = PureWindowsPath(r"\\server\share\index.db")
    assert china._read_only_uri(on_a_share).startswith("file:////server/share/index.db?")
    assert china._read_only_uri(PureWindowsPath(r"C:\data\index.db")).startswith("file:///C:/data/index.db?")
    with closing(sqlite3.connect(china._read_only_uri(index), uri=True)) as database:
        assert database.execute("SELECT code FROM units").fetchall() == [(110000,)]


def test_a_damaged_geojson_is_called_by_its_own_name(shop):
    shop.write("cut.geojson", '{"type": "Table"}')
    message = shop.refusal(regions={"source": "cut.geojson", "key": "name"})
    assert "cut.geojson cannot be read" in message and "vsimem" not in message
