"""Official statistics, as they are downloaded."""

import gzip
import math

import pandas as pd
import pytest

from inventory import InputError
from inventory.core.notes import Notes
from inventory.core.unit_words import fuel_unit
from inventory.formats.files import Folder
from inventory.inputs.fuel.activity import read_activity
from inventory.inputs.regions import read_regions
from inventory.project.schema.fuel import Activity
from inventory.project.schema.places import RegionSettings
from tests.downloads.services import COAL, EUROSTAT_HEADER, UN_HEADER, WOOD, eurostat_rows
from tests.settings.files import workbook
from tests.support import box, mentions

BY_ENERGY = {"biomass": {"factor": "emep-biomass"}}
BILLION_BTU_TJ = 1.055056
HOUSEHOLDS = "Final consumption - other sectors - households - energy use"


class Reader:
    """Gives TJ, or kt, by region, year and fuel."""

    def __init__(self, shop):
        self.shop = shop
        self.set_regions("Belgium", "GRC")

    def set_regions(self, *names):
        self.shop.regions({name: box(number, 0, number + 1, 1) for number, name in enumerate(names)})
        self.regions = read_regions(
            RegionSettings(source="regions.gpkg", key="name"), Folder(self.shop.folder), Notes()
        )

    def __call__(self, content, fuels=(), years=None, **settings):
        if isinstance(content, dict):
            workbook(self.shop, "fuel.xlsx", content)
            content = self.shop.folder / "fuel.xlsx"
        elif isinstance(content, str | bytes):
            content = self.shop.write("fuel.csv", content)
        self.notes = Notes()
        activity = Activity(source=content.name, **settings)
        table = read_activity(content, activity, self.regions, ["coal", "biomass", *fuels], self.notes, years)
        assert not table.duplicated(["region", "year", "source"]).any()
        scale = table["base"].map({"gj": 1e3, "kg": 1e6, "": 1})
        return dict(
            zip(zip(table["region"], table["year"], table["source"], strict=True), table["amount"] / scale, strict=True)
        )

    def refusal(self, content, **settings):
        with pytest.raises(InputError) as error:
            self(content, **settings)
        return str(error.value)


@pytest.fixture
def read(shop):
    return Reader(shop)


def about(figures):
    return pytest.approx(figures, nan_ok=True, rel=1e-6)


def test_the_real_eurostat_table(read, data):
    figures = read(data / "statistics" / "nrg_d_hhq_linear.csv")
    assert figures["Belgium", 2019, "biomass"] == pytest.approx(23_284.6, abs=0.05)
    assert {region for region, _, _ in figures} == {"Belgium", "GRC"}
    assert mentions(read.notes.assumptions, "Eurostat", "Only the rows of households (FC_OTH_HH_E)")


def test_the_real_annex_i_gives_the_table_made_from_it(read, data):
    read.set_regions("BEB", "BEF", "BEW")
    figures = {}
    for path in (data / "belgium" / "annex_i").iterdir():
        figures |= read(path)
    made = pd.read_csv(data / "belgium" / "fuel.csv").set_index(["region", "year", "fuel"])["amount"].to_dict()
    assert len(figures) == 3 * 30 * 2 and len(made) == 60
    assert {key: figures[key] for key in made} == pytest.approx(made, abs=0.00051)


def test_the_real_seds_table(read, data):
    read.set_regions("Pennsylvania", "ME")
    path = data / "statistics" / "use_all_btu.csv"
    figures = read(path, years=[2015])
    table = pd.read_csv(path, index_col=["State", "MSN"])
    assert figures["Pennsylvania", 2015, "biomass"] == pytest.approx(
        table.loc[("PA", "WDRCB"), "2015"] * BILLION_BTU_TJ
    )
    assert figures["ME", 1960, "coal"] == pytest.approx(table.loc[("ME", "CLRCB"), "1960"] * BILLION_BTU_TJ)
    checked = read.shop.check(activity=[{"source": path}], years=[2015], fuels=BY_ENERGY)
    assert mentions(checked.warnings, "coal is zero in", "Pennsylvania (2015)")
    assert mentions(read.notes.assumptions, "gross heat")


@pytest.mark.parametrize("households, anhui", [(None, 236.8), ("rural", 156)])
def test_the_real_chinese_balance(read, data, households, anhui):
    read.set_regions("Anhui", "Beijing")
    figures = read(next((data / "statistics").glob("中国能源年鉴*.xlsx")), households=households)
    assert figures["340000", 2020, "coal"] == pytest.approx(anhui)
    assert households or figures["110000", 2020, "coal"] == pytest.approx(358.3)


