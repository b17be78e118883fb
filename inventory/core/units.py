"""Constants of time and unit conversion."""

import numpy as np

SECONDS_PER_DAY = 86_400
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
YEAR_DAYS = int(MONTH_DAYS.sum())
ZERO_CELSIUS_K = 273.15
GJ_PER_TCE = 29.31
UG_PER_G = 1e6
FG_PER_PG = 1e3
MILLION = 1e6
SECONDS_PER_HOUR = 3600
NG_PER_G = 1e9
M2_PER_KM2 = 1e6
