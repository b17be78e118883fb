"""Tables of masses as users bring them: codes with their tree, own codes, and the public layouts."""

import re
import tomllib

import numpy as np
import pytest

import inventory
from inventory.core.notes import Notes
from inventory.inputs.release_profiles import read_release_profiles
from inventory.project.schema.common import TableSettings
from tests.settings.declared import covers
from tests.settings.test_plants_and_roads import plants
from tests.settings.test_sectors import masses, sector
from tests.support import cells, grams, mentions, row


def table(shop, *rows, **settings):
    """Rows of a sector and its grams in West in 2021, or of region, year, sector and grams."""
    whole = [each if len(each) == 4 else ("West", 2021, *each) for each in rows]
    lines = "".join(f'{region},{year},"{name}",{amount},g I-TEQ\n' for region, year, name, amount in whole)
    return masses(shop, lines, **settings) | {"activity": None}


def offered(message, setting):
    """The first value that a message offers for a setting."""
    text = message if isinstance(message, str) else " ".join(message)
    return tomllib.loads(re.search(rf'\b{setting} = (\{{[^}}]*\}}|\[[^\]]*\]|"[^"]*"|true)', text)[0])


def by_sector(result):
    totals = result.tables["sectors"].query("name == 'total'")
    return dict(zip(totals["sector"], totals["emission_g"], strict=True))


WASTE = ("5C1a", 18), ("5C2", 2), ("2C1", 5)


@pytest.mark.parametrize("name, left", [("5C2", 23), ("5.C.2", 23), ("5C", 5), ("J_Waste", 5), ("J", 5), ("B", 20)])
def test_a_scenario_and_ignore_act_on_the_code_that_is_named(shop, name, left):
    banned = shop.compute("ban", **table(shop, *WASTE), scenarios={"ban": {"sector": name, "scale_activity": 0}})
    assert grams(banned) == pytest.approx(left)
    assert grams(shop.compute(**table(shop, *WASTE, ignore=[name]))) == pytest.approx(left)


def test_a_setting_that_matches_nothing_is_reported(shop):
    assert mentions(shop.check(**table(shop, *WASTE, ignore=["5E"])).warnings, "ignore names 5E")
    assert mentions(shop.check(**table(shop, *WASTE), sectors={"5E": {"proxy": "area"}}).warnings, "[sectors] has 5E")
    assert mentions(shop.check(activity=[{"source": "fuel.csv", "ignore": ["North"]}]).warnings, "ignore names North")


def test_a_codes_own_settings_leave_the_rest_of_its_group_alone(shop):
    result = shop.compute(**table(shop, *WASTE), sectors={"5C2": {"proxy": "area"}})
    assert by_sector(result) == pytest.approx({"J_Waste": 20, "B_Industry": 5})
    np.testing.assert_allclose(cells(result, "emission_5C2")[:, :10], 2e4, rtol=1e-6)
    by_people = shop.people[:, :10] / shop.people[:, :10].sum()
    np.testing.assert_allclose(cells(result, "emission_J_Waste")[:, :10], 18e6 * by_people, rtol=1e-6)
    assert row(result.tables["sector_codes"], sector="5C1a", source="J_Waste")["emission_g"] == pytest.approx(18)


def test_a_codes_missing_year_is_a_gap_though_its_group_has_figures(shop):
    rows = [("West", year, "5C2", 2) for year in (2019, 2020, 2021)]
    rows += [("West", 2019, "5C1a", 10), ("West", 2021, "5C1a", 20)]
    message = shop.refusal(**table(shop, *rows))
    assert mentions(message, "5C1a", "2020")
    result = shop.compute(**table(shop, *rows, **offered(message, "fill")))
    assert sector(result, "J_Waste", year=2020)[["emission_g", "status"]].tolist() == [pytest.approx(17), "filled"]


