"""What is written in each kind of file is read back, whatever its figures, order and separator."""

import netCDF4
import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st

from inventory.core.notes import Notes
from inventory.formats.domains.ioapi import read_griddesc
from inventory.formats.domains.wrf import read_wrf
from inventory.formats.names import Names
from inventory.formats.raster_files import open_raster
from inventory.inputs.fuel.scoped_tables import read_share_table
from inventory.inputs.release_profiles import read_release_profiles
from inventory.inputs.sectors.masses import database_factor
from inventory.inputs.stations import StationChoices, read_stations
from inventory.jobs.preparation import prepare
from inventory.project.schema.common import TableSettings
from inventory.project.schema.fuel import ShareTable
from inventory.project.schema.places import ProxySettings
from inventory.project.schema.sectors import DatabaseFactor
from inventory.spatial.grid import Window
from tests.jobs.model_files import PROJECTIONS, wrfinput
from tests.settings.files import workbook
from tests.support import CRS, X, Y, listed_plants

few = settings(max_examples=12)
AMOUNT = st.integers(1, 99_999).map(lambda number: number / 100)
SEPARATOR = st.sampled_from([",", ";", "\t"])
GRAMS = {"kg": 1e3, "g": 1, "mg": 1e-3, "µg": 1e-6, "ng": 1e-9}
PLANTS = st.lists(st.tuples(st.integers(-17_900, 17_900), st.integers(-8000, 8000), AMOUNT), min_size=1, max_size=6)


def table(shop, data, header, rows):
    """Its rows and its columns are shuffled."""
    order = data.draw(st.permutations(range(len(header))))
    separator = data.draw(SEPARATOR)
    lines = [
        separator.join(str(row[column]) for column in order) for row in [header, *data.draw(st.permutations(rows))]
    ]
    return shop.write("table.csv", "\n".join(lines) + "\n")


def placed(path, grams=1):
    plants = listed_plants(path, largest=1e9, add=True)
    figures = plants[["x", "y", "emission_g"]] / [1, 1, grams]
    return sorted(map(tuple, figures.astype(float).round(6).to_numpy()))


def in_degrees(plants):
    return sorted((lon / 100, lat / 100, amount) for lon, lat, amount in plants)


@few
@given(st.data(), st.lists(st.tuples(AMOUNT, st.sampled_from(list(GRAMS))), min_size=4, max_size=4))
def test_masses_by_sector(shop, data, masses):
    keys = [(region, sector) for region in ("West", "East") for sector in ("J_Waste", "B_Industry")]
    rows = [(*key, 2021, amount, f"{unit} I-TEQ") for key, (amount, unit) in zip(keys, masses, strict=True)]
    table(shop, data, ["region", "sector", "year", "amount", "unit"], rows)
    inputs = prepare(shop.project(activity=None, emissions=[{"source": "table.csv"}]), None, Notes())
    found = inputs.inventory.rows.groupby(["region", "source"])["emission_g"].sum(min_count=1)
    assert found[keys].tolist() == pytest.approx([amount * GRAMS[unit] for amount, unit in masses], rel=1e-9, abs=0)


@few
@given(st.data(), st.lists(AMOUNT, min_size=3, max_size=3))
def test_annex_i_adds_its_codes_in_their_groups(shop, data, masses):
    codes = zip(("B", "B", "J"), ("2C1", "2C3", "5C1a"), masses, strict=True)
    rows = data.draw(st.permutations([*map(list, codes), ["B", "2C5", "NO"], ["J", "5C2", "NE"]]))
    head = [["COUNTRY:", "West"], ["YEAR:", 2021], [None, None, "PCDD/ PCDF"], ["GNFR", "NFR Code", "g I-TEQ"]]
    workbook(shop, "annex.xlsx", {"2021": [*head, *rows, [None, "NATIONAL TOTAL", sum(masses)]]})
    inputs = prepare(shop.project(activity=None, emissions=[{"source": "annex.xlsx"}]), None, Notes())
    found = inputs.inventory.rows.groupby("source")["emission_g"].sum(min_count=1).to_dict()
    assert found == pytest.approx({"B_Industry": masses[0] + masses[1], "J_Waste": masses[2]})


@few
@given(st.data(), PLANTS)
def test_a_table_of_plants(shop, data, plants):
    rows = [(f"Plant {n}", "J_Waste", *plant, "g", 30) for n, plant in enumerate(in_degrees(plants))]
    path = table(shop, data, ["name", "sector", "lon", "lat", "amount", "unit", "height"], rows)
    assert placed(path) == in_degrees(plants)


