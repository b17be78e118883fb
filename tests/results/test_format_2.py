"""What users stored in format version 2 must open in every later release. Never regenerate the folder format_2."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio

import inventory
from tests.results import test_format_1
from tests.support import cells, grams, row

STORED = Path(__file__).parents[1] / "format_2"
WASTE_G = {2020: 1.0, 2021: 0.5}
TOTAL_G = {year: coal + test_format_1.WOOD_G + WASTE_G[year] for year, coal in test_format_1.COAL_G.items()}


def test_the_run_folder_opens_whole():
    result = inventory.open_run(STORED / "run")
    assert result.manifest["format_version"] == 2
    assert {"sectors", "sector_shares", "plants"} < set(result.tables) and all(map(len, result.tables.values()))
    for year, total in TOTAL_G.items():
        assert grams(result, year=year) == pytest.approx(total)
        assert np.nansum(cells(result, "emission_J_Waste", year)) * 4e-6 == pytest.approx(WASTE_G[year])
    assert result.grids.compute()["ecr_upper"].min() > 0


def test_the_rounded_bits_come_back():
    """The stored tables were summed before rounding."""
    stored = inventory.open_run(STORED / "run")
    areas = inventory.aggregate(stored, STORED / "regions.geojson", key="name").tables["areas"]
    for table, column in ("deposition", "deposition_g"), ("risk", "lifetime_cases"):
        expected = row(stored.tables[table], name="West", year=2021)[column]
        assert row(areas, name="West", year=2021)[column] == pytest.approx(expected, rel=2e-7)


def test_the_project_runs_and_compares_with_the_stored_run(tmp_path):
    cut = inventory.run(STORED / "project.toml", tmp_path / "cut", scenario="no-coal")
    avoided = inventory.compare(STORED / "run", cut, tmp_path / "avoided").tables["avoided"]
    assert row(avoided, region="total", to_year=2021)["emission_avoided_g"] == pytest.approx(test_format_1.COAL_G[2021])
    assert len(inventory.export(STORED / "run", tmp_path / "flux")) == 2


@pytest.mark.parametrize("folder, unknown", [(test_format_1.STORED, ["given_as"]), (STORED, [])], ids=["1", "2"])
def test_a_stored_inventory_is_brought_to_todays_form(folder, unknown):
    runs = inventory.open_run(folder / "run"), inventory.run(folder / "project.toml")
    order = ["region", "year", "source", "plant"]
    old, new = (run.inventory.table.drop(columns=unknown).sort_values(order, ignore_index=True) for run in runs)
    pd.testing.assert_frame_equal(old, new)
    pd.testing.assert_frame_equal(*(run.inventory.draws() for run in runs))


def test_runs_of_both_versions_compare(tmp_path):
    runs = [inventory.open_run(folder / "run") for folder in (test_format_1.STORED, STORED)]
    inventory.compare(*runs, tmp_path)
    old, new = (cells(run, "concentration", 2021) for run in runs)
    with rasterio.open(tmp_path / "rasters" / "change" / "concentration_change_2021_2021.tif") as dataset:
        np.testing.assert_allclose(dataset.read(1), new - old, atol=2e-4 * new.max())
