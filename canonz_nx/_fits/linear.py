"""Fit any linear constraints, held as rows over the list of all pairs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from scipy import sparse

from .._support.arrays import ROUNDING, Bools, Floats
from .pairs import fill_pairs
from .solver import (
    DAMPING,
    STEP_ACCURACY,
    conjugate_gradients,
    factorise,
    logistic,
    minimise,
)

_CHUNK = 2**16
# The fit's aim in the user's units, and in those of the scaled matrices.
_AIM, _SCALED_AIM = 1e-7, 1e-9
# Past these sizes the Hessian costs more to form than conjugate gradients do.
_FACTORISE_ROWS = 1500
_FACTORISE_ENTRIES = 5 * 10**6


def pair_index(u: np.ndarray, v: np.ndarray, n_nodes: int) -> np.ndarray:
    """Where the pairs ``u < v`` come in SciPy's condensed order."""
    u = u.astype(np.int64)
    return u * (2 * n_nodes - u - 3) // 2 + v - 1


def fit_bytes(matrices: Sequence[Any], n_nodes: int) -> float:
    """The fit's peak memory."""
    stored = [matrix.nnz for matrix in matrices if sparse.issparse(matrix)]
    n_dense = len(matrices) - len(stored)
    hessian = 24 * min(len(matrices), _FACTORISE_ROWS) ** 2
    rows = 24 * sum(stored) + 48 * max(stored, default=0)
    return (15 + 4 * n_dense) * n_nodes**2 + rows + hessian


