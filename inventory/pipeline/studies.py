"""The jobs on a researcher's own tables: sites, samples, burns and sensitivity."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from inventory.atmosphere import particulates
from inventory.atmosphere.deposition import Removal
from inventory.atmosphere.sensitivity import chen_sensitivity
from inventory.atmosphere.site import site_tables
from inventory.chemistry.congeners import DEFAULT_PROFILE, MASS
from inventory.chemistry.fitting import FEWEST_POINTS, fit_line, fit_pairs, indicators
from inventory.chemistry.partitioning import Partitioning
from inventory.chemistry.toxicity import describe_samples, tef_weights, teq
from inventory.emissions.laboratory import factor_tables
from inventory.errors import InputError, listing, require_choice
from inventory.notes import Notes
from inventory.pipeline.manifest import input_hashes, notes_record
from inventory.pipeline.result import Study
from inventory.project.defaults import FACTOR_UNIT
from inventory.project.schema import TableSettings
from inventory.readers import site_weather
from inventory.readers.files import Folder
from inventory.readers.samples import match_samples, read_profile, read_samples
from inventory.writers import site_figures
from inventory.writers.folder import Stage, staged
from inventory.writers.tables import write_table

File = str | PathLike[str]
_MOST_SITE_FIGURES = 12


@dataclass
class _Job:
    kind: str
    encoding: str | None = None
    decimal: str | None = None
    notes: Notes = field(default_factory=Notes)
    folder: Folder = field(default_factory=lambda: Folder(Path.cwd()))

    def source(self, file: File) -> tuple[Path, TableSettings]:
        """A workbook's sheet is named after a #, as in results.xlsx#Air."""
        if self.decimal:
            require_choice(self.decimal, ".,", "decimal mark")
        name, mark, sheet = str(file).rpartition("#")
        whole = not mark or Path(file).exists()
        settings = TableSettings.model_validate(
            {"sheet": None if whole else sheet, "encoding": self.encoding, "decimal": self.decimal}
        )
        return self.folder.file(str(file) if whole else name), settings

    def samples(self, file: File, non_detects: str, labels: list[str], partner: File) -> pd.DataFrame:
        """pg/m3 for each of `labels`."""
        found = read_samples(*self.source(file), non_detects, self.notes, in_air=True)
        if (spare := len(found.columns) - len(labels)) > 0:
            self.notes.warn(
                f"{spare} samples of {Path(file).name} have no row in {Path(partner).name} and are not used."
            )
        return match_samples(found, labels, Path(file).name, Path(partner).name)

    def finish(
        self,
        tables: dict[str, pd.DataFrame],
        out: File | None,
        settings: dict[str, Any],
        extra: Callable[[Stage], None] | None = None,
    ) -> Study:
        if out is not None:
            with staged(Path(out), self.kind) as stage:
                for name, table in tables.items():
                    write_table(stage, f"{name}.csv", table)
                if extra:
                    extra(stage)
                stage.commit(
                    {"settings": settings, "inputs": input_hashes(self.folder.used), "notes": notes_record(self.notes)}
                )
        return Study(tables, self.notes.assumptions, self.notes.warnings)


