"""The codes and names of countries, states and provinces, against their publishers' lists."""

from contextlib import suppress

import geopandas as gpd
import pandas as pd
import pycountry
import pytest

from inventory import InputError, RunError
from inventory.core.notes import Notes
from inventory.downloads.fetching import Fetcher
from inventory.downloads.fuel import fetch_fuel
from inventory.inputs import china
from inventory.inputs.countries import find_country, require_country
from tests.downloads.services import EUROSTAT_AREAS, eurostat, un
from tests.inputs.fuel.test_statistics import Reader

# Eurostat's code and label, ISO 3166's three letters, and the code in the UN's energy statistics.
EUROPE = """
    BE Belgium BEL 056; BG Bulgaria BGR 100; CZ Czechia CZE 203; DK Denmark DNK 208; DE Germany DEU 276;
    EE Estonia EST 233; IE Ireland IRL 372; EL Greece GRC 300; ES Spain ESP 724; FR France FRA 251; HR Croatia HRV 191;
    IT Italy ITA 382; CY Cyprus CYP 196; LV Latvia LVA 428; LT Lithuania LTU 440; LU Luxembourg LUX 442;
    HU Hungary HUN 348; MT Malta MLT 470; NL Netherlands NLD 528; AT Austria AUT 040; PL Poland POL 616;
    PT Portugal PRT 620; RO Romania ROU 642; SI Slovenia SVN 705; SK Slovakia SVK 703; FI Finland FIN 246;
    SE Sweden SWE 752; IS Iceland ISL 352; LI Liechtenstein LIE 438; NO Norway NOR 579; UK United Kingdom GBR 826;
    BA Bosnia and Herzegovina BIH 070; ME Montenegro MNE 499; MD Moldova MDA 498; MK North Macedonia MKD 807;
    GE Georgia GEO 268; AL Albania ALB 008; RS Serbia SRB 688; TR Türkiye TUR 792; UA Ukraine UKR 804;
    XK Kosovo* XKX 412; CH Switzerland CHE 757; BY Belarus BLR 112; RU Russia RUS 643
"""
COUNTRIES = [(geo, " ".join(name), iso3, m49) for geo, *name, iso3, m49 in map(str.split, EUROPE.split(";"))]
# As the UN and Eurostat write them, and as people do.
OTHER_NAMES = {
    "BOL": ["Bolivia (Plur. State of)", "Bolivia (Plurinational State of)"],
    "BRN": ["Brunei", "Brunei Darussalam"],
    "CAF": ["Central African Rep."],
    "CHE": ["Switzerland-Liechtenstein", "756"],
    "CHN": ["China", "中国", "156"],
    "CIV": ["Ivory Coast", "Côte d'Ivoire", "Cote d’Ivoire"],
    "COD": ["DR Congo", "Democratic Republic of the Congo", "Dem. Rep. of the Congo"],
    "COG": ["Congo", "Republic of the Congo"],
    "CPV": ["Cape Verde", "Cabo Verde"],
    "CZE": ["Czech Republic"],
    "DEU": ["Germany (until 1990 former territory of the FRG)", "德国"],
    "FRA": ["France-Monaco", "250"],
    "FSM": ["Micronesia (Fed. States of)", "Micronesia"],
    "GBR": ["Britain", "Great Britain", "GB"],
    "GRC": ["GR"],
    "HKG": ["China, Hong Kong SAR"],
    "IRN": ["Iran (Islamic Rep. of)", "Iran"],
    "ITA": ["Italy and San Marino", "380"],
    "KOR": ["Republic of Korea", "Korea, Republic of", "South Korea"],
    "LAO": ["Lao People's Dem. Rep.", "Laos"],
    "MAC": ["China, Macao SAR"],
    "MDA": ["Republic of Moldova"],
    "MMR": ["Burma"],
    "NAM": ["NA"],
    "NOR": ["578"],
    "PRK": ["Korea, Dem.Ppl's.Rep.", "North Korea"],
    "PSE": ["Palestine", "State of Palestine"],
    "RUS": ["Russian Federation"],
    "SWZ": ["Swaziland", "Eswatini"],
    "TLS": ["East Timor", "Timor-Leste"],
    "TUR": ["Turkey"],
    "TZA": ["United Rep. of Tanzania", "Tanzania"],
    "USA": ["United States", "US", "840"],
    "VEN": ["Venezuela (Bolivar. Rep.)", "Venezuela"],
    "VNM": ["Viet Nam", "Vietnam"],
    "XKX": ["Kosovo (under United Nations Security Council Resolution 1244/99)", "KOS", "科索沃"],
}


