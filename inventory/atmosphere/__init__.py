"""Concentration in air, and deposition from it."""

from inventory.atmosphere.deposition import (
    Removal,
    dry_velocity,
    lin_water_concentration,
    scavenging_ratio,
    solve_particle_velocity,
)
from inventory.atmosphere.particulates import chen_concentration, pm25_content
from inventory.atmosphere.sensitivity import chen_sensitivity

__all__ = [
    "Removal",
    "chen_concentration",
    "chen_sensitivity",
    "dry_velocity",
    "lin_water_concentration",
    "pm25_content",
    "scavenging_ratio",
    "solve_particle_velocity",
]
