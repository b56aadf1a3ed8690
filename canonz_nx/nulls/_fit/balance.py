"""Divide each node's own scale out of the weights.

Balanced weights are w[i, j] / (u[i] u[j]), with scales u that make each node's add up
to its degree. They are unique, and exist for any positive weights.
"""

import numpy as np
from scipy import sparse

from ..._ext.balance import node_scales
from ..._ext.cores import core_edges
from ..._ext.level import link_nodes
from ..._ext.stop import Stop
from ..._support.arrays import ROUNDING, Bools, Floats, Ints
from ..._support.validity import (
    BALANCE_TOLERANCE,
    SPREAD_MOST_LOG_POWER,
    SPREAD_MOST_TRIES,
    SPREAD_TOLERANCE,
)
from .solver import DAMPING, REACH, conjugate_gradients, minimise, report_miss
from .thin import banded_inverse

# The kernel multiplies, so it runs in stretches within which nothing can overflow.
_SWEEPS = 50
_LEAST_LOG = -300.0
_STRETCHES = 6
# Newton's method takes over from Sinkhorn's at this miss, and warns at that.
_HANDOVER, _WARNING_MISS, _STEP_ACCURACY = 1e-4, 1e-3, 1e-2
# Its aim is the rounding of a sum of all edges, or of at least so many. Weights within
# so many times that of 1 are all equal.
_FEW_EDGES, _ALL_EQUAL = 10, 100
# A graph that needs more steps of conjugate gradients than this is long and thin.
_MANY_STEPS = 200
# The secant search for a draw's power, on the logarithms of power and spread.
_LEAST_SPREAD_KEPT, _FIRST_SLOPE, _SLOPES, _LONGEST_STEP = 0.25, 1.5, (0.1, 4), 0.7


def spread_of(weights: Floats) -> float:
    """The variance of weights whose mean is 1."""
    return float(np.mean(np.square(weights - 1)))


