"""Run users' own functions, and let their errors through as they are."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from .global_random import seeded_globals

#: Seeds for users' functions stay below this, which every library accepts.
SEED_LIMIT = 2**31


class _Carrier(Exception):
    """Holds an error that a caller on the way would mistake for a signal."""


@contextmanager
def running_user_code(seed: int) -> Iterator[None]:
    """Seed the global generators. A StopIteration must not end our loops quietly."""
    with seeded_globals(seed):
        try:
            yield
        except StopIteration as error:
            raise _Carrier(error) from None


def hiding_errors(function: Callable[..., Any]) -> Callable[..., Any]:
    """Hide a NotImplementedError from networkx, which would try another backend."""

    @wraps(function)
    def hiding(*args: Any, **kwargs: Any) -> Any:
        try:
            return function(*args, **kwargs)
        except NotImplementedError as error:
            raise _Carrier(error) from None

    return hiding


def revealing_errors(function: Callable[..., Any]) -> Callable[..., Any]:
    """Raise the errors that were hidden below, with their own tracebacks."""

    @wraps(function)
    def revealing(*args: Any, **kwargs: Any) -> Any:
        try:
            return function(*args, **kwargs)
        except _Carrier as carrier:
            (error,) = carrier.args
        raise error

    return revealing


def function_name(function: Callable[..., Any]) -> str | None:
    """What to call a function in a sentence. A lambda has no such name."""
    name = getattr(getattr(function, "func", function), "__name__", "")
    return name if name.isidentifier() else None
