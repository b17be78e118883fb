"""The commands that use a finished run."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import inventory
from inventory.cli import options
from inventory.cli.console import progress_bar, show_lines, show_study, show_table
from inventory.cli.options import Out, RunDirectory, given
from inventory.cli.terminal import output
from inventory.core.errors import InputError
from inventory.results.layout import MANIFEST, REPORT

_HOURLY = "For WRF-Chem and CMAQ"
_MOST_NAMED = 8


def compare_command(
    run_a: RunDirectory,
    run_b: RunDirectory,
    out: Out,
    years: Annotated[
        tuple[int, int] | None, Option(help="A year of A and a year of B. Default: each year that both have.")
    ] = None,
) -> None:
    """Show what changed from run A to run B, and what was avoided."""
    with progress_bar() as progress:
        study = inventory.compare(run_a, run_b, out, years=years, progress=progress)
    avoided = study.tables["avoided"]
    is_total = avoided["region"] == avoided["region"].iloc[-1]
    changed = avoided[avoided["emission_avoided_g"].abs() > 0]
    year = (changed if len(changed) else avoided)["to_year"].max()  # a scenario may act in an earlier year alone
    rows = [*avoided.index[(avoided["to_year"] == year) & ~is_total], *avoided.index[is_total]]
    shown = avoided.loc[rows].drop(columns="region").dropna(axis=1, how="all")
    show_study(study, shown.round(9), out=None)
    output.print(f"Avoided is A minus B. Results are in {out.absolute()}. Open {REPORT} in a browser.", style="bold")


def evaluate_command(
    run: options.RunDirectory,
    stations: Annotated[Path, Argument(help="A table with lon, lat and a measurement, or a point layer.")],
    out: options.OptionalOut = None,
    layer: Annotated[
        str | None, Option(help="concentration, deposition, deposition_wet and so on. Default: by the stations' unit.")
    ] = None,
    year: Annotated[int | None, Option(help="The map's year. Default: each station's own, or else the last.")] = None,
    by: Annotated[
        list[str] | None, Option(help="A column to group the scores by; may be repeated. Default: those of few words.")
    ] = None,
    column: Annotated[str | None, Option(help="The measurements' column, if that is unclear.")] = None,
    unit: Annotated[str | None, Option(help='Their unit, if the file states none, such as "fg I-TEQ/m3".')] = None,
    crs: Annotated[str | None, Option(help="The CRS of columns x and y, or of a layer that states none.")] = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    where: Annotated[
        list[str] | None, Option(metavar="HEADING=VALUE", help="Keep the rows with this value; may be repeated.")
    ] = None,
    columns: Annotated[
        list[str] | None, Option(metavar="ROLE=HEADING", help="A column's role, as in year=Messjahr; may be repeated.")
    ] = None,
) -> None:
    """Score a finished run against measuring stations, beside the scores of a constant."""
    study = inventory.evaluate(
        run,
        stations,
        out,
        layer=layer,
        year=year,
        by=by or None,
        column=column,
        unit=unit,
        crs=crs,
        encoding=encoding,
        decimal=decimal,
        where=options.as_lists(where, "--where"),
        columns=options.as_lists(columns, "--columns"),
    )
    shown = ["group", "n", "r", "r_log", "fractional_bias", "fac2", "scatter", "constant_fac2", "constant_scatter"]
    show_study(study, study.tables["scores"][shown].round(2), out)


def figures_command(
    run: RunDirectory,
    out: Out,
    formats: Annotated[list[str] | None, Option("--format", help="png or pdf. Default: both.")] = None,
) -> None:
    """Draw a finished run's maps and charts."""
    with progress_bar() as progress:
        files = inventory.figures(run, out, progress=progress, **given(formats=formats))
    output.print(f"{len(files)} figures are in {out.absolute()}")


def aggregate_command(
    run: RunDirectory,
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


def export_command(
    run: RunDirectory,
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


COMMANDS: list[Callable[..., None]] = [
    compare_command,
    evaluate_command,
    figures_command,
    aggregate_command,
    export_command,
]