class Balancer:
    """Balances any weights on one graph's edges.

    Attributes
    ----------
    free : ndarray of bool
        The edges whose weights matter. The others hang off them as trees, in which
        every balanced weight is 1.
    is_thin : bool
        Whether plain conjugate gradients were found to be slow on this graph.
    """

    is_thin = False

    def __init__(
        self, edges: Ints, n_nodes: int, directed: bool, stop: Stop | None = None
    ) -> None:
        if directed:  # a node sends and receives as two nodes, each with its scale
            edges, n_nodes = edges + np.array([0, n_nodes], np.int32), 2 * n_nodes
        same = np.arange(n_nodes, dtype=np.int32)
        start, neighbour, tag = link_nodes(edges, same, n_nodes, True, stop)
        self.start, self.neighbour, self.edge_at = start, neighbour, tag >> 1
        self.free: Bools = core_edges(edges, n_nodes)
        self.tails, self.heads = (ends[self.free] for ends in edges.T)
        degrees = (np.bincount(e, minlength=n_nodes) for e in (self.tails, self.heads))
        self.degree = np.add(*degrees, dtype=np.int32)

    def exactly(self, weights: Floats) -> Floats:
        """The balanced weights, whatever scales the nodes had."""
        if not self.free.any():
            return np.ones(len(weights))
        logs = self._roughly(
            self._at_most_one(np.log(weights[self.free])), _HANDOVER, None
        )
        problem = _Scales(self, logs)
        tolerance = ROUNDING * max(_FEW_EDGES, len(logs))
        point = np.zeros(len(self.degree))
        point = minimise(problem, point, tolerance * np.maximum(self.degree, 1))
        misses = problem.evaluate(point)[1] / np.maximum(self.degree, 1)
        cure = "Take the weights' square roots or logarithms."
        report_miss("weighted", np.abs(misses).max(), _WARNING_MISS, cure)
        if np.abs(problem.weights - 1).max() < _ALL_EQUAL * tolerance:
            return np.ones(len(weights))  # the scales explain all, but for rounding
        return self._on_all_edges(np.maximum(problem.weights, 1e-300), 1.0)

    def to_spread(self, dealt: Floats, spread: float, stop: Stop | None) -> Floats:
        """Balance the power of the free edges' weights that ends with this `spread`.

        Balancing takes spread out, and the observed weights went through it only once.
        """
        weights = np.ones(len(self.free))
        if not len(dealt):
            return weights
        kept = max(_LEAST_SPREAD_KEPT, 1 - np.count_nonzero(self.degree) / len(dealt))
        step, log_power, slope, last_miss = -np.log(kept) / 2, 0.0, _FIRST_SLOPE, None
        logs, tolerance = np.log(dealt), BALANCE_TOLERANCE * min(1, np.sqrt(spread))
        for _ in range(SPREAD_MOST_TRIES):
            # A power of balanced weights is that of the dealt ones, with other scales.
            logs = self._roughly(logs * np.exp(step), tolerance, stop)
            weights = self._on_all_edges(np.exp(logs), 1.0)
            log_power += step
            miss = np.log(max(spread_of(weights), 1e-300) / spread)
            if abs(miss) <= SPREAD_TOLERANCE or abs(log_power) >= SPREAD_MOST_LOG_POWER:
                break
            if last_miss is not None:
                slope = np.clip((miss - last_miss) / step, *_SLOPES)
            step, last_miss = (
                np.clip(-miss / slope, -_LONGEST_STEP, _LONGEST_STEP),
                miss,
            )
        return weights

    def by_neighbour(self, weights: Floats) -> Floats:
        """The free edges' weights along the neighbour lists, with 0 for the others."""
        return self._on_all_edges(weights, 0.0).take(self.edge_at)

    def _roughly(self, logs: Floats, tolerance: float, stop: Stop | None) -> Floats:
        for _ in range(_STRETCHES):
            weights = self.by_neighbour(np.exp(np.maximum(logs, _LEAST_LOG)))
            scales, miss = node_scales(
                self.start,
                self.neighbour,
                weights,
                self.degree,
                tolerance,
                _SWEEPS,
                stop,
            )
            np.log(scales, out=scales, where=self.degree > 0)
            logs = logs + scales.take(self.tails) + scales.take(self.heads)
            if miss <= tolerance:
                break
        return logs

    def _at_most_one(self, logs: Floats) -> Floats:
        largest = np.full(len(self.degree), -np.inf)
        for ends in (self.tails, self.heads):
            np.maximum.at(largest, ends, logs)
        return logs - (largest[self.tails] + largest[self.heads]) / 2

    def _on_all_edges(self, weights: Floats, otherwise: float) -> Floats:
        result = np.full(len(self.free), otherwise)
        result[self.free] = weights
        return result


class _Scales:
    """Newton's method ends what Sinkhorn's begins, on the scales' logarithms."""

    # Along a thin graph the scales drift far. Only their sums over edges are bounded.
    reach = np.inf

    def __init__(self, graph: Balancer, logs: Floats) -> None:
        self.graph, self.logs = graph, logs

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        graph = self.graph
        logs = self.logs + point[graph.tails] + point[graph.heads]
        self.weights = np.exp(logs)
        self.strength: Floats = np.zeros(len(point))
        for ends in (graph.tails, graph.heads):
            self.strength += np.bincount(ends, self.weights, len(point))
        return float(np.sum(self.weights - logs)), self.strength - graph.degree

    def newton_step(self, gradient: Floats) -> Floats:
        graph, n = self.graph, len(gradient)
        parts = graph.by_neighbour(self.weights), graph.neighbour, graph.start
        between = sparse.csr_array(parts, shape=(n, n))
        own = np.where(graph.degree > 0, self.strength + 1e-300, 1) * (1 + DAMPING)
        inverse = banded_inverse(between, own) if graph.is_thin else lambda x: x / own
        n_steps = 0

        def product(x: Floats) -> Floats:
            nonlocal n_steps
            n_steps += 1
            return own * x + between @ x

        step = conjugate_gradients(product, inverse, gradient, _STEP_ACCURACY)
        graph.is_thin |= n_steps > _MANY_STEPS
        return (
            step
            * REACH
            / max(REACH, np.abs(step[graph.tails] + step[graph.heads]).max())
        )
