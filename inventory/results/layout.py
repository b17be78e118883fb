"""The run folder's format: its version and the names of its files. The commands import it, so it loads nothing."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from inventory.model.layers import Layer

FORMAT_VERSION = 3  # of output folders; project files have their own
DISTRIBUTION = "pcddf-inventory"
MANIFEST = "manifest.json"
NETCDF = "inventory.nc"
ZARR = "inventory.zarr"
REGIONS = "regions.gpkg"
HOT_SPOTS = "hot_spots.gpkg"
PLANTS = "plants.gpkg"
SHARED_CELLS = "support/borders.npz"
REMAINDERS = "support/remainders.h5"  # only in format 2
QGIS_PROJECT = "inventory.qgs"
REPORT = "report.html"
REPORT_FILES = "report_files"  # the cells and borders that its map shows when zoomed in
_RASTER_FOLDERS = {"population": "rasters/support", "change": "rasters/change", "percent": "rasters/change"}


def table_file(name: str) -> str:
    return f"tables/{name}.csv"


def raster_file(layer: "Layer", label: int | str) -> str:
    """The GeoTIFF for a year, or for a pair of years."""
    return f"{_RASTER_FOLDERS.get(layer.kind, 'rasters')}/{layer.name}_{label}.tif"


def tile_file(layer: "Layer", label: str, top: int, left: int) -> str:
    return f"{REPORT_FILES}/{layer.name}_{label}_{top}_{left}.js"
