"""Steer the search beyond the known groups whose edge counts the null keeps.

The search runs twice. If it knows only the degrees, it finds communities within known
groups, and the clear pieces of wider ones. If it allows for the known groups, it finds
those that run across them.
"""

import numpy as np
from scipy import sparse

from .._ext.cores import connected_pieces
from .._groups.evidence import deviance, naming_cost_given
from .._support.arrays import ROUNDING, Floats, Ints, renumbered
from .dendrogram import first_choices
from .graph import Graph, leaf_links
from .moves import NodeMover, flat_tree
from .sums import GroupSums

# A leaf with less weight inside than this many times the null's is explained by it.
_LEAST_RATE = 1.1
_LINKS_AT_ONCE = 100_000


class KnownGroups(NodeMover):
    """A pair expects what the degrees do, times a rate for its two known groups."""

    def __init__(
        self, graph: Graph, strata: Ints, floor: int, rng: np.random.Generator
    ) -> None:
        super().__init__(graph, floor, rng)
        self.strata = strata
        n, (a, b) = int(strata.max()) + 1, strata[graph.edges.T]
        self._weights = np.ones(len(a)) if graph.weights is None else graph.weights
        counts = sparse.csr_array((self._weights, (a, b)), (n, n)).toarray()
        if not graph.oriented:
            counts = (counts + counts.T) / 2
        sums = GroupSums.of(graph, strata)
        pairs = np.outer(sums.sent, sums.received) - np.diag(sums.own)
        affinity = counts / np.maximum(pairs, ROUNDING)
        self._rates = self._rates._replace(strata=strata, affinity=affinity)
        self._affinity = sparse.csr_array(affinity)
        self._dispersion = graph.dispersion
        evened = self._weights / affinity[a, b]
        self.beyond_null = graph.with_weights(evened / evened.mean())

    def merged(self, labels: Ints, loose: np.ndarray) -> Ints:
        """Join the leaves that only the known groups keep apart, and move nodes."""
        inside, expected = self._inside(labels)
        explained = (inside < _LEAST_RATE * expected) | (
            deviance(inside, expected) / self._dispersion < np.log1p(inside)
        )
        explained[labels[loose]] = False
        labels = renumbered(np.where(explained[labels], -1, labels))
        while len(pairs := self._of_one_community(labels)):
            labels = connected_pieces(pairs, labels.max() + 1)[labels]
        if explained.any():  # its nodes would drift anywhere
            return labels
        moved = renumbered(self(labels + 1, flat_tree(labels)))
        return max(labels, moved, key=self.gain)

    def evidence(self, labels: Ints) -> tuple[float, float]:
        """The log likelihood that the leaves gain, less their cost given the strata."""
        cost = naming_cost_given(self.strata, labels)
        # Faint communities gain less than they cost, and are still real. So where that
        # is so of all choices, half the cost decides.
        gain = self.gain(labels)
        return max(0.0, gain - cost), gain - cost / 2

    def gain(self, labels: Ints) -> float:
        inside, expected = self._inside(labels)
        # Pairs with a node of an explained leaf are as the null has them.
        clear = inside >= _LEAST_RATE * expected
        if not clear.any():
            return 0.0
        among = [total[-1] for total in self._inside(clear[labels].astype(np.int32))]
        inside, expected = inside[clear], expected[clear]
        between = np.maximum(
            np.subtract(among, [inside.sum(), expected.sum()]), ROUNDING
        )
        gain = deviance(inside, expected).sum() + deviance(*between)
        return float(gain / self._dispersion)

    def _of_one_community(self, labels: Ints) -> np.ndarray:
        """Pairs of leaves that are clearly linked as they are inside, not by chance."""
        (inside, expected), n = self._inside(labels), int(labels.max()) + 1
        edges, weights = leaf_links(self.graph, labels)
        links = sparse.csr_array((weights, np.sort(edges).T), (n, n)).tocoo()
        a, b = links.row, links.col
        pairs = self._between(labels, a, b) + self._between(labels, b, a)
        rate = np.maximum((inside[a] + inside[b]) / (expected[a] + expected[b]), 1)
        odds = (links.data * np.log(rate) - pairs * (rate - 1)) / self._dispersion
        merit = np.where(odds > np.log(2 * n), odds, -np.inf)
        return np.column_stack((a, b))[first_choices(a, b, merit, n)]

    def _inside(self, labels: Ints) -> tuple[Floats, Floats]:
        graph, leaves = self.graph, np.arange(labels.max() + 1)
        own = graph.sent * graph.received * self._affinity.diagonal()[self.strata]
        expected = self._between(labels, leaves, leaves) - np.bincount(labels, own)
        return GroupSums.of(graph, labels).inside, np.maximum(expected, ROUNDING)

    def _between(self, labels: Ints, a: np.ndarray, b: np.ndarray) -> Floats:
        """What is expected from each leaf of `a` to that of `b`."""
        sent = self._by_stratum(labels, self.graph.sent) @ self._affinity
        received, totals = (
            self._by_stratum(labels, self.graph.received),
            np.zeros(len(a)),
        )
        for first in range(0, len(a), _LINKS_AT_ONCE):
            rows = slice(first, first + _LINKS_AT_ONCE)
            totals[rows] = sent[a[rows]].multiply(received[b[rows]]).sum(axis=1)
        return totals

    def _by_stratum(self, labels: Ints, values: Floats) -> sparse.csr_array:
        return sparse.csr_array((values, (labels, self.strata)))
