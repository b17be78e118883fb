"""Any figures, written in any order in each official layout, are read back as they were."""

import math
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.downloads.services import COAL, EUROSTAT_HEADER, UN_HEADER, WOOD
from tests.inputs.fuel.test_statistics import BILLION_BTU_TJ, BY_YEAR, HOUSEHOLDS, Reader, annex_sheet, browser_sheet

YEARS = (2019, 2020)
AMOUNT = st.just(0.0) | st.integers(1, 10**8).map(lambda number: number / 100)


def figures(regions, fuels):
    """In a shuffled order. NaN is a missing figure, but the first region has all of its own."""
    amounts = {
        (region, year, fuel): AMOUNT if region == regions[0] else AMOUNT | st.just(math.nan)
        for region, year, fuel in product(regions, YEARS, fuels)
    }
    return st.fixed_dictionaries(amounts).flatmap(lambda drawn: st.permutations(list(drawn.items()))).map(dict)


def written(amount, missing=""):
    return missing if math.isnan(amount) else amount


def by_series(drawn):
    """Each region and fuel with its amounts by year."""
    return {(region, fuel): [drawn[region, year, fuel] for year in YEARS] for region, _, fuel in drawn}


GEO = {"Belgium": "BE", "GRC": "EL"}
SIEC = {"coal": COAL, "biomass": WOOD}


def eurostat_csv(drawn):
    lines = [
        f"ESTAT:X(1.0),01/05/26,A,{use},{SIEC[fuel]},TJ,{GEO[region]},{year},{figure},\n"
        for (region, year, fuel), amount in drawn.items()
        for use, figure in (("FC_IND_E", 9), ("FC_OTH_HH_E", written(amount)))
    ]
    return EUROSTAT_HEADER + "".join(lines)


def eurostat_tsv(drawn):
    lines = [
        f"A,FC_OTH_HH_E,{SIEC[fuel]},TJ,{GEO[region]}\t{written(first, ':')} \t{written(second, ':')} p\n"
        for (region, fuel), (first, second) in by_series(drawn).items()
    ]
    return "freq,nrg_bal,siec,unit,geo\\TIME_PERIOD\t2019 \t2020 \n" + "".join(lines)


def eurostat_workbook(drawn):
    names = {"Belgium": "Belgium", "GRC": "Greece"}
    rows = [
        [names[region], written(first, ":"), None, written(second, ":")]
        for (region, _), (first, second) in by_series(drawn).items()
    ]
    return {"Sheet 1": browser_sheet(HOUSEHOLDS, rows, BY_YEAR)}


def un_balance(drawn):
    areas = {"Belgium": "056", "GRC": "300"}
    lines = [
        f"UNSD:X(1.0),{areas[region]},B00_CL,B50_1231,HSO,{year},{written(amount)},N,,0\n"
        for (region, year, _), amount in drawn.items()
    ]
    return UN_HEADER + "".join(lines)


def un_statistics(drawn):
    lines = [
        f"{region.replace('GRC', 'Greece')},Hard coal - Consumption by households,{year},"
        f'"Metric tons,  thousand",{written(amount)},\n'
        for (region, year, _), amount in drawn.items()
    ]
    return "Country or Area,Commodity - Transaction,Year,Unit,Quantity,Quantity Footnotes\n" + "".join(lines)


def seds(drawn):
    codes = {"coal": "CLRCB", "biomass": "WDRCB"}
    lines = [
        f"2024F,{region},{codes[fuel]},{written(first)},{written(second)}\n"
        for (region, fuel), (first, second) in by_series(drawn).items()
    ]
    return "Data_Status,State,MSN,2019,2020\n" + "".join(lines)


def annex_i(drawn):
    return {
        str(year): annex_sheet(year, drawn["Belgium", year, "coal"], drawn["Belgium", year, "biomass"])
        for _, year, _ in drawn
    }


def chinese_balance(drawn):
    return {
        f"{number}": [
            [f"6-3 {'河北' if region == '130000' else '山西'}能源平衡表(实物量)-{year}"],
            ["项    目", "煤合计", "原煤"],
            [None, "(万吨)", "(万吨)"],
            ["二.加工转换投入(-)产出(+)量", -400, -400],
            ["7.居民生活", written(amount, "…"), 0],
        ]
        for number, ((region, year, _), amount) in enumerate(drawn.items())
    }


BOTH = ["coal", "biomass"]
# The writer, the regions, the fuels, and the TJ or kt in one written unit.
LAYOUTS = [
    (eurostat_csv, list(GEO), BOTH, 1),
    (eurostat_tsv, list(GEO), BOTH, 1),
    (eurostat_workbook, list(GEO), ["coal"], 1),
    (un_balance, list(GEO), ["coal"], 1),
    (un_statistics, list(GEO), ["coal"], 1),
    (seds, ["VT", "ME"], BOTH, BILLION_BTU_TJ),
    (annex_i, ["Belgium"], BOTH, 1),
    (chinese_balance, ["130000", "140000"], ["coal"], 10),
]


@pytest.mark.parametrize("write, regions, fuels, size", LAYOUTS, ids=[layout[0].__name__ for layout in LAYOUTS])
def test_figures_survive_and_missing_stays_apart_from_zero(shop, write, regions, fuels, size):
    read = Reader(shop)
    read.set_regions(*(["Hebei", "Shanxi"] if write is chinese_balance else regions))

    @settings(max_examples=12)
    @given(figures(regions, fuels))
    def check(drawn):
        found = read(write(drawn))
        assert set(found) <= set(drawn)
        expected = {key: amount * size for key, amount in drawn.items()}
        assert {key: found.get(key, math.nan) for key in drawn} == pytest.approx(expected, rel=1e-6, nan_ok=True)

    check()
