from pathlib import Path
from typing import Annotated

from typer import Argument

import inventory
from inventory.cli.console import output


def command(dir: Annotated[Path, Argument(help="Folder for the new project.")]) -> None:
    """Write the example as an editable, commented project."""
    project = inventory.init(dir)
    output.print(f"Wrote {project}. Its fuel split and population are stand-ins; its comments say how to replace them.")
    output.print(f'Next: pcddf run "{project}" --out "{dir / "results"}"')
