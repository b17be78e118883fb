"""`check`, which reads everything and computes nothing."""

from dataclasses import dataclass

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.inputs.project_file import ProjectSource, Settings
from inventory.jobs.needs import estimate_needs, size_in_words
from inventory.jobs.preparation import prepare
from inventory.results.zarr_store import require_zarr


@dataclass(frozen=True)
class Findings:
    """What `check` understood. The lists hold sentences for people."""

    facts: list[str]
    assumptions: list[str]
    warnings: list[str]
    memory_bytes: int
    disk_bytes: int


def check(project: ProjectSource, *, settings: Settings | None = None) -> Findings:
    """Read and validate a project and all its sources, and compute nothing.

    Parameters
    ----------
    project, settings
        As for `run`.

    Returns
    -------
    Findings
        With `facts`, `assumptions` and `warnings` in words, and the `memory_bytes` and `disk_bytes` of a run.

    Raises
    ------
    InputError
        Its `problems` hold every fault that was found.
    """
    notes = Notes()
    prepared = prepare(project, scenario=None, notes=notes, overrides=settings)
    if "zarr" in prepared.origin.project.output.formats:
        require_zarr()
    needs = estimate_needs(prepared, notes)
    _try_scenarios(project, settings, list(prepared.origin.project.scenarios), notes)
    disk_bytes = needs.results + needs.scratch
    inventory, grid = prepared.inventory, prepared.setup.ground.grid
    notes.tell(
        "Years: {}. Fuels: {}. {} regions have activity.",
        ", ".join(map(str, inventory.years)),
        ", ".join(inventory.sources),
        len(inventory.regions),
    )
    notes.tell(
        "Grid: {} x {} cells of {:g} m. A run needs about {} of memory and up to {} of disk.",
        grid.width,
        grid.height,
        grid.resolution,
        size_in_words(needs.memory),
        size_in_words(disk_bytes),
    )
    for statement in prepared.trust:
        notes.tell(statement)
    return Findings(
        facts=notes.facts,
        assumptions=notes.assumptions,
        warnings=notes.warnings,
        memory_bytes=round(needs.memory),
        disk_bytes=round(disk_bytes),
    )


def _try_scenarios(project: ProjectSource, settings: Settings | None, scenarios: list[str], notes: Notes) -> None:
    """Each is read as its run would read it. Its faults are only warnings, since the project still runs without it."""
    known = set(notes.warnings)
    for scenario in scenarios:
        own = Notes()
        try:
            estimate_needs(prepare(project, scenario, own, settings), own)
        except InputError as error:
            for problem in error.problems:
                notes.warn('The scenario "{}" cannot be run. {}', scenario, problem)
            continue
        for warning in own.warnings:
            if warning not in known:
                notes.warn('In the scenario "{}": {}', scenario, warning)