class LinearProblem:
    """Logits are ``x @ rows``. A row is a matrix plus its transpose, scaled to 1.

    Rows from dense matrices come first; `order` gives each row's place in the input.
    """

    def __init__(self, matrices: Sequence[Any], n_nodes: int) -> None:
        self.n_pairs = n_nodes * (n_nodes - 1) // 2
        is_sparse = np.array([sparse.issparse(matrix) for matrix in matrices])
        self.order = np.argsort(is_sparse, kind="stable")
        self.n_dense = int(np.sum(~is_sparse))
        self.dense = np.empty((self.n_dense, self.n_pairs))
        for row, place in zip(self.dense, self.order, strict=False):
            _fill_dense_row(row, matrices[place])
        thin = [_sparse_row(matrices[place]) for place in self.order[self.n_dense :]]
        empty = sparse.csr_array((0, self.n_pairs))
        self.sparse = sparse.vstack([empty, *thin], format="csr")
        self.scales = np.ones(len(matrices))
        for m in range(len(matrices)):
            _, values = self.row(m)
            self.scales[m] = max(values.max(initial=0), -values.min(initial=0)) or 1.0
            values /= self.scales[m]
        self.free = np.ones(self.n_pairs, bool)
        self.certain = np.zeros(self.n_pairs, bool)
        self.targets = np.zeros(len(matrices))
        self.reach = np.inf

    def row(self, m: int) -> tuple[Any, Floats]:
        """The pairs that a row involves, and a view of its values there."""
        if m < self.n_dense:
            return slice(None), self.dense[m]
        span = slice(*self.sparse.indptr[m - self.n_dense : m - self.n_dense + 2])
        return self.sparse.indices[span], self.sparse.data[span]

    def totals(self, by_pair: Floats) -> Floats:
        # One running sum over millions of pairs would drift past the tolerance.
        dense = np.sum([self.dense[:, p] @ by_pair[p] for p in self.chunks()], axis=0)
        return np.concatenate((dense, self.sparse @ by_pair))

    def logits(self, point: Floats) -> Floats:
        logits = self.sparse.T @ point[self.n_dense :]
        for part in self.chunks():
            logits[part] += point[: self.n_dense] @ self.dense[:, part]
        return logits

    def chunks(self) -> list[slice]:
        return [slice(i, i + _CHUNK) for i in range(0, self.n_pairs, _CHUNK)]

    def involved(self) -> Bools:
        """Which pairs any constraint involves."""
        involved = np.asarray(self.dense.any(axis=0))
        involved[self.sparse.indices] = True
        return involved

    def limits(self, m: int) -> tuple[float, float]:
        """The least and the most that the free pairs can give a row."""
        where, values = self.row(m)
        free = self.free[where]
        return values[free & (values < 0)].sum(), values[free & (values > 0)].sum()

    def set_targets(self, targets: Floats) -> None:
        """Take the targets, and set aside the pairs of any that sits at its limit."""
        self.targets = targets
        changed = True
        while changed:
            changed = False
            for m in range(len(targets)):
                least, most = self.limits(m)
                slack = np.array([self.targets[m] - least, most - self.targets[m]])
                at_limit = np.abs(slack) <= ROUNDING * np.abs([least, most])
                if least == most or not at_limit.any():
                    continue
                where, values = self.row(m)
                wanted = self.free[where] & (values < 0 if at_limit[0] else values > 0)
                self.free[where] &= values == 0
                changed = True
                if wanted.any():
                    self.certain[where] |= wanted
                    self.targets = targets - self.totals(self.certain.astype(float))

    def solve(self) -> Floats:
        """Each pair's probability."""
        tolerance = np.minimum(_SCALED_AIM, _AIM / self.scales) + ROUNDING * np.abs(
            self.targets
        )
        point = minimise(self, np.zeros(len(self.targets)), tolerance + ROUNDING)
        self.variance = np.empty(0)
        probabilities = self.logits(point)
        scipy.special.expit(probabilities, out=probabilities)
        np.copyto(probabilities, self.certain, where=~self.free)
        return probabilities

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        self.variance = np.empty(self.n_pairs)
        total, expected = -float(point @ self.targets), self.logits(point)
        for part in self.chunks():
            weights = self.free[part].astype(float)
            loss, mean, self.variance[part] = logistic(expected[part], weights)
            expected[part] = mean
            total += loss
        return total, self.totals(expected) - self.targets

    def hessian_product(self, direction: Floats) -> Floats:
        change = self.logits(direction)
        change *= self.variance
        return self.totals(change)

    def newton_step(self, gradient: Floats) -> Floats:
        rows = map(self.row, range(len(gradient)))
        diagonal = np.array(
            [np.einsum("p,p,p", v, v, self.variance[w]) for w, v in rows]
        )
        diagonal[diagonal == 0] = 1.0
        if len(gradient) > _FACTORISE_ROWS or self.sparse.nnz > _FACTORISE_ENTRIES:
            return conjugate_gradients(
                lambda x: self.hessian_product(x) + DAMPING * diagonal * x,
                lambda vector: vector / diagonal,
                gradient,
                STEP_ACCURACY,
            )
        hessian = np.empty((len(gradient), len(gradient)))
        for m, row in enumerate(self.dense):
            hessian[m] = hessian[:, m] = self.totals(row * self.variance)
        if self.sparse.shape[0]:
            weighted = self.sparse.copy()
            weighted.data *= self.variance[weighted.indices]
            thin = slice(self.n_dense, None)
            hessian[thin, thin] = (weighted @ self.sparse.T).toarray()
        return factorise(hessian, diagonal)(-gradient)


def _fill_dense_row(row: Floats, matrix: np.ndarray) -> None:
    """Write each pair's coefficient in a constraint's `matrix` into `row`."""

    def both_ways(rows: slice) -> Floats:
        upper, lower = matrix[rows, rows.start :], matrix[rows.start :, rows].T
        return np.add(upper, lower, dtype=float)

    fill_pairs(row, len(matrix), both_ways)


def _sparse_row(matrix: Any) -> sparse.csr_array:
    """Each pair's coefficient in a constraint's sparse `matrix`, as one row."""
    n = matrix.shape[0]
    entries = matrix.tocoo()
    apart = entries.row != entries.col
    u, v = entries.row[apart], entries.col[apart]
    n_pairs = n * (n - 1) // 2
    index_type = np.int32 if n_pairs < 2**31 else np.int64
    pairs = pair_index(np.minimum(u, v), np.maximum(u, v), n).astype(index_type)
    parts = entries.data[apart].astype(float), pairs, np.array([0, len(u)], index_type)
    row = sparse.csr_array(parts, shape=(1, n_pairs))
    row.sum_duplicates()
    row.eliminate_zeros()
    return row
