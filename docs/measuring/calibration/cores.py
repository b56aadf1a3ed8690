"""Share many small tests among the cores."""

from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from typing import Any

from joblib import cpu_count
from threadpoolctl import threadpool_limits


def on_all_cores(function: Callable[..., Any], jobs: Iterable[tuple]) -> list[Any]:
    """Many small tests run best side by side, each with ``n_jobs=1``."""
    return list(_pool().map(function, *zip(*jobs, strict=True), chunksize=2))


@cache
def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(cpu_count(), get_context("spawn"), _one_thread)


def _one_thread() -> None:
    threadpool_limits(1)
