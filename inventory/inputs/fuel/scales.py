"""Multipliers and second units in a fuel table, and the `unit` setting that takes them in.

A column that says "thousands" is never applied to the amounts. It is refused, unless the project's unit is just the
table's unit times that multiplier, such as "10^3 t" for a table in t. That shows that the user has seen it.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

from inventory.core.errors import raise_problems
from inventory.core.notes import Notes
from inventory.formats.header_rows import LabelTest
from inventory.formats.scale_words import find_multiplier
from inventory.formats.sheets import Row
from inventory.formats.tables import Table
from inventory.formats.unread import Scale, find_scales
from inventory.inputs.unit_words import Unit, fuel_unit

_UNPREFIXED = ("t", "tce", "toe")
_MOST_POWER = 18


@dataclass(frozen=True)
class FuelScales:
    """`table` has only the rows that count. `stated` gives the units that it states for a row's amounts."""

    table: Table
    stated: Callable[[Row], set[str]]
    setting: str | None

    def settle(self, read: Collection[int], is_label: LabelTest, notes: Notes) -> bool:
        """Whether the setting takes in a multiplier, and so replaces the table's unit. Any other scale is refused."""
        scales = find_scales(self.table, read, notes, is_unit=self._is_unit, is_label=is_label)
        settled = [scale for scale in scales if self._takes_in(scale)]
        raise_problems(scale.problem(self._cure(scale)) for scale in scales if not self._is_settled(scale, settled))
        for scale in settled:
            notes.warn(
                '{} says "{}". The amounts are read in {}, as the project says, and are not multiplied again.',
                scale.place,
                scale.words,
                self.setting,
            )
        return bool(settled)

    def _is_unit(self, row: Row, words: str) -> bool | None:
        unit = _scaled_unit(words)
        if unit is None:
            return None
        if self.setting and _same(unit, fuel_unit(self.setting)):
            return True
        stated = self.stated(row)
        return bool(stated) and all(_same(unit, fuel_unit(written)) for written in stated)

    def _is_settled(self, scale: Scale, settled: list[Scale]) -> bool:
        """A column that says "t" is settled along with the one beside it that says "thousands"."""
        return scale in settled or any(self._is_setting(scale.words, other.size) for other in settled)

    def _is_setting(self, written: str, size: float | None) -> bool:
        """Whether the setting is this unit times `size`."""
        unit = fuel_unit(written)
        if unit is None or not size:
            return False
        return _same(unit.times(size), fuel_unit(self.setting or ""))

    def _stated_units(self) -> set[str]:
        return set().union(*map(self.stated, self.table.rows))

    def _takes_in(self, scale: Scale) -> bool:
        """A setting that was there for another reason, such as "t" beside "Thousands", must not pass."""
        if not (self.setting and scale.size and scale.in_every_row):
            return False
        if stated := self._stated_units():
            return all(self._is_setting(written, scale.size) for written in stated)
        if _scaled_unit(scale.words):
            return False  # a whole unit, which differs from the setting
        if written := find_multiplier(self.setting):
            return written.size == scale.size
        return any(self._is_setting(unit, scale.size) for unit in _UNPREFIXED)

    def _cure(self, scale: Scale) -> str:
        """The setting that takes in the multiplier, if one can."""
        if not (scale.size and scale.size > 1 and scale.in_every_row) or _scaled_unit(scale.words):
            return ""
        units = self._stated_units() or {self.setting or ""}
        written = min(units)
        unit = fuel_unit(written)
        if unit is None or not all(_same(unit, fuel_unit(other)) for other in units):
            return ""
        offer = _as_power_of_ten(unit.times(scale.size), preferred=written)
        if offer is None:
            return ""
        return f'If every amount is in {scale.size:,.0f} x {written}, set unit = "{offer}" under [[activity]]. '


def _as_power_of_ten(unit: Unit, preferred: str) -> str | None:
    """A way to write the unit, such as "10^3 t"."""
    for name in (preferred, *_UNPREFIXED, "GJ"):
        for power in range(1, _MOST_POWER + 1):
            written = f"10^{power} {name}"
            if _same(fuel_unit(written), unit):
                return written
    return None


def _scaled_unit(words: str) -> Unit | None:
    """A unit, also after a multiplier in another language, as in "Tsd. t" or THS_T."""
    if unit := fuel_unit(words):
        return unit
    multiplier = find_multiplier(words)
    if multiplier is None:
        return None
    unit = fuel_unit(multiplier.rest)
    return unit.times(multiplier.size) if unit else None


def _same(unit: Unit | None, other: Unit | None) -> bool:
    return bool(unit and other and unit.base == other.base and math.isclose(unit.size, other.size))
