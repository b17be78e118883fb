"""Two runs side by side: what changed, why, and what was avoided."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.totals import ALL, TOTAL
from inventory.core.wording import listing
from inventory.display.atlas import Atlas
from inventory.display.qgis import write_qgis
from inventory.display.report import write_report
from inventory.jobs.changes import Side, write_changes_and_hot_spots
from inventory.jobs.differences import (
    require_comparable,
    require_like_gaps,
    unlike_fuels,
    warn_of_differences,
    warn_of_lone_codes,
    warn_of_phases,
)
from inventory.model.execution import Progress, Runner, start_runner
from inventory.model.map_tables import Tables
from inventory.model.summaries import change_tables
from inventory.results import layout
from inventory.results.csv_tables import write_table
from inventory.results.geopackage import write_geopackage
from inventory.results.manifest import ComparisonManifest, NotesRecord, RunManifest
from inventory.results.provenance import versions
from inventory.results.result import Result, Study, open_folder
from inventory.results.run_folder import RunFolder
from inventory.results.run_limits import is_mapped_in_part, warn_of_limits
from inventory.results.stage import Stage, staged

# Each column of the table `avoided`, and the table and column of a run that it comes from.
_AVOIDED = {
    "deposition_avoided_g": ("deposition", "deposition_g"),
    "concentration_avoided_fg_m3": ("risk", "weighted_concentration_fg_m3"),
    "cases_avoided": ("risk", "lifetime_cases"),
}
_SAME_AREA_KM2 = 1e-3
_SAME_PEOPLE = 1e-3  # as a share
_ROUNDING = 1e-12  # likewise


def compare(
    run_a: str | PathLike[str] | Result,
    run_b: str | PathLike[str] | Result,
    out: str | PathLike[str],
    *,
    years: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> Study:
    """Write the change from run A to run B into `out`, and return its tables.

    Each year that both runs have is compared with itself; if they share none, their last years are. `years` names one
    year of A and one of B instead. Maps and hot spots are for the last pair.
    """
    first, second = open_folder(run_a), open_folder(run_b)
    notes = Notes()
    require_comparable(first, second)
    pairs = _pairs(first.manifest.years, second.manifest.years, years)
    require_like_gaps(first, second, pairs, notes)
    warn_of_differences(first.manifest, second.manifest, notes)
    warn_of_lone_codes(first, second, notes)
    warn_of_phases(first, second, pairs, notes)
    tables = _change_tables(first, second, pairs, notes)
    tables["avoided"] = _avoided(first, second, tables["changes"], notes)
    _warn_of_scope(first, second, tables["avoided"], notes)

    year_a, year_b = pairs[-1]
    before, after = Side(first, year_a), Side(second, year_b)
    manifest = _describe(before, after, NotesRecord.of(notes))
    with staged(Path(out), "compare") as stage, start_runner(progress) as runner:
        tables = _write(before, after, manifest, tables, stage=stage, runner=runner)
        stage.commit(manifest.as_record())
    return Study(tables, notes.assumptions, notes.warnings)


def _pairs(first: list[int], second: list[int], chosen: tuple[int, int] | None) -> list[tuple[int, int]]:
    if chosen is None:
        return [(year, year) for year in first if year in second] or [(first[-1], second[-1])]
    if chosen[0] not in first or chosen[1] not in second:
        raise InputError(
            f"years asks for {chosen[0]} of run A and {chosen[1]} of run B, "
            f"but A has {listing(first, 30)} and B has {listing(second, 30)}."
        )
    return [(chosen[0], chosen[1])]


def _change_tables(first: RunFolder, second: RunFolder, pairs: list[tuple[int, int]], notes: Notes) -> Tables:
    sampler = first.inventory.sampler
    if not second.inventory.sampler.draws:
        sampler = replace(sampler, draws=0)
    notes.assume(
        "Intervals pair the two runs' draws, with run A's seed: an input that both share has the same error in both."
    )
    before, after = (replace(run.inventory, sampler=sampler).by_year for run in (first, second))
    return change_tables(
        pairs=[(before[year_a], after[year_b]) for year_a, year_b in pairs],
        before=first.table("regions"),
        after=second.table("regions"),
        unlike_fuels=unlike_fuels(first, second, notes),
    )


def _avoided(first: RunFolder, second: RunFolder, changes: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """A minus B."""
    rows = changes[(changes["fuel"] == ALL) & (changes["level"] != "macro_region")].reset_index(drop=True)
    table = rows[["region", "name", "from_year", "to_year"]].assign(
        emission_avoided_g=_as_avoided(rows["change_g"], rows["from_g"]),
        lower_g=_as_avoided(rows["upper_g"], rows["from_g"]),
        upper_g=_as_avoided(rows["lower_g"], rows["from_g"]),
    )

    def difference(source: str, column: str) -> np.ndarray:
        in_a = _looked_up(first, source, column, rows[["region", "from_year"]])
        return _as_avoided(_looked_up(second, source, column, rows[["region", "to_year"]]) - in_a, in_a)

    unlike = np.abs(difference("deposition", "area_km2")) > _SAME_AREA_KM2
    if unlike.any():
        notes.warn(
            "The runs know the air over different parts of {}. What is avoided there is left empty.",
            listing(rows["name"][unlike].unique()),
        )
    for name, (source, column) in _AVOIDED.items():
        table[name] = np.where(unlike, np.nan, difference(source, column))
    return table


def _as_avoided(change: pd.Series | np.ndarray, before: pd.Series | np.ndarray) -> np.ndarray:
    """What is only the rounding of two equal sums is zero."""
    return np.where(np.abs(change) <= _ROUNDING * np.abs(before), 0.0, -change)


def _warn_of_scope(first: RunFolder, second: RunFolder, avoided: pd.DataFrame, notes: Notes) -> None:
    """Where the table's columns do not mean what they seem to."""
    totals = avoided[avoided["region"] == TOTAL]
    warn_of_limits(first, set(totals["from_year"]), notes)
    warn_of_limits(second, set(totals["to_year"]), notes)
    if totals[list(_AVOIDED)].isna().all(axis=None):
        return
    if is_mapped_in_part(second):
        notes.warn("The emission avoided is that of all regions, but deposition and cases are only those on the map.")
    if second.manifest.route != "inventory" and totals["emission_avoided_g"].any():
        notes.warn(
            "The air of these runs does not follow from their emission, so the deposition and cases avoided say "
            'nothing of its change. For that, run both with air.concentration = "inventory".'
        )
    before = _looked_up(first, "risk", "people", avoided[["region", "from_year"]])
    after = _looked_up(second, "risk", "people", avoided[["region", "to_year"]])
    if (np.abs(after - before) > _SAME_PEOPLE * before).any():
        notes.warn("The two sides have different people, and that is part of the change in exposure and cases.")


