"""Large tables cost work in proportion to their size, and wrong ones far less. Work is counted, not timed."""

import io

import openpyxl
import pytest

from inventory import InputError
from inventory.core import errors, limits
from inventory.core.notes import Notes
from inventory.formats import names, table_files, workbooks
from inventory.formats.table_files import read_sheets
from inventory.project.schema.common import TableSettings
from tests.support import box, mentions

YEARS = range(1965, 2021)


def count_calls(monkeypatch, module, name):
    calls = []
    original = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *args, **more: calls.append(args) or original(*args, **more))
    return calls


def wide_table(labels):
    header = "region,fuel,unit," + ",".join(map(str, YEARS))
    return "\n".join([header, *(f"{region},{fuel},kt" + ",1" * len(YEARS) for region, fuel in labels)])


OVERSIZED = {
    "wide": ("1," * 999 + "1\n") * 2,
    "long": "1,1\n" * 900,
    "quoted": ('"a,\nb",' * 19 + "1\n") * 90,
    "ragged": "1,1\n" * 90 + "1," * 19 + "1\n",
}


@pytest.mark.parametrize("content", OVERSIZED.values(), ids=OVERSIZED)
def test_too_many_cells_are_refused_before_any_is_read(shop, monkeypatch, content):
    monkeypatch.setattr(limits, "TABLE_CELLS", 1000)
    tidied = count_calls(monkeypatch, table_files, "tidy")
    with pytest.raises(InputError, match="big.csv spans.*1,000 cells"):
        read_sheets(shop.write("big.csv", content), TableSettings())
    assert not tidied


def test_quoted_commas_and_empty_rows_are_no_cells(shop, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_CELLS", 1000)
    content = ('a,"' + "," * 900 + '"\n') * 3 + ",,,,\n" * 900
    (sheet,) = read_sheets(shop.write("notes.csv", content), TableSettings())
    assert [len(row.cells) for row in sheet.rows] == [2, 2, 2]


def test_a_workbooks_sheets_count_together(shop, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_CELLS", 100_000)
    book = openpyxl.Workbook()
    for name in "ab":
        book.create_sheet(name)["AD2000"] = 1
    book.save(buffer := io.BytesIO())
    path = shop.write("big.xlsx", buffer.getvalue())
    loaded = count_calls(monkeypatch, workbooks, "_worksheet")
    with pytest.raises(InputError, match="2,000 rows by 30 columns after 60,000 cells"):
        read_sheets(path, TableSettings())
    assert not loaded
    assert len(read_sheets(path, TableSettings(sheet="b"))) == 1


PLACES = [f"Place {number}" for number in range(300)]
CENSUS = {"source": "bad.csv", "kind": "count", "boundaries": "regions.gpkg", "key": "name"}
WRONG = {
    "regions": (wide_table((place, "coal") for place in PLACES[:50]), {"activity": [{"source": "bad.csv"}]}),
    "one fuel": (wide_table([("West", "peat"), ("East", "peat")]), {"activity": [{"source": "bad.csv"}]}),
    "census": ("name,people\n" + ",5\n".join(PLACES) + ",5", {"proxies": {"population": CENSUS}}),
    "weather": ("region,temperature\n" + ",5\n".join(PLACES) + ",5", {"air": {"temperature": "bad.csv"}}),
    "factors": (
        "region,fuel,factor (ng/kg)\n" + "".join(f"{place},coal,1\n" for place in PLACES),
        {"factors": [{"source": "bad.csv"}]},
    ),
}


@pytest.mark.parametrize("content, settings", WRONG.values(), ids=WRONG)
def test_spellings_are_suggested_only_for_the_problems_that_are_shown(shop, monkeypatch, content, settings):
    shop.write("bad.csv", content)
    searches = count_calls(monkeypatch, errors, "get_close_matches")
    problems = shop.refusal(**settings).splitlines()
    assert mentions(problems, "bad.csv, row 2")
    assert len(searches) <= len(problems) <= 13


def test_a_label_is_looked_up_once_however_many_figures_have_it(shop, monkeypatch):
    shop.regions({f"r{number}": box(number, 0, number + 1, 10) for number in range(20)})
    shop.write("fuel.csv", wide_table((f"R{number}", "Coal") for number in range(20)))
    looked_up = count_calls(monkeypatch, names, "loose_key")
    assert mentions(shop.check(years=[2020]).facts, "20 regions matched")
    assert looked_up.count(("R7",)) <= 2


def test_a_note_is_not_compared_with_all_earlier_ones():
    comparisons = []

    class Text(str):
        __hash__ = str.__hash__

        def __eq__(self, other):
            comparisons.append(other)
            return super().__eq__(other)

    notes = Notes()
    for number in [*range(100), 0]:
        notes.warn(Text(number))
    assert len(notes.warnings) == 100
    assert len(comparisons) < 10
