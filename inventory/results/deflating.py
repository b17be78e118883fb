"""Numbers compressed in zlib's format, at the quickest level."""

import numpy as np

try:
    from isal import isal_zlib as zlib  # several times faster, but not built for every machine
except ImportError:
    import zlib  # type: ignore[no-redef]

LEVEL = 1


def compress(content: bytes | memoryview) -> bytes:
    return zlib.compress(content, LEVEL)


def byte_planes(values: np.ndarray) -> np.ndarray:
    """Every value's lowest byte, then every second byte, and so on. Like bytes side by side compress better."""
    numbers = values.view(f"<u{values.itemsize}")
    planes = np.empty((values.itemsize, *values.shape), np.uint8)
    for byte in range(values.itemsize):
        planes[byte] = numbers >> 8 * byte
    return planes


def padded(values: np.ndarray, shape: tuple[int, int], fill: float) -> np.ndarray:
    """A tile or a chunk is stored whole, even at the map's edge."""
    if values.shape == shape:
        return values
    whole = np.full(shape, fill, values.dtype)
    whole[: values.shape[0], : values.shape[1]] = values
    return whole
