"""NetCDF-3 files with 64-bit offsets, which every build of WRF and CMAQ reads, written one time step at a time.

scipy writes the header and the first step, and opens any path. The format keeps its steps one after another at the end
of the file, so the later ones are simply appended, and only one is ever in memory.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

Step = dict[str, np.ndarray]
Described = dict[str, tuple[tuple[str, ...], dict[str, Any]]]  # each variable's dimensions and attributes
_STEP_COUNT_AT = 4  # bytes into the file
_WORD_BYTES = 4


def write_classic(
    path: Path,
    dimensions: dict[str, int | None],
    variables: Described,
    attributes: dict[str, Any],
    steps: Iterator[Step],
) -> None:
    """The first dimension, of no size, is time, and every variable has it."""
    from scipy.io import netcdf_file

    first = next(steps)
    with netcdf_file(path, "w", version=2) as file:
        _set_attributes(file, attributes)
        for name, size in dimensions.items():
            file.createDimension(name, size)
        for name, (own_dimensions, own_attributes) in variables.items():
            variable = file.createVariable(name, first[name].dtype, own_dimensions)
            variable[0] = first[name]
            _set_attributes(variable, own_attributes)
    with path.open("r+b") as target:
        target.seek(0, 2)
        count = 1
        for step in steps:
            for name in variables:
                content = step[name].astype(first[name].dtype.newbyteorder(">")).tobytes()
                target.write(content + bytes(-len(content) % _WORD_BYTES))
            count += 1
        target.seek(_STEP_COUNT_AT)
        target.write(count.to_bytes(_WORD_BYTES, "big"))


def _set_attributes(owner: Any, attributes: dict[str, Any]) -> None:
    """Whole numbers get 32 bits, and so do floats that are not numpy's doubles."""
    for name, value in attributes.items():
        if isinstance(value, str):
            value = value.encode("ascii", "replace")
        elif isinstance(value, int | np.integer):
            value = np.int32(value)
        setattr(owner, name, value)
