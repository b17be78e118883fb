"""Every form of a fuel table gives the same figures, or an error that names the cause."""

import io
import zipfile

import openpyxl
import pytest

from inventory import InputError
from inventory.core import limits
from inventory.core.notes import Notes
from inventory.formats.files import Folder
from inventory.inputs import china
from inventory.inputs.fuel.activity import read_activity
from inventory.inputs.regions import read_regions
from inventory.project.schema.fuel import Activity
from inventory.project.schema.places import RegionSettings
from tests.support import FUEL, box, grams, mentions, row

HEAD = "region,year,fuel,amount,unit\n"
LONG = HEAD + "Hebei,2020,coal,1234.5,kt\nHebei,2021,coal,1000,kt\nShanxi,2020,coal,20,kt\nShanxi,2021,coal,30.25,kt\n"
CHINESE = (
    "地区,年份,燃料,消费量,单位\n河北省,2020,煤炭,123.45,万吨\n河北省,2021,煤炭,100,万吨\n"
    "山西省,2020,煤炭,2,万吨\n山西省,2021,煤炭,3.025,万吨\n"
)
WIDE = "Hebei,1234.5,1000\nShanxi,20,30.25\n"
KG = {("130000", 2020): 1234.5e6, ("130000", 2021): 1e9, ("140000", 2020): 20e6, ("140000", 2021): 30.25e6}
COAL = {"fuel": "coal"}


@pytest.fixture(scope="module")
def provinces():
    return read_regions(RegionSettings(source="china", only=["Hebei"]), Folder(None), Notes())


@pytest.fixture
def read(tmp_path, provinces):
    def read(content, notes=None, name="fuel.csv", **settings):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        table = read_activity(
            tmp_path / name, Activity(source=name, **settings), provinces, ["coal", "biomass"], notes or Notes()
        )
        return {(r.region, r.year): r.amount for r in table.itertuples() if r.source == "coal"}

    return read


