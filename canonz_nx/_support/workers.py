"""Threads for the restarts of a search, and joblib for the draws of a test."""

import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import joblib

from .._ext.stop import Stop, Stopped
from .checks import whole_number

Task = Callable[[int, Stop], Any]

_core_count = cache(joblib.cpu_count)


def thread_count(n_jobs: int | None) -> int:
    """Read `n_jobs` as scikit-learn does: -1 is all cores, -2 all but one."""
    if n_jobs is None:
        return 1
    n_jobs = whole_number("n_jobs", n_jobs, -(2**16), 2**16)
    if n_jobs == 0:
        raise ValueError("n_jobs cannot be 0. Use 1 for one core, or -1 for all.")
    return n_jobs if n_jobs > 0 else max(1, _core_count() + 1 + n_jobs)


@contextmanager
def thread_map(n_threads: int) -> Iterator[tuple[Any, Stop]]:
    """A `map` on threads, and the flag that ends their kernels when the block ends.

    joblib would add ten milliseconds of polling to searches that take about as long.
    """
    stop = Stop()
    if n_threads == 1:
        yield map, stop
        return
    pool = ThreadPoolExecutor(n_threads, thread_name_prefix="canonz")
    try:
        yield pool.map, stop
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
    with _shared(task) as shared:

        def chunks() -> Iterator[Any]:
            for first in range(0, count, chunk):
                if not wanted:
                    return
                indices = range(first, min(first + chunk, count))
                yield joblib.delayed(_run_chunk)(shared, indices, stop)

        parallel = joblib.Parallel(
            n_jobs, prefer="threads", return_as="generator", batch_size=1
        )
        results = None
        try:
            results = parallel(chunks())
            for values in results:
                wanted = wanted and all(map(take, values))
                if not wanted:
                    stop.request()
        finally:
            wanted = False
            stop.request()
            if results is not None:
                with warnings.catch_warnings(action="ignore"):  # of unused results
                    results.close()


def _run_chunk(task: Task, indices: Iterable[int], stop: Stop) -> list[Any]:
    values = []
    try:
        for index in indices:
            stop.check()
            values.append(task(index, stop))
    except Stopped:
        return []
    return values


@contextmanager
def _shared(task: Task) -> Iterator[Any]:
    """On a Dask cluster, send the task once and give a handle to it."""
    client = getattr(joblib.parallel.get_active_backend()[0], "client", None)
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
