"""From a country's name to its map."""

import hashlib
import json
import shutil
import tomllib
from datetime import UTC, datetime

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import inventory
from inventory.inputs import china, ground
from tests.downloads.services import (
    CENSUS,
    COAL,
    WOOD,
    description,
    eurostat,
    eurostat_rows,
    outlines,
    reply,
    serving,
    un,
    un_rows,
    worldpop,
)
from tests.manual import assert_printed, validation_row
from tests.support import grams, mentions, row

G_PER_TJ = 800e-9 * 1000  # EMEP/EEA Tier 1, for coal and for biomass


def started(tmp_path, country, years=None):
    project = inventory.init(tmp_path / "new", country=country, years=years)
    return project, project.read_text(encoding="utf-8")


def emissions_only(project):
    text = project.read_text(encoding="utf-8").replace(', "concentration", "deposition", "ecr"', "")
    project.write_text(text.replace("draws = 20000", "draws = 0"), encoding="utf-8")
    return inventory.run(project)


def assert_split_as_documented(result, words, year, tables, code_of=str):
    true = pd.concat(map(pd.read_csv, tables)).query("year == @year").dropna(subset="amount")
    for fuel, rows in true.groupby("fuel"):
        theirs = rows["amount"].set_axis(rows["region"].map(code_of))
        ours = result.emissions.query("fuel == @fuel").set_index("region")["emission_g"][theirs.index]
        misplaced = (ours / ours.sum() - theirs / theirs.sum()).abs().sum() / 2
        assert_printed(validation_row("How right the maps are", words)[fuel.title()], 100 * misplaced)


def test_belgium_in_two_commands(services, data, pcddf, tmp_path):
    recorded = (data / "services" / "api_BEL_ADM1.json").read_bytes()
    link = json.loads(recorded)["gjDownloadURL"]
    shapes = gpd.read_file(data / "belgium" / "boundaries.gpkg").query("Code3 != 'NL'").to_crs(4326)
    shapes = shapes.assign(shapeName=shapes["Code3"], shapeISO="")[["shapeName", "shapeISO", "geometry"]]
    lines = (data / "statistics" / "nrg_d_hhq_linear.csv").read_text().splitlines(keepends=True)
    wanted = (f",FC_OTH_HH_E,{WOOD},TJ,BE,", ",FC_OTH_HH_E,SFF_P1000_S2000,TJ,BE,")
    fuel = "".join(line for line in lines if any(part in line for part in wanted)).replace("SFF_P1000_S2000", COAL)
    people = (data / "services" / "bel_ppp_2020_1km_Aggregated_UNadj.tif").read_bytes()
    services.replies = {
        description("BEL"): recorded,
        link.removeprefix("https:/"): reply(status=302, Location="https://media.githubusercontent.com/BEL.geojson"),
        "/media.githubusercontent.com/BEL.geojson": shapes.to_json().encode(),
        eurostat("BE"): (lines[0] + fuel).encode(),
        worldpop("BEL"): people,
    }
    folder = tmp_path / "belgium"
    status, printed = pcddf("init", folder, "--country", "Belgium", "--years", 2019)
    assert status == 0 and mentions(printed, "Downloading population_2020.tif", "Eurostat", "Tier 1"), printed
    assert mentions(printed.splitlines(), "Warning", "coarse", "every 15 km")
    status, printed = pcddf("run", folder, "--out", folder / "results")
    assert status == 0 and "stand-ins" in printed, printed

    result = inventory.open_run(folder / "results")
    assert grams(result, fuel="biomass", year=2019) == pytest.approx(23_284.6 * G_PER_TJ, rel=1e-5)
    assert grams(result, fuel="coal", year=2019) == pytest.approx(1744.382 * G_PER_TJ)
    assert float(result.grids["emission"].sum()) / 1e6 == pytest.approx(grams(result, year=2019), rel=1e-5)
    assert set(result.emissions["status"]) == {"split"}
    assert_split_as_documented(result, "Belgium's 3 regions", 2019, [data / "belgium" / "fuel.csv"])
    assert (folder / "results" / "figures" / "emission_2019.png").exists()
    sources = {each["file"]: each for each in json.loads((folder / "sources.json").read_text())}
    assert sources["population_2020.tif"]["sha256"] == hashlib.sha256(people).hexdigest()
    assert sources["boundaries.geojson"]["address"] == link
    assert sources["boundaries.geojson"]["licence"] == json.loads(recorded)["boundaryLicense"]
    assert abs((datetime.now(UTC) - pd.Timestamp(sources["fuel_eurostat.csv"]["date"], tz=UTC)).days) <= 1
    report = (folder / "results" / "report.html").read_text(encoding="utf-8")
    for source in sources.values():
        assert mentions(report, *(source[key] for key in ("address", "date", "sha256", "licence", "citation")))
    assert "changed since" not in report


