"""Find clusters in a graph's excess over the mean of its pilot draws.

Louvain's method runs on A − γ μ, for the weights A and that mean μ. Inside a region,
A − μ is mere noise, so regions need a γ below 1. The likeliest result is taken.
"""

import copy
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._ext.cores import connected_pieces
from ..._ext.louvain import move_nodes
from ..._ext.options import RateGraph
from ..._ext.stop import Stop
from ..._intake.network import WeightedEdges
from ..._support.arrays import ROUNDING, Floats, Ints, renumbered
from ..._support.louvain import improved, louvain
from ..evidence import BlockWeights, log_likelihood, naming_cost

_RESOLUTIONS = 1.0, 0.85, 0.7, 0.5
# For borders, γ is below 1 by this share of a pair's noise, the root of the dispersion.
# Chance then leaves next to no border, and real ones still hold.
_BORDER_DEPTH, _LEAST_FOR_BORDERS = 0.42, 0.6
# Added to what is expected, since a few pilots can miss a rare pair.
_PADDING = 0.1
# A pair is near if it is no longer than this share of the edges.
_NEAR = 0.75


class _Sums(NamedTuple):
    """The weight between each two clusters, and twice the weight inside each."""

    observed: sparse.csr_array
    expected: sparse.csr_array
    sizes: np.ndarray


class Excess:
    """A graph and its pilots, as symmetric matrices in which mutual arcs add up.

    Attributes
    ----------
    observed_matrix, expected_matrix : csr_array
        The graph, and the mean of the pilots.
    dispersion : float
        The variance of what the pilots' pairs hold, over its mean.
    """

    def __init__(
        self, n_nodes: int, graph: WeightedEdges, pilots: Iterable[WeightedEdges]
    ) -> None:
        self.observed_matrix = _symmetric(graph, n_nodes)
        total, squares, count = sparse.csr_array((n_nodes, n_nodes)), 0.0, 0
        for pilot in pilots:
            matrix = _symmetric(pilot, n_nodes)
            total, count = total + matrix, count + 1
            squares += np.square(matrix.data).sum()
        self.expected_matrix = total / count
        variance = (squares - np.square(total.data).sum() / count) / (count - 1)
        self.dispersion = max(variance / self.expected_matrix.sum(), ROUNDING)
        # The cost of saying where a cluster is, in log odds.
        self._cost_of_place = np.log1p(len(graph.edges))

    @property
    def mean(self) -> WeightedEdges:
        """What the pilots have, with each pair once."""
        upper = sparse.triu(self.expected_matrix)
        edges = np.column_stack((upper.row, upper.col)).astype(np.int32)
        return WeightedEdges(edges, upper.data)

    def clusters(self, floor: int, rng: np.random.Generator, stop: Stop | None) -> Ints:
        """Each node's cluster. Every cluster stands out from its closest neighbour."""
        found = (self.clusters_at(each, floor, rng, stop) for each in _RESOLUTIONS)
        return max(found, key=self._evidence)

    def clusters_at(
        self, resolution: float, floor: int, rng: np.random.Generator, stop: Stop | None
    ) -> Ints:
        """Each node's cluster, for one `resolution` γ."""
        if stop is not None:
            stop.check()
        rates = self._rates(resolution)
        labels = self._joined(improved(rates, louvain(rates, rng), rng), floor)
        moved = move_nodes(rates, labels, rng.permutation(len(labels)), stop)
        return self._joined(renumbered(moved), floor)

    def against(self, expected: sparse.csr_array) -> "Excess":
        other = copy.copy(self)
        other.expected_matrix = expected
        return other

    def in_pieces(
        self, labels: Ints, lengths: Callable[[Ints], np.ndarray], floor: int
    ) -> Ints:
        """Part the pieces of a cluster that lie far apart, and have no excess together.

        Louvain's method joins those, since distance explains their lack of edges.
        """
        pairs, means = self.mean
        assert means is not None
        spans = lengths(pairs)
        order, total = np.argsort(spans), np.sum(means)
        longest = spans[order[np.cumsum(means[order]).searchsorted(_NEAR * total)]]
        near = pairs[(spans <= longest) & np.equal(*labels[pairs.T])]
        return self._joined(connected_pieces(near, len(labels)), floor)

    def border_evidence(self, graph: WeightedEdges, seed: int) -> float:
        """The log odds of the clearest cluster in this graph or a draw, or 0."""
        other = copy.copy(self)
        other.observed_matrix = _symmetric(graph, self.observed_matrix.shape[0])
        depth = _BORDER_DEPTH * np.sqrt(self.dispersion)
        rates = other._rates(max(_LEAST_FOR_BORDERS, 1 - depth))
        if not (labels := louvain(rates, np.random.default_rng(seed))).any():
            return 0
        return float(other._evidence_of_each(other._sums(labels)).max(initial=0))

    def expected(self, labels: Ints) -> Floats:
        return self._sums(labels).expected.toarray()

    def _rates(self, resolution: float) -> RateGraph:
        excess = self.observed_matrix - resolution * self.expected_matrix
        start, neighbour = (x.astype(np.int32) for x in (excess.indptr, excess.indices))
        no_masses = np.zeros(excess.shape[0])
        return RateGraph(start, neighbour, excess.data, no_masses, no_masses)

    def _sums(self, labels: Ints) -> _Sums:
        n = len(labels)
        member = sparse.csr_array((np.ones(n), labels, np.arange(n + 1)))
        observed, expected = (
            sparse.csr_array(member.T @ (each @ member))
            for each in (self.observed_matrix, self.expected_matrix)
        )
        return _Sums(observed, expected, np.bincount(labels))

    def _joined(self, labels: Ints, floor: int) -> Ints:
        """Join pieces of one group, and each unclear cluster to its closest."""
        while labels.any():
            sums = self._sums(labels)
            partner, own = self._other_piece(sums), np.arange(len(sums.sizes))
            if (partner == own).all():
                partner = self._home_if_unclear(sums, floor)
            if (partner == own).all():
                break
            joins = np.column_stack((own, partner)).astype(np.int32)
            labels = connected_pieces(joins, len(own))[labels]
        return labels

    def _other_piece(self, sums: _Sums) -> np.ndarray:
        """For each cluster, another that seems a piece of the same group; or itself.

        Two clusters are such pieces if the weight between them is clearly more than two
        groups would have, and no border shows between them. The lack of a border is not
        enough, since none could show between clusters that lie far apart.
        """
        links = sparse.triu(sums.observed, 1).tocoo()
        if not links.nnz:
            return np.arange(len(sums.sizes))
        a, b, observed = links.row, links.col, links.data
        expected = sums.expected[a, b]
        if_two = expected * _rate_if_distinct(sums, a, b)
        gain = (
            log_likelihood(observed, if_two + _PADDING) - observed + if_two
        ) / self.dispersion
        # The cost is that of saying which two clusters.
        alike = (observed > if_two) & (gain > 2 * np.log(len(sums.sizes)))
        alike &= self._evidence_of_two(sums, a, b) < 0
        gains = sparse.csr_array((gain[alike], (a[alike], b[alike])), links.shape)
        return _closest(sparse.csr_array(gains + gains.T))

    def _home_if_unclear(self, sums: _Sums, floor: int) -> np.ndarray:
        """For each cluster that is too small or lacks evidence, the one that takes it
        in.

        That is the cluster with which it shares most weight. Those that share none are
        pooled. A clear cluster is its own home.
        """
        own, closest = np.arange(len(sums.sizes)), _closest(sums.observed)
        unclear = (sums.sizes < floor) | (self._evidence_of_each(sums) < 0)
        if (pooled := unclear & (closest == own)).any():
            fills = sums.sizes[pooled].sum() >= floor
            closest[pooled] = (pooled if fills else ~pooled * sums.sizes).argmax()
        return np.where(unclear, closest, own)

    def _evidence_of_each(self, sums: _Sums) -> Floats:
        """Each cluster's log odds against its closest, by weight or by expectation."""
        own, closest = np.arange(len(sums.sizes)), _closest(sums.observed)
        rival = np.where(closest == own, _closest(sums.expected), closest)
        return self._evidence_of_two(sums, own, rival)

    def _evidence_of_two(self, sums: _Sums, a: np.ndarray, b: np.ndarray) -> Floats:
        """The log odds that a and b are two groups, less the cost of their labels.

        A node's label is cheap if it is that of the nodes that it expects edges to.
        """
        observed, expected = (
            np.array([each[a, a] / 2, each[b, b] / 2, each[a, b]]) for each in sums[:2]
        )
        gain = BlockWeights(observed, expected, self.dispersion, padding=_PADDING).gain
        to_other = expected[2] / np.maximum(2 * expected[:2], ROUNDING)
        sizes = sums.sizes[[a, b]]
        # It never costs more than naming the members outright.
        cost = np.minimum((sizes * np.log1p(to_other)).sum(axis=0), naming_cost(sizes))
        return np.where(a == b, 0, gain - cost) - self._cost_of_place

    def _evidence(self, labels: Ints) -> float:
        """The log odds of a partition, with one rate between all its clusters."""
        sums = self._sums(labels)
        observed, expected = (
            np.append(each.diagonal(), max(each.sum() - each.trace(), 0)) / 2
            for each in sums[:2]
        )
        blocks = BlockWeights(observed, expected, self.dispersion, padding=_PADDING)
        return float(blocks.gain - self._cost(sums))

    def cost_of(self, labels: Ints) -> float:
        """The cost of naming each node's cluster, in log odds."""
        return self._cost(self._sums(labels))

    def _cost(self, sums: _Sums) -> float:
        """The cost in log odds of saying where each cluster is, and who is in it."""
        inside, ends = sums.expected.diagonal(), sums.expected.sum(axis=1)
        shares = (inside + ROUNDING) / (ends + ROUNDING)
        return float(
            (len(shares) - 1) * self._cost_of_place - sums.sizes @ np.log(shares)
        )


