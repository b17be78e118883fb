"""A sector's amounts as grams in the project's TEF scheme, whether they are masses or activity with a factor."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from inventory.chemistry.toxicity import convert_teq
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.pollutant import MASS, Pollutant
from inventory.core.unit_words import GJ, KG, Unit, amount_unit, factor_unit
from inventory.emissions.plausibility import warn_of_sector_factor
from inventory.emissions.sectors import SectorCode

NO_SPREAD = math.nan, math.nan
_MOST_GRAMS = 1e3  # in a unit of dioxins, unless the table says that they are meant


class RowFactor(NamedTuple):
    value: float
    unit: str


@dataclass
class MassConverter:
    """`factor` is the table's own, if its amounts are activity. `spread` is that factor's range over its value."""

    pollutant: Pollutant
    profile_of: Callable[[SectorCode], pd.Series]
    notes: Notes
    factor: RowFactor | None = None
    factor_unit: str | None = None
    spread: tuple[float, float] = NO_SPREAD
    is_of_dioxins: bool = False  # its rows name their pollutant
    has_row_factors: bool = False
    _known: dict[tuple[str, str, str], float] = field(default_factory=dict)
    _checked: set[RowFactor] = field(default_factory=set)

    def heed_roles(self, columns: Mapping[str, list[int]]) -> None:
        """`columns` are those of the table that is read next, by role."""
        self.is_of_dioxins = bool(columns.get("pollutant"))
        self.has_row_factors = bool(columns.get("factor"))

    def grams(self, amount: float, unit: str, own_factor: RowFactor | None, sector: SectorCode, place: str) -> float:
        if math.isnan(amount) and own_factor:
            self.notes.warn("{}: the factor is not used, for want of an activity. Any fill acts on the mass.", place)
        if math.isnan(amount) or (amount == 0 and not unit):
            return amount
        if not unit:
            raise InputError(f'{place}: the amount has no unit. Give one in the table, or set unit, such as "g I-TEQ".')
        factor = own_factor or self.factor
        if amount == 0 and not factor:  # activity that does not occur needs no factor
            return 0.0
        key = unit, factor.unit if factor else "", sector.name
        if key not in self._known:
            emitted, grams = _per_activity(unit, factor, place) if factor else self._as_mass(unit, place)
            self._known[key] = grams * self._conversion(emitted, key[1] or unit, sector, place)
        if factor and amount > 0 and factor not in self._checked:
            self._check_size(factor, place)
        return amount * (factor.value if factor else 1) * self._known[key]

    def _as_mass(self, written: str, place: str) -> tuple[Unit, float]:
        unit = amount_unit(written)
        if self.has_row_factors and not (unit and unit.base == KG and (unit.is_teq or unit.grams <= 1)):
            raise InputError(f"{place}: its factor is missing. Give one, or 0 if it emits nothing to air.")
        if not (unit and unit.base == KG and (unit.grams <= _MOST_GRAMS or self.is_of_dioxins)):
            raise InputError(
                f'{place}: "{written}" is not a mass of dioxins. Use g, mg, µg or kg, as in "g I-TEQ". '
                'If the amounts are activity, set factor, or name their factors with columns = { factor = "..." }.'
            )
        return unit, unit.grams

    def _check_size(self, factor: RowFactor, place: str) -> None:
        """A factor per fire or per body has no range."""
        self._checked.add(factor)
        unit = factor_unit(factor.unit)
        if unit and unit.per[0] in (KG, GJ):
            teq_grams = self.pollutant.roughly_as_teq(factor.value * unit.grams, unit.scheme)
            warn_of_sector_factor(teq_grams, unit.per[0], place, self.notes)

    def _conversion(self, unit: Unit, written: str, sector: SectorCode, place: str) -> float:
        tef, name = self.pollutant.scheme, sector.group
        if not unit.scheme and tef == MASS and unit.is_teq:
            raise InputError(f'{place}: "{written}" names no TEF scheme. Name one, as in "g I-TEQ".')
        if not unit.scheme:
            self.notes.assume('The unit "{}" of {} names no TEF scheme, so it is taken as {}.', written, name, tef)
        if unit.scheme is None or unit.scheme == tef:
            return 1.0
        ratio = convert_teq(1.0, unit.scheme, tef, self.profile_of(sector))
        self.notes.warn(
            "{} is converted from {} to {} (x {:.3g}) through its congener profile.", name, unit.scheme, tef, ratio
        )
        return ratio


def _per_activity(written: str, factor: RowFactor, place: str) -> tuple[Unit, float]:
    """The factor's unit, and the grams from one unit of activity at a factor of one."""
    unit = factor_unit(factor.unit)
    if unit is None or unit.grams > _MOST_GRAMS * 1e6:
        raise InputError(f'{place}: "{factor.unit}" is not a unit of a factor. Use one such as µg I-TEQ/t.')
    activity = amount_unit(written, unit.per)
    if activity is None or (activity.base,) != unit.per or (activity.base == KG and activity.size < 1):
        raise InputError(
            f'{place}: the activity is in "{written}", but its factor is in "{factor.unit}". Make them agree.'
        )
    return unit, unit.grams * activity.size
