"""What a null expects of a graph: all that the score and the search know of it."""

from typing import Any

import numpy as np

from .._ext.totals import group_field
from .._intake.network import Network, WeightedEdges
from .._support.arrays import Floats, Ints
from ._fit.signs import SignTables
from ._fit.table import ClassTable
from ._pilots import Pilots
from ._signed_weighting import AnyWeighting, SignedWeighting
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
    pilots : Pilots or None
        If given, they are what is expected, and the table gives only the variances.
    """

    def __init__(
        self,
        pairs: ClassTable,
        network: Network,
        weighting: AnyWeighting | None,
        pilots: Pilots | None = None,
    ) -> None:
        vars(self).update(vars(pairs))
        self.pilots = pilots
        self.nodes = network.nodes
        weights = None if weighting is None else weighting.observed
        self.observed = WeightedEdges(network.edges, weights)
        self.active = np.flatnonzero(
            (self.expected_degrees() > 0) | (network.degrees > 0)
        )
        self.edges_given = weighting is not None and weighting.keeps_edges
        self.safe_group_size = weighting.safe_group_size if weighting else 0
        self._spread = weighting.spread if isinstance(weighting, Weighting) else None

    def kernel_weights(self, weights: Floats | None) -> Floats | None:
        """What each edge adds to its block: w, or if edges are given (w − 1) / σ."""
        if weights is None or not self.edges_given:
            return weights
        return (weights - 1) / np.sqrt(self._spread or 1)

    def kernel_graph(self, graph: WeightedEdges) -> WeightedEdges:
        """The edges that the search reads."""
        if self.pilots is not None:
            return self.pilots.excess(graph)
        return WeightedEdges(graph.edges, self.kernel_weights(graph.weights))

    def kernel_moments(self, index: Any) -> tuple[Floats, Floats]:
        """The mean and variance that go with `kernel_weights`, at ``table[index]``."""
        p = self.table[index]
        return self._with_weights(p, p * (1 - p))

    def kernel_terms(self, index: Any) -> tuple[list[Floats], list[Floats]]:
        """The same, as the parts of the positive ties and of any negative ones.

        No part is below 0. That of the negative ties is taken off the mean.
        """
        mean, variance = self.kernel_moments(index)
        return [mean], [variance]

    def kernel_field(self, labels: Ints, k: int, toward_tails: bool) -> Floats:
        """K × D × 2: those two, summed between each group and a node of each class."""
        field = self._field(self.table, labels, k, toward_tails)
        return np.stack(self._with_weights(field[..., 0], field[..., 1]), axis=-1)

    @property
    def most_per_edge(self) -> float:
        """Neither moment is larger than P times this."""
        return float(max(self._with_weights(np.float64(1), np.float64(1))))

    def _field(self, table: Floats, labels: Ints, k: int, toward_tails: bool) -> Floats:
        if toward_tails:
            return group_field(self.head_classes, table.T.copy(), labels, k)
        return group_field(self.classes, table, labels, k)

    def _with_weights(self, mean: Any, variance: Any) -> tuple[Floats, Floats]:
        if self.pilots is not None:
            return np.zeros_like(mean), variance + (self._spread or 0) * mean
        if self._spread is None:
            return mean, variance
        if self.edges_given:
            return np.zeros_like(mean), mean
        return mean, variance + self._spread * mean


class SignedExpectation(Expectation):
    """Its own table has the chance of a tie of either sign.

    Attributes
    ----------
    chances : dict
        For each sign, the table of its chance.
    units : dict
        The mean size of each sign's weights.
    of_signs : ClassTable
        The variance that a pair would have if each weight had that size.
    """

    def __init__(
        self, signs: SignTables, network: Network, weighting: SignedWeighting
    ) -> None:
        super().__init__(signs.linked, network, weighting)
        self.chances = {1: signs.positive, -1: signs.negative}
        self.units = weighting.units
        plus, minus = signs.positive.table, signs.negative.table
        up, down = self.units[1], self.units[-1]
        self._mean = up * plus - down * minus
        # As a sum over contrasts of two states, so that a certain pair gets exactly 0.
        none = np.maximum(1 - plus - minus, 0)
        variance = (up**2 * plus + down**2 * minus) * none
        self.of_signs = self.with_table(variance + (up + down) ** 2 * plus * minus)
        self._spreads = spreads = self.spreads(weighting.observed)
        self._variance = self.of_signs.table + spreads[1] * plus + spreads[-1] * minus
        self._most = max(*self.units.values(), (up + down) ** 2 + max(spreads.values()))

    def spreads(self, weights: Floats) -> dict[int, float]:
        """The variance of each sign's weights, in the observed graph or in a draw."""
        spreads = {}
        for sign, unit in self.units.items():
            deviations = weights[sign * weights > 0] - sign * unit
            spreads[sign] = float(deviations @ deviations / max(len(deviations), 1))
        return spreads

    def kernel_moments(self, index: Any) -> tuple[Floats, Floats]:
        return self._mean[index], self._variance[index]

    def kernel_terms(self, index: Any) -> tuple[list[Floats], list[Floats]]:
        mean, means, variances = self._mean[index], [], []
        for sign, unit in self.units.items():
            chances = self.chances[sign].table[index]
            means.append(unit * chances)
            rest = unit * np.maximum(unit - sign * mean, 0) + self._spreads[sign]
            variances.append(chances * rest * (self._variance[index] > 0))
        return (means, variances) if means[1].any() else (means[:1], variances[:1])

    def kernel_field(self, labels: Ints, k: int, toward_tails: bool) -> Floats:
        tables = self._mean, self._variance
        fields = [self._field(t, labels, k, toward_tails)[..., 0] for t in tables]
        return np.stack(fields, axis=-1)

    @property
    def most_per_edge(self) -> float:
        return self._most
