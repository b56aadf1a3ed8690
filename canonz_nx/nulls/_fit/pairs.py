"""Work on all pairs of nodes a strip at a time, with no N × N temporaries."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from ..._support.arrays import Bools
from ..._support.memory import require_memory

_HEIGHT = 64


def require_pair_memory(
    name: str, n_nodes: int, fit_bytes: float, kept_bytes: float = 0
) -> None:
    """Refuse a dense null unless both its fit and a search on it have room."""
    search_bytes = 16 * n_nodes**2 + min(4e8, 4e4 * n_nodes)
    require_memory(
        max(fit_bytes + 128 * _HEIGHT * n_nodes, search_bytes) + kept_bytes,
        f"The {name} null on {n_nodes:,} nodes",
        "Test a part of the graph, or use the configuration null, which needs no "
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


def square_matrix(name: str, matrix: Any) -> Any:
    """A real square array or sparse matrix, not copied if it already is one."""
    if not sparse.issparse(matrix):
        if np.ma.is_masked(matrix):
            raise ValueError(f"{name} has masked entries. Fill them in.")
        try:
            matrix = np.asarray(matrix)
        except ValueError:
            raise ValueError(f"{name} must have rows of one length.") from None
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be a matrix of real numbers, not {matrix.dtype}.")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"{name} must be square, with a row and a column for each node, and it "
            f"has shape {matrix.shape}."
        )
    return matrix


def check_pair_values(
    name: str, matrix: np.ndarray, most: float, symmetric: bool = True
) -> None:
    """Raise unless, off its diagonal, `matrix` is symmetric and from 0 to `most`."""
    allowed = "finite and not negative" if most == np.inf else f"from 0 to {most:g}"
    for rows in strips(len(matrix)):
        upper = blank(matrix[rows, rows.start :].astype(float), 0.0)
        lower = blank(matrix[rows.start :, rows].T.astype(float), 0.0)
        for strip, order in (upper, 1), (lower, -1):
            if (bad := ~(np.isfinite(strip) & (strip >= 0) & (strip <= most))).any():
                i, j = (np.argwhere(bad)[0] + rows.start)[::order]
                raise ValueError(
                    f"{name}[{i}, {j}] is {matrix[i, j]}. Each entry must be {allowed}."
                )
        if (
            symmetric
            and (bad := ~np.isclose(upper, lower, rtol=1e-6, atol=1e-12)).any()
        ):
            i, j = np.argwhere(bad)[0] + rows.start
            raise ValueError(
                f"{name} must be symmetric, but [{i}, {j}] is {matrix[i, j]} and "
                f"[{j}, {i}] is {matrix[j, i]}. Average it with its transpose."
            )


def check_side(name: str, side: int, n_nodes: int) -> None:
    """Raise unless a square matrix has a row for each node."""
    if side != n_nodes:
        raise ValueError(
            f"{name} is {side:,} × {side:,}, and the graph has {n_nodes:,} nodes. "
            "Give a row and a column for each node, in the graph's order."
        )


@cache
def _lower_triangle(side: int) -> Bools:
    return np.tri(side, dtype=bool)
