"""A second process that compiles the kernels while this one loads its libraries and reads.

Compiling holds Python's lock, so a thread gains little. The process leaves the code in numba's cache, or finds it there
and ends. If it fails, the kernels are compiled here. This module loads no library, so that it can be started first.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_KERNELS = "inventory.spatial.overlap"
_running: list[subprocess.Popen] = []


@contextmanager
def precompiling() -> Iterator[None]:
    has_spare_core = (os.cpu_count() or 1) > 1
    if has_spare_core and _KERNELS not in sys.modules:
        script = f"import gc, os; gc.disable(); import {_KERNELS} as kernels; kernels.compile_kernels(); os._exit(0)"
        silent = subprocess.DEVNULL
        with suppress(OSError):
            # -P keeps the user's own folder off the module path.
            process = subprocess.Popen([sys.executable, "-P", "-c", script], stdin=silent, stdout=silent, stderr=silent)
            _running.append(process)
    try:
        yield
    finally:
        while _running:
            process = _running.pop()
            process.kill()
            process.wait()


def wait_for_precompiling() -> None:
    for process in _running:
        process.wait()
