"""Cloud-optimised GeoTIFFs, copied by GDAL straight from the raw blocks."""

import uuid
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

import rasterio
import rasterio.shutil
from pyproj import CRS
from rasterio._err import CPLE_BaseError

from inventory.spatial.grid import Window
from inventory.writers.maps import STORED, StoredMap

_OPTIONS = {
    "COMPRESS": "DEFLATE",
    "LEVEL": 1,
    "PREDICTOR": "YES",
    "OVERVIEW_RESAMPLING": "AVERAGE",  # cubic, the default, goes negative beside a spike
    "SPARSE_OK": "TRUE",
    "BIGTIFF": "IF_SAFER",
}
GDAL_CACHE_BYTES = 256_000_000


def _add(parent: Element, tag: str, text: object = None, **attributes: object) -> Element:
    element = SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})
    element.text = None if text is None else str(text)
    return element


def _dataset(window: Window) -> Element:
    return Element("VRTDataset", rasterXSize=str(window.shape[1]), rasterYSize=str(window.shape[0]))


def _metadata(parent: Element, items: dict) -> None:
    metadata = _add(parent, "Metadata")
    for key, value in items.items():
        _add(metadata, "MDI", value, key=key)


def _describe_block(path: Path, block: Window, bands: int) -> str:
    dataset = _dataset(block)
    for band in range(bands):
        raw = _add(dataset, "VRTRasterBand", dataType="Float32", band=band + 1, subClass="VRTRawRasterBand")
        _add(raw, "SourceFilename", path.name, relativeToVRT=1)
        _add(raw, "ImageOffset", band * block.size * STORED.itemsize)
        _add(raw, "ByteOrder", "LSB")
    ElementTree(dataset).write(path.with_suffix(".vrt"), encoding="utf-8")
    return path.with_suffix(".vrt").name


def _mosaic(stored: StoredMap, tags: dict[str, str], folder: Path) -> Path:
    layer, dataset = stored.layer, _dataset(stored.grid.window)
    _add(dataset, "SRS", CRS(stored.grid.crs).to_wkt())
    _add(dataset, "GeoTransform", ", ".join(map(repr, stored.grid.transform.to_gdal())))
    _metadata(dataset, tags | {"long_name": layer.title, "units": layer.units, "year": stored.label})
    sources = {window: _describe_block(block.path, window, len(layer.bands)) for window, block in stored.blocks.items()}
    for number, (name, statistics) in enumerate(zip(layer.bands, stored.statistics, strict=True), 1):
        band = _add(dataset, "VRTRasterBand", dataType="Float32", band=number)
        _add(band, "Description", name)
        _add(band, "UnitType", layer.units)
        _add(band, "NoDataValue", "nan")
        _metadata(band, {f"STATISTICS_{key}": float(value) for key, value in statistics.items()})
        for window, file in sources.items():
            height, width = window.shape
            source = _add(band, "SimpleSource")
            _add(source, "SourceFilename", file, relativeToVRT=1)
            _add(source, "SourceBand", number)
            _add(
                source,
                "SourceProperties",
                RasterXSize=width,
                RasterYSize=height,
                DataType="Float32",
                BlockXSize=width,
                BlockYSize=1,
            )
            _add(source, "SrcRect", xOff=0, yOff=0, xSize=width, ySize=height)
            _add(source, "DstRect", xOff=window.left, yOff=window.top, xSize=width, ySize=height)
    path = folder / f"{uuid.uuid4().hex}.vrt"
    ElementTree(dataset).write(path, encoding="utf-8")
    return path


def write_geotiff(stored: StoredMap, path: Path, tags: dict[str, str], threads: int) -> None:
    mosaic = _mosaic(stored, tags, next(iter(stored.blocks.values())).path.parent)
    try:
        with rasterio.Env(
            GDAL_CACHEMAX=GDAL_CACHE_BYTES, GDAL_PAM_ENABLED="NO", COG_TMP_COMPRESSION="NONE", VRT_NUM_THREADS=1
        ):
            rasterio.shutil.copy(mosaic, path, driver="COG", NUM_THREADS=threads, **_OPTIONS)
            _check_complete(stored, path)
    except (CPLE_BaseError, rasterio.errors.RasterioError, SystemError) as error:
        raise OSError(str(error)) from None


def _check_complete(stored: StoredMap, path: Path) -> None:
    """GDAL does not report every failed write, and a tile that is not there would read as nodata."""
    with rasterio.open(path) as dataset:
        size, side = path.stat().st_size, dataset.block_shapes[0][0]
        for window, block in stored.blocks.items():
            tiles = window.coarsened(side)
            ends = [
                sum(
                    int(dataset.get_tag_item(f"BLOCK_{item}_{column}_{row}", "TIFF", 1) or 0)
                    for item in ("OFFSET", "SIZE")
                )
                for row in range(tiles.top, tiles.bottom)
                for column in range(tiles.left, tiles.right)
            ]
            if max(ends) > size or block.statistics[0, 0] and not any(ends):
                raise OSError(f"{path.stem} is incomplete")
