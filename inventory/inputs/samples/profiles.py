"""The congener profile that a project gives a fuel, or the air."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from inventory.chemistry.congeners import CONGENERS
from inventory.chemistry.toxicity import standard_names
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.pollutant import Pollutant
from inventory.formats.files import Folder
from inventory.inputs.samples.amounts import read_samples
from inventory.project.schema import Project
from inventory.project.schema.common import Profile, TableSettings


def project_profile(project: Project, fuel: str | None, folder: Folder, notes: Notes) -> pd.Series:
    """Mass fractions: the fuel's or sector's own, or the project's, or the default. None asks for ambient air's."""
    if fuel in project.sectors and (own := project.sectors[fuel].profile):
        return read_profile(own, fuel, folder, f"sectors.{fuel}.profile", notes)
    if fuel and (own := project.fuel(fuel).profile):
        return read_profile(own, fuel, folder, f"fuels.{fuel}.profile", notes)
    if project.chemistry.profile:
        return read_profile(project.chemistry.profile, fuel or "", folder, "chemistry.profile", notes)
    notes.assume(
        "The congener profile is that of ambient air in Lin et al. (2010), for want of one from household stoves."
    )
    return project.pollutant.default_profile


def with_profiles(
    project: Project, sources: list[str], needed: list[str | None], folder: Folder, notes: Notes
) -> Pollutant:
    """The project's pollutant. A faulty profile that is not `needed` stops nothing: only an export would use it."""
    profiles: dict[str | None, pd.Series] = {}
    for source in sources:
        if source not in needed:
            with suppress(InputError):
                profiles[source] = project_profile(project, source, folder, Notes())
    for each in needed:
        with notes.collecting():
            profiles[each] = project_profile(project, each, folder, notes)
    return replace(project.pollutant, profiles=profiles)


def read_profile(setting: Profile, fuel: str, folder: Folder, place: str, notes: Notes) -> pd.Series:
    """Mass fractions from the setting's amounts, or from a file: the fuel's column, or else its samples' mean."""
    if isinstance(setting, dict):
        try:
            amounts = pd.DataFrame({fuel: list(setting.values())}, standard_names(setting)).loc[CONGENERS.index]
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    else:
        amounts = read_samples(folder.file(setting), TableSettings(), non_detects="zero", notes=notes)
    if fuel in amounts:
        amounts = amounts[[fuel]]
    if not amounts.sum().all():
        raise InputError(f"{place}: a profile's amounts are all zero. Give the congeners' masses, on any scale.")
    return (amounts / amounts.sum()).mean(axis=1)
