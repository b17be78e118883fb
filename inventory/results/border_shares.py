"""The file of the cells that regions share: numpy's archive, with the proxies' keys and an array for each."""

from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from inventory.core.errors import InputError
from inventory.model.shared_cells import SharedCells


def write_shared_cells(path: Path, cells: SharedCells) -> None:
    with path.open("wb") as file:
        np.savez(file, *cells.by_proxy.values(), keys=list(cells.by_proxy))


def read_shared_cells(path: Path) -> SharedCells:
    try:
        with np.load(path) as stored:
            return SharedCells({str(key): stored[f"arr_{i}"] for i, key in enumerate(stored["keys"])})
    except (BadZipFile, ValueError, KeyError):
        raise InputError(f"{path} is damaged. Restore it, or run the project again.") from None
