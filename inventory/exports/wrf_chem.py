"""WRF-Chem's wrfchemi files: one for each hour, so that a simulation can start or restart at any."""

import os
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from inventory.core.errors import InputError, require_choice
from inventory.core.notes import Notes
from inventory.core.units import SECONDS_PER_HOUR, UG_PER_G
from inventory.core.wording import listing
from inventory.exports import Options, Writer
from inventory.exports.classic_netcdf import Described, write_classic
from inventory.exports.hourly import TransportModel, prepare_hourly
from inventory.exports.hourly.clocks import hours_of
from inventory.exports.hourly.flow import Flow, Plan
from inventory.formats.domains.interface import Domain
from inventory.formats.domains.wrf import grid_attributes
from inventory.model.execution import Runner
from inventory.results.run_folder import RunFolder
from inventory.results.stage import Stage

NO_COLONS = os.name == "nt"  # Windows allows none in a file's name
_DEFAULT_KEMIT = 9
_LONGEST_NAME = 29
_TIME = "%Y-%m-%d_%H:%M:%S"
_SURFACE = "Time", "south_north", "west_east"
_VOLUME = "Time", "emissions_zdim", "south_north", "west_east"
# WRF takes these from every file that it reads, and falls back to USGS's classes for those that a file lacks.
_CLASSES = "MMINLU", "ISWATER", "ISLAKE", "ISICE", "ISURBAN"
_MODIS = {"MMINLU": "MODIFIED_IGBP_MODIS_NOAH", "ISWATER": 17, "ISICE": 15, "ISURBAN": 13}
_USGS = {"MMINLU": "USGS", "ISWATER": 16, "ISICE": 24, "ISURBAN": 1}
_LAND_USES = {
    "modis-21": _MODIS | {"NUM_LAND_CAT": 21, "ISLAKE": 21},
    "modis-20": _MODIS | {"NUM_LAND_CAT": 20, "ISLAKE": -1},
    "usgs-28": _USGS | {"NUM_LAND_CAT": 28, "ISLAKE": 28},
    "usgs-24": _USGS | {"NUM_LAND_CAT": 24, "ISLAKE": -1},
}


def prepare(run: RunFolder, options: Options, notes: Notes) -> Writer:
    options = replace(options, species=[name.upper().removeprefix("E_") for name in options.species])
    return prepare_hourly(
        TransportModel(_write, _adopt, _LONGEST_NAME, usual_layers=_DEFAULT_KEMIT), run, options, notes
    )


def _adopt(domain: Domain, options: Options, notes: Notes) -> Domain:
    if options.land_use is not None:
        domain = _with_land_use(domain, options.land_use.lower())
    if lacking := _lacking_classes(domain):
        notes.warn(
            "Do not run WRF-Chem on these files as they are. {} has no {}, so WRF would reset its land-use classes "
            "in mid-run, and may take other land for water, ice or towns. "
            "Give your wrfinput as --domain, or name its classes with --land-use: {}.",
            domain.file,
            listing(lacking),
            listing(_LAND_USES),
        )
    else:
        classes = listing(f"{name} = {domain.wrf_attributes[name]}" for name in _CLASSES)
        notes.tell("The files have {}, which must be those of your wrfinput.", classes)
    return domain


def _with_land_use(domain: Domain, land_use: str) -> Domain:
    require_choice(land_use, _LAND_USES, "land use")
    for name, value in _LAND_USES[land_use].items():
        if (own := domain.wrf_attributes.get(name, value)) != value:
            raise InputError(
                f"--land-use {land_use} contradicts {domain.file}, whose {name} is {own}. Change it, or leave it out."
            )
    return replace(domain, wrf_attributes=domain.wrf_attributes | _LAND_USES[land_use])


def _lacking_classes(domain: Domain) -> list[str]:
    return [name for name in _CLASSES if name not in domain.wrf_attributes]


