"""What differs between two runs besides their figures: what forbids a comparison, and what is part of its changes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from inventory.core.errors import raise_problems
from inventory.core.notes import Notes
from inventory.core.wording import listing, note
from inventory.emissions.decomposition import common_unit
from inventory.emissions.phases import warn_of_unlike_phases
from inventory.emissions.sectors import listed_or_own
from inventory.project.schema.fuel import FuelSettings
from inventory.project.schema.sectors import SectorSettings
from inventory.results.manifest import RunManifest
from inventory.results.run_folder import RunFolder
from inventory.spatial.grid import Grid
from inventory.spatial.projection import same_crs

# Every other setting may shape a result. The grid itself has to be equal, however it was asked for.
_HARMLESS = {
    *("format_version", "title", "caveat", "language", "years", "output", "compute", "trends.base_year"),
    *("grid.name", "grid.crs", "grid.resolution", "grid.bounds"),
    *("activity.optional", "emissions.optional", "points.optional", "points.largest"),
}
_VERSIONS = ("pcddf", "code", "cnmaps-data", "itur")  # the last two hold boundaries and the climate
_MOST_LISTED = 20


def require_comparable(first: RunFolder, second: RunFolder) -> None:
    raise_problems(_mismatches(first, second))


def _mismatches(first: RunFolder, second: RunFolder) -> Iterator[str]:
    a, b = first.manifest, second.manifest
    if replace(a.grid, crs="") != replace(b.grid, crs="") or not same_crs(a.grid.crs, b.grid.crs):
        yield (
            f"The runs' grids differ: A has {_describe(a.grid)}, B has {_describe(b.grid)}. Give both the same [grid]."
        )
    if a.tef != b.tef:
        yield f"The runs' TEF schemes differ: A has {a.tef}, B has {b.tef}. Give both the same chemistry.tef."
    if a.route and b.route and a.route != b.route:
        yield (
            f"The runs' concentration routes differ: A has {a.route}, B has {b.route}. "
            "Give both the same air.concentration."
        )
    if lone := set(first.table("regions")["region"]) ^ set(second.table("regions")["region"]):
        yield (
            f"The runs' regions differ: only one has activity in {listing(sorted(lone))}. "
            "Give both the same ones, with regions.only."
        )


def _describe(grid: Grid) -> str:
    corner = f"({grid.west:.0f}, {grid.north:.0f}) in {grid.crs[:70]}"
    return f"{grid.width} x {grid.height} cells of {grid.resolution:g} m from {corner}"


def require_like_gaps(first: RunFolder, second: RunFolder, pairs: list[tuple[int, int]], notes: Notes) -> None:
    """A figure that only one side of a pair of years has would show as a change."""
    in_a, in_b = (_has_figure(run) for run in (first, second))
    in_a, in_b = in_a.align(in_b, join="inner", axis=0)
    regions = second.table("regions")
    names = dict(zip(regions["region"], regions["name"], strict=True))
    problems = []
    for year_a, year_b in pairs:
        years = [year_a, year_b]
        between_years = []
        for key in in_a.index[in_a[year_a] != in_b[year_b]]:
            fuel, region = key
            figure = note("{} in {}", fuel, names[region])
            # The runs agree, and each has this gap in its own table of changes.
            if in_a.loc[key].reindex(years).equals(in_b.loc[key].reindex(years)):
                between_years.append(figure)
                continue
            has, lacks, year = ("A", "B", year_b) if in_a.loc[key, year_a] else ("B", "A", year_a)
            problems.append(
                f"Only run {has} has a figure for {figure}: run {lacks} has none in {year}. Missing is not zero: "
                "give it in both runs or in neither, or compare other years."
            )
        if between_years:
            notes.warn(
                "Only one of {} and {} has a figure for {}. The totals and the maps show that gap as a change.",
                year_a,
                year_b,
                listing(between_years, _MOST_LISTED),
            )
    raise_problems(problems)


def _has_figure(run: RunFolder) -> pd.DataFrame:
    """Sources or codes, and regions, by years. One with no row is known to emit nothing. A plant fills no gap."""
    inventory = run.inventory
    rows = inventory.rows[inventory.rows["plant"] == ""]
    of_codes = rows[(rows["fuel"] == "") & ~rows["sector"].isin(inventory.sources)]
    rows = pd.concat([rows, of_codes.assign(source=of_codes["sector"])])
    counts = rows.groupby(["source", "region", "year"])["emission_g"].count()
    names = sorted({*inventory.sources, *rows["source"]})
    every = pd.MultiIndex.from_product([names, inventory.regions["region"], inventory.years])
    return (counts > 0).reindex(every, fill_value=True).unstack()


def warn_of_lone_codes(first: RunFolder, second: RunFolder, notes: Notes) -> None:
    """Within a band that both runs have, unless the other has that band as a whole."""
    lone = set()
    for own, other in permutations([first.inventory.rows, second.inventory.rows]):
        known = [listed_or_own(name) for name in set(other["sector"])]
        masses = own.query("fuel == '' and plant == '' and emission_g > 0")
        for name in set(masses.loc[masses["source"].isin(other["source"]), "sector"]):
            if not any(map(listed_or_own(name).overlaps, known)):
                lone.add(name)
    if lone:
        notes.warn("Only one run has {}. In the other it counts as zero.", listing(sorted(lone)))
    in_a, in_b = (dict(run.inventory.rows.query("fuel == ''")[["sector", "source"]].values) for run in (first, second))
    if moved := sorted(code for code, band in in_a.items() if in_b.get(code, band) != band):
        notes.warn(
            "{} is in another band in each run, so changes by sector show a move that did not happen. The totals hold.",
            listing(moved),
        )


def warn_of_phases(first: RunFolder, second: RunFolder, pairs: list[tuple[int, int]], notes: Notes) -> None:
    a, b = first.inventory.rows, second.inventory.rows
    years_a, years_b = zip(*pairs, strict=True)
    warn_of_unlike_phases(a[a["year"].isin(years_a)], b[b["year"].isin(years_b)], notes)


def warn_of_differences(a: RunManifest, b: RunManifest, notes: Notes) -> None:
    if settings := sorted(set(_unlike_settings("", _settings(a, other=b), _settings(b, other=a)))):
        notes.warn(
            "The runs also differ in the settings {}, which is part of the differences shown.",
            listing(settings, _MOST_LISTED),
        )
    # A run lists its project file first. What differs in that has just been told.
    in_a, in_b = (dict(list(run.inputs.items())[1:]) for run in (a, b))
    if replaced := [name for name, digest in in_a.items() if in_b.get(name, digest) != digest]:
        notes.warn(
            "Both runs read {}, but the contents changed between them. That is part of the differences shown.",
            listing(replaced, _MOST_LISTED),
        )
    in_both = set(in_a.values()) & set(in_b.values())
    if files := sorted(name for name in in_a.keys() ^ in_b.keys() if (in_a | in_b)[name] not in in_both):
        notes.warn("Only one run read {}. That is part of the differences shown.", listing(files, _MOST_LISTED))
    if versions := list(_unlike_versions(a.versions, b.versions)):
        notes.warn(
            "Different versions made the runs ({}), so a change of method may show as a change in the results. "
            "Run both again with one version.",
            listing(versions, len(versions), separator="; "),
        )
    if lone := set(a.fuels) ^ set(b.fuels):
        notes.warn("Only one run has {}. In the other it counts as zero.", listing(sorted(lone)))


def _unlike_versions(a: dict[str, str], b: dict[str, str]) -> Iterator[str]:
    for name in _VERSIONS:
        if a.get(name) != b.get(name):
            yield note("{}: {} in A, {} in B", name, a.get(name, "none"), b.get(name, "none"))


def _settings(run: RunManifest, other: RunManifest) -> dict[str, Any]:
    """With the defaults that an older run left out. Scenarios are what is compared, unless both runs are of one."""
    settings = run.settings
    fuels = set(run.fuels) & set(other.fuels)
    is_same_scenario = run.scenario and run.scenario == other.scenario
    usual_fuel, usual_sector = FuelSettings().model_dump(mode="json"), SectorSettings().model_dump(mode="json")
    return settings | {
        "fuels": {fuel: usual_fuel | settings["fuels"].get(fuel, {}) for fuel in fuels},
        "sectors": {fuel: usual_sector | settings.get("sectors", {}).get(fuel, {}) for fuel in fuels},
        "air": {"wind_spread": "none"} | settings["air"],  # a run of version 1.0 had a steady wind
        "scenarios": {run.scenario: settings["scenarios"][run.scenario]} if is_same_scenario else {},
    }


def _unlike_settings(path: str, a: Any, b: Any) -> list[str]:
    """The paths at which two settings differ. One that an older run does not know is unset there."""
    if path in _HARMLESS or a == b or (_is_unset(a) and _is_unset(b)):
        return []
    if isinstance(a, dict) and isinstance(b, dict):
        return [
            found for key in a | b for found in _unlike_settings(f"{path}.{key}".lstrip("."), a.get(key), b.get(key))
        ]
    if not (_are_tables(a) and _are_tables(b) and len(a) == len(b)):
        return [path]
    if path.startswith("scenarios."):  # the order of measures matters, and that of files does not
        return [path] if any(_unlike_settings(path, *pair) for pair in zip(a, b, strict=True)) else []
    only_a = [table for table in a if all(_unlike_settings(path, table, other) for other in b)]
    only_b = [table for table in b if all(_unlike_settings(path, table, other) for other in a)]
    if len(only_a) != len(only_b):
        return [path]
    return [found for pair in zip(only_a, only_b, strict=True) for found in _unlike_settings(path, *pair)]


def _is_unset(value: Any) -> bool:
    return value is None or value is False or value in ([], {})


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def unlike_fuels(first: RunFolder, second: RunFolder, notes: Notes) -> list[str]:
    """The fuels whose amounts in one run cannot be set against those in the other."""
    rows = pd.concat([first.inventory.rows, second.inventory.rows]).dropna(subset="emission_g")
    rows = rows[rows["fuel"] != ""]
    stated = {
        fuel
        for run in (first, second)
        for fuel, settings in run.manifest.settings["fuels"].items()
        if settings["heating_value"]
    }
    unlike = [str(fuel) for fuel, of_fuel in rows.groupby("fuel") if not _is_one_measure(of_fuel, fuel in stated)]
    if unlike:
        notes.warn(
            "The causes of the change are left empty where {} is burnt: the runs measure it by mass and by energy, "
            "or convert it differently. Give both the same heating_value under [fuels].",
            listing(unlike),
        )
    return unlike


def _is_one_measure(rows: pd.DataFrame, has_own_heating_value: bool) -> bool:
    heating_values = (rows["activity_gj"] / rows["activity_kg"]).dropna().to_numpy()
    if common_unit(rows) is None or not np.allclose(heating_values, heating_values[:1], rtol=1e-9, atol=0):
        return False
    return has_own_heating_value or not {"mass", "energy"} <= set(rows["given_as"])
