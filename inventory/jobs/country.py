"""A project for any country, from downloaded boundaries, people and fuel use."""

import json
import textwrap
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from inventory.core.errors import InputError, RunError
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.downloads import people
from inventory.downloads.boundaries import fetch_boundaries
from inventory.downloads.extent import choose_extent
from inventory.downloads.fetching import Fetched, Fetcher
from inventory.downloads.fuel import FUELS, fetch_fuel
from inventory.formats.numbers import FIRST_YEAR, LAST_YEAR
from inventory.formats.selection import where_setting
from inventory.inputs import china
from inventory.inputs.countries import Country, require_country
from inventory.inputs.downloaded import SOURCES_FILE, as_sources_file
from inventory.inputs.project_file import PROJECT_FILE
from inventory.jobs.example import NATIONAL_MT
from inventory.jobs.new_project import NewProject, require_free
from inventory.model.execution import Progress

_CHINA = "CHN"
_NATIONAL_TABLE = "fuel_national.csv"
_CEADS_FOLDER = "ceads"


def country_project(
    folder: Path, name: str, years: list[int] | None, progress: Progress | None, notes: Notes
) -> NewProject:
    country = require_country(name)
    if odd := [year for year in years or () if not FIRST_YEAR <= year <= LAST_YEAR]:
        raise InputError(f"{listing(odd)} is no year. Give years such as 2015 2020.")
    require_free(folder, [PROJECT_FILE, SOURCES_FILE])
    fetcher = Fetcher(folder, progress)
    if country.iso3 == _CHINA:
        return _china(country, years, fetcher, notes)
    return _any_country(country, years, fetcher, notes)


def _any_country(country: Country, years: list[int] | None, fetcher: Fetcher, notes: Notes) -> NewProject:
    failures: list[str] = []
    fuel = _attempt(lambda: fetch_fuel(country, years, fetcher, notes), failures)
    boundaries = _attempt(lambda: fetch_boundaries(country, fetcher, notes), failures)
    wanted_years = fuel.years if fuel else years or [people.LAST_YEAR]
    population = _attempt(lambda: people.fetch_population(country, wanted_years, fetcher, notes), failures)
    _raise(failures)
    extent = choose_extent(boundaries, [file.path for file in population.values()], notes)
    text = _project_file(
        "country",
        notes,
        country=country,
        years=fuel.years,
        boundaries=boundaries,
        only=extent.only,
        left_out=listing(extent.left_out),
        fuel=fuel,
        where=where_setting(fuel.where),
        lacking=[name for name in FUELS if name not in fuel.fuels],
        population=population,
    )
    notes.tell(
        "Fuel use is the national figure of {} for {}, split among the regions.", fuel.service, listing(fuel.years, 30)
    )
    notes.tell("The factors are EMEP/EEA Tier 1.")
    return _with_downloads({PROJECT_FILE: text}, [boundaries.file, fuel.file, *population.values()])


def _china(country: Country, years: list[int] | None, fetcher: Fetcher, notes: Notes) -> NewProject:
    china.units("county")  # it needs the data extra, which is better known before the downloads
    require_free(fetcher.folder, [_NATIONAL_TABLE])
    known_years = sorted(NATIONAL_MT["coal"])
    years = years or known_years
    if others := [year for year in years if year not in known_years]:
        notes.warn(
            "The national masses are those of {}, so those of {} are filled.", listing(known_years), listing(others)
        )
    failures: list[str] = []
    census = _attempt(lambda: fetcher.get(people.CENSUS), failures)
    population = _attempt(lambda: people.fetch_population(country, [people.LAST_YEAR], fetcher, notes), failures)
    _raise(failures)
    raster = population[people.LAST_YEAR]
    text = _project_file(
        "china",
        notes,
        years=years,
        has_gaps=bool(others),
        national=_NATIONAL_TABLE,
        ceads=_CEADS_FOLDER,
        census=census.record.file,
        raster=raster.record.file,
        all_people=people.ALL_PEOPLE,
        rural_people=people.RURAL_PEOPLE,
    )
    notes.tell(
        "The provinces' fuel use is a stand-in, split from national masses. "
        "For real coal figures, put the CEADs provincial energy inventories of {} (from ceads.net) in {}.",
        listing(years, 30),
        fetcher.folder / _CEADS_FOLDER,
    )
    rows = [f"China,{year},{fuel},{mass},Mt\n" for fuel, masses in NATIONAL_MT.items() for year, mass in masses.items()]
    texts = {PROJECT_FILE: text, _NATIONAL_TABLE: "region,year,fuel,amount,unit\n" + "".join(rows)}
    return _with_downloads(texts, [census, raster], folders=(_CEADS_FOLDER,))


def _attempt(fetch: Callable[[], Any], failures: list[str]) -> Any:
    """One service's failure does not stop the others, so that a person learns of all the files to get."""
    try:
        return fetch()
    except RunError as error:
        failures.append(str(error))
        return None


def _raise(failures: list[str]) -> None:
    if failures:
        raise RunError("\n".join(dict.fromkeys(failures)))


def _project_file(template: str, notes: Notes, **values: Any) -> str:
    loader = jinja2.FunctionLoader(lambda name: (files("inventory.project") / "templates" / name).read_text("utf-8"))
    environment = jinja2.Environment(
        loader=loader, trim_blocks=True, undefined=jinja2.StrictUndefined, keep_trailing_newline=True
    )
    environment.filters["toml"] = partial(json.dumps, ensure_ascii=False)
    printable = ["".join(filter(str.isprintable, warning)) for warning in notes.warnings]
    warnings = [line for warning in printable for line in textwrap.wrap(f"WARNING: {warning}", 115)]
    return environment.get_template(f"{template}.toml.jinja").render(warnings=warnings, **values)


def _with_downloads(texts: dict[str, str], fetched: list[Fetched], folders: tuple[str, ...] = ()) -> NewProject:
    return NewProject(
        texts=texts | {SOURCES_FILE: as_sources_file([file.record for file in fetched])},
        copies={file.record.file: file.path for file in fetched},
        folders=folders,
    )
