"""A name for a CRS that has none, which a GIS would show as "unknown"."""

import tomllib
from functools import lru_cache

from pyproj import CRS

from inventory.core.resources import bundled


@lru_cache(maxsize=8)
def named_crs(written: str) -> CRS:
    crs = CRS(written)
    if crs.name != "unknown" or crs.coordinate_operation is None or crs.is_bound:
        return crs
    described = crs.to_json_dict()
    if described["base_crs"]["name"] == "unknown" and crs.geodetic_crs and crs.geodetic_crs.equals("OGC:CRS84"):
        described["base_crs"]["name"] = "WGS 84"
    name = _of_named_grid(written) or _of_projection(crs)
    described["conversion"]["name"] = name
    return CRS.from_json_dict(described | {"name": name})


def _of_named_grid(written: str) -> str | None:
    grids = (tomllib.loads(path.read_text(encoding="utf-8")) for path in bundled("grids").glob("*.toml"))
    return next((grid.get("crs_name") for grid in grids if grid["crs"] == written), None)


def _of_projection(crs: CRS) -> str:
    """Such as "Lambert Azimuthal Equal Area 51N 4E"."""
    assert crs.coordinate_operation
    name = crs.coordinate_operation.method_name
    for parameter in crs.coordinate_operation.params:
        for start, sides in ("Latitude of", "NS"), ("Longitude of", "EW"):
            if parameter.name.startswith(start) and parameter.name.endswith("origin"):
                degrees = float(parameter.value)
                name += f" {abs(degrees):g}{sides[degrees < 0]}"
    return name
