"""Published emission factors: the defaults for coal and biomass, and those that a project can ask for by name."""

from functools import cache
from typing import NamedTuple

from inventory.chemistry.congeners import DEFAULT_PROFILE
from inventory.chemistry.toxicity import tef_label, tef_weights
from inventory.core.pollutant import MASS, Pollutant
from inventory.core.wording import note

# Mean and standard deviation in ng/kg, PM2.5-bound, from the inventory paper: as I-TEQ, and as the mass of 17
# congeners.
_DEFAULT_FACTORS = {
    "biomass": {"i-tef": (0.40, 0.21), "mass": (1.82, 0.97)},
    "coal": {"i-tef": (0.53, 0.24), "mass": (4.09, 2.76)},
}
FACTOR_UNIT = "ng/kg"
BOUND, ALL_PHASES = "pm2.5", "all"  # what a factor counts

# MJ/kg. Biomass has no default, since wood and straw differ by a third.
HEATING_VALUES = {"coal": 20.93}
HEATING_VALUE_HINT = "raw coal has 20.93 MJ/kg, wood 15.6 and other biomass 11.6"

FUEL_ALIASES = {
    "coal": ("raw coal", "煤", "煤炭", "原煤", "燃煤", "煤合计"),
    "biomass": ("生物质", "生物质燃料"),
}
SOURCE = "EMEP/EEA air pollutant emission inventory guidebook, 1.A.4.b.i (households)"
UNIT = "ng I-TEQ/GJ"


def _tier(number: int, use: str) -> str:
    return note("Tier {} factor for {}", number, use)


class NamedFactor(NamedTuple):
    """Of all phases, with its 95% range."""

    value: float
    low: float
    high: float
    what: str
    table: str


NAMED_FACTORS = {
    "emep-coal": NamedFactor(800, 300, 1200, _tier(1, "coal"), "3-3"),
    "emep-biomass": NamedFactor(800, 20, 5000, _tier(1, "biomass"), "3-6"),
    "emep-gas": NamedFactor(1.5, 0.8, 2.3, _tier(1, "gaseous fuels"), "3-4"),
    "emep-liquid": NamedFactor(5.9, 1.2, 30, _tier(1, "liquid fuels"), "3-5"),
    "emep-coal-fireplace": NamedFactor(500, 300, 700, _tier(2, "coal in fireplaces"), "3-12"),
    "emep-coal-stove": NamedFactor(1000, 300, 1200, _tier(2, "coal stoves"), "3-14"),
    "emep-coal-boiler": NamedFactor(500, 300, 1200, _tier(2, "small coal boilers"), "3-15"),
    "emep-coal-advanced-stove": NamedFactor(500, 40, 600, _tier(2, "advanced coal stoves"), "3-19"),
    "emep-wood-fireplace": NamedFactor(800, 20, 5000, _tier(2, "wood in open fireplaces"), "3-39"),
    "emep-wood-stove": NamedFactor(800, 20, 5000, _tier(2, "conventional wood stoves"), "3-40"),
    "emep-wood-efficient-stove": NamedFactor(250, 20, 2600, _tier(2, "efficient wood stoves"), "3-41"),
    "emep-wood-ecolabelled": NamedFactor(100, 30, 500, _tier(2, "ecolabelled stoves and boilers"), "3-42"),
    "emep-wood-boiler": NamedFactor(550, 20, 2600, _tier(2, "conventional wood boilers"), "3-43"),
    "emep-wood-pellet": NamedFactor(100, 30, 500, _tier(2, "pellet stoves and boilers"), "3-44"),
}


@cache
def pcddf(scheme: str) -> Pollutant:
    """Dioxins and furans, counted in this TEF scheme or by their plain mass."""
    coal = _DEFAULT_FACTORS["coal"]
    return Pollutant(
        scheme=scheme,
        label=tef_label(scheme),
        weights=tef_weights(scheme),
        default_profile=DEFAULT_PROFILE,
        default_factors=_DEFAULT_FACTORS,
        mass_per_teq=coal[MASS][0] / coal["i-tef"][0],
    )