def _symmetric(graph: WeightedEdges, n_nodes: int) -> sparse.csr_array:
    weights = graph.weights_or_ones
    matrix = sparse.csr_array((weights, tuple(graph.edges.T)), (n_nodes, n_nodes))
    return sparse.csr_array(matrix + matrix.T)


def _rate_if_distinct(sums: _Sums, a: np.ndarray, b: np.ndarray) -> Floats:
    """The share of its expected weight that a pair would have, as two groups.

    Groups that live side by side lack about as much between them as they gain inside.
    Far-apart regions gain little and lack little, since the null's decay absorbs both.
    """
    observed, expected = sums.observed, sums.expected
    inside = observed.diagonal() / (expected.diagonal() + ROUNDING)
    between = sparse.triu(observed, 1).sum() / (
        sparse.triu(expected, 1).sum() + ROUNDING
    )
    return np.maximum(2 - np.minimum(inside[a], inside[b]), between).clip(max=1)


def _closest(sums: sparse.csr_array) -> np.ndarray:
    """The other cluster with most weight, or the cluster itself if none has any."""
    others = sparse.csr_array(sparse.triu(sums, 1) + sparse.tril(sums, -1))
    best = np.ravel(others.argmax(axis=1))
    return np.where(np.diff(others.indptr), best, np.arange(len(best)))
