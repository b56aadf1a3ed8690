"""Threads for searches and draws, or for draws any other backend of joblib's."""

import uuid
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import joblib

from .._ext.stop import Stop, Stopped
from .checks import whole_number

Task = Callable[[int, Stop], Any]

# So many calls are handed to the threads before the first of them is waited for.
_MOST_BEGUN = 256
# Without a stream of results, each worker gets this many chunks between two pauses.
_CHUNKS_PER_ROUND = 4


def thread_count(n_jobs: int | None) -> int:
    """Read `n_jobs` as scikit-learn does: -1 is all cores, -2 all but one.

    "All" is at most what ``joblib.parallel_config`` allows.
    """
    count = _count(n_jobs, None)
    return 1 if isinstance(_active()[0], joblib.parallel.SequentialBackend) else count


def _active() -> tuple[Any, int | None]:
    """joblib's backend, by default threads, and the user's limit on its workers."""
    limit = joblib.parallel.get_active_backend(prefer=None)[1]
    return joblib.parallel.get_active_backend(prefer="threads")[0], limit


def _count(n_jobs: int | None, n_workers: int | None) -> int:
    """How many of the workers to use. By default there is one for each core."""
    limit = _active()[1]
    if n_jobs is None:
        n_jobs = -1 if limit else 1
    n_jobs = whole_number("n_jobs", n_jobs, -(2**16), 2**16)
    if n_jobs == 0:
        raise ValueError("n_jobs cannot be 0. Use 1 for one core, or -1 for all.")
    if n_jobs > 0:
        return n_jobs
    allowed = n_workers or joblib.cpu_count()
    if limit:
        allowed = limit if limit > 0 else allowed + 1 + limit
    return max(1, allowed + 1 + n_jobs)


class Threads(NamedTuple):
    """A `map` that gives its results in order, and the flag that its kernels obey."""

    map: Callable[..., Iterator[Any]]
    stop: Stop

    @property
    def in_turn(self) -> "Threads":
        """For a task that already runs on one of these threads."""
        return Threads(map, self.stop)


@contextmanager
def thread_map(n_threads: int) -> Iterator[Threads]:
    """Threads whose kernels are ended when the block ends."""
    stop = Stop()
    if n_threads == 1:
        yield Threads(map, stop)
        return
    pool = ThreadPoolExecutor(n_threads, thread_name_prefix="canonz")

    def mapper(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        begun: deque[Future[Any]] = deque()
        for item in items:
            begun.append(pool.submit(function, item))
            if len(begun) > _MOST_BEGUN:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()

    try:
        yield Threads(mapper, stop)
    finally:
        stop.request()
        pool.shutdown(cancel_futures=True)


def run_in_order(
    task: Task, count: int, chunk: int, n_jobs: int | None, take: Callable[[Any], bool]
) -> None:
    """Hand ``task(0)``, ``task(1)``, ... to `take`, until that returns False.

    The tasks run in chunks on joblib's active backend, by default threads.
    """
    stop = Stop()
    wanted = True
    backend = _active()[0]
    client = getattr(backend, "client", None)
    if client is None:
        n_workers = thread_count(n_jobs)
    else:  # joblib would use the whole cluster, whatever was asked
        size = backend.effective_n_jobs(-1)
        n_workers = min(size, _count(n_jobs, size))
        if n_workers == 1:
            backend, client = "sequential", None
    if type(backend) is joblib.parallel.ThreadingBackend:
        _run_on_threads(task, count, chunk, n_workers, take)
        return
    with _shared(task, client) as shared:

        def chunks() -> Iterator[Any]:
            for first in range(0, count, chunk):
                if not wanted:
                    return
                indices = range(first, min(first + chunk, count))
                yield joblib.delayed(_run_chunk)(shared, indices, stop)

        ahead = n_workers if client and n_workers < size else 2 * n_workers
        options = {"n_jobs": n_workers, "backend": backend, "pre_dispatch": ahead}
        results = _results(chunks(), options)
        try:
            for values in results:
                wanted = wanted and all(map(take, values))
                if not wanted:
                    stop.request()
        finally:
            wanted = False
            stop.request()
            with warnings.catch_warnings(action="ignore"):  # of unused results
                results.close()


def _run_on_threads(
    task: Task, count: int, chunk: int, n_threads: int, take: Callable[[Any], bool]
) -> None:
    """`run_in_order` without joblib, whose polling takes longer than a small test."""
    chunks = (range(i, min(i + chunk, count)) for i in range(0, count, chunk))
    with thread_map(n_threads) as (mapper, stop):
        for values in mapper(lambda indices: _run_chunk(task, indices, stop), chunks):
            if not all(map(take, values)):
                break


def _results(
    calls: Iterator[Any], options: dict[str, Any]
) -> Generator[list[Any], None, None]:
    """What the calls return, in order, and as early as the backend can give it."""
    if getattr(options["backend"], "supports_return_generator", True):
        yield from joblib.Parallel(return_as="generator", batch_size=1, **options)(
            calls
        )
        return
    with joblib.Parallel(batch_size=1, **options) as parallel:
        while batch := list(islice(calls, _CHUNKS_PER_ROUND * options["n_jobs"])):
            yield from parallel(batch)


def _run_chunk(task: Any, indices: Iterable[int], stop: Stop) -> list[Any]:
    """Call the `task`, or the one in a Dask future, for each of the `indices`."""
    if not callable(task):  # joblib keeps the work here if the cluster has shrunk
        task = task.result()
    values = []
    try:
        for index in indices:
            stop.check()
            values.append(task(index, stop))
    except Stopped:
        return []
    return values


@contextmanager
def _shared(task: Task, client: Any) -> Iterator[Any]:
    """On a Dask cluster, send the task once and give a handle to it."""
    if client is None:
        yield task
        return
    # Scattered data dies with its worker. A submitted value can be made again.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        handle = client.submit(partial(_identity, task), key=_unique_key(), pure=False)
    try:
        yield handle
    finally:
        handle.release()


def _identity(task: Task) -> Task:
    return task


def _unique_key() -> str:
    return f"canonz-test-{uuid.uuid4().hex}"
