"""What a null expects of a graph: all that the score and the search know of it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._ext.stop import Stop
from .._ext.totals import group_field, null_moments
from .._intake.network import Network, WeightedEdges
from .._support.arrays import Floats, Ints, pair_keys
from ._weighting import Weighting


class Kinds(NamedTuple):
    """Nodes that are alike both as tails and as heads."""

    of_node: Ints
    row: Ints  # each kind's place in the table
    column: Ints


class ClassTable:
    """The pair i, j has the probability ``table[classes[i], head_classes[j]]``."""

    def __init__(
        self, classes: Ints, head_classes: Ints, table: Floats, directed: bool
    ) -> None:
        self.classes, self.head_classes = classes, head_classes
        self.table, self.directed = table, directed

    @cached_property
    def kinds(self) -> Kinds:
        if self.head_classes is self.classes:
            each = np.arange(len(self.table), dtype=np.int32)
            return Kinds(self.classes, each, each)
        keys = pair_keys(self.classes, self.head_classes)
        distinct, of_node = np.unique(keys, return_inverse=True)
        parts = of_node, distinct >> 32, distinct & 0xFFFFFFFF
        return Kinds(*(part.astype(np.int32) for part in parts))

    def product(self, vector: Floats, transposed: bool = False) -> Floats:
        """``P @ vector``, or ``P.T @ vector``, where P has a zero diagonal."""
        table, rows, columns = self.table, self.classes, self.head_classes
        if transposed:
            table, rows, columns = table.T, columns, rows
        totals = np.bincount(columns, vector, table.shape[1])
        return (table @ totals)[rows] - table[rows, columns] * vector

    def expected_degrees(self, direction: str = "all") -> Floats:
        ones = np.ones(len(self.classes))
        sent = self.product(ones)
        if not self.directed or direction == "out":
            return np.maximum(sent, 0)
        received = self.product(ones, transposed=True)
        return np.maximum(received if direction == "in" else sent + received, 0)

    def block_moments(
        self, labels: Ints, k: int, stop: Stop | None = None
    ) -> tuple[Floats, Floats]:
        """K × K: Σ P and Σ P (1 − P), over the pairs from each group to each."""
        kinds = self.kinds
        field = group_field(self.classes, self.table, labels, k, stop)
        own = self.table[kinds.row, kinds.column]
        totals = null_moments(
            field, kinds.of_node, kinds.column, own, labels, not self.directed, stop
        )
        return totals[..., 0].copy(), totals[..., 1].copy()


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