@few
@given(st.data(), PLANTS)
def test_e_prtr_gives_only_dioxins_to_air(shop, data, plants):
    header = ["Longitude", "Latitude", "Releases", "facilityName", "reportingYear", "EPRTRAnnexIMainActivity"]
    releases = [("PCDD + PCDF (dioxins + furans) (as Teq)", "AIR"), ("PCDD + PCDF", "WATER"), ("Mercury", "AIR")]
    rows = [(*plant, "Works", 2019, "5(b)", *release) for plant in in_degrees(plants) for release in releases]
    path = table(shop, data, [*header, "Pollutant", "TargetRelease"], rows)
    assert placed(path, grams=1000) == in_degrees(plants)


@few
@given(PLANTS, st.integers(1, 5))
def test_annex_vi(shop, plants, height_class):
    head = [
        ["COUNTRY:", "DE"],
        ["YEAR:", 2015],
        ["LPS", "GNFR", "Height class", "Longitude", "Latitude", "PCDD/ PCDF"],
        [None, None, "(1-5)", "deg", "deg", "g I-Teq"],
    ]
    rows = [["Works", "B_Industry", height_class, *plant] for plant in [*in_degrees(plants), (1, 2, "NA")]]
    workbook(shop, "lps.xlsx", {"LPS": head + rows})
    assert placed(shop.folder / "lps.xlsx") == in_degrees(plants)
    edges_m = [0, 45, 100, 150, 200, 1000]
    heights = listed_plants(shop.folder / "lps.xlsx", add=True)["stack_m"]
    assert heights.between(edges_m[height_class - 1], edges_m[height_class]).all()


@few
@given(st.data(), st.lists(AMOUNT, min_size=3, max_size=3).map(sorted))
def test_the_eea_database_gives_the_one_row_that_fits(shop, data, figures):
    header = ["NFR", "Table", "Type", "Technology", "Fuel", "Pollutant", "Unit", "CI_lower", "Value", "CI_upper"]
    others = [("5.C.1.a", "Hg"), ("5.C.1.b", "PCDD/F"), ("5.C.1", "PCDD/F")]
    rows = [(nfr, "Table_3-1", "Tier 1 Emission Factor", "", "", kind, "mg/Mg", 1, 2, 3) for nfr, kind in others]
    rows.append(("5.C.1.a", "Table_3-1", "Tier 1 Emission Factor", "", "", "PCDD/F", "ng/Mg", *figures))
    path = table(shop, data, header, rows)
    factor, unit = database_factor(path, DatabaseFactor(database=path.name, nfr="5C1a"), Notes())
    assert ([factor.low, factor.value, factor.high], unit) == (figures, "ng/Mg")


PROFILE_HEADINGS = {
    "hours": [f"{hour}h" for hour in range(24)],
    "weekdays": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"],
    "months": ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"],
    "heights": ["20 m", "92 m", "184 m"],
}


@few
@given(st.data(), st.sampled_from(list(PROFILE_HEADINGS)))
def test_release_profiles(shop, data, kind):
    headings = PROFILE_HEADINGS[kind]
    weights = [data.draw(AMOUNT) for _ in headings]
    path = table(shop, data, ["source", *headings], [["coal", *weights], ["all", *[1] * len(headings)]])
    profiles = read_release_profiles([(path, TableSettings())], {"coal": "households"}, Notes())
    assert list(profiles.of(kind, "coal", "households").values()) == weights


@few
@given(st.data(), st.integers(0, 100), st.booleans())
def test_appliance_shares(shop, data, stoves, in_percent):
    scale = 1 if in_percent else 100
    rows = [["West", stoves / scale, (100 - stoves) / scale], ["East", 100 / scale, 0]]
    path = table(shop, data, ["region", "stove", "boiler"], rows)
    names = Names({"West": ["West"], "East": ["East"]})
    found = read_share_table(path, ShareTable(source=path.name), "coal", ["stove", "boiler"], ["coal"], names, Notes())
    assert sorted(shares["stove"] for shares in found.values()) == pytest.approx([stoves / 100, 1])


