"""The figures of all the tables of one kind together: of fuel use, or of the sectors' masses."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import pandas as pd

from inventory.core.notes import Notes
from inventory.formats.files import Folder
from inventory.inputs.fuel.entry_records import RECORD_COLUMNS
from inventory.inputs.fuel.repeated_figures import one_for_each_figure, refuse_repeats_between_tables
from inventory.inputs.regions import Regions
from inventory.project.schema.fuel import Figures

_Settings = TypeVar("_Settings", bound=Figures)


def read_records(
    tables: Sequence[_Settings],
    read: Callable[[Path, _Settings], pd.DataFrame],
    regions: Regions,
    folder: Folder,
    notes: Notes,
) -> pd.DataFrame:
    """One InputError holds the faults of all the tables."""
    faults = Notes()
    found = []
    for settings in tables:
        with faults.collecting():
            of_files = []
            for path in folder.files(settings.source, settings.optional):
                with faults.collecting():
                    of_files.append(read(path, settings))
            if of_files:
                found.append(one_for_each_figure(pd.concat(of_files, ignore_index=True), settings, regions, notes))
    faults.raise_problems()
    if not found:
        return pd.DataFrame(columns=[*RECORD_COLUMNS, "fill", "file"])
    records = pd.concat(found, ignore_index=True)
    refuse_repeats_between_tables(records, regions)
    return records