def test_a_code_that_is_not_estimated_never_becomes_a_zero(shop):
    rows = ("5E", 2), ("5A", "NE"), ("East", 2021, "5E", "NO"), ("East", 2021, "5A", "NE"), ("East", 2021, "2C1", 1)
    emissions = shop.compute(**table(shop, *rows, ("2C1", 1))).emissions
    assert [row(emissions, name=name, fuel="J_Waste")["status"] for name in ("West", "East")] == ["reported", "missing"]
    years = ("5E", 2), ("5A", "NE"), ("West", 2020, "5E", 3), ("West", 2020, "5A", 1)
    assert sector(shop.compute(**table(shop, *years)), "J_Waste")["status"] == "incomplete"


def test_a_national_code_is_split_beside_regional_ones_of_its_group(shop):
    rows = ("Total", 2021, "1A2a", 9), ("West", 2021, "2C1", 1), ("East", 2021, "2C1", 2)
    result = shop.compute(**table(shop, *rows, split=True))
    west = shop.people[:, :10].sum() / shop.people.sum()
    assert [grams(result), grams(result, "West")] == pytest.approx([12, 1 + 9 * west])


def test_two_tables_each_name_one_code_of_a_group(shop):
    shop.write("a.csv", "region,year,amount\nWest,2021,2\n")
    shop.write("b.csv", "region,year,amount\nWest,2021,5\n")
    tables = [{"source": file, "sector": code, "unit": "g"} for file, code in (("a.csv", "5C2"), ("b.csv", "5E"))]
    assert by_sector(shop.compute(emissions=tables, activity=None)) == pytest.approx({"J_Waste": 7})


@pytest.mark.parametrize(
    "whole, parts",
    [
        ("5C", ["5C1a", "5C2"]),
        ("1A3b", ["1A3bi", "1A3bii"]),
        ("1.A.2", ["1A2a", "1A2gvii"]),
        ("J_Waste", ["5A", "5E"]),
        ("5 Waste", ["5A", "5E"]),
    ],
)
def test_a_code_beside_its_parts(shop, whole, parts):
    rows = list(zip(parts, [1, 5], strict=True))
    assert grams(shop.compute(**table(shop, (whole, 6), *rows, ("All sectors", 6)))) == pytest.approx(6)
    message = shop.refusal(**table(shop, (whole, 9), *rows))
    assert "both as a whole (9 g) and by its parts (6 g)" in message
    assert grams(shop.compute(**table(shop, (whole, 9), *rows, **offered(message, "ignore")))) == pytest.approx(6)


@pytest.mark.parametrize("memo", ["1A3bi(fu)", "1A3di(i)", "11B", "O_AviCruise", "z_Memo"])
def test_a_memo_item_counts_only_if_it_is_asked_for(shop, memo):
    settings = table(shop, ("1A3bi", 6), (memo, 4))
    result = shop.compute(**settings)
    assert grams(result) == pytest.approx(6)
    assert mentions(result.warnings, memo, "memo items")
    assert grams(shop.compute(**settings, sectors={memo: {}})) == pytest.approx(10)


def test_numbered_names_of_other_lists_are_no_nfr_codes(shop):
    names = {"3 Industrial combustion": 9, "3d Household heating": 1, "5 Extraction of fuels": 2}
    assert by_sector(shop.compute(**table(shop, *names.items()))) == pytest.approx(names)


@covers("emissions.codes")
def test_codes_that_two_lists_have_are_asked_about(shop):
    rows = ("3d", 2), ("1a", 3)
    assert mentions(shop.refusal(**table(shop, *rows)), 'codes = "nfr"', 'codes = "own"')
    assert by_sector(shop.compute(**table(shop, *rows, codes="own"))) == pytest.approx({"3d": 2, "1a": 3})
    assert by_sector(shop.compute(**table(shop, rows[0], codes="nfr"))) == pytest.approx({"L_AgriOther": 2})


