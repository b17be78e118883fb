"""Work that runs beside the main thread gives the same files, and ends when the job does."""

import shutil
import sys
from threading import Event

import pytest

import inventory
from inventory.jobs import figures, year_maps
from inventory.model.execution import Runner
from inventory.spatial import precompiling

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
    writing_jobs = year_maps.writing_jobs

    def full_in_the_first_year(stage, manifest, year, maps):
        if year == 2020:
            raise OSError(28, "No space left on device")
        return writing_jobs(stage, manifest, year, maps)

    monkeypatch.setattr(year_maps, "writing_jobs", full_in_the_first_year)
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
def test_the_second_process_leaves_the_kernels_in_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.delitem(sys.modules, "inventory.spatial.overlap_kernels", raising=False)
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    with precompiling.precompiling():
        precompiling.wait_for_precompiling()
    assert any("sum_under_loops" in file.name for file in tmp_path.rglob("*.nbc"))
