"""Hourly files for WRF-Chem and CMAQ, read by xwrf and PseudoNetCDF."""

import json
import subprocess
import sys
import tracemalloc
from datetime import UTC, date, datetime, timedelta

import netCDF4
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import inventory
from inventory.chemistry import CONGENERS
from tests.jobs.model_files import LAND_USE, LAT, LON, cmaq_grams, griddesc, read_cmaq, read_wrf, wrf_grams, wrfinput
from tests.support import CRS, EAST_G, ROOT, WEST_G, Workshop, X, Y, grams, mentions, require_program, row

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:PseudoNetCDF", "ignore:IOAPI_ISPH")
MONTHS = np.array([20, 15, 11, 8, 5, 3, 1, 2, 4, 6, 9, 16]) / 100
COAL_G = WEST_G + EAST_G
TNO_HOURS = np.ravel([
    [0.38, 0.36, 0.36, 0.36, 0.37, 0.50, 1.19, 1.53, 1.57, 1.56, 1.35, 1.16],
    [1.07, 1.06, 1.00, 0.98, 0.99, 1.12, 1.41, 1.52, 1.39, 1.35, 1.00, 0.42],
])  # fmt: skip
TOWN = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform(X + 3500, Y + 7500)
STACK = 10.21, 52.02
DAY = {"start": "2020-01-15", "end": "2020-01-15"}
EVEN = "source," + ",".join(map(str, range(24))) + "\nall" + ",1" * 24 + "\n"
EVEN_DAYS = "source,mon,tue,wed,thu,fri,sat,sun\nall,1,1,1,1,1,1,1\n"


@pytest.fixture(scope="module")
def coal(tmp_path_factory):
    """2021 has twice the coal of 2020."""
    shop = Workshop(tmp_path_factory.mktemp("coal"))
    shop.people[2, 3] = 1e6
    shop.people[:, 10:] = 1
    shop.raster("people.tif", shop.people)
    shop.fuel(
        [(name, 2019 + times, "coal", kt * times) for name, kt in (("West", 1000), ("East", 3000)) for times in (1, 2)]
    )
    return shop.run(air={"monthly_shares": list(MONTHS)})


@pytest.fixture(scope="module")
def works(tmp_path_factory):
    """Coal, and 7.32 g of industry of which 3 g leave one stack of 180 m. Its congeners are all OCDD."""
    shop = Workshop(tmp_path_factory.mktemp("works"))
    shop.fuel([("West", 2020, "coal", 1000), ("East", 2020, "coal", 3000)])
    shop.write("masses.csv", "region,year,sector,amount,unit\nWest,2020,B,1,g I-TEQ\nEast,2020,B,6.32,g I-TEQ\n")
    shop.write("plants.csv", f"name,sector,lon,lat,amount,unit,height\nKiln,B,{STACK[0]},{STACK[1]},3,g I-TEQ,180\n")
    shop.write("profile.csv", "congener,B\n" + "".join(f'"{name}",{int(name == "OCDD")}\n' for name in CONGENERS.index))
    return shop.run(
        emissions=[{"source": "masses.csv"}],
        points=[{"source": "plants.csv"}],
        sectors={"B": {"profile": "profile.csv"}},
        air={"monthly_shares": list(MONTHS)},
    )


def export(shop, run, format="cmaq", **options):
    options = DAY | {"domain": options.get("domain") or griddesc(shop)} | options
    inventory.export(run, shop.out, format=format, **options)
    return json.loads((shop.out / "manifest.json").read_text())


def evenly(shop):
    return [shop.write("hours.csv", EVEN), shop.write("days.csv", EVEN_DAYS)]


def refusal(shop, run, **options):
    with pytest.raises(inventory.InputError) as error:
        export(shop, run, **options)
    assert not list(shop.out.glob("[a-z]*"))
    return str(error.value)


def peak(values):
    return np.unravel_index(np.argmax(np.asarray(values)), values.shape)


@pytest.mark.parametrize("projection", [1, 2, 3], ids=["Lambert", "polar", "Mercator"])
def test_xwrf_finds_the_place_time_and_mass(shop, coal, projection):
    domain = wrfinput(shop, projection)
    export(shop, coal, "wrf-chem", domain=domain, profiles=evenly(shop))
    found = wrf_grams(shop.out, domain)
    assert list(found["Time"].to_numpy()) == list(pd.date_range("2020-01-15", periods=24, freq="h"))
    assert float(found.sum()) == pytest.approx(COAL_G * 0.2 / 31, rel=1e-5)
    x, y = pyproj.Proj(read_wrf(shop.out)["wrf_projection"].item())(*TOWN)
    ground = found.sum("Time")[0]
    assert ground.sel(x=x, y=y, method="nearest") == ground.max()


