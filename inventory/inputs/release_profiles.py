"""A user's profiles by hour, weekday, month or height: a row for each source, under a header that shows the kind."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from inventory.core.errors import InputError
from inventory.core.inventory import HOUSEHOLDS
from inventory.core.notes import Notes
from inventory.core.spelling import plain
from inventory.core.wording import listing
from inventory.emissions.sectors import GROUPS, STATIONARY, sector_name
from inventory.formats.files import TableOptions
from inventory.formats.in_memory import Source
from inventory.formats.numbers import Numbers
from inventory.formats.sheets import Row, Sheet, text
from inventory.formats.table_files import read_sheets

HOURS, WEEKDAYS, MONTHS, HEIGHTS = "hours", "weekdays", "months", "heights"
_ALL = "all"
_DAY_NAMES = "monday tuesday wednesday thursday friday saturday sunday"
_MONTH_NAMES = "january february march april may june july august september october november december"
Weights = dict[float, float]  # by the hour, day or month from 0, or by the top of a band in metres


@dataclass
class ReleaseProfiles:
    by_kind_and_label: dict[tuple[str, str], Weights] = field(default_factory=dict)

    def of(self, kind: str, source: str, sector: str) -> Weights | None:
        """From the row that is closest to this fuel or sector."""
        found = (self.by_kind_and_label.get((kind, label)) for label in _labels_for(source, sector))
        return next(filter(None, found), None)


def _labels_for(source: str, sector: str) -> list[str]:
    return [plain(name) for name in (source, sector, STATIONARY if sector == HOUSEHOLDS else sector, _ALL)]


def read_release_profiles(
    files: Iterable[tuple[Source, TableOptions]], sectors: dict[str, str], notes: Notes
) -> ReleaseProfiles:
    """`sectors` has the sector of each of the run's fuels and sectors."""
    profiles = ReleaseProfiles()
    wanted = {label for source, sector in sectors.items() for label in _labels_for(source, sector)}
    for path, options in files:
        for sheet in read_sheets(path, options):
            _add_sheet(profiles, sheet, wanted, options, notes)
    return profiles


def _add_sheet(profiles: ReleaseProfiles, sheet: Sheet, wanted: set[str], options: TableOptions, notes: Notes) -> None:
    header, kind, columns = _find_header(sheet)
    rows = sheet.rows[header + 1 :]
    numbers = Numbers((row.cells[column] for row in rows for column in columns), sheet.separator, options.decimal)
    used, unknown = [], []
    for row in rows:
        words = [text(cell) for column, cell in enumerate(row.cells) if column not in columns and cell != ""]
        labels = [plain(word) if plain(word) in wanted else plain(_group(word) or word) for word in words]
        label = next((label for label in labels if label in wanted), None)
        if label is None:
            if not any(map(_group, words)):
                unknown.append(f"row {row.number} ({listing(words) or 'no name'})")
            continue
        weights, name = _weights(sheet, row, columns, numbers), words[labels.index(label)]
        if plain(name) != label and name[0].isdigit():
            cure = "To change it alone, give it a table under [sectors] and run again"
            notes.warn("{}: the row of {} holds for all of {}. {}.", sheet.label, name, _group(name), cure)
        if profiles.by_kind_and_label.setdefault((kind, label), weights) != weights:
            raise InputError(f"{sheet.place(row)}: {_group(name) or name} already has other {kind}. Keep one row.")
        used.append(name)
    if not used:
        raise InputError(
            f'{sheet.label} has no row for this run. Begin a row with one of its fuels or sectors, "{HOUSEHOLDS}" '
            f'or "{_ALL}".'
        )
    if unknown:
        notes.warn("{}: {} names no fuel or sector of this run, and is not used.", sheet.label, listing(unknown))
    notes.tell("{} gives the {} of {}.", sheet.label, kind, listing(used, 20))


def _group(word: str) -> str | None:
    """TNO divides a group as F1, F2 and so on."""
    name = sector_name(word[0] if re.fullmatch(r"[A-M]\d", word) else word)
    return name if name in GROUPS else None


def _weights(sheet: Sheet, row: Row, columns: dict[int, float], numbers: Numbers) -> Weights:
    weights = {}
    for column, key in columns.items():
        weights[key] = numbers.read(row.cells[column], sheet.place(row, column))
        if not 0 <= weights[key] < math.inf:
            raise InputError(f"{sheet.place(row, column)}: the weight is missing or negative. Write 0 for none.")
    if not any(weights.values()):
        raise InputError(f"{sheet.place(row)}: all weights are zero. Give some, on any scale.")
    return dict(sorted(weights.items()))


def _find_header(sheet: Sheet) -> tuple[int, str, dict[int, float]]:
    """Its position, its kind, and the key of each column of weights."""
    for position, row in enumerate(sheet.rows):
        hours = _keys(row, _hour)
        if sorted(hours.values()) == list(range(1, 25)):  # as TNO has them, each named by its end
            hours = {column: hour - 1 for column, hour in hours.items()}
        by_kind = {
            HOURS: (hours, 24),
            WEEKDAYS: (_keys(row, lambda word: _named(word, _DAY_NAMES)), 7),
            MONTHS: (_keys(row, lambda word: _named(word, _MONTH_NAMES)), 12),
        }
        for kind, (columns, count) in by_kind.items():
            if sorted(columns.values()) == list(range(count)):
                return position, kind, columns
        tops = _keys(row, _top_m)
        if tops and len(set(tops.values())) == len(tops):
            return position, HEIGHTS, tops
    raise InputError(
        f"{sheet.label} has no header of a profile. Head its columns with the 24 hours from 0, with mon to sun, with "
        'jan to dec, or with the tops of bands of height such as "20 m".'
    )


def _keys(row: Row, read: Callable[[str], float | None]) -> dict[int, float]:
    found = {column: read(text(cell).lower()) for column, cell in enumerate(row.cells)}
    return {column: key for column, key in found.items() if key is not None}


def _hour(word: str) -> float | None:
    found = re.fullmatch(r"h?(\d\d?)(h|:00)?", word)
    return int(found[1]) if found else None


def _named(word: str, names: str) -> float | None:
    word = word.rstrip(".")
    return next((number for number, name in enumerate(names.split()) if len(word) > 2 and name.startswith(word)), None)


def _top_m(word: str) -> float | None:
    found = re.fullmatch(r"([1-9]\d*(\.\d+)?) ?m", word)
    return float(found[1]) if found else None
