"""Lines fitted to a user's samples."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from inventory.chemistry.fitting import FEWEST_POINTS, fit_line, fit_pairs
from inventory.chemistry.partitioning import Partitioning
from inventory.chemistry.toxicity import teq
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.pollutant import MASS
from inventory.display import site_figures
from inventory.inputs.samples import site_weather
from inventory.jobs.studies.study_job import File, Job, TableSource
from inventory.results.result import Study


def fit_partitioning(
    gas: TableSource,
    particle: TableSource,
    weather: TableSource,
    out: File | None = None,
    *,
    partitioning: Partitioning | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Study:
    """From paired samples: the tables `fit`, `fractions`, `models` and `correlations`. Non-detects are left out."""
    job = Job("fit-partitioning", encoding, decimal)
    gas = job.named(gas, "gas")
    particle = job.named(particle, "particle")
    weather = job.named(weather, "weather")
    notes = Notes()
    partitioning = partitioning or Partitioning()
    conditions = site_weather.read_sample_weather(*job.source(weather), notes)
    labels = list(conditions.index)
    in_gas = job.air_samples(gas, non_detects="zero", labels=labels, partner=weather, notes=notes)
    on_particles = job.air_samples(particle, non_detects="zero", labels=labels, partner=weather, notes=notes)
    tables = fit_pairs(in_gas, on_particles, conditions, partitioning)
    overall = tables["fit"].iloc[-1]
    if np.isnan(overall["slope"]):
        raise InputError(
            f"{Path(gas).name} and {Path(particle).name} have fewer than {FEWEST_POINTS} congeners found in both "
            "phases, too few for a line."
        )
    return job.finish(
        tables,
        out,
        notes,
        settings=asdict(partitioning),
        write_more=lambda stage: site_figures.draw_partitioning(stage, tables["fractions"], overall),
    )


def fit_pm10(
    weather: TableSource,
    samples: TableSource | None = None,
    out: File | None = None,
    *,
    non_detects: str = "zero",
    encoding: str | None = None,
    decimal: str | None = None,
) -> Study:
    """The table `fit`: the mass of all congeners, from `samples` or the column mass_pg_m3, regressed on PM10."""
    job = Job("fit-pm10", encoding, decimal)
    weather = job.named(weather, "weather")
    samples = None if samples is None else job.named(samples, "samples")
    notes = Notes()
    periods = site_weather.read_pm10(*job.source(weather), notes)
    if samples is not None:
        amounts = job.air_samples(samples, non_detects, labels=list(periods.index), partner=weather, notes=notes)
        mass = teq(amounts, MASS)
    elif "mass_pg_m3" in periods:
        mass = periods["mass_pg_m3"]
    else:
        raise InputError(
            f"{Path(weather).name} has no column mass_pg_m3. Add it, or give the congeners with --samples."
        )
    table = _pm10_line(periods["pm10_ug_m3"], mass, Path(weather).name)
    return job.finish({"fit": table}, out, notes, settings={"non_detects": non_detects})


def _pm10_line(pm10: pd.Series, mass: pd.Series, file: str) -> pd.DataFrame:
    """One row: the line, and the range of PM10 that it was fitted on."""
    fit = fit_line(pm10, mass)
    if np.isnan(fit["slope"]):
        raise InputError(f"{file}: a line needs {FEWEST_POINTS} or more samples with different PM10. Add some.")
    return pd.DataFrame([fit | {"lowest_pm10_ug_m3": pm10.min(), "highest_pm10_ug_m3": pm10.max()}])
