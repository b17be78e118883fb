"""Dose and cancer risk from breathing PCDD/Fs."""

from inventory.health.dose import qin_daily_dose, total_intake
from inventory.health.risk import excess_cancer_risk, exposure, risk_class

__all__ = ["excess_cancer_risk", "exposure", "qin_daily_dose", "risk_class", "total_intake"]
