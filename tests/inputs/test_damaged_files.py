"""A damaged file is read or refused with a message. It never ends in a traceback."""

import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inventory import InputError
from inventory.core.notes import Notes
from inventory.formats.domains.ioapi import read_griddesc
from inventory.inputs.release_profiles import read_release_profiles
from inventory.inputs.stations import StationChoices, read_stations
from inventory.jobs.preparation import prepare
from inventory.project.schema.common import TableSettings
from tests.inputs.fuel import test_layout_properties as layouts
from tests.settings.test_sectors import DATABASE, HEADER
from tests.support import CRS, ROOT, X, Y, box

SLIPS = [
    "",
    " ",
    "-1",
    "0",
    "1e999",
    "nan",
    "9" * 30,
    "1,5",
    '"',
    "'",
    "\n",
    "\t",
    ";",
    ":",
    "%",
    "2019",
    "x",
    "万",
    "\0",
]
MASSES = HEADER + "West,2021,J_Waste,2,g I-TEQ\nEast,2021,B,4,mg I-TEQ\n"


def with_project(**settings):
    return lambda shop, path: prepare(shop.project(**settings), None, Notes())


def statistic(write, regions, fuels):
    drawn = {(region, year, fuel): 12.5 for region in regions for year in layouts.YEARS for fuel in fuels}

    def read(shop, path):
        if not hasattr(shop, "named_regions"):
            shop.named_regions = shop.regions({name: box(n, 0, n + 1, 1) for n, name in enumerate(regions)})
        tier_1 = {fuel: {"factor": f"emep-{fuel}", "heating_value": 20} for fuel in fuels}
        with_project(activity=[{"source": path.name}], fuels=tier_1)(shop, path)

    return write(drawn), read


def with_database(shop, path):
    shop.write("burnt.csv", HEADER + "West,2021,J_Waste,2,kt\n")
    factor = {"database": path.name, "nfr": "5C1a", "table": "3-1"}
    with_project(emissions=[{"source": "burnt.csv", "factor": factor}])(shop, path)


KINDS = {
    **{
        write.__name__: statistic(write, regions, fuels)
        for write, regions, fuels, _ in layouts.LAYOUTS
        if write
        in (layouts.eurostat_csv, layouts.eurostat_tsv, layouts.un_balance, layouts.un_statistics, layouts.seds)
    },
    "masses": (MASSES, with_project(emissions=[{"source": "file.csv"}])),
    "database": (DATABASE, with_database),
    "plants": (
        "name,sector,year,lon,lat,amount,unit,height\nOne,J,2021,10.1,52.05,1,g,50\nTwo,B,2021,10.2,52.05,2,mg,\n",
        with_project(points=[{"source": "file.csv"}]),
    ),
    "xyz": (
        "".join(f"{X + east},{Y + north},7\n" for east in (5000, 15_000) for north in (2500, 7500)),
        with_project(proxies={"population": {"source": "file.csv", "kind": "count", "crs": CRS}}),
    ),
    "griddesc": (
        (ROOT / "examples" / "illustrative" / "GRIDDESC").read_text(encoding="utf-8"),
        lambda shop, path: read_griddesc(path, None),
    ),
    "profiles": (
        "source,20 m,92 m\ncoal,0.7,0.3\nall,1,1\n",
        lambda shop, path: read_release_profiles([(path, TableSettings())], {"coal": "households"}, Notes()),
    ),
    "stations": (
        "name,lon,lat,year,value,unit\nA,10.1,52.1,2021,3,fg/m3\nB,10.2,52.2,2021,<2,fg/m3\n",
        lambda shop, path: read_stations(path, TableSettings(), StationChoices(None, None, None, None), Notes()),
    ),
}


@st.composite
def damaged(draw, text):
    """A few words or separators are replaced, and the end may be cut off."""
    pieces = re.split(r"([,\t\n ])", text)
    for position in draw(st.lists(st.sampled_from(range(len(pieces))), min_size=1, max_size=3)):
        pieces[position] = draw(st.sampled_from(SLIPS))
    return "".join(pieces[: draw(st.none() | st.integers(0, len(pieces)))])


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_file_raises_nothing_but_an_input_error(shop, kind):
    text, read = KINDS[kind]
    read(shop, shop.write("file.csv", text))

    @settings(max_examples=30)
    @given(damaged(text))
    def check(content):
        with suppress(InputError):
            read(shop, shop.write("file.csv", content))

    check()
