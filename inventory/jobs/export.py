"""A finished run's emission in the form that a transport model reads."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from os import PathLike, fspath
from pathlib import Path

from inventory.core.errors import InputError, require_choice
from inventory.core.notes import Notes
from inventory.exports import Options, cmaq, hemco, wrf_chem
from inventory.model.execution import Progress, start_runner
from inventory.model.layers import EMISSION
from inventory.results.manifest import notes_record
from inventory.results.result import Result, open_folder
from inventory.results.stage import staged

_FORMATS = {"hemco": hemco.prepare, "wrf-chem": wrf_chem.prepare, "cmaq": cmaq.prepare}
_YEARS = range(1800, 2200)
File = str | PathLike[str]


def export(
    run: File | Result,
    out: File,
    *,
    step: float = hemco.USUAL_STEP,
    lon_step: float | None = None,
    format: str = "hemco",
    domain: File | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    year: int | None = None,
    species: str | Sequence[str] | None = None,
    congeners: bool = False,
    timezone: str | None = None,
    profiles: File | Sequence[File] = (),
    layer_tops: Sequence[float] = (),
    layers: int | None = None,
    land_use: str | None = None,
    progress: Progress | None = None,
) -> list[Path]:
    """Write a transport model's emission files into `out`, and return them.

    "hemco" gives monthly fluxes on cells of `step` degrees, or on the GEOS-Chem grid that `domain` names. "wrf-chem"
    and "cmaq" give every hour of the UTC days from `start` to `end` on the grid of the file `domain`. The manifest in
    `out` holds the notes, the ledger of mass, and the lines for the model's control files.
    """
    require_choice(format, _FORMATS, "format")
    folder = open_folder(run)
    if EMISSION not in folder.layers:
        raise InputError('This run has no emission layer. Add "emission" to output.layers and run it again.')
    options = Options(
        step=None if step == hemco.USUAL_STEP else step,
        lon_step=lon_step,
        domain=None if domain is None else fspath(domain),
        start=_day(start, "--start"),
        end=_day(end, "--end"),
        year=year,
        species=re.findall(r"[^,\s]+", species) if isinstance(species, str) else list(species or ()),
        congeners=congeners,
        timezone=timezone,
        profiles=[fspath(profiles)] if isinstance(profiles, str | PathLike) else [fspath(file) for file in profiles],
        layer_tops=list(layer_tops),
        layers=layers,
        land_use=land_use,
    )
    if options.start and options.end and options.end < options.start:
        raise InputError(f"--end, {options.end}, lies before --start, {options.start}. Swap them.")
    notes = Notes()
    write = _FORMATS[format](folder, options, notes)
    with staged(Path(out), "export") as stage, start_runner(progress) as runner:
        record = write(stage, runner)
        head = {"title": folder.manifest.title, "caveat": folder.manifest.caveat, "notes": notes_record(notes)}
        files = stage.commit(head | record)
    if format == "hemco":  # callers count on one file for each year
        return [file for file in files if file.suffix == ".nc"]
    return files


def _day(given: str | date | None, option: str) -> date | None:
    """The day of a time too, as WRF writes it."""
    if given is None:
        return None
    try:
        moment = datetime.fromisoformat(str(given).strip())
    except ValueError:
        moment = None
    if moment is None or moment.year not in _YEARS or moment.utcoffset():
        raise InputError(f'{option} is "{given}". Give a day in UTC, such as 2021-01-31.')
    return moment.date()
