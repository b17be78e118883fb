"""The codes of sectors and plants, against the reporting templates and the E-PRTR regulation."""

import math
import re
from itertools import pairwise

import openpyxl
import pandas as pd
import pytest

from inventory.emissions.sectors import GROUPS, holds_households, nfr_code, sector_name
from tests.manual import sections, table_rows
from tests.settings.files import workbook
from tests.support import listed_plants, row

# The first two columns of the Annex I template, NFR 2019-1.
NFR = {
    "A_PublicPower": "1A1a",
    "B_Industry": "1A1b 1A1c 1A2a 1A2b 1A2c 1A2d 1A2e 1A2f 1A2gviii 2A1 2A2 2A3 2A5a 2A5b 2A5c 2A6 2B1 2B2 2B3 2B5 2B6 "
    "2B7 2B10a 2B10b 2C1 2C2 2C3 2C4 2C5 2C6 2C7a 2C7b 2C7c 2C7d 2D3b 2D3c 2H1 2H2 2H3 2I 2J 2K 2L",
    "C_OtherStationaryComb": "1A4ai 1A4bi 1A4ci 1A5a",
    "D_Fugitive": "1B1a 1B1b 1B1c 1B2ai 1B2aiv 1B2av 1B2b 1B2c 1B2d",
    "E_Solvents": "2D3a 2D3d 2D3e 2D3f 2D3g 2D3h 2D3i 2G",
    "F_RoadTransport": "1A3bi 1A3bii 1A3biii 1A3biv 1A3bv 1A3bvi 1A3bvii",
    "G_Shipping": "1A3di(ii) 1A3dii",
    "H_Aviation": "1A3ai(i) 1A3aii(i)",
    "I_Offroad": "1A2gvii 1A3c 1A3ei 1A3eii 1A4aii 1A4bii 1A4cii 1A4ciii 1A5b",
    "J_Waste": "5A 5B1 5B2 5C1a 5C1bi 5C1bii 5C1biii 5C1biv 5C1bv 5C1bvi 5C2 5D1 5D2 5D3 5E",
    "K_AgriLivestock": "3B1a 3B1b 3B2 3B3 3B4a 3B4d 3B4e 3B4f 3B4gi 3B4gii 3B4giii 3B4giv 3B4h",
    "L_AgriOther": "3Da1 3Da2a 3Da2b 3Da2c 3Da3 3Da4 3Db 3Dc 3Dd 3De 3Df 3F 3I",
    "M_Other": "6A",
}
GROUP_OF = {code: group for group, codes in NFR.items() for code in codes.split()}
BELOW_THE_TOTAL = ["1A3bi(fu)", "1A3bvii(fu)", "1A3ai(ii)", "1A3aii(ii)", "1A3di(i)", "1A5c", "6B", "11A", "11B", "11C"]


def test_this_list_is_that_of_a_real_submission(data):
    sheet = openpyxl.load_workbook(data / "belgium" / "annex_i" / "BEF_2021.xlsx", read_only=True)["2019"]
    rows = sheet.iter_rows(min_row=14, max_row=140, max_col=2, values_only=True)
    assert {code: group for group, code in rows} == GROUP_OF


def dotted(code):
    """As the guidebook writes it: 1.A.3.a.ii.(i)."""
    return ".".join(re.findall(r"\d+|[A-Z]|\(\w+\)|(?<=[a-z])[iv]+|[a-z]", code))


@pytest.mark.parametrize("spelt", [str, dotted, str.lower])
def test_each_nfr_code_is_in_its_group(spelt):
    assert len(GROUP_OF) == 127
    assert {code: nfr_code(spelt(code)).group for code in GROUP_OF} == GROUP_OF
    assert {code: sector_name(spelt(code)) for code in GROUP_OF} == GROUP_OF
    assert [code for code in BELOW_THE_TOTAL if not nfr_code(spelt(code)).is_memo] == []
    assert [code for code in GROUP_OF if holds_households(nfr_code(spelt(code)))] == ["1A4bi"]


def test_each_groups_letter():
    assert [sector_name(letter) for letter in "ABCDEFGHIJKLM"] == list(NFR)


def test_each_groups_defaults_are_the_manuals():
    rows = [cells for text in sections("docs/sectors.md").values() for cells in table_rows(text)]
    stated = {}
    for names, *cells in (cells.values() for cells in rows):
        stated |= dict.fromkeys(names.split(", "), cells)
    assert set(GROUPS) == set(NFR)
    for name, group in GROUPS.items():
        proxy = "Area" if group.by_area else "People"
        months = {"even": "Even", "heating": "As households"}[group.months]
        height = f"{group.release_height_m} m" if group.release_height_m else "As households"
        assert [proxy, months, height] == stated.get(name, stated["All others"]), name


def annex_masses(shop, rows):
    head = [["COUNTRY:", "BE"], ["YEAR:", 2020], [None, None, "PCDD/ PCDF"], ["GNFR", "NFR Code", "g I-TEQ"]]
    workbook(shop, "annex.xlsx", {"2020": head + rows})
    table = shop.compute(emissions=[{"source": "annex.xlsx", "region": "West"}], activity=None).tables["sectors"]
    return table[table["name"] == "West"].set_index("sector")["emission_g"].to_dict()