def workbook(sheets, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gbk", "gb18030"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, ending):
    assert read(CHINESE.replace("\n", ending).encode(encoding)) == pytest.approx(KG)


def test_windows_1252_is_not_taken_for_chinese(shop):
    shop.regions({"Liège": box(0, 0, 10, 10)})
    shop.write("fuel.csv", HEAD + "Liège,2021,coal,1000,kt\n", "cp1252")
    assert grams(shop.compute(), "Liège") == pytest.approx(0.53)


FORMS = {
    "tabs": (LONG.replace(",", "\t"), {}),
    "semicolons and decimal commas": (LONG.replace(",", ";").replace(".", ","), {}),
    "a sep line": ("sep=;\n" + LONG.replace(",", ";"), {}),
    "grouped thousands": (LONG.replace("1234.5", '"1,234.5"').replace("1000", '"1,000"'), {}),
    "grouped by points": (
        LONG.replace(",", ";").replace(".", ",").replace("1234", "1.234").replace("1000", "1.000"),
        {},
    ),
    "grouped by spaces": (LONG.replace("1234", "1\u00a0234"), {}),
    "full-width digits": (LONG.translate({ord(c): ord(c) + 0xFEE0 for c in "0123456789."}), {}),
    "titles, gaps and footnotes": (
        "Table 4-1, household fuel\n\n" + LONG.replace("\nS", "\n,,,,\nS") + "\nSource: NBS, 2022\n注：不含西藏。\n",
        {},
    ),
    "case and order": (
        "Unit,AMOUNT, Fuel "
        ",Year,Province\nkt,1234.5,Coal,2020,Hebei\nkt,1000,COAL,2021.0,Hebei\nkt,20,coal,2020,Shanxi\nkt,30.25,coal,2021,Shanxi\n",
        {},
    ),
    "a second language below": (LONG.replace(HEAD, "地区,年份,燃料,消费量,单位\n" + HEAD), {}),
    "two languages in a cell": (
        LONG.replace(HEAD, '"地区\nRegion",年份 Year,燃料(Fuel),消费量 Amount,单位/Unit\n'),
        {},
    ),
    "a repeated header": (LONG.replace("Shanxi,2020", HEAD + "Shanxi,2020"), {}),
    "unit in the heading": (LONG.replace("amount,unit", "amount (kt)").replace(",kt", ""), {}),
    "unit after an underscore": (LONG.replace("amount,unit", "amount_kt").replace(",kt", ""), {}),
    "years as columns": ("Coal use\nUnit: kt\nregion,2020,2021\n" + WIDE, COAL),
    "years with 年": ("指标：生活用煤(千吨)\n地区,2020年,2021年\n" + WIDE, COAL),
    "years as floats, no corner": (",2020.0,2021.0\n" + WIDE, COAL | {"unit": "kt"}),
    "fuel above years": (
        "region,coal (kt),,biomass (kt),\n,2020,2021,2020,2021\nHebei,1234.5,1000,1,2\nShanxi,20,30.25,3,4\n",
        {},
    ),
    "years above fuels": (
        ",2020,,2021,\nregion,coal,biomass,coal,biomass\nHebei,1234.5,1,1000,2\nShanxi,20,3,30.25,4\n",
        {"unit": "kt"},
    ),
    "fuels as columns": (
        "region,year,biomass (t),coal "
        "(kt),total\nHebei,2020,1,1234.5,9\nHebei,2021,1,1000,9\nShanxi,2020,1,20,9\nShanxi,2021,1,30.25,9\n",
        {},
    ),
    "a row of units": (
        "region,year,coal\nunit,,kt\nHebei,2020,1234.5\nHebei,2021,1000\nShanxi,2020,20\nShanxi,2021,30.25\n",
        {},
    ),
    "regions as columns": (
        "year,河北,山西,全国\n2020,1234.5,20,1254.5\n2021,1000,30.25,1030.25\n",
        COAL | {"unit": "kt"},
    ),
    "code and names": (
        "no,code,地区,Region,2020,2021\n1,13,河北,Hebei,1234.5,1000\n2,14,山西,Shanxi,20,30.25\n",
        COAL | {"unit": "kt"},
    ),
    "named columns": (
        LONG.replace(HEAD, "a,b,c,d,e\n"),
        {"columns": {"region": "a", "year": "b", "fuel": "c", "amount": "d", "unit": "e"}},
    ),
    "a grand total": (LONG + "Total,,,2284.75,\n", {}),
    "listed columns are added": (
        "单位：千吨\n地区,年份,煤炭,\n,,城镇,乡村\n河北,2020,1234,0.5\n河北,2021,1,999\n山西,2020,20,0\n山西,2021,30,0.25\n",
        {"columns": {"amount": ["城镇", "乡村"]}},
    ),
    "a doubt that the project settles": ("Coal in Tsd. t\nregion,2020,2021\n" + WIDE, {"unit": "kt"}),
    "two languages of one unit": ("Coal 2000-2021\n单位：千吨 (1 000 tons)\nregion,2020,2021\n" + WIDE, {}),
    "ignored rows": (LONG + "华北,2021,coal,5,kt\n", {"ignore": ["华北"]}),
}


@pytest.mark.parametrize("content, settings", FORMS.values(), ids=FORMS)
def test_layouts(read, content, settings):
    assert read(content, **settings) == pytest.approx(KG)


def test_workbooks_with_notes_and_merged_cells(read):
    rows = [
        ["Household coal"],
        [],
        HEAD.strip().split(","),
        ["Hebei", 2020, "coal", 1234.5, "kt"],
        [None, 2021, "coal", "1000", "kt"],
    ]
    rows += [["Shanxi", 2020, "coal", 20, "kt"], [None, 2021, "coal", 30.25, "kt"]]
    assert read(
        workbook({"About": [["Read me"]], "Data": rows}, ["A4:A5", "A6:A7"]), name="fuel.xlsx"
    ) == pytest.approx(KG)
    twins = workbook({"Urban": rows[:4], "Rural": rows[:4]})
    assert len(read(twins, name="fuel.xls", sheet="Rural")) == 1
    with pytest.raises(InputError, match="Urban, Rural.*sheet ="):
        read(twins, name="fuel.xlsx")


@pytest.mark.parametrize(
    "unit, size",
    {
        "t": 1e3,
        "kt": 1e6,
        "Mt": 1e9,
        "kg": 1,
        "10^4 t": 1e7,
        "10⁴ t": 1e7,
        "万吨": 1e7,
        "10 000 tons": 1e7,
        "thousand tonnes": 1e6,
        "t/yr": 1e3,
        "tce": 29.31,
        "万吨标准煤": 29.31e4,
        "10000 tons of SCE": 29.31e4,
        "GJ": 1,
        "TJ": 1e3,
        "PJ": 1e6,
    }.items(),
)
def test_units_in_a_column_a_heading_and_a_title(read, unit, size):
    for content in (
        f"{HEAD}Hebei,2021,coal,2,{unit}",
        f"region,year,coal ({unit})\nHebei,2021,2",
        f"region,year,coal {unit}\nHebei,2021,2",
        f"单位：{unit}\nregion,2021\nHebei,2",
    ):
        assert read(content, **COAL) == {("130000", 2021): pytest.approx(2 * size)}, content


@pytest.mark.parametrize(
    "code, spellings",
    [
        (
            "130000",
            [
                "河北",
                "河北省",
                "河 北",
                "河\u3000北",
                "Hebei",
                "HEBEI Province",
                "13",
                "130000",
                "130000.0",
                "CN-HE",
                "河北 Hebei",
            ],
        ),
        ("150000", ["InnerMongolia", "Nei Mongol", "内蒙古", "Inner Mongolia Autonomous Region"]),
        ("540000", ["Tibet", "Xizang", "西藏①", "Xizang (Tibet)"]),
        ("140000", ["Shanxi", "山西"]),
        ("610000", ["Shaanxi", "陕西"]),
    ],
)
def test_region_spellings(read, code, spellings):
    for spelling in spellings:
        assert list(read(f"{HEAD}{spelling},2021,coal,1,t\n")) == [(code, 2021)], spelling


def test_the_register_has_34_units():
    assert len(china.units("province")) == 34
    assert china.units("province")["macro_region"].nunique() == 7


REFUSED = {
    "misspelt region": (
        LONG.replace("Shanxi", "Inner-Monglia"),
        ["row 4", "Inner-Monglia", 'Did you mean "Inner Mongolia"'],
    ),
    "a city for its province": (LONG.replace("Shanxi", "吉林市"), ["吉林市"]),
    "names that disagree": (LONG.replace("Shanxi", "陕西 Shanxi"), ["140000, 610000"]),
    "ambiguous comma": (HEAD + 'Hebei,2021,coal,"1,234",kt\n', ["row 2", "1,234", "decimal"]),
    "ambiguous point": (HEAD.replace(",", ";") + "Hebei;2021;coal;1.234;kt\n", ["row 2", "decimal"]),
    "mixed marks": (LONG.replace("30.25", '"30,25"'), ["ambiguous"]),
    "unquoted comma": ("region,year,coal (kt)\nHebei,2021,1,234\n", ["row 2", "more cells"]),
    "no unit": ("region,year,fuel,amount\nHebei,2021,coal,1\n", ["no unit", "unit ="]),
    "mt": (LONG.replace("kt", "mt"), ["metric ton"]),
    "a lost exponent": (LONG.replace("kt", "104 t"), ["104 t"]),
    "an unknown multiplier": (
        "region,year,fuel,amount (mio t)\nHebei,2021,coal,1\n",
        ['says "amount (mio t)"', "unit ="],
    ),
    "per head": ("region,year,coal (kg/person)\nHebei,2021,1\n", ["kg/person"]),
    "negative": (LONG.replace(",20,", ",-20,"), ["row 4", "negative"]),
    "fuel with no factor": (LONG + "Hebei,2021,peat,1,kt\n", ["row 6", "peat", "[fuels.peat]"]),
    "column with no factor": ("region,year,coal (t),peat (t)\nHebei,2021,1,2\n", ["peat"]),
    "text for a number": (LONG.replace(",20,", ",about 20,"), ["row 4, column D", "not a number"]),
    "infinite": (LONG.replace(",20,", ",1e999,"), ["not a number"]),
    "no year": (LONG.replace("2020", "20/21"), ["not a year"]),
    "blank region": (LONG.replace("Hebei,2021", ",2021"), ["row 3", "empty"]),
    "two amounts": (LONG.replace("unit\n", "unit,amount\n"), ["amount"]),
    "open quote": (LONG.replace("Hebei,2021", '"Hebei,2021'), ["line 3", "never closed"]),
    "header only": (HEAD, ["no rows"]),
    "cut short": (LONG[:-12], ["row 5"]),
    "blank": ("\n\n", ["empty"]),
    "a stray byte in UTF-8": (CHINESE.encode() + b"\xe9", ["line 6", "utf-8"]),
    "shares under a spanning heading": ("year,all (t),share (%),\nyear,,coal,oil\n2021,5,60,40\n", ["percentages"]),
    "points and tabs": ("region\tyear\tcoal (t)\nHebei\t2021\t1.234\n", ["decimal"]),
    "side by side": ("Coal (t)\n地区,2019,地区,2020\n北京,1,河北,6\n河北,5,北京,2\n", ["two region columns"]),
    "a continued table": ("Coal (t)\n地区,2019\n北京,1\n续表\n地区,2020\n北京,2\n", ["row 5", "second table"]),
    "a column of multipliers": (HEAD.strip() + ",UNIT_MULT\nHebei,2021,coal,1,t,3\n", ["UNIT_MULT"]),
    "a web page": ("<!DOCTYPE html><html>", ["web page"]),
    "a PDF": (b"%PDF-1.7\n\xff", ["PDF"]),
    "binary": (bytes(range(256)), ["not a text file"]),
    "half a workbook": (workbook({"a": [[1]]})[:900], ["cut short"]),
    "encrypted": (b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"), ["encrypted"]),
}


@pytest.mark.parametrize("content, words", REFUSED.values(), ids=REFUSED)
def test_refusals_name_the_file_and_the_cause(read, content, words):
    with pytest.raises(InputError) as error:
        read(content)
    assert mentions(str(error.value), "fuel.csv", *words), error.value


@pytest.mark.parametrize(
    "content",
    [
        *(
            f"Coal use, {words}\nregion,2021\nHebei,5"
            for words in ("Tsd. t", "thous. t", "mill. tonnes", "milliers de tonnes", "per capita (kg)")
        ),
        "Coal use in short tons\nregion,2021 (t)\nHebei,5",
        "region,year,coal (x 1 000) (t)\nHebei,2021,5",
        f"Household coal (thousand tonnes)\n{HEAD}Hebei,2021,coal,5,t",
        "人均生活煤炭消费量\n单位：千克\n地区,2021\n河北,5",
        "地区,年份,煤炭(标准煤)(万吨)\n河北,2021,5",
        "单位：万吨\n地区,2021\n河北,5\n注：数据已折算为标准煤",
    ],
)
def test_words_that_change_the_unit_are_never_passed_over(read, content):
    with pytest.raises(InputError, match="may not be plain ones"):
        read(content, **COAL)


def test_one_provinces_export_with_units_in_its_rows(read):
    assert read("数据库：分省年度数据\n指标,2020年,2019年\n煤炭消费量(万吨),6,5\n", region="河北") == {
        ("130000", 2020): 6e7,
        ("130000", 2019): 5e7,
    }


@pytest.mark.parametrize(
    "content, cause",
    [
        ("State,fuel,factor,unit\nWest,coal,2,ng/kg", "State"),
        ("fuel,factor (ng/kg),sd (%)\ncoal,2,30", "sd (%)"),
        ("Factors (µg/kg)\nfuel,factor,unit\ncoal,2,ng/kg", "Factors (μg/kg)"),
        ("fuel,factor,unit\ncoal,2±0.5,ng/kg", "not a number"),
    ],
)
def test_nothing_in_a_factor_table_is_passed_over(shop, content, cause):
    shop.write("factors.csv", content)
    assert mentions(shop.refusal(factors=[{"source": "factors.csv"}]), "factors.csv", cause)
    shop.write("factors.csv", "fuel,factor [ng/kg],source\ncoal,2,a report")
    assert grams(shop.compute(factors=[{"source": "factors.csv"}])) == pytest.approx(8)


def test_settings_settle_doubt_but_never_override_the_table(read):
    doubtful = HEAD + 'Hebei,2021,coal,"1,234",kg\n'
    assert [read(doubtful, decimal=mark)["130000", 2021] for mark in ".,"] == [1234, 1.234]
    with pytest.raises(InputError, match='unit "kt".*unit = "t"'):
        read(LONG, unit="t")


def test_limits_on_tables(read, monkeypatch):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(2_000_000))
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "region", 1
    book.save(far := io.BytesIO())
    with pytest.raises(InputError, match="16,384 columns"):
        read(far.getvalue())
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 1_000_000)
    monkeypatch.setattr(limits, "TABLE_ROWS", 3)
    for content in LONG, buffer.getvalue():
        with pytest.raises(InputError, match="past the limit"):
            read(content)


