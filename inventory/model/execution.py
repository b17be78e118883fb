"""One dask graph for threads and for a cluster, and the scratch folder that its tasks share."""

import hashlib
import os
import pickle
import secrets
import shutil
import tempfile
import uuid
import warnings
import weakref
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple, TypeVar

import dask.threaded
from dask.system import CPU_COUNT
from dask.task_spec import DataNode, Task, TaskRef
from threadpoolctl import threadpool_limits

from inventory.core.errors import InputError, RunError
from inventory.core.resources import INSTALL_HINT

Progress = Callable[[str, int, int], None]  # a step's label, its finished tasks and all its tasks
Item = TypeVar("Item")
Result = TypeVar("Result")
_MOST_DEFAULT_THREADS = 8


def unused_file(folder: Path, suffix: str = "") -> Path:
    """A new empty file with a short name, which no other thread or worker is given."""
    while True:
        path = folder / f"{secrets.token_hex(4)}{suffix}"
        with suppress(FileExistsError):
            path.touch(exist_ok=False)
            return path


@dataclass
class Scratch:
    """Blocks wait here between steps, so that memory follows the block and not the grid."""

    folder: Path

    @classmethod
    def temporary(cls) -> "Scratch":
        """Its folder lasts as long as this object."""
        scratch = cls(Path(tempfile.mkdtemp(prefix="pcddf-")))
        weakref.finalize(scratch, shutil.rmtree, scratch.folder, ignore_errors=True)
        return scratch

    def _path(self, key: tuple) -> Path:
        """Short, whatever the key."""
        return self.folder / hashlib.blake2b("_".join(map(str, key)).encode(), digest_size=8).hexdigest()

    def put(self, key: tuple, value: object) -> None:
        """All or nothing, since a task may be killed and run again."""
        partial = unused_file(self.folder)
        with partial.open("wb") as file:
            pickle.dump(value, file, protocol=5)
        partial.replace(self._path(key))

    def get(self, key: tuple) -> Any:
        with self._path(key).open("rb") as file:
            return pickle.load(file)


def _apply(function: "Boxed", item: "Boxed") -> Any:
    return function(item.value)


@dataclass(frozen=True)
class Runner:
    threads: int
    progress: Progress
    client: Any = None

    def local(self) -> "Runner":
        return Runner(self.threads, self.progress)

    @contextmanager
    def background(self) -> Iterator["Background"]:
        """A job that is still running at the end is stopped after its present task."""
        is_over = Event()

        def stop_if_over(*_: object) -> None:
            if is_over.is_set():
                raise CancelledError

        # Two threads that each limit BLAS could restore it in the wrong order, so it is limited around both.
        with threadpool_limits(1), ThreadPoolExecutor(1) as thread:
            try:
                yield Background(
                    thread, Runner(max(1, self.threads // 2), stop_if_over), has_spare_thread=self.threads > 1
                )
            finally:
                is_over.set()

    def run_all(self, label: str, jobs: Sequence[Callable[[], object]]) -> None:
        """On this machine, in the order given, so that the longest job can go first."""
        with ThreadPoolExecutor(self.threads) as pool:
            self.progress(label, 0, len(jobs))
            for done, _ in enumerate(pool.map(lambda job: job(), jobs), 1):
                self.progress(label, done, len(jobs))

    def map(self, label: str, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Results in the order of `items`. `function`, with all that it holds, is sent to each worker once."""
        shared = f"shared-{uuid.uuid4().hex}"
        keys = [(f"block-{shared}", i) for i in range(len(items))]
        graph: dict[Any, Any] = {
            key: Task(key, _apply, TaskRef(shared), Boxed(item)) for key, item in zip(keys, items, strict=True)
        }
        graph[shared] = DataNode(shared, Boxed(function))
        finished = count()

        def advance(*_: object) -> None:
            self.progress(label, min(next(finished), len(keys)), len(keys))

        advance()
        if self.client:
            return self._on_cluster(graph, keys, advance)
        with threadpool_limits(1):  # blocks already fill the cores, so BLAS gets one thread
            return self._on_this_machine(graph, keys, advance)

    def _on_this_machine(self, graph: dict, keys: list, advance: Callable[[], None]) -> list:
        after_each_task = (None, None, None, advance, None)  # dask's five hooks, of which this is the fourth
        if min(self.threads, len(keys)) <= 1:
            # Nothing can be shared, and a new thread would have to load PROJ's database again.
            return list(dask.get(graph, keys, callbacks=[after_each_task]))
        # A pool of our own is joined on failure, so no task outlives the folder that it writes to.
        with ThreadPoolExecutor(self.threads) as pool:
            return list(dask.threaded.get(graph, keys, pool=pool, callbacks=[after_each_task]))

    def _on_cluster(self, graph: dict, keys: list, advance: Callable[[], None]) -> list:
        from distributed import KilledWorker, as_completed

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            futures = self.client.get(graph, keys, sync=False)
        try:
            for future in as_completed(futures, loop=self.client.loop):
                future.result()
                advance()
            return self.client.gather(futures)
        except (KilledWorker, CancelledError, ConnectionError) as error:
            raise RunError(
                f"The cluster lost the work ({error}). Check the workers' memory, or lower compute.block_size."
            ) from None


class Background(NamedTuple):
    """For a job that leaves cores idle, to run beside one that fills them. It shows no progress."""

    thread: ThreadPoolExecutor
    runner: Runner
    has_spare_thread: bool

    def start(self, job: Callable[[Runner], Result]) -> Future[Result]:
        started = self.thread.submit(job, self.runner)
        if not self.has_spare_thread:
            wait([started])
        return started


class Boxed:
    """Hides a value from dask, which would otherwise search it for keys and rebuild its tuples."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __call__(self, item: object) -> Any:
        return self.value(item)


def default_threads() -> int:
    return min(CPU_COUNT, _MOST_DEFAULT_THREADS)


@contextmanager
def start_runner(
    progress: Progress | None, threads: int | None = None, scheduler: str | None = None, scratch: Path | None = None
) -> Iterator[Runner]:
    """Threads, which need no server, or the cluster at `scheduler`, whose workers must see `scratch`."""
    local = Runner(threads or default_threads(), progress or (lambda *_: None))
    if scheduler is None:
        yield local
        return
    with _connect(scheduler) as client:
        _require_workers(client, scheduler, scratch)
        yield Runner(local.threads, local.progress, client)


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(f"--scheduler needs the cluster extra. {INSTALL_HINT.format(extra='cluster')}") from None
    try:
        return Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No dask scheduler answers at {scheduler}. Start one with `dask scheduler`, and give its tcp:// address."
        ) from None


def _require_workers(client: Any, scheduler: str, scratch: Path | None) -> None:
    try:
        client.wait_for_workers(1, timeout=30)
    except TimeoutError:
        raise InputError(
            f"The scheduler at {scheduler} has no workers. Start some with `dask worker {scheduler}`."
        ) from None
    for worker, sees_scratch in client.run(os.path.isdir, str(scratch)).items():
        if not sees_scratch:
            raise InputError(
                f"The worker {worker} cannot see {scratch}. "
                "Put the project and its output on storage that all share, at one path."
            )
