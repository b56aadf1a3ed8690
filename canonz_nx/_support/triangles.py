"""One rule for a triangular matrix, whether an array, a DataFrame or a file."""

import numpy as np

from .arrays import Ints


def has_empty_half(matrix: np.ndarray) -> bool:
    """Whether NaN fills one side of the diagonal, and is nowhere on the other."""
    if matrix.shape[0] != matrix.shape[1] or not (gaps := np.isnan(matrix)).any():
        return False
    np.fill_diagonal(gaps, False)
    below = np.tri(len(gaps), k=-1, dtype=bool)
    return np.array_equal(gaps, below) or np.array_equal(gaps, below.T)


def triangle_warning(tails: Ints, heads: Ints, directed: bool) -> str | None:
    """What to say of a matrix with these entries, which run from row to column."""
    n_up, n_down = np.sum(tails < heads), np.sum(tails > heads)
    if min(n_up, n_down) or max(n_up, n_down) < 2:
        return None
    if not directed:
        return "is triangular, and is taken as one half of an undirected graph."
    return (
        "is triangular, and is taken as a directed graph without cycles. If it is one "
        "half of an undirected graph, pass A + A.T with 0 for NaN, or read it with "
        "read_graph and without directed (--directed)."
    )
