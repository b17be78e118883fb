from pathlib import Path
from typing import Annotated

from typer import Option

import inventory
from inventory.cli import options
from inventory.cli.console import show_study


def command(
    samples: Annotated[Path, Option(help="Table of the 17 congeners by sample, in any one unit.")],
    out: options.OptionalOut = None,
    tef: options.Tef = "i-tef",
    non_detects: options.NonDetects = "zero",
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """TEQ in four schemes, with profiles and PCDF/PCDD ratios."""
    study = inventory.teq_samples(samples, out, tef=tef, non_detects=non_detects, encoding=encoding, decimal=decimal)
    show_study(study, study.tables["teq"], out)
