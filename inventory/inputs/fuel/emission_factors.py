"""An emission factor as it is stated, and the one that a fuel's settings or the defaults give."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.pollutant import MASS, Pollutant
from inventory.core.unit_words import require_fuel_factor_unit
from inventory.core.wording import note
from inventory.emissions import published_factors
from inventory.emissions.factors import Factor
from inventory.emissions.published_factors import ALL_PHASES, BOUND, FACTOR_UNIT
from inventory.project.schema.fuel import FactorSettings, FuelSettings

_MOST_TIMES_USUAL = 20  # a larger factor with no unit may well be per GJ


class StatedFactor(NamedTuple):
    """A factor and its standard deviation or 95% range, all in its unit. What is not given is NaN."""

    value: float
    sd: float
    low: float
    high: float


def make_factor(stated: StatedFactor, unit: str, place: str) -> Factor:
    known = require_fuel_factor_unit(unit, place)
    value, sd, low, high = stated
    has_range = not (np.isnan(low) and np.isnan(high))
    if has_range and not np.isnan(sd):
        raise InputError(f"{place} gives both a standard deviation and a range. Keep one.")
    if has_range and not 0 < low <= value <= high:
        raise InputError(
            f"{place}: the 95% range {low:g} to {high:g} must be above zero and hold the factor {value:g}."
        )
    if value == 0 and sd > 0:
        raise InputError(f"{place}: a factor of zero cannot have a standard deviation. Remove it.")
    scale = value or 1
    return Factor(
        grams=value * known.grams,
        base=known.per[0],
        tef=known.scheme,
        cv=sd / scale,
        low=low / scale,
        high=high / scale,
        is_teq=known.is_teq,
        place=place,
    )


def fuel_factor(name: str, fuel: FuelSettings, pollutant: Pollutant, notes: Notes) -> Factor | None:
    """None if the fuel has no factor of its own, as when a table gives them all."""
    measured_as = MASS if (fuel.tef or pollutant.scheme) == MASS else "i-tef"  # which of the defaults would serve
    default = pollutant.default_factors.get(name, {}).get(measured_as)
    if fuel.factor is None:
        return _default_factor(name, fuel, default, measured_as, notes) if default else None
    unit = fuel.unit
    if unit is None and not isinstance(fuel.factor, str):
        unit = _assumed_unit(name, fuel.factor, default, notes)
    return _given_factor(fuel, unit, tef=fuel.tef, place=f"fuels.{name}", notes=notes)


def appliance_factors(name: str, fuel: FuelSettings, notes: Notes) -> dict[str, Factor]:
    return {
        appliance: _given_factor(
            settings, settings.unit, tef=fuel.tef, place=f"fuels.{name}.appliances.{appliance}", notes=notes
        )
        for appliance, settings in fuel.appliances.items()
    }


def _given_factor(settings: FactorSettings, unit: str | None, tef: str | None, place: str, notes: Notes) -> Factor:
    assert settings.factor is not None
    if isinstance(settings.factor, str):
        factor = _named_factor(settings.factor, settings, place, notes)
    elif unit is None:
        raise _no_unit(place)
    else:
        factor = replace(make_factor(_with_spread(settings.factor, settings), unit, place), phases=settings.phases)
    if tef and factor.tef and factor.tef != tef:
        raise InputError(f"{place}: its unit says {factor.tef}, but its tef says {tef}. Correct one.")
    return replace(factor, tef=factor.tef or tef)


def _named_factor(name: str, settings: FactorSettings, place: str, notes: Notes) -> Factor:
    """The published one, with the project's own spread if it has one."""
    named = published_factors.NAMED_FACTORS[name]
    if settings.unit and not _is_unit(settings.unit, published_factors.UNIT, place):
        raise InputError(f'{place}: "{name}" is in {published_factors.UNIT}, not in {settings.unit}. Remove unit.')
    if settings.phases == BOUND:
        raise InputError(f'{place}: "{name}" counts all phases. Remove phases.')
    stated = _with_spread(named.value, settings)
    spread = "with the project's own spread"
    if settings.factor_sd is None and settings.factor_range is None:
        stated = stated._replace(low=named.low, high=named.high)
        spread = note("95% range {:g} to {:g}", named.low, named.high)
    notes.assume(
        "{} has the {}: {:g} {} in all phases, {}. Source: {}, table {}.",
        place,
        named.what,
        named.value,
        published_factors.UNIT,
        spread,
        published_factors.SOURCE,
        named.table,
    )
    return replace(make_factor(stated, published_factors.UNIT, place), phases=ALL_PHASES, is_named=True)


def _is_unit(written: str, expected: str, place: str) -> bool:
    return require_fuel_factor_unit(written, place).is_like(require_fuel_factor_unit(expected, place))


def _no_unit(place: str) -> InputError:
    return InputError(f'{place} has a factor but no unit. Add one, such as unit = "ng/kg" or "ng/GJ".')


def _with_spread(value: float, settings: FactorSettings) -> StatedFactor:
    sd = np.nan if settings.factor_sd is None else settings.factor_sd
    low, high = settings.factor_range or (np.nan, np.nan)
    return StatedFactor(value, sd, low, high)


def _default_factor(
    name: str, fuel: FuelSettings, default: tuple[float, float], measured_as: str, notes: Notes
) -> Factor:
    """The paper's, with the fuel's own spread if it has one."""
    place = f"fuels.{name}"
    if fuel.unit and not _is_unit(fuel.unit, FACTOR_UNIT, place):
        raise InputError(f'{place} has unit = "{fuel.unit}" but no factor. Add the factor in that unit.')
    if fuel.phases == ALL_PHASES:
        raise InputError(f"{place}: the default counts only PCDD/Fs bound to PM2.5. Remove phases, or give a factor.")
    usual, usual_sd = default
    stated = _with_spread(usual, fuel)
    if fuel.factor_sd is None and fuel.factor_range is None:
        stated = stated._replace(sd=usual_sd)
    notes.assume(
        "The factor of {} is the inventory paper's {:g} ng/kg ({}), which counts only PCDD/Fs bound to PM2.5.",
        name,
        usual,
        measured_as,
    )
    return replace(make_factor(stated, FACTOR_UNIT, place), tef=measured_as, phases=BOUND)


def _assumed_unit(name: str, value: float, default: tuple[float, float] | None, notes: Notes) -> str:
    """The default's unit, if the factor is of the default's size."""
    if default:
        usual, _ = default
        if value < _MOST_TIMES_USUAL * usual:
            notes.warn(
                'fuels.{} has no unit, so its factor is read as {}. Set unit = "{}" to confirm it.',
                name,
                FACTOR_UNIT,
                FACTOR_UNIT,
            )
            return FACTOR_UNIT
    raise _no_unit(f"fuels.{name}")
