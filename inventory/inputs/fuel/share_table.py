"""A table of the shares of one fuel that its appliances burn, by region and year.

It has a column for each appliance, or the columns appliance and share. A set of shares adds up to 1 or to 100, which
tells fractions from percentages, and shows that an appliance with no figure burns nothing.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from inventory.core.errors import InputError, Problems, suggestion
from inventory.core.wording import listing
from inventory.emissions.appliances import ApplianceShares, Shares
from inventory.emissions.factors import Scope
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.names import Names, is_total
from inventory.formats.sheets import Row
from inventory.formats.spelling import plain
from inventory.formats.tables import Table, find_columns, read_table
from inventory.inputs.fuel.fuel_names import fuel_names, require_fuel
from inventory.inputs.fuel.scoped_rows import SCOPE_HEADINGS, cell_text, read_scope, refuse_unknown_columns
from inventory.project.schema.common import SHARES_TOLERANCE
from inventory.project.schema.fuel import FuelSettings, ShareTable

_LONG_HEADINGS = {
    "appliance": ("appliances", "technology", "stove type", "炉具", "炉型", "炉具类型"),
    "share": ("shares", "percent", "percentage", "比例", "占比", "份额"),
}


def read_share_table(
    path: Source, settings: ShareTable, fuel: str, appliances: list[str], fuels: list[str], regions: Names
) -> dict[Scope, Shares]:
    """Each set adds up to 1. Rows of the other `fuels` are passed over."""
    keys = [*appliances, *_LONG_HEADINGS, *(name for names in _LONG_HEADINGS.values() for name in names)]
    table = read_table(path, settings, keys, regions.codes)
    columns = find_columns(table, SCOPE_HEADINGS | _LONG_HEADINGS)
    by_appliance = _appliance_columns(table, columns, appliances)
    sets: dict[Scope, Shares] = {}
    places: dict[Scope, str] = {}
    problems = Problems()
    for row in table.rows:
        place = table.sheet.place(row)
        with problems.collecting():
            if not _is_of_fuel(cell_text(row, columns.get("fuel")), fuel, fuels, place):
                continue
            scope = read_scope(row, columns, regions, place)
            places.setdefault(scope, place)
            for appliance, column in _share_cells(row, columns, by_appliance, appliances, place):
                if appliance in sets.setdefault(scope, {}):
                    raise InputError(f"{place} repeats the share of {appliance} for its region and year. Remove one.")
                sets[scope][appliance] = _share(table, row, column)
    problems.raise_any()
    if not sets:
        raise InputError(f"{table.sheet.label} has no shares for {fuel}. Add them, or remove appliance_shares.")
    for scope, shares in sets.items():
        with problems.collecting():
            sets[scope] = _as_fractions(shares, places[scope])
    problems.raise_any()
    return sets


def _appliance_columns(table: Table, columns: dict[str, int], appliances: list[str]) -> dict[str, int]:
    """Empty if a column names the appliances instead."""
    if "appliance" in columns:
        table.require(["share", *_LONG_HEADINGS["share"]])
        refuse_unknown_columns(table, columns.values(), [*SCOPE_HEADINGS, *_LONG_HEADINGS])
        return {}
    found = find_columns(table, dict.fromkeys(appliances, ()))
    if not found:
        table.require(["appliance"], f"Add it with a column share, or give a column to each of {listing(appliances)}.")
    scope = [column for name, column in columns.items() if name in SCOPE_HEADINGS]
    totals = [column for column in table.columns if is_total(table.heading(column))]
    refuse_unknown_columns(table, [*scope, *totals, *found.values()], [*SCOPE_HEADINGS, *appliances])
    return found


def _is_of_fuel(written: str, fuel: str, fuels: list[str], place: str) -> bool:
    return not written or require_fuel(written, fuels, fuel_names(fuels), place) == fuel


def _share_cells(
    row: Row, columns: dict[str, int], by_appliance: dict[str, int], appliances: list[str], place: str
) -> Iterator[tuple[str, int]]:
    """Each appliance of the row, and the column of its share."""
    if by_appliance:
        yield from by_appliance.items()
        return
    written = cell_text(row, columns["appliance"])
    known = {plain(name): name for name in appliances}
    if plain(written) in known:
        yield known[plain(written)], columns["share"]
    elif not is_total(written):
        raise InputError(
            f'{place}: the appliance "{written}" has no factor.{suggestion(written, appliances)} '
            f"Correct it, or add it to the fuel's appliances, which are {listing(appliances)}."
        )


def _share(table: Table, row: Row, column: int) -> float:
    cell = row.cells[column]
    place = table.sheet.place(row, column)
    share = table.numbers.read(cell.removesuffix("%").strip() if isinstance(cell, str) else cell, place)
    if share < 0:
        raise InputError(f"{place}: the share {share:g} is negative. Correct it.")
    return 0.0 if math.isnan(share) else share


def _as_fractions(shares: Shares, place: str) -> Shares:
    total = sum(shares.values())
    if not any(abs(total / whole - 1) <= SHARES_TOLERANCE for whole in (1, 100)):
        raise InputError(
            f"{place}: the shares for its region and year add up to {total:g}. "
            "Make them add up to 1, or to 100 if they are percentages."
        )
    return {appliance: share / total for appliance, share in shares.items()}


def read_appliance_shares(
    fuel: str, settings: FuelSettings, fuels: list[str], regions: Names, folder: Folder
) -> ApplianceShares:
    appliances = list(settings.appliances)
    by_region: dict[str | None, dict[int | None, Shares]] = defaultdict(dict)
    if table := settings.appliance_shares:
        path = folder.file(table.source)
        sets = read_share_table(path, table, fuel=fuel, appliances=appliances, fuels=fuels, regions=regions)
        for (region, year), shares in sets.items():
            by_region[region][year] = shares
    if None not in by_region and settings.general_shares:
        by_region[None] = {None: settings.general_shares}
    return ApplianceShares(fuel, appliances, dict(by_region))