@pytest.mark.slow
def test_china_until_ceads_is_put_in_its_folder(services, data, tmp_path, monkeypatch):
    services.replies = {
        CENSUS: (data / "china" / "census_counties_2020.xlsx").read_bytes(),
        worldpop("CHN"): (data / "china" / "population_2015.tif").read_bytes(),
    }
    named = ground._named
    monkeypatch.setattr(ground, "_named", lambda name: named(name) | {"resolution": 25_000})
    project, text = started(tmp_path, "中国", years=[2021])
    assert tomllib.loads(text)["proxies"]["rural"]["refine"]["source"] == "population_2020.tif"
    result = emissions_only(project)
    assert result.manifest["caveat"].startswith("The regions' figures for biomass and coal are stand-ins")
    assert grams(result) == pytest.approx(147.75 * 0.40 + 58.3 * 0.53)  # Mt times ng/kg
    assert len(result.tables["regions"]) == 31
    assert row(result.tables["population_ledger"], proxy="rural")["people_in_source"] == pytest.approx(5.1e8, rel=0.01)
    tables = [data / "china" / "coal.csv", data / "china" / "biomass.csv"]
    assert_split_as_documented(
        result, "China's provinces", 2021, tables, lambda name: min(china.names("province").codes(name))
    )

    shutil.copy(data / "china" / "ceads" / "省级能源清单_2021.xlsx", project.parent / "ceads")
    census_left_out = text.partition("[fuels.coal]")[0] + '[fuels]\ncoal.proxy = "area"\nbiomass.proxy = "area"\n'
    project.write_text(census_left_out + '[output]\nlayers = "emission"', encoding="utf-8")
    result = inventory.run(project)
    assert result.manifest["caveat"].startswith("The regions' figures for biomass are stand-ins")
    assert row(result.emissions, name="Hebei", fuel="coal")["status"] == "reported"
    assert row(result.emissions, name="Tibet", fuel="coal")["status"] == "missing"


def test_poland_in_two_commands(services, pcddf, tmp_path):
    services.add_country("POL", names=["Łódzkie", "Śląskie"], codes=["PL-10", "PL-24"])
    services.replies[eurostat("PL")] = eurostat_rows("PL", [(COAL, 2022, 187_000), (WOOD, 2022, 201_500)])
    status, printed = pcddf("init", tmp_path / "poland", "--country", "Poland")
    assert status == 0 and "Warning" not in printed, printed
    assert not mentions(services.asked, "data.un.org") and not mentions(services.asked, "simplified")
    assert pcddf("run", tmp_path / "poland", "--out", tmp_path / "results")[0] == 0
    result = inventory.open_run(tmp_path / "results")
    assert grams(result, fuel="coal", year=2022) == pytest.approx(187_000 * G_PER_TJ)
    assert grams(result, "Śląskie", "biomass", 2022) == pytest.approx(0.75 * 201_500 * G_PER_TJ, rel=1e-3)
    assert float(result.grids["emission"].sum()) / 1e6 == pytest.approx(388_500 * G_PER_TJ, rel=1e-5)
    assert (tmp_path / "results" / "figures" / "emission_2022.png").exists()