TSV = (
    "freq,nrg_bal,siec,unit,geo\\TIME_PERIOD\t2019 \t2020 \n"
    f"A,FC_IND_E,{COAL},TJ,BE\t9.000 \t9.000 \n"
    f"A,FC_OTH_HH_E,{COAL},GWH,BE\t27.778 \t83.333 p\n"
    f"A,FC_OTH_HH_E,{COAL},TJ,BE\t100.000 \t300.000 p\n"
    f"A,FC_OTH_HH_E,{COAL},TJ,EL\t: c\t200.000 \n"
    f"A,FC_OTH_HH_E,{COAL},TJ,EU27_2020\t7.000 \t7.000 \n"
    "A,FC_OTH_HH_E,C0110,TJ,BE\t5.000 \t5.000 \n"
    "A,FC_OTH_HH_E,TOTAL,TJ,BE\t999.000 \t999.000 \n"
)
CELLS = [
    ("BE", "Belgium", 2019, "100", ""),
    ("BE", "Belgium", 2020, "300", "p"),
    ("EL", "Greece", 2019, "", "c"),
    ("EL", "Greece", 2020, "200", ""),
]


def sdmx(header, line):
    return header + "".join(line.format(*cells) + "\n" for cells in CELLS)


def browser_sheet(use, rows, header):
    return [
        ["Data extracted on 01/05/2026 10:00:00 from [ESTAT]"],
        ["Dataset:", "Complete energy balances [nrg_bal_c]"],
        [],
        ["Time frequency", None, "Annual"],
        ["Energy balance", None, use],
        ["Standard international energy product classification (SIEC)", None, "Solid fossil fuels"],
        ["Unit of measure", None, "Terajoule"],
        [],
        *header,
        *rows,
        [],
        ["Special value"],
        [":", "not available"],
        ["Available flags:"],
        ["p", "provisional"],
    ]


BY_YEAR = [["TIME", "2019", None, "2020", None], ["GEO (Labels)"]]
EUROSTAT_FORMS = {
    "tsv": TSV,
    "gzipped": gzip.compress(TSV.encode()),
    "codes": sdmx(EUROSTAT_HEADER, f"ESTAT:X(1.0),01/05/26,A,FC_OTH_HH_E,{COAL},TJ,{{0}},{{2}},{{3}},{{4}}"),
    "under a title, in lower case and another order": sdmx(
        "My extract\nobs_value,obs_flag,time_period,geo,unit,siec,nrg_bal\n",
        f"{{3}},{{4}},{{2}},{{0}},TJ,{COAL},FC_OTH_HH_E",
    ),
    "labels": sdmx(
        EUROSTAT_HEADER,
        f"ESTAT:X(1.0),01/05/26,Annual,{HOUSEHOLDS},Solid fossil fuels,Terajoule,{{1}},{{2}},{{3}},{{4}}",
    ),
    "both": sdmx(
        EUROSTAT_HEADER,
        f"ESTAT:X(1.0),01/05/26,A:Annual,FC_OTH_HH_E:Homes,{COAL}:Coal,TJ:Terajoule,{{0}}:{{1}},{{2}},{{3}},{{4}}",
    ),
    "labels beside codes": sdmx(
        "STRUCTURE,STRUCTURE_ID,nrg_bal,Energy balance,siec,Produkt,unit,Unit of measure,geo,Land,TIME_PERIOD,Time,"
        "OBS_VALUE,Observation value,OBS_FLAG\n",
        f"dataflow,ESTAT:X(1.0),FC_OTH_HH_E,Haushalte,{COAL},Kohle,TJ,Terajoule,{{0}},{{1}},{{2}},,{{3}},,{{4}}",
    ),
    "workbook": {
        "Summary": [["Contents", "Energy balance"], ["Sheet 1", "Industry"]],
        "Sheet 1": browser_sheet("Industry", [["Belgium", 9, None, 9]], BY_YEAR),
        "Sheet 2": browser_sheet(HOUSEHOLDS, [["Belgium", 100, None, 300, "p"], ["Greece", ":", "c", 200]], BY_YEAR),
    },
    "workbook, turned": {
        "Sheet 1": browser_sheet(
            f"{HOUSEHOLDS} [FC_OTH_HH_E]",
            [["2019", 100, None, ":", "c"], ["2020", 300, "p", 200]],
            [["GEO (Codes)", "BE", None, "EL"], ["GEO (Labels)", "België", None, "Hellas"], ["TIME"]],
        )
    },
}


