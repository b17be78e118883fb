"""CMAQ's gridded emissions: a file of the I/O API for each day, with 25 hourly steps in g/s."""

import re
import shlex
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime
from typing import Any

import numpy as np

from inventory.core.notes import Notes
from inventory.core.units import SECONDS_PER_HOUR
from inventory.exports import Options, Writer
from inventory.exports.classic_netcdf import Described, Step, write_classic
from inventory.exports.hourly import TransportModel, prepare_hourly
from inventory.exports.hourly.clocks import hours_of
from inventory.exports.hourly.flow import Flow, Plan
from inventory.formats.domains.interface import Domain, Levels
from inventory.formats.domains.ioapi import grid_attributes
from inventory.model.execution import Runner
from inventory.results.run_folder import RunFolder
from inventory.results.stage import Stage
from inventory.spatial.model_grid import LAMBERT

_NAME, _LINE, _LINES = 16, 80, 60  # the I/O API's lengths of text
_GRIDDED = 1
_ABOVE_GROUND, _UNKNOWN = 6, -9999.0  # a kind of level, and a missing value
_STREAM = "PCDDF"


def prepare(run: RunFolder, options: Options, notes: Notes) -> Writer:
    options.refuse(("land_use",), "for CMAQ, whose emission files hold no land use")
    # CMAQ puts the names in its rules into upper case, but not those in a file.
    options = replace(options, species=[name.upper() for name in options.species])
    return prepare_hourly(TransportModel(_write, _adopt, _NAME, usual_layers=1), run, options, notes)


def _adopt(domain: Domain, options: Options, notes: Notes) -> Domain:
    if domain.wrf_attributes:
        projection = domain.grid.projection
        cause = "sets another WRF_LC_REF_LAT" if projection.kind == LAMBERT else "states the projection otherwise"
        notes.warn(
            "The files cover all of {}, with XCENT = {:g} and YCENT = {:g}. If MCIP trims its rim or {}, CMAQ stops. "
            "Then give MCIP's GRIDDESC as --domain.",
            domain.file,
            projection.origin_lon,
            projection.origin_lat,
            cause,
        )
    return domain


def _write(flow: Flow, stage: Stage, runner: Runner) -> list[str]:
    plan = flow.plan
    grid = plan.domain.grid
    dimensions = {
        "TSTEP": None,
        "DATE-TIME": 2,
        "LAY": len(plan.tops_m),
        "VAR": len(plan.species),
        "ROW": grid.rows,
        "COL": grid.columns,
    }
    for done, day in enumerate(plan.period.days):
        runner.progress("Hours", done, len(plan.period.days))
        write_classic(
            path=stage.path(f"emis_{day:%Y%m%d}.ncf"),
            dimensions=dimensions,
            variables=_variables(plan),
            attributes=_attributes(plan, day),
            steps=_steps(flow, day),
        )
    return _control_lines(plan, stage)


def _stamp(moment: datetime) -> tuple[int, int]:
    return int(f"{moment:%Y%j}"), int(f"{moment:%H%M%S}")


def _steps(flow: Flow, day: date) -> Iterator[Step]:
    names = [species.name for species in flow.plan.species]
    for hour in hours_of(day):
        rates = flow.stored(hour, grams_per_unit=SECONDS_PER_HOUR, is_counted=hour.date() == day)
        yield {"TFLAG": np.array([_stamp(hour)] * len(names), np.int32), **dict(zip(names, rates, strict=True))}


def _padded(words: str, length: int) -> str:
    return words[:length].ljust(length)


def _variables(plan: Plan) -> Described:
    def described(name: str, units: str, description: str) -> dict[str, str]:
        return {
            "long_name": _padded(name, _NAME),
            "units": _padded(units, _NAME),
            "var_desc": _padded(description, _LINE),
        }

    flags = described("TFLAG", "<YYYYDDD,HHMMSS>", "Timestep-valid flags:  (1) YYYYDDD or (2) HHMMSS")
    variables: Described = {"TFLAG": (("TSTEP", "VAR", "DATE-TIME"), flags)}
    for species in plan.species:
        attributes = described(species.name, "g/s", f"Emission of {species.content}")
        variables[species.name] = ("TSTEP", "LAY", "ROW", "COL"), attributes
    return variables


def _levels(plan: Plan) -> Levels:
    """The model's own if the domain has them, and else the heights that were used."""
    own, count = plan.domain.levels, len(plan.tops_m)
    if own and len(own.edges) > count:
        return own._replace(edges=own.edges[: count + 1])
    return Levels(_ABOVE_GROUND, _UNKNOWN, np.append(0, plan.tops_m))


def _attributes(plan: Plan, day: date) -> dict[str, Any]:
    manifest = plan.run.manifest
    today, now = _stamp(datetime.now(UTC))
    of_grid = grid_attributes(plan.domain.grid)
    counts = {name: int(of_grid.pop(name)) for name in ("NCOLS", "NROWS", "GDTYP")}
    levels = _levels(plan)
    description = textwrap.wrap(f"{manifest.title}. {manifest.caveat}", _LINE)[:_LINES]
    return {
        "IOAPI_VERSION": _padded("Written without the library, to the layout of version 3.2", _LINE),
        "EXEC_ID": _padded(manifest.versions["pcddf"], _LINE),
        "FTYPE": _GRIDDED,
        "CDATE": today,
        "CTIME": now,
        "WDATE": today,
        "WTIME": now,
        "SDATE": _stamp(hours_of(day)[0])[0],
        "STIME": 0,
        "TSTEP": 10_000,  # an hour, as HHMMSS
        "NTHIK": 1,
        "NLAYS": len(plan.tops_m),
        "NVARS": len(plan.species),
        **counts,
        **{name: np.float64(value) for name, value in of_grid.items()},
        "VGTYP": levels.kind,
        "VGTOP": np.float32(levels.top_pa),
        "VGLVLS": levels.edges.astype(np.float32),
        "GDNAM": _padded(plan.domain.name, _NAME),
        "UPNAM": _padded("PCDDF", _NAME),
        "VAR-LIST": "".join(_padded(species.name, _NAME) for species in plan.species),
        "FILEDESC": _padded("".join(_padded(line, _LINE) for line in description), _LINE * _LINES),
        "HISTORY": _padded("", _LINE * _LINES),
    }


def _control_lines(plan: Plan, stage: Stage) -> list[str]:
    return [
        "# run_cctm.csh; beside other gridded emissions, raise the count and take the next number",
        "setenv N_EMIS_GR 1",
        f"setenv GR_EMIS_001 {_for_csh(stage.out.as_posix())}/emis_${{YYYYMMDD}}.ncf",
        f"setenv GR_EMIS_LAB_001 {_STREAM}",
        "setenv GR_EM_SYM_DATE_001 F",
        "! The emission control namelist's rules. The fourth name is your model's own species",
        "! If that is a gas, write 'GAS' in place of 'FINE'. 'MASS' then turns the grams into its moles",
        *(
            f"'EVERYWHERE', '{_STREAM}', '{each.name}', '{each.name}', 'FINE', 1.0, 'MASS', 'a',"
            for each in plan.species
        ),
    ]


def _for_csh(path: str) -> str:
    """csh quotes as sh does, but even then needs a backslash before ! and a line's end."""
    return re.sub(r"[!\n]", r"\\\g<0>", shlex.quote(path))
