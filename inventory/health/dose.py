"""Daily dose by inhalation."""

from inventory.core.errors import require_choice
from inventory.core.values import Values, formula

ABSORBED = 0.75  # share of the inhaled amount that stays in the lungs
ADULT_VENTILATION_M3_DAY = 20.0
POPULATION_VENTILATION_M3_DAY = 14.5  # all ages; used for intake fractions (Apte et al. 2012)
WHO_INTAKE_PG_KG_DAY = (1.0, 4.0)
# Ventilation in m3/day, share of the day exposed, and weight in kg (Qin et al. 2012).
PEOPLE = {"adult": (ADULT_VENTILATION_M3_DAY, 0.62, 70.0), "child": (7.6, 0.45, 15.0)}


def inhaled_dose(teq_pg_m3: Values, ventilation_m3_day: Values, weight_kg: Values) -> Values:
    """pg TEQ per kg of body weight per day."""
    return teq_pg_m3 * (ventilation_m3_day * ABSORBED / weight_kg)


@formula
def qin_daily_dose(teq_pg_m3: Values, person: str = "adult") -> Values:
    """Inhaled pg TEQ per kg per day for an "adult" or a "child", with the constants of Qin et al. (2012).

    `teq_pg_m3` is in pg/m3 whatever its attributes say, so divide a run's map by 1000. `inventory.risk` reads units.
    """
    require_choice(person, PEOPLE, "person")
    ventilation, time_fraction, weight = PEOPLE[person]
    return inhaled_dose(teq_pg_m3 * time_fraction, ventilation, weight)


@formula
def total_intake(dose_pg_kg_day: Values, inhaled_share: float = 0.0261) -> Values:
    """Intake by all routes in pg TEQ per kg per day, if breathing gives 2.61% of it (Qin et al. 2012)."""
    return dose_pg_kg_day / inhaled_share
