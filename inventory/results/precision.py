"""How many bits of a value are stored. The last ones are noise, which no compression can shrink."""

import numpy as np

STORED = np.dtype("<f4")
ALL_BITS = 23  # of a stored value's mantissa
AIR_BITS = 13  # an error of at most 6.2e-5
OVERVIEW_BITS = 10  # 4.9e-4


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


def remainders(exact: np.ndarray, stored: np.ndarray) -> np.ndarray:
    """What rounding took off, in units of each value's last bit."""
    return (exact.view("<i4") - stored.view("<i4")).astype("<i2")


def restored(stored: np.ndarray, remainders: np.ndarray) -> np.ndarray:
    return (stored.view("<i4") + remainders).view(STORED)
