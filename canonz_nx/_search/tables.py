"""The null in the form that the search reads fastest.

These tables only steer the search. Reported scores come from the null's exact table.
"""

from typing import Any

import numpy as np

from .._expectation import Expectation
from .._ext.level import Tables
from .._support.memory import require_memory
from .factors import Counts, low_rank, signed_factors

# Below this many nodes rows are short, and exactness matters more than speed.
_MIN_NODES_FOR_FACTORS = 100
_MAX_CLASSES_FOR_FACTORS = 8000
_LEAST_RANK = 4  # for each of the two moments, as the kernels expect
_EXACT_BITS = 51  # of a double's 53
_ROWS_AT_ONCE = 256


def search_tables(null: Expectation, searched: np.ndarray) -> Tables:
    """Low-rank factors where they reproduce the null, and otherwise its rows."""
    n_nodes, shape = len(searched), null.table.shape
    used = (
        np.bincount(null.classes[searched], minlength=shape[0]),
        np.bincount(null.head_classes[searched], minlength=shape[1]),
    )
    # Directed rows are twice as long, and classes by two degrees are many.
    two_degrees = null.directed or null.signed
    most = min(n_nodes if two_degrees else n_nodes / 2, _MAX_CLASSES_FOR_FACTORS)
    if n_nodes >= _MIN_NODES_FOR_FACTORS and max(shape) <= most:
        tables = _factors(null, used)
        if tables is not None:
            return tables
    return _rows(null, used)


def _rows(null: Expectation, used: Counts) -> Tables:
    """The mean and the variance between each two classes, in single precision."""
    table, (_, row, column), sides = null.table, null.kinds, 1 + null.directed
    require_memory(
        8 * sides * len(row) ** 2,
        f"Searching under a null with {len(row):,} classes of nodes",
        "Use the configuration null, or a part of the graph.",
    )
    # On a grid this coarse every sum is exact in double precision, so no number of
    # moves leaves rounding behind in a block whose variance is zero.
    largest = null.most_per_edge * (used[0] @ table @ used[1])
    step = 2.0 ** (np.ceil(np.log2(largest + 1)) - _EXACT_BITS)
    rows = np.empty((len(row), len(row), sides, 2), np.float32)
    for first in range(0, len(row), _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        strips: list[Any] = [part]
        if null.directed:
            strips = [(row, column[part, None]), (row[part, None], column)]
        for side, index in enumerate(strips):
            for moment, values in enumerate(null.kernel_moments(index)):
                rows[part, :, side, moment] = np.ceil(values / step) * step
    own = np.ascontiguousarray(rows[:, :, 0].diagonal().T, np.float64)
    inner = np.zeros_like(own)
    return Tables(rows.reshape(len(row), -1), None, None, own, inner, 0.0, sides)


def _factors(null: Expectation, used: Counts) -> Tables | None:
    """The mean and the variance as low-rank factors, or None if those would miss.

    `used` counts the searched nodes in each class of tails, and of heads.
    """
    table, kinds, sides = null.table, null.kinds, 1 + null.directed
    # Nodes that send nothing, or receive nothing, get factors of exactly zero.
    tails = np.flatnonzero((used[0] > 0) & (table.any(axis=1) | (sides == 1)))
    heads = np.flatnonzero((used[1] > 0) & (table.any(axis=0) | (sides == 1)))
    means, variances = null.kernel_terms(np.ix_(tails, heads))
    counts, signed = (
        (used[0][tails], used[1][heads]),
        null.signed and bool(means[1].any()),
    )
    # An approximation would blur the blocks that have no variance at all.
    if not (signed or variances[0].all()):
        return None
    parts = {}
    for moment, terms in enumerate((means, variances)):
        if signed:
            parts[moment] = signed_factors(terms, counts, null.directed, moment == 0)
        elif terms[0].any():
            parts[moment] = low_rank(terms[0], counts, null.directed)
    found = {moment: part for moment, part in parts.items() if part is not None}
    if len(found) < len(parts):
        return None
    rank = max(_LEAST_RANK, *(len(part.signs) for part in found.values()))
    rank += rank % 2  # the kernel reads two at a time
    left, right = (np.zeros((size, rank, 2)) for size in table.shape)
    signs = np.ones((rank, 2))
    for moment, (of_tails, of_heads, their_signs) in found.items():
        left[tails, : len(their_signs), moment] = of_tails
        right[heads, : len(their_signs), moment] = of_heads
        signs[: len(their_signs), moment] = their_signs
    halves = left[kinds.row], right[kinds.column]
    own = (halves[0] * signs * halves[1]).sum(axis=1)
    return Tables(
        None,
        np.hstack(halves[:sides]).reshape(len(own), -1),
        np.tile(signs.reshape(1, -1), sides),
        own,
        np.zeros_like(own),
        min(term.min(where=term > 0, initial=np.inf) for term in variances) / 2,
        sides,
        two_totals=signed,
    )