def test_wrfs_plain_longitudes_and_latitudes(shop, coal):
    domain = wrfinput(shop, 6)
    export(shop, coal, "wrf-chem", domain=domain, profiles=evenly(shop))
    with netCDF4.Dataset(next(shop.out.glob("wrfchemi*"))) as file:
        flux, lon, lat = file["E_PCDDF"][0, 0].astype(float), file["XLONG"][0], file["XLAT"][0]
    assert (flux * 3000**2 * np.cos(np.radians(lat))).sum() * 86_400 / 1e6 == pytest.approx(COAL_G * 0.2 / 31, rel=1e-5)
    assert (lon[peak(flux)], lat[peak(flux)]) == pytest.approx(TOWN, abs=0.02)


def test_what_wrf_chem_requires(shop, coal, monkeypatch):
    record = export(shop, coal, "wrf-chem", domain=wrfinput(shop), species="e_diox")
    with netCDF4.Dataset(shop.out / "wrfchemi_d02_2020-01-16_00:00:00") as file:
        assert (file.file_format, file.MMINLU) == ("NETCDF3_64BIT_OFFSET", "USGS") and "EMISSIONS" in file.TITLE
        assert (file["Times"].dimensions, file["Times"][0].tobytes()) == (
            ("Time", "DateStrLen"),
            b"2020-01-16_00:00:00",
        )
        flux = file["E_DIOX"]
        assert flux.dimensions == ("Time", "emissions_zdim", "south_north", "west_east") and flux.shape[1] == 9
        assert (flux.dtype, flux.MemoryOrder, flux.units, flux.stagger) == ("f4", "XYZ", "ug m^-2 s^-1", "")
        assert (flux.FieldType, flux.FieldType.dtype, file.DX.dtype) == (104, "i4", "f4")
    assert {" kemit = 9,", " io_style_emissions = 2,", " frames_per_auxinput5 = 1,"} <= set(record["control_lines"])
    monkeypatch.setattr("inventory.exports.wrf_chem.NO_COLONS", True)
    record = export(shop, coal, "wrf-chem", domain=wrfinput(shop), layers=1)
    assert {" kemit = 1,", " nocolons = .true.,"} <= set(record["control_lines"])
    assert sorted(shop.out.glob("wrfchemi*"))[0].name == "wrfchemi_d02_2020-01-15_00_00_00"


def wrf_attributes(shop):
    with netCDF4.Dataset(max(shop.out.glob("wrfchemi*"))) as file:
        return file.__dict__


def test_wrf_keeps_its_land_use_and_its_clock(shop, coal):
    """It takes these attributes from every file that it reads."""
    own = {"MMINLU": "OWN", "NUM_LAND_CAT": 9, "ISWATER": 2, "ISLAKE": 3, "ISICE": 5, "ISURBAN": 7, "ISOILWATER": 8}
    record = export(shop, coal, "wrf-chem", domain=wrfinput(shop, **own))
    found = wrf_attributes(shop)
    assert own.items() <= found.items() and found["ISWATER"].dtype == "i4"
    assert not {"GMT", "JULYR", "JULDAY"} & set(found) and not record["notes"]["warnings"]


@pytest.mark.parametrize("lacking", [None, {"ISLAKE": None}, {"MMINLU": " "}], ids=str)
def test_a_domain_without_land_use(shop, coal, lacking):
    domain = wrfinput(shop, **lacking) if lacking else griddesc(shop)
    record = export(shop, coal, "wrf-chem", domain=domain)
    assert mentions(record["notes"]["warnings"], domain.name, *(lacking or ["ISWATER"]), "--land-use", "wrfinput")
    assert mentions(record["control_lines"][0], "! WARNING", "land")
    record = export(shop, coal, "wrf-chem", domain=domain, land_use="USGS-28")
    assert LAND_USE.items() <= wrf_attributes(shop).items()
    assert not record["notes"]["warnings"] and not mentions(record["control_lines"], "WARNING")


@pytest.mark.parametrize(
    "name, values",
    [
        ("modis-21", ["MODIFIED_IGBP_MODIS_NOAH", 21, 17, 21, 15, 13]),
        ("modis-20", ["MODIFIED_IGBP_MODIS_NOAH", 20, 17, -1, 15, 13]),
        ("usgs-24", ["USGS", 24, 16, -1, 24, 1]),
    ],
)
def test_the_named_land_uses(shop, coal, name, values):
    assert "contradicts" in refusal(shop, coal, format="wrf-chem", domain=wrfinput(shop), land_use=name)
    export(shop, coal, "wrf-chem", land_use=name)
    assert list(map(wrf_attributes(shop).get, LAND_USE)) == values


