"""Congeners, toxic equivalents and gas-particle partitioning."""

from inventory.chemistry.congeners import CONGENERS, DEFAULT_PROFILE
from inventory.chemistry.partitioning import (
    Partitioning,
    chao_kp,
    harner_bidleman_kp,
    harner_log_koa,
    hung_vapour_pressure,
    junge_pankow_fraction,
    particle_fraction,
)
from inventory.chemistry.toxicity import convert_teq, teq

__all__ = [
    "CONGENERS",
    "DEFAULT_PROFILE",
    "Partitioning",
    "chao_kp",
    "convert_teq",
    "harner_bidleman_kp",
    "harner_log_koa",
    "hung_vapour_pressure",
    "junge_pankow_fraction",
    "particle_fraction",
    "teq",
]
