from pathlib import Path
from typing import Annotated

from typer import Option

import inventory
from inventory.cli import options
from inventory.cli.console import show_study
from inventory.cli.terminal import output


def command(
    burns: Annotated[
        Path, Option(help="Table with a row for each burn: its fuel, flows, volume, dilution and fuel mass.")
    ],
    out: options.Out,
    samples: options.Samples = None,
    tef: options.Tef = "i-tef",
    non_detects: options.NonDetects = "zero",
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """Emission factors and profiles from laboratory burns."""
    study = inventory.factors(burns, samples, out, tef=tef, non_detects=non_detects, encoding=encoding, decimal=decimal)
    show_study(study, study.tables["factors"], out)
    if "indicators" in study.tables:
        best = study.tables["indicators"].iloc[0]
        output.print(f"Best indicator of TEQ: {best['congener']} (r2 = {best['r2']:.2f})")
    output.print(f"Paste {out / 'fuels.toml'} at the end of a project file to use these factors.")
