"""A multiplier or a unit in a column that is not read is refused, or at the least named in a warning."""

import re

import pytest

import inventory
from inventory import InputError
from inventory.core.notes import Notes
from inventory.formats.files import Folder
from inventory.inputs.fuel.activity import read_activity
from inventory.inputs.proxies.census import read_census
from inventory.inputs.regions import read_regions
from inventory.inputs.samples.burns import read_burns
from inventory.project.schema.common import TableSettings
from inventory.project.schema.fuel import Activity
from inventory.project.schema.places import ProxySettings, RegionSettings
from tests.inputs.fuel.test_tables import workbook
from tests.support import PAPERS, grams, mentions, paper


@pytest.fixture(scope="module")
def provinces():
    return read_regions(RegionSettings(source="china", only=["Hebei"]), Folder(None), Notes())


@pytest.fixture
def read(tmp_path, provinces):
    """The table's kg, and its warnings."""

    def read(content, **settings):
        path = tmp_path / "fuel.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        notes = Notes()
        table = read_activity(path, Activity(source=path.name, **settings), provinces, ["coal"], notes)
        return table["amount"].sum(), notes.warnings

    return read


def fuel_table(heading, first, second=None, unit="t"):
    second = first if second is None else second
    return (
        f"region,year,fuel,{heading},amount,unit\n"
        f'Hebei,2021,coal,"{first}",2,{unit}\nShanxi,2021,coal,"{second}",5,{unit}\n'
    )


MULTIPLIERS = {
    1e3: ["Thousands", "Tausend", "en milliers", "тыс.", "千", "1000", "1,000", "x1000", "× 1 000", "10³", "'000", "3"],
    1e4: ["万", "10^4", "ten thousand", "10000"],
    1e6: ["Millions", "Mio.", "1e6", "1.0E+06", "6", "figures in millions"],
}


@pytest.mark.parametrize("words, size", [(words, size) for size, forms in MULTIPLIERS.items() for words in forms])
def test_a_multiplier_is_refused_and_the_offered_unit_applies_it(read, words, size):
    for heading in "Größe", "":
        with pytest.raises(InputError, match="fuel.csv, row 2, column D") as error:
            read(fuel_table(heading, words))
        offered = re.search('unit = "(.+?)"', str(error.value))[1]
        assert read(fuel_table(heading, words), unit=offered)[0] == pytest.approx(7e3 * size)


@pytest.mark.parametrize("unit, kg", [("kt", 1e6), ("万吨", 1e7), ("TJ", 1e3)])
def test_the_offered_unit_builds_on_the_tables_own(read, unit, kg):
    table = fuel_table("SCALAR_ID", 3, unit=unit)
    with pytest.raises(InputError, match="SCALAR_ID") as error:
        read(table)
    assert read(table, unit=re.search('unit = "(.+?)"', str(error.value))[1])[0] == pytest.approx(7e3 * kg)


def test_an_oecd_download(read):
    table = "Country,Product,Year,Unit Code,Unit,PowerCode Code,PowerCode,Value,Flags\n"
    table += "Hebei,coal,2020,TONNE,Tonnes,3,Thousands,7,\n"
    for settings in {}, {"unit": "t"}, {"unit": "Mt"}:
        with pytest.raises(InputError, match="PowerCode"):
            read(table, **settings)
    assert read(table, unit="kt")[0] == 7e6
    assert read(table.replace("3,Thousands", "0,Units")) == (7e3, [])


@pytest.mark.parametrize(
    "heading, words",
    [
        ("Notes", "in thousands"),
        ("Notes", "Figures are in kt."),
        ("Source", "NBS; thousand tonnes"),
        ("Flag", "x1000"),
        ("Notes", "per capita"),
        ("Basis", "人均"),
        ("Basis", "%"),
        ("Indicator", "Index (2015=100)"),
        ("Indicator", "Household use, kt"),
        ("Indicator", "Use per household"),
        ("Unit code", "THS_T"),
        ("Einheit", "TJ"),
        ("UOM", "short tons"),
        ("x", "0.001"),
        ("Multiplier", "tuhansina"),
        ("Scale", "2.5"),
        ("UNIT_MULT", "1"),
        ("Faktor", "100"),
        ("Scale (power of 10)", "4"),
        ("Measure", "KG_HAB"),
        ("Notes", "Figures for this region are given per capita"),
    ],
)
def test_a_scale_in_some_rows_is_refused_whatever_the_setting(read, heading, words):
    for settings in {}, {"unit": "t"}, {"unit": "kt"}:
        if settings == {"unit": "kt"} and re.search("kt|THS|tonnes", words):
            continue  # then it is the unit column that disagrees
        with pytest.raises(InputError, match=f'row 3, column D .*says "{re.escape(words)}"') as error:
            read(fuel_table(heading, "", words), **settings)
        assert "unit =" not in str(error.value)


