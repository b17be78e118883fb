from typing import Annotated

from typer import Argument, Option

import inventory
from inventory.cli.console import progress_bar, show_study
from inventory.cli.options import Out, RunFolder


def command(
    run: RunFolder,
    areas: Annotated[str, Argument(help='A boundary file, or "china".')],
    out: Out,
    key: Annotated[str | None, Option(help="The file's column that names the areas.")] = None,
    level: Annotated[str | None, Option(help='With "china": province, prefecture or county.')] = None,
    layer: Annotated[str | None, Option(help="The file's layer, if it has several.")] = None,
    crs: Annotated[str | None, Option(help="The file's CRS, if it states none.")] = None,
) -> None:
    """Sum and average a finished run over your own areas, conserving mass."""
    with progress_bar() as progress:
        study = inventory.aggregate(run, areas, out, key=key, level=level, layer=layer, crs=crs, progress=progress)
    shown = ["name", "year", "people", "emission_g", "deposition_g", "lifetime_cases"]
    show_study(study, study.tables["areas"].filter(shown), out)
