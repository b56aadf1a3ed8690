"""Fit ``P @ V = A @ V`` and the edge count, by Newton steps on a falling ridge."""

import numpy as np
import scipy

from .._intake.network import Network
from .._support.arrays import Floats
from .pairs import blank, strips, symmetric_table
from .solver import conjugate_gradients, logistic, minimise

# On real networks the optimum lies at infinity. The last ridge holds it back, and
# the earlier ones lead there by a path on which Newton steps stay long.
RIDGE = 1e-9
_RIDGES = (1e-3, 3e-5, 1e-6, 3e-8, RIDGE)
_LEAST_SCALE, _SLACK_ON_THE_WAY, _AIM_FOR_COUNT = 100.0, 3, 1e-7
_STEP_ACCURACY = 0.1


def fit_low_rank(network: Network, basis: Floats) -> Floats:
    """The probabilities for an orthonormal `basis`."""
    problem = _LowRank(network, basis)
    point = np.zeros(basis.size + 1)
    for problem.ridge in _RIDGES:
        # No use in solving much closer than the ridge itself pulls the fit away.
        pull = problem.ridge * max(_LEAST_SCALE, np.abs(point).max())
        tolerance = np.full(
            len(point), pull * (1 if problem.ridge == RIDGE else _SLACK_ON_THE_WAY)
        )
        tolerance[-1] = _AIM_FOR_COUNT if problem.ridge == RIDGE else np.inf
        point = minimise(problem, point, tolerance)
    problem.variance.clear()
    left, right = problem.factors(point, problem.offset)
    return symmetric_table(
        network.n_nodes,
        lambda rows: scipy.special.expit(left[rows] @ right[rows.start :].T),
    )


class _LowRank:
    """Logits are ``offset + c + X @ V.T + V @ X.T``; a point is X, flat, and then c."""

    reach = np.inf
    ridge = RIDGE

    def __init__(self, network: Network, basis: Floats) -> None:
        n = network.n_nodes
        self.basis = basis
        self.strips = strips(n)
        self.padded = np.column_stack((basis, np.ones(n)))
        self.targets = np.append(network.adjacency() @ basis, network.n_edges)
        self.offset = scipy.special.logit(
            (network.n_edges + 0.5) / (n * (n - 1) / 2 + 1)
        )
        self.variance: list[np.ndarray] = []

    def factors(self, point: Floats, offset: float = 0.0) -> tuple[Floats, Floats]:
        """Two thin matrices, whose product is the logits."""
        own = point[:-1].reshape(self.basis.shape)
        constant = np.full(len(own), point[-1] + offset)
        return np.column_stack((own, constant, self.basis)), np.hstack(
            (self.padded, own)
        )

    def totals(self, sums: Floats) -> Floats:
        """The constraints' values, from a matrix's product with `padded`."""
        return np.append(sums[:, :-1], sums[:, -1].sum() / 2)

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        left, right = self.factors(point, self.offset)
        total = point @ (self.ridge / 2 * point - self.targets)
        total -= self.offset * self.targets[-1]
        sums = np.zeros_like(self.padded)
        self.variance.clear()
        for rows in self.strips:
            logits = blank(left[rows] @ right[rows.start :].T, -np.inf)
            loss, expected, variance = logistic(logits)
            total += loss
            _add_product(sums, rows, expected, self.padded)
            self.variance.append(variance.astype(np.float32))
        gradient = self.totals(sums) - self.targets + self.ridge * point
        return total, gradient

    def hessian_product(self, direction: Floats) -> Floats:
        # Single precision doubles the speed. It bends the path, and not the answer.
        left, right = (f.astype(np.float32) for f in self.factors(direction))
        padded = self.padded.astype(np.float32)
        sums = np.zeros_like(padded)
        for rows, variance in zip(self.strips, self.variance, strict=True):
            change = left[rows] @ right[rows.start :].T
            change *= variance
            _add_product(sums, rows, change, padded)
        return self.totals(sums.astype(float)) + self.ridge * direction

    def newton_step(self, gradient: Floats) -> Floats:
        basis = self.basis
        n, rank = basis.shape
        first, second = np.triu_indices(rank)
        squares = np.column_stack((basis[:, first] * basis[:, second], np.ones(n)))
        sums = np.zeros_like(squares)
        for rows, variance in zip(self.strips, self.variance, strict=True):
            _add_product(sums, rows, variance.astype(float), squares)
        # The preconditioner is exact for each node's own multipliers.
        blocks = np.empty((n, rank, rank))
        blocks[:, first, second] = blocks[:, second, first] = sums[:, :-1]
        blocks += self.ridge * np.eye(rank)
        inverses = np.linalg.inv(blocks)
        count_scale = 1 / (sums[:, -1].sum() / 2 + self.ridge)

        def without_spin(own: Floats) -> Floats:
            # Adding V @ S to X changes no logit if S is antisymmetric.
            overlap = basis.T @ own
            return own - basis @ ((overlap - overlap.T) / 2)

        def precondition(vector: Floats) -> Floats:
            own = without_spin(vector[:-1].reshape(n, rank))
            own = without_spin((inverses @ own[:, :, None])[:, :, 0])
            return np.append(own, count_scale * vector[-1])

        return conjugate_gradients(
            self.hessian_product, precondition, gradient, _STEP_ACCURACY
        )


def _add_product(
    sums: np.ndarray, rows: slice, strip: np.ndarray, vectors: np.ndarray
) -> None:
    """Add a strip's share of a symmetric matrix's product with `vectors`."""
    sums[rows] += strip @ vectors[rows.start :]
    sums[rows.start :] += strip.T @ vectors[rows]