@pytest.mark.parametrize(
    "label, group",
    [
        ("1A1a Public electricity and heat production", "A_PublicPower"),
        ("2D3a - Domestic solvent use", "E_Solvents"),
        ("Residential: Stationary (1A4bi)", "C_OtherStationaryComb"),
        ("C_OtherStatComb", "C_OtherStationaryComb"),
        ("N14 5C2", "J_Waste"),
    ],
)
def test_a_code_with_its_name(shop, label, group):
    result = shop.compute(**table(shop, (label, 2)) | {"activity": [{"source": "fuel.csv"}]})
    assert by_sector(result)[group] == pytest.approx(2)
    assert mentions(result.warnings, "counted twice") == group.startswith("C_")


def test_the_toolkits_classes_with_a_factor_in_each_row(shop):
    rng = np.random.default_rng(3)
    codes = [f"{group}{letter}{number}" for group in (1, 2, 3) for letter in "abcd" for number in (1, 2, 3, 4)]
    tonnes, factors = rng.integers(100, 9000, len(codes)), rng.uniform(0.1, 90, len(codes)).round(2)
    lines = [f"West,2021,{code},{t},t,{f},µg I-TEQ/t\n" for code, t, f in zip(codes, tonnes, factors, strict=True)]
    lines += ["West,2021,6b3,40,fires,100,µg I-TEQ/fire\n", "West,2021,3e3,2,TJ,100,µg I-TEQ/TJ\n"]
    header = "region,year,sector,activity,unit,factor,factor_unit\n"
    settings = masses(shop, "".join(lines), header, codes="own") | {"activity": None}
    of_group = (tonnes * factors / 1e6).reshape(3, -1).sum(axis=1)
    expected = {"1": of_group[0], "2": of_group[1], "3": of_group[2] + 200e-6, "6": 4000e-6}
    assert by_sector(shop.compute(**settings)) == pytest.approx(expected)
    banned = shop.compute("ban", **settings, scenarios={"ban": {"sector": "1a", "scale_activity": 0}})
    assert by_sector(banned)["1"] == pytest.approx((tonnes * factors)[4:16].sum() / 1e6)


@pytest.mark.parametrize(
    "content",
    [
        "# Format: ISO2;YEAR;SECTOR;POLLUTANT;UNIT;NUMBER/FLAG\nBE;2021;N14 1A1a;DIOX;g;1\nBE;2021;N14 5E;DIOX;g;2.5\n"
        "BE;2021;N14 5E;PCB;kg;70\nBE;2021;N14 2C1;DIOX;g;NO\nFR;2021;N14 5E;DIOX;g;40\n",
        "Country_Code\tCountry\tPollutant_name\tFormat_name\tSector_code\tYear\tEmissions\tUnit\tNotations\n"
        + "".join(
            f"{country}\t{pollutant}\tNFR\t{code}\t2021\t{amount}\t{unit}\t{key}\n"
            for country, pollutant, code, amount, unit, key in [
                ("BE\tBelgium", "PCDD/ PCDF (dioxins/ furans)", "1A1a", 1, "g I-TEQ", ""),
                ("BE\tBelgium", "PCDD/ PCDF (dioxins/ furans)", "5E", 2.5, "g I-TEQ", ""),
                ("BE\tBelgium", "PCDD/ PCDF (dioxins/ furans)", "2C1", "", "g I-TEQ", "NO"),
                ("BE\tBelgium", "PCDD/ PCDF (dioxins/ furans)", "NATIONAL TOTAL", 3.5, "g I-TEQ", ""),
                ("BE\tBelgium", "PCB", "5E", 70, "kg", ""),
                ("FR\tFrance", "PCDD/ PCDF (dioxins/ furans)", "5E", 40, "g I-TEQ", ""),
            ]
        ),
    ],
    ids=["WebDab", "EEA"],
)
def test_the_public_tables_of_all_countries(shop, content):
    shop.write("all.csv", content)
    source = {"source": "all.csv", "split": True}
    where = offered(shop.refusal(emissions=[source], activity=None), "where")
    result = shop.compute(emissions=[source | where], activity=None)
    assert by_sector(result) == pytest.approx({"A_PublicPower": 1, "J_Waste": 2.5})


