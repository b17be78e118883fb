"""Other processes that draw some of the maps, since matplotlib can use only one core in each."""

import pickle
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import quote, unquote

from inventory.display.atlas import Atlas
from inventory.display.map_figures import draw_map
from inventory.jobs.processes import helper_process
from inventory.results.stage import Stage
from inventory.results.stored_maps import Picture

_SCRIPT = f"import sys, {__name__} as helpers; helpers.draw_order(sys.argv[1])"


@dataclass(frozen=True)
class _Drawn:
    """The folder in which a helper leaves its files."""

    folder: Path

    def path(self, name: str) -> Path:
        return self.folder / quote(name, safe="")


@dataclass(frozen=True)
class Helper:
    pictures: list[Picture]
    process: subprocess.Popen
    folder: Path

    def hand_over(self, stage: Stage) -> bool:
        """Wait for its files and stage them. False if it failed, and they are still to be drawn."""
        if self.process.wait() != 0:
            return False
        for file in self.folder.iterdir():
            file.replace(stage.path(unquote(file.name)))
        return True


@contextmanager
def helping(
    stage: Stage, prefix: str, formats: Sequence[str], atlas: Atlas, pictures: list[Picture]
) -> Iterator[Helper]:
    folder = Path(tempfile.mkdtemp(dir=stage.scratch))
    order = folder.with_suffix(".in")
    order.write_bytes(pickle.dumps((folder, prefix, formats, replace(atlas, pictures=pictures))))
    with helper_process(_SCRIPT, str(order)) as process:
        yield Helper(pictures, process, folder)


def draw_order(file: str) -> None:
    folder, prefix, formats, atlas = pickle.loads(Path(file).read_bytes())
    for picture in atlas.pictures:
        draw_map(_Drawn(folder), prefix, formats, atlas, picture)
