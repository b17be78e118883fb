"""A table's amounts as grams in the project's TEF scheme, whether they are masses or activity with a factor."""

import math
from dataclasses import dataclass, field

from inventory.chemistry.toxicity import convert_teq
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.pollutant import MASS
from inventory.core.spelling import plain
from inventory.core.unit_words import GJ, KG, Unit, amount_unit, factor_unit, unit_phrases
from inventory.core.wording import listing
from inventory.emissions.bands import entries_for
from inventory.emissions.plausibility import warn_of_sector_factor
from inventory.emissions.sectors import SectorCode
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.sheets import Row
from inventory.formats.tables import Table
from inventory.inputs.fuel.emission_factors import StatedFactor
from inventory.inputs.samples.profiles import project_profile
from inventory.inputs.tables.entries import Entry, RowFactor
from inventory.inputs.tables.reader import Role, read_table
from inventory.project.schema import Project
from inventory.project.schema.common import TableSettings
from inventory.project.schema.sectors import DatabaseFactor, Masses

_OF_THE_DATABASE = ("nfr", "table", "type", "technology", "fuel", "pollutant", "value", "unit", "ci_lower", "ci_upper")
_MOST_GRAMS = 1e3  # in a unit of dioxins, unless the table says that they are meant
_NO_SPREAD = math.nan, math.nan


@dataclass
class MassConverter:
    """`factor` is the table's own, if its amounts are activity. `spread` is that factor's range over its value."""

    project: Project
    folder: Folder
    factor: RowFactor | None = None
    factor_unit: str | None = None
    spread: tuple[float, float] = _NO_SPREAD
    is_of_dioxins: bool = False  # its rows name their pollutant
    _known: dict[tuple[str, str, str], float] = field(default_factory=dict)
    _checked: set[RowFactor] = field(default_factory=set)

    @classmethod
    def of(cls, settings: Masses, source: str, project: Project, folder: Folder, notes: Notes) -> "MassConverter":
        if settings.factor is None:
            return cls(project, folder, factor_unit=settings.factor_unit)
        if isinstance(settings.factor, DatabaseFactor):
            stated, unit = database_factor(folder.file(settings.factor.database), settings.factor, notes)
        else:
            stated, unit = StatedFactor(settings.factor, math.nan, math.nan, math.nan), str(settings.factor_unit)
            notes.assume("The amounts in {} are activity, with a factor of {:g} {}.", source, stated.value, unit)
        low, high = settings.factor_range or (stated.low, stated.high)
        if not (math.isnan(low + high) or 0 < low <= stated.value <= high):
            raise InputError(
                f"{source}: the factor {stated.value:g} {unit} lies outside its own 95% range, {low:g} to {high:g}, "
                "or that starts at zero. Check the factor at its source, and give factor_range = [low, high]."
            )
        spread = _NO_SPREAD if math.isnan(low + high) else (low / stated.value, high / stated.value)
        return cls(project, folder, RowFactor(stated.value, unit), unit, spread)

    def grams(self, entry: Entry, sector: SectorCode, notes: Notes) -> float:
        if math.isnan(entry.amount) or (entry.amount == 0 and not entry.unit):
            return entry.amount
        if not entry.unit:
            raise InputError(
                f'{entry.place}: the amount has no unit. Give one in the table, or set unit, such as "g I-TEQ".'
            )
        if entry.amount == 0 and not (entry.factor or self.factor):  # activity that does not occur needs no factor
            return 0.0
        factor = entry.factor or self.factor
        key = entry.unit, factor.unit if factor else "", sector.name
        if key not in self._known:
            emitted, grams = self._per_activity(entry, factor) if factor else self._as_mass(entry)
            self._known[key] = grams * self._conversion(emitted, key[1] or entry.unit, sector, entry.place, notes)
        if factor and entry.amount > 0 and factor not in self._checked:
            self._check_size(factor, entry.place, notes)
        return entry.amount * (factor.value if factor else 1) * self._known[key]

    def _as_mass(self, entry: Entry) -> tuple[Unit, float]:
        unit = amount_unit(entry.unit)
        if not (unit and unit.base == KG and (unit.grams <= _MOST_GRAMS or self.is_of_dioxins)):
            raise InputError(
                f'{entry.place}: "{entry.unit}" is not a mass of dioxins. Use g, mg, µg or kg, as in "g I-TEQ". '
                "If the amounts are activity, give their factor."
            )
        return unit, unit.grams

    def _per_activity(self, entry: Entry, factor: RowFactor) -> tuple[Unit, float]:
        """The factor's unit, and the grams from one unit of activity at a factor of one."""
        unit = factor_unit(factor.unit)
        if unit is None or unit.grams > _MOST_GRAMS * 1e6:
            raise InputError(f'{entry.place}: "{factor.unit}" is not a unit of a factor. Use one such as µg I-TEQ/t.')
        activity = amount_unit(entry.unit, unit.per)
        if activity is None or (activity.base,) != unit.per or (activity.base == KG and activity.size < 1):
            raise InputError(
                f'{entry.place}: the activity is in "{entry.unit}", but its factor is in "{factor.unit}". '
                "Make them agree."
            )
        return unit, unit.grams * activity.size

    def _check_size(self, factor: RowFactor, place: str, notes: Notes) -> None:
        """A factor per fire or per body has no range."""
        self._checked.add(factor)
        unit = factor_unit(factor.unit)
        if unit and unit.per[0] in (KG, GJ):
            teq_grams = self.project.pollutant.roughly_as_teq(factor.value * unit.grams, unit.scheme)
            warn_of_sector_factor(teq_grams, unit.per[0], place, notes)

    def _conversion(self, unit: Unit, written: str, sector: SectorCode, place: str, notes: Notes) -> float:
        tef = self.project.pollutant.scheme
        if not unit.scheme and tef == MASS and unit.is_teq:
            raise InputError(f'{place}: "{written}" names no TEF scheme. Name one, as in "g I-TEQ".')
        name = sector.group
        if not unit.scheme:
            notes.assume('The unit "{}" of {} names no TEF scheme, so it is taken as {}.', written, name, tef)
        if unit.scheme is None or unit.scheme == tef:
            return 1.0
        own = [entry for entry in entries_for(sector, self.project.sectors) if self.project.sectors[entry].profile]
        profile = project_profile(self.project, own[-1] if own else name, self.folder, notes)
        ratio = convert_teq(1.0, unit.scheme, tef, profile)
        notes.warn(
            "{} is converted from {} to {} (x {:.3g}) through its congener profile.", name, unit.scheme, tef, ratio
        )
        return ratio


