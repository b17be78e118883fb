"""Fuel times factor, its uncertainty, and its change over time."""

from inventory.emissions.decomposition import ang_lmdi
from inventory.emissions.laboratory import burn_factor

__all__ = ["ang_lmdi", "burn_factor"]
