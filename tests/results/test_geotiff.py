"""GDAL, which did not write the tiles, is the judge of them."""

import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest
import rasterio
from hypothesis import example, given, settings
from hypothesis import strategies as st

from inventory.model.layers import Layer
from inventory.results import tiff_layout
from inventory.results.geotiff import write_geotiff
from inventory.results.stored_maps import StoredMap, Storing
from inventory.spatial.grid import Grid
from tests.support import CRS, X, Y, qgis_python

LAYER = Layer("emission", "Emission", "µg", "ug", bands=("total", "煤"))


def patchy(height, width, seed=0):
    """Each band has a corner and a sprinkling of nodata of its own."""
    random = np.random.default_rng(seed)
    values = (random.lognormal(0, 3, (2, height, width)) * random.choice([0, 1, 1], (height, width))).astype("f4")
    values[random.random(values.shape) < 0.2] = np.nan
    values[0, : height // 2, : width // 2] = values[1, height // 2 :] = np.nan
    return values


def written(folder, values, block_size):
    _, height, width = values.shape
    grid = Grid(CRS, 1000, west=X, north=Y, height=height, width=width)
    storing = Storing(layer=LAYER, grid=grid, scratch=folder, for_geotiff=True)
    blocks = {block: storing.store(values[:, *block.slices].copy(), block) for block in grid.window.blocks(block_size)}
    write_geotiff(StoredMap(LAYER, "2021", grid, blocks), folder / "map.tif", tags={"title": "中国 <&>"})
    return folder / "map.tif"


def means(values, factor):
    _, height, width = values.shape
    whole = np.pad(values.astype(float), [(0, 0), (0, -height % factor), (0, -width % factor)], constant_values=np.nan)
    with warnings.catch_warnings(action="ignore"):
        return np.nanmean(whole.reshape(2, -1, factor, whole.shape[2] // factor, factor), axis=(2, 4))


@settings(max_examples=12)
@given(st.integers(1, 1100), st.integers(1, 600), st.sampled_from([77, 100, 256, 301, 512, 1024]))
@example(1100, 520, 512)
@example(1025, 257, 301)
@example(1, 1, 16)
def test_cells_and_overviews_whatever_the_blocks(height, width, block_size):
    values = patchy(height, width)
    with tempfile.TemporaryDirectory() as folder:
        path = written(Path(folder), values, block_size)
        with rasterio.open(path) as dataset:
            np.testing.assert_array_equal(dataset.read(), values)
            factors = [4 * 2**level for level in range(len(dataset.overviews(1)))]
        assert max(height, width) <= 256 * max(factors, default=1)
        for level, factor in enumerate(factors):
            with rasterio.open(path, overview_level=level) as overview:
                np.testing.assert_allclose(overview.read(), means(values, factor), rtol=1e-6)


@pytest.fixture(params=[b"II*", b"II+"], ids=["classic", "big"])
def either_tiff(request, tmp_path, monkeypatch):
    if request.param == b"II+":
        monkeypatch.setattr(tiff_layout, "_MOST_CLASSIC_BYTES", 100_000)
    path = written(tmp_path, patchy(600, 700), block_size=512)
    assert path.read_bytes().startswith(request.param)
    return path


def test_what_the_file_says_of_itself(either_tiff):
    values = patchy(600, 700)
    with rasterio.open(either_tiff) as dataset:
        np.testing.assert_array_equal(dataset.read(), values)
        assert (dataset.crs, dataset.bounds) == (CRS, (X, Y - 600_000, X + 700_000, Y))
        assert (dataset.descriptions, dataset.units) == (LAYER.bands, ("µg", "µg"))
        assert dataset.tags()["title"] == "中国 <&>" and dataset.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert float(dataset.tags(2)["STATISTICS_MEAN"]) == pytest.approx(np.nanmean(values[1], dtype=float))
        assert dataset.get_tag_item("BLOCK_OFFSET_0_0", "TIFF", bidx=1) is None  # a tile of nodata takes no room


@pytest.mark.slow
def test_gdals_validator_takes_it_as_cloud_optimised(either_tiff):
    validator = "osgeo_utils.samples.validate_cloud_optimized_geotiff"
    command = [qgis_python(), "-m", validator, "--full-check=yes", either_tiff]
    assert "is a valid cloud optimized GeoTIFF" in subprocess.run(command, capture_output=True, text=True).stdout