def test_cmaqs_rule_finds_the_species_of_the_file(shop, coal):
    """CMAQ puts a rule's names into upper case, but not a file's."""
    lines = export(shop, coal, species="diox")["control_lines"]
    file = read_cmaq(shop.out / "emis_20200115.ncf")
    assert getattr(file, "VAR-LIST").split() == file.variables["DIOX"].long_name.split() == ["DIOX"]
    assert lines[-1] == "'EVERYWHERE', 'PCDDF', 'DIOX', 'DIOX', 'FINE', 1.0, 'MASS', 'a',"
    assert mentions(lines, "!", "'GAS'")


@pytest.mark.skipif(sys.platform == "win32", reason="needs csh, and names that Windows forbids")
def test_csh_reads_the_files_name(shop, coal):
    shop.out = shop.folder / """it's "$HOME" `a` *b!c \\d"""
    lines = [line for line in export(shop, coal)["control_lines"] if line.startswith("setenv")]
    script = shop.write("run.csh", "\n".join(["set YYYYMMDD = 20200115", *lines, "printenv GR_EMIS_001\n"]))
    done = subprocess.run([require_program("tcsh"), "-f", script], capture_output=True, encoding="utf-8")
    assert done.stdout == f"{shop.out / 'emis_20200115.ncf'}\n"


@pytest.mark.parametrize("first, second", [(20.0, 35.0), (35.0, 20.0)])
def test_cmaqs_header_from_a_wrfinput_is_that_of_mcip(shop, coal, first, second):
    """MCIP puts the lower true latitude first, and the origin midway between the two."""
    record = export(shop, coal, domain=wrfinput(shop, TRUELAT1=first, TRUELAT2=second))
    file = read_cmaq(shop.out / "emis_20200115.ncf")
    assert (file.P_ALP, file.P_BET, file.P_GAM, file.XCENT, file.YCENT) == (20, 35, -5, -5, 27.5)
    x, y = pyproj.Proj("+proj=lcc +lat_1=20 +lat_2=35 +lon_0=-5 +lat_0=27.5 +R=6370000")(LON, LAT)
    corner = file.XORIG, file.YORIG
    assert corner == pytest.approx((x - 8 * 3000, y - 6 * 3000), abs=0.01)
    assert mentions(record["notes"]["warnings"], "YCENT = 27.5", "WRF_LC_REF_LAT", "GRIDDESC")


@pytest.mark.parametrize(
    "projection, cells, words",
    [
        ("2 33 45 10 10 52", "-21000 -18000 4000 4000 12 9 1", "+proj=lcc +lat_1=33 +lat_2=45 +lon_0=10 +lat_0=52"),
        ("6 1 45 -20 -20 90", "1850000 -3270000 4000 4000 25 25 1", "+proj=stere +lat_0=90 +lat_ts=45 +lon_0=-20"),
        ("7 0 0 10 10 0", "-20000 6760000 4000 4000 20 25 1", "+proj=merc +lon_0=10"),
        ("1 0 0 0 0 0", "-350.5 51.5 0.05 0.04 30 30 1", None),
    ],
    ids=["Lambert", "polar", "Mercator", "degrees"],
)
def test_each_cell_has_the_mass_that_shapely_finds(shop, coal, projection, cells, words):
    export(shop, coal, domain=griddesc(shop, projection, cells), profiles=evenly(shop))
    west, south, wide, tall, columns, rows, _ = map(float, cells.split())
    x, y = np.meshgrid(west + wide * np.arange(columns), south + tall * np.arange(rows))
    boxes = shapely.segmentize(shapely.box(x, y, x + wide, y + tall).ravel(), wide / 8)
    to_run = pyproj.Transformer.from_crs(4326, CRS, always_xy=True).transform
    to_degrees = pyproj.Proj(f"{words} +R=6370000") if words else lambda x, y, inverse: (x + 360, y)
    boxes = shapely.transform(boxes, lambda x, y: to_run(*to_degrees(x, y, inverse=True)), interleaved=False)
    emission = coal.grids["emission"].sel(year=2020)
    x, y = np.meshgrid(emission["x"], emission["y"])
    squares = shapely.box(x - 500, y - 500, x + 500, y + 500).ravel()
    shares = shapely.area(shapely.intersection(boxes[:, None], squares)) / 1e6
    expected = shares @ emission.to_numpy().ravel() / 1e6 * 0.2 / 31
    assert expected.sum() == pytest.approx(COAL_G * 0.2 / 31)
    assert cmaq_grams(shop.out).sum(axis=(0, 1)).ravel() == pytest.approx(expected, abs=1e-3 * expected.max())