@pytest.mark.parametrize("heading, other", [("Schadstoff", "PCB"), ("qqq", "Hg"), ("Ziel", None)])
def test_other_pollutants_and_media_are_not_added_even_with_add(shop, heading, other):
    labels = ("PCDD/F", other) if other else ("air", "water")
    rows = "".join(f"West,2021,J,{amount},g,{label}\n" for amount, label in zip((2, 70), labels, strict=True))
    settings = masses(shop, rows, f"region,year,sector,amount,unit,{heading}\n", add=True)
    assert grams(shop.compute(**settings, activity=None)) == pytest.approx(2)


def test_a_column_of_countries_is_one_of_regions(shop):
    settings = masses(shop, "West,2021,J,2,g\nEast,2021,J,1,g\n", "Country,year,sector,amount,unit\n")
    assert grams(shop.compute(**settings, activity=None), "East") == pytest.approx(1)


def test_check_tells_what_became_of_each_column_and_row(shop):
    rows = "West,2021,5E,2,g,x\nWest,2020,5E,3,g,y\nWest,2021,11B,4,g,z\nWest,2021,Total,2,g,w\n"
    settings = masses(shop, rows, "region,year,NFR,Emission,unit,Remark\n")
    facts = shop.check(**settings, years=[2021], activity=None).facts
    (told,) = (fact for fact in facts if "rows are used" in fact)
    assert mentions(told, "1 of 4 rows", "1 as totals (row 5)", "1 as memo items (row 4)", "1 for their year (row 3)")
    assert mentions(told, 'sector is "NFR"', 'amount is "Emission"', 'Not read: "Remark"')


def test_a_plant_hides_no_gap_from_compare(shop):
    listed = plants(shop, ("Mill", 12.5, 7.5, 1, 50))
    whole = shop.run("whole", **table(shop, ("J", 2), ("East", 2021, "J", 10)), **listed)
    gap = shop.run("gap", **table(shop, ("J", 2)), **listed)
    with pytest.raises(inventory.InputError, match="Only run A has a figure for J_Waste in East"):
        inventory.compare(whole, gap, shop.out)


def test_a_tiny_plant_does_not_set_its_sectors_bounds(shop):
    settings = table(shop, ("J", 10)) | {"uncertainty": {"draws": 2000}}
    own = {"factor": 0.5, "factor_unit": "µg I-TEQ/t", "factor_range": [0.005, 50]}
    listed = plants(shop, ("Mill", 2.5, 7.5, 1000, 50), **own)
    shop.write("plants.csv", (shop.folder / "plants.csv").read_text().replace("g I-TEQ", "t"))
    alone, beside = (sector(shop.compute(**settings, **more), "J_Waste") for more in ({}, listed))
    assert beside[["lower_g", "upper_g"]].tolist() == pytest.approx(alone[["lower_g", "upper_g"]].tolist(), rel=0.1)


def test_a_cure_is_offered_only_if_it_loses_no_region(shop):
    rows = ("5C", 3.1), ("5C1a", 1), ("5C2", 2), ("East", 2021, "5C", 4)
    cure = offered(shop.refusal(**table(shop, *rows)), "ignore")
    assert grams(shop.compute(**table(shop, *rows, **cure))) == pytest.approx(7.1)


def test_an_ignored_part_and_its_whole(shop):
    rows = ("1A4", 3), ("1A4ai", 1), ("1A4bi", 2)
    assert grams(shop.compute(**table(shop, *rows, ignore=["1A4bi"]))) == pytest.approx(1)
    only_whole = table(shop, *rows, ("East", 2021, "1A4", 5), ignore=["1A4bi"])
    assert mentions(shop.check(**only_whole).warnings, "cannot take 1A4bi out of 1A4")