@pytest.mark.parametrize("form", EUROSTAT_FORMS)
def test_every_form_of_eurostat(read, form):
    expected = {("Belgium", 2019): 100, ("Belgium", 2020): 300, ("GRC", 2019): math.nan, ("GRC", 2020): 200}
    assert read(EUROSTAT_FORMS[form]) == about({(*key, "coal"): value for key, value in expected.items()})
    assert mentions(read.notes.assumptions, "marked as provisional (Belgium; 2020)")
    assert mentions(read.notes.assumptions, "marked as confidential (GRC; 2019)")


@pytest.mark.parametrize(
    "settings, expected",
    [
        ({"where": {"nrg_bal": "FC_IND_E"}}, {"coal": 9}),
        ({"where": {"Unit of measure": "Gigawatt-hour"}}, {"coal": 83.333 * 3.6}),
        ({"unit": "GWh"}, {"coal": 83.333 * 3.6}),
        ({"where": {"siec": "C0110"}}, {"coal": 5}),
        ({"where": {"siec": ["C0110", COAL]}}, {"coal": 300}),
        ({"where": {"siec": "TOTAL"}, "fuel": "heat", "fuels": ["heat"]}, {"heat": 999}),
        ({"fuels": [COAL]}, {COAL: 300}),
        ({"ignore": [COAL]}, {"coal": 5}),
    ],
)
def test_the_settings_take_over_each_choice(read, settings, expected):
    figures = read(TSV, year=2020, region="Belgium", **settings)
    assert figures == about({("Belgium", 2020, fuel): value for fuel, value in expected.items()})


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"where": {"nrg_bal": "FC_OTH_HH"}}, ['Did you mean "FC_OTH_HH_E"']),
        ({"where": {"gео": "BE"}}, ["no column", "freq, nrg_bal, siec, unit, geo"]),
        ({"where": {"geo": "EU27_2020"}}, ["none of those is one of the project's regions", "split = true"]),
        ({"where": {"geo": "BE"}, "region": "GRC"}, ["has figures for BE", 'region = "GRC"']),
        ({"fuel": "biomass"}, ["no rows of biomass"]),
        ({"where": {"siec": COAL}, "fuel": "biomass"}, ["no rows of biomass"]),
        ({"unit": "kt"}, ["in GWH, TJ", 'unit = "kt"']),
        ({"year": 2001}, ["2019, 2020", "year = 2001"]),
        ({"fuels": [COAL, "C0110"]}, ["would count twice"]),
        ({"households": "urban"}, ["do not apply"]),
    ],
)
def test_settings_that_do_not_fit_the_statistic(read, settings, words):
    assert mentions(read.refusal(TSV, **settings), "fuel.csv", *words)


def test_a_statistic_without_households(read):
    lines = TSV.splitlines(keepends=True)
    assert mentions(read.refusal(lines[0] + lines[1]), "no rows of households", 'where = { nrg_bal = "FC_IND_E" }')
    assert read(lines[0] + lines[1], fuel="coal", region="Belgium", year=2019) == {("Belgium", 2019, "coal"): 9}
    assert mentions(read.notes.warnings, "only rows, of FC_IND_E")


def test_parts_stand_in_for_an_absent_total_and_one_unknown_part_spoils_it(read):
    parts = [
        ("C0110", 2019, 1),
        ("C0129", 2019, 2),
        ("C0200", 2019, 4),
        ("C0220", 2019, 3),
        ("C0110", 2020, ""),
        ("C0200", 2020, 4),
    ]
    figures = read(eurostat_rows("BE", parts))
    assert figures == about({("Belgium", 2019, "coal"): 7, ("Belgium", 2020, "coal"): math.nan})


def test_a_code_with_its_own_factor_is_not_counted_again(read):
    rows = eurostat_rows(
        "BE", [(COAL, 2019, 7), ("C0110", 2019, 3), ("C0220", 2019, 4), ("RA000", 2019, 9), (WOOD, 2019, 8)]
    )
    figures = read(rows, fuels=["C0110", "RA000"])
    assert {fuel: value for (_, _, fuel), value in figures.items()} == {"C0110": 3, "coal": 4, "RA000": 9}
    assert mentions(read.notes.warnings, "includes C0110")