def site(
    weather: File,
    samples: File | None = None,
    out: File | None = None,
    *,
    tef: str = "i-tef",
    removal: Removal | None = None,
    non_detects: str = "zero",
    pm10_line: particulates.Line = "mean",
    profile: File | None = None,
    pm25_share: float = 1.0,
    days: float | None = None,
    only: list[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Study:
    """Phases and deposition by congener and period: the tables `congeners` and `summary`.

    Without `samples`, concentrations follow from PM10 by `pm10_line` and `profile`. `days` is the length of periods
    that state none, and `only` names the sites to keep.
    """
    job, removal = _Job("site", encoding, decimal), removal or Removal()
    if not 0 <= pm25_share <= 1 or days is not None and not days > 0:
        raise InputError("pm25_share must lie from 0 to 1, and days must be above zero.")
    periods = site_weather.read_site_weather(*job.source(weather), days, job.notes)
    for name in only or ():
        require_choice(name, dict.fromkeys(periods.get("site", ())), f"site of {Path(weather).name}")
    periods = (periods[periods["site"].isin(only)] if only else periods).reset_index(drop=True)
    for name in periods.filter(like="vd_"):
        if periods[name].isna().any():
            job.notes.assume(f"Where {name} is blank it is {getattr(removal, name):g}.")
        periods[name] = periods[name].fillna(getattr(removal, name))
    if "vd_total_cm_s" in periods and removal.dry == "phase":
        job.notes.warn('The column vd_total_cm_s is used only by the dry methods "solved" and "bulk", not by "phase".')
    if samples is not None:
        mass = job.samples(samples, non_detects, site_weather.sample_labels(periods), weather).to_numpy()
    else:
        shares = (
            DEFAULT_PROFILE if profile is None else read_profile(str(profile), "", job.folder, "profile", job.notes)
        )
        mass = np.outer(shares, particulates.chen_concentration(periods["pm10_ug_m3"], pm10_line))
        job.notes.assume(
            f"Concentrations are estimated from PM10 by the line {pm10_line}, "
            f"with {'the profile of Lin et al. (2010)' if profile is None else profile}."
        )
        if (far := particulates.extrapolated(periods["pm10_ug_m3"])).any():
            labels = np.array(site_weather.sample_labels(periods))[far]
            job.notes.warn(
                f"PM10 lies outside {'-'.join(f'{v:g}' for v in particulates.PLAUSIBLE_PM10_UG_M3)} µg/m3 in "
                f"{listing(labels)}: there the line is a far extrapolation."
            )
    congeners, summary = site_tables(periods, mass, removal, tef, pm25_share)
    summary["route"] = "particulates" if samples is None else "samples"
    if (summary["vd_particle_cm_s"] < 0).any():
        raise InputError(
            "A total velocity is so far below the gas velocity that the particles' would be negative. "
            "Check both, in cm/s."
        )

    def draw(stage: Stage) -> None:
        if "site" not in periods:
            site_figures.draw_site(stage, "site", "", congeners, summary, tef)
            return
        for number, name in enumerate(list(dict.fromkeys(periods["site"]))[:_MOST_SITE_FIGURES], 1):
            site_figures.draw_site(
                stage,
                f"site_{number}",
                name,
                congeners[congeners["site"] == name],
                summary[summary["site"] == name],
                tef,
            )

    settings = {
        "tef": tef,
        "removal": asdict(removal),
        "non_detects": non_detects,
        "pm10_line": pm10_line,
        "pm25_share": pm25_share,
    }
    return job.finish({"congeners": congeners, "summary": summary}, out, settings, draw)


def teq_samples(
    samples: File,
    out: File | None = None,
    *,
    tef: str = "i-tef",
    non_detects: str = "zero",
    encoding: str | None = None,
    decimal: str | None = None,
) -> Study:
    """TEQ in all four schemes, in the table's own unit, with profiles, PCDF/PCDD ratios and indicator congeners."""
    job = _Job("teq", encoding, decimal)
    amounts = read_samples(*job.source(samples), non_detects, job.notes)
    tables = describe_samples(amounts, tef) | (
        {"indicators": indicators(amounts, tef)} if amounts.shape[1] >= FEWEST_POINTS else {}
    )
    return job.finish(tables, out, {"tef": tef, "non_detects": non_detects})


def fit_partitioning(
    gas: File,
    particle: File,
    weather: File,
    out: File | None = None,
    *,
    partitioning: Partitioning | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Study:
    """From paired samples: the tables `fit`, `fractions`, `models` and `correlations`. Non-detects are left out."""
    job, partitioning = _Job("fit-partitioning", encoding, decimal), partitioning or Partitioning()
    conditions = site_weather.read_sample_weather(*job.source(weather), job.notes)
    in_gas, on_particles = (job.samples(file, "zero", list(conditions.index), weather) for file in (gas, particle))
    tables = fit_pairs(in_gas, on_particles, conditions, partitioning)
    if np.isnan((overall := tables["fit"].iloc[-1])["slope"]):
        raise InputError(
            f"{Path(gas).name} and {Path(particle).name} have fewer than {FEWEST_POINTS} congeners found in both "
            "phases, too few for a line."
        )
    return job.finish(
        tables,
        out,
        asdict(partitioning),
        lambda stage: site_figures.draw_partitioning(stage, tables["fractions"], overall),
    )


def fit_pm10(
    weather: File,
    samples: File | None = None,
    out: File | None = None,
    *,
    non_detects: str = "zero",
    encoding: str | None = None,
    decimal: str | None = None,
) -> Study:
    """The table `fit`: the mass of all congeners, from `samples` or the column mass_pg_m3, regressed on PM10."""
    job = _Job("fit-pm10", encoding, decimal)
    periods = site_weather.read_pm10(*job.source(weather), job.notes)
    if samples is None and "mass_pg_m3" not in periods:
        raise InputError(
            f"{Path(weather).name} has no column mass_pg_m3. Add it, or give the congeners with --samples."
        )
    mass = (
        periods["mass_pg_m3"]
        if samples is None
        else teq(job.samples(samples, non_detects, list(periods.index), weather), MASS)
    )
    fit = fit_line(periods["pm10_ug_m3"], mass)
    if np.isnan(fit["slope"]):
        raise InputError(
            f"{Path(weather).name}: a line needs {FEWEST_POINTS} or more samples with different PM10. Add some."
        )
    table = pd.DataFrame(
        [fit | {"lowest_pm10_ug_m3": periods["pm10_ug_m3"].min(), "highest_pm10_ug_m3": periods["pm10_ug_m3"].max()}]
    )
    return job.finish({"fit": table}, out, {"non_detects": non_detects})


def factors(
    burns: File,
    samples: File | None = None,
    out: File | None = None,
    *,
    tef: str = "i-tef",
    non_detects: str = "zero",
    encoding: str | None = None,
    decimal: str | None = None,
) -> Study:
    """Emission factors from burns. `out` also gets fuels.toml, to paste into a project file."""
    job = _Job("factors", encoding, decimal)
    tef_weights(tef)
    table = site_weather.read_burns(*job.source(burns), with_samples=samples is not None)
    amounts = None if samples is None else job.samples(samples, non_detects, list(table["burn"]), burns)
    tables = factor_tables(table, amounts, tef)
    if amounts is not None and amounts.shape[1] >= FEWEST_POINTS:
        tables["indicators"] = indicators(amounts, tef)
    return job.finish(
        tables,
        out,
        {"tef": tef, "non_detects": non_detects},
        lambda stage: stage.write_text("fuels.toml", _fuel_settings(tables, tef)),
    )


def _fuel_settings(tables: dict[str, pd.DataFrame], tef: str) -> str:
    lines = []
    for row in tables["factors"].itertuples():
        key = json.dumps(row.fuel, ensure_ascii=False)
        lines += [
            f"[fuels.{key}]",
            f"factor = {row.teq_ng_kg:.6g}",
            *[f"factor_sd = {row.teq_sd_ng_kg:.6g}"] * (row.burns > 1),
        ]
        lines += [f'unit = "{FACTOR_UNIT}"', f'tef = "{tef}"', ""]
        if "profiles" in tables and tables["profiles"][row.fuel].notna().all():
            shares = tables["profiles"].set_index("congener")[row.fuel]
            lines += [f"[fuels.{key}.profile]", *(f'"{name}" = {share:.6g}' for name, share in shares.items()), ""]
    return "\n".join(lines)


def sensitivity(out: File, base: dict[str, Any], removal: Removal) -> Study:
    curves, ranking = chen_sensitivity(**base, removal=removal)
    return _Job("sensitivity").finish(
        {"curves": curves, "ranking": ranking},
        out,
        base | asdict(removal),
        lambda stage: site_figures.draw_sensitivity(stage, curves),
    )
