"""Chinese energy balance sheets (能源平衡表): a row for each item of the balance, and a column for each fuel.

The yearbook has a sheet for each province and year, which its title names. Collections of them have both as columns.
"""

import re
from collections.abc import Iterator

from inventory.core.spelling import plain
from inventory.core.unit_words import stated_unit, unit_phrases
from inventory.formats.sheets import Sheet, text
from inventory.formats.tables import REGION_HEADINGS, YEAR_HEADINGS, Table, split_table
from inventory.inputs.fuel.layouts.statistics import statistic_layout
from inventory.inputs.fuel.layouts.statistics.interface import Observation, Statistic
from inventory.inputs.tables.entries import FuelFile

_ITEM = "项目"
_AREA = "地区"
_WHEN = "年份"
_FUEL = "fuel"
_HOUSEHOLDS = {"both": "生活消费", "urban": "城镇", "rural": "乡村"}
_SAME_ITEMS = {"居民生活": "生活消费", "居民生活消费": "生活消费", "农村": "乡村"}
_PARTS = {"煤合计": ("原煤", "洗精煤", "其他洗煤", "型煤", "煤制品")}
_NUMBERING = re.compile(r"^(\d+|[一二三四五六七八九十]+)[.、]|^#|^其中:?")
_CHINESE = re.compile("[\u3400-\u9fff][\u3400-\u9fff ]*")
_TITLE = re.compile(r"[\d\s-]*(?:年)?(?P<region>\D*?)(?:\d{4}年?)? ?能源平衡表")
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
_SEARCH_ROWS = 12


def _item(words: str) -> str:
    """Without its number, and without the English that may follow it in its cell."""
    bare = _NUMBERING.sub("", words).strip()
    if _CHINESE.match(bare):
        bare = re.sub(r"[A-Za-z].*", "", bare).replace(" ", "")
    return _SAME_ITEMS.get(bare, bare)


def _is_balance(sheet: Sheet) -> bool:
    top = [text(cell).replace(" ", "") for row in sheet.rows[:_SEARCH_ROWS] for cell in row.filled]
    if not any(words.startswith(_ITEM) for words in top) or not any(
        words.startswith(("煤合计", "原煤")) for words in top
    ):
        return False
    return any(_item(text(cell)) == _HOUSEHOLDS["both"] for row in sheet.rows for cell in row.cells[:4])


def _observations(sheet: Sheet, file: FuelFile) -> Iterator[Observation] | None:
    return _cells(sheet, file) if _is_balance(sheet) else None


def _cells(sheet: Sheet, file: FuelFile) -> Iterator[Observation]:
    table = split_table(sheet, file.settings.decimal, keys={_ITEM, "item"}, is_label=_is_item)
    item = min(table.matching(_ITEM) or [table.require([_ITEM])])
    keys = {_AREA: table.find(REGION_HEADINGS), _WHEN: table.find(YEAR_HEADINGS)}
    fuels = _fuel_columns(table, besides=[item, *keys.values()])
    of_sheet = _named_by_sheet(table, file) | {"sheet": sheet.name}
    for row in table.rows:
        labels = of_sheet | {kind: text(row.cells[column]) for kind, column in keys.items() if column is not None}
        labels[_ITEM] = _item(text(row.cells[item]))
        for column, (fuel, unit) in fuels.items():
            yield Observation(
                area=labels[_AREA],
                year=labels[_WHEN],
                use=labels[_ITEM],
                fuel=fuel,
                unit=unit,
                cell=row.cells[column],
                flags=(),
                columns=labels | {_FUEL: fuel},
                sheet=sheet,
                row=row,
                column=column,
            )


def _is_item(words: str) -> bool:
    """A row of the balance may be wholly blank."""
    return bool(_NUMBERING.match(words)) or _item(words) in _HOUSEHOLDS.values()


def _fuel_columns(table: Table, besides: list[int | None]) -> dict[int, tuple[str, str]]:
    """Each one's fuel and unit. The Chinese unit comes first, and the English often has lost its raised digit."""
    title_units = [unit for remark in table.remarks for unit in unit_phrases(remark)]
    found = {}
    for column in table.columns:
        heading = table.heading(column)
        name = _CHINESE.match(heading)
        if name and column not in besides and not plain(heading).startswith(_ITEM):
            bracketed = re.search(r"\(([^()]+)\)", heading)
            unit = bracketed[1] if bracketed else stated_unit(heading) or next(iter(title_units), "")
            found[column] = name[0].replace(" ", "").removesuffix(unit), unit
    return found


def _named_by_sheet(table: Table, file: FuelFile) -> dict[str, str]:
    """The region and year in a title such as "6-3 河北能源平衡表(实物量)-2020", or else in the sheet's name."""
    title = next((title for title in table.titles if "平衡表" in title), "")
    in_title = _TITLE.match(title)
    regions = [in_title["region"].strip() if in_title else "", _YEAR.sub("", table.sheet.name).strip(" _-年")]
    known = [region for region in regions if file.regions.codes(region) or file.is_group(region)]
    year = _YEAR.search(title) or _YEAR.search(table.sheet.name)
    return {_AREA: known[0] if known else regions[0], _WHEN: year[0] if year else ""}


LAYOUT = statistic_layout(
    Statistic(
        name="a Chinese energy balance",
        observations=_observations,
        households=lambda file: _HOUSEHOLDS[file.settings.households or "both"],
        fuels={"coal": ("煤合计",)},
        parts=_PARTS,
        area_columns=(_AREA,),
        use_columns=(_ITEM,),
        fuel_columns=(_FUEL,),
        as_code=_item,
        own_settings=("households",),
    )
)
