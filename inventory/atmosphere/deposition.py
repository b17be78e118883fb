"""Dry and wet removal from the air. Sites, maps and the plume's depletion all use these functions."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from inventory.chemistry.congeners import CONGENERS
from inventory.chemistry.partitioning import Partitioning
from inventory.core.errors import InputError, require_choice
from inventory.core.units import SECONDS_PER_DAY, YEAR_DAYS
from inventory.core.values import Values, formula

DRY_METHODS = ("phase", "bulk", "solved")
VD_GAS_CM_S, VD_PARTICLE_CM_S, VD_TOTAL_CM_S = 0.010, 0.44, 0.42
PARTICLE_SCAVENGING = 42_000.0
# Columns, to broadcast against places.
_RETENTION_INDEX = CONGENERS[["retention_index"]].to_numpy(float)
_CHLORINES = CONGENERS[["chlorines"]].to_numpy(float)
_GAS_SCAVENGING = CONGENERS[["gas_scavenging_ratio"]].to_numpy(float)


@formula
def dry_velocity(
    particle_fraction: Values, vd_gas_cm_s: Values = VD_GAS_CM_S, vd_particle_cm_s: Values = VD_PARTICLE_CM_S
) -> Values:
    """Dry deposition velocity of both phases together, cm/s. Defaults from Lin et al. (2010)."""
    return vd_gas_cm_s + (vd_particle_cm_s - vd_gas_cm_s) * particle_fraction


@formula
def solve_particle_velocity(
    particle_fraction: Values, vd_total_cm_s: Values = VD_TOTAL_CM_S, vd_gas_cm_s: Values = VD_GAS_CM_S
) -> Values:
    """The particle velocity, cm/s, that gives the total one. The fraction is by mass over all congeners."""
    return vd_gas_cm_s + (vd_total_cm_s - vd_gas_cm_s) / particle_fraction


@formula
def scavenging_ratio(
    particle_fraction: Values, gas_ratio: Values, particle_ratio: Values = PARTICLE_SCAVENGING
) -> Values:
    """Concentration in rain over that in air, both per volume. The default is from Lin et al. (2010)."""
    return gas_ratio + (particle_ratio - gas_ratio) * particle_fraction


@formula
def lin_water_concentration(
    flux_ng_m2_yr: Values, surface_m2: Values, throughput_m3_day: Values, removal: Values = 0.0
) -> Values:
    """What deposition on open basins adds to the water passing through, in pg/L, after removing a share of it."""
    # 1 ng/m3 is 1 pg/L.
    return flux_ng_m2_yr * surface_m2 / (throughput_m3_day * YEAR_DAYS) * (1 - removal)


@dataclass(frozen=True)
class Rates:
    """Congeners by places. Each `_m` is the depth of air emptied in the period: flux = concentration x depth."""

    particle_fraction: np.ndarray
    vd_particle_cm_s: Values
    dry_gas_m: np.ndarray
    dry_particle_m: np.ndarray
    scavenging: np.ndarray
    dissolved: np.ndarray  # the gas phase's part of `scavenging`
    dry_m: np.ndarray
    wet_m: np.ndarray


@dataclass(frozen=True)
class Removal:
    """How PCDD/Fs leave the air.

    `dry` is "phase" (each phase's velocity, on days without rain), "bulk" (the total velocity, on all days) or
    "solved" (as phase, with the particle velocity solved from the total one).
    """

    partitioning: Partitioning = field(default_factory=Partitioning)
    dry: str = DRY_METHODS[0]
    vd_gas_cm_s: float = VD_GAS_CM_S
    vd_particle_cm_s: float = VD_PARTICLE_CM_S
    vd_total_cm_s: float = VD_TOTAL_CM_S
    particle_scavenging: float = PARTICLE_SCAVENGING

    def __post_init__(self) -> None:
        require_choice(self.dry, DRY_METHODS, "dry deposition method")
        for name in "vd_gas_cm_s", "vd_particle_cm_s", "vd_total_cm_s", "particle_scavenging":
            if not 0 <= getattr(self, name) < np.inf:
                raise InputError(f"{name} is {getattr(self, name)}. Give a number that is zero or more.")

    def rates(self, weather: Mapping[str, Values], mass: np.ndarray) -> Rates:
        """Rates for one period at several places.

        `weather` holds days, temperature_c, tsp_ug_m3, rain_mm and rain_days, and may override the velocities.
        `mass` is the congeners' amounts, 17 x 1 or 17 x places, on any scale.
        """
        on_particles = self.partitioning.fraction(
            _RETENTION_INDEX, _CHLORINES, weather["temperature_c"], weather["tsp_ug_m3"]
        )
        vd_gas = weather.get("vd_gas_cm_s", self.vd_gas_cm_s)
        vd_particle = weather.get("vd_particle_cm_s", self.vd_particle_cm_s)
        vd_total = weather.get("vd_total_cm_s", self.vd_total_cm_s)
        days = weather["days"] - weather["rain_days"]
        if self.dry == "bulk":
            vd_gas = vd_particle = vd_total
            days = weather["days"]
        elif self.dry == "solved":
            vd_particle = _solved_velocity(on_particles, mass, vd_total, vd_gas)
        metres_per_cm_s = days * SECONDS_PER_DAY / 100
        dry_gas = dry_velocity(on_particles, vd_gas_cm_s=vd_gas, vd_particle_cm_s=0) * metres_per_cm_s
        dry_particle = dry_velocity(on_particles, vd_gas_cm_s=0, vd_particle_cm_s=vd_particle) * metres_per_cm_s
        dry = dry_gas + dry_particle
        if self.dry == "bulk":
            # The bulk flux is known even where the temperature, and so the phases, are not.
            dry = np.ones_like(on_particles) * vd_total * metres_per_cm_s
        scavenging = scavenging_ratio(on_particles, _GAS_SCAVENGING, self.particle_scavenging)
        return Rates(
            particle_fraction=on_particles,
            vd_particle_cm_s=vd_particle,
            dry_gas_m=dry_gas,
            dry_particle_m=dry_particle,
            scavenging=scavenging,
            dissolved=scavenging_ratio(on_particles, _GAS_SCAVENGING, particle_ratio=0),
            dry_m=dry,
            wet_m=scavenging * (weather["rain_mm"] / 1000),
        )


def _solved_velocity(on_particles: np.ndarray, mass: np.ndarray, vd_total: Values, vd_gas: Values) -> Values:
    """The particles' velocity at each place. Where nothing is on particles, the gas's stands in for it."""
    total_mass = mass.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        fraction = (mass * on_particles).sum(axis=0) / total_mass
        solved = solve_particle_velocity(fraction, vd_total, vd_gas)
    return np.where(np.isinf(solved) | (total_mass == 0), vd_gas, solved)