@pytest.mark.parametrize(
    "content, settings",
    [
        ("region,scaling,2020,2021\nHebei,1000,1,2", {"fuel": "coal", "unit": "t"}),
        ("region,year,coal (t),k\nHebei,2021,1,1000", {"ignore": ["k"]}),
        ("region,year,coal,unit\nHebei,2021,1,Thousands", {"unit": "t"}),
        ("region,year,coal,unit\nHebei,2021,1,Tsd. t", {"unit": "t"}),
        ("region,year,fuel,amount,unit\nHebei,2021,coal (thousands),1,t", {}),
        ("region,year,fuel,amount,unit\nHebei,2021,coal (per capita),1,t", {}),
        ("region,year,fuel,amount,unit\nHebei,2021,coal (kt),1,t", {}),
        ("region,year,fuel,amount,unit,(in thousands)\nHebei,2021,coal,1,t,", {}),
        (workbook({"a": [["region", "year", "coal (t)"], ["Hebei", 2021, 1, 1000]]}), {}),
    ],
    ids=range(9),
)
def test_scales_in_other_places(read, content, settings):
    with pytest.raises(InputError, match="would change what the figures mean"):
        read(content, **settings)


@pytest.mark.parametrize(
    "heading, first, second",
    [
        ("Source", "NBS (2022), table 4-3", "A survey by Smith"),
        ("Notes", "revised by 5%", "3"),
        ("Flag", "E", "T"),
        ("ISO code", "TJ", "KG"),
        ("Kürzel", "TJ", "AT"),
        ("Source", "https://example.org/a", "Index Mundi"),
        ("Code", "1000", "100000"),
        ("ID", "3", "6"),
        ("County name", "Thousand Oaks", "万州区"),
        ("Ort", "河北", "山西"),
        ("Population", "1000", "10000"),
        ("Multiplier", "1", "1"),
        ("SCALAR_FACTOR", "units", "0"),
        ("Unit name", "Tonnes", "metric tons"),
    ],
)
def test_harmless_columns_pass_in_silence(read, heading, first, second):
    assert read(fuel_table(heading, first, second)) == (7e3, [])


@pytest.mark.parametrize(
    "heading, words",
    [("Kipimo", "elfu"), ("", "K"), ("k", "4"), ("k", "0.7143"), ("Notes", "from a survey of 1000 people")],
)
def test_what_is_not_understood_is_named_with_its_values(read, heading, words):
    kg, warnings = read(fuel_table(heading, "", words))
    assert kg == 7e3
    assert mentions(warnings, "fuel.csv", "column D", f'"{words}"', "not read")


@pytest.mark.parametrize("fuel", ["coal use", "煤炭消费量(吨)"])
def test_a_fuel_in_more_words(read, fuel):
    assert read(f"region,year,fuel,amount,unit\nHebei,2021,{fuel},7,t") == (7e3, [])


def test_rows_that_do_not_count_may_have_any_scale(read):
    table = fuel_table("Basis", "") + "Hebei,2021,share,%,9,t\nBeijing,2021,coal,Thousands,,t\n"
    assert read(table, ignore=["share"]) == (7e3, [])


@pytest.mark.parametrize("heading, words", [("Unit", "1000 persons"), ("单位", "万人"), ("p", "3"), ("Unit", "%")])
def test_a_census(shop, heading, words):
    path = shop.write("census.csv", f"code,{heading},people\n1,,20\n2,{words},5\n")
    with pytest.raises(InputError, match=f"census.csv, row 3, column B.*{words}"):
        read_census(path, ProxySettings(source="", kind="count"), Notes())


