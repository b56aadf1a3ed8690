"""The null in the form that the search reads fastest.

These tables only steer the search. Reported scores come from the null's exact table.
"""

from functools import reduce
from typing import Any

import numpy as np

from .._ext.level import Tables
from .._support.arrays import Floats
from .._support.memory import require_memory
from ..nulls._expectation import Expectation

# The searched nodes in each row of the null's table, and in each column.
Counts = tuple[np.ndarray, np.ndarray]

# Below this many nodes rows are short, and exactness matters more than speed.
_MIN_NODES_FOR_FACTORS = 100
_MAX_CLASSES_FOR_FACTORS = 8000
# The kernels rely on these bounds, for each of the two moments.
_LEAST_RANK, _MAX_RANK = 4, 16
# Each scaled entry is fitted to within this, and to one part in so many of itself.
_TOLERANCE, _LEAST_ACCURACY = 2e-4, 100
# Classes of two degrees need many more factors for that.
_SIGNED_TOLERANCE = 1e-2
_EXTRA_PROBES, _ROW_STEP = 4, 16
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
    most = min(n_nodes if null.directed else n_nodes / 2, _MAX_CLASSES_FOR_FACTORS)
    if n_nodes >= _MIN_NODES_FOR_FACTORS and max(shape) <= most:
        tables = _factors(null, used)
        if tables is not None:
            return tables
    return _rows(null, used)


def _rows(null: Expectation, used: Counts) -> Tables:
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
    table, kinds, sides = null.table, null.kinds, 1 + null.directed
    # Nodes that send nothing, or receive nothing, get factors of exactly zero.
    tails = np.flatnonzero((used[0] > 0) & (table.any(axis=1) | (sides == 1)))
    heads = np.flatnonzero((used[1] > 0) & (table.any(axis=0) | (sides == 1)))
    index = np.ix_(tails, heads)
    (mean, variance), negative = null.kernel_moments(index), null.negative_mean(index)
    # An approximation would blur the blocks that have no variance at all.
    if not variance.all():
        return None
    parts = {}
    means = [mean] if negative is None else [mean + negative, negative]
    counts = used[0][tails], used[1][heads]
    tolerance = _TOLERANCE if negative is None else _SIGNED_TOLERANCE
    for moment, terms in enumerate((means, [variance])):
        if terms[-1].any():
            part = _low_rank(terms, counts, null.directed, tolerance)
            if part is None:
                return None
            parts[moment] = part
    rank = max(_LEAST_RANK, *(len(part[2]) for part in parts.values()))
    rank += rank % 2  # the kernel reads two at a time
    left, right = (np.zeros((size, rank, 2)) for size in table.shape)
    signs = np.ones((rank, 2))
    for moment, (of_tails, of_heads, their_signs) in parts.items():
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
        variance.min() / 2,
        sides,
        two_totals=negative is not None,
    )


def _totals(matrix: Floats, counts: Counts, directed: bool) -> tuple[Floats, Floats]:
    """Two vectors whose product gives each row and column its right total."""
    sent = np.maximum(matrix @ counts[1], 0)
    root = np.sqrt(sent @ counts[0]) or 1
    return sent / root, counts[0] @ matrix / root if directed else sent / root


def _low_rank(
    terms: list[Floats], counts: Counts, directed: bool, tolerance: float
) -> tuple[Floats, Floats, Floats] | None:
    """Vectors and signs with ``matrix ≈ left * signs @ right.T``, if few will do.

    The matrix is the first of the `terms`, less any second. The first vectors alone
    give each node its right total of each, as the kernels expect.
    """
    leading = [_totals(term, counts, directed) for term in terms]
    first_left, first_right = map(np.column_stack, zip(*leading, strict=True))
    first_signs = np.array([1.0, -1.0][: len(terms)])
    # Scaled by the expected degrees, rare and common pairs are equally well fitted.
    whole = reduce(np.add, terms)
    row_scale, column_scale = _totals(whole, counts, directed)
    first_left, first_right = (
        first_left / row_scale[:, None],
        first_right / column_scale[:, None],
    )
    rest = reduce(np.subtract, terms) / column_scale / row_scale[:, None]
    rest -= first_left * first_signs @ first_right.T
    allowed = whole / column_scale / row_scale[:, None] / _LEAST_ACCURACY
    np.minimum(allowed, tolerance, out=allowed)
    probes = np.random.default_rng(0).standard_normal(
        (whole.shape[1], _MAX_RANK + _EXTRA_PROBES)
    )
    basis, _ = np.linalg.qr(rest @ probes)
    if directed:
        vectors, values, right = np.linalg.svd(basis.T @ rest, full_matrices=False)
    else:
        values, vectors = np.linalg.eigh(basis.T @ rest @ basis)
    order = np.argsort(-np.abs(values))[: _MAX_RANK - len(terms)]
    signs, lengths = np.copysign(1, values[order]), np.sqrt(np.abs(values[order]))
    left = basis @ vectors[:, order] * lengths
    right = right[order].T * lengths if directed else left
    # No entry exceeds the spectral norm, nor can all lie below its share of it.
    least = int(np.sum(np.abs(values) > tolerance * max(whole.shape)))
    for rank in range(least, len(order) + 1):
        signed, other = left[:, :rank] * signs[:rank], right[:, :rank].T
        # Too low a rank nearly always shows in a sample of the rows, so that is first.
        if all(
            (np.abs(signed[rows] @ other - rest[rows]) <= allowed[rows]).all()
            for rows in (slice(None, None, _ROW_STEP), slice(None))
        ):
            return (
                np.hstack((first_left, left[:, :rank])) * row_scale[:, None],
                np.hstack((first_right, right[:, :rank])) * column_scale[:, None],
                np.append(first_signs, signs[:rank]),
            )
    return None
