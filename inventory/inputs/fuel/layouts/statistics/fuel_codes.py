"""Which of a statistic's fuel codes make each of the project's fuels, with no total beside its own parts."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from inventory.core.errors import InputError
from inventory.core.notes import Notes
from inventory.core.wording import listing, note, sentences
from inventory.inputs.fuel.layouts.statistics.interface import Statistic
from inventory.inputs.fuel.layouts.statistics.narrowing import Observations, where_names, where_with
from inventory.inputs.tables.entries import FuelFile


@dataclass(frozen=True)
class _Codes:
    """`own` are the codes that the project has as fuels of their own."""

    statistic: Statistic
    own: set[str]

    def below(self, code: str) -> Iterator[str]:
        for part in self.statistic.parts.get(code, ()):
            yield part
            yield from self.below(part)

    def fuel_of(self, code: str) -> str | None:
        for fuel, totals in self.statistic.fuels.items():
            if any(code == total or code in self.below(total) for total in totals):
                return fuel
        return None

    def covering(self, totals: Collection[str], present: Collection[str]) -> Iterator[str]:
        """Each total if it is there, or else its parts. One that holds a fuel of its own gives way to its parts."""
        for code in totals:
            if code in self.own or any(code in self.below(own) for own in self.own):
                continue
            if code in present and not self.own.intersection(self.below(code)):
                yield code
            else:
                yield from self.covering(self.statistic.parts.get(code, ()), present)


def of_fuels(found: Observations, statistic: Statistic, file: FuelFile, notes: Notes) -> dict[str, Observations]:
    """By the project's fuel."""
    example = found[0]
    found = [each for each in found if not (each.fuel and file.ignores(each.fuel))]
    present = dict.fromkeys(each.fuel for each in found)
    own = {code for code in present if file.fuels.has_code(code) and code.lower() not in statistic.fuels}
    codes = _Codes(statistic, own)
    _check_overlaps(codes, present, file, notes)
    is_chosen = where_names(statistic.fuel_columns, statistic, file) or len(present) == 1
    by_fuel = _by_codes(found, codes, file, is_chosen)
    if not by_fuel:
        where = where_with(statistic.fuel_columns, example, file)
        raise InputError(
            f"{file.name} has no rows of {file.settings.fuel or 'coal or biomass'}, only of {listing(present)}. "
            f'Download those, or choose another with {where} and name it with fuel = "...".'
        )
    for fuel, of_fuel in by_fuel.items():
        used = dict.fromkeys(each.fuel for each in of_fuel)
        if list(used) not in ([fuel], [""]):
            absent = "A code with no row in a year adds nothing to it." if len(used) > 1 else ""
            notes.assume(sentences(note("{}: {} is {}.", file.name, fuel, " + ".join(used)), absent))
    used_at_all = {each.fuel for of_fuel in by_fuel.values() for each in of_fuel}
    if others := [code for code in present if code not in used_at_all]:
        notes.tell("{}: {} are not read. To count one, give it a factor under [fuels].", file.name, listing(others))
    return by_fuel


def _check_overlaps(codes: _Codes, present: Collection[str], file: FuelFile, notes: Notes) -> None:
    for code in present:
        inside = listing(sorted(codes.own.intersection(codes.below(code))))
        if inside and code in codes.own:
            raise InputError(
                f"{file.name}: {code} includes {inside}, and [fuels] has both, so that would count twice. "
                "Remove one from [fuels]."
            )
        if inside and (fuel := codes.fuel_of(code)):
            notes.warn(
                "{}: {} includes {}, which [fuels] counts apart. So {} has only those of its other parts that the "
                "file lists.",
                file.name,
                code,
                inside,
                fuel,
            )


def _by_codes(found: Observations, codes: _Codes, file: FuelFile, is_chosen: bool) -> dict[str, Observations]:
    if not file.settings.fuel and any(not each.fuel for each in found):
        raise InputError(f'{file.name} names no fuel. Under [[activity]] set fuel = "...".')
    present = defaultdict(set)
    for each in found:
        present[each.area, each.year, each.use].add(each.fuel)
    fuel_of = {key: _fuels(given, codes, file, is_chosen) for key, given in present.items()}
    by_fuel = defaultdict(list)
    for each in found:
        if fuel := fuel_of[each.area, each.year, each.use].get(each.fuel):
            by_fuel[fuel].append(each)
    return dict(by_fuel)


def _fuels(given: set[str], codes: _Codes, file: FuelFile, is_chosen: bool) -> dict[str, str]:
    """The fuel of each code that counts, among those that one area has in one year.

    A code that was chosen counts even if it is no known fuel's. The setting `fuel` then names it, or it is refused.
    """
    setting = file.settings.fuel
    fuels = {code: code for code in given & codes.own}
    for fuel, totals in codes.statistic.fuels.items():
        if not file.ignores(fuel) and (is_chosen or file.fuels.codes(fuel)):
            fuels |= dict.fromkeys(codes.covering(totals, given), fuel)
    if is_chosen:
        fuels |= {code: setting or code for code in given - codes.own if not codes.fuel_of(code)}
    if not setting:
        return fuels
    meant = file.fuels.codes(setting)
    is_own_name = all(file.fuels.codes(fuel) != meant for fuel in codes.statistic.fuels)  # such as "wood"
    return {
        code: setting for code, fuel in fuels.items() if file.fuels.codes(fuel) == meant or (is_chosen and is_own_name)
    }
