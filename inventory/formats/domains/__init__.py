"""A transport model's domain, from a wrfinput, a geo_em, a GRIDDESC or an I/O API file."""

from pathlib import Path

import numpy as np
from pyproj.exceptions import ProjError

from inventory.core import limits
from inventory.core.errors import InputError
from inventory.formats.domains import ioapi, wrf
from inventory.formats.domains.interface import Domain
from inventory.formats.files import apparent_kind, first_bytes
from inventory.formats.netcdf_library import open_netcdf
from inventory.spatial.model_grid import KINDS, LON_LAT

_KNOWN = "Give a wrfinput, a geo_em, a GRIDDESC or one of MCIP's files."


def read_domain(path: Path, name: str | None = None) -> Domain:
    """`name` picks one of a GRIDDESC's grids."""
    try:
        domain = _read(path, name)
        _check(domain)
    except ProjError:
        raise InputError(f"{path.name}: its latitudes and meridian make no projection. Correct them.") from None
    return domain


def _read(path: Path, name: str | None) -> Domain:
    if not first_bytes(path).startswith((b"CDF", b"\x89HDF")):
        if kind := apparent_kind(path):
            raise InputError(f"{path.name} is {kind}, not a model's domain. {_KNOWN}")
        return ioapi.read_griddesc(path, name)
    try:
        with open_netcdf(path) as dataset:
            dataset.set_auto_mask(False)
            if "MAP_PROJ" in dataset.ncattrs():
                return wrf.read_wrf(dataset, path.name)
            if "GDTYP" in dataset.ncattrs():
                return ioapi.read_ioapi(dataset, path.name)
    except (OSError, IndexError):
        raise InputError(f"{path.name} is damaged or cut short. Copy it again.") from None
    raise InputError(f"{path.name} has neither WRF's attribute MAP_PROJ nor the I/O API's GDTYP. {_KNOWN}")


def _check(domain: Domain) -> None:
    grid = domain.grid
    kind = grid.projection.kind
    if kind not in KINDS:
        known = ", ".join(f"{number} ({name})" for number, name in KINDS.items())
        raise InputError(f"{domain.file}: the projection is of type {kind}. Use a grid of type {known}.")
    if not (min(grid.x_step, grid.y_step, grid.rows, grid.columns) > 0 and grid.window.size <= limits.MODEL_CELLS):
        raise InputError(
            f"{domain.file} has {grid.columns} by {grid.rows} cells of {grid.x_step:g} by {grid.y_step:g}. "
            f"Give sizes above zero, and at most {limits.MODEL_CELLS:,} cells."
        )
    is_past_pole = max(abs(grid.south), grid.south + grid.rows * grid.y_step) > 90 + grid.y_step
    is_too_large = kind == LON_LAT and (is_past_pole or grid.columns * grid.x_step > 360.001)
    if is_too_large or not np.isfinite(grid.degrees(*grid.window.corners())).all():
        raise InputError(f"{domain.file}: the grid does not lie on the earth. Check its origin and its cells' size.")
