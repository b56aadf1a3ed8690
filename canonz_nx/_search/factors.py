"""A table between classes of nodes, as a product of a few vectors."""

from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats

# The searched nodes in each row of a table, and in each column.
Counts = tuple[np.ndarray, np.ndarray]

_MAX_RANK = 16  # the kernels rely on it
# Each scaled entry is fitted to within this, and to one part in so many of itself.
_TOLERANCE, _LEAST_ACCURACY = 2e-4, 100
# Two signs share the factors, and their classes are less regular. So for a sign, only
# the root mean square of each node's errors counts: the aim, and the most.
_AIM_FOR_A_SIGN, _MOST_FOR_A_SIGN = 0.05, 0.15
_EXTRA_PROBES, _ROW_STEP = 4, 16


class Factors(NamedTuple):
    """They stand for ``left * signs @ right.T``.

    The first vectors alone give each node its right total, as the kernels expect.
    """

    left: Floats
    right: Floats
    signs: Floats


class _Scaled:
    """A matrix over the product of its totals, less 1.

    So scaled, rare and common pairs are equally well fitted.
    """

    def __init__(self, matrix: Floats, counts: Counts, directed: bool) -> None:
        sent = matrix @ counts[1]
        root = np.sqrt(sent @ counts[0])
        self.rows = sent / root
        self.columns = counts[0] @ matrix / root if directed else self.rows
        self.rest = matrix / self.columns / self.rows[:, None] - 1

    def factors(self, of_rest: Factors, rank: int) -> Factors:
        left, right, signs = (each[..., :rank] for each in of_rest)
        return Factors(
            np.insert(left, 0, 1, axis=1) * self.rows[:, None],
            np.insert(right, 0, 1, axis=1) * self.columns[:, None],
            np.insert(signs, 0, 1),
        )


def low_rank(matrix: Floats, counts: Counts, directed: bool) -> Factors | None:
    """The factors of a positive matrix, if few will do."""
    scaled = _Scaled(matrix, counts, directed)
    rest = scaled.rest
    allowed = np.minimum(_TOLERANCE, (rest + 1) / _LEAST_ACCURACY)
    found, values = _leading(rest, _MAX_RANK, directed)
    # No entry exceeds the spectral norm, nor can all lie below its share of it.
    least = int(np.sum(np.abs(values) > _TOLERANCE * max(matrix.shape)))
    for rank in range(least, len(found.signs) + 1):
        signed = found.left[:, :rank] * found.signs[:rank]
        other = found.right[:, :rank].T
        # Too low a rank nearly always shows in a sample of the rows, so that is first.
        if all(
            (np.abs(signed[rows] @ other - rest[rows]) <= allowed[rows]).all()
            for rows in (slice(None, None, _ROW_STEP), slice(None))
        ):
            return scaled.factors(found, rank)
    return None


def _on_average(matrix: Floats, counts: Counts, directed: bool) -> Factors | None:
    """Low-rank factors, with each entry weighted by the ties expected there."""
    scaled = _Scaled(matrix, counts, directed)
    masses = counts[0] * scaled.rows, counts[1] * scaled.columns
    rows, columns = (np.sqrt(mass / mass.sum())[:, None] for mass in masses)
    rest = scaled.rest * rows * columns.T
    (left, right, signs), values = _leading(rest, _MAX_RANK // 2, directed)
    found = Factors(left / rows, right / columns, signs)
    # The vectors are orthogonal, so each takes its own part off the squared errors.
    sizes = np.sort(np.abs(values))[::-1][: len(signs)]
    misses = []
    for axis, vectors, weights in (1, left, rows), (0, right, columns):
        taken = np.insert(np.cumsum(vectors**2 * sizes, axis=1), 0, 0, axis=1)
        whole = np.square(rest).sum(axis=axis)[:, None]
        misses.append(((whole - taken) / weights**2).max(axis=0))
    worst = np.maximum(*misses)
    rank = min(int(np.sum(worst > _AIM_FOR_A_SIGN**2)), len(signs))
    return scaled.factors(found, rank) if worst[rank] <= _MOST_FOR_A_SIGN**2 else None


def _leading(matrix: Floats, rank: int, directed: bool) -> tuple[Factors, Floats]:
    """One factor fewer than `rank`, largest first; and all the values found."""
    shape = matrix.shape[1], rank + _EXTRA_PROBES
    basis, _ = np.linalg.qr(matrix @ np.random.default_rng(0).standard_normal(shape))
    if directed:
        vectors, values, right = np.linalg.svd(basis.T @ matrix, full_matrices=False)
    else:
        values, vectors = np.linalg.eigh(basis.T @ matrix @ basis)
    order = np.argsort(-np.abs(values))[: rank - 1]
    signs, lengths = np.copysign(1, values[order]), np.sqrt(np.abs(values[order]))
    left = basis @ vectors[:, order] * lengths
    return Factors(left, right[order].T * lengths if directed else left, signs), values


def signed_factors(
    terms: list[Floats], counts: Counts, directed: bool, subtract: bool
) -> Factors | None:
    """Low-rank factors of the sum or the difference of the two signs' `terms`.

    Each is fitted apart, so a node without ties of a sign expects exactly none. In a
    difference, the first two vectors give the totals of the two.
    """
    parts = [_where_not_zero(term, counts, directed) for term in terms]
    plus, minus = parts
    if minus is None or plus is None:
        return None
    minus = minus._replace(signs=-minus.signs) if subtract else minus
    # In turns, since estimated gains read only the first few.
    ranks = np.append(np.arange(len(plus.signs)), np.arange(len(minus.signs)))
    order = np.argsort(ranks, kind="stable")
    both = Factors(
        *(np.hstack(pair)[..., order] for pair in zip(plus, minus, strict=True))
    )
    if not subtract:  # turn the first two, until one alone gives the totals
        a, b = counts[0] @ both.left[:, :2]
        for vectors in both.left, both.right:
            vectors[:, :2] = vectors[:, :2] @ [[a, b], [b, -a]] / np.hypot(a, b)
    return both


def _where_not_zero(matrix: Floats, counts: Counts, directed: bool) -> Factors | None:
    """The factors of a matrix that is positive but for whole rows and columns."""
    rows, columns = (np.flatnonzero(matrix.any(axis=axis)) for axis in (1, 0))
    part, used = matrix[np.ix_(rows, columns)], (counts[0][rows], counts[1][columns])
    found = Factors(np.zeros((0, 1)), np.zeros((0, 1)), np.ones(1))
    if part.size:
        fitted = _on_average(part, used, directed) if part.all() else None
        if fitted is None:
            return None
        found = fitted
    left, right = (np.zeros((size, len(found.signs))) for size in matrix.shape)
    left[rows], right[columns] = found.left, found.right
    return Factors(left, right, found.signs)
