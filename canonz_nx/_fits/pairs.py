"""Work on all pairs of nodes a strip at a time, with no N × N temporaries."""

from collections.abc import Callable
from functools import cache

import numpy as np

from .._support.arrays import Bools
from .._support.memory import require_memory

_HEIGHT = 64
# In bytes: a search's tables and its coarser levels, and a fit's temporaries.
_PER_PAIR, _PER_NODE, _MOST_FOR_LEVELS, _PER_STRIP_ENTRY = 16, 4e4, 4e8, 128


def require_pair_memory(
    name: str, n_nodes: int, fit_bytes: float, kept_bytes: float = 0, cure: str = ""
) -> None:
    """Refuse a dense null unless both its fit and a search on it have room."""
    search_bytes = _PER_PAIR * n_nodes**2 + min(_MOST_FOR_LEVELS, _PER_NODE * n_nodes)
    require_memory(
        max(fit_bytes + _PER_STRIP_ENTRY * _HEIGHT * n_nodes, search_bytes)
        + kept_bytes,
        f"The {name} null on {n_nodes:,} nodes",
        cure
        or "Test a part of the graph, or use the configuration null, which needs no "
        "N × N array.",
    )


def strips(n_nodes: int) -> list[slice]:
    """Ranges of rows. The strip of `rows` is ``matrix[rows, rows.start:]``."""
    return [slice(i, min(i + _HEIGHT, n_nodes)) for i in range(0, n_nodes, _HEIGHT)]


def blank(strip: np.ndarray, value: float) -> np.ndarray:
    """Overwrite the entries on and below the diagonal, so each pair counts once."""
    np.copyto(strip[:, : len(strip)], value, where=_lower_triangle(len(strip)))
    return strip


def above_diagonal(strip: np.ndarray) -> np.ndarray:
    """A strip's pairs, in the order of SciPy's condensed distance matrices."""
    return strip[blank(np.ones(strip.shape, bool), False)]


def fill_pairs(
    out: np.ndarray, n_nodes: int, strip_of: Callable[[slice], np.ndarray]
) -> None:
    """Write a value for every pair, in that order."""
    filled = 0
    for rows in strips(n_nodes):
        part = above_diagonal(strip_of(rows))
        out[filled : filled + len(part)] = part
        filled += len(part)


def symmetric_table(
    n_nodes: int, strip_of: Callable[[slice], np.ndarray], dtype: type = float
) -> np.ndarray:
    """Assemble an exactly symmetric matrix with a zero diagonal."""
    table: np.ndarray = np.empty((n_nodes, n_nodes), dtype)
    for rows in strips(n_nodes):
        strip = blank(strip_of(rows), 0)
        strip[:, : len(strip)] += strip[:, : len(strip)].T.copy()
        table[rows, rows.start :] = strip
        table[rows.start :, rows] = strip.T
    return table


@cache
def _lower_triangle(side: int) -> Bools:
    return np.tri(side, dtype=bool)
