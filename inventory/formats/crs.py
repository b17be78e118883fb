"""The CRS of a file."""

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from inventory.core.errors import InputError
from inventory.spatial.projection import is_geographic

# A little past the globe, since a raster's outer cells may overhang it.
_MOST_LATITUDE = 92
_MOST_LONGITUDE = 362


def read_crs(written: str, place: str) -> str:
    try:
        crs = CRS.from_user_input(int(written) if written.isdigit() else written).to_2d()
    except CRSError:
        raise InputError(
            f'{place}: "{written[:80]}" is not a known CRS. Set crs to a code such as "EPSG:4326".'
        ) from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f'{place} has no CRS that places it on the Earth. Set crs, such as crs = "EPSG:4326".')
    return written if written.startswith(("EPSG:", "+proj")) else crs.to_wkt()


def choose_crs(file: str, stated: str | None, setting: str | None, bounds: np.ndarray) -> str:
    """The setting, or else the file's own CRS, if the coordinates fit it."""
    if not (setting or stated):
        raise InputError(
            f'{file} has no CRS. Set crs beside its source, such as crs = "EPSG:4326" for longitude and latitude.'
        )
    crs = read_crs(setting or stated or "", file)
    xs = np.abs(bounds[::2])
    ys = np.abs(bounds[1::2])
    if is_geographic(crs) and (ys.max() > _MOST_LATITUDE or xs.max() > _MOST_LONGITUDE):
        raise InputError(
            f"{file} is said to be in degrees, but its coordinates reach ({bounds[2]:,.0f}, {bounds[3]:,.0f}). "
            "Set crs to its real CRS, or check that longitude comes before latitude."
        )
    return crs
