"""Seed the generators that users' functions share, and leave them as they were."""

import gc
import random
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import compress
from types import BuiltinMethodType, MethodType
from typing import Any

import numpy as np

from .checks import warn

_LOCK = threading.RLock()
_IGRAPH_CALLS = ("getrandbits", "randint", "random", "gauss")
# The generator to give back to igraph, and how many tests still run without it.
_kept: Any = None
_n_borrowers = 0


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Seed Python's, NumPy's and igraph's global generators, for one thread."""
    with _LOCK:
        states = random.getstate(), np.random.get_state(False)  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        if igraph := sys.modules.get("igraph"):  # it is set for each thread
            igraph.set_random_number_generator(random)
        try:
            yield
        finally:
            random.setstate(states[0])
            np.random.set_state(states[1])  # noqa: NPY002


@contextmanager
def igraph_generator_kept() -> Iterator[None]:
    """Give igraph its generator back after any number of `seeded_globals`."""
    global _kept, _n_borrowers
    igraph = sys.modules.get("igraph")
    if igraph is None:
        yield
        return
    with _LOCK:
        if not _n_borrowers:
            _kept = _take_generator(igraph)
        _n_borrowers += 1
        uses_its_own = not _draws_on_random(igraph)
    try:
        yield
    finally:
        with _LOCK:
            _n_borrowers -= 1
            igraph.set_random_number_generator(random if _n_borrowers else _kept)
            if uses_its_own:
                igraph.set_random_number_generator(None)


def _take_generator(igraph: Any) -> Any:
    """Put `random` in the place of the Python generator that igraph has. Returns that.

    igraph does not tell which it has. But it holds that generator's methods, so the
    generator is the owner of the methods that it lets go.
    """
    things = gc.get_objects()
    bound = map({MethodType, BuiltinMethodType}.__contains__, map(type, things))
    methods = [
        method
        for method in compress(things, bound)
        if getattr(method, "__name__", None) in _IGRAPH_CALLS
    ]
    before = list(map(sys.getrefcount, methods))
    # From another thread, so that this one keeps igraph's own generator if it has that.
    with ThreadPoolExecutor(1) as pool:
        pool.submit(igraph.set_random_number_generator, random.Random(0)).result()
        after = list(map(sys.getrefcount, methods))
        pool.submit(igraph.set_random_number_generator, random).result()
    for method, was, now in zip(methods, before, after, strict=True):
        if now < was and all(hasattr(method.__self__, n) for n in _IGRAPH_CALLS[1:]):
            return method.__self__
    warn(
        "To seed your function, igraph was set to Python's random module, and its "
        "generator cannot be put back. Call igraph.set_random_number_generator again."
    )
    return random


def _draws_on_random(igraph: Any) -> bool:
    """Whether igraph takes its numbers from Python's `random`, which it cannot say."""
    state = random.getstate()
    igraph.Graph(2).layout_random()
    drawn = random.getstate() != state
    random.setstate(state)
    return drawn
