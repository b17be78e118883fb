"""When and how high each of a run's fuels and sectors emits, and the layers that this needs."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from inventory.atmosphere.stacks import layer_of
from inventory.core.errors import InputError
from inventory.core.inventory import HOUSEHOLDS
from inventory.core.notes import Notes
from inventory.core.units import MONTH_DAYS
from inventory.core.wording import listing
from inventory.emissions.sectors import GROUPS, STATIONARY, Group
from inventory.emissions.temporal_profiles import HOUSEHOLD_PROFILE, TemporalProfile
from inventory.exports import Options
from inventory.formats.domains.interface import Domain
from inventory.formats.files import Folder, split_part
from inventory.inputs.release_profiles import HEIGHTS, HOURS, MONTHS, WEEKDAYS, Weights, read_release_profiles
from inventory.project.schema.common import TableSettings
from inventory.results.manifest import RunManifest
from inventory.results.run_folder import RunFolder

# Where the model's are unknown: a first layer of 50 m, and each 1.3 times as deep as the last.
_ASSUMED_TOPS_M = np.cumsum(50 * 1.3 ** np.arange(16)).round()


@dataclass(frozen=True)
class HourlySource:
    name: str
    profile: TemporalProfile
    months: dict[int, np.ndarray]  # shares, by the run's year
    height_m: float
    bands: Weights | None  # shares by the top of a band of height, in place of all other heights
    plants: pd.DataFrame

    @property
    def highest_m(self) -> float:
        if self.bands:
            return max(top for top, share in self.bands.items() if share)
        return max([self.height_m, *self.plants["height_m"]])


def run_sources(run: RunFolder, profile_files: list[str], notes: Notes) -> list[HourlySource]:
    manifest = run.manifest
    rows = run.inventory.rows
    sector_of = dict(zip(rows["source"], rows["group"], strict=True))
    plants = (
        run.table("plants") if "plants" in run.table_names else pd.DataFrame(columns=["sector", "height_m", "year"])
    )
    folder = Folder(Path.cwd())
    files = [(folder.file(file), TableSettings(sheet=sheet)) for file, sheet in map(split_part, profile_files)]
    profiles = read_release_profiles(files, sector_of, notes)
    sources = []
    for name in manifest.fuels:
        sector = sector_of[name]
        given = {kind: profiles.of(kind, name, sector) for kind in (HOURS, WEEKDAYS, MONTHS, HEIGHTS)}
        source = HourlySource(
            name=name,
            profile=_temporal_profile(name, sector, given, notes),
            months={year: _months(manifest, name, year, given[MONTHS]) for year in manifest.years},
            height_m=_height_m(manifest, name, sector),
            bands=given[HEIGHTS],
            plants=plants[plants["sector"] == name],
        )
        if not source.bands:
            stacks = ", and its plants at their stacks' tops" if len(source.plants) else ""
            notes.assume("{} is released at {:g} m{}, with no rise of the plume.", name, source.height_m, stacks)
        sources.append(source)
    return sources


def _temporal_profile(name: str, sector: str, given: dict[str, Weights | None], notes: Notes) -> TemporalProfile:
    is_at_home = sector in (HOUSEHOLDS, STATIONARY)
    profile = HOUSEHOLD_PROFILE if is_at_home else TemporalProfile()
    if hours := given[HOURS]:
        profile = replace(profile, hours=tuple(hours.values()))
    if weekdays := given[WEEKDAYS]:
        profile = replace(profile, weekdays=tuple(weekdays.values()))
    if assumed := " and ".join(kind for kind in (HOURS, WEEKDAYS) if not given[kind]):
        how = "follow TNO's profile for European households" if is_at_home else "are all alike"
        notes.assume("The {} of {} {}.", assumed, name, how)
    return profile


def _months(manifest: RunManifest, name: str, year: int, given: Weights | None) -> np.ndarray:
    """A user's are rates, so a short month gets less."""
    if given:
        shares = np.array(list(given.values())) * MONTH_DAYS
        return shares / shares.sum()
    return np.array(manifest.months_of(name, year))


def _height_m(manifest: RunManifest, name: str, sector: str) -> float:
    own = manifest.settings.get("sectors", {}).get(name, {}).get("release_height")
    heights = own, GROUPS.get(sector, Group()).release_height_m, manifest.settings["air"]["release_height"]
    return next(height for height in heights if height is not None)


def layer_tops(domain: Domain, sources: list[HourlySource], options: Options, usual: int, notes: Notes) -> np.ndarray:
    """Of the files' layers: as many as were asked for, or else as the sources need, and at least the `usual`."""
    tops_m = _ASSUMED_TOPS_M if domain.tops_m is None else domain.tops_m
    if options.layer_tops:
        tops_m = np.array(options.layer_tops, float)
        if not all(low < high < np.inf for low, high in pairwise([0, *tops_m])):
            raise InputError("--layer-tops must rise from above 0. Give metres above the ground, as in 40,100,200.")
    highest = max(sources, key=lambda source: source.highest_m)
    needed = int(layer_of(highest.highest_m, tops_m)) + 1
    count = min(max(needed, usual), len(tops_m)) if options.layers is None else options.layers
    if not 1 <= count <= len(tops_m):
        raise InputError(f"--layers is {count}, but {len(tops_m)} layers are known. Give from 1 to that many.")
    if highest.highest_m > tops_m[count - 1]:
        notes.warn(
            "{} reaches {:g} m, above the files' last layer, and is put into that.", highest.name, highest.highest_m
        )
    used = listing((f"{top:.0f}" for top in tops_m[: min(needed, count)]), 20)
    if domain.tops_m is None and not options.layer_tops:
        say = notes.warn if min(needed, count) > 1 else notes.assume
        say(f"{domain.file} has no heights, so the layers' tops are taken as {used} m. Give yours with --layer-tops.")
    else:
        notes.tell("The layers that get emission have their tops at {} m.", used)
    return tops_m[:count]
