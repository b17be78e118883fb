from typing import Annotated

from typer import Option

import inventory
from inventory.cli.console import progress_bar, show_study
from inventory.cli.options import Out, RunFolder
from inventory.cli.terminal import output
from inventory.results.layout import REPORT


def command(
    run_a: RunFolder,
    run_b: RunFolder,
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