@pytest.mark.parametrize(
    "title, footnote, people",
    [
        ("表十 人口", "", 5),
        ("Towns over 10 000", "", 5),
        ("Population (10 thousand)", "", 5e4),
        ("Bevölkerung 2020 in Tausend", "", 5e3),
        ("Census", "Note: figures in thousands", 5e3),
        ("Census", "Note: Thousand Oaks is left out", 5),
    ],
)
def test_the_words_around_a_census(shop, title, footnote, people):
    path = shop.write("census.csv", f"{title}\ncode,people\n1,5\n{footnote}")
    assert read_census(path, ProxySettings(source="", kind="count"), Notes())[2].tolist() == [people]


def test_a_count_in_a_title_is_no_multiplier(shop):
    path = shop.write("census.csv", "Our 1.4 million people\ncode,people\n1,5")
    with pytest.raises(InputError, match="scale is unclear"):
        read_census(path, ProxySettings(source="", kind="count"), Notes())


def test_a_multiplier_in_a_footnote(read):
    with pytest.raises(InputError, match='says "Note: amounts in thousands"'):
        read("region,year,coal (t)\nHebei,2021,5\nNote: amounts in thousands")
    assert read("region,year,coal (kt)\nHebei,2021,5\nNote: amounts in thousand tonnes") == (5e6, [])


def test_a_census_whose_column_repeats_its_heading(shop):
    path = shop.write("census.csv", "code,unit,people (thousands)\n1,Thousands,20\n2,Thousands,5\n")
    assert read_census(path, ProxySettings(source="", kind="count"), Notes())[2].tolist() == [20e3, 5e3]


@pytest.mark.parametrize("words", ["x1000", "in µg/kg"])
def test_a_factor_table(shop, words):
    factors = [{"source": "factors.csv"}]
    shop.write("factors.csv", f"fuel,factor,unit,note\ncoal,2,ng/kg,{words}")
    assert mentions(shop.refusal(factors=factors), "factors.csv, row 2, column D", "would change")
    shop.write("factors.csv", "fuel,factor (x1000),unit\ncoal,2,ng/kg")
    assert mentions(shop.refusal(factors=factors), "factors.csv", "(x1000)", "may not be plain")
    shop.write("factors.csv", "fuel,factor (ng/1000 kg),Remarks\ncoal,2000,a report")
    assert grams(shop.compute(factors=factors)) == pytest.approx(8)


AIR = paper("lin2010_table3_air_pg_m3")


@pytest.mark.parametrize("heading, value", [("k", 1000), ("Einheit", "fg/m3"), ("unit", "10^-3 pg/m3")])
@pytest.mark.parametrize("table", [AIR, AIR.T.rename_axis("sample")], ids=["rows", "columns"])
def test_samples(shop, table, heading, value):
    path = shop.write("air.csv", table.assign(**{heading: value}).to_csv())
    with pytest.raises(InputError, match=f"air.csv, row 2.*{heading}.*would change"):
        inventory.site(PAPERS / "lin2010_weather.csv", path)


@pytest.mark.parametrize("value", ["1000", "°F", "mg/m3"])
def test_site_weather(shop, value):
    path = shop.write("weather.csv", f"period,temperature,pm10,k\n2015-07,20,5,{value}\n")
    with pytest.raises(InputError, match="weather.csv, row 2, column D.*would change"):
        inventory.site(path)


@pytest.mark.parametrize("value", ["thousands", "ng/m3", "g"])
def test_burns(shop, value):
    header = "burn,fuel,flue_flow_l_min,sampler_flow_l_min,sample_volume_m3,dilution_ratio,fuel_kg,teq_pg_m3,k"
    path = shop.write("burns.csv", f"{header}\n1,coal,1000,10,1,10,1,5,{value}\n")
    with pytest.raises(InputError, match="burns.csv, row 2, column I.*would change"):
        read_burns(path, TableSettings(), with_samples=False, tef="i-tef", notes=Notes())


@pytest.mark.parametrize(
    "headings, values",
    [("energy,energy_unit", "42,TJ"), ("Original value,Original unit", "4400,lbs"), ("value,note", "9,")],
)
def test_other_figures_with_units_of_their_own_are_harmless(read, headings, values):
    content = f"region,year,fuel,tonnes,unit,{headings}\nHebei,2021,coal,2,t,{values}\n"
    assert read(content, columns={"amount": "tonnes"})[0] == 2000
