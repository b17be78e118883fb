"""How a later command knows that a run's files, and its regions' shapes, are as the run left them."""

import hashlib
import threading
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from inventory.core.errors import InputError
from inventory.core.wording import listing
from inventory.formats.files import sha256

_SAME_AREA = 1e-6  # as a share
_hashing = threading.Lock()  # blocks that ask for one file at once share one pass over it


def fingerprint(path: Path) -> dict[str, Any]:
    return {"bytes": path.stat().st_size, "sha256": sha256(path)}


def is_unchanged(path: Path, recorded: dict[str, Any]) -> bool:
    """Before version 1.2, a file of over 32 MB was recorded by its size alone."""
    status = path.stat()
    if status.st_size != recorded["bytes"]:
        return False
    if "sha256" not in recorded:
        return True
    with _hashing:
        return _sha256_once(path, (status.st_ino, status.st_mtime_ns, status.st_ctime_ns)) == recorded["sha256"]


@lru_cache(maxsize=2**16)
def _sha256_once(path: Path, last_change: tuple[int, ...]) -> str:
    return sha256(path)


def outline_digests(codes: pd.Series, shapes: np.ndarray) -> dict[str, str]:
    """They outlast a GIS that saves the shapes again, with their parts and rings in another order."""
    points = (shapely.get_coordinates(shape) for shape in shapely.normalize(shapes))
    digests = (hashlib.sha256(each.astype("<f8").tobytes()).hexdigest()[:16] for each in points)
    return dict(zip(codes, digests, strict=True))


def restored_boundaries(
    path: Path, table: pd.DataFrame, shapes: np.ndarray, digests: dict[str, str], areas_km2: pd.Series
) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows of a regions.gpkg that a GIS has saved, back in the run's order. Its shapes must still be the run's.

    `areas_km2` has the regions with activity, by code. A run before version 1.2 has no `digests`, so areas stand in.
    """
    codes = pd.Index(digests or [*areas_km2.index, *table.loc[~table["region"].isin(areas_km2.index), "region"]])
    counts = table["region"].value_counts().reindex(codes, fill_value=0)
    cure = "Undo the edit, or run the project again. Edit a copy of the file instead."
    if lost := list(codes[counts == 0]):
        raise InputError(f"{path} was changed after the run, and no longer has {listing(lost)}. {cure}")
    if repeated := list(codes[counts > 1].unique()):
        raise InputError(f"{path} was changed after the run, and has {listing(repeated)} more than once. {cure}")

    row_of = {code: row for row, code in enumerate(table["region"])}
    order = [row_of[code] for code in codes]
    table, shapes = table.iloc[order].reset_index(drop=True), shapes[order]
    if digests:
        found = outline_digests(table["region"], shapes)
        reshaped = [code for code in codes if found[code] != digests[code]]
    else:
        km2 = shapely.area(shapes[: len(areas_km2)]) / 1e6
        reshaped = list(areas_km2.index[~np.isclose(km2, areas_km2, rtol=_SAME_AREA, atol=0)])
    if reshaped:
        raise InputError(f"{path} was changed after the run: the shape of {listing(reshaped)} is another. {cure}")
    return table.assign(has_activity=codes.isin(areas_km2.index)), shapes