def test_either_model_takes_the_others_domain(shop, coal):
    record = export(shop, coal, "cmaq", domain=wrfinput(shop))
    assert mentions(record["notes"]["warnings"], "MCIP trims")
    file = read_cmaq(shop.out / "emis_20200115.ncf")
    assert file.ll2ij(*TOWN)[::-1] == peak(file.variables["PCDDF"][0, 0])
    export(shop, coal, "wrf-chem", domain=griddesc(shop))
    flux = read_wrf(shop.out)
    x, y = np.meshgrid(flux["x"], flux["y"])
    lon, lat = pyproj.Proj(flux["wrf_projection"].item())(x, y, inverse=True)
    assert np.abs([lon - flux["XLONG"], lat - flux["XLAT"]]).max() < 1e-4


@pytest.mark.parametrize("month, days", [(2, 29), (3, 31)], ids=["a leap year", "the clocks change"])
def test_hours_add_up_to_their_month(shop, coal, month, days):
    export(shop, coal, start=date(2020, month, 1), end=date(2020, month, days))
    found = cmaq_grams(shop.out)
    assert len(found) == 24 * days
    assert found.sum() == pytest.approx(COAL_G * MONTHS[month - 1], rel=1e-6)


@pytest.mark.parametrize(
    "day, zone, hours_ahead",
    [
        ("01-15", None, 1),
        ("07-15", None, 2),
        ("01-15", "-3", -3),
        ("01-15", "Asia/Shanghai", 8),
        ("01-15", "+5:30", 5.5),
    ],
)
def test_local_time(shop, coal, day, zone, hours_ahead):
    """Both days are Wednesdays in Germany."""
    export(shop, coal, start=f"2020-{day}", end=f"2020-{day}", timezone=zone)
    by_hour = cmaq_grams(shop.out).sum(axis=(1, 2, 3))
    expected = np.roll(np.repeat(TNO_HOURS, 2), -int(2 * hours_ahead)).reshape(24, 2).sum(axis=1)
    assert by_hour / by_hour.sum() == pytest.approx(expected / expected.sum(), rel=1e-5)


def test_years(shop, coal):
    export(shop, coal, start="2020-12-31", end="2021-01-01", profiles=evenly(shop))
    assert cmaq_grams(shop.out).reshape(2, -1).sum(axis=1) == pytest.approx(COAL_G * np.array([0.16, 0.4]) / 31)
    first, second = (read_cmaq(path).variables["PCDDF"] for path in sorted(shop.out.glob("*.ncf")))
    assert (first[24] == second[0]).all()
    record = export(shop, coal, start="2030-12-31", end="2030-12-31", year=2021, profiles=evenly(shop))
    assert cmaq_grams(shop.out).sum() == pytest.approx(2 * COAL_G * 0.16 / 31)
    assert mentions(record["notes"]["assumptions"], "2021 stands in for 2030")


def test_each_source_is_in_the_layer_of_its_height(shop, works):
    domain = wrfinput(shop, step=300.0, shape=(70, 110))
    export(shop, works, "wrf-chem", domain=domain, profiles=evenly(shop), layers=4)
    found = wrf_grams(shop.out, domain).sum("Time")
    assert found.sum(["x", "y"]).to_numpy() == pytest.approx([COAL_G * 0.2 / 31, 4.32 / 365, 0, 3 / 365], rel=1e-5)
    x, y = pyproj.Proj(read_wrf(shop.out)["wrf_projection"].item())(*STACK)
    assert found[3].sel(x=x, y=y, method="nearest") == pytest.approx(3 / 365, rel=1e-5)


def test_layers_that_are_given_or_assumed(shop, works):
    record = export(shop, works)
    assert mentions(record["notes"]["warnings"], "no heights", "50, 115, 200 m")
    record = export(shop, works, layer_tops=[20, 100], profiles=evenly(shop))
    assert cmaq_grams(shop.out).sum(axis=(0, 2, 3)) == pytest.approx([COAL_G * 0.2 / 31, 7.32 / 365], rel=1e-5)
    assert mentions(record["notes"]["warnings"], "B_Industry reaches 180 m")
    assert list(read_cmaq(shop.out / "emis_20200115.ncf").VGLVLS) == [0, 20, 100]