@pytest.mark.parametrize("label", ["全国", "Total"])
def test_a_national_row_is_compared_and_not_counted(read, label):
    assert read(LONG + f"{label},2021,coal,1030.25,kt\n{label},2020,coal,2509,kt\n", notes := Notes()) == pytest.approx(
        KG
    )
    assert len(notes.warnings) == 1 and mentions(notes.warnings, "row 7", "50.0%")


@pytest.mark.parametrize("blank", ["", "-", "…", "NA", "—"])
def test_a_blank_is_missing_not_zero(shop, blank):
    shop.fuel([("West", 2019, "coal", 100), ("West", 2020, "coal", blank), ("West", 2021, "coal", 300)])
    assert mentions(shop.refusal(), "fuel.csv, row 3", "West in 2020", "fill")
    filled = row(
        shop.compute(activity=[{"source": "fuel.csv", "fill": "interpolate"}]).emissions,
        name="West",
        fuel="coal",
        year=2020,
    )
    assert (filled["emission_g"], filled["status"]) == (pytest.approx(0.106), "filled")


def test_a_region_with_no_figure_for_a_fuel(shop):
    shop.write("fuel.csv", FUEL + "West,2021,biomass,1000,kt\n")
    result = shop.run()
    assert row(result.emissions, name="East", fuel="biomass")["status"] == "missing"
    assert result.grids["emission_biomass"][0, :, 10:].isnull().all()
    assert grams(result) == pytest.approx(2.52)
    assert mentions(result.warnings, "biomass", "East", "missing")
    assert "No figure for biomass in any year in East" in (shop.out / "report.html").read_text(encoding="utf-8")


