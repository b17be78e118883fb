"""The figures of all the tables of one kind together: of fuel use, or of the sectors' masses."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import pandas as pd

from inventory.core.errors import InputError, raise_problems
from inventory.core.notes import Notes
from inventory.core.wording import note
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.repeats import Repeat, Repeats
from inventory.inputs.fuel.entry_records import RECORD_COLUMNS
from inventory.inputs.regions import Regions
from inventory.project.schema.fuel import Figures

_Settings = TypeVar("_Settings", bound=Figures)


def read_records(
    tables: Sequence[_Settings],
    read: Callable[[Source, _Settings], pd.DataFrame],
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


def one_for_each_figure(records: pd.DataFrame, settings: Figures, regions: Regions, notes: Notes) -> pd.DataFrame:
    """`records` are of one [[activity]] or [[emissions]]. If a part is unknown, so is the sum."""
    merged = records.copy()
    added_in = []
    for rows in _repeated(records):
        first = rows[0]
        repeats = Repeats(
            what=_what(first, regions),
            rows=[Repeat(row.place, row.amount, row.cells) for row in rows],
            is_whole=lambda words, region=first.region: region in regions.names.codes(words),  # type: ignore[misc]
        )
        _refuse_columns_of_one_row(rows, repeats.what)
        if not settings.add:
            raise repeats.refusal(settings.where)
        _refuse_several_units(rows, repeats.what)
        merged.loc[first.Index, "amount"] = math.fsum(part.amount for part in repeats.parts(settings.where, notes))
        merged.loc[first.Index, "base"] = max(row.base for row in rows)
        added_in += [row.Index for row in rows[1:]]
    if added_in:
        notes.assume(
            "{}: rows of the same region, year and fuel are parts of one figure, and are added.", settings.source
        )
    return merged.drop(index=added_in)


def refuse_repeats_between_tables(records: pd.DataFrame, regions: Regions) -> None:
    raise_problems(
        f"{rows[1].place}: {_what(rows[1], regions)} is a duplicate of {rows[0].place}. "
        "Leave one out, with where or ignore."
        for rows in _repeated(records)
    )


def _repeated(records: pd.DataFrame) -> Iterable[list[Any]]:
    groups = defaultdict(list)
    for row in records.itertuples():
        groups[row.members or row.region, row.year, row.source].append(row)
    return (rows for rows in groups.values() if len(rows) > 1)


def _what(row: Any, regions: Regions) -> str:
    return note("{} in {} in {}", row.source, regions.name_of.get(row.region, row.region), row.year)


def _refuse_columns_of_one_row(rows: list[Any], what: str) -> None:
    first_of_row: dict[int, Any] = {}
    for row in rows:
        first = first_of_row.setdefault(id(row.cells), row)
        if first is not row:
            raise InputError(
                f"{row.place}: {what} is a duplicate of {first.place}. "
                'Name the column to read: columns = { amount = "..." }.'
            )


def _refuse_several_units(rows: list[Any], what: str) -> None:
    """Statistics give a figure in several units, which would each be counted."""
    known = [row for row in rows if row.base]
    for row in known:
        if row.unit != known[0].unit:
            raise InputError(
                f"{row.place}: {what} is in another unit than in {known[0].place}, so it may be the same figure again "
                "and is not added. Choose one unit with where, or convert the parts to one."
            )
