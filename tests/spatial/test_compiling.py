import importlib.util
import sys

import numpy as np
from numba.core import caching

from inventory.spatial import overlap, overlap_kernels


def test_the_kernels_run_where_no_cache_can_be_written(monkeypatch):
    def read_only(locator):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", read_only)
    spec = importlib.util.spec_from_file_location("uncached_overlap", overlap_kernels.__file__)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    triangle = np.array([[0.0, 0, 0, 1], [0, 1, 1, 1], [1, 1, 0, 0]])
    monkeypatch.setitem(sys.modules, overlap_kernels.__name__, module)
    assert overlap.covered_shares(triangle, 0, 0, 1, 1).item() == 0.5
