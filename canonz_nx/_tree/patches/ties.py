"""A group's linked pairs, without their directions, and ways to cluster them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..._ext.cycles import ShortCycles
from ..._ext.options import RateGraph
from ..._intake.network import Network, WeightedEdges
from ..._support.arrays import ROUNDING, Bools, Floats, Ints, sums_by
from ..._support.louvain import improved, rate_graph
from ..._support.seeds import kernel_seed
from ...nulls._groups.spectrum import Spectrum
from ..graph import Graph

_IMPROVEMENTS = 2


@dataclass(frozen=True, eq=False)
class Ties:
    """A simple, undirected graph. The sizes of its weights have a mean of about 1."""

    n_nodes: int
    edges: Ints
    weights: Floats  # negative between foes

    @classmethod
    def of(cls, graph: Graph) -> "Ties":
        """A pair with arcs both ways holds their net weight."""
        shape = graph.n_nodes, graph.n_nodes
        net = sparse.csr_array(shape)
        for sign, layer in graph.layers:
            edges, weights = layer.pairs
            net += sign * sparse.csr_array((weights, np.sort(edges).T), shape)
        pairs = net.tocoo()
        edges = np.column_stack((pairs.row, pairs.col)).astype(np.int32)
        return cls(graph.n_nodes, edges, _in_own_unit(pairs.data))

    @cached_property
    def strengths(self) -> Floats:
        """Each node's weight, whatever its sign."""
        sizes = np.abs(self.weights).repeat(2)
        return sums_by(self.edges.ravel(), sizes, self.n_nodes)

    @cached_property
    def friends(self) -> "Ties":
        return self if self.weights.min(initial=0) == 0 else self.only(self.weights > 0)

    @cached_property
    def cycles(self) -> ShortCycles:
        return ShortCycles(self.edges, self.n_nodes)

    def only(self, rows: Bools) -> "Ties":
        """Some of the edges, on all the nodes."""
        return Ties(self.n_nodes, self.edges[rows], self.weights[rows])

    def inside(self, labels: Ints) -> "Ties":
        """The edges within groups, on all the nodes."""
        return self.only(labels[self.edges[:, 0]] == labels[self.edges[:, 1]])

    def among(self, members: np.ndarray) -> "Ties":
        """The subgraph of sorted `members`, which are numbered from 0."""
        upper = self._upper[members][:, members].tocoo()
        edges = np.column_stack((upper.row, upper.col)).astype(np.int32)
        return Ties(len(members), edges, upper.data)

    def in_own_unit(self) -> "Ties":
        return Ties(self.n_nodes, self.edges, _in_own_unit(self.weights))

    def between(self, labels: Ints) -> sparse.csr_array:
        """The weight between each two different groups, both ways."""
        (a, b), n = labels[self.edges.T], int(labels.max()) + 1
        links = sparse.csr_array((self.weights[a != b], (a[a != b], b[a != b])), (n, n))
        return links + links.T

    def clustered(
        self, labels: Ints, resolution: float, rng: np.random.Generator
    ) -> Ints:
        """Clusters of high modularity, by moving and joining those of `labels`."""
        rates = self._rates._replace(sent=resolution * self._rates.sent)
        return improved(rates, labels, rng)

    def halved(self, rng: np.random.Generator) -> Ints:
        """Two sides of about equal strength, with little weight between them."""
        if len(self.edges) < 2:
            return np.zeros(self.n_nodes, np.int32)
        network = Network(range(self.n_nodes), self.edges, "matrix")
        values = Spectrum(network, False, False, None, None).eigenvector(
            WeightedEdges(self.edges, self.weights), kernel_seed(rng), None
        )
        order, sides = np.argsort(values), np.empty(self.n_nodes, np.int32)
        sides[order] = self.strengths[order].cumsum() > self.strengths.sum() / 2
        for _ in range(_IMPROVEMENTS):
            sides = self.clustered(sides, 1, rng)
        return sides

    @cached_property
    def _upper(self) -> sparse.csr_array:
        return sparse.csr_array((self.weights, self.edges.T), (self.n_nodes,) * 2)

    @cached_property
    def _rates(self) -> RateGraph:
        """With these masses, a pair expects the friends' product less the foes'."""
        liked = self.friends.strengths
        liked, disliked = (
            each / np.sqrt(max(2 * each.sum(), ROUNDING))
            for each in (liked, np.maximum(self.strengths - liked, 0))
        )
        links = self.edges, self.weights
        return rate_graph(links, liked + disliked, liked - disliked)


def members_of(labels: Ints) -> list[np.ndarray]:
    """The sorted nodes of each group."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.bincount(labels).cumsum()[:-1])


def _in_own_unit(weights: Floats) -> Floats:
    return weights / np.abs(weights).mean() if len(weights) else weights
