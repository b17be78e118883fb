"""The US EIA's State Energy Data System, with a column or a row for each year.

A series' code (MSN) has two letters for the fuel, two for the sector and one for the kind of unit: WDRCB is wood, in
households, in billion Btu.
"""

import re
from collections.abc import Iterator
from functools import cache

from inventory.core.errors import InputError
from inventory.formats.numbers import read_year
from inventory.formats.sheets import Sheet, text
from inventory.inputs.fuel.layouts.statistics import statistic_layout
from inventory.inputs.fuel.layouts.statistics.interface import HeadedRows, Observation, Statistic, headed_rows
from inventory.inputs.tables.entries import FuelFile

_STATE_HEADINGS = ("State", "StateCode")
_PHYSICAL_UNITS = {"CL": "thousand short tons"}  # the others are volumes, which are not read


def _observations(sheet: Sheet, file: FuelFile) -> Iterator[Observation] | None:
    found = headed_rows(sheet, known=(*_STATE_HEADINGS, "MSN", "Year", "Data"), is_header=_is_header)
    return _cells(found) if found else None


def _is_header(headings: list[str]) -> bool:
    has_years = {"Year", "Data"} <= set(headings) or any(map(read_year, headings))
    return "MSN" in headings and has_years and any(heading in headings for heading in _STATE_HEADINGS)


def _cells(table: HeadedRows) -> Iterator[Observation]:
    sheet, headings, rows = table
    state = next(heading for heading in _STATE_HEADINGS if heading in headings)
    labels = {heading: headings.index(heading) for heading in (state, "MSN", "Year") if heading in headings}
    years = {column: heading for column, heading in enumerate(headings) if read_year(heading)}
    for row in rows:
        columns = {heading: text(row.cells[column]).upper() for heading, column in labels.items()}
        series = columns["MSN"]
        if not (re.fullmatch("[A-Z0-9]{5}", series) and re.fullmatch("[A-Z0-9]{2}", columns[state])):
            raise InputError(
                f'{sheet.place(row)}: "{columns[state]}" or "{series}" is no code of SEDS, as VT and WDRCB are. '
                "Correct it."
            )
        unit = _unit(series)
        for column, year in years.items() or [(headings.index("Data"), columns["Year"])]:
            yield Observation(
                area=columns[state],
                year=year,
                use=series[2:4],
                fuel=series,
                unit=unit,
                cell=row.cells[column],
                flags=(),
                columns=columns,
                sheet=sheet,
                row=row,
                column=column,
            )


def _unit(series: str) -> str:
    if series.endswith("B"):
        return "billion Btu"
    return _PHYSICAL_UNITS.get(series[:2], "") if series.endswith("P") else ""


@cache
def _state_names(code: str) -> list[str]:
    import pycountry

    state = pycountry.subdivisions.get(code=f"US-{code}")
    return [state.name, code, state.code] if state else [code]


LAYOUT = statistic_layout(
    Statistic(
        name="a table of EIA SEDS",
        observations=_observations,
        assumption="SEDS gives gross heat, which is used as it stands. Net heat is some percent lower.",
        households=lambda file: "RC",
        fuels={"coal": ("CLRCB",), "biomass": ("WDRCB",), "gas": ("NGRCB",), "liquid": ("PARCB",)},
        parts={"CLRCB": ("CLRCP",), "PARCB": ("DFRCB", "KSRCB", "LGRCB", "HLRCB")},
        area_columns=_STATE_HEADINGS,
        use_columns=("MSN",),
        fuel_columns=("MSN",),
        area_names=_state_names,
    )
)