def _looked_up(run: RunFolder, source: str, column: str, places: pd.DataFrame) -> np.ndarray:
    """A column of one of the run's tables, for rows of region and year. NaN where the run has none."""
    if source in run.table_names:
        table = run.table(source).set_index(["region", "year"])
        if column in table:
            return table[column].reindex(pd.MultiIndex.from_frame(places)).to_numpy()
    return np.full(len(places), np.nan)


def _describe(before: Side, after: Side, notes: NotesRecord) -> ComparisonManifest:
    a, b = before.run.manifest, after.run.manifest
    inputs = {f"A: {name}": digest for name, digest in a.inputs.items()}
    inputs |= {f"B: {name}": digest for name, digest in b.inputs.items()}
    downloads = [replace(each, file=f"A: {each.file}") for each in a.downloads]
    downloads += [replace(each, file=f"B: {each.file}") for each in b.downloads if each not in a.downloads]
    return ComparisonManifest(
        title=f"Comparison: {b.title}",
        runs=[_full_title(a), _full_title(b)],
        caveat=" ".join(_once([a.caveat, b.caveat])),
        compared=(before.year, after.year),
        filled_years=[side.year for side in (before, after) if side.year in side.run.manifest.filled_years],
        inset=b.inset,
        language=b.language,
        is_rounded=a.is_rounded and b.is_rounded,
        fuels=sorted({*a.fuels, *b.fuels}),
        tef=a.tef,
        route=b.route if a.route else None,
        grid=b.grid,
        inputs=inputs,
        versions=versions(),
        trust=_once(a.trust + b.trust),
        downloads=downloads,
        notes=NotesRecord(
            facts=_once(notes.facts + a.notes.facts + b.notes.facts),
            assumptions=_once(notes.assumptions + a.notes.assumptions + b.notes.assumptions),
            warnings=_once(notes.warnings + a.notes.warnings + b.notes.warnings),
        ),
    )


def _full_title(run: RunManifest) -> str:
    return f"{run.title}, scenario “{run.scenario}”" if run.scenario else run.title


def _once(texts: list[str]) -> list[str]:
    return [text for text in dict.fromkeys(texts) if text]


def _write(
    before: Side, after: Side, manifest: ComparisonManifest, tables: Tables, stage: Stage, runner: Runner
) -> Tables:
    """Returns the tables, with that of the hot spots."""
    pictures, of_hot_spots = write_changes_and_hot_spots(before, after, manifest, stage, runner, as_geotiff=True)
    tables = tables | of_hot_spots
    for name, table in tables.items():
        write_table(stage, layout.table_file(name), table, manifest.caveat)

    regions, shapes = after.run.boundaries()
    latest = tables["avoided"].drop_duplicates("region", keep="last")
    by_region = latest.iloc[:-1], shapes[regions["has_activity"].to_numpy(bool)]  # without the total
    write_geopackage(stage, layout.REGIONS, {"regions": by_region}, manifest.grid.crs, manifest.caveat)
    atlas = Atlas.of(manifest, (regions, shapes), pictures, after.run.table("emissions"))
    write_qgis(
        stage=stage,
        atlas=atlas,
        manifest=manifest,
        has_rasters=True,
        risk_classes=None,
        has_hot_spots="hot_spot_changes" in tables,
    )
    write_report(stage, manifest, tables, atlas)
    return tables
