"""The QGIS plugin as a zip that QGIS installs."""

import io
import json
import sys
import zipfile
from importlib.metadata import version
from importlib.resources import files
from os import PathLike
from pathlib import Path

from inventory.core.errors import InputError
from inventory.results.layout import DISTRIBUTION

_FOLDER = "pcddf"
_METADATA = """[general]
name=PCDD/F inventory
description=Maps of dioxin emission, deposition and cancer risk
about=Adds pcddf's commands to the Processing Toolbox. It needs pcddf itself, installed outside QGIS.
version={version}
author=The pcddf maintainers
email=
category=Analysis
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
hasProcessingProvider=yes
"""


def qgis_plugin(out: str | PathLike[str]) -> Path:
    """Write the QGIS plugin to the zip file `out`, and return it. The plugin will start this installation of pcddf."""
    path = Path(out).absolute()
    if path.suffix.lower() != ".zip":
        raise InputError(f"--out is {path.name}, but QGIS installs a zip file. Give a name such as pcddf.zip.")
    if path.exists() and not _is_plugin(path):
        raise InputError(f"{path} is there already, and is not this plugin. Choose another name.")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for source in files("inventory.plugin").iterdir():
            if source.name.endswith(".py"):
                archive.writestr(f"{_FOLDER}/{source.name}", source.read_bytes())
        archive.writestr(f"{_FOLDER}/metadata.txt", _METADATA.format(version=version(DISTRIBUTION)))
        # With -P, a user's folder called "inventory" is not taken for the package.
        archive.writestr(f"{_FOLDER}/command.json", json.dumps([sys.executable, "-P", "-m", "inventory"]))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.getvalue())
    except OSError as error:
        raise InputError(f"Cannot write {path} ({error.strerror}). Choose another place.") from None
    return path


def _is_plugin(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return f"{_FOLDER}/command.json" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False
