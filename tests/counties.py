"""China's shapes for tests. Many read all 2,800 counties, which takes seconds each time."""

from functools import cache

import numpy as np
import shapely

from inventory.inputs import china

_read = china.shapes


_known = {}


def remembered_shapes(codes):
    new = [code for code in codes if code not in _known]
    _known.update(zip(new, _read(new), strict=True))  # it refuses without the data extra, even to read none
    return np.array([_known[code] for code in codes])


@cache
def _rough(code):
    return shapely.simplify(_known[code], 0.02)


def rough_shapes(codes):
    """For tests on coarse cells that check no figure of a place. Provinces stay whole."""
    whole = zip(codes, remembered_shapes(codes), strict=True)
    return np.array([shape if code.endswith("0000") else _rough(code) for code, shape in whole])