def test_annex_i_without_its_column_of_groups(shop):
    grams = {code: math.sqrt(place + 2) for place, code in enumerate(GROUP_OF)}
    below = [[None, "NATIONAL TOTAL", sum(grams.values())], *([None, code, 999] for code in BELOW_THE_TOTAL)]
    found = annex_masses(shop, [*([None, code, value] for code, value in grams.items()), *below])
    assert found == pytest.approx({group: sum(map(grams.get, codes.split())) for group, codes in NFR.items()})


@pytest.mark.parametrize(
    "key, alone", [("NO", 0), ("NA", 0), ("IE", 0), ("NE", math.nan), ("NR", math.nan), ("C", math.nan)]
)
def test_notation_keys_of_emission(shop, key, alone):
    found = annex_masses(shop, [["J", "5C2", key], ["J", "5E", 0.7]])
    assert found == pytest.approx({"J_Waste": 0.7})
    others = "West,2020,5E,1,g\nEast,2020,5E,NO,g\n"
    shop.write("a.csv", f"region,year,sector,amount,unit\nWest,2020,1A1a,{key},g\nEast,2020,1A1a,2,g\n{others}")
    table = shop.compute(emissions=[{"source": "a.csv"}], activity=None).emissions
    assert row(table, name="West", fuel="A_PublicPower")["emission_g"] == pytest.approx(alone, nan_ok=True)


# Regulation (EC) 166/2006, Annex I: each sector's last letter, and some of the activities that it divides further.
LAST_ACTIVITY = {1: "f", 2: "f", 3: "g", 4: "f", 5: "g", 6: "c", 7: "b", 8: "c", 9: "e"}
DIVIDED = ["2(c)(i)", "2(e)(ii)", "3(c)(i)", "4(a)(viii)", "4(b)(v)", "7(a)(i)", "7(a)(iii)", "8(b)(ii)"]
# 1(c) is thermal power stations. The rest of 1 is refineries, gasification, coke ovens and coal mills.
NOT_INDUSTRY = {"1(c)": "A_PublicPower", "5": "J_Waste", "7": "K_AgriLivestock"}


@pytest.mark.parametrize("bracket", ["(", ".(", " ("])
def test_each_eprtr_activity_has_its_group(shop, bracket):
    codes = [f"{sector}({letter})" for sector, last in LAST_ACTIVITY.items() for letter in "abcdefg" if letter <= last]
    kg = {code: (place + 1) * 1e-5 for place, code in enumerate(codes + DIVIDED)}
    dioxins = "PCDD + PCDF (dioxins + furans) (as Teq)"
    releases = [("AIR", dioxins), ("WATER", dioxins), ("LAND", dioxins), ("AIR", "Polychlorinated biphenyls (PCBs)")]
    header = "facilityName,reportingYear,EPRTRAnnexIMainActivity,Longitude,Latitude,TargetRelease,Pollutant,Releases\n"
    rows = (
        f"Plant {code},2021,{code.replace('(', bracket)},10.1,52.05,{medium},{pollutant},{kg[code] * (1 + place):.5f}\n"
        for code in kg
        for place, (medium, pollutant) in enumerate(releases)
    )
    plants = listed_plants(shop.write("eprtr.csv", header + "".join(rows))).set_index("name")
    groups = {f"Plant {code}": NOT_INDUSTRY.get(code) or NOT_INDUSTRY.get(code[0], "B_Industry") for code in kg}
    assert plants["sector"].to_dict() == groups
    assert plants["emission_g"].to_dict() == pytest.approx({f"Plant {code}": 1000 * kg[code] for code in kg})


def test_the_real_eprtr_files_names_of_sectors(data):
    path = data / "points" / "F1_4_Nordics_pcddf_and_hg.csv"
    rows = pd.read_csv(path).query("Pollutant.str.startswith('PCDD')")
    sectors = listed_plants(path, largest=1e9)["sector"]
    assert (sectors == "J_Waste").tolist() == rows["EPRTR_SectorName"].str.startswith("Waste").tolist()


def test_each_class_of_height(shop):
    """Annex VI's classes break at 45, 100, 150 and 200 m. The manual gives the heights that stand for them."""
    head = [
        ["YEAR:", 2020],
        ["LPS", "GNFR", "Height class", "Longitude", "Latitude", "PCDD/ PCDF"],
        [*[None] * 5, "g I-TEQ"],
    ]
    rows = [[f"Plant {number}", "B_Industry", number, 10.1, 52.05, 0.1 * number] for number in range(1, 6)]
    workbook(shop, "lps.xlsx", {"2020": head + rows})
    heights = listed_plants(shop.folder / "lps.xlsx")["stack_m"].tolist()
    breaks = [0, 45, 100, 150, 200, 250]
    assert heights == pytest.approx([(low + high) / 2 for low, high in pairwise(breaks)], abs=2.5)
    assert heights == [25, 70, 125, 175, 225]
