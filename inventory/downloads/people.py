"""WorldPop's counts of people, and China's county census."""

from pathlib import Path

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.downloads.fetching import Fetched, Fetcher, FetchError, Wanted
from inventory.formats.tables import CODE_HEADINGS
from inventory.inputs.countries import Country
from inventory.inputs.proxies.raster_proxy import CountRaster, open_counts
from inventory.inputs.tables.reader import Role, read_table
from inventory.project.schema.common import TableSettings
from inventory.project.schema.places import Refinement
from inventory.spatial.grid import Window

_WORLDPOP = (
    "https://data.worldpop.org/GIS/Population/Global_2000_2020_1km_UNadj/"
    "{year}/{iso3}/{lower}_ppp_{year}_1km_Aggregated_UNadj.tif"
)
_OWN_CODES = {"XKX": "KOS"}
LAST_YEAR = 2020
_YEARS = range(2000, LAST_YEAR + 1, 5)  # it has every year, but the service is slow
_BLOCK = 4096
ALL_PEOPLE, RURAL_PEOPLE = "人口数_合计", "乡村人口"


def fetch_population(country: Country, years: list[int], fetcher: Fetcher, notes: Notes) -> dict[int, Fetched]:
    """By the raster's own year."""
    files = {}
    for year in sorted({min(_YEARS, key=lambda offered: abs(offered - year)) for year in years}):
        try:
            files[year] = fetcher.get(_worldpop(country, year))
        except FetchError as error:
            if year == LAST_YEAR or not error.is_absent:
                raise
            notes.warn("WorldPop has no raster of {} in {}, so a later or earlier one stands in.", country.name, year)
    return files or {LAST_YEAR: fetcher.get(_worldpop(country, LAST_YEAR))}


def _worldpop(country: Country, year: int) -> Wanted:
    code = _OWN_CODES.get(country.iso3, country.iso3)
    return Wanted(
        name=f"population_{year}.tif",
        address=_WORLDPOP.format(year=year, iso3=code, lower=code.lower()),
        licence="CC BY 4.0",
        citation=f"WorldPop (www.worldpop.org). Population counts of {country.name} in {year}, 1 km, UN-adjusted.",
        most_bytes=2_000_000_000,
        check=_read_every_pixel,
        is_whole=_is_whole,
    )


def open_people(path: Path) -> CountRaster:
    return open_counts([path], Refinement(source=path.name, kind="count"))


def _read_every_pixel(path: Path) -> None:
    counts = open_people(path)
    for block in Window.of_shape(counts.shape).blocks(_BLOCK):
        counts.read(block)


def _is_whole(path: Path) -> bool:
    """Whether every pixel can be read, whatever it holds."""
    try:
        raster = open_people(path).raster
        for block in Window.of_shape(raster.shape).blocks(_BLOCK):
            raster.read(block, [0])
    except InputError:
        return False
    return True


def _check_census(path: Path) -> None:
    table = read_table(path, TableSettings(), {"code": Role((*CODE_HEADINGS, ALL_PEOPLE))}, Notes())
    for heading in ALL_PEOPLE, RURAL_PEOPLE:
        table.require([heading], "Download it again.")


CENSUS = Wanted(
    name="census_counties_2020.xlsx",
    address=(
        "https://raw.githubusercontent.com/leiii/census/0ba0f1efae092f4aa6569ef38e53b3bb4d2f0087/"
        "data/census/census_county_2020_v1.xlsx"
    ),
    licence="MIT",
    citation="China's 2020 census by county, digitised by Dong, Du and Liu (github.com/leiii/census).",
    most_bytes=50_000_000,
    check=_check_census,
    sha256="04d37df90d4e358c13aac85a76051caab12afa84eca8a3b4f58cf2227ce69f43",
)
