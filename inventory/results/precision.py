"""How many bits of a value are stored. The last ones are noise, which no compression can shrink."""

import numpy as np

from inventory.model.layers import CHANGE, LOWER, PERCENT, TOTAL, UPPER, Layer

STORED = np.dtype("<f4")
ALL_BITS = 23  # of a stored value's mantissa
CHANGE_BITS = 13  # an error of at most 6.2e-5, for a change of the air
DETAIL_BITS = 10  # 4.9e-4, for an air layer's further bands, and for a click in the report
COARSE_BITS = 7  # 3.9e-3, for bounds and overviews
_MOST_BOUND_SHIFT = 0.01  # of its distance from the value; the standard error of 20,000 draws is about as much


def shortened(values: np.ndarray, bits: int) -> np.ndarray:
    """Stored values as whole numbers: the sign, the exponent and so many bits of the mantissa, to the nearest."""
    dropped = ALL_BITS - bits
    numbers = values.view("<u4") + (1 << dropped - 1)
    numbers >>= dropped
    return numbers


def rounded(values: np.ndarray, bits: int) -> np.ndarray:
    """Zero and NaN stay as they are, and no two values change their order."""
    if bits == ALL_BITS:
        return values
    numbers = shortened(values, bits)
    numbers <<= ALL_BITS - bits
    return numbers.view(STORED)


def rounded_bands(exact: np.ndarray, layer: Layer, as_air: bool) -> np.ndarray:
    """`exact` is bands by rows by columns. Outside the air, only bounds are rounded.

    A layer's first band keeps all its bits, since changes are taken from it.
    """
    if not as_air and LOWER not in layer.bands:
        return exact
    total_bits = CHANGE_BITS if as_air and layer.kind in (CHANGE, PERCENT) else ALL_BITS
    part_bits = DETAIL_BITS if as_air else ALL_BITS
    stored = np.empty_like(exact)
    for number, band in enumerate(layer.bands):
        if band in (LOWER, UPPER):
            stored[number] = _rounded_bound(exact[number], exact[0])
        else:
            stored[number] = rounded(exact[number], total_bits if band == TOTAL else part_bits)
    return stored


def _rounded_bound(bound: np.ndarray, value: np.ndarray) -> np.ndarray:
    """A bound that lies close to its value is not rounded, so that a narrow interval is not bent."""
    coarse = rounded(bound, COARSE_BITS)
    is_close = np.abs(coarse - bound) > _MOST_BOUND_SHIFT * np.abs(value - bound)
    coarse[is_close] = bound[is_close]
    return coarse
