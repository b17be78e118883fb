"""What Windows does to paths, imitated on any system."""

import errno
import json
import os
import tempfile
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import inventory
from inventory.formats.netcdf_library import open_netcdf
from tests.support import CRS, Workshop, X, Y, cells, grams

FORMATS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4"]


class AsciiOnly(netCDF4.Dataset):
    def __init__(self, filename, *arguments, **options):
        reached = filename if options.get("memory") is not None else Path(filename).resolve()
        if not str(reached).isascii():
            raise PermissionError(errno.EACCES, "Permission denied", str(filename))
        super().__init__(filename, *arguments, **options)


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The home, temporary and working folder, none of which the NetCDF library can reach."""
    folder = tmp_path / "张三"
    folder.mkdir()
    monkeypatch.setattr(netCDF4, "Dataset", AsciiOnly)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(folder))
    monkeypatch.chdir(folder)
    return folder


def write_map(path, values, format):
    """Written beside the home folder, and moved in."""
    draft = path.parents[1] / "draft.nc"
    with netCDF4.Dataset(draft, "w", format=format) as dataset:
        for name, size, first, step in zip("yx", values.shape, (Y + 9500, X + 500), (-1000, 1000), strict=True):
            dataset.createDimension(name, size)
            dataset.createVariable(name, "f8", (name,))[:] = first + step * np.arange(size)
        dataset.createVariable("people", "f4", ("y", "x"))[:] = values
    return draft.replace(path)


def test_a_run_is_written_read_back_and_exported(home):
    shop = Workshop(home)
    shop.project(output={"layers": ["emission"], "formats": ["netcdf"]})
    inventory.run("project.toml", "out")
    np.testing.assert_allclose(cells(inventory.open_run("out")), shop.expected, rtol=1e-6)
    (path,) = inventory.export("out", "flux")
    with open_netcdf(path) as dataset:
        assert dataset["emission"][:].max() > 0


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("shape", [(10, 20), (1100, 1000)], ids=["small", "large"])
def test_a_users_file_is_read_and_a_cut_one_refused(home, format, shape):
    shop = Workshop(home)
    people = np.zeros(shape)
    people[:10, :20] = shop.people
    path = write_map(home / "人口.nc", people, format)
    proxies = {"population": {"source": path.name, "kind": "count", "crs": CRS}}
    np.testing.assert_allclose(shop.emission(proxies=proxies), shop.expected, rtol=1e-6)
    os.truncate(path, path.stat().st_size - people.size // 10 - 400)
    assert "cut short" in shop.refusal(proxies=proxies)


@pytest.mark.parametrize("format", FORMATS)
def test_a_large_file_is_not_copied_and_threads_may_share_it(home, format):
    path = write_map(home / "large.nc", np.arange(2000.0)[:, None] * np.ones(1000), format)

    def read(row):
        with open_netcdf(path) as dataset:
            return dataset["people"][row, 5]

    tracemalloc.start()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(read, range(0, 2000, 100))) == list(range(0, 2000, 100))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < path.stat().st_size / 4


def test_no_working_path_is_longer_than_the_results(shop):
    seen = set()

    def look(*_):
        seen.update(str(Path(folder, name)) for folder, _, names in os.walk(shop.out) for name in names)

    inventory.run(shop.project(), shop.out, progress=look)
    assert any(".pcddf-work" in name for name in seen)
    assert max(map(len, seen)) <= max(len(str(path)) for path in shop.out.rglob("*"))


def test_a_path_past_the_limit_is_named_as_the_cause(shop, monkeypatch):
    replace = Path.replace

    def limited(path, target):
        if len(str(target)) >= 260:
            raise FileNotFoundError(errno.ENOENT, "cannot find the path", str(path), None, str(target))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", limited)
    out = "a" * (230 - len(str(shop.folder)))  # leaves room for the working files, but not for every result
    with pytest.raises(inventory.InputError, match="too long"):
        shop.run(out)
    assert not list((shop.folder / out).rglob("*.tif"))


def test_a_swap_that_version_1_0_left_half_done_is_undone(shop):
    shop.run()
    work = shop.out / ".pcddf-work"
    (work / "old").mkdir(parents=True)
    (work / "new" / "tables").mkdir(parents=True)
    moves = [["manifest.json", ".pcddf-work/old/0"], ["tables/emissions.csv", ".pcddf-work/old/1"]]
    for source, target in moves:
        (shop.out / source).replace(shop.out / target)
    (shop.out / "tables" / "emissions.csv").write_bytes(b"from the run that was killed")
    (work / "new" / "manifest.json.part").write_bytes(b"{}")
    moves += [[f".pcddf-work/new/{name}.part", name] for name in ("tables/emissions.csv", "manifest.json")]
    (work / "journal").write_text(json.dumps(moves), encoding="ascii")
    assert grams(inventory.open_run(shop.out)) == pytest.approx(2.12)
