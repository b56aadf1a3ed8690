"""Keep the linear algebra on one thread, while our own threads have the cores.

Its idle threads spin for a while after each product, and take a core from ours. With
one thread, its rounding also does not depend on the number of cores.
"""

import importlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_LOCK = threading.Lock()
# An entry for each call that is under way. The limit is the whole process's, so only
# the first one sets it, and the last one to end lifts it.
_limits: list[Any] = []


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _LOCK:
        _limits.append(_limits[0] if _limits else _libraries().limit(limits=1))
    try:
        yield
    finally:
        with _LOCK:
            limit = _limits.pop()
            if not _limits:
                limit.restore_original_limits()


@cache
def _libraries() -> ThreadpoolController:
    """NumPy's and SciPy's. Finding them takes longer than a small tree."""
    importlib.import_module("scipy.linalg")
    return ThreadpoolController().select(user_api="blas")
