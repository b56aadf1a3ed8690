"""A graph and its null, in the terms that all steps of the tree share."""

import copy

import numpy as np
import scipy
from scipy import sparse

from .._groups.base import GroupNull
from .._groups.spectrum import tempered
from .._intake.network import Network, WeightedEdges, mutual_among
from .._support.arrays import Bools, Floats, Ints, sums_by
from .._support.cached import cached_property
from .dispersion import linked_pairs, whole_dispersion

# Pairs of leaves, and for each sign the weight between them.
LayerLinks = tuple[Ints, Floats]
# A table for so many nodes is made in the time that it takes to search for one.
_NODES_PER_SEARCH = 100


class Graph:
    """The user's graph. In a two-mode graph, the nodes of one side are put first.

    Attributes
    ----------
    position : ndarray
        Each node's place in the user's order.
    uniform : bool
        Whether the null treats all nodes alike, in place of keeping their degrees.
    two_mode : bool
        Whether every edge runs from the first side to the second.
    weights : ndarray or None
        The weights that steer the search, without their signs.
    sent, received : ndarray
        The null expects ``sent[u] * received[v] + received[u] * sent[v]`` on a pair.
    pairs : WeightedEdges
        Each linked pair once, with all the weight that it holds.
    friends, foes : Graph
        The same for the ties of each sign alone. Without signs, `foes` is None.
    """

    def __init__(self, network: Network, null: GroupNull) -> None:
        self.n_nodes, self.directed = network.n_nodes, network.directed
        self.uniform = null.uniform
        # Each group's weights are balanced afresh, from the user's own.
        (self.edges, self._scored), self._given = null.observed, network.weights
        self.position = np.arange(self.n_nodes, dtype=np.int32)
        self.two_mode = null.sides is not None
        if null.sides is not None:
            self._put_first(null.sides == 0)
        self._first_edge = np.searchsorted(
            self.edges[:, 0], np.arange(self.n_nodes + 1)
        )
        self._mutual = network.mutual
        signed = None if self._scored is None else tempered(self._scored)
        self._steer_by(None if signed is None else np.abs(signed))
        self._friends: Graph | None = None
        self.foes: Graph | None = None
        if signed is not None and signed.min() < 0:
            self._friends, self.foes = self._only(signed > 0), self._only(signed < 0)

    @cached_property
    def whole(self) -> Network:
        """All the edges, with the user's own weights."""
        nodes, given = range(self.n_nodes), self._given
        return Network(
            nodes, self.edges, "matrix", directed=self.directed, weights=given
        )

    @property
    def friends(self) -> "Graph":
        return self._friends or self

    @property
    def layers(self) -> list[tuple[int, "Graph"]]:
        """Each sign that has ties, and their graph."""
        both = (1, self.friends), (-1, self.foes)
        return [(sign, layer) for sign, layer in both if layer and len(layer.edges)]

    def _only(self, rows: Bools) -> "Graph":
        """The graph of the edges in these `rows`, as one layer."""
        assert self.weights is not None
        other = copy.copy(self)
        other.edges, other._mutual = self.edges[rows], mutual_among(self._mutual, rows)
        other._steer_by(with_mean_of_one(self.weights[rows]))
        return other

    def with_weights(self, weights: Floats) -> "Graph":
        other = copy.copy(self)
        other._steer_by(weights)
        return other

    def with_ranks(self, ranked: Bools) -> "Graph":
        """Steered by the weights' ranks among these nodes, in the user's order."""
        assert self._scored is not None
        of_edges = ranked[self.position][self.edges].all(axis=1)
        return self.with_weights(tempered(self._scored, of_edges))

    def _steer_by(self, weights: Floats | None) -> None:
        self.weights = weights
        self.sent, self.received = self.masses(self.edges, weights, self.n_nodes)
        self.pairs = linked_pairs(WeightedEdges(self.edges, weights), self._mutual)

    @property
    def dispersion(self) -> float:
        return whole_dispersion(self.pairs, self.sent, self.received)

    @property
    def oriented(self) -> bool:
        return self.directed or self.two_mode

    def masses(
        self, edges: Ints, weights: Floats | None, n_nodes: int
    ) -> tuple[Floats, Floats]:
        """`sent` and `received` for these edges, whose weights have a mean of 1."""
        sent, received = (np.bincount(ends, weights, n_nodes) for ends in edges.T)
        if self.uniform:
            sent = received = np.full(n_nodes, len(edges) / n_nodes)
        elif not self.oriented:
            sent = received = (sent + received) / 2
        root = np.sqrt(max(len(edges), 1))
        return sent / root, received / root

    def masses_within(
        self, edges: Ints, weights: Floats | None, group: Ints
    ) -> tuple[Floats, Floats]:
        """The `masses` of several unlinked groups, each by its own totals."""
        sent, received = (sums_by(e, weights, len(group)) for e in edges.T)
        total = sums_by(group, sent)
        if self.uniform:
            sent = received = np.ones(len(group))
        elif not self.oriented:
            sent = received = (sent + received) / 2
        return scaled_to_totals(sent, received, group, total)

    def subgraph(self, members: Ints, parts: Ints | None = None) -> Network:
        """The edges among sorted `members`, with the nodes numbered from 0.

        With `parts`, only the edges between those.
        """
        first = self._first_edge[members]
        counts = self._first_edge[members + 1] - first
        rows = np.repeat(first - counts.cumsum() + counts, counts)
        rows += np.arange(len(rows))
        heads = self.edges[rows, 1]
        if len(heads) > self.n_nodes // _NODES_PER_SEARCH:
            place = np.zeros(self.n_nodes, np.int32)
            place[members] = np.arange(len(members))
            places = place[heads]
        else:
            places = np.searchsorted(members, heads).astype(np.int32)
        inside = members.take(places, mode="clip") == heads
        tails = np.repeat(np.arange(len(members), dtype=np.int32), counts)
        if parts is not None:
            inside &= parts[members[tails]] != parts[heads]
        return Network(
            range(len(members)),
            np.column_stack((tails[inside], places[inside])),
            "matrix",
            directed=self.directed,
            weights=None if self._given is None else self._given[rows[inside]],
        )

    def _put_first(self, chosen: np.ndarray) -> None:
        """Renumber the nodes, so that the `chosen` ones come first."""
        self.position = np.argsort(~chosen, kind="stable").astype(np.int32)
        edges = np.sort(np.argsort(self.position).astype(np.int32)[self.edges], axis=1)
        order = np.lexsort(edges.T[::-1])
        self.edges = edges[order]
        if self._scored is not None and self._given is not None:
            self._scored, self._given = self._scored[order], self._given[order]


