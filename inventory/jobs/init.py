"""`init`, which writes a project to start from, and the demo, which runs the example."""

import tempfile
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.jobs.example import example_project
from inventory.jobs.run import run
from inventory.model.execution import Progress
from inventory.results.result import Result


def init(
    dir: str | PathLike[str],
    *,
    country: str | None = None,
    years: Sequence[int] | None = None,
    progress: Progress | None = None,
) -> Path:
    """Write an editable project, and return its project file. No file is overwritten.

    It is the example, or else that of `country`, whose data are downloaded. Warnings are comments in the project file.
    """
    return write_project(Path(dir), country, years, progress, Notes())


def write_project(
    folder: Path, country: str | None, years: Sequence[int] | None, progress: Progress | None, notes: Notes
) -> Path:
    if country is None:
        if years:
            raise InputError("The example has its own years. Give a country too, or leave the years out.")
        return example_project().write(folder)
    from inventory.jobs.country import country_project  # the network's libraries load only here

    return country_project(folder, country, sorted(set(years)) if years else None, progress, notes).write(folder)


def demo(out: str | PathLike[str], progress: Progress | None = None) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        return run(init(folder), out, progress=progress)
