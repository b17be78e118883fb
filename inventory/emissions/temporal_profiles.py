"""A month's emission spread over its hours.

Months are those of UTC, as a model counts them, so any whole month of files holds exactly its share of the year. Within
it, each hour weighs what the profiles give for the local clock.
"""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

_QUARTERS = 4  # some clocks are a half or three quarters of an hour from UTC


@dataclass(frozen=True)
class TemporalProfile:
    """Weights on any scale: of the hours from midnight, and of the days from Monday."""

    hours: tuple[float, ...] = (1.0,) * 24
    weekdays: tuple[float, ...] = (1.0,) * 7


# TNO's profiles for households.
HOUSEHOLD_PROFILE = TemporalProfile(
    hours=(
        0.38, 0.36, 0.36, 0.36, 0.37, 0.50, 1.19, 1.53, 1.57, 1.56, 1.35, 1.16,
        1.07, 1.06, 1.00, 0.98, 0.99, 1.12, 1.41, 1.52, 1.39, 1.35, 1.00, 0.42,
    ),
    weekdays=(1.08, 1.08, 1.08, 1.08, 1.08, 0.8, 0.8),
)  # fmt: skip


def hour_shares(year: int, month: int, profile: TemporalProfile, zone: tzinfo) -> np.ndarray:
    """Each UTC hour's share of the month, which counts from 1."""
    start = pd.Timestamp(year=year, month=month, day=1, tz="UTC")
    quarters = pd.date_range(start, periods=start.days_in_month * 24 * _QUARTERS, freq="15min")
    local = quarters.tz_convert(zone)
    weights = np.take(profile.hours, local.hour) * np.take(profile.weekdays, local.day_of_week)
    return weights.reshape(-1, _QUARTERS).sum(axis=1) / weights.sum()
