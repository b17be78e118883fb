"""Eurostat's energy statistics, in the three forms in which they are downloaded."""

from collections.abc import Iterator

from inventory.formats.sheets import Sheet
from inventory.inputs.countries import country_names
from inventory.inputs.fuel.layouts.eurostat import browser_workbook, text_files
from inventory.inputs.fuel.layouts.eurostat.codes import FUELS, HOUSEHOLDS, PARTS, as_code
from inventory.inputs.fuel.layouts.statistics import statistic_layout
from inventory.inputs.fuel.layouts.statistics.interface import Observation, Statistic
from inventory.inputs.tables.entries import FuelFile


def _observations(sheet: Sheet, file: FuelFile) -> Iterator[Observation] | None:
    return text_files.from_sdmx_csv(sheet) or text_files.from_tsv(sheet) or browser_workbook.from_data_sheet(sheet)


LAYOUT = statistic_layout(
    Statistic(
        name="a Eurostat table",
        observations=_observations,
        households=lambda file: HOUSEHOLDS,
        fuels=FUELS,
        parts=PARTS,
        area_columns=("geo",),
        use_columns=("nrg_bal",),
        fuel_columns=("siec",),
        as_code=as_code,
        area_names=country_names,
    )
)
