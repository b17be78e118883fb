"""Work that runs beside the main thread gives the same files, and ends when the job does."""

import os
import shutil
import subprocess
import sys
import time
from threading import Event

import psutil
import pytest

import inventory
from inventory.jobs import figures, run_to_folder
from inventory.model.execution import Runner
from tests.support import ROOT

YEARS = [(name, year, "coal", year - 2000) for name in ("West", "East") for year in (2020, 2021)]


def test_a_background_job_is_stopped_when_the_main_one_fails():
    done, has_begun, has_failed = [], Event(), Event()

    def task(number):
        has_begun.set()
        has_failed.wait()
        done.append(number)

    with pytest.raises(KeyboardInterrupt), Runner(2, lambda *_: None).background() as background:
        background.start(lambda runner: runner.map("Slow", task, range(5000)))
        has_begun.wait()
        has_failed.set()
        raise KeyboardInterrupt
    assert 0 < len(done) < 5000


def test_a_year_that_cannot_be_written_stops_the_run(shop, monkeypatch):
    writing_jobs = run_to_folder.writing_jobs

    def full_in_the_first_year(stage, manifest, year, maps):
        if year == 2020:
            raise OSError(28, "No space left on device")
        return writing_jobs(stage, manifest, year, maps)

    monkeypatch.setattr(run_to_folder, "writing_jobs", full_in_the_first_year)
    shop.fuel(YEARS)
    with pytest.raises(inventory.RunError, match="No space left"):
        shop.run()
    assert not (shop.out / "manifest.json").exists()


@pytest.mark.slow
def test_figures_are_the_same_whoever_draws_them(shop, monkeypatch):
    shop.fuel(YEARS)
    drawn_here = []
    draw_map = figures.draw_map
    monkeypatch.setattr(figures, "draw_map", lambda *order: (drawn_here.append(1), draw_map(*order)))
    monkeypatch.setattr(figures, "_FEWEST_MAPS", 2)

    def drawn(threads):
        drawn_here.clear()
        shop.run(output={"layers": ["emission"], "figures": ["png"]}, compute={"threads": threads})
        return {file.name: file.read_bytes() for file in (shop.out / "figures").iterdir()}, len(drawn_here)

    alone, maps = drawn(threads=1)
    assert maps == 4 and drawn(threads=2) == (alone, 2)
    monkeypatch.setattr(sys, "executable", shutil.which("false") or pytest.skip("needs a program that fails"))
    assert drawn(threads=2) == (alone, 4)


@pytest.mark.slow
def test_a_helper_ends_when_its_parent_is_killed(tmp_path):
    """The helper is held up for good in its first import of numpy, as it would be in long work."""
    (tmp_path / "numpy.py").write_text("import time; time.sleep(600)")
    script = """import os, pickle
from dataclasses import make_dataclass
from types import SimpleNamespace
from inventory.jobs.drawing_helpers import helping
pickle.dumps = lambda order: b""
os.environ["PYTHONPATH"] += os.pathsep + os.getcwd()
with helping(SimpleNamespace(scratch="."), "", [], make_dataclass("Atlas", ["pictures"])([]), []):
    print(os.getpid(), flush=True)
    input()"""
    with subprocess.Popen(
        [sys.executable, "-P", "-c", script],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
    ) as started:
        parent = psutil.Process(int(started.stdout.readline()))  # on Windows a launcher stands between
        helpers = parent.children(recursive=True)
        assert helpers and all(map(is_at_work, helpers))
        parent.kill()
    for _ in range(300):
        if left := list(filter(is_at_work, helpers)):
            time.sleep(0.1)
    for helper in left:
        helper.kill()
    assert not left


def is_at_work(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
