"""The `pcddf` command. Each subcommand imports what it needs when it runs, so that --help answers at once."""

import io
import signal
import sys
from typing import Annotated

import typer

from inventory.cli import making, samples, using
from inventory.cli.terminal import Commands, errors, is_read_by_program, route_library_messages
from inventory.cli.tuning import tune_process
from inventory.core.errors import InputError, RunError
from inventory.results.layout import DISTRIBUTION

_PANELS = {"Make maps": making, "Use a finished run": using, "Sites and samples": samples}
_FAILED = 1
_BAD_INPUT = 2

app = typer.Typer(
    cls=Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)
for panel, module in _PANELS.items():
    for command in module.COMMANDS:
        name = command.__name__.removesuffix("_command").replace("_", "-")
        app.command(name, rich_help_panel=panel)(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"pcddf {version(DISTRIBUTION)}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Maps of dioxin (PCDD/F) emission, deposition and cancer risk, from household fuel use and other sectors.

    Start a project with `init`, `check` it, and `run` it. To see what comes out, try `pcddf demo`.
    """


def _prepare_process() -> None:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            if is_read_by_program():
                stream.reconfigure(encoding="utf-8", line_buffering=True)
            elif not stream.isatty():
                stream.reconfigure(encoding="utf-8")  # Windows would use a code page that lacks most scripts
            stream.reconfigure(errors="backslashreplace")  # an old Windows console cannot show every name
    route_library_messages()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it cleans up as Ctrl-C does


def main() -> None:
    """The program's entry point."""
    tune_process()
    run_arguments()


def run_arguments() -> None:
    """Do what the command line asks, and exit with its status."""
    _prepare_process()
    try:
        app(prog_name="pcddf")
    except InputError as error:
        for problem in error.problems:
            errors.print(f"Error: {problem}", style="red")
        sys.exit(_BAD_INPUT)
    except RunError as error:
        errors.print(f"Error: {error}", style="red")
        sys.exit(_FAILED)
    except RecursionError:
        errors.print(
            "Error: a file is nested too deeply to be read. Restore any manifest or other JSON that was edited.",
            style="red",
        )
        sys.exit(_BAD_INPUT)
    except MemoryError:
        errors.print(
            "Error: out of memory. Lower compute.block_size or compute.threads. Earlier results are unchanged.",
            style="red",
        )
        sys.exit(_FAILED)
