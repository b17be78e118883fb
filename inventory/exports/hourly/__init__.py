"""What the hourly formats share: each hour's grams of each species in the model's cells and layers, and a ledger."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.exports import Options, Writer
from inventory.exports.hourly.clocks import Period, read_zone
from inventory.exports.hourly.flow import Flow, Plan
from inventory.exports.hourly.placing import reached_cells
from inventory.exports.hourly.sources import layer_tops, run_sources
from inventory.exports.hourly.speciation import choose_species
from inventory.exports.ledger import state_gaps, write_records
from inventory.formats.domains import read_domain
from inventory.formats.domains.interface import Domain
from inventory.formats.files import Folder, split_part
from inventory.model.execution import Runner
from inventory.results.run_folder import RunFolder
from inventory.results.stage import Stage

_VALUE_BYTES = 4


class TransportModel(NamedTuple):
    """What differs among the hourly formats."""

    write: Callable[[Flow, Stage, Runner], list[str]]  # puts the hours into files, and returns the control lines
    adopt: Callable[[Domain, Options, Notes], Domain]  # gives the domain as this model needs it, or says what it lacks
    longest_name: int
    usual_layers: int


def prepare_hourly(model: TransportModel, run: RunFolder, options: Options, notes: Notes) -> Writer:
    options.refuse(("step", "lon_step"), "here, since the cells are those of --domain")
    if not (options.domain and options.start and options.end):
        raise InputError(
            "Hourly files need the model's grid and the days, as in "
            "--domain wrfinput_d01 --start 2021-01-01 --end 2021-01-07."
        )
    file, name = split_part(options.domain)
    domain = model.adopt(read_domain(Folder(Path.cwd()).on_disk(file), name), options, notes)
    sources = run_sources(run, options.profiles, notes)
    plan = Plan(
        run=run,
        domain=domain,
        cells=reached_cells(run, domain, notes),
        period=Period.of(options.start, options.end, run.manifest.years, options.year, notes),
        sources=sources,
        species=choose_species(run.manifest, options, model.longest_name, notes),
        tops_m=layer_tops(domain, sources, options, model.usual_layers, notes),
        zone=read_zone(options.timezone) if options.timezone else None,
    )
    state_gaps(run, plan.period.years.values(), notes)
    return partial(_write, model, plan, notes)


def _write(model: TransportModel, plan: Plan, notes: Notes, stage: Stage, runner: Runner) -> dict[str, Any]:
    _check_room(plan, stage)
    flow = Flow(plan, runner)
    flow.check_reach()
    lines = model.write(flow, stage, runner)
    notes.assume("Hours follow the clocks of {}. Months are those of UTC.", listing(flow.zone_names(), 12))
    return write_records(plan.run, flow.ledger(), lines, stage, notes)


def _check_room(plan: Plan, stage: Stage) -> None:
    values = 24 * len(plan.period.days) * len(plan.species) * len(plan.tops_m) * plan.domain.grid.window.size
    free = shutil.disk_usage(stage.out).free
    if values * _VALUE_BYTES > free:
        raise InputError(
            f"The files need {values * _VALUE_BYTES / 1e9:,.1f} GB, but {stage.out} has {free / 1e9:,.1f} GB free. "
            "Export fewer days or --layers, or choose another --out folder."
        )
