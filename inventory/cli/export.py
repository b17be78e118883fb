import json
from pathlib import Path
from typing import Annotated

from typer import Option

import inventory
from inventory.cli.console import progress_bar, show_lines, show_table
from inventory.cli.options import Out, RunFolder
from inventory.cli.terminal import output
from inventory.core.errors import InputError
from inventory.results.layout import MANIFEST

_HOURLY = "For WRF-Chem and CMAQ"
_MOST_NAMED = 8


def command(
    run: RunFolder,
    out: Out,
    format: Annotated[str, Option(help="hemco, wrf-chem or cmaq.")] = "hemco",
    domain: Annotated[
        str | None, Option(help="A wrfinput, geo_em or GRIDDESC. For HEMCO, a GEOS-Chem grid such as 0.5x0.625.")
    ] = None,
    start: Annotated[str | None, Option(help="The first day, in UTC, such as 2021-01-01.")] = None,
    end: Annotated[str | None, Option(help="The last day, which is included.")] = None,
    species: Annotated[str | None, Option(help="The species' name in your model. Default: PCDDF.")] = None,
    step: Annotated[float, Option(help="Cell size in degrees.", rich_help_panel="For HEMCO")] = 0.1,
    lon_step: Annotated[
        float | None, Option(help="Cell width in degrees, if it differs from the height.", rich_help_panel="For HEMCO")
    ] = None,
    congeners: Annotated[
        bool, Option("--congeners", help="The 17 congeners by mass, in place of the TEQ.", rich_help_panel=_HOURLY)
    ] = False,
    year: Annotated[int | None, Option(help="The run's year to use for all days.", rich_help_panel=_HOURLY)] = None,
    timezone: Annotated[
        str | None, Option(help="Such as Asia/Shanghai or +8. Default: each cell's own.", rich_help_panel=_HOURLY)
    ] = None,
    profiles: Annotated[
        list[Path] | None,
        Option(help="A table of weights by hour, weekday, month or height; may be repeated.", rich_help_panel=_HOURLY),
    ] = None,
    layer_tops: Annotated[
        str | None, Option(help="The model's layers, in metres, such as 40,100,200.", rich_help_panel=_HOURLY)
    ] = None,
    layers: Annotated[int | None, Option(help="How many layers the files get.", rich_help_panel=_HOURLY)] = None,
    land_use: Annotated[
        str | None,
        Option(
            help="WRF's land-use classes, if the domain lacks them: modis-21, modis-20, usgs-28 or usgs-24.",
            rich_help_panel=_HOURLY,
        ),
    ] = None,
) -> None:
    """Write emission files for a transport model: monthly for HEMCO, or hourly for WRF-Chem and CMAQ."""
    with progress_bar() as progress:
        files = inventory.export(
            run,
            out,
            step=step,
            lon_step=lon_step,
            format=format,
            domain=domain,
            start=start,
            end=end,
            year=year,
            species=species,
            congeners=congeners,
            timezone=timezone,
            profiles=profiles or (),
            layer_tops=_heights(layer_tops),
            layers=layers,
            land_use=land_use,
            progress=progress,
        )
    _show(json.loads((out / MANIFEST).read_text(encoding="utf-8")))
    names = ", ".join(file.name for file in files) if len(files) <= _MOST_NAMED else f"{len(files)} files"
    output.print(f"Wrote {names} in {out.absolute()}")


def _heights(words: str | None) -> list[float]:
    try:
        return [float(word) for word in words.split(",")] if words else []
    except ValueError:
        raise InputError(f'--layer-tops is "{words}". Give metres with commas between, as in 40,100,200.') from None


def _show(record: dict) -> None:
    import pandas as pd

    show_lines("Read", record["notes"]["facts"])
    show_lines("Assumed", record["notes"]["assumptions"])
    show_table(pd.DataFrame(record["ledger"]).drop(columns="month"))
    for line in record["control_lines"]:
        output.print(line)
    show_lines("Warning", record["notes"]["warnings"], "yellow")  # last, where they stay in sight
