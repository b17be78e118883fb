from pathlib import Path
from typing import Annotated

from typer import Option

import inventory
from inventory.cli.terminal import output


def command(out: Annotated[Path, Option(help="The zip file to write.")] = Path("pcddf.zip")) -> None:
    """Write a plugin that puts pcddf into QGIS's Processing Toolbox."""
    path = inventory.qgis_plugin(out)
    output.print(f"Wrote {path}. In QGIS, choose it under Plugins > Manage and Install Plugins > Install from ZIP.")
