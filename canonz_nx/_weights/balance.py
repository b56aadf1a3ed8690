"""Divide each node's own scale out of the weights.

Balanced weights are w[i, j] / (u[i] u[j]), with scales u that make each node's add up
to its degree. They are unique, and exist for any positive weights.
"""

import math

import numpy as np
from scipy import sparse

from .._ext.balance import Scaler
from .._ext.cores import core_edges
from .._ext.level import link_nodes
from .._ext.options import SpreadLimits
from .._ext.stop import Stop
from .._fits.solver import DAMPING, REACH, conjugate_gradients, minimise, report_miss
from .._support.arrays import ROUNDING, Bools, Floats, Ints
from .._support.cached import cached_property
from .._support.validity import (
    BALANCE_TOLERANCE,
    CELL_MISS,
    SPREAD_MOST_LOG_POWER,
    SPREAD_MOST_TRIES,
    SPREAD_TOLERANCE,
)
from .thin import banded_inverse

# Newton's method takes over from Sinkhorn's at this miss, and warns at that.
_HANDOVER, _WARNING_MISS, _STEP_ACCURACY = 1e-4, 1e-3, 1e-2
# On fewer edges, one of its steps costs more than all of Sinkhorn's.
_EDGES_FOR_NEWTON = 1000
# Its aim is the rounding of a sum of all edges, or of at least so many. Weights within
# so many times that of 1 are all equal.
_FEW_EDGES, _ALL_EQUAL = 10, 100
# A graph that needs more steps of conjugate gradients than this is long and thin.
_MANY_STEPS = 200
# Cells and nodes are balanced in turns.
_MOST_TURNS = 100


def spread_of(weights: Floats) -> float:
    """The variance of weights whose mean is 1."""
    return float(np.mean(np.square(weights - 1)))


class Balancer:
    """Balances any weights on one graph's edges, or on those of a stack of graphs.

    Attributes
    ----------
    free : ndarray of bool
        The edges whose weights matter. The others hang off them as trees, in which
        every balanced weight is 1.
    is_thin : bool
        Whether plain conjugate gradients were found to be slow on this graph.
    """

    is_thin = False

    def __init__(self, edges: Ints, n_nodes: int, directed: bool) -> None:
        if directed:  # a node sends and receives as two nodes, each with its scale
            edges, n_nodes = edges + np.array([0, n_nodes], np.int32), 2 * n_nodes
        if edges.ndim == 3:  # as one graph in many pieces
            first = np.arange(len(edges), dtype=np.int32)[:, None, None] * n_nodes
            edges, n_nodes = (edges + first).reshape(-1, 2), len(edges) * n_nodes
        self.free: Bools = core_edges(edges, n_nodes)
        core = edges.compress(self.free, axis=0)
        self.tails, self.heads = core.T
        self.degree = np.bincount(core.ravel(), minlength=n_nodes)

    def exactly(self, weights: Floats) -> Floats:
        """The balanced weights, whatever scales the nodes had."""
        if not self.free.any():
            return np.ones(len(weights))
        logs = self._at_most_one(np.log(weights[self.free]))
        handover = _HANDOVER if len(logs) > _EDGES_FOR_NEWTON else ROUNDING
        logs = Scaler(*self._lists).balanced(logs, handover, None)
        problem = _Scales(self, logs)
        tolerance = ROUNDING * max(_FEW_EDGES, len(logs))
        point = np.zeros(len(self.degree))
        point = minimise(problem, point, tolerance * np.maximum(self.degree, 1))
        misses = problem.evaluate(point)[1] / np.maximum(self.degree, 1)
        cure = "Take the weights' square roots or logarithms."
        report_miss("weighted", np.abs(misses).max(), _WARNING_MISS, cure)
        if np.abs(problem.weights - 1).max() < _ALL_EQUAL * tolerance:
            return np.ones(len(weights))  # the scales explain all, but for rounding
        return self._on_all_edges(np.maximum(problem.weights, 1e-300))

    def to_spread(self, dealt: Floats, spread: float, stop: Stop | None) -> Floats:
        """Balance the power of the free edges' weights that ends with this `spread`.

        Balancing takes spread out, and the observed weights went through it only once.
        `dealt` has a row for each graph.
        """
        if not len(self.tails):
            return np.ones(dealt.shape)
        limits = SpreadLimits(
            BALANCE_TOLERANCE * min(1, math.sqrt(spread)),
            SPREAD_TOLERANCE,
            SPREAD_MOST_TRIES,
            SPREAD_MOST_LOG_POWER,
        )
        squares, free = spread * dealt.shape[1], dealt.ravel()[self.free]
        weights = Scaler(*self._lists).to_spread(
            free, len(dealt), squares, limits, stop
        )
        return self._on_all_edges(weights).reshape(dealt.shape)

    def matrix(self, weights: Floats) -> sparse.csr_array:
        """The free edges' weights, both ways."""
        _, start, neighbour, tag = self._lists
        shape = (len(self.degree),) * 2
        return sparse.csr_array((weights.take(tag >> 1), neighbour, start), shape)

    @cached_property
    def _lists(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The free edges, and their neighbour lists."""
        core, n = np.column_stack((self.tails, self.heads)), len(self.degree)
        return core, *link_nodes(core, np.arange(n, dtype=np.int32), n, True, None)

    def _at_most_one(self, logs: Floats) -> Floats:
        largest = np.full(len(self.degree), -np.inf)
        for ends in (self.tails, self.heads):
            np.maximum.at(largest, ends, logs)
        return logs - (largest[self.tails] + largest[self.heads]) / 2

    def _on_all_edges(self, weights: Floats) -> Floats:
        result = np.ones(len(self.free))
        result[self.free] = weights
        return result


class CellBalancer(Balancer):
    """Also divides out the mean weight of each cell of edges."""

    def __init__(
        self, edges: Ints, n_nodes: int, directed: bool, cells: np.ndarray
    ) -> None:
        super().__init__(edges, n_nodes, directed)
        self._cells = np.unique(cells[self.free], return_inverse=True)[1]

    def exactly(self, weights: Floats) -> Floats:
        weights, counts = super().exactly(weights), np.bincount(self._cells)
        negligible = CELL_MISS**2 * math.sqrt(spread_of(weights))
        for _ in range(_MOST_TURNS):
            means = (np.bincount(self._cells, weights[self.free]) / counts)[self._cells]
            if (deviation := math.sqrt(spread_of(weights))) <= negligible:
                return np.ones(len(weights))  # the scales and the cells explain all
            if math.sqrt(spread_of(means)) < CELL_MISS * deviation:
                break
            weights = super().exactly(weights / self._on_all_edges(means))
        return weights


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
        graph, between = self.graph, self.graph.matrix(self.weights)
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
