"""The species of the files: the TEQ as one, or the 17 congeners by mass."""

import re
from dataclasses import dataclass

import pandas as pd

from inventory.chemistry.congeners import CONGENERS
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.exports import DEFAULT_SPECIES, Options
from inventory.results.manifest import RunManifest

_RESERVED = ("TFLAG", "ALL")


@dataclass(frozen=True)
class Species:
    name: str
    content: str
    grams_per_gram: dict[str, float]  # of each fuel's or sector's emission in the run


def choose_species(manifest: RunManifest, options: Options, longest_name: int, notes: Notes) -> list[Species]:
    names = _names(options, longest_name)
    if not options.congeners:
        notes.assume("{} is grams of {}, gas and particles together.", names[0], manifest.pollutant.label)
        return [Species(names[0], manifest.pollutant.label, dict.fromkeys(manifest.fuels, 1.0))]
    pollutant = manifest.pollutant
    for fuel in manifest.fuels:
        _check_profile(manifest, fuel, notes)
    masses = pd.DataFrame({fuel: pollutant.profile(fuel) / pollutant.counted_per_mass(fuel) for fuel in manifest.fuels})
    return [
        Species(name, congener, masses.loc[congener].to_dict())
        for name, congener in zip(names, CONGENERS.index, strict=True)
    ]


def _names(options: Options, longest: int) -> list[str]:
    names = options.species or [DEFAULT_SPECIES]
    count = len(CONGENERS) if options.congeners else 1
    if options.congeners and len(names) == 1:
        names = [f"{names[0]}_{number:02}" for number in range(1, count + 1)]
    if len({name.upper() for name in names}) != count or len(names) != count:
        raise InputError("--species takes one name, or with --congeners 17 different ones with commas between.")
    for name in names:
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) or len(name) > longest or name.upper() in _RESERVED:
            raise InputError(
                f'"{name}" cannot name a species. Give --species up to {longest} letters, digits and _, a letter first.'
            )
    return names


def _check_profile(manifest: RunManifest, fuel: str, notes: Notes) -> None:
    settings = manifest.settings
    tables = settings["chemistry"], settings["fuels"].get(fuel, {}), settings.get("sectors", {}).get(fuel, {})
    if not any(table.get("profile") for table in tables):
        notes.assume("The congeners of {} are those of ambient air in Lin et al. (2010), for want of its own.", fuel)
    elif fuel not in manifest.profiles:
        raise InputError(f"The run did not keep the congener profile of {fuel}. Check that setting, and run it again.")
