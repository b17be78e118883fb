"""The main job: from a project file to maps and tables."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.inputs.project_file import ProjectSource, Settings
from inventory.jobs.needs import estimate_needs, require_disk
from inventory.jobs.preparation import prepare
from inventory.jobs.run_in_memory import run_in_memory
from inventory.jobs.run_to_folder import run_to_folder
from inventory.model.execution import Progress, start_runner
from inventory.results import layout
from inventory.results.result import Result, open_run
from inventory.results.stage import staged
from inventory.results.zarr_store import require_zarr

# Someone else's file under one of these names stops a run before the work, rather than after it.
_CLAIMED = [layout.REPORT, layout.NETCDF, layout.REGIONS, layout.QGIS_PROJECT, layout.table_file("emissions")]


def run(
    project: ProjectSource,
    out: str | PathLike[str] | None = None,
    *,
    settings: Settings | None = None,
    scenario: str | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Estimate a project's emissions, spread them over its grid, and derive the air and the risk.

    Parameters
    ----------
    project : path or dict
        A project file or its folder, or the same settings as a dict. In a dict, a source may be a DataFrame, a
        GeoDataFrame or a DataArray, and paths start at the working folder.
    out : path, optional
        The folder to which everything is written. Without it nothing is, and the maps are computed in float64 when
        they are asked for.
    settings : dict, optional
        Values in place of the project's own, by dotted name: ``{"uncertainty.seed": 2, "air.wind_speed": 3}``.
    scenario : str, optional
        One of the project's scenarios, in place of the base case.
    scheduler : str, optional
        The address of a dask.distributed cluster.
    progress : callable, optional
        It is called with a step's label, its finished tasks and all its tasks.

    Returns
    -------
    Result
        Masses in tables are grams a year. Each map has its unit in ``attrs["units"]``.

    See Also
    --------
    estimate, downscale, disperse, risk : Its steps, one at a time.
    """
    if scheduler and out is None:
        raise InputError("A run on a cluster needs `out`: a folder that the workers share.")
    notes = Notes()
    prepared = prepare(project, scenario, notes, overrides=settings)
    threads = prepared.origin.project.compute.threads
    if out is None:
        with start_runner(progress, threads) as runner:
            return run_in_memory(prepared, runner, notes)

    formats = _formats(prepared.origin.project.output.formats, on_cluster=bool(scheduler))
    with staged(Path(out), "run") as stage:
        stage.claim(_CLAIMED)
        require_disk(estimate_needs(prepared, notes), stage.out)
        with start_runner(progress, threads, scheduler, stage.scratch) as runner:
            manifest = run_to_folder(prepared, formats, stage, runner, notes)
        stage.commit(manifest.as_record(), runner.threads)
    return open_run(out)


def _formats(wanted: Sequence[str], on_cluster: bool) -> list[str]:
    formats = list(dict.fromkeys(wanted))
    if on_cluster and "zarr" not in formats:
        formats.append("zarr")
    if "zarr" in formats:
        require_zarr()
    return formats
