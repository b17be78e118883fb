"""The figures of all the tables of one kind together, with one for each region, year and fuel or sector."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import pandas as pd

from inventory.core.errors import InputError, raise_problems
from inventory.core.notes import Notes
from inventory.core.wording import note
from inventory.emissions.series import LEFT_UNKNOWN
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.repeats import Repeat, Repeats
from inventory.inputs.regions import Regions
from inventory.inputs.tables.reader import Ignored
from inventory.inputs.tables.regional import RECORD_COLUMNS
from inventory.project.schema.fuel import Figures, Rows

_Settings = TypeVar("_Settings", bound=Rows)
_Figures = TypeVar("_Figures", bound=Figures)
FileReader = Callable[[Source, _Settings, Ignored], pd.DataFrame]


def read_sources(
    tables: Sequence[_Settings],
    read: FileReader[_Settings],
    joined: Callable[[pd.DataFrame, _Settings], pd.DataFrame],
    folder: Folder,
    notes: Notes,
) -> list[pd.DataFrame]:
    """The rows of each source's files, once `joined` has seen them together. One InputError holds all the faults."""
    faults = Notes()
    found = []
    for settings in tables:
        ignores = Ignored(settings.ignore)
        with faults.collecting():
            paths = folder.files(settings.source, settings.optional)
            of_files = []
            for path in paths:
                with faults.collecting():
                    of_files.append(read(path, settings, ignores))
            if paths and len(of_files) == len(paths):
                ignores.warn_of_unmet(settings.source, notes)
                found.append(joined(pd.concat(of_files, ignore_index=True), settings))
    faults.raise_problems()
    return found


def read_records(
    tables: Sequence[_Figures], read: FileReader[_Figures], regions: Regions, folder: Folder, notes: Notes
) -> pd.DataFrame:
    found = read_sources(tables, read, lambda rows, own: _one_for_each_figure(rows, own, regions, notes), folder, notes)
    if not found:
        return pd.DataFrame(columns=RECORD_COLUMNS)
    records = pd.concat(found, ignore_index=True)
    raise_problems(
        f"{rows[1].place}: {_what(rows[1], regions)} is a duplicate of {rows[0].place}. "
        "Leave one out, with where or ignore."
        for rows in _repeated(records)
    )
    return records


def _one_for_each_figure(records: pd.DataFrame, settings: Figures, regions: Regions, notes: Notes) -> pd.DataFrame:
    """`records` are of one [[activity]] or [[emissions]]. A blank part makes the sum unknown."""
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
        if settings.add:
            _refuse_unlike_parts(rows, repeats.what)
        parts = repeats.parts(settings.add, settings.where, notes)
        not_estimated = {row.place for row in rows if row.fill == LEFT_UNKNOWN and math.isnan(row.amount)}
        parts = [part for part in parts if part.place not in not_estimated] or parts
        total = math.fsum(part.amount for part in parts)
        merged.loc[first.Index, ["amount", "base"]] = total, max(row.base for row in rows)
        if first.factor_unit and total > 0:
            factors = {row.place: row.factor for row in rows}
            merged.loc[first.Index, "factor"] = sum(factors[part.place] * part.amount for part in parts) / total
        added_in += [row.Index for row in rows[1:]]
    if added_in:
        notes.assume(
            "{}: rows of the same region, year and fuel are parts of one figure, and are added.", settings.source
        )
    return merged.drop(index=added_in)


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


def _refuse_unlike_parts(rows: list[Any], what: str) -> None:
    """Statistics give a figure in several units, which would each be counted."""
    known = [row for row in rows if row.base]
    for row in known:
        if not row.unit.is_like(known[0].unit):
            raise InputError(
                f"{row.place}: {what} is in another unit than in {known[0].place}, so it may be the same figure again "
                "and is not added. Choose one unit with where, or convert the parts to one."
            )
        if row.factor_unit != known[0].factor_unit:
            raise InputError(f"{row.place}: give every part of {what} a factor in one unit, or none.")
