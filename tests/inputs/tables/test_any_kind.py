"""What holds for every kind of table, whatever its headings are. PCDDF_TABLE_SEEDS sets how many of each are tried."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from string import ascii_lowercase

import numpy as np
import pandas as pd
import pytest

import inventory
from tests.settings.declared import covers
from tests.settings.test_plants_and_roads import lon_lat
from tests.support import Workshop, box, cells, mentions

SEEDS = range(int(os.environ.get("PCDDF_TABLE_SEEDS", 2)))
COARSE = {"grid": {"crs": "EPSG:3035", "resolution": 2500}, "years": [2021]}
AREAS = {"a1": box(0, 0, 4, 10), "a2": box(4, 0, 10, 10), "a3": box(10, 0, 20, 10)}
STOVES = {"stove": {"factor": 7, "unit": "ng/kg"}, "pellet": {"factor": 2, "unit": "ng/kg"}}


@dataclass
class Kind:
    """`table` gives rows with a column `figures`, and `label` is the column in which a subtotal would be named."""

    table: Callable
    settings: Callable
    label: str
    figures: str = "amount"


def figures(rng, count):
    return rng.uniform(1, 9, count).round(4)


def by_region_and_year(rng, subject, names, unit):
    rows = [(region, year, name) for year in (2020, 2021) for region in ("West", "East") for name in names]
    table = pd.DataFrame(rows, columns=["region", "year", subject])
    return table.assign(amount=figures(rng, len(table)), unit=unit)


def points(rng, name, unit):
    places = [(f"P{n}", *lon_lat(*rng.uniform(1, 9, 2))) for n in range(4)]
    table = pd.DataFrame(places * 2, columns=[name, "lon", "lat"]).assign(year=np.repeat([2020, 2021], 4))
    return table.assign(amount=figures(rng, 8), unit=unit)


def shares(rng):
    stove = rng.uniform(0.1, 0.9, 4).round(2)
    table = by_region_and_year(rng, "appliance", STOVES, "").drop(columns=["amount", "unit"])
    return table.assign(share=np.column_stack([stove, 1 - stove]).ravel().round(2))


def listed(key):
    return lambda source: {"activity": None, key: [source]}


KINDS = {
    "fuel": Kind(lambda rng: by_region_and_year(rng, "fuel", ["coal", "biomass"], "kt"), listed("activity"), "region"),
    "nfr": Kind(
        lambda rng: by_region_and_year(rng, "sector", ["5C1a", "5C2", "1A2a"], "g I-TEQ"), listed("emissions"), "sector"
    ),
    "own": Kind(
        lambda rng: by_region_and_year(rng, "sector", ["Kilns", "Fires", "Smelters"], "mg I-TEQ"),
        listed("emissions"),
        "sector",
    ),
    "plants": Kind(lambda rng: points(rng, "name", "g I-TEQ").assign(sector="B_Industry"), listed("points"), "name"),
    "stations": Kind(lambda rng: points(rng, "station", "fg I-TEQ/m3"), None, "station"),
    "census": Kind(
        lambda rng: pd.DataFrame({"code": list(AREAS), "people": figures(rng, 3) * 1e4}),
        lambda source: {"proxies": {"population": source | {"kind": "count", "boundaries": "a.gpkg", "key": "name"}}},
        "code",
        "people",
    ),
    "factors": Kind(
        lambda rng: by_region_and_year(rng, "fuel", ["coal"], "ng/kg").rename(columns={"amount": "factor"}),
        lambda source: {"factors": [source]},
        "region",
        "factor",
    ),
    "shares": Kind(
        shares,
        lambda source: {"fuels": {"coal": {"appliances": STOVES, "appliance_shares": source}}},
        "appliance",
        "share",
    ),
}


@pytest.fixture(scope="module")
def air(tmp_path_factory):
    shop = Workshop(tmp_path_factory.mktemp("air"))
    shop.fuel([(name, year, "coal", year - 2000) for name in ("West", "East") for year in (2020, 2021)])
    return shop.compute(grid=COARSE["grid"], output={"layers": ["concentration"]})


@pytest.fixture
def read(shop, air):
    """It gives what the table leads to, and the warnings."""
    shop.regions(AREAS, "a.gpkg")

    def outcome(kind, table, **settings):
        path = shop.write("table.csv", table.to_csv(index=False))
        if kind.settings is None:
            study = inventory.evaluate(air, path, **settings)
            return study.tables["pairs"][["measured", "modelled"]].sum().to_numpy(), study.warnings
        result = shop.compute(**COARSE, **kind.settings({"source": "table.csv", **settings}))
        return np.nansum(cells(result), axis=0), result.warnings

    return outcome


def word(rng):
    return "q" + "".join(rng.choice(list(ascii_lowercase), 7))


def with_a_telling_column(table, kind, rng):
    others = table.assign(**{kind.figures: table[kind.figures].to_numpy()[::-1]})
    heading = word(rng)
    return pd.concat([table.assign(**{heading: word(rng)}), others.assign(**{heading: word(rng)})])


def with_a_repeated_row(table, kind, rng):
    return pd.concat([table, table.iloc[[-1 - rng.integers(2)]]])


def _with_sums(table, kind, name):
    same = [column for column in table if column not in (kind.label, kind.figures, "lon", "lat")]
    groups = [rows for _, rows in table.groupby(same, sort=False)] if same else [table]
    sums = [rows.head(1).assign(**{kind.label: name, kind.figures: rows[kind.figures].sum()}) for rows in groups]
    return pd.concat([part for pair in zip(groups, sums, strict=True) for part in pair])


def with_a_subtotal(table, kind, rng):
    return _with_sums(table, kind, rng.choice(["Total", "Subtotal", "合计", "Sum", "TOTAL (all)"]))


def with_a_subtotal_of_any_name(table, kind, rng):
    return _with_sums(table, kind, word(rng))


def assert_same_or_said(read, kind, table, changed):
    expected, known = read(kind, table)
    assert np.sum(expected) > 0
    for each in changed:
        try:
            found, warnings = read(kind, each)
        except inventory.InputError as error:
            assert "table.csv" in str(error)
            continue
        if not np.allclose(found, expected, rtol=1e-6):
            assert mentions([warning for warning in warnings if warning not in known], "table.csv"), each


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", KINDS)
def test_further_rows_or_another_heading_never_change_the_result_in_silence(read, name, seed):
    rng, kind = np.random.default_rng(seed), KINDS[name]
    table = kind.table(rng)
    changes = with_a_telling_column, with_a_repeated_row, with_a_subtotal, with_a_subtotal_of_any_name
    renamed = [table.rename(columns={heading: word(rng)}) for heading in table]
    assert_same_or_said(read, kind, table, [change(table, kind, rng) for change in changes] + renamed)


OF_PROJECTS = {
    "fuel": "activity",
    "nfr": "emissions",
    "plants": "points",
    "census": "proxies",
    "factors": "factors",
    "shares": "fuels.appliance_shares",
}


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=covers(f"{path}.where", f"{path}.columns")) for name, path in OF_PROJECTS.items()]
    + ["stations"],
)
def test_columns_and_where_make_any_headings_readable(read, name):
    rng, kind = np.random.default_rng(7), KINDS[name]
    table = kind.table(rng)
    roles = {"code": "region", "people": "amount"}
    headings = {heading: word(rng) for heading in table}
    doubled = table.assign(**{kind.figures: 2 * table[kind.figures]})
    foreign = pd.concat([doubled.assign(Fassung="alt"), table.assign(Fassung="neu")]).rename(columns=headings)
    columns = {roles.get(role, role): heading for role, heading in headings.items()}
    found, warnings = read(kind, foreign[foreign.columns[::-1]], columns=columns, where={"Fassung": "neu"})
    expected, known = read(kind, table)
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    assert len(warnings) == len(known)
    with pytest.raises(inventory.InputError, match="no such heading"):
        read(kind, table, columns={next(iter(columns)): "no such heading"})