def test_the_layers_of_a_metcro3d(shop, works):
    export(shop, works, layer_tops=[1, 2, 3])
    domain = (shop.out / "emis_20200115.ncf").rename(shop.folder / "METCRO3D")
    with netCDF4.Dataset(domain, "a") as file:
        file.renameVariable("PCDDF", "ZF")
        file["ZF"][0] = np.broadcast_to(np.array([60, 190, 400])[:, None, None], (3, 9, 12))
        file.setncatts({"VGTYP": 7, "VGTOP": 5000.0, "VGLVLS": [1, 0.75, 0.5, 0]})
    export(shop, works, domain=domain, profiles=evenly(shop))
    assert cmaq_grams(shop.out).sum(axis=(0, 2, 3)) == pytest.approx([COAL_G * 0.2 / 31 + 4.32 / 365, 3 / 365])
    file = read_cmaq(shop.out / "emis_20200115.ncf")
    assert (file.VGTYP, file.VGTOP, list(file.VGLVLS), file.GDNAM.strip()) == (7, 5000, [1, 0.75, 0.5], "SMALL")


@pytest.mark.parametrize(
    "projection, cells",
    [("1 0 0 0 0 0", "-180 -90 2.5 2 144 90 1"), ("7 -17 0 180 180 -17", "-90000 -90000 9000 9000 20 20 1")],
    ids=["the world", "Mercator"],
)
def test_across_the_date_line(shop, projection, cells):
    shop.regions({"West": shapely.box(179.8, -17, 180, -16.8), "East": shapely.box(-180, -17, -179.8, -16.8)}, crs=4326)
    run = shop.run(
        "run", grid=None, proxies=None, fuels={"coal": {"proxy": "area"}}, air={"monthly_shares": list(MONTHS)}
    )
    record = export(shop, run, domain=griddesc(shop, projection, cells), year=2021, profiles=evenly(shop))
    assert cmaq_grams(shop.out).sum() == pytest.approx(COAL_G * 0.2 / 31, rel=1e-5)
    assert mentions(record["notes"]["assumptions"], "Pacific/Fiji")


def test_a_users_profiles(shop, works):
    tables = {
        "hours.csv": ";" + ";".join(map(str, range(1, 25))) + "\nB_Industry" + ";0" * 23 + ";0,5\nC;1" + ";0" * 23,
        "days.csv": "a title\nsector,Sunday,Mon,Tue,Wed,Thu,Fri,Sat\nall,1,1,1,1,1,1,1\n"
        "B,0,0,0,1,0,0,0\nkilns,1,1,1,1,1,1,1",
        "months.csv": "x,jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec\ncoal,1,1" + ",0" * 10,
        "heights.csv": "GNFR,20m,100 m\nB,1,3\nJ,1,1\n",
    }
    profiles = [shop.write(name, text) for name, text in tables.items()]
    record = export(shop, works, profiles=profiles, layer_tops=[40, 90, 500], timezone="0")
    expected = np.zeros((24, 3))
    expected[0, 0] = COAL_G / 59
    expected[23] = 7.32 * 31 / 365 / 5 * np.array([1 + 3 * 20 / 80, 3 * 50 / 80, 3 * 10 / 80]) / 4  # five Wednesdays
    assert cmaq_grams(shop.out).sum(axis=(2, 3)) == pytest.approx(expected, rel=1e-5)
    assert mentions(record["notes"]["warnings"], "days.csv", "kilns")


@pytest.mark.parametrize(
    "table, words",
    [
        ("source,a,b\nall,1,2", "no header of a profile"),
        (EVEN_DAYS.replace("all,1", "all,-1"), "row 2, column B"),
        (EVEN_DAYS.replace("all,1", "all,"), "missing or negative"),
        (EVEN_DAYS.replace("1", "0"), "all weights are zero"),
        (EVEN_DAYS + "all,2,1,1,1,1,1,1", "already has other weekdays"),
        (EVEN_DAYS.replace("all", "cole"), "no row for this run"),
    ],
)
def test_faulty_profiles(shop, coal, table, words):
    assert mentions(refusal(shop, coal, profiles=shop.write("own.csv", table)), "own.csv", words)


def test_congeners_by_mass(shop, works):
    export(shop, works, congeners=True, species="DX", profiles=evenly(shop))
    found = np.array([cmaq_grams(shop.out, f"DX_{number:02}").sum() for number in range(1, 18)])
    air = pd.read_csv(ROOT / "examples" / "papers" / "lin2010_table3_air_pg_m3.csv", index_col=0).iloc[:17, :4]
    profile = (air / air.sum()).mean(axis=1).to_numpy()
    expected = profile / (profile @ CONGENERS["i-tef"]) * COAL_G * 0.2 / 31
    expected[6] += 1000 * 7.32 / 365
    assert found == pytest.approx(expected, rel=1e-5)
    ledger = row(pd.read_csv(shop.out / "ledger.csv"), content="OCDD", month="all")
    assert (ledger["species"], ledger["in_files_g"]) == ("DX_07", pytest.approx(expected[6], rel=1e-5))


