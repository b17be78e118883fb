"""Arguments and options that several commands share."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from inventory.core.errors import InputError

ProjectFile = Annotated[Path, Argument(help="A project file, or the folder that holds project.toml.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="In place of a project's setting: uncertainty.seed=2. May be repeated."),
]
RunDirectory = Annotated[Path, Argument(help="The folder of a finished run.")]
Out = Annotated[Path, Option(help="Folder for the results.")]
OptionalOut = Annotated[Path | None, Option(help="Folder for the results. Without it they are only shown.")]
Weather = Annotated[
    Path, Option(help="Table with a row for each period: temperature_c, tsp_ug_m3 or pm10_ug_m3, and so on.")
]
Samples = Annotated[Path | None, Option(help="Table of the 17 congeners by sample, in pg/m3 unless it says otherwise.")]
Tef = Annotated[str, Option(help="TEF scheme: i-tef, who1998, who2005 or who2022.")]
NonDetects = Annotated[str, Option(help="What a non-detect counts as: zero, half or limit.")]
Encoding = Annotated[str | None, Option(help="The tables' encoding, if it is not recognised.")]
Decimal = Annotated[str | None, Option(help="The tables' decimal mark, if it is ambiguous.")]
Dry = Annotated[str, Option(help="Dry deposition: phase, bulk, or solved (particle velocity from the total one).")]
PartitioningName = Annotated[str | None, Option(help="regression (default), junge-pankow or harner-bidleman.")]
Slope = Annotated[float | None, Option(help="Of log Kp on log PL, for the regression. Default: Chao's.")]
Intercept = Annotated[float | None, Option(help="Of log Kp on log PL, for the regression. Default: Chao's.")]
Surface = Annotated[str | None, Option(help="For Junge-Pankow: clean, rural, urban (default), or a number in m2/m3.")]
OrganicFraction = Annotated[float | None, Option(help="For Harner-Bidleman: the particles' share of organic matter.")]


def given(**options: Any) -> dict[str, Any]:
    """The options that were set, so that each default stands only in the function that uses it."""
    return {name: value for name, value in options.items() if value is not None}


def name_or_numbers(text: str | None, count: int, option: str) -> Any:
    """A name as it stands, or `count` numbers with commas between."""
    if not text or text[0].isalpha():
        return text
    try:
        numbers = tuple(float(part) for part in text.split(","))
    except ValueError:
        numbers = ()
    if len(numbers) != count:
        wanted = "1 number" if count == 1 else f"{count} numbers with a comma between"
        raise InputError(f'{option} is "{text}". Give a name, or {wanted}.')
    return numbers if count > 1 else numbers[0]


def as_settings(assignments: list[str] | None) -> dict[str, Any]:
    """A value is written as in a project file, but a word or a path needs no quotes."""
    settings: dict[str, Any] = {}
    for assignment in assignments or []:
        name, _, written = (part.strip() for part in assignment.partition("="))
        if not (name and written):
            raise InputError(f'--set is "{assignment}". Give a name and a value, as in --set uncertainty.seed=2.')
        if name in settings:
            raise InputError(f"--set gives {name} twice. Keep one.")
        try:
            settings[name] = tomllib.loads(f"value = {written}")["value"]
        except ValueError:
            settings[name] = written
    return settings


def as_lists(pairs: list[str] | None, option: str) -> dict[str, list[str]]:
    """The values by name, from NAME=VALUE. It may also be written as in a project file, which messages show."""
    lists: dict[str, list[str]] = {}
    for pair in pairs or []:
        name, has_sign, value = (part.strip().strip('"') for part in pair.strip("{ }").partition("="))
        if not (name and has_sign):
            raise InputError(f'{option} is "{pair}". Give a name and a value, with = between.')
        lists.setdefault(name, []).append(value)
    return lists
