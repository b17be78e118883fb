"""The commands that start, check and run a project."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import inventory
from inventory.cli.console import progress_bar, quoted, show_lines, show_run
from inventory.cli.options import Out, ProjectFile, Set, as_settings
from inventory.cli.terminal import output
from inventory.core.errors import InputError
from inventory.core.notes import Notes


def init_command(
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


def check_command(project: ProjectFile, assignments: Set = None) -> None:
    """Find what is wrong with a project or its files, and show what was read and assumed."""
    findings = inventory.check(project, settings=as_settings(assignments))
    groups = (
        ("Warning", findings.warnings, "yellow"),
        ("Read", findings.facts, None),
        ("Assumed", findings.assumptions, "dim"),
    )
    for heading, lines, style in groups:
        if lines:
            show_lines(heading, lines, style)
            output.print()
    output.print(_verdict(len(findings.warnings)), style="bold")


def _verdict(warnings: int) -> str:
    """The top of a long listing may have scrolled out of sight."""
    ready = "The project is ready to run."
    if not warnings:
        return ready
    which = "the warning" if warnings == 1 else f"the {warnings} warnings"
    return f"{ready} First read {which} at the top."


def run_command(
    project: ProjectFile,
    out: Out,
    scenario: Annotated[str | None, Option(help="One of the project's scenarios, in place of the base case.")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A dask.distributed scheduler, such as tcp://host:8786.")
    ] = None,
    assignments: Set = None,
) -> None:
    """Compute a project's maps, tables and report."""
    settings = as_settings(assignments)
    with progress_bar() as progress:
        result = inventory.run(
            project, out, settings=settings, scenario=scenario, scheduler=scheduler, progress=progress
        )
    show_run(result)


def demo_command(out: Out = Path("pcddf-demo")) -> None:
    """Run the built-in example: China at 1 km in 2014 and 2021, with stand-in inputs."""
    with progress_bar() as progress:
        from inventory.jobs.init import demo

        result = demo(out, progress)
    show_run(result)


def qgis_plugin_command(out: Annotated[Path, Option(help="The zip file to write.")] = Path("pcddf.zip")) -> None:
    """Write a plugin that puts pcddf into QGIS's Processing Toolbox."""
    path = inventory.qgis_plugin(out)
    output.print(f"Wrote {path}. In QGIS, choose it under Plugins > Manage and Install Plugins > Install from ZIP.")


COMMANDS: list[Callable[..., None]] = [init_command, check_command, run_command, demo_command, qgis_plugin_command]
