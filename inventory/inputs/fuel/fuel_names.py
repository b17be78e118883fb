"""What tables call a fuel, and the column that names it."""

import re

from inventory.core.errors import InputError, suggestion
from inventory.core.spelling import plain
from inventory.emissions.published_factors import FUEL_ALIASES
from inventory.formats.names import Names

FUEL_HEADINGS = ("fuel", "fuels", "fuel type", "燃料", "燃料类型", "燃料种类", "能源品种", "品种")


def fuel_names(fuels: list[str]) -> Names:
    """An alias gives way to a fuel that has it as its own name."""
    own_names = {plain(fuel) for fuel in fuels}
    aliases = {}
    for fuel in fuels:
        aliases[fuel] = [alias for alias in FUEL_ALIASES.get(fuel, ()) if plain(alias) not in own_names]
    return Names(aliases)


def require_fuel(written: str, fuels: list[str], names: Names, place: str) -> str:
    found = names.codes(written)
    if len(found) == 1:
        return next(iter(found))
    key = written if re.fullmatch(r"[\w-]+", written, re.ASCII) else f'"{written}"'
    raise InputError(
        f'{place}: the fuel "{written}" has no emission factor.{suggestion(written, fuels)} Give it factor and '
        f"unit under [fuels.{key}]."
    )
