"""Keeping GDAL off the network. Many of its formats can name another file, and that name may be an address.

The readers refuse the forms that do so. These options are a second guard: no library could use such a proxy.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from inventory.core.errors import InputError

_NO_PROXY = "offline://none"
GDAL_OFFLINE = {
    "GDAL_HTTP_PROXY": _NO_PROXY,
    "GDAL_HTTPS_PROXY": _NO_PROXY,
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
}
_ADDRESS = re.compile(r"://|^[\\/]{2}|^/vsi|^\w\w+:")  # also a network share, and GDAL's own prefixes


def local_file(named: str, named_in: Path) -> Path:
    """A file that another names."""
    if _ADDRESS.search(named):
        raise InputError(
            f"{named_in.name} points to {named[:100]}, which is no plain file on this computer. pcddf opens no "
            "network address from a file: download the data, and give its path."
        )
    return named_in.parent / named.replace("\\", "/")


@contextmanager
def offline_vectors(**others: str) -> Iterator[None]:
    """pyogrio has its own copy of GDAL, whose options hold for the whole process."""
    import pyogrio

    options = GDAL_OFFLINE | others
    earlier = {name: pyogrio.get_gdal_config_option(name) for name in options}
    pyogrio.set_gdal_config_options(options)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(earlier)
