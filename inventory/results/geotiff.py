"""Cloud-optimised GeoTIFFs, put together from the tiles that the blocks have compressed.

GDAL takes no tile that is already compressed. So it writes a file of one cell with the map's CRS, bands and metadata,
whose tags are then given to the real one.
"""

from itertools import product
from pathlib import Path

import numpy as np
import rasterio

from inventory.results.crs_names import named_crs
from inventory.results.precision import STORED
from inventory.results.pyramid import Place, Tiles, all_tiles, factors
from inventory.results.spool import new_spool
from inventory.results.stored_maps import BandSummary, StoredMap
from inventory.results.tiff_layout import Image, read_fields, write_tiff
from inventory.spatial.grid import TILE, Window

# How pyramid.py stores a tile.
_ENCODING = {
    "dtype": STORED.name,
    "nodata": np.nan,
    "tiled": True,
    "blockxsize": TILE,
    "blockysize": TILE,
    "interleave": "band",
    "compress": "deflate",
    "predictor": 3,
    "endianness": "little",
}


def write_geotiff(stored: StoredMap, path: Path, tags: dict[str, str]) -> None:
    blocks = [block.geotiff for block in stored.blocks.values() if block.geotiff]
    with new_spool(stored.scratch) as spool:
        tiles = all_tiles(blocks, len(stored.layer.bands), spool)
    images = [_image(stored, factor, tiles) for factor in factors(stored.grid)]
    write_tiff(path, read_fields(_one_cell(stored, tags)), images)
    spool.path.unlink()


def _image(stored: StoredMap, factor: int, tiles: Tiles) -> Image:
    pixels = stored.grid.window.coarsened(factor)
    rows, columns = pixels.coarsened(TILE).shape
    in_order = product(range(len(stored.layer.bands)), range(rows), range(columns))
    return Image(pixels.shape, [tiles.get((Place(factor, row, column), band)) for band, row, column in in_order])


def _one_cell(stored: StoredMap, tags: dict[str, str]) -> bytes:
    layer, grid = stored.layer, stored.grid
    place = {"crs": named_crs(grid.crs).to_wkt(), "transform": grid.transform}
    with rasterio.Env(GDAL_PAM_ENABLED="NO"), rasterio.MemoryFile() as file:
        with file.open(driver="GTiff", width=1, height=1, count=len(layer.bands), **place, **_ENCODING) as dataset:
            dataset.descriptions = layer.bands
            dataset.units = [layer.units] * len(layer.bands)
            dataset.update_tags(**tags, long_name=layer.title, units=layer.units, year=stored.label)
            for band in range(len(layer.bands)):
                dataset.update_tags(band + 1, **_statistics(stored.summary(band), grid.window.size))
        return file.read()


def _statistics(summary: BandSummary, cells: int) -> dict[str, float]:
    """Under GDAL's names; none for a band with no known value."""
    if not summary.cells:
        return {}
    return {
        "STATISTICS_MINIMUM": float(summary.minimum),
        "STATISTICS_MAXIMUM": float(summary.maximum),
        "STATISTICS_MEAN": float(summary.mean),
        "STATISTICS_STDDEV": float(summary.deviation),
        "STATISTICS_VALID_PERCENT": float(100 * summary.cells / cells),
    }


def read_geotiff(path: Path, bands: list[int], window: Window) -> np.ndarray:
    """`bands` are counted from 0."""
    with rasterio.open(path) as dataset:
        return dataset.read(
            [band + 1 for band in bands], window=((window.top, window.bottom), (window.left, window.right))
        )
