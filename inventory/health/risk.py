"""Lifetime excess cancer risk (ECR) from inhalation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.core.errors import InputError
from inventory.core.units import FG_PER_PG, MILLION
from inventory.core.values import Values, as_values, formula
from inventory.health.dose import (
    ADULT_VENTILATION_M3_DAY,
    PEOPLE,
    WHO_INTAKE_PG_KG_DAY,
    inhaled_dose,
    qin_daily_dose,
    total_intake,
)

SLOPE_FACTORS = {"paper": 1e-3, "heast": 1.5e-4, "oehha": 1.3e-4}  # per pg TEQ/kg/day
WEIGHT_KG = 65.0  # the mean of women's 60 and men's 70
CLASSES = ("negligible", "low", "moderate", "high")
CLASS_LIMITS = (1e-6, 1e-5, 1e-4)  # assumed: the paper's exponents are illegible
JAPAN_STANDARD_PG_M3 = 0.6
# Mean and standard deviation in diluted stove smoke, pg I-TEQ/m3, from the inventory paper.
STOVE_SMOKE = {"biomass": (0.413, 0.312), "coal": (0.134, 0.075)}


@formula
def excess_cancer_risk(
    teq_pg_m3: Values, weight_kg: Values = WEIGHT_KG, slope_factor: float = SLOPE_FACTORS["paper"]
) -> Values:
    """Probability of cancer from a lifetime of breathing this air, with the inventory paper's constants. At most 1.

    `teq_pg_m3` is in pg/m3 whatever its attributes say, and a run's maps are in fg/m3. For a map use `inventory.risk`,
    which reads its unit. `slope_factor` is per pg/kg/day.
    """
    risk = linear_risk(teq_pg_m3, weight_kg, slope_factor)
    return min(risk, 1.0) if isinstance(risk, float) else np.minimum(risk, 1.0)


def linear_risk(teq_pg_m3: Values, weight_kg: Values, slope_factor: float) -> Values:
    """Dose times slope, which passes 1 in air that is foul beyond belief."""
    return inhaled_dose(teq_pg_m3, ADULT_VENTILATION_M3_DAY, weight_kg) * slope_factor


@dataclass(frozen=True)
class RiskModel:
    weight_kg: float
    slope_factor: float
    class_limits: Sequence[float]

    def ecr_per_million(self, concentration_fg_m3: Values) -> Values:
        """In proportion to the concentration, so what is shown must still be capped."""
        return concentration_fg_m3 * (linear_risk(1 / FG_PER_PG, self.weight_kg, self.slope_factor) * MILLION)


def capped_per_million(ecr_per_million: Values) -> Values:
    """No more cases than people."""
    return np.minimum(ecr_per_million, MILLION)


def class_number(ecr: Values, limits: Sequence[float] = CLASS_LIMITS) -> Values:
    """Position in `CLASSES`. A risk on a limit belongs to the class above it."""
    return np.searchsorted(limits, ecr, side="right")


@formula
def risk_class(ecr: Values, limits: Sequence[float] = CLASS_LIMITS) -> Values:
    """negligible, low, moderate or high for a probability; unknown for NaN."""
    values = np.asarray(ecr, dtype=float)
    names = np.where(np.isnan(values), "unknown", np.array(CLASSES)[class_number(values, limits)])
    if hasattr(ecr, "dims"):
        return ecr.copy(data=names)
    if isinstance(ecr, pd.Series):
        return pd.Series(names, ecr.index)
    return names if names.ndim else str(names)


def exposure(
    teq_pg_m3: Values,
    sd_pg_m3: Values = np.nan,
    weight_kg: float = WEIGHT_KG,
    slope_factor: float = SLOPE_FACTORS["paper"],
) -> pd.DataFrame:
    """A row for each concentration: risk and its class, adult and child doses, and intake against the WHO's range."""
    table = pd.DataFrame({"teq_pg_m3": np.ravel(as_values(teq_pg_m3)).astype(float)})
    table["sd_pg_m3"] = np.ravel(sd_pg_m3) if np.ndim(sd_pg_m3) else sd_pg_m3
    impossible = (table < 0) | np.isinf(table)
    if impossible.any(axis=None) or not (weight_kg > 0 and slope_factor > 0):
        raise InputError(
            "Concentrations must be finite and not negative; the weight and slope factor must be above zero."
        )
    table["ecr"] = excess_cancer_risk(table["teq_pg_m3"], weight_kg, slope_factor)
    table["ecr_sd"] = excess_cancer_risk(table["sd_pg_m3"], weight_kg, slope_factor)
    table["risk_class"] = risk_class(table["ecr"])
    low, high = WHO_INTAKE_PG_KG_DAY
    for person in PEOPLE:
        dose = qin_daily_dose(table["teq_pg_m3"], person)
        intake = total_intake(dose)
        table[f"{person}_dose_pg_kg_day"] = dose
        table[f"{person}_intake_pg_kg_day"] = intake
        table[f"{person}_who_range"] = np.select(
            [intake < low, intake <= high, intake > high], ["below", "within", "above"], default="unknown"
        )
    table["share_of_japan_standard"] = table["teq_pg_m3"] / JAPAN_STANDARD_PG_M3
    return table


def stove_exposure(weight_kg: float = WEIGHT_KG, slope_factor: float = SLOPE_FACTORS["paper"]) -> pd.DataFrame:
    means, spreads = zip(*STOVE_SMOKE.values(), strict=True)
    table = exposure(means, spreads, weight_kg, slope_factor)
    table.insert(0, "air", [f"{fuel} stove smoke" for fuel in STOVE_SMOKE])
    return table
