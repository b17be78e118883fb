"""The layouts of tables of masses and of plants. Most are a general table whose headings are known beforehand."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.spelling import plain
from inventory.core.wording import note
from inventory.emissions.sectors import NFR
from inventory.formats.account import Account
from inventory.formats.files import first_bytes
from inventory.formats.in_memory import Source
from inventory.formats.numbers import ELSEWHERE_KEY, UNKNOWN_KEYS, is_number, read_year
from inventory.formats.sheets import Row, Sheet, text
from inventory.formats.table_files import read_lines_with, read_sheets
from inventory.formats.tables import Table
from inventory.inputs.clrtap import NFR_CODE, Annex, dioxin_column, find_annex
from inventory.inputs.tables.entries import Entry, FigureFile, with_setting
from inventory.inputs.tables.reader import UNUSED, with_roles
from inventory.project.schema.sectors import Emissions, Plants

_Settings = TypeVar("_Settings", Emissions, Plants)
_EEA_HEADER = re.compile(rb"[^\n]*pollutant_name[^\n]*sector_code", re.IGNORECASE)
_OF_DIOXINS = re.compile(rb"pcdd|diox", re.IGNORECASE)
_NATIONAL_TOTAL = "nationaltotal"
_TOLERANCE = 0.001
# By the start of an E-PRTR activity's code. All others are industry.
_EPRTR_GROUPS = {"1(c)": "A_PublicPower", "5(": "J_Waste", "7(": "K_AgriLivestock"}
# Within each of Annex VI's classes, which break at 45, 100, 150 and 200 m.
CLASS_HEIGHTS_M = {"1": 25.0, "2": 70.0, "3": 125.0, "4": 175.0, "5": 225.0}


@dataclass(frozen=True, kw_only=True)
class KnownTable:
    """A table is of this kind if it has a heading for each of `columns`. Its other columns do not matter."""

    assumption: str
    columns: Mapping[str, tuple[str, ...]]  # each role's possible headings
    optional: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    unit: str | None = None

    def fits(self, table: Table) -> bool:
        return all(any(map(table.matching, headings)) for headings in self.columns.values())

    def settled(self, table: Table, settings: _Settings, notes: Notes) -> _Settings:
        """The settings that describe the table. The project's own come first."""
        notes.assume("{}: {}", table.sheet.label, self.assumption)
        found = {role: table.find(headings) for role, headings in {**self.columns, **self.optional}.items()}
        columns = {role: [table.heading(column)] for role, column in found.items() if column is not None}
        columns |= settings.named_columns
        named = {heading for headings in columns.values() for heading in headings}
        taken = {column for heading in named for column in table.matching(heading)}
        table.roles[UNUSED] = [column for column in table.columns if column not in taken]
        columns.pop(UNUSED, None)
        return settings.model_copy(update={"columns": columns, "unit": settings.unit or self.unit, "codes": NFR})


def eprtr_group(activity: str) -> str:
    code = re.sub(r"[. ]", "", activity).lower()  # 1(c) is also written 1.(c)
    return next((group for start, group in _EPRTR_GROUPS.items() if code.startswith(start)), "B_Industry")


OF_MASSES = [
    KnownTable(
        assumption=note("It is read as an export of CEIP's WebDab."),
        columns={"region": ("ISO2",), "year": ("YEAR",), "sector": ("SECTOR",), "amount": ("NUMBER/FLAG",)},
        optional={"pollutant": ("POLLUTANT",), "unit": ("UNIT",)},
    ),
    KnownTable(
        assumption=note("It is read as the EEA's table of CLRTAP inventories."),
        columns={
            "region": ("Country_Code", "Country"),
            "year": ("Year",),
            "sector": ("Sector_code",),
            "pollutant": ("Pollutant_name",),
            "amount": ("Emissions",),
        },
        optional={"unit": ("Unit",), "notation": ("Notations", "Notation")},
    ),
]
EPRTR = KnownTable(
    assumption=note(
        "It is read as E-PRTR: its releases of PCDD + PCDF to air, in kg I-TEQ. "
        "Combustion plants are A_PublicPower, waste plants J_Waste, farms K_AgriLivestock and all others B_Industry."
    ),
    columns={
        "name": ("facilityName",),
        "year": ("reportingYear",),
        "sector": ("EPRTRAnnexIMainActivity", "EPRTRAnnexIMainActivityCode"),
        "pollutant": ("Pollutant",),
        "amount": ("Releases", "emissions"),
    },
    optional={"medium": ("TargetRelease",), "id": ("FacilityInspireId",), "lon": ("Longitude",), "lat": ("Latitude",)},
    unit="kg I-TEQ",
)


def mass_sheets(path: Source, settings: Emissions, account: Account) -> list[Sheet]:
    """The EEA's table has millions of rows, so those of other pollutants are passed over unread."""
    if not (isinstance(path, Path) and _EEA_HEADER.match(first_bytes(path))):
        return read_sheets(path, settings)
    sheet, others = read_lines_with(path, _OF_DIOXINS)
    if len(sheet.rows) < 2:
        raise InputError(f"{path.name} has no row of PCDD/Fs. Download those.")
    account.rows += len(others)
    account.left_out[note("for their {}", "pollutant")] += others
    return [sheet]


