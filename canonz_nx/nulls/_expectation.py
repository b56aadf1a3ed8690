"""What a null expects of a graph: all that the score and the search know of it."""

import numpy as np

from .._intake.network import Network, WeightedEdges
from .._support.arrays import Floats
from ._fit.table import ClassTable
from ._weighting import Weighting


class Expectation(ClassTable):
    """A table of probabilities for one graph, and that graph as it is scored.

    Attributes
    ----------
    observed : WeightedEdges
    active : ndarray
        The nodes that count: all but those with no edges under the null or in fact.
    edges_given : bool
        Whether the null keeps the edges, so that only their weights are scored.
    safe_group_size : int
        A smaller group could owe its score to the heaviest edge.
    """

    def __init__(
        self, pairs: ClassTable, network: Network, weighting: Weighting | None
    ) -> None:
        vars(self).update(vars(pairs))
        self.nodes = network.nodes
        weights = None if weighting is None else weighting.observed
        self.observed = WeightedEdges(network.edges, weights)
        self.active = np.flatnonzero(
            (self.expected_degrees() > 0) | (network.degrees > 0)
        )
        self.edges_given = weighting is not None and weighting.keeps_edges
        self.safe_group_size = weighting.safe_group_size if weighting else 0
        self._spread = weighting.spread if weighting else None

    def kernel_weights(self, weights: Floats | None) -> Floats | None:
        """What each edge adds to its block: w, or if edges are given (w − 1) / σ."""
        if weights is None or not self.edges_given:
            return weights
        return (weights - 1) / np.sqrt(self._spread or 1)

    def kernel_moments(self, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """The mean and variance that go with `kernel_weights`, from P and P(1 − P)."""
        if self._spread is None:
            return mean, variance
        if self.edges_given:
            return np.zeros_like(mean), mean
        return mean, variance + self._spread * mean