@pytest.mark.parametrize(
    "amounts, years, warning",
    [
        ([90, 100, 0, 95], None, "is zero in Belgium (2018)"),
        ([0, 0, 100, 95], [2016], "is zero in Belgium (2016)"),
        ([0, 0, 100, 95], [2018, 2019], None),
        ([100, 60, 35, 19, 10, 6, 3.1, 0], None, None),
        ([100, 100, 49, 50], [2016, 2019], "doubles or halves, in Belgium (2018)"),
        ([100, 100, 49, 50], [2018, 2019], None),
        ([100, "101 b", 102], None, "marked break, or doubles or halves, in Belgium (2017)"),
    ],
)
def test_suspect_series(read, amounts, years, warning):
    read(eurostat_rows("BE", [(WOOD, 2016 + index, amount) for index, amount in enumerate(amounts)]))
    of_file = [each for each in read.shop.check(years=years, fuels=BY_ENERGY).warnings if each.startswith("fuel.csv")]
    assert mentions(of_file, warning) if warning else not of_file


def test_a_sudden_zero_in_any_table(shop):
    shop.fuel([("West", 2014 + index, "coal", amount) for index, amount in enumerate([31, 28, 0, 25])])
    assert mentions(shop.check().warnings, "coal is zero in West (2016)")


def annex_sheet(year, solid, biomass):
    return [
        ["COUNTRY:", "Belgium"],
        ["YEAR:", year],
        [None, None, "Biomass", "PCDD/ PCDF", "Solid Fuels", "Gaseous Fuels"],
        ["GNFR", "NFR Code", "TJ NCV", "g I-TEQ", "TJ NCV", "TJ NCV"],
        ["A", "1A1a", "see note", 1, 900, "NO"],
        ["C", "1A4bi", biomass, 2, solid, 70],
    ]


@pytest.mark.parametrize("key, amount", [("NO", 0), ("NA", 0), ("IE", math.nan), ("NE", math.nan), ("C", math.nan)])
def test_notation_keys(read, key, amount):
    figures = read({"Final": annex_sheet(2020, key, 200)}, fuels=["gas"])
    assert figures == about(
        {("Belgium", 2020, "coal"): amount, ("Belgium", 2020, "biomass"): 200, ("Belgium", 2020, "gas"): 70}
    )
    assert mentions(read.notes.assumptions, f"coal are marked as {key} (")


def test_a_sheet_that_was_copied_from_another_year(read):
    assert mentions(read.refusal({"2019": annex_sheet(2020, 1, 2)}), 'sheet "2019" says that its year is 2020')


def test_ignored_rows_of_a_described_table_may_hold_anything(read):
    columns = {"fuel": "NFR Code", "amount": "Biomass"}
    settings = {"region": "GRC", "year": 2020, "columns": columns, "ignore": ["1A1a"], "fuels": ["1A4bi"]}
    assert read({"2020": annex_sheet(2020, 1, 200)[2:]}, **settings) == {("GRC", 2020, "1A4bi"): 200}


def test_un_balances(read):
    rows = [
        ("B00_CL", "B01_01", 99),
        ("B00_CL", "B50_1231", 30),
        ("B01_CP", "B50_1231", 20),
        ("B09_TE", "B50_1231", 99),
    ]
    table = UN_HEADER + "".join(f"UNSD:X(1.0),056,{fuel},{use},HSO,2020,{value},N,,0\n" for fuel, use, value in rows)
    assert read(table) == {("Belgium", 2020, "coal"): 50}
    assert read(table.replace(",0\n", ",3\n")) == {("Belgium", 2020, "coal"): 50_000}


def test_un_statistics_with_codes(read):
    header = "DATAFLOW,FREQ,REF_AREA,COMMODITY,TRANSACTION,TIME_PERIOD,OBS_VALUE,UNIT_MULT,UNIT_MEASURE,OBS_STATUS\n"
    rows = [
        ("0100", 10, 3, "TN"),
        ("0110", 4, 3, "TN"),
        ("0220", 500, 0, "TN"),
        ("5110", 2, 3, "M3"),
        ("5130", 1, 0, "TJ"),
    ]
    table = header + "".join("X,A,300,{},1231,2020,{},{},{},A\n".format(*cells) for cells in rows)
    assert read(table) == about({("GRC", 2020, "coal"): 10.5, ("GRC", 2020, "biomass"): 2 * 9.135 + 1})
    assert mentions(read.notes.assumptions, "assumed to hold 9.135 GJ")


def test_un_statistics_with_names(read):
    table = (
        "Country or Area,Commodity - Transaction,Year,Unit,Quantity,Quantity Footnotes\n"
        'Greece,Hard coal - Production,2020,"Metric tons,  thousand",99,\n'
        'Greece,Hard coal - Consumption by households,2020,"Metric tons,  thousand",12,1\n'
        'Greece,Fuelwood – Consumption by households,2020,"Cubic metres, thousand",100,\n'
        'Greece,Charcoal - Consumption by households,2020,"Metric tons,  thousand",7,\n'
        "\nfnSeqID,Footnote\n1,Estimate\n"
    )
    assert read(table) == about({("GRC", 2020, "coal"): 12, ("GRC", 2020, "biomass"): 913.5})
    assert mentions(read.notes.facts, "Charcoal", "not read")


