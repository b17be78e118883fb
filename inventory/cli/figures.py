from typing import Annotated

from typer import Option

import inventory
from inventory.cli.console import progress_bar
from inventory.cli.options import Out, RunFolder, given
from inventory.cli.terminal import output


def command(
    run: RunFolder,
    out: Out,
    formats: Annotated[list[str] | None, Option("--format", help="png or pdf. Default: both.")] = None,
) -> None:
    """Draw a finished run's maps and charts."""
    with progress_bar() as progress:
        files = inventory.figures(run, out, progress=progress, **given(formats=formats))
    output.print(f"{len(files)} figures are in {out.absolute()}")
