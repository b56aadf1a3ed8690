"""Checks of simple arguments, and the wording that their errors share."""

import importlib
import inspect
import numbers
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

_LIBRARIES = {"canonz_nx", "networkx", "contextlib"}
_DEFAULT_RUNS = 20
Notice = tuple[str, type[Warning]]
_held: ContextVar[list[Notice] | None] = ContextVar("held", default=None)


def whole_number(name: str, value: Any, least: int, most: int = 2**31 - 1) -> int:
    """Return `value` as an int, or say why it cannot be the argument `name`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}.")
    if int(value) > most:
        raise ValueError(f"{name} must be at most {most:,}, not {value:,}.")
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def optional_flag(name: str, value: Any) -> bool | None:
    if value is not None and not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True, False or None, not {value!r}.")
    return None if value is None else bool(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`, or list them."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}, not {value!r}.")
    return value


def counted(count: int, noun: str) -> str:
    """Write ``1 loop`` or ``2 loops``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def range_in_words(counts: np.ndarray) -> str:
    low, high = counts.min(), counts.max()
    return f"{low:,.0f}" + f" to {high:,.0f}" * bool(high > low)


def some(items: Sequence[Any], most: int = 5) -> str:
    """List the first few items and count the rest."""
    shown = ", ".join(repr(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the user's own line, however deep in the package the cause lies."""
    if (held := _held.get()) is not None:
        held.append((message, category))
        return
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _LIBRARIES:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)


@contextmanager
def silenced() -> Iterator[list[Notice]]:
    """Hold back our warnings in this thread. The warnings module would do it for all.

    It gives a list of them, from which they can still be issued.
    """
    held: list[Notice] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


def optional_module(name: str, extra: str) -> Any:
    """Import a package that canonz_nx does not require, or say how to get it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        package = name.split(".")[0]
        raise ImportError(
            f"This needs {package}, which is in the '{extra}' extra. "
            f"Install it with: pip install {package}"
        ) from error


def count_runs(agreement: bool | int) -> int:
    """How many further runs `agreement` asks for."""
    if isinstance(agreement, bool):
        return _DEFAULT_RUNS * agreement
    return whole_number("agreement", agreement, 0)


def format_pvalue(pvalue: float) -> str:
    """Three digits, but never rounded onto 0.05 from above."""
    if pvalue != pvalue:
        return "-"
    text = f"{pvalue:.3g}"
    return f"{pvalue:.6g}" if text == "0.05" else text
