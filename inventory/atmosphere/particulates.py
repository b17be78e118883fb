"""PCDD/Fs of all sources, estimated from particulate monitoring (Chen et al. 2018)."""

import numpy as np

from inventory.core.errors import require_choice
from inventory.core.units import FG_PER_PG
from inventory.core.values import Values, formula

PM25_PER_PM10 = 0.55
BASE_PM10_UG_M3, BASE_PM25_UG_M3 = 50.0, 27.0
# Slope and intercept of total PCDD/F, pg/m3, on PM10, µg/m3.
_Y1, _Y2 = (0.0138, 0.0472), (0.0117, -0.021)
PM10_LINES = {"mean": ((_Y1[0] + _Y2[0]) / 2, (_Y1[1] + _Y2[1]) / 2), "y1": _Y1, "y2": _Y2}
# An assumption: the paper does not give the range that the lines were fitted on.
PLAUSIBLE_PM10_UG_M3 = (10.0, 150.0)

Line = str | tuple[float, float]


@formula
def chen_concentration(pm10_ug_m3: Values, line: Line = "mean") -> Values:
    """Mass of the 17 congeners in pg/m3, never negative. `line` is mean, y1, y2 or your own (slope, intercept)."""
    if isinstance(line, str):
        require_choice(line, PM10_LINES, "PM10 line")
        line = PM10_LINES[line]
    return np.maximum(line[0] * pm10_ug_m3 + line[1], 0)


def extrapolated(pm10_ug_m3: Values) -> Values:
    return (pm10_ug_m3 < PLAUSIBLE_PM10_UG_M3[0]) | (pm10_ug_m3 > PLAUSIBLE_PM10_UG_M3[1])


@formula
def pm25_content(particle_pg_m3: Values, pm25_ug_m3: Values, pm25_share: Values = 1.0) -> Values:
    """ng per g of PM2.5, if PM2.5 carries `pm25_share` of the particle phase."""
    # 1 fg/µg is 1 ng/g.
    return particle_pg_m3 * FG_PER_PG * pm25_share / pm25_ug_m3
