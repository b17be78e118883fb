from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from inventory.cli.console import progress_bar, quoted, show_lines
from inventory.cli.terminal import output
from inventory.core.errors import InputError
from inventory.core.notes import Notes


def command(
    dir: Annotated[Path, Argument(help="Folder for the new project.")],
    later_years: Annotated[
        list[int] | None, Argument(hidden=True, metavar="[YEARS]")
    ] = None,  # those after --years' first
    country: Annotated[
        str | None, Option(help="A country's name or ISO code. Its boundaries, people and fuel use are downloaded.")
    ] = None,
    years: Annotated[
        list[int] | None, Option(help="With --country: one or more, as in --years 2015 2020. Default: the latest.")
    ] = None,
) -> None:
    """Write an editable, commented project: the example, or one for any country."""
    from inventory.jobs.init import write_project

    if later_years and not years:
        raise InputError("Write --years before the years.")
    notes = Notes()
    with progress_bar() as progress:
        project = write_project(dir, country, [*(years or ()), *(later_years or ())], progress, notes)
    show_lines("Warning", notes.warnings, "yellow")
    about = notes.facts or ["Its fuel split and population are stand-ins; its comments say how to replace them."]
    output.print(f"Wrote {project}. {' '.join(about)}")
    output.print(f"Next: pcddf run {quoted(project)} --out {quoted(dir / 'results')}")