def counted_things(converter: MassConverter, table: Table | None) -> tuple[str, ...]:
    """What the table's factors may be per, such as fires or m3."""
    phrases = {converter.factor_unit or ""}
    if table:
        phrases |= {each for column in table.columns for each in unit_phrases(table.heading(column), factor_unit)}
        phrases |= {
            cell
            for row in table.rows
            for cell in row.cells
            if isinstance(cell, str) and "g" in cell[:2] and len(cell) < 40
        }
    return tuple(sorted({unit.per[0] for words in phrases if (unit := factor_unit(words))}))


def database_factor(path: Source, wanted: DatabaseFactor, notes: Notes) -> tuple[StatedFactor, str]:
    """The factor and its unit."""
    table = read_table(path, TableSettings(), dict.fromkeys(_OF_THE_DATABASE, Role()), Notes())
    for role in _OF_THE_DATABASE:
        table.needed(role, "Give the EEA's table as it is downloaded.")
    words = table.words
    rows = [row for row in table.rows if "pcdd" in plain(words(row, "pollutant")) and "Factor" in words(row, "type")]
    for setting in "nfr", "table", "technology", "fuel":
        if value := getattr(wanted, setting):
            kept = [row for row in rows if _key(words(row, setting)) == _key(value)]
            if not kept:
                offered = listing(dict.fromkeys(words(row, setting) for row in rows), 40)
                raise InputError(f'{path.name} has no factor of PCDD/F with {setting} = "{value}". It has {offered}.')
            rows = kept
    if len(rows) > 1:
        choices = (
            " ".join(words(row, each) for each in ("table", "type", "technology", "fuel")).strip() for row in rows
        )
        raise InputError(
            f"{path.name} has {len(rows)} factors of PCDD/F for {wanted.nfr}: {listing(choices, 12)}. "
            'Choose one, as with table = "3-1", technology or fuel.'
        )
    (row,) = rows
    factor = _stated(table, row)
    notes.assume(
        "The {} of {} is {:g} {}. Source: the EMEP/EEA guidebook, {}, in {}.",
        *(words(row, "type"), words(row, "nfr"), factor.value, words(row, "unit")),
        *(words(row, "table"), table.sheet.place(row)),
    )
    return factor, words(row, "unit")


def _key(words: str) -> str:
    return plain(words).removeprefix("table")


def _stated(table: Table, row: Row) -> StatedFactor:
    value, low, high = (table.number(row, table.needed(role)) for role in ("value", "ci_lower", "ci_upper"))
    if not value >= 0:
        raise InputError(f"{table.sheet.place(row)} gives no value. Choose another factor.")
    return StatedFactor(value, sd=float("nan"), low=low, high=high)
