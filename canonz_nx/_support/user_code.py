"""Run users' own functions, and let their errors through as they are."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from .._ext.stop import Stopped
from .global_random import seeded_globals

#: Seeds for users' functions stay below this, which every library accepts.
SEED_LIMIT = 2**31


class _Carrier(Exception):
    """Holds an error on its way past code that would catch or change it."""

    def __reduce__(self) -> tuple[Any, ...]:
        # A cluster would wait for ever for an error that cannot be put together again.
        (error,) = self.args
        try:
            type(error)(*error.args)
        except Exception:
            error = RuntimeError(f"{type(error).__name__}: {error}")
        return _Carrier, (error,)


@contextmanager
def running_user_code(seed: int) -> Iterator[None]:
    """Seed the global generators, and hide any error until `revealing_errors`.

    On the way, a StopIteration would end a loop quietly, and joblib would put another
    traceback and cause on any error.
    """
    with seeded_globals(seed):
        try:
            yield
        except (Stopped, _Carrier):
            raise
        except Exception as error:
            raise _Carrier(error) from error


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
            if error.__traceback__ is None:  # another process sent it as text
                error.__cause__ = carrier.__cause__
        raise error

    return revealing


def function_name(function: Callable[..., Any]) -> str | None:
    """What to call a function in a sentence. A lambda has no such name."""
    name = getattr(getattr(function, "func", function), "__name__", "")
    return name if name.isidentifier() else None
