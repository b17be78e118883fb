"""The congener profile that a project gives a fuel, or the air."""

from contextlib import suppress

import pandas as pd

from inventory.chemistry.congeners import CONGENERS, DEFAULT_PROFILE
from inventory.chemistry.toxicity import standard_names
from inventory.core.errors import InputError
from inventory.core.notes import Notes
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
    return DEFAULT_PROFILE


def known_profiles(project: Project, fuels: list[str], folder: Folder) -> dict[str, pd.Series]:
    """For a later export by congener. A run that uses no profile is not stopped by a faulty one."""
    profiles = {}
    for fuel in fuels:
        with suppress(InputError):
            profiles[fuel] = project_profile(project, fuel, folder, Notes())
    return profiles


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
