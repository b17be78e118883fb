from typing import Annotated

from typer import Option

import inventory
from inventory.cli.console import output, progress_bar
from inventory.cli.options import Out, RunFolder


def command(
    run: RunFolder,
    out: Out,
    step: Annotated[float, Option(help="Cell size in degrees.")] = 0.1,
    lon_step: Annotated[float | None, Option(help="Cell width in degrees, if it differs from the height.")] = None,
) -> None:
    """Write monthly emission fluxes on a latitude-longitude grid, for HEMCO and other models."""
    with progress_bar() as progress:
        files = inventory.export(run, out, step=step, lon_step=lon_step, progress=progress)
    output.print(f"Wrote {', '.join(file.name for file in files)} in {out.absolute()}")