def test_the_ledger_of_a_domain_that_cuts_the_run(shop, works):
    """Its eastern edge is the meridian of 10 E, which is 1 km from the regions' western one."""
    domain = griddesc(shop, "1 0 0 0 0 0", "9 51 0.5 0.5 2 4 1")
    export(shop, works, domain=domain, start="2020-01-31", end="2020-02-01", profiles=evenly(shop))
    ledger = pd.read_csv(shop.out / "ledger.csv").set_index("month")
    inside = shop.people[:, 0].sum() / shop.people[:, :10].sum() * (WEST_G * 0.2 / 31 + 1 / 365)
    whole = COAL_G * 0.2 / 31 + 7.32 / 365
    masses = ["period_g", "in_files_g", "outside_domain_g", "outside_map_g"]
    assert list(ledger.loc["2020-01", masses]) == pytest.approx([whole, inside, whole - inside, 0], rel=1e-5)
    assert ledger.loc["all", "in_files_g"] == pytest.approx(cmaq_grams(shop.out).sum(), rel=1e-9)


def test_what_the_runs_own_grid_cut_off(shop):
    shop.write("plants.csv", f"name,sector,lon,lat,amount,unit\nKiln,B,{STACK[0]},{STACK[1]},3.65,g\n")
    run = shop.run(
        "run",
        grid={"crs": CRS, "bounds": [X, Y, X + 10_000, Y + 10_000]},
        points=[{"source": "plants.csv"}],
        air={"monthly_shares": list(MONTHS)},
    )
    record = export(shop, run, year=2021, profiles=evenly(shop))
    assert mentions(record["notes"]["warnings"], "0.0203 g of the 0.0237 g", "grid")
    (ledger,) = record["ledger"]
    expected = WEST_G * 0.2 / 31, EAST_G * 0.2 / 31 + 0.01
    assert (ledger["in_files_g"], ledger["outside_map_g"]) == pytest.approx(expected, rel=1e-6)


def test_lost_mass_stops_the_export(shop, coal, monkeypatch):
    monkeypatch.setattr("inventory.exports.hourly.placing.layer_shares", lambda *_: [0.99])
    with pytest.raises(inventory.RunError, match="not conserved"):
        export(shop, coal, profiles=shop.write("heights.csv", "x,20 m\nall,1"))


def test_memory_does_not_grow_with_the_period(shop, coal):
    domain = griddesc(shop, cells="-50000 -50000 1000 1000 100 100 1")
    peaks = []
    for end in "2020-01-15", "2020-01-15", "2020-01-29":  # the first loads the libraries
        tracemalloc.start()
        export(shop, coal, domain=domain, end=end, timezone="+1")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 24 * 100 * 100 * 4  # less than one day's values


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"CEN_LON": LON + 0.01}, "lie up to 68"),
        ({"DX": 3100.0}, "contradicts its own coordinates"),
        ({"WEST-EAST_GRID_DIMENSION": 30}, "29 by 12 cells"),
        ({"MAP_PROJ": 6, "POLE_LAT": 40.0}, "rotated pole"),
        ({"TRUELAT2": -20.0}, "make no projection"),
        ({"projection": 3, "centre": (LON - 180, -LAT)}, "holds none of the run's emission"),
        ({"centre": (LON + 0.2, LAT + 0.1), "shape": (2, 2)}, "holds none of the run's emission"),
    ],
)
def test_faulty_wrf_domains(shop, coal, changes, words):
    assert mentions(refusal(shop, coal, format="wrf-chem", domain=wrfinput(shop, **changes)), "wrfinput_d02", words)


def test_wrong_map_factors_and_a_cut_file(shop, coal):
    domain = wrfinput(shop)
    with netCDF4.Dataset(domain, "a") as file:
        file["MAPFAC_MX"][:] = 1
    assert "map factors" in refusal(shop, coal, domain=domain)
    assert "cut short" in refusal(shop, coal, domain=shop.write("cut.nc", domain.read_bytes()[:3000]))