def test_seds_with_a_row_for_each_year(read):
    read.set_regions("US-VT")
    rows = [("WDRCB", "VT", 10), ("WDICB", "VT", 99), ("WDRCP", "VT", 99), ("CLRCP", "VT", 2), ("WDRCB", "US", 99)]
    table = "Data_Status,MSN,StateCode,Year,Data\n" + "".join("2024F,{},{},2020,{}\n".format(*cells) for cells in rows)
    assert read(table) == about({("US-VT", 2020, "biomass"): 10 * BILLION_BTU_TJ, ("US-VT", 2020, "coal"): 1.8143695})


def test_a_damaged_seds_code_is_not_passed_over(read):
    assert mentions(read.refusal("State,MSN,2020\nVT,CLRCB,1\nVT,WDRCB.,1\n"), "row 3", "no code of SEDS")


def test_a_yearbooks_balance_sheets(read):
    def sheet(title, coal):
        return [
            [title],
            ["项    目", "Item", "煤合计", "原煤", "焦炭"],
            [None, None, "(万吨)", "(万吨)", "(万吨)"],
            [None, None, "Coal Total", "Raw Coal", "Coke"],
            [None, None, "(104 tons)", "(104 tons)", "(104 tons)"],
            ["二.加工转换投入(-)产出(+)量", "Transformation", -400, -400, 50],
            ["三.损失量", "Loss"],
            ["7.居民生活", "Residential", coal, 1, 3],
            ["  城  镇", "Urban", 1, 1, 1],
        ]

    read.set_regions("Hebei", "Shanxi")
    sheets = {"a": sheet("6-3 河北能源平衡表(实物量)-2020", 100), "山西2019": sheet("能源平衡表", 7)}
    assert read(sheets) == about({("130000", 2020, "coal"): 1000, ("140000", 2019, "coal"): 70})
    assert read(sheets, fuels=["焦炭"])["130000", 2020, "焦炭"] == pytest.approx(30)


def test_a_bilingual_yearbook_table_with_units_beside_the_names(read):
    rows = [["1-1 燃料用量"], ["产品", None, "Item", None, 2019, 2020]]
    rows += [
        ["原煤", "（万吨）", "Coal", "（10 000 tons）", 100, 200],
        ["焦炭", "（万吨）", "Coke", "（10 000 tons）", 1, 2],
    ]
    figures = read({"Sheet1": rows}, region="GRC", ignore=["焦炭"])
    assert figures == about({("GRC", 2019, "coal"): 1000, ("GRC", 2020, "coal"): 2000})


@pytest.mark.parametrize(
    "written, base, size",
    [
        ("billion Btu", "gj", 1055.056),
        ("Trillion Btu", "gj", 1_055_056),
        ("MMBtu", "gj", 1.055056),
        ("thousand short tons", "kg", 907_184.74),
        ("long tons", "kg", 1016.0469),
        ("Metric tons,  thousand", "kg", 1e6),
        ("THS_T", "kg", 1e6),
        ("TJ NCV", "gj", 1e3),
        ("Thousand tonnes of oil equivalent", "gj", 41_868),
        ("Gigawatt-hour", "gj", 3600),
    ],
)
def test_units_of_statistics(written, base, size):
    assert fuel_unit(written)[:2] == (base, pytest.approx(size, rel=1e-6))


@pytest.mark.parametrize("written", ["MBtu", "TJ_GCV", "Cubic metres, thousand"])
def test_units_that_stay_refused(read, written):
    assert mentions(
        read.refusal(f'region,year,fuel,amount,unit\nGRC,2020,coal,1,"{written}"'), "not a unit", "overrides"
    )


@pytest.mark.parametrize(
    "content, words",
    [
        (gzip.compress(TSV.encode())[:-9], "damaged or cut short"),
        (gzip.compress(gzip.compress(b"x")), "within an archive"),
        (gzip.compress(b"a,b\n" * 1000), "past the limit"),
    ],
    ids=["cut", "twice", "large"],
)
def test_bad_gzip_files(read, monkeypatch, content, words):
    monkeypatch.setattr("inventory.core.limits.TABLE_BYTES", 2000)
    assert words in read.refusal(content)