@few
@given(st.data(), PLANTS, st.sampled_from(["fg/m3", "pg I-TEQ/m3", "ng m-3", "pg/m2/day"]))
def test_stations(shop, data, stations, unit):
    path = table(shop, data, ["lon", "lat", f"PCDD/F ({unit})"], in_degrees(stations))
    found = read_stations(path, TableSettings(), StationChoices(unit=None, crs=None, by=None, kind=None), Notes())
    assert sorted(zip(found.points.x, found.points.y, found.values, strict=True)) == in_degrees(stations)
    assert found.unit.grams == pytest.approx({"f": 1e-15, "p": 1e-12, "n": 1e-9}[unit[0]], rel=1e-9, abs=0)


@few
@given(st.lists(st.integers(-5000, 5000), min_size=2, max_size=2), st.integers(1, 500), st.sampled_from([", ", "  "]))
def test_griddesc(shop, corner_km, cells, gap):
    west, south = corner_km
    values = ["'MAP'", f"{west}.D3", f"{1000 * south}.000", "1.2E4", "12000", str(cells), str(cells + 1), "1"]
    grids = f"'OTHER'\n'MAP' 0 0 1 1 2 2 1\n'MINE' ! it's this one\n{gap.join(values)}\n"
    path = shop.write("GRIDDESC", f"' '\n'MAP'\n{gap.join(['2', '33', '45', '10', '10', '52'])}\n' '\n{grids}' '\n")
    grid = read_griddesc(path, "MINE").grid
    assert (grid.west, grid.south, grid.x_step, grid.y_step) == (1000 * west, 1000 * south, 12_000, 12_000)
    assert (grid.columns, grid.rows) == (cells, cells + 1)


@few
@given(st.sampled_from(list(PROJECTIONS)), st.floats(0, 20), st.floats(40, 60), st.integers(2, 30), st.integers(1, 30))
def test_a_wrf_domain_is_centred_where_its_file_says(shop, projection, lon, lat, rows, step_km):
    path = wrfinput(shop, projection, centre=(lon, lat), step=1000.0 * step_km, shape=(rows, 9))
    with netCDF4.Dataset("wrfinput", memory=path.read_bytes()) as dataset:
        grid = read_wrf(dataset, path.name).grid
    assert grid.window.shape == (rows, 9) and grid.middle() == pytest.approx((lon, lat), abs=1e-4)


def read_whole(path):
    raster = open_raster(path, ProxySettings(source=path.name, kind="count", crs=CRS))
    assert (raster.transform.c, raster.transform.f) == (X, Y + 10_000)
    return raster.read(Window.of_shape(raster.shape), [0])[0]


@few
@given(st.data(), st.sets(st.integers(20, 179), max_size=60))
def test_xyz_in_any_order_and_with_holes(shop, data, holes):
    expected = shop.people.copy()
    expected.flat[list(holes)] = np.nan
    cells = np.argwhere(~np.isnan(expected))
    lines = [(X + 500 + 1000 * column, Y + 9500 - 1000 * row, expected[row, column]) for row, column in cells]
    data.draw(st.randoms(use_true_random=True)).shuffle(lines)
    separator = data.draw(SEPARATOR | st.just(" "))
    path = shop.write("people.xyz", "".join(separator.join(map(str, line)) + "\n" for line in lines))
    np.testing.assert_array_equal(read_whole(path), expected)


@few
@given(st.data(), st.integers(1, 9), st.integers(1, 19))
def test_a_vrt_of_tiles_cut_anywhere(shop, data, row, column):
    sources = []
    for number, tile in enumerate(Window(0, 10, 0, 20).blocks(100, cut_at=Window(row, row, column, column))):
        corner = rasterio.Affine(1000, 0, X + 1000 * tile.left, 0, -1000, Y + 10_000 - 1000 * tile.top)
        shop.raster(f"{number}.tif", shop.people[tile.slices], corner)
        size = 'ySize="{}" xSize="{}"'.format(*tile.shape)
        sources.append(
            f'<SimpleSource><SourceFilename relativeToVRT="1">{number}.tif</SourceFilename><SourceBand>1</SourceBand>'
            f'<SrcRect xOff="0" yOff="0" {size}/><DstRect xOff="{tile.left}" yOff="{tile.top}" {size}/></SimpleSource>'
        )
    path = shop.write(
        "all.vrt",
        f'<VRTDataset rasterXSize="20" rasterYSize="10"><SRS>{CRS}</SRS><GeoTransform>{X},1000,0,{Y + 10_000},0,-1000'
        f'</GeoTransform><VRTRasterBand dataType="Float64" band="1">{"".join(data.draw(st.permutations(sources)))}'
        "</VRTRasterBand></VRTDataset>",
    )
    np.testing.assert_array_equal(read_whole(path), shop.people)
