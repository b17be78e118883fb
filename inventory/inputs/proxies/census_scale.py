"""How many people one unit of a census column stands for."""

from inventory.core.errors import InputError
from inventory.formats.scale_words import Multiplier, heading_multipliers
from inventory.formats.tables import Table
from inventory.inputs.qualifiers import captions


def _is_doubtful(multiplier: Multiplier) -> bool:
    is_usual = multiplier.size in (1e3, 1e4, 1e6)
    return multiplier.is_a_count or not (multiplier.is_certain or is_usual)


def people_per_unit(table: Table, column: int) -> float:
    """10,000 for a column in 万人, and so on."""
    for texts in table.headings[column], captions(table):
        multipliers = [multiplier for words in texts for multiplier in heading_multipliers(words)]
        found = {multiplier.size for multiplier in multipliers}
        if len(found) > 1 or any(map(_is_doubtful, multipliers)):
            raise InputError(f"{table.describe(column)}: its scale is unclear. Give plain numbers of people.")
        if found:
            return found.pop()
    return 1.0