@pytest.mark.parametrize(
    "parts, words",
    [
        ({"projection": "5 32 0 0 0 0"}, "of type 5"),
        ({"projection": "2 33 45 10"}, "line 3"),
        ({"cells": "0 0 1000 x 5 5 1"}, "line 6"),
        ({"cells": "0 0 -1000 1000 5 5 1"}, "above zero"),
        ({"projection": "1 0 0 0 0 0"}, "does not lie on the earth"),
    ],
)
def test_faulty_griddescs(shop, coal, parts, words):
    assert mentions(refusal(shop, coal, domain=griddesc(shop, **parts)), "GRIDDESC", words)


def test_one_of_several_grids(shop, coal):
    domain = shop.write("several", griddesc(shop).read_text() + "'LARGE'\n'MAP' -30000 -30000 20000 20000 3 3 1\n")
    assert "several#SMALL" in refusal(shop, coal, domain=domain)
    export(shop, coal, domain=f"{domain}#LARGE")
    assert cmaq_grams(shop.out).shape == (24, 1, 3, 3)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"start": "15/1/2020"}, "such as 2021-01-31"),
        ({"start": None}, "need the model's grid and the days"),
        ({"end": "2020-01-01"}, "lies before"),
        ({"end": "2022-01-01"}, "--year 2021"),
        ({"timezone": "Asia/Shanghia"}, "Asia/Shanghai"),
        ({"species": "2378 TCDD"}, "takes one name"),
        ({"species": "A_NAME_OF_15_CH", "congeners": True}, "up to 16"),
        ({"step": 0.5}, "--step cannot be used"),
        ({"layer_tops": [50, 40]}, "must rise"),
        ({"layers": 0}, "--layers is 0"),
        ({"format": "hemco"}, "GEOS-Chem's grids"),
        ({"format": "hemco", "congeners": True}, "--congeners cannot be used"),
        ({"land_use": "usgs-24"}, "--land-use cannot be used"),
        ({"format": "hemco", "land_use": "usgs-24"}, "--land-use cannot be used"),
        ({"format": "wrf-chem", "land_use": "modis"}, "modis-21"),
        ({"format": "camx"}, "not a known format"),
    ],
)
def test_faulty_options(shop, coal, options, words):
    assert words in refusal(shop, coal, **options)


def test_too_little_room(shop, coal, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: type("Usage", (), {"free": 1000}))
    assert "fewer days" in refusal(shop, coal)


def test_a_run_of_format_1(shop):
    stored = ROOT / "tests" / "format_1" / "run"
    run = inventory.open_run(stored)
    export(shop, stored, "wrf-chem", domain=wrfinput(shop), profiles=evenly(shop))
    january = grams(run, year=2020) * run.manifest["monthly_shares"]["2020"][0]
    assert float(wrf_grams(shop.out, shop.folder / "wrfinput_d02").sum()) == pytest.approx(january / 31, rel=1e-5)


def test_the_command(shop, works, pcddf):
    status, printed = pcddf(
        *("export", works.path, "--format", "cmaq", "--domain", griddesc(shop), "--out", shop.out / "模式"),
        *("--start", "2020-01-15", "--end", "2020-01-15", "--species", "DIOX", "--layer-tops", "40,400"),
    )
    assert status == 0 and mentions(printed, "in_files_g", "setenv GR_EMIS_001", "'DIOX'", "tops at 40, 400 m")
    assert (shop.out / "模式" / "emis_20200115.ncf").read_bytes().startswith(b"CDF\x02")


def test_the_command_ends_with_its_warnings(shop, coal, pcddf):
    arguments = "export", coal.path, "--format", "wrf-chem", "--domain", griddesc(shop), "--out", shop.out
    arguments += "--start", "2020-01-15", "--end", "2020-01-15"
    assert mentions(pcddf(*arguments)[1].split("\nWrote ")[0].splitlines()[-1], "Warning:", "land-use")
    status, printed = pcddf(*arguments, "--land-use", "modis-21")
    assert status == 0 and "Warning" not in printed