def test_each_country_in_one_cache_has_its_own_files(services, tmp_path):
    """Two from each service. The first is asked for again, and is then wholly in the cache."""
    tables = {
        "POL": (eurostat("PL"), eurostat_rows("PL", [(WOOD, 2021, 1100)])),
        "CZE": (eurostat("CZ"), eurostat_rows("CZ", [(WOOD, 2021, 700)])),
        "UGA": (un(800), un_rows(800, [("B05_BW", 2021, 300)])),
        "KEN": (un(404), un_rows(404, [("B05_BW", 2021, 1900)])),
    }
    for number, (iso3, (path, table)) in enumerate(tables.items()):
        services.add_country(iso3, names=[f"{iso3} west", f"{iso3} east"], people=(1, number + 2))
        services.replies[path] = table
    for number, iso3 in enumerate([*tables, "POL"]):
        services.asked.clear()
        folder = inventory.init(tmp_path / str(number), country=iso3).parent
        assert next(folder.glob("fuel_*.csv")).read_bytes() == tables[iso3][1]
        assert (folder / "boundaries.geojson").read_bytes() == services.replies[outlines(iso3)]
        assert (folder / "population_2020.tif").read_bytes() == services.replies[worldpop(iso3)]
    assert not services.asked


def test_each_mirror_has_its_own_files(services, tmp_path, monkeypatch):
    with serving() as other:
        for server, tj in (services, 300), (other, 700):
            server.add_country("UGA")
            server.replies[un(800)] = un_rows(800, [("B05_BW", 2021, tj)])
            monkeypatch.setenv("PCDDF_MIRROR", server.address)
            folder = inventory.init(tmp_path / str(tj), country="UGA").parent
            assert (folder / "fuel_un.csv").read_bytes() == server.replies[un(800)]


@pytest.mark.parametrize("name, service", [("Kosovo", "Eurostat"), ("XKX", "UNdata")])
def test_kosovo_has_another_code_at_each_service(services, tmp_path, name, service):
    services.add_country("XKX")
    services.replies[worldpop("KOS")] = services.replies.pop(worldpop("XKX"))
    services.replies[un(412)] = un_rows(412, [("B05_BW", 2021, 500)])
    if service == "Eurostat":
        services.replies[eurostat("XK")] = eurostat_rows("XK", [(WOOD, 2021, 750)])
    project, _ = started(tmp_path, name)
    assert grams(emissions_only(project)) == pytest.approx({"Eurostat": 0.6, "UNdata": 0.4}[service])


def test_a_country_that_only_the_un_covers(services, tmp_path):
    services.add_country("UGA", codes=["UG-W", "UG-E"])
    figures = [("B00_CL", 2021, 30), ("B01_CP", 2021, 20), ("B05_BW", 2021, 950), ("B05_BW", 2022, 990)]
    services.replies[un("800")] = un_rows(800, figures)
    project, _ = started(tmp_path, "uga")
    result = emissions_only(project)
    assert result.manifest["years"] == [2021]  # the latest with both fuels
    assert [grams(result, name) for name in ("West", "East")] == pytest.approx([0.2, 0.6], rel=1e-3)
    assert grams(result, fuel="coal") == pytest.approx(50 * G_PER_TJ)
    assert row(result.emissions, name="West", fuel="all")["region"] == "UG-W"
    assert mentions(result.manifest["notes"]["assumptions"], "estimated by the UN")
    assert not mentions(services.asked, "europa.eu")


def test_a_country_with_a_region_of_its_own_name(services, tmp_path):
    services.add_country("LUX", names=["Luxembourg", "Wiltz"])
    services.replies[eurostat("LU")] = eurostat_rows("LU", [(WOOD, 2022, 1000)])
    project, text = started(tmp_path, "Luxembourg")
    result = emissions_only(project)
    assert grams(result, "Wiltz", year=2022) == pytest.approx(0.6, rel=1e-3)
    assert "coal is unknown and left out" in result.manifest["caveat"]
    assert "WARNING: Eurostat has no figure for coal" in text


