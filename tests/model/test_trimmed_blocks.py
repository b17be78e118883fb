"""Blocks lose their empty margins, and nothing else."""

import numpy as np
import pytest

from tests.support import EAST_G, WEST_G, box, cells, row

HEIGHT, WIDTH = 600, 800
WEST, EAST = np.s_[:10, :10], np.s_[-10:, -10:]


@pytest.fixture
def people(shop):
    """Two small regions in opposite corners, with people everywhere between them."""
    people = np.random.default_rng(0).uniform(1, 9, (HEIGHT, WIDTH))
    shop.regions({"West": box(0, 0, 10, 10), "East": box(WIDTH - 10, 10 - HEIGHT, WIDTH, 20 - HEIGHT)})
    shop.raster("people.tif", people)
    shop.settings["compute"] = {"block_size": 512}
    return people


@pytest.mark.parametrize("form", [None, "geotiff", "netcdf", "zarr"])
def test_the_cells_stay_in_their_places(shop, people, form):
    result = shop.run(output={"layers": ["emission"], "formats": [form]}) if form else shop.compute()
    expected = np.full(people.shape, np.nan)
    for corner, grams in (WEST, WEST_G), (EAST, EAST_G):
        expected[corner] = people[corner] / people[corner].sum() * grams * 1e6
    np.testing.assert_allclose(cells(result), expected, rtol=1e-6)
    assert result.manifest["blocks"] == [[0, 256, 0, 256], [512, HEIGHT, 768, WIDTH]]


def test_the_people_in_the_margins_are_counted(shop, people):
    ledger = row(shop.compute().tables["population_ledger"])
    assert ledger["people_on_grid"] == pytest.approx(people.sum(), rel=1e-9)


def test_the_air_is_that_of_whole_blocks(shop, people):
    shop.regions({"West": box(0, 0, 10, 10), "East": box(500, 10 - HEIGHT, 530, -250)})
    output = {"layers": ["concentration"]}
    whole = shop.compute(output=output, compute={"block_size": 500})
    trimmed = shop.compute(output=output)
    np.testing.assert_allclose(cells(trimmed, "concentration"), cells(whole, "concentration"), rtol=1e-6)
