"""Rules for what users rarely know: the days with rain, and when and where fuel is burnt."""

import numpy as np

from inventory.core.units import MONTH_DAYS, YEAR_DAYS
from inventory.core.values import Values

HEATING_BASE_C = 15.5
FULL_HEATING_DAYS = 1000.0  # degree days a year; an assumption
RAIN_SCALE_MM = 6.0


def estimate_rain_days(rain_mm: Values, days: Values, scale_mm: float = RAIN_SCALE_MM) -> Values:
    """Days with rain if showers of `scale_mm` fall at random: one day per shower when dry, never more than all days."""
    return days * (1 - np.exp(-rain_mm / (days * scale_mm)))


def heating_degree_days(temperature_c: np.ndarray) -> np.ndarray:
    """From monthly means, 12 x places."""
    return np.maximum(HEATING_BASE_C - temperature_c, 0) * MONTH_DAYS[:, None]


def burning_shares(temperature_c: np.ndarray, cooking_share: float) -> np.ndarray:
    """Each month's share of the year's burning at each place, 12 x places.

    Heating follows the degree days. It takes all but `cooking_share` of the fuel where they reach `FULL_HEATING_DAYS`,
    and less in proportion below that. The rest is burnt evenly.
    """
    need = heating_degree_days(temperature_c)
    heating = (1 - cooking_share) * need / np.maximum(need.sum(axis=0), FULL_HEATING_DAYS)
    return heating + (1 - heating.sum(axis=0)) * MONTH_DAYS[:, None] / YEAR_DAYS


def shares_by_need(people: np.ndarray, degree_days: np.ndarray, cooking_share: float) -> np.ndarray:
    """Each region's share of the fuel that they all burn, from its people and their degree days in a year.

    The whole's fuel is divided into heating and cooking as in `burning_shares`. Cooking follows people, and heating
    follows people times degree days.
    """
    by_people = people / people.sum()
    mean_degree_days = by_people @ degree_days
    heating = (1 - cooking_share) * by_people * degree_days / max(mean_degree_days, FULL_HEATING_DAYS)
    return heating + (1 - heating.sum()) * by_people
