"""A GDAL VRT that lists tiles. It is read here, since GDAL would follow it to any address and resample its counts."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

from affine import Affine

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.formats.crs import choose_crs
from inventory.formats.files import RasterOptions, check_size, existing, first_bytes
from inventory.formats.mosaics import Tile, mosaic, window_on
from inventory.formats.offline import local_file
from inventory.formats.rasters import Raster, extent, open_gdal_raster
from inventory.spatial.grid import Window

_PLAIN_SOURCES = ("SimpleSource", "ComplexSource")
_PLAIN_SETTINGS = {"SourceFilename", "SourceBand", "SourceProperties", "SrcRect", "DstRect", "NODATA", "UseMaskBand"}
_CHANGES_VALUES = ("Scale", "Offset")


@dataclass(frozen=True)
class _TileOptions:
    crs: str | None
    nodata: float | None
    variable: str | None = None


def is_vrt(path: Path) -> bool:
    return b"<VRTDataset" in first_bytes(path)


def vrt_files(path: Path) -> list[Path]:
    return [local_file((name.text or "").strip(), path) for name in _parsed(path).iter("SourceFilename")]


def open_vrt(path: Path, options: RasterOptions) -> Raster:
    dataset = _parsed(path)
    vrt_files(path)  # an address is the first thing to refuse
    bands = dataset.findall("VRTRasterBand")
    if "subClass" in dataset.attrib or not bands or not all(map(_is_plain, bands)):
        raise _not_plain(path)
    try:
        transform = Affine.from_gdal(*map(float, dataset.findtext("GeoTransform", "").split(",")))
        shape = int(dataset.attrib["rasterYSize"]), int(dataset.attrib["rasterXSize"])
        crs = choose_crs(path.name, dataset.findtext("SRS"), options.crs, extent(transform, shape))
        by_band = [[_tile(path, band, source, transform, crs, options) for source in _sources(band)] for band in bands]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError):
        raise _damaged(path) from None
    if len({tuple(tile.raster.path for tile in tiles) for tiles in by_band}) > 1:
        raise _not_plain(path)
    tiles = [same[0]._replace(steps=tuple(tile.steps[0] for tile in same)) for same in zip(*by_band, strict=True)]
    return mosaic(path, crs, transform, shape, tiles)


def _parsed(path: Path) -> Element:
    check_size(path, path.stat().st_size, limits.VRT_BYTES)
    try:
        return fromstring(path.read_bytes())
    except (ParseError, LookupError, ValueError):
        raise _damaged(path) from None


def _sources(band: Element) -> list[Element]:
    return [child for child in band if child.tag.endswith("Source")]


def _is_plain(band: Element) -> bool:
    sources = _sources(band)
    if not sources or "subClass" in band.attrib or any(band.find(tag) is not None for tag in _CHANGES_VALUES):
        return False
    return all(source.tag in _PLAIN_SOURCES and {part.tag for part in source} <= _PLAIN_SETTINGS for source in sources)


def _tile(path: Path, band: Element, source: Element, lattice: Affine, crs: str, options: RasterOptions) -> Tile:
    """The VRT must put the tile where the tile itself says that it lies."""
    file = existing(local_file(source.findtext("SourceFilename", "").strip(), path))
    marker = source.findtext("NODATA") or band.findtext("NoDataValue")
    nodata = options.nodata if options.nodata is not None or not marker else float(marker)
    raster = open_gdal_raster(file, _TileOptions(crs, nodata))
    window = window_on(lattice, raster)
    step = int(source.findtext("SourceBand", "1")) - 1
    if window is None or not 0 <= step < raster.steps:
        raise _not_plain(path)
    taken = _rectangle(source.find("SrcRect"), whole=Window.of_shape(raster.shape))
    placed = _rectangle(source.find("DstRect"), whole=window)
    if placed.shape != taken.shape or (placed.top - taken.top, placed.left - taken.left) != (window.top, window.left):
        raise _not_plain(path)
    return Tile(raster, (step,), window)


def _rectangle(element: Element | None, whole: Window) -> Window:
    if element is None:
        return whole
    left, top, width, height = (round(float(element.attrib[name])) for name in ("xOff", "yOff", "xSize", "ySize"))
    return Window(top, top + height, left, left + width)


def _not_plain(path: Path) -> InputError:
    return InputError(
        f"{path.name} warps, resamples, moves or computes its pixels, where only a plain list of tiles is read. "
        'Give the tiles themselves, as in source = "tiles/*.tif", or save it as a GeoTIFF in QGIS.'
    )


def _damaged(path: Path) -> InputError:
    return InputError(f"{path.name} is damaged or cut short. Build it again, or give the tiles themselves.")