def test_each_service_is_asked_for_its_own_code(services, tmp_path):
    """Neither has any figures, so both are asked."""
    for geo, name, iso3, m49 in COUNTRIES:
        assert {require_country(words).iso3 for words in (geo, name, iso3, m49)} == {iso3}
        services.asked.clear()
        with suppress(RunError, InputError):
            fetch_fuel(require_country(iso3), None, Fetcher(tmp_path, None), Notes())
        assert services.asked == [*[eurostat(geo)] * (geo in EUROSTAT_AREAS.split()), un(m49)]


def test_the_countries_of_a_real_eurostat_table_are_in_these_lists(data):
    areas = set(pd.read_csv(data / "statistics" / "nrg_d_hhq_linear.csv")["geo"])
    assert areas - set(EUROSTAT_AREAS.split()) == {"EA20", "EU27_2020"}
    assert set(EUROSTAT_AREAS.split()) < {geo for geo, *_ in COUNTRIES}


def test_other_names_of_countries():
    expected = {name: iso3 for iso3, names in OTHER_NAMES.items() for name in names}
    assert {name: getattr(find_country(name), "iso3", None) for name in expected} == expected


def test_no_name_or_code_of_iso_3166_leads_to_another_country():
    for listed in pycountry.countries:
        written = listed.name, listed.alpha_2, listed.alpha_3, listed.numeric
        assert {find_country(words).iso3 for words in written} == {listed.alpha_3}
    assert not any(map(find_country, ["EU27_2020", "EA20", "Korea", "World"]))


def test_states_whose_codes_are_also_countries(shop):
    states = {"DE": "Delaware", "GA": "Georgia", "ME": "Maine", "MT": "Montana", "DC": "District of Columbia"}
    read = Reader(shop)
    read.set_regions(*states.values())
    figures = read("State,MSN,2020\n" + "".join(f"{code},WDRCB,{place + 2}\n" for place, code in enumerate(states)))
    expected = {(name, 2020, "biomass"): (place + 2) * 1.055056 for place, name in enumerate(states.values())}
    assert figures == pytest.approx(expected, rel=1e-6)


# GB/T 2260 numbers the provinces by their great region, and ISO 3166-2 gives each two letters.
GREAT_REGIONS = {
    "North China": "11BJ 12TJ 13HE 14SX 15NM",
    "Northeast China": "21LN 22JL 23HL",
    "East China": "31SH 32JS 33ZJ 34AH 35FJ 36JX 37SD 71TW",
    "Central China": "41HA 42HB 43HN",
    "South China": "44GD 45GX 46HI 81HK 82MO",
    "Southwest China": "50CQ 51SC 52GZ 53YN 54XZ",
    "Northwest China": "61SN 62GS 63QH 64NX 65XJ",
}
IN_ENGLISH = {"NM": "Inner Mongolia", "XZ": "Tibet"}


def test_chinas_provinces():
    register = {region["code"]: region for region in china.register()["regions"]}
    names = china.names("province")
    listed = [(each[:2], each[2:], great) for great, members in GREAT_REGIONS.items() for each in members.split()]
    assert len(register) == len(listed) == 34
    for digits, letters, great_region in listed:
        region = register[f"{digits}0000"]
        assert IN_ENGLISH.get(letters, pycountry.subdivisions.get(code=f"CN-{letters}").name).startswith(region["name"])
        assert region["macro_region"] == great_region
        for written in digits, f"CN-{digits}", f"CN-{letters}", region["local_name"][: 2 + (digits in ("15", "23"))]:
            assert names.codes(written) == {region["code"]}, written
        assert all(names.codes(alias) == {region["code"]} for alias in region["aliases"])
    assert [register[code]["name"] for code in china.register()["own_statistics"]] == ["Taiwan", "Hong Kong", "Macao"]


@pytest.mark.filterwarnings("ignore:Could not parse column")
def test_the_provinces_chinese_names_are_those_of_a_real_map(data):
    real = gpd.read_file(data / "as-downloaded" / "中国省级地图.geojson", ignore_geometry=True).query("name != ''")
    ours = {region["code"]: region["local_name"] for region in china.register()["regions"]}
    assert dict(zip(real["adcode"].astype(str), real["name"], strict=True)) == ours