def annex_i_entries(file: FigureFile[Emissions], notes: Notes) -> list[Entry] | None:
    """None if the file is of another kind."""
    annexes = [annex for sheet in file.sheets if (annex := find_annex(sheet, NFR_CODE))]
    columns = [dioxin_column(annex.sheet.rows[annex.header - 1]) for annex in annexes]
    if all(column is None for column in columns):
        return None
    notes.assume(
        "{} is read as a CLRTAP Annex I workbook: the PCDD/F of its sectors is added by GNFR group. The national "
        "total and all below it are not counted. Sectors marked NE, NR or C add nothing, as in that total.",
        file.name,
    )
    entries: list[Entry] = []
    for annex, column in zip(annexes, columns, strict=True):
        if column is not None and any(is_number(row.cells[column]) for row in annex.rows):  # not the blank template
            entries += _annex_entries(annex, column, file, notes)
    if not entries:
        raise InputError(
            f"{file.name} is a CLRTAP Annex I workbook, but has no figure for PCDD/F. Give one that is filled in."
        )
    return entries


def _annex_table(annex: Annex, names: Row, account: Account, decimal: str | None) -> Table:
    account.rows += len(annex.rows)
    headings: list[tuple[str, ...]] = [(text(cell),) if cell != "" else () for cell in names.cells]
    return Table(annex.sheet, headings, annex.rows, decimal, account)


def _annex_entries(annex: Annex, column: int, file: FigureFile[Emissions], notes: Notes) -> Iterator[Entry]:
    table = _annex_table(annex, annex.sheet.rows[annex.header - 1], file.account, file.settings.decimal)
    table.headings[annex.column] = (NFR_CODE,)
    if annex.column:
        table.headings[annex.column - 1] = ("GNFR",)
    table.roles = {"sector": [annex.column], "amount": [column]}
    table.numbers.has_notation_keys = True

    def amount(row: Row) -> float:
        return 0.0 if row.cells[column] == ELSEWHERE_KEY else table.number(row, column)

    for row in table.rows:
        if isinstance(row.cells[column], str) and len(text(row.cells[column])) <= 2:
            row.cells[column] = text(row.cells[column]).upper()
    totals = [row for row in table.rows if plain(table.words(row, "sector")).startswith(_NATIONAL_TOTAL)]
    if totals:
        table.keep(lambda row: row.number < totals[0].number, note("as totals and memo items"))
        added = math.fsum(grams for grams in map(amount, table.rows) if grams > 0)
        if abs(added - amount(totals[0])) > _TOLERANCE * added:
            notes.warn(
                "{}: the national total is {:.6g}, but its sectors add up to {:.6g}. The sectors' figures are used.",
                annex.sheet.place(totals[0], column),
                amount(totals[0]),
                added,
            )
    with_roles(table, file.settings, {}, notes).record_roles()
    unit = text(annex.sheet.rows[annex.header].cells[column])
    region, year = annex.country, annex.year
    for row in table.rows:
        yield Entry(
            region=region,
            year=year,
            subject=table.words(row, "sector").replace(" ", ""),
            unit=file.settings.unit if file.settings.unit and not unit else unit,
            amount=amount(row),
            place=annex.sheet.place(row, column),
            cells={"GNFR": text(row.cells[annex.column - 1]) if annex.column else ""},
            row=row,
            is_stated_unknown=row.cells[column] in ("", *UNKNOWN_KEYS),
        )


def annex_vi_tables(sheets: list[Sheet], settings: Plants, account: Account) -> Iterator[tuple[Table, Plants]]:
    """Each sheet of large point sources, with the settings that describe it."""
    for sheet in sheets:
        annex = find_annex(sheet, "LPS")
        column = dioxin_column(sheet.rows[annex.header]) if annex else None
        if annex is None or column is None:
            continue
        names, units = sheet.rows[annex.header : annex.header + 2]
        table = _annex_table(annex, names, account, settings.decimal)
        table.keep(lambda row, column=column: is_number(row.cells[column]), note("for want of dioxins"))  # type: ignore[misc]
        table.headings[column] = (f"PCDD/F ({text(units.cells[column])})",)
        own = {"name": "LPS", "sector": "GNFR", "height_class": "Height class", "amount": table.heading(column)}
        own |= {"lon": table.heading(table.require(["longitude"])), "lat": table.heading(table.require(["latitude"]))}
        taken = {table.require([heading]) for heading in own.values()}
        table.roles[UNUSED] = [each for each in table.columns if each not in taken]
        year = with_setting(annex.year, settings.year, "year", read_year, sheet.label)
        described = {"columns": {role: [heading] for role, heading in own.items()}, "year": read_year(year)}
        yield table, settings.model_copy(update=described)
