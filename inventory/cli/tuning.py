"""Settings of the whole process that make a command quicker. A program that calls the library keeps its own."""

import atexit
import ctypes
import gc
import os
import platform
import sys

_MALLOC_OPTIONS = {
    -1: 2**28,  # M_TRIM_THRESHOLD: the free bytes that are kept
    -2: 2**26,  # M_TOP_PAD: the bytes by which the heap grows
    -4: 0,  # M_MMAP_MAX: large arrays come from the heap too
    -8: 1,  # M_ARENA_MAX: what one thread frees, another can use
}


def tune_process() -> None:
    """Before numpy is loaded."""
    # Searching the loaded libraries for garbage, while they load and again on exit, costs a second.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # blocks fill the cores, and its idle threads would spin
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")  # a block's arrays live too briefly to repay huge pages
    _keep_freed_memory()
    sys.setswitchinterval(0.0005)  # so that a thread in numpy seldom waits for one that runs plain Python


def _keep_freed_memory() -> None:
    """glibc would hand each block's arrays back to the system, and have them zeroed again for the next block."""
    if platform.libc_ver()[0] == "glibc":
        for option, size in _MALLOC_OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, size)
