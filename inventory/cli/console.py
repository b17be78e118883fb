"""What the commands print. A user's text is never read as markup."""

import math
import os
import shlex
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from inventory.cli.terminal import errors, is_read_by_program, output, visible
from inventory.results.layout import QGIS_PROJECT, REPORT

if TYPE_CHECKING:
    from inventory import Result, Study

_MOST_ROWS = 40
_NOTABLE_SHIFT = 0.05


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task("Reading", total=None)

        def advance(label: str, done: int, total: int) -> None:
            if is_read_by_program():
                errors.print(f"Progress: {done}/{total} {label}")
            elif not errors.is_terminal and label != bar.tasks[0].description:
                errors.print(f"{label} ...")
            bar.update(task, description=label, completed=done, total=total)
            bar.tasks[0].finished_time = None  # keeps the clock running from step to step

        yield advance


def quoted(path: Path) -> str:
    """As one argument of a command that the user may paste into a shell."""
    text = str(path)
    if text.startswith("-"):  # it would be read as an option
        text = f"{os.curdir}{os.sep}{text}"
    return f'"{text}"' if os.name == "nt" else shlex.quote(text)


def show_lines(heading: str, lines: Iterable[str], style: str | None = None) -> None:
    for line in lines:
        output.print(f"{heading}: {line}", style=style)


def _visible_cell(value: Any) -> Any:
    return visible(value) if isinstance(value, str) else value


def show_table(table: Any) -> None:
    table = table.map(_visible_cell).rename(columns=_visible_cell)  # before the columns' widths are measured
    output.print(table.to_string(index=False, float_format="{:.4g}".format, na_rep="-", max_rows=_MOST_ROWS))


def show_study(study: "Study", table: Any, out: Path | None) -> None:
    show_table(table)
    show_lines("Read", study.facts)
    show_lines("Assumed", study.assumptions)
    show_lines("Warning", study.warnings, "yellow")
    if out:
        output.print(f"Tables are in {out.absolute()}")


def _interval(row: Any) -> str:
    """A total's bounds, with the mean of its draws where that is far from the total."""
    if math.isnan(row.upper_g):
        return ""
    text = f"95% interval {row.lower_g:.4g} to {row.upper_g:.4g}"
    mean = getattr(row, "mean_g", math.nan)  # older runs have none
    if abs(mean - row.emission_g) > _NOTABLE_SHIFT * row.emission_g:
        text += f"; mean of the draws {mean:.4g}"
    return f" ({text})"


def show_run(result: "Result") -> None:
    from inventory.chemistry.toxicity import tef_label

    show_lines("Warning", result.warnings, "yellow")
    scheme = tef_label(result.manifest["tef"])
    for row in result.emissions.query("region == 'total' and fuel == 'all'").itertuples():
        line = f"{row.year}: {row.emission_g:.4g} g {scheme}{_interval(row)}"
        if "filled" in row.status:
            line += ", partly filled"
        output.print(line)
    if caveat := result.manifest["caveat"]:
        show_lines("Note", [caveat], "yellow")
    output.print(f"Results are in {result.path}. Open {REPORT} in a browser, or {QGIS_PROJECT} in QGIS.", style="bold")
