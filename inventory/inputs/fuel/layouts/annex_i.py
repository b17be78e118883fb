"""The fuel use in a CLRTAP Annex I workbook: a sheet for each year, with a row for each NFR sector."""

from collections.abc import Iterator

from inventory.core.spelling import plain
from inventory.emissions.sectors import HOUSEHOLDS_NFR
from inventory.formats.numbers import ELSEWHERE_KEY, NONE_KEYS, UNKNOWN_KEYS, is_number
from inventory.formats.sheets import Cell, Row, Sheet, text
from inventory.inputs.clrtap import NFR_CODE, Annex, find_annex
from inventory.inputs.fuel.layouts.statistics import statistic_layout
from inventory.inputs.fuel.layouts.statistics.interface import Observation, Statistic
from inventory.inputs.tables.entries import FuelFile

_FUELS = {"coal": ("Solid Fuels",), "biomass": ("Biomass",), "gas": ("Gaseous Fuels",), "liquid": ("Liquid Fuels",)}
_FUEL_HEADINGS = {plain(name): name for name in ("Other Fuels", *(names[0] for names in _FUELS.values()))}
_NOTATION_KEYS: dict[str, tuple[Cell, str]] = {
    **{key: (0.0, f"{key} ({meaning}), which is zero") for key, meaning in NONE_KEYS.items()},
    **{key: ("", f"{key} ({meaning}), which is unknown") for key, meaning in UNKNOWN_KEYS.items()},
    ELSEWHERE_KEY: ("", f"{ELSEWHERE_KEY} (included in another sector), so the households' own is unknown"),
}


def _fuel_columns(names: Row) -> dict[int, str]:
    headings = (plain(text(cell)) for cell in names.cells)
    return {column: _FUEL_HEADINGS[heading] for column, heading in enumerate(headings) if heading in _FUEL_HEADINGS}


def _observations(sheet: Sheet, file: FuelFile) -> Iterator[Observation] | None:
    annex = find_annex(sheet, NFR_CODE)
    fuels = _fuel_columns(sheet.rows[annex.header - 1]) if annex else None
    return _cells(annex, fuels) if annex and fuels else None


def _cells(annex: Annex, fuels: dict[int, str]) -> Iterator[Observation]:
    sheet, header, code_column = annex
    rows, year, country = annex.rows, annex.year, annex.country
    if not year and not any(is_number(row.cells[column]) for row in rows for column in fuels):
        return  # the blank template, which submissions often keep
    for row in rows:
        code = text(row.cells[code_column])
        for column, fuel in fuels.items():
            cell, flag = _NOTATION_KEYS.get(text(row.cells[column]).upper(), (row.cells[column], ""))
            yield Observation(
                area=country,
                year=year,
                use=code.replace(" ", ""),
                fuel=fuel,
                unit=text(sheet.rows[header].cells[column]),
                cell=cell,
                flags=(flag,) if flag else (),
                columns={NFR_CODE: code, "fuel": fuel, "sheet": sheet.name},
                sheet=sheet,
                row=row,
                column=column,
            )


LAYOUT = statistic_layout(
    Statistic(
        name="a CLRTAP Annex I workbook",
        observations=_observations,
        households=lambda file: HOUSEHOLDS_NFR,
        fuels=_FUELS,
        area_columns=(),
        use_columns=(NFR_CODE,),
        fuel_columns=("fuel",),
    )
)
