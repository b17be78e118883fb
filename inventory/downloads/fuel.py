"""A country's household coal and biomass: from Eurostat where it has them, and else from the UN."""

import math
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

from inventory.core.errors import InputError, Problems, RunError
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.downloads.fetching import Fetched, Fetcher, FetchError, Wanted
from inventory.emissions.series import warn_of_zeros
from inventory.formats.account import Account
from inventory.formats.names import Names
from inventory.formats.numbers import read_year
from inventory.formats.table_files import read_sheets
from inventory.inputs.countries import Country
from inventory.inputs.fuel.fuel_names import fuel_names
from inventory.inputs.fuel.layouts import eurostat, un_energy
from inventory.inputs.tables.entries import FuelFile, Layout
from inventory.inputs.tables.reader import Ignored
from inventory.project.schema.fuel import Activity

FUELS = ["biomass", "coal"]
_EUROSTAT = (
    "https://ec.europa.eu/eurostat/api/dissemination/sdmx/2.1/data/nrg_bal_c/"
    "A.FC_OTH_HH_E.C0000X0350-0370+R5110-5150_W6000RI.TJ.{area}?format=SDMX-CSV"
)
_UN = (
    "https://data.un.org/legacy/ws/rest/data/UNSD,DF_UNData_EnergyBalance,1.0/"
    "{area}.B00_CL+B01_CP+B05_BW.B50_1231.?startPeriod=1990"
)
_IN_EUROSTAT = (
    "AL", "AT", "BA", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "EL", "ES", "FI", "FR", "GE", "HR", "HU", "IE", "IS",
    "IT", "LI", "LT", "LU", "LV", "MD", "ME", "MK", "MT", "NL", "NO", "PL", "PT", "RO", "RS", "SE", "SI", "SK", "TR",
    "UA", "UK", "XK",
)  # fmt: skip
_EUROSTAT_CSV = "application/vnd.sdmx.data+csv;version=1.0.0, */*;q=0.1"  # it answers 406 to text/csv
_MOST_BYTES = 20_000_000
_RECENT_YEARS = 3  # by which the default year may go back, to one with both fuels
Series = dict[str, dict[int, float]]  # the known amounts, by fuel and year


class _Service(NamedTuple):
    name: str
    layout: Layout
    where: dict[str, list[str]]
    wanted: Wanted


class NationalFuel(NamedTuple):
    file: Fetched
    service: str
    where: dict[str, list[str]]
    years: list[int]
    fuels: list[str]  # those with a figure in any of the years
    has_gaps: bool


def fetch_fuel(country: Country, years: list[int] | None, fetcher: Fetcher, notes: Notes) -> NationalFuel:
    """Why a service was passed over is told, since the two may give different figures."""
    services = [_eurostat(country), _un(country)] if country.eurostat in _IN_EUROSTAT else [_un(country)]
    services.sort(key=lambda service: not fetcher.has(service.wanted.name))
    lacks: list[str] = []
    failures: list[str] = []
    without_years: list[str] = []
    for service in services:
        try:
            file = fetcher.get(service.wanted)
        except FetchError as error:
            failures.append(str(error))
            lacks.append(f"{service.name} gave no table for {country.name}: {error.cause}.")
            continue
        found = Notes()
        series = _series(service.layout, service.where, file.path, found)
        offered = sorted({year for amounts in series.values() for year, amount in amounts.items() if amount})
        if offered and set(years or ()) <= set(offered):
            instead = f"{service.name} is used instead, and its figures may differ."
            for warning in [*(f"{lack} {instead}" for lack in lacks), *found.warnings]:
                notes.warn(warning)
            years = years or [_latest_year(series, offered)]
            for fuel, amounts in series.items():
                warn_of_zeros(file.path.name, fuel, {country.name: amounts}, years, notes)
            return _national_fuel(file, service, series, years, notes)
        has = f"only for {offered[0]} to {offered[-1]}" if offered else "for no year"
        absent = f", and none for {listing(sorted(set(years) - set(offered)))}" if years and offered else ""
        without_years.append(f"{service.name} has household coal or biomass of {country.name} {has}{absent}.")
        lacks.append(without_years[-1])
    if failures:
        raise RunError("\n".join([*failures, *without_years]))
    cure = "Choose other years, or give" if years else "Give"
    raise InputError(f"{' '.join(lacks)} {cure} your own table in a project from `pcddf init DIR`.")


def _latest_year(series: Series, offered: list[int]) -> int:
    recent = [year for year in offered if year >= offered[-1] - _RECENT_YEARS]
    return max(recent, key=lambda year: (sum(year in amounts for amounts in series.values()), year))


def _national_fuel(file: Fetched, service: _Service, series: Series, years: list[int], notes: Notes) -> NationalFuel:
    fuels = [fuel for fuel in FUELS if any(year in series.get(fuel, ()) for year in years)]
    for fuel in sorted(set(FUELS) - set(fuels)):
        notes.warn(
            "{} has no figure for {} in {}: it is left out, but may not be zero.", service.name, fuel, listing(years)
        )
    return NationalFuel(
        file=file,
        service=service.name,
        where=service.where,
        years=years,
        fuels=fuels,
        has_gaps=any(year not in series[fuel] for fuel in fuels for year in years),
    )


def _series(layout: Layout, where: dict[str, list[str]], path: Path, notes: Notes) -> Series:
    """It is read as the project will read it."""
    settings = Activity(source=path.name, where=where, split=True)
    file = FuelFile(
        name=path.name,
        sheets=read_sheets(path, settings),
        settings=settings,
        regions=Names({}),
        fuels=fuel_names(FUELS),
        is_group=lambda words: False,
        years=None,
        ignores=Ignored(()),
        account=Account(path.name),
    )
    if not layout.recognises(file):
        raise InputError(f"{path.name} is not {layout.name}.")
    if len(file.sheets[0].rows) == 1:
        return {}
    problems = Problems()
    series: Series = defaultdict(dict)
    for entry in layout.entries(file, problems, notes):
        if (year := read_year(entry.year)) and not math.isnan(entry.amount):
            series[entry.subject][year] = entry.amount
    problems.raise_any()
    return dict(series)


def _eurostat(country: Country) -> _Service:
    where = {"geo": [country.eurostat]}
    wanted = Wanted(
        name="fuel_eurostat.csv",
        address=_EUROSTAT.format(area=country.eurostat),
        licence="CC BY 4.0",
        citation="Eurostat. Complete energy balances (nrg_bal_c).",
        most_bytes=_MOST_BYTES,
        check=partial(_series, eurostat.LAYOUT, where, notes=Notes()),
        accept=_EUROSTAT_CSV,
        is_revised=True,
    )
    return _Service("Eurostat", eurostat.LAYOUT, where, wanted)


def _un(country: Country) -> _Service:
    where = {"REF_AREA": [country.un]}
    wanted = Wanted(
        name="fuel_un.csv",
        address=_UN.format(area=country.un),
        licence="UNdata's terms: free to use with citation",
        citation="United Nations Statistics Division. Energy Balances, through UNdata (data.un.org).",
        most_bytes=_MOST_BYTES,
        check=partial(_series, un_energy.LAYOUT, where, notes=Notes()),
        accept="text/csv",
        is_revised=True,
        by_hand=_UN.format(area=country.un) + "&format=csv",
    )
    return _Service("UNdata", un_energy.LAYOUT, where, wanted)
