"""What a null expects of a graph: all that the score and the search know of it."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._ext.totals import group_field
from ._fits.pilots import Pilots
from ._fits.table import ClassTable
from ._intake.network import SIGNS, Network, WeightedEdges
from ._support.arrays import Floats, Ints
from ._weights.signed import AnyWeighting
from ._weights.weighting import Weighting


class Layer(NamedTuple):
    """One kind of tie. A plain graph has one layer, and a signed graph has two.

    Attributes
    ----------
    coefficient : int
        What a tie counts for in the score: 1, or -1 for a negative one.
    edges : WeightedEdges
        The observed ties of this kind, with their sizes.
    chances : ClassTable
        The chance of such a tie on each pair.
    unit : float
        The mean size of such a tie.
    contested : ClassTable or None
        This layer's share of the variance that a pair gains where it can hold a tie of
        either sign, but not both.
    """

    coefficient: int
    edges: WeightedEdges
    chances: ClassTable
    unit: float
    contested: ClassTable | None

    def spread(self, ties: WeightedEdges) -> float:
        """The variance of the sizes of these ties, observed or drawn."""
        if ties.weights is None or not len(ties.weights):
            return 0.0
        return float(np.mean(np.square(ties.weights - self.unit)))

    def moments(
        self, p: Any, pq: Any, contested: Any, spread: float
    ) -> tuple[Any, Any]:
        """The mean and the variance of what some pairs hold in this layer.

        The arguments are those pairs' sums of P, of P (1 − P) and of `contested`.
        """
        return self.unit * p, self.unit**2 * pq + spread * p + contested


class Expectation(ClassTable):
    """One graph as it is scored, and a table with the chance of any tie on each pair.

    Parameters
    ----------
    tables : sequence of ClassTable
        The chances in each layer: one table, or one for each sign.

    Attributes
    ----------
    observed : WeightedEdges
    layers : list of Layer
    active : ndarray
        The nodes that count: all but those with no edges under the null or in fact.
    edges_given : bool
        Whether the null keeps the edges, so that only their weights are scored.
    safe_group_size : int
        A smaller group could owe its score to the heaviest edge.
    pilots : Pilots or None
        If given, they are what is expected, and the table gives only the variances.
    """

    def __init__(
        self,
        tables: Sequence[ClassTable],
        network: Network,
        weighting: AnyWeighting | None,
        pilots: Pilots | None = None,
    ) -> None:
        vars(self).update(vars(chance_of_any(tables)))
        self.pilots, self.nodes, self.signed = pilots, network.nodes, len(tables) > 1
        weights = None if weighting is None else weighting.observed
        self.observed = WeightedEdges(network.edges, weights)
        self.active = np.flatnonzero(
            (self.expected_degrees() > 0) | (network.degrees > 0)
        )
        self.edges_given = weighting is not None and weighting.keeps_edges
        self.safe_group_size = weighting.safe_group_size if weighting else 0
        units, contested = (weighting or Weighting).units, None
        if self.signed:
            both = math.prod(units.values()) * tables[0].table * tables[1].table
            contested = tables[0].with_table(both)
        self.layers = [
            Layer(coefficient, ties, chances, unit, contested)
            for (coefficient, unit), ties, chances in zip(
                units.items(), self.by_layer(self.observed), tables, strict=True
            )
        ]
        self._spreads = [layer.spread(layer.edges) for layer in self.layers]

    def by_layer(self, graph: WeightedEdges) -> list[WeightedEdges]:
        """The ties of a graph or of a draw that belong to each of `layers`."""
        return [graph.of_sign(sign) for sign in SIGNS] if self.signed else [graph]

    def kernel_weights(self, weights: Floats | None) -> Floats | None:
        """What each edge adds to its block: w, or if edges are given (w − 1) / σ."""
        if weights is None or not self.edges_given:
            return weights
        return (weights - 1) / np.sqrt(self._spreads[0] or 1)

    def kernel_graph(self, graph: WeightedEdges) -> WeightedEdges:
        """The edges that the search reads."""
        if self.pilots is not None:
            return self.pilots.excess(graph)
        return WeightedEdges(graph.edges, self.kernel_weights(graph.weights))

    def kernel_moments(self, index: Any) -> tuple[Floats, Floats]:
        """The mean and variance that go with `kernel_weights`, at ``table[index]``."""
        return self._summed(*self.kernel_terms(index))

    def kernel_terms(self, index: Any) -> tuple[list[Floats], list[Floats]]:
        """Each layer's part of those two, without its coefficient."""

        def at_index(pairs: ClassTable) -> tuple[Floats, Floats]:
            p = pairs.table[index]
            return p, p * (1 - p)

        return self._terms(at_index)

    def kernel_field(self, labels: Ints, k: int, toward_tails: bool) -> Floats:
        """K × D × 2: those two, summed between each group and a node of each class."""

        def toward_groups(pairs: ClassTable) -> tuple[Floats, Floats]:
            if toward_tails:
                sums = group_field(self.head_classes, pairs.table.T.copy(), labels, k)
            else:
                sums = group_field(self.classes, pairs.table, labels, k)
            return sums[..., 0], sums[..., 1]

        return np.stack(self._summed(*self._terms(toward_groups)), axis=-1)

    @property
    def most_per_edge(self) -> float:
        """Neither moment of a pair is larger than its chance of a tie times this."""
        units = [layer.unit for layer in self.layers]
        return max(*units, sum(units) ** 2 + max(self._spreads))

    def _terms(
        self, sums_of: Callable[[ClassTable], tuple[Floats, Floats]]
    ) -> tuple[list[Floats], list[Floats]]:
        """Each layer's mean and variance, from a table's sums of P and P (1 − P)."""
        means, variances = [], []
        for layer, spread in zip(self.layers, self._spreads, strict=True):
            p, pq = sums_of(layer.chances)
            contested = 0 if layer.contested is None else sums_of(layer.contested)[0]
            mean, variance = layer.moments(p, pq, contested, spread)
            if self.edges_given or self.pilots is not None:
                mean = np.zeros_like(mean)  # the search reads edges that are less it
            means.append(mean)
            variances.append(p if self.edges_given else variance)
        return means, variances

    def _summed(
        self, means: list[Floats], variances: list[Floats]
    ) -> tuple[Floats, Floats]:
        """The mean and the variance of all layers together."""
        mean, variance = means[0], variances[0]
        for row, layer in enumerate(self.layers[1:], 1):
            mean = mean + layer.coefficient * means[row]
            variance = variance + variances[row]
        return mean, variance


def chance_of_any(tables: Sequence[ClassTable]) -> ClassTable:
    """The chance of a tie in any layer, where a pair holds at most one."""
    if len(tables) == 1:
        return tables[0]
    return tables[0].with_table(np.minimum(np.add(*(t.table for t in tables)), 1))
