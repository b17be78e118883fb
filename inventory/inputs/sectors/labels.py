"""A setting that gives a label for a whole table."""

from collections.abc import Callable

from inventory.core.errors import InputError


def with_setting(stated: str, setting: object, kind: str, meaning: Callable[[str], object], place: str) -> str:
    """It fills a gap, or stands in for words that mean nothing. It may not contradict the table."""
    if setting is None:
        return stated
    if stated and meaning(stated) and meaning(stated) != meaning(str(setting)):
        raise InputError(
            f'{place} gives the {kind} "{stated}", but the project sets {kind} = "{setting}". '
            "Remove the setting or correct it, or choose the rows with where."
        )
    return str(setting)
