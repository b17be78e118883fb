"""How a congener divides between the gas phase and particles."""

from dataclasses import dataclass

import numpy as np

from inventory.core.errors import InputError, require_choice
from inventory.core.units import ZERO_CELSIUS_K
from inventory.core.values import Values, formula

MODELS = ("regression", "junge-pankow", "harner-bidleman")
TSP_PER_PM10 = 1.24
CHAO_SLOPE, CHAO_INTERCEPT = -1.29, -7.2
PARTICLE_SURFACES = {"clean": 4.2e-5, "rural": 1.5e-4, "urban": 1.1e-3}  # m2 per m3 of air
_JUNGE_PA_M = 0.172
_ORGANIC_FRACTION = 0.2  # an assumption


@formula
def hung_vapour_pressure(retention_index: Values, temperature_c: Values) -> Values:
    """Subcooled liquid vapour pressure in Pa, from the gas-chromatographic retention index (Hung et al. 2002)."""
    kelvin = temperature_c + ZERO_CELSIUS_K
    return _power_of_ten((-1.34 * retention_index - 1320) / kelvin + 1.67e-3 * retention_index + 8.087)


@formula
def chao_kp(vapour_pressure_pa: Values, slope: float = CHAO_SLOPE, intercept: float = CHAO_INTERCEPT) -> Values:
    """Partition coefficient in m3/µg: log Kp = slope x log PL + intercept. Defaults from Chao et al. (2004)."""
    return _power_of_ten(slope * np.log10(vapour_pressure_pa) + intercept)


@formula
def harner_log_koa(retention_index: Values, temperature_c: Values, chlorines: Values) -> Values:
    """log10 of the octanol-air partition coefficient (Harner et al. 2000)."""
    kelvin = temperature_c + ZERO_CELSIUS_K
    light = 986 / kelvin + 0.55 + (1.714 / kelvin - 0.0032) * retention_index
    heavy = 1672 / kelvin - 2.98 + (0.857 / kelvin + 7e-5) * retention_index
    # Arithmetic in place of np.where, which would strip the labels from pandas and xarray values.
    return light + (heavy - light) * (chlorines >= 7)


@formula
def harner_bidleman_kp(log_koa: Values, organic_fraction: Values = _ORGANIC_FRACTION) -> Values:
    """Partition coefficient in m3/µg for absorption into the particles' organic matter (assumed 20% by default)."""
    return _power_of_ten(log_koa - 11.91) * organic_fraction


@formula
def junge_pankow_fraction(vapour_pressure_pa: Values, surface_m2_m3: Values = PARTICLE_SURFACES["urban"]) -> Values:
    """Share on particles by adsorption to their surface. The default surface is urban air's."""
    return _JUNGE_PA_M * surface_m2_m3 / (vapour_pressure_pa + _JUNGE_PA_M * surface_m2_m3)


@formula
def particle_fraction(kp_m3_ug: Values, tsp_ug_m3: Values) -> Values:
    """Share on particles, from the partition coefficient and total suspended particles."""
    bound = kp_m3_ug * tsp_ug_m3
    return bound / (1 + bound)


def _power_of_ten(exponent: Values) -> Values:
    return np.exp(exponent * np.log(10))  # several times faster than a power


@dataclass(frozen=True)
class Partitioning:
    """One of the three models with its settings. `surface` is clean, rural, urban or a number in m2/m3."""

    model: str = MODELS[0]
    slope: float = CHAO_SLOPE
    intercept: float = CHAO_INTERCEPT
    surface: str | float = "urban"
    organic_fraction: float = _ORGANIC_FRACTION

    def __post_init__(self) -> None:
        require_choice(self.model, MODELS, "partitioning model")
        if isinstance(self.surface, str):
            require_choice(self.surface, PARTICLE_SURFACES, "particle surface")
        elif not self.surface > 0:
            raise InputError(f"surface is {self.surface}. Give the particles' surface in m2/m3, above zero.")
        if not 0 < self.organic_fraction <= 1:
            raise InputError(f"organic_fraction is {self.organic_fraction}. Give a share above 0 and up to 1.")

    def fraction(self, retention_index: Values, chlorines: Values, temperature_c: Values, tsp_ug_m3: Values) -> Values:
        """Share on particles."""
        if self.model == "harner-bidleman":
            log_koa = harner_log_koa(retention_index, temperature_c, chlorines)
            return particle_fraction(harner_bidleman_kp(log_koa, self.organic_fraction), tsp_ug_m3)
        pressure = hung_vapour_pressure(retention_index, temperature_c)
        if self.model == "junge-pankow":
            surface = PARTICLE_SURFACES[self.surface] if isinstance(self.surface, str) else self.surface
            return junge_pankow_fraction(pressure, surface)
        return particle_fraction(chao_kp(pressure, self.slope, self.intercept), tsp_ug_m3)
