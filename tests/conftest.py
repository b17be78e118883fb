import os
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from inventory.cli import run_arguments
from inventory.inputs.china import projected_shapes
from tests.counties import remembered_shapes
from tests.downloads.services import serving
from tests.settings.declared import must_run
from tests.support import ALL_LAYERS, ROOT, Workshop, china_settings, require

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "covers(*paths): the test shows what these project settings do to an output")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    paths = [path for mark in item.iter_markers("covers") for path in mark.args]
    with must_run(paths) if paths else nullcontext():
        return (yield)


@pytest.fixture(scope="session", autouse=True)
def _counties_are_parsed_once():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("inventory.inputs.china.shapes", remembered_shapes)
        yield


@pytest.fixture(autouse=True)
def _no_counties_of_an_earlier_test():
    """It may have had rough ones."""
    projected_shapes.cache_clear()


@pytest.fixture
def shop(tmp_path):
    return Workshop(tmp_path)


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("PCDDF_TEST_DATA", ROOT.parent / "shared" / "data")).resolve()
    require(folder.is_dir(), "the real data is not at ../shared/data or PCDDF_TEST_DATA")
    return folder


@pytest.fixture(scope="session")
def china(data, tmp_path_factory):
    """The real national run for 2014-2021, at 10 km."""
    return Workshop(tmp_path_factory.mktemp("china")).run(**china_settings(data), uncertainty=None, output=ALL_LAYERS)


@pytest.fixture
def pcddf(monkeypatch, capsys):
    """Run the command in this process: (exit status, all that it printed)."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["pcddf", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            run_arguments()
        return stop.value.code, "".join(capsys.readouterr())

    return run


@pytest.fixture
def services(monkeypatch, tmp_path):
    """A mirror on loopback, which every download goes to."""
    with serving() as server:
        for name in "http_proxy", "https_proxy", "all_proxy", "no_proxy":
            monkeypatch.delenv(name, raising=False)
            monkeypatch.delenv(name.upper(), raising=False)
        monkeypatch.setenv("PCDDF_MIRROR", server.address)
        monkeypatch.setenv("PCDDF_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr("inventory.downloads.transfer.RETRY_WAITS_S", (0, 0))
        yield server
