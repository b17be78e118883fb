"""Deposition at sites, from their weather and either their samples or their PM10, and how it responds to each input."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from inventory.atmosphere import particulates
from inventory.atmosphere.deposition import Removal
from inventory.atmosphere.sensitivity import chen_sensitivity
from inventory.atmosphere.site import site_tables
from inventory.chemistry.congeners import DEFAULT_PROFILE
from inventory.core.errors import InputError, require_choice
from inventory.core.notes import Notes
from inventory.core.wording import listing
from inventory.display import site_figures
from inventory.formats.files import Folder
from inventory.inputs.samples import site_weather
from inventory.inputs.samples.profiles import read_profile
from inventory.jobs.studies.study_job import File, Job, TableSource
from inventory.results.result import Study
from inventory.results.stage import Stage

_MOST_SITE_FIGURES = 12
_MILD_C = 10


def site(
    weather: TableSource,
    samples: TableSource | None = None,
    out: File | None = None,
    *,
    tef: str = "i-tef",
    removal: Removal | None = None,
    non_detects: str = "zero",
    pm10_line: particulates.Line = "mean",
    profile: TableSource | None = None,
    pm25_share: float = 1.0,
    days: float | None = None,
    only: list[str] | str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Study:
    """Gas and particle phases, and dry and wet deposition, at sites, by congener and period.

    Parameters
    ----------
    weather : DataFrame or path
        A row for each period, with temperature_c, tsp_ug_m3 or pm10_ug_m3, and any rain.
    samples : DataFrame or path, optional
        The 17 congeners by period, in pg/m3. Without it, concentrations follow from PM10 by `pm10_line` and `profile`.
    out : path, optional
        A folder for the tables and figures.
    tef : str
        The TEF scheme.
    removal : inventory.atmosphere.Removal, optional
        The partitioning model, and deposition velocities in cm/s.
    non_detects : {"zero", "half", "limit"}
    pm25_share : float
        The share of the particle-bound amount that is on PM2.5.
    days : float, optional
        The length of periods that state none.
    only : str or list of str, optional
        The sites to keep.

    Returns
    -------
    Study
        With the tables `congeners` and `summary`. A column's name ends in its unit.

    References
    ----------
    Lin et al. (2010) for deposition, and Chen et al. (2018) for the PM10 lines. docs/methods.md cites both in full.
    """
    job = Job("site", encoding, decimal)
    weather = job.named(weather, "weather")
    samples = None if samples is None else job.named(samples, "samples")
    profile = None if profile is None else job.named(profile, "profile")
    notes = Notes()
    removal = removal or Removal()
    _check_options(pm25_share, days)
    periods = site_weather.read_site_weather(*job.source(weather), days, notes)
    periods = _keep_sites(periods, only, Path(weather).name)
    periods = _with_velocities(periods, removal, notes)
    if samples is None:
        shares = _congener_shares(profile, job.folder, notes)
        mass = np.outer(shares, _mass_from_pm10(periods, pm10_line, profile, notes))
    else:
        if profile is not None:
            notes.warn("{} is not used, because the samples give each congener.", Path(profile).name)
        labels = site_weather.sample_labels(periods)
        mass = job.air_samples(samples, non_detects, labels=labels, partner=weather, notes=notes).to_numpy()
    congeners, summary = site_tables(periods, mass, removal, tef, pm25_share)
    summary["route"] = "particulates" if samples is None else "samples"
    _check_particle_velocity(summary)
    return job.finish(
        {"congeners": congeners, "summary": summary},
        out,
        notes,
        settings={
            "tef": tef,
            "removal": asdict(removal),
            "non_detects": non_detects,
            "pm10_line": pm10_line,
            "pm25_share": pm25_share,
        },
        write_more=lambda stage: _draw_sites(stage, periods, congeners, summary, tef),
    )


def _check_options(pm25_share: float, days: float | None) -> None:
    is_share = 0 <= pm25_share <= 1
    is_length = days is None or days > 0
    if not (is_share and is_length):
        raise InputError("pm25_share must lie from 0 to 1, and days must be above zero.")


def _keep_sites(periods: pd.DataFrame, only: list[str] | str | None, file: str) -> pd.DataFrame:
    names = [only] if isinstance(only, str) else only
    if not names:
        return periods
    for name in names:
        require_choice(name, _site_names(periods), f"site of {file}")
    return periods[periods["site"].isin(names)].reset_index(drop=True)


def _site_names(periods: pd.DataFrame) -> list[str]:
    return list(periods["site"].unique()) if "site" in periods else []


def _with_velocities(periods: pd.DataFrame, removal: Removal, notes: Notes) -> pd.DataFrame:
    """Blanks in the table's columns of deposition velocity take the value in `removal`."""
    periods = periods.copy()
    for name in periods.filter(like="vd_"):
        usual = getattr(removal, name)
        if periods[name].isna().any():
            notes.assume("Where {} is blank it is {:g}.", name, usual)
        periods[name] = periods[name].fillna(usual)
    unused = "vd_total_cm_s" if removal.dry == "phase" else "vd_particle_cm_s"
    if unused in periods:
        notes.warn('The dry method "{}" does not use the column {}.', removal.dry, unused)
    return periods