def test_the_un_stands_in_where_eurostat_lacks_the_year(services, tmp_path):
    services.add_country("GBR")
    services.replies[eurostat("UK")] = eurostat_rows("UK", [(WOOD, 2019, 1)])
    services.replies[un("826")] = un_rows(826, [("B05_BW", 2021, 500)])
    project, text = started(tmp_path, "Britain", years=[2021])
    assert mentions(text.replace("\n# ", " "), "WARNING: Eurostat has", "UNdata is used instead")
    assert grams(emissions_only(project)) == pytest.approx(0.4)


def test_several_years_with_suspect_series_and_a_gap(services, tmp_path, pcddf):
    services.add_country("GRC")
    services.replies[worldpop("GRC", 2010)] = services.replies[worldpop("GRC")]
    wood = [(WOOD, 2004, 0), (WOOD, 2010, 100), (WOOD, 2011, 300), (WOOD, 2019, 300)]
    services.replies[eurostat("EL")] = eurostat_rows("EL", [*wood, (COAL, 2004, 10), (COAL, 2019, 40)])
    status, printed = pcddf("init", tmp_path / "new", "--country", "GR", "--years", 2019, 2004, "--years", 2010)
    assert status == 0
    assert mentions(printed.splitlines(), "Warning", "biomass is zero in Greece (2004)")
    assert mentions(printed.splitlines(), "Warning", "doubles or halves", "(2011)")
    assert mentions(printed.splitlines(), "Warning", "WorldPop has no raster of Greece in 2005")
    result = emissions_only(tmp_path / "new" / "project.toml")
    assert result.manifest["people_proxy"] == {
        "2004": "population 2010",
        "2010": "population 2010",
        "2019": "population 2020",
    }
    assert grams(result, fuel="coal", year=2010) == pytest.approx(22 * G_PER_TJ)
    assert row(result.emissions, name="total", fuel="coal", year=2010)["status"] == "filled and split"


def test_a_country_without_regions(services, tmp_path):
    services.add_country("MLT")
    del services.replies[description("MLT")]
    services.add_boundaries("MLT", {"Malta": shapely.box(30, 0, 30.2, 0.1)}, level="ADM0")
    services.replies[eurostat("MT")] = eurostat_rows("MT", [(WOOD, 2021, 50), (COAL, 2021, 0)])
    project, text = started(tmp_path, "Malta")
    assert "the whole country is one region" in text
    assert row(emissions_only(project).emissions, name="Malta", fuel="biomass")["status"] == "reported"


def test_a_file_that_was_changed_after_its_download(services, tmp_path):
    services.add_country("UGA")
    services.replies[un("800")] = un_rows(800, [("B05_BW", 2021, 950)])
    project, text = started(tmp_path, "Uganda")
    table = project.parent / "fuel_un.csv"
    table.write_text(table.read_text().replace("950", "900"))
    project.write_text(text.partition("[uncertainty]")[0] + '[output]\nlayers = "emission"', encoding="utf-8")
    inventory.run(project, tmp_path / "out")
    assert (tmp_path / "out" / "report.html").read_text(encoding="utf-8").count("changed since") == 1


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["--country", "Polnad"], 'Did you mean "Poland"'),
        (["--country", "Poland", "--years", 20], "20 is no year"),
        (["--years", 2020], "Give a country too"),
        (["--country", "Poland", 2020], "Write --years before"),
    ],
)
def test_what_is_refused_before_any_download(services, tmp_path, pcddf, arguments, words):
    status, printed = pcddf("init", tmp_path / "new", *arguments)
    assert status == 2 and words in printed
    assert not services.asked


def test_a_year_that_no_service_has(services, tmp_path):
    services.add_country("UGA")
    services.replies[un("800")] = un_rows(800, [("B05_BW", 2020, 9), ("B05_BW", 2021, 9)])
    with pytest.raises(inventory.InputError, match="only for 2020 to 2021, and none for 2030. Choose other years"):
        started(tmp_path, "Uganda", years=[2030])


def test_nothing_is_overwritten(services, tmp_path):
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "project.toml").write_text("mine")
    with pytest.raises(inventory.InputError, match="already has project.toml"):
        started(tmp_path, "Poland")
    assert not services.asked