def test_snap_codes_nest(shop):
    assert grams(shop.compute(**table(shop, ("02", 3), ("0202", 3), ("0902", 4), codes="own"))) == pytest.approx(7)


@pytest.mark.parametrize("label", ["1A4bi + 1A4ci", "1A3bi-iv", "1A4 excl. 1A4bi"])
def test_a_label_of_several_codes_is_not_its_first(shop, label):
    rows = (label, 4), ("1A4bi", 4), ("1A3bi", 1)
    cure = offered(shop.refusal(**table(shop, *rows)), "codes")
    assert grams(shop.compute(**table(shop, *rows, ignore=["1A3bi"], **cure))) == pytest.approx(8)


def test_an_older_nfr_list_is_refused(shop):
    assert "before 2014" in shop.refusal(**table(shop, ("N08 6 B", 2), codes="nfr"))


@pytest.mark.parametrize(
    "rows, settings, warning",
    [
        ([("Steel", 0.11), ("Cement", 0.22), ("Total releases to air", 0.34)], {}, "to air seems to sum"),
        ([("1A1a", 3), ("Total", 3), ("East", 2021, "Total", 4)], {}, "total is 4 g, but the sectors add up to 0"),
        ([("Total", 2020, "5C2", 9), ("5C2", 2)], {"split": True}, "5C2 in 2020, which is not used"),
        ([("3e2", 1)], {"codes": "own"}, "Households are counted twice"),
    ],
)
def test_figures_that_may_be_lost_or_counted_twice(shop, rows, settings, warning):
    with_fuel = table(shop, *rows, **settings) | {"activity": [{"source": "fuel.csv"}]}
    assert mentions(shop.check(**with_fuel).warnings, warning)


def test_own_codes_that_nest_across_two_files(shop):
    shop.write("parts.csv", "region,year,sector,amount,unit\nWest,2021,1a1,1,g\n")
    settings = table(shop, ("1a", 3), codes="own")
    settings["emissions"].append({"source": "parts.csv", "codes": "own"})
    assert mentions(shop.check(**settings).warnings, '"1a" and "1a1" are both counted')


def test_a_part_that_is_not_estimated_adds_nothing(shop):
    rows = "West,2021,5E,wood,NE,g\nWest,2021,5E,coal,1,g\nWest,2021,5E,Total,5,g\n"
    result = shop.compute(**masses(shop, rows, "region,year,sector,kind,amount,unit\n", add=True), activity=None)
    assert grams(result) == pytest.approx(1)
    assert mentions(result.warnings, "row 4", "not the sum of its parts")
    columns = {"amount": ["Point", "Diffuse"]}
    wide = masses(shop, "West,2021,5E,1.5,NE,g\n", "region,year,sector,Point,Diffuse,unit\n", columns=columns)
    assert grams(shop.compute(**wide, activity=None)) == pytest.approx(1.5)


def test_blocks_of_rows_under_titles_of_their_own(shop):
    blocks = "Emissions (g I-TEQ)\nregion,sector,2021\nWest,5E,1\n{}\nregion,sector,2021\nEast,5E,2\n"
    in_mg = blocks.format("Emissions (mg I-TEQ)")
    assert "several units" in shop.refusal(**masses(shop, in_mg, ""))
    assert mentions(shop.check(**masses(shop, in_mg, "", unit="g I-TEQ")).warnings, "mg I-TEQ", "is read in g")
    assert grams(shop.compute(**masses(shop, blocks.format("(continued)"), ""), activity=None)) == pytest.approx(3)
    for title in "PCB emissions", "Releases to water":
        warnings = shop.check(**masses(shop, blocks.format(title), "")).warnings
        assert mentions(warnings, "counted as PCDD/Fs in the air")


