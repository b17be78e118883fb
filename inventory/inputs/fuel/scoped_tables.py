"""Tables of emission factors, and of appliances' shares. A row holds for a region and a year, or for all."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from inventory.core.errors import InputError, Problems, suggestion
from inventory.core.notes import Notes
from inventory.core.spelling import plain, spellings
from inventory.core.unit_words import fuel_factor_unit
from inventory.core.wording import listing, note
from inventory.emissions.appliances import ApplianceShares, Shares
from inventory.emissions.factors import Factor, Scope
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.names import Names, is_total
from inventory.formats.numbers import read_year
from inventory.formats.repeats import Repeat, Repeats
from inventory.formats.sheets import Row
from inventory.formats.tables import Table
from inventory.formats.unread import Content, content_of
from inventory.inputs.fuel.emission_factors import StatedFactor, make_factor
from inventory.inputs.fuel.fuel_names import FUEL_HEADINGS, fuel_names, require_fuel
from inventory.inputs.tables.figures import FACTOR_HEADINGS
from inventory.inputs.tables.reader import POLLUTANT, REGION, SCHEME, UNIT, YEAR, Role, read_table, refuse_other_columns
from inventory.inputs.tables.units import StatedUnits, heading_unit, refuse_multiplied
from inventory.project.schema.common import SHARES_TOLERANCE, TableSettings
from inventory.project.schema.fuel import FactorTable, FuelSettings

_SCOPE = {"region": REGION, "year": YEAR, "fuel": Role(FUEL_HEADINGS)}
_NUMBERS = {  # in the order of StatedFactor
    "factor": Role(FACTOR_HEADINGS, unit=fuel_factor_unit),
    "factor_sd": Role(("sd", "标准差")),
    "factor_low": Role(),
    "factor_high": Role(),
}
_OF_FACTORS = (
    _SCOPE
    | _NUMBERS
    | {"unit": replace(UNIT, headings=(*UNIT.headings, "factor unit")), "tef": SCHEME, "pollutant": POLLUTANT}
)
_OF_SHARES = _SCOPE | {
    "appliance": Role(("appliances", "technology", "stove type", "炉具", "炉型", "炉具类型")),
    "share": Role(("shares", "percent", "percentage", "比例", "占比", "份额")),
}
_FLAG_HEADINGS = ("flag", "flags", "status")


@dataclass(frozen=True)
class FactorRow:
    """A region or year of None means all of them."""

    fuel: str
    region: str | None
    year: int | None
    factor: Factor
    place: str


def read_factor_tables(sources: list[FactorTable], regions: Names, folder: Folder, notes: Notes) -> list[FactorRow]:
    """The rows of those that can be read. The others' faults go to `notes`."""
    rows = []
    for settings in sources:
        with notes.collecting():
            rows += _read_factor_table(folder.file(settings.source), settings, regions, notes)
    return rows


def _read_factor_table(path: Source, settings: FactorTable, regions: Names, notes: Notes) -> list[FactorRow]:
    table = read_table(path, settings, _OF_FACTORS, notes)
    column = table.needed("factor")
    fuels = table.labels(table.needed("fuel"))
    units = StatedUnits(table, [column], fuel_factor_unit, settings.unit)
    refuse_other_columns(table, _OF_FACTORS, partial(_is_remark, table))
    numbers = [table.column(role) for role in _NUMBERS]
    _require_factors_unit(table, [each for each in numbers[1:] if each is not None], units.in_heading[column])
    units.check_other_columns(_OF_FACTORS, notes)
    values = [np.full(len(table.rows), np.nan) if each is None else table.values(each) for each in numbers]
    rows = []
    problems = Problems()
    for row, fuel, stated in zip(table.rows, fuels, map(StatedFactor, *values), strict=True):
        place = table.sheet.place(row)
        with problems.collecting():
            unit = units.of(row, column, notes)
            if not unit or np.isnan(stated.value):
                raise InputError(f"{place}: the {'factor' if unit else 'unit'} is missing. Give it, or remove the row.")
            factor = replace(make_factor(stated, unit, place), phases=settings.phases)
            rows.append(FactorRow(fuel, *_scope(table, row, regions), factor=factor, place=place))
    problems.raise_any()
    table.tell(notes)
    return rows


def _require_factors_unit(table: Table, columns: list[int], of_factor: str) -> None:
    """A factor's spread is in the factor's own unit."""
    refuse_multiplied(
        replace(table, titles=[], footnotes=[]),
        [each for each in columns if not heading_unit(table.headings[each], fuel_factor_unit)],
    )
    for column in columns:
        own, expected = heading_unit(table.headings[column], fuel_factor_unit), fuel_factor_unit(of_factor)
        if "%" in table.heading(column) or (own and expected and not expected.is_like(fuel_factor_unit(own))):
            raise InputError(f"{table.describe(column)} is not in the factor's unit. Convert it.")


