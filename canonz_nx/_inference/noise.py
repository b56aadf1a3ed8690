"""Score a graph's draws as if they were as noisy as it is.

A graph's noise is how far its pairs are, one by one, from what the null expects. A
search's best score grows with it, and on a large graph varies by only a percent. So a
little more noise than the draws have would be significant, without any groups.
"""

import math

import numpy as np
from scipy import sparse

from .._expectation import Expectation
from .._ext.stop import Stop
from .._intake.network import WeightedEdges
from .._monte_carlo.parts import Row
from .._support.arrays import Floats
from .statistics import PartitionScore


class AtObservedNoise(PartitionScore):
    """A draw's scores, times the observed noise over its own, or `least_ratio` if more.

    That compares score / noise between the graphs, so a valid test stays valid.
    """

    def __init__(
        self, statistic: PartitionScore, null: Expectation, least_ratio: float
    ) -> None:
        self._statistic, self._least_ratio = statistic, least_ratio
        self._noise = _Noise(null)
        self._observed = self._noise(null.observed)

    def measure(self, graph: WeightedEdges, seed: int, stop: Stop | None) -> Row:
        score, best_group, *rest = self._statistic.measure(graph, seed, stop)
        noise = self._noise(graph)
        ratio = self._observed / noise if noise and self._observed else 1.0
        ratio = max(ratio, self._least_ratio)
        return ratio * score, ratio * best_group, *rest

    def under(self, expectation: Expectation) -> "AtObservedNoise":
        statistic = self._statistic.under(expectation)
        return AtObservedNoise(statistic, expectation, self._least_ratio)


class _Noise:
    """The root of a graph's squared excess, summed over pairs with both their arcs."""

    def __init__(self, null: Expectation) -> None:
        self._null, self._n_nodes = null, len(null.nodes)
        self._without_edges = 0.0
        if null.pilots is None:
            for node in range(self._n_nodes):
                means = self._mean(node, slice(node))
                self._without_edges += float(means @ means)

    def __call__(self, graph: WeightedEdges) -> float:
        if self._null.pilots is not None:
            excess = self._by_pair(self._null.pilots.excess(graph)).data
            return math.sqrt(np.square(excess).sum())
        pairs = self._by_pair(graph).tocoo()
        change = pairs.data * (pairs.data - 2 * self._mean(pairs.row, pairs.col))
        return math.sqrt(max(self._without_edges + change.sum(), 0))

    def _by_pair(self, graph: WeightedEdges) -> sparse.csr_array:
        ends = np.minimum(*graph.edges.T), np.maximum(*graph.edges.T)
        return sparse.csr_array((graph.weights_or_ones, ends), (self._n_nodes,) * 2)

    def _mean(self, first: np.ndarray | int, second: np.ndarray | slice) -> Floats:
        null = self._null
        ways = [(first, second), (second, first)][: 1 + null.directed]
        places = ((null.classes[u], null.head_classes[v]) for u, v in ways)
        return np.sum([null.kernel_moments(place)[0] for place in places], axis=0)