def test_the_scheme_in_a_pollutants_name(shop):
    def emitted(pollutant, unit):
        settings = masses(shop, f"West,2021,5E,{pollutant},1,{unit}\n", "region,year,sector,pollutant,amount,unit\n")
        return grams(shop.compute(**settings, activity=None))

    assert emitted("PCDD/F (WHO2005-TEQ)", "g") == pytest.approx(emitted("PCDD/F", "g WHO2005-TEQ"))
    assert emitted("Dioxins (total mass)", "g") < 0.1 < emitted("Dioxins", "g")


def test_a_row_that_lacks_its_factor_is_no_mass(shop):
    header = "region,year,sector,activity,unit,factor,factor_unit\n"
    rows = "West,2021,Smoking,900,million cigarettes,0.1,µg TEQ/million cigarettes\n"
    assert grams(shop.compute(**masses(shop, rows, header), activity=None)) == pytest.approx(90e-6)
    lacking = masses(shop, rows + "West,2021,Drying,0.05,kg,,µg TEQ/kg\n", header)
    assert mentions(shop.refusal(**lacking), "row 3", "factor is missing")


def test_bounds_do_not_depend_on_the_bands(shop):
    def bounds(*rows, sectors=None, **settings):
        result = shop.compute(**table(shop, *rows, **settings), sectors=sectors, uncertainty={"draws": 500})
        return row(result.emissions, name="total", fuel="all")[["lower_g", "upper_g"]].tolist()

    assert bounds(*WASTE, sectors={"5C1": {"release_height": 100}}) == pytest.approx(bounds(*WASTE))
    twenty = [(f"Kind {letter}", 1 + place / 7) for place, letter in enumerate("abcdefghijklmnopqrst")]
    assert bounds(*twenty, ("Tiny", 1e-9)) == pytest.approx(bounds(*twenty))


def test_a_last_row_that_sums_the_column(shop):
    settings = masses(shop, "West,2021,5E,1,g\nEast,2021,5E,2,g\nTotal,,,3,\n")
    assert grams(shop.compute(**settings, activity=None)) == pytest.approx(3)


def test_compare_names_a_code_that_only_one_run_has(shop):
    runs = shop.run("a", **table(shop, *WASTE)), shop.run("b", **table(shop, *WASTE[1:]))
    assert mentions(inventory.compare(*runs, shop.out).warnings, "Only one run has 5C1a")


def test_codes_of_digits_stay_text_in_a_stored_run(shop):
    run = shop.run(**table(shop, ("02", 3), ("09", 4), codes="own"))
    stored = inventory.open_run(run.path).inventory.table
    assert stored["sector"].tolist() == stored["errs_with"].tolist() == ["02", "09"]


def test_what_cannot_act_on_one_code_alone_is_reported(shop):
    lifted = {"5C1": {"release_height": 100}}
    mixed = table(shop, ("J_Waste", 5), ("East", 2021, "5C1a", 1))
    assert mentions(shop.check(**mixed, sectors=lifted).warnings, "[sectors.5C1] does not change", "J_Waste")
    runs = shop.run("a", **table(shop, *WASTE)), shop.run("b", **table(shop, *WASTE), sectors=lifted)
    assert mentions(inventory.compare(*runs, shop.out).warnings, "5C1a is in another band")
    notes = Notes()
    profile = shop.write("heights.csv", "sector,20 m,90 m\n5C2,1,0\n")
    read_release_profiles([(profile, TableSettings())], {"J_Waste": "J_Waste"}, notes)
    assert mentions(notes.warnings, "5C2 holds for all of J_Waste")


def test_a_factor_without_its_activity_is_reported(shop):
    rows = "West,2020,5C1a,1,kt,1000,µg I-TEQ/t\nWest,2021,5C1a,,kt,10,µg I-TEQ/t\n"
    settings = masses(shop, rows, "region,year,sector,activity,unit,factor,factor_unit\n", fill="interpolate")
    assert mentions(shop.check(**settings, activity=None).warnings, "row 3", "factor is not used")