def factors_in_rows(use: pd.DataFrame) -> list[FactorRow]:
    """Those that tables of fuel use give beside their amounts."""
    rows = []
    for record in use[use["factor_unit"] != ""].itertuples():
        factor = make_factor(StatedFactor(record.factor, *[math.nan] * 3), record.factor_unit, record.place)
        rows.append(FactorRow(record.source, record.region, record.year, factor, record.place))
    return rows


def _is_remark(table: Table, column: int) -> bool:
    """Such as Notes or Source, but not Source type."""
    forms = {form for words in table.headings[column] for form in spellings(words)}
    return any(content_of(form) is Content.REMARK or form in _FLAG_HEADINGS for form in forms)


def _scope(table: Table, row: Row, regions: Names) -> Scope:
    place, region, year = table.sheet.place(row), table.words(row, "region"), table.words(row, "year")
    if read_year(year) is None and year.lower() not in ("", "all"):
        raise InputError(f'{place}: "{year}" is not a year. Write one, or leave it empty for all years.')
    is_everywhere = not region or (is_total(region) and not regions.codes(region))
    return None if is_everywhere else regions.require(region, place), read_year(year)


def read_appliance_shares(
    fuel: str, settings: FuelSettings, fuels: list[str], regions: Names, folder: Folder, notes: Notes
) -> ApplianceShares:
    appliances = list(settings.appliances)
    by_region: dict[str | None, dict[int | None, Shares]] = defaultdict(dict)
    if table := settings.appliance_shares:
        sets = read_share_table(folder.file(table.source), table, fuel, appliances, fuels, regions, notes)
        for (region, year), shares in sets.items():
            by_region[region][year] = shares
    return ApplianceShares(fuel, appliances, dict(by_region), settings.general_shares)


def read_share_table(
    path: Source,
    settings: TableSettings,
    fuel: str,
    appliances: list[str],
    fuels: list[str],
    regions: Names,
    notes: Notes,
) -> dict[Scope, Shares]:
    """It has a column for each appliance, or the columns appliance and share. Rows of the other `fuels` are left out.

    A set of shares adds up to 1 or to 100, which tells fractions from percentages, and shows that an appliance with no
    figure burns nothing.
    """
    roles = _OF_SHARES | dict.fromkeys(appliances, Role())
    table = read_table(path, settings, roles, notes, regions.codes)
    if table.column("appliance") is not None:
        table.needed("share")
    elif not table.roles.keys() & appliances:
        table.needed("appliance", f"Add it with a column share, or give a column to each of {listing(appliances)}.")
    refuse_other_columns(table, roles, lambda column: _is_remark(table, column) or is_total(table.heading(column)))

    def is_of_fuel(row: Row) -> bool:
        written = table.words(row, "fuel")
        return not written or require_fuel(written, fuels, fuel_names(fuels), table.sheet.place(row)) == fuel

    table.keep(is_of_fuel, note("for their {}", "fuel"))
    table.keep(lambda row: not is_total(table.words(row, "appliance")), note("as totals"))
    if not table.rows:
        raise InputError(f"{table.sheet.label} has no shares for {fuel}. Add them, or remove appliance_shares.")
    sets: dict[Scope, dict[str, Repeat]] = defaultdict(dict)
    problems = Problems()
    for row in table.rows:
        with problems.collecting():
            of_scope = sets[_scope(table, row, regions)]
            for appliance, share in _shares_in(table, row, appliances):
                if of_scope.setdefault(appliance, share) is not share:
                    raise Repeats(f"the share of {appliance}", [of_scope[appliance], share], is_total).refusal({})
    problems.raise_any()
    table.tell(notes)
    return {scope: _as_fractions(shares) for scope, shares in sets.items()}


def _shares_in(table: Table, row: Row, appliances: list[str]) -> Iterator[tuple[str, Repeat]]:
    columns = {name: table.roles[name][0] for name in appliances if table.roles.get(name)}
    if table.column("appliance") is not None:
        written = table.words(row, "appliance")
        columns = {name: table.needed("share") for name in appliances if plain(name) == plain(written)}
        if not columns:
            raise InputError(
                f'{table.sheet.place(row)}: the appliance "{written}" has no factor.{suggestion(written, appliances)} '
                f"Correct it, or add it to the fuel's appliances, which are {listing(appliances)}."
            )
    for appliance, column in columns.items():
        cell, place = row.cells[column], table.sheet.place(row, column)
        share = table.numbers.read(cell.removesuffix("%").strip() if isinstance(cell, str) else cell, place)
        if share < 0:
            raise InputError(f"{place}: the share {share:g} is negative. Correct it.")
        yield appliance, Repeat(table.sheet.place(row), 0.0 if math.isnan(share) else share, {})


def _as_fractions(shares: dict[str, Repeat]) -> Shares:
    total = sum(share.amount for share in shares.values())
    if not any(abs(total / whole - 1) <= SHARES_TOLERANCE for whole in (1, 100)):
        raise InputError(
            f"{next(iter(shares.values())).place}: the shares for its region and year add up to {total:g}. "
            "Make them add up to 1, or to 100 if they are percentages."
        )
    return {appliance: share.amount / total for appliance, share in shares.items()}
