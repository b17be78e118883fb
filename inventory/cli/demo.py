from pathlib import Path

from inventory.cli.console import progress_bar, show_run
from inventory.cli.options import Out
from inventory.spatial.precompiling import precompiling


def command(out: Out = Path("pcddf-demo")) -> None:
    """Run the built-in example: China at 1 km in 2014 and 2021, with stand-in inputs."""
    with precompiling(), progress_bar() as progress:
        from inventory.jobs.init import demo

        result = demo(out, progress)
    show_run(result)
