"""A table's amounts as grams in the project's TEF scheme, whether they are masses or activity with a factor."""

import math
import re
from dataclasses import dataclass, field

from inventory.chemistry.toxicity import convert_teq
from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.pollutant import MASS
from inventory.core.wording import listing
from inventory.emissions.plausibility import warn_of_sector_factor
from inventory.formats.files import Folder
from inventory.formats.in_memory import Source
from inventory.formats.sheets import Row, text
from inventory.formats.spelling import plain
from inventory.formats.tables import Table, read_table
from inventory.inputs.fuel.emission_factors import StatedFactor
from inventory.inputs.samples.profiles import project_profile
from inventory.inputs.unit_words import GRAMS, fuel_unit, named_scheme, without_teq
from inventory.project.schema import Project
from inventory.project.schema.common import TableSettings
from inventory.project.schema.sectors import DatabaseFactor, Masses

_GRAMS = GRAMS | {"kg": 1e3, "gram": 1.0, "grams": 1.0, "克": 1.0, "毫克": 1e-3}
_PER_YEAR = re.compile(r"(/ ?|per )(yr|year|a|年)$")
_HEADINGS = ("NFR", "Table", "Type", "Technology", "Fuel", "Pollutant", "Value", "Unit", "CI_lower", "CI_upper")
_CHOSEN_BY = {"nfr": "NFR", "table": "Table", "technology": "Technology", "fuel": "Fuel"}


@dataclass
class MassConverter:
    """`factor` is the table's own, if its amounts are activity. `spread` is that factor's range over its value."""

    project: Project
    folder: Folder
    factor: tuple[float, str] | None = None
    spread: tuple[float, float] | None = None
    _known: dict[tuple[str, str, str], float] = field(default_factory=dict)
    _checked: set[tuple[float, str]] = field(default_factory=set)

    def grams(self, amount: float, unit: str, sector: str, place: str, notes: Notes) -> float:
        return self.times_factor(amount, unit, self.factor, sector, place, notes)

    def times_factor(
        self, amount: float, unit: str, factor: tuple[float, str] | None, sector: str, place: str, notes: Notes
    ) -> float:
        if math.isnan(amount):
            return amount
        if not unit:
            raise InputError(f'{place}: the amount has no unit. Give one in the table, or set unit, such as "g I-TEQ".')
        value, factor_unit = factor or (1.0, "")
        key = unit, factor_unit, sector
        if key not in self._known:
            size = _per_activity(unit, factor_unit, place) if factor_unit else _mass_grams(unit, place)
            self._known[key] = size * self._conversion(factor_unit or unit, sector, place, notes)
        if factor and amount > 0:
            self._check_size(factor, self._known[key], unit, place, notes)
        return amount * value * self._known[key]

    def _check_size(self, factor: tuple[float, str], grams: float, unit: str, place: str, notes: Notes) -> None:
        """`grams` come from one `unit` of activity at a factor of one. A factor per fire or per body has no range."""
        if factor in self._checked:
            return
        self._checked.add(factor)
        if per := fuel_unit(unit):
            teq_grams = self.project.pollutant.roughly_as_teq(factor[0] * grams / per.size)
            warn_of_sector_factor(teq_grams, per.base, place, notes)

    def _conversion(self, unit: str, sector: str, place: str, notes: Notes) -> float:
        tef = self.project.pollutant.scheme
        scheme = named_scheme(unit)
        if not scheme and tef == MASS and "teq" in unit.lower():
            raise InputError(f'{place}: "{unit}" names no TEF scheme. Name one, as in "g I-TEQ".')
        if not scheme:
            notes.assume('The unit "{}" of {} names no TEF scheme, so it is taken as {}.', unit, sector, tef)
        if scheme in (None, tef):
            return 1.0
        ratio = convert_teq(1.0, scheme, tef, project_profile(self.project, sector, self.folder, notes))
        notes.warn("{} is converted from {} to {} (x {:.3g}) through its congener profile.", sector, scheme, tef, ratio)
        return ratio


