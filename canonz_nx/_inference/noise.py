"""Score the draws of a dense signed graph as if they were as noisy as it is.

A search's best score grows with the noise, and on a large dense graph it varies by only
a percent. So where the two ratings of a pair are a little more alike than the null has
them, that alone would be significant.
"""

import math

import numpy as np

from .._ext.stop import Stop
from .._intake.network import Network, WeightedEdges
from .._support.validity import SPARSE
from ..nulls._expectation import Expectation
from .monte_carlo import Row
from .statistics import Statistic


def needs_equal_noise(network: Network) -> bool:
    """Whether it is signed and dense, with ties that are returned."""
    dense = network.n_edges > SPARSE * network.n_pairs
    return dense and network.negative is not None and len(network.mutual) > 0


class AtObservedNoise:
    """A draw's scores, times the observed noise over its own.

    That compares score / noise between the graphs, so an exact test stays exact.
    """

    def __init__(self, statistic: Statistic, null: Expectation) -> None:
        self._statistic = statistic
        self._mean = null.kernel_moments(np.ix_(null.classes, null.head_classes))[0]
        np.fill_diagonal(self._mean, 0)
        self._observed = self._noise(null.observed)

    def __call__(self, graph: WeightedEdges, seed: int, stop: Stop) -> Row:
        score, best_group, *rest = self._statistic(graph, seed, stop)
        noise = self._noise(graph)
        ratio = self._observed / noise if noise and self._observed else 1.0
        return ratio * score, ratio * best_group, *rest

    def under(self, expectation: Expectation) -> "AtObservedNoise":
        return AtObservedNoise(self._statistic.under(expectation), expectation)

    def _noise(self, graph: WeightedEdges) -> float:
        """The root of the squared excess, summed over pairs with both their arcs."""
        excess = -self._mean
        excess[tuple(graph.edges.T)] += graph.weights
        return math.sqrt(np.square(excess + excess.T).sum())
