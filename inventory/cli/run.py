from typing import Annotated

from typer import Option

import inventory
from inventory.cli.console import progress_bar, show_run
from inventory.cli.options import Out, ProjectFile
from inventory.spatial.precompiling import precompiling


def command(
    project: ProjectFile,
    out: Out,
    scenario: Annotated[str | None, Option(help="One of the project's scenarios, in place of the base case.")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A dask.distributed scheduler, such as tcp://host:8786.")
    ] = None,
) -> None:
    """Compute a project's maps, tables and report."""
    with precompiling(), progress_bar() as progress:
        result = inventory.run(project, out, scenario=scenario, scheduler=scheduler, progress=progress)
    show_run(result)