def converter_for(settings: Masses, source: str, project: Project, folder: Folder, notes: Notes) -> MassConverter:
    if settings.factor is None:
        return MassConverter(project, folder)
    if isinstance(settings.factor, DatabaseFactor):
        stated, unit = database_factor(folder.file(settings.factor.database), settings.factor, notes)
    else:
        stated, unit = StatedFactor(settings.factor, math.nan, math.nan, math.nan), str(settings.factor_unit)
        notes.assume("The amounts in {} are activity, with a factor of {:g} {}.", source, stated.value, unit)
    low, high = settings.factor_range or (stated.low, stated.high)
    if math.isnan(low + high):
        return MassConverter(project, folder, factor=(stated.value, unit))
    if not 0 < low <= stated.value <= high:
        raise InputError(
            f"{source}: the factor {stated.value:g} {unit} lies outside its own 95% range, {low:g} to {high:g}, "
            "or that starts at zero. Check the factor at its source, and give factor_range = [low, high]."
        )
    return MassConverter(project, folder, factor=(stated.value, unit), spread=(low / stated.value, high / stated.value))


def _mass_grams(unit: str, place: str) -> float:
    """Case matters, since Mg is a tonne."""
    bare = _PER_YEAR.sub("", without_teq(unit).strip()).strip(" -()")
    if bare not in _GRAMS:
        raise InputError(
            f'{place}: "{unit}" is not a mass of dioxins. Use g, mg, µg or kg, as in "g I-TEQ". '
            "If the amounts are activity, give their factor."
        )
    return _GRAMS[bare]


def _per_activity(unit: str, factor_unit: str, place: str) -> float:
    """Grams from one `unit` of activity at a factor of one `factor_unit`."""
    mass, _, per = without_teq(factor_unit).partition("/")
    divisor = per.split()[0] if per.split() else ""  # the guidebook goes on with the material, as in "Mg waste"
    grams = _mass_grams(mass, place)
    given, wanted = fuel_unit(unit), fuel_unit(per) or fuel_unit({"te": "t"}.get(divisor, divisor))
    if given and wanted and given.base == wanted.base:
        return grams * given.size / wanted.size
    if divisor and not (given or wanted) and plain(unit) in _forms(plain(divisor)):
        return grams
    raise InputError(f'{place}: the activity is in "{unit}", but its factor is in "{factor_unit}". Make them agree.')


def _forms(noun: str) -> tuple[str, ...]:
    return noun, f"{noun}s", f"{noun.removesuffix('y')}ies"


def database_factor(path: Source, wanted: DatabaseFactor, notes: Notes) -> tuple[StatedFactor, str]:
    """The factor and its unit."""
    table = read_table(path, TableSettings(), _HEADINGS)
    at = {heading: table.require([heading], "Give the EEA's table as it is downloaded.") for heading in _HEADINGS}

    def words(row: Row, heading: str) -> str:
        return text(row.cells[at[heading]])

    rows = [row for row in table.rows if "pcdd" in plain(words(row, "Pollutant")) and "Factor" in words(row, "Type")]
    for setting, heading in _CHOSEN_BY.items():
        if value := getattr(wanted, setting):
            kept = [row for row in rows if _key(words(row, heading)) == _key(value)]
            if not kept:
                offered = listing(dict.fromkeys(words(row, heading) for row in rows), 40)
                raise InputError(f'{path.name} has no factor of PCDD/F with {setting} = "{value}". It has {offered}.')
            rows = kept
    if len(rows) > 1:
        choices = (
            " ".join(words(row, each) for each in ("Table", "Type", "Technology", "Fuel")).strip() for row in rows
        )
        raise InputError(
            f"{path.name} has {len(rows)} factors of PCDD/F for {wanted.nfr}: {listing(choices, 12)}. "
            'Choose one, as with table = "3-1", technology or fuel.'
        )
    (row,) = rows
    factor = _stated(table, row, at)
    notes.assume(
        "The {} of {} is {:g} {}. Source: the EMEP/EEA guidebook, {}, in {}.",
        words(row, "Type"),
        words(row, "NFR"),
        factor.value,
        words(row, "Unit"),
        words(row, "Table"),
        table.sheet.place(row),
    )
    return factor, words(row, "Unit")


def _key(words: str) -> str:
    return plain(words).removeprefix("table")


def _stated(table: Table, row: Row, at: dict[str, int]) -> StatedFactor:
    value, low, high = (table.number(row, at[heading]) for heading in ("Value", "CI_lower", "CI_upper"))
    if not value >= 0:
        raise InputError(f"{table.sheet.place(row)} gives no value. Choose another factor.")
    return StatedFactor(value, sd=float("nan"), low=low, high=high)
