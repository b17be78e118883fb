"""Rules for what users rarely know: the days with rain, and the months in which fuel is burnt."""

import numpy as np

from inventory.units import MONTH_DAYS, YEAR_DAYS
from inventory.values import Values

HEATING_BASE_C = 15.5
RAIN_SCALE_MM = 6.0


def estimate_rain_days(rain_mm: Values, days: Values, scale_mm: float = RAIN_SCALE_MM) -> Values:
    """Days with rain if showers of `scale_mm` fall at random: one day per shower when dry, never more than all days."""
    return days * (1 - np.exp(-rain_mm / (days * scale_mm)))


def heating_degree_days(temperature_c: np.ndarray) -> np.ndarray:
    """From monthly means, 12 x places."""
    return np.maximum(HEATING_BASE_C - temperature_c, 0) * MONTH_DAYS[:, None]


def burning_shares(temperature_c: np.ndarray, cooking_share: float) -> np.ndarray:
    """Each month's share of the year's burning: cooking every day, and heating by the places' degree days."""
    need, flat = heating_degree_days(temperature_c).sum(axis=1), MONTH_DAYS / YEAR_DAYS
    return cooking_share * flat + (1 - cooking_share) * need / need.sum() if need.any() else flat