def _write(flow: Flow, stage: Stage, runner: Runner) -> list[str]:
    plan = flow.plan
    grid = plan.domain.grid
    lon, lat = grid.centres()
    scale = grid.projection.areal_scale(lon, lat) if plan.domain.areal_scale is None else plan.domain.areal_scale
    grams_per_unit = np.prod(grid.steps_m) / scale * SECONDS_PER_HOUR / UG_PER_G
    dimensions = {
        "Time": None,
        "DateStrLen": 19,
        "west_east": grid.columns,
        "south_north": grid.rows,
        "emissions_zdim": len(plan.tops_m),
    }
    variables = _variables(plan)
    centres = {"XLAT": lat.astype(np.float32), "XLONG": lon.astype(np.float32)}
    days = plan.period.days
    for done, day in enumerate(days):
        runner.progress("Hours", done, len(days))
        for hour in hours_of(day) if day == days[-1] else hours_of(day)[:-1]:
            fluxes = flow.stored(hour, grams_per_unit, is_counted=hour < plan.period.end)
            step = {
                "Times": np.frombuffer(hour.strftime(_TIME).encode(), "S1"),
                **centres,
                **{f"E_{species.name}": flux for species, flux in zip(plan.species, fluxes, strict=True)},
            }
            write_classic(
                path=stage.path(_file_name(plan, hour)),
                dimensions=dimensions,
                variables=variables,
                attributes=_attributes(plan, hour),
                steps=iter([step]),
            )
    return _control_lines(plan)


def _file_name(plan: Plan, hour: datetime) -> str:
    name = f"wrfchemi_d{int(plan.domain.wrf_attributes.get('GRID_ID', 1)):02}_{hour:{_TIME}}"
    return name.replace(":", "_") if NO_COLONS else name


def _variables(plan: Plan) -> Described:
    def field(order: str, description: str, units: str) -> dict[str, Any]:
        return {"FieldType": 104, "MemoryOrder": order, "description": description, "units": units, "stagger": ""}

    variables: Described = {
        "Times": (("Time", "DateStrLen"), {}),
        "XLAT": (_SURFACE, field("XY ", "LATITUDE, SOUTH IS NEGATIVE", "degree_north")),
        "XLONG": (_SURFACE, field("XY ", "LONGITUDE, WEST IS NEGATIVE", "degree_east")),
    }
    for species in plan.species:
        described = field("XYZ", f"Emission of {species.content}", "ug m^-2 s^-1")
        variables[f"E_{species.name}"] = _VOLUME, described | {"coordinates": "XLONG XLAT"}
    return variables


def _attributes(plan: Plan, hour: datetime) -> dict[str, Any]:
    """No GMT, JULYR or JULDAY: WRF would put them in place of those of its own start."""
    manifest = plan.run.manifest
    of_grid = grid_attributes(plan.domain.grid) | plan.domain.wrf_attributes
    return {
        "TITLE": f"EMISSIONS FROM {manifest.versions['pcddf']}",
        "START_DATE": hour.strftime(_TIME),
        **{name: np.float32(value) if isinstance(value, float) else value for name, value in of_grid.items()},
        "comment": f"{manifest.title}. {manifest.caveat}".strip(),
    }


def _control_lines(plan: Plan) -> list[str]:
    lines = [
        "! namelist.input; give the interval and the frames for each domain",
        "&time_control",
        " auxinput5_inname = 'wrfchemi_d<domain>_<date>',",
        " auxinput5_interval_m = 60,",
        " frames_per_auxinput5 = 1,",
        " io_form_auxinput5 = 2,",
    ]
    if _lacking_classes(plan.domain):
        lines.insert(0, "! WARNING: these files would reset the land-use classes. Export them again from a wrfinput")
    if NO_COLONS:
        lines.append(" nocolons = .true.,")
    lines += ["/", "&chem", " io_style_emissions = 2,", f" kemit = {len(plan.tops_m)},", "/"]
    lines.append("! Registry/registry.chem; also add each to the package of your emiss_opt, and to its driver")
    for species in plan.species:
        described = f'"E_{species.name}" "{species.content}" "ug m^-2 s^-1"'
        lines.append(f"state real e_{species.name.lower()} i+jf emis_ant 1 Z i5r {described}")
    return lines