def _congener_shares(profile: File | None, folder: Folder, notes: Notes) -> pd.Series:
    if profile is None:
        return DEFAULT_PROFILE
    return read_profile(str(profile), fuel="", folder=folder, place="profile", notes=notes)


def _mass_from_pm10(periods: pd.DataFrame, line: particulates.Line, profile: File | None, notes: Notes) -> pd.Series:
    """All congeners together in each period, in pg/m3."""
    mass = particulates.chen_concentration(periods["pm10_ug_m3"], line)
    shared_by = "the profile of Lin et al. (2010)" if profile is None else profile
    notes.assume("Concentrations are estimated from PM10 by the line {}, with {}.", line, shared_by)
    is_far = particulates.extrapolated(periods["pm10_ug_m3"])
    if is_far.any():
        labels = np.array(site_weather.sample_labels(periods))[is_far]
        low, high = particulates.PLAUSIBLE_PM10_UG_M3
        notes.warn(
            "PM10 lies outside {:g}-{:g} µg/m3 in {}: there the line is a far extrapolation.",
            low,
            high,
            listing(labels),
        )
    return mass


def _check_particle_velocity(summary: pd.DataFrame) -> None:
    if (summary["vd_particle_cm_s"] < 0).any():
        raise InputError(
            "A total velocity is so far below the gas velocity that the particles' would be negative. "
            "Check both, in cm/s."
        )


def _draw_sites(stage: Stage, periods: pd.DataFrame, congeners: pd.DataFrame, summary: pd.DataFrame, tef: str) -> None:
    if "site" not in periods:
        site_figures.draw_site(stage, "site", "", congeners, summary, tef)
        return
    for number, name in enumerate(_site_names(periods)[:_MOST_SITE_FIGURES], start=1):
        own_congeners = congeners[congeners["site"] == name]
        own_summary = summary[summary["site"] == name]
        site_figures.draw_site(stage, f"site_{number}", name, own_congeners, own_summary, tef)


def sensitivity(out: File, base: dict[str, Any], removal: Removal) -> Study:
    """The tables `curves` and `ranking`. `base` holds those arguments of `chen_sensitivity` that the user set."""
    notes = Notes()
    curves, ranking = chen_sensitivity(**base, removal=removal)
    if "temperature_c" in base and base["temperature_c"] < _MILD_C:
        notes.warn(
            "Temperature changes by a share of its value in °C, as in the paper. "
            "Near or below 0 °C its curve and rank mean little."
        )
    return Job("sensitivity").finish(
        {"curves": curves, "ranking": ranking},
        out,
        notes,
        settings=base | asdict(removal),
        write_more=lambda stage: site_figures.draw_sensitivity(stage, curves),
    )
