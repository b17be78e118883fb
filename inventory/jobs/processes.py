"""Helper processes, which end with their parent however it ends.

A helper's standard input is a pipe to which the parent never writes. Every system closes that pipe when the parent
dies, and a thread in the helper waits for that. They are plain commands, since `multiprocessing` would run the user's
own script again in each. This module loads no library, so that a helper is watched before it loads any.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_STDIN = 0


@contextmanager
def helper_process(script: str, *arguments: str) -> Iterator[subprocess.Popen]:
    """Run Python code in silence. It is killed if it outlasts the block."""
    script = f"from {__name__} import end_with_parent\nend_with_parent()\n{script}"
    command = [sys.executable, "-P", "-c", script, *arguments]  # -P keeps the user's own folder off the module path
    silent = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=silent, stderr=silent) as process:
        try:
            yield process
        finally:
            process.kill()


def end_with_parent() -> None:
    # On Windows a library that looks at standard input while it loads would wait for our read, so the pipe is moved.
    pipe = os.dup(_STDIN)
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), _STDIN)
    threading.Thread(target=_exit_when_closed, args=(pipe,), daemon=True).start()


def _exit_when_closed(pipe: int) -> None:
    try:
        os.read(pipe, 1)
    finally:
        os._exit(1)