@pytest.mark.slow
def test_china_on_cn27km(shop, china, data, monkeypatch):
    monkeypatch.setenv("IOAPI_ISPH", "6370000.")
    export(shop, china, domain=data / "models" / "GRIDDESC.CN27km", start="2020-02-01", end="2020-02-29")
    found = cmaq_grams(shop.out)
    february = grams(china, year=2020) * china.manifest["monthly_shares"]["2020"][1]
    assert found.sum() == pytest.approx(february, rel=1e-5)

    file = read_cmaq(shop.out / "emis_20200212.ncf")
    assert list(file.getTimes()) == [datetime(2020, 2, 12, tzinfo=UTC) + timedelta(hours=hour) for hour in range(25)]
    assert file.ij2ll(0, 0) == pytest.approx((79.224408, 15.818045), abs=1e-5)
    assert file.ll2ij(116.4, 39.9) == (138, 92)
    beijing = np.array(file.variables["PCDDF"][:24, 0, 92, 138])
    assert beijing.argmax() == 0  # 8 in the morning
    assert beijing / beijing.sum() == pytest.approx(np.roll(TNO_HOURS, -8) / TNO_HOURS.sum(), rel=1e-5)
    emission = china.grids["emission"].sel(year=2020).fillna(0)
    to_degrees = pyproj.Transformer.from_crs(china.manifest["grid"]["crs"], 4326, always_xy=True).transform
    of_run = [np.average(each, weights=emission) for each in to_degrees(*np.meshgrid(emission["x"], emission["y"]))]
    centres = file.ij2ll(*np.meshgrid(np.arange(186), np.arange(156)))
    assert [np.average(each, weights=found.sum(axis=(0, 1))) for each in centres] == pytest.approx(of_run, abs=0.005)

    _, audit, variables = file.audit_meta(fail="ignore")
    assert all(
        audit[check] for check in ("VAR-LIST", "VAR-LIST-LEN", "SDATE_TFLAG", "STIME_TFLAG", "LAY", "ROW", "COL")
    )
    assert variables["PCDDF"]["SUMMARY"]
    with (
        netCDF4.Dataset(data / "models" / "ozone_lcc.ncf") as real,
        netCDF4.Dataset(shop.out / "emis_20200212.ncf") as own,
    ):
        assert list(own.dimensions) == list(real.dimensions) and own.dimensions["TSTEP"].isunlimited()
        assert own["TFLAG"].__dict__ == real["TFLAG"].__dict__
        kinds = [{name: np.asarray(value).dtype.char for name, value in each.__dict__.items()} for each in (own, real)]
        assert kinds[0] == kinds[1]


def test_sao_paulo_on_the_siem_domains(shop, data, monkeypatch):
    monkeypatch.setenv("IOAPI_ISPH", "6370000.")
    shop.regions({"City": shapely.box(-46.8, -23.7, -46.5, -23.45)}, crs=4326)
    shop.fuel([("City", 2018, "coal", 1000)])
    shop.write("plants.csv", "name,sector,lon,lat,amount,unit,height\nKiln,B,-46.7,-23.6,3.65,g I-TEQ,100\n")
    run = shop.run(
        "run",
        grid=None,
        proxies=None,
        fuels={"coal": {"proxy": "area"}},
        points=[{"source": "plants.csv"}],
        air={"monthly_shares": list(MONTHS)},
    )
    models = data / "models"
    day = {"start": "2018-07-04", "end": "2018-07-04"}
    # A Wednesday, in a month of 22 weekdays and 9 others that gains a Saturday's evening and loses a Tuesday's.
    evening = TNO_HOURS[21:].sum() / TNO_HOURS.sum()
    expected = WEST_G * 0.01 * 1.08 / (22 * 1.08 + 9 * 0.8 + evening * (0.8 - 1.08)), 0.01
    for name in "siem_wrfinput_d01", "siem_geo_em.d01.nc":
        export(shop, run, "wrf-chem", domain=models / name, **day)
        with netCDF4.Dataset(models / name) as real:
            assert all(wrf_attributes(shop)[each] == real.getncattr(each) for each in LAND_USE)
        found = wrf_grams(shop.out, models / name)
        assert found.sum(["Time", "x", "y"])[:2].to_numpy() == pytest.approx(expected, rel=1e-5)
        assert found[:, 0].sum(["x", "y"]).idxmax() == np.datetime64("2018-07-04T11")
        x, y = pyproj.Proj(read_wrf(shop.out)["wrf_projection"].item())(-46.7, -23.6)
        assert found[:, 1].sel(x=x, y=y, method="nearest").sum() == pytest.approx(0.01, rel=1e-5)

    export(shop, run, domain=models / "GRIDDESC.siem", **day)
    found = cmaq_grams(shop.out).sum(axis=0)
    assert found.sum(axis=(1, 2)) == pytest.approx(expected, rel=1e-5)
    assert read_cmaq(shop.out / "emis_20180704.ncf").ll2ij(-46.7, -23.6)[::-1] == peak(found[1])
    export(shop, run, domain=models / "GRIDDESC.siem", profiles=sorted(models.glob("*.csv")), **day)
    assert cmaq_grams(shop.out).shape[1] == 5  # TNO's industry reaches 324 m, and the fourth layer 309 m


def test_the_cropped_wrfinput_is_refused(shop, coal, data):
    assert "contradicts its own" in refusal(
        shop, coal, format="wrf-chem", domain=data / "models" / "emiproc_wrfinput.nc"
    )
