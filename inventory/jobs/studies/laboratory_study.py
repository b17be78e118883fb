"""TEQ of samples, and emission factors from burns."""

import json

import pandas as pd

from inventory.chemistry.fitting import FEWEST_POINTS, indicators
from inventory.chemistry.toxicity import describe_samples, tef_weights
from inventory.core.notes import Notes
from inventory.emissions.laboratory import factor_tables
from inventory.emissions.plausibility import warn_of_burns
from inventory.emissions.published_factors import FACTOR_UNIT, pcddf
from inventory.inputs.samples.amounts import read_samples
from inventory.inputs.samples.burns import read_burns
from inventory.jobs.studies.study_job import File, Job, TableSource
from inventory.results.result import Study


def teq_samples(
    samples: TableSource,
    out: File | None = None,
    *,
    tef: str = "i-tef",
    non_detects: str = "zero",
    encoding: str | None = None,
    decimal: str | None = None,
) -> Study:
    """TEQ in all four schemes, in the table's own unit, with profiles, PCDF/PCDD ratios and indicator congeners."""
    job = Job("teq", encoding, decimal)
    samples = job.named(samples, "samples")
    notes = Notes()
    amounts = read_samples(*job.source(samples), non_detects, notes)
    tables = describe_samples(amounts, tef)
    if len(amounts.columns) >= FEWEST_POINTS:
        tables["indicators"] = indicators(amounts, tef)
    return job.finish(tables, out, notes, settings={"tef": tef, "non_detects": non_detects})


def factors(
    burns: TableSource,
    samples: TableSource | None = None,
    out: File | None = None,
    *,
    tef: str = "i-tef",
    non_detects: str = "zero",
    encoding: str | None = None,
    decimal: str | None = None,
) -> Study:
    """Emission factors from burns. `out` also gets fuels.toml, to paste into a project file."""
    job = Job("factors", encoding, decimal)
    burns = job.named(burns, "burns")
    samples = None if samples is None else job.named(samples, "samples")
    notes = Notes()
    tef_weights(tef)  # refuses an unknown scheme before any file is read
    table = read_burns(*job.source(burns), with_samples=samples is not None, tef=tef, notes=notes)
    amounts = None
    if samples is not None:
        amounts = job.air_samples(samples, non_detects, labels=list(table["burn"]), partner=burns, notes=notes)
    tables = factor_tables(table, amounts, tef)
    warn_of_burns(tables["burns"], pcddf(tef), notes)
    if amounts is not None and len(amounts.columns) >= FEWEST_POINTS:
        tables["indicators"] = indicators(amounts, tef)
    return job.finish(
        tables,
        out,
        notes,
        settings={"tef": tef, "non_detects": non_detects},
        write_more=lambda stage: stage.write_text("fuels.toml", _fuel_settings(tables, tef)),
    )


def _fuel_settings(tables: dict[str, pd.DataFrame], tef: str) -> str:
    """Each fuel's factor and profile, as TOML."""
    lines = []
    for row in tables["factors"].itertuples():
        key = json.dumps(row.fuel, ensure_ascii=False)
        lines += [f"[fuels.{key}]", f"factor = {row.teq_ng_kg:.6g}"]
        if row.burns > 1:
            lines.append(f"factor_sd = {row.teq_sd_ng_kg:.6g}")
        lines += [f'unit = "{FACTOR_UNIT}"', f'tef = "{tef}"', ""]
        if "profiles" in tables and tables["profiles"][row.fuel].notna().all():
            shares = tables["profiles"].set_index("congener")[row.fuel]
            lines.append(f"[fuels.{key}.profile]")
            lines += [f'"{name}" = {share:.6g}' for name, share in shares.items()]
            lines.append("")
    return "\n".join(lines)
