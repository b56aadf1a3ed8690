"""Turn the user's edge weights into numbers that can be tested."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from .._support.arrays import Floats
from .._support.checks import counted, some
from .._support.signs import RECODE


def check_weight_name(weight: Any) -> None:
    if weight is False or callable(weight) or not isinstance(weight, Hashable):
        raise TypeError(
            "weight must be the name of an edge attribute, such as 'weight', or None "
            f"for no weights, not a {type(weight).__name__}."
        )


def any_negative(values: Sequence[Any] | np.ndarray) -> bool:
    """Whether any of these unchecked `values` is a negative number."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "if":
        return bool((values < 0).any())
    numbers = float, int, np.floating, np.integer
    return any(isinstance(value, numbers) and value < 0 for value in values)


def no_such_weight(weight: Hashable, names: Iterable[Hashable]) -> ValueError:
    known = list(dict.fromkeys(names))
    cure = f"They have {some(known, 12)}. " * bool(known)
    if weight != "weight":
        cure += f"read_graph(path, weight={weight!r}) stores that column as 'weight'. "
    cure += "Without weight, each edge counts as 1, as networkx does by default."
    return ValueError(f"No edge has the attribute {weight!r}. {cure}")


def checked_weights(
    values: Sequence[Any] | np.ndarray,
    counts: np.ndarray,
    edge_at: Callable[[int], tuple[Any, Any]],
) -> tuple[Floats, str]:
    """The values where `counts` is true, as finite numbers; and which are negative."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        numbers = values.astype(np.float64)
    else:
        numbers = np.fromiter(map(_number, values), np.float64, len(values))

    def first_of(chosen: np.ndarray) -> str:
        if not (count := int(np.sum(chosen & counts))):
            return ""
        at = int(np.argmax(chosen & counts))
        value = values[at].item() if isinstance(values[at], np.generic) else values[at]
        has = "no weight" if value is None else f"the weight {value!r}"
        others = f", one of {counted(count, 'such edge')}" if count > 1 else ""
        return f"The edge {edge_at(at)!r} has {has}{others}."

    if fault := first_of(~np.isfinite(numbers)):
        raise ValueError(
            f"{fault} Give every edge a finite number: 1, which is networkx's default "
            f"for a missing weight, or 0 to leave it out. {RECODE}"
        )
    return numbers[counts], first_of(numbers < 0)


def _number(value: Any) -> float:
    if value is np.ma.masked or isinstance(value, np.complexfloating | np.ndarray):
        return np.nan
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
