"""The null in the form that the search reads fastest.

These tables only steer the search. Reported scores come from the null's exact table.
"""

import numpy as np

from .._ext.level import Tables
from .._support.arrays import Floats
from .._support.memory import require_memory
from ..nulls import FittedNull

# Below this many nodes rows are short, and exactness matters more than speed.
_MIN_NODES_FOR_FACTORS = 100
_MAX_CLASSES_FOR_FACTORS = 8000
_MAX_RANK = 16
_TOLERANCE = 2e-4
_ROWS_AT_ONCE = 256


def search_tables(null: FittedNull, used: np.ndarray) -> Tables:
    """Low-rank factors where they reproduce the null, and otherwise its rows.

    `used` counts the searched nodes in each class.
    """
    n_nodes, n_classes = used.sum(), len(used)
    few_classes = n_classes <= min(n_nodes / 2, _MAX_CLASSES_FOR_FACTORS)
    if n_nodes >= _MIN_NODES_FOR_FACTORS and few_classes:
        tables = _factors(null.table, used)
        if tables is not None:
            return tables
    return _rows(null.table, used)


def _rows(table: Floats, used: np.ndarray) -> Tables:
    n_classes = len(table)
    require_memory(
        8 * n_classes**2,
        f"Searching under a null with {n_classes:,} classes of nodes",
        "Use the configuration null, or a part of the graph.",
    )
    # On a grid this coarse every sum is exact in double precision, so no number of
    # moves leaves rounding behind in a block whose variance is zero.
    step = 2.0 ** (np.ceil(np.log2(used @ table @ used + 1)) - 51)
    rows = np.empty((n_classes, n_classes, 2), np.float32)
    for first in range(0, n_classes, _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        p = table[part]
        rows[part, :, 0] = np.ceil(p / step) * step
        rows[part, :, 1] = np.ceil(p * (1 - p) / step) * step
    own = np.ascontiguousarray(rows.diagonal().T, np.float64)
    return Tables(rows.reshape(n_classes, -1), None, None, own, np.zeros_like(own), 0.0)


def _factors(table: Floats, used: np.ndarray) -> Tables | None:
    live = np.flatnonzero(used)
    p = table[np.ix_(live, live)]
    variance = p * (1 - p)
    # An approximation would blur the blocks that have no variance at all.
    if not variance.all():
        return None
    parts = [_low_rank(moment, used[live]) for moment in (p, variance)]
    if parts[0] is None or parts[1] is None:
        return None
    rank = max(len(part[1]) for part in parts if part)
    rank += rank % 2  # the kernel reads two at a time
    factors, signs = np.zeros((len(table), rank, 2)), np.zeros((rank, 2))
    for moment, (vectors, vector_signs) in enumerate(filter(None, parts)):
        factors[live, : len(vector_signs), moment] = vectors
        signs[: len(vector_signs), moment] = vector_signs
    own = (factors * signs * factors).sum(axis=1)
    return Tables(
        None,
        factors.reshape(len(table), -1),
        signs.reshape(1, -1),
        own,
        np.zeros_like(own),
        variance.min() / 2,
    )


def _low_rank(matrix: Floats, counts: np.ndarray) -> tuple[Floats, Floats] | None:
    """Vectors and signs with ``matrix ≈ vectors * signs @ vectors.T``, if few do."""
    # Scaled by the expected degrees, rare and common pairs are equally well fitted.
    totals = matrix @ counts
    scale = totals / np.sqrt(totals @ counts)
    scaled = matrix / scale / scale[:, None]
    probes = np.random.default_rng(0).standard_normal((len(matrix), _MAX_RANK + 4))
    basis, _ = np.linalg.qr(scaled @ probes)
    values, vectors = np.linalg.eigh(basis.T @ scaled @ basis)
    order = np.argsort(-np.abs(values))[:_MAX_RANK]
    signs = np.sign(values[order])
    vectors = basis @ vectors[:, order] * np.sqrt(np.abs(values[order]))
    allowed = np.minimum(_TOLERANCE, scaled / 100)
    # No entry exceeds the spectral norm, nor can all lie below its share of it.
    least = max(1, int(np.sum(np.abs(values) > _TOLERANCE * len(matrix))))
    for rank in range(least, len(order) + 1):
        error = vectors[:, :rank] * signs[:rank] @ vectors[:, :rank].T - scaled
        if (np.abs(error) <= allowed).all():
            return vectors[:, :rank] * scale[:, None], signs[:rank]
    return None