def with_mean_of_one(sizes: Floats) -> Floats | None:
    """The `sizes` over their mean, or None if they are all the same."""
    return sizes / sizes.mean() if len(sizes) and np.ptp(sizes) else None


def scaled_to_totals(
    sent: Floats, received: Floats, group: Ints, totals: Floats
) -> tuple[Floats, Floats]:
    """Masses with which the pairs of each group expect its total."""
    pairs = np.bincount(group, sent) * np.bincount(group, received)
    pairs -= np.bincount(group, sent * received)
    unit = np.sqrt(totals / np.where(pairs > 0, pairs, 1))[group]
    return sent * unit, received * unit


def leaf_links(graph: Graph, labels: Ints) -> WeightedEdges:
    """The weight from each leaf to each other one."""
    (a, b), n = labels[graph.edges.T], int(labels.max()) + 1
    apart = np.flatnonzero(a != b)
    weights = np.ones(len(apart)) if graph.weights is None else graph.weights[apart]
    ends = a[apart], b[apart]
    if not graph.oriented:
        ends = np.minimum(*ends), np.maximum(*ends)
    links = sparse.csr_array((weights, ends), (n, n)).tocoo()
    edges = np.column_stack((links.row, links.col)).astype(np.int32)
    return WeightedEdges(edges, links.data)


def layer_links(graph: Graph, labels: Ints) -> LayerLinks:
    """The `leaf_links` of each layer in turn. The weights have a row for each."""
    links = [leaf_links(layer, labels) for _, layer in graph.layers]
    weights = scipy.linalg.block_diag(*([each.weights] for each in links))
    return np.concatenate([each.edges for each in links]), weights