def test_duplicates_and_unit_slips(shop):
    shop.write("fuel.csv", FUEL + "west,2021,coal,5,t\n")
    assert mentions(shop.refusal(), "row 4", "duplicate", "row 2")
    shop.write("fuel.csv", FUEL + "West,2020,coal,10,kt\nEast,2020,coal,100,kt\n")
    warnings = shop.check().warnings
    assert mentions(warnings, "West", "100-fold", "unit") and not mentions(warnings, "East")


def test_energy_to_mass_needs_a_heating_value(shop):
    shop.fuel([("West", 2021, "biomass", 15.6)], "PJ")
    assert mentions(shop.refusal(), "heating_value")
    assert grams(shop.compute(fuels={"biomass": {"heating_value": 15.6}})) == pytest.approx(0.40)
    shop.fuel([("West", 2021, "coal", 71.43)], "万吨标准煤")
    assert grams(shop.compute()) == pytest.approx(0.53, rel=5e-4)


def test_factors_by_region_and_year_and_as_mass(shop):
    shop.write("fuel.csv", FUEL + "West,2020,coal,1000,kt\nEast,2020,coal,1000,kt\n")
    shop.write("factors.csv", "region,year,fuel,factor,unit\nWest,,coal,2,µg/t\nWest,2020,coal,100,ng I-TEQ/GJ\n")
    result = shop.compute(factors=[{"source": "factors.csv"}])
    assert [grams(result, "West"), grams(result, "West", year=2020), grams(result, "East")] == pytest.approx(
        [2, 2.093, 1.59]
    )
    assert grams(shop.compute(chemistry={"tef": "mass"})) == pytest.approx(4 * 4.09)
    weighed = shop.compute(chemistry={"tef": "who2005"}, fuels={"coal": {"factor": 1, "unit": "ng/kg", "tef": "mass"}})
    assert grams(weighed) == pytest.approx(4 * 0.0429, rel=0.002)
    toxic = {"coal": {"factor": 1, "unit": "ng TEQ/kg"}}
    assert mentions(shop.refusal(chemistry={"tef": "mass"}, fuels=toxic), "names its scheme")


@pytest.mark.parametrize("parts", ["-5,10", "10,-5", "-5,"])
def test_a_negative_part_is_not_hidden_by_the_sum(shop, parts):
    shop.write("fuel.csv", f"region,year,fuel,unit,urban,rural\nWest,2021,coal,kt,{parts}\nEast,2021,coal,kt,1,2\n")
    assert "-5 is negative" in shop.refusal(
        activity=[{"source": "fuel.csv", "columns": {"amount": ["urban", "rural"]}}]
    )


def test_one_missing_file_named_twice_is_one_problem(shop):
    message = shop.refusal(activity=[{"source": "lost.csv"}], factors=[{"source": "lost.csv"}])
    assert len(message.splitlines()) == 1 and "lost.csv" in message
