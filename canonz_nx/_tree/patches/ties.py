"""A group's linked pairs, without their directions, and ways to cluster them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..._ext.cycles import ShortCycles
from ..._ext.options import RateGraph, SwapRules
from ..._ext.swaps import swap_edges
from ..._groups.spectrum import Spectrum
from ..._intake.network import Network, WeightedEdges
from ..._support.arrays import (
    ROUNDING,
    Bools,
    Floats,
    Ints,
    label_of_parts,
    members_of,
    renumbered,
    sums_by,
)
from ..._support.louvain import improved, louvain, rate_graph
from ..._support.seeds import kernel_seed
from ..graph import Graph

_IMPROVEMENTS, _STEPS_PER_EDGE = 2, 8
# In a larger mesh, a few of Lanczos's steps would not find the eigenvector. So it is
# taken of the group's clusters at this resolution, and not of its nodes.
_MOST_FOR_EIGENVECTOR, _FINE = 500, 8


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

    def drawn(self, strata: Ints | None, rng: np.random.Generator) -> "Ties":
        """Random edges with these degrees, and these counts between any `strata`."""
        n_steps, rules = _STEPS_PER_EDGE * len(self.edges), SwapRules(strata)
        edges = swap_edges(self.edges, self.n_nodes, n_steps, kernel_seed(rng), rules)
        return Ties(self.n_nodes, edges, self.weights)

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

    def halved(self, groups: Ints, rng: np.random.Generator) -> Ints:
        """Two sides of each group, of about equal strength and with little between.

        No edge may run between the `groups`. No two sides have the same number.
        """
        rates = self._rates_within(groups)
        pieces = np.arange(self.n_nodes, dtype=np.int32)
        if (is_large := np.bincount(groups)[groups] > _MOST_FOR_EIGENVECTOR).any():
            fine = louvain(rates._replace(sent=_FINE * rates.sent), rng)
            pieces = renumbered(np.where(is_large, fine, self.n_nodes + pieces))
        links = sparse.triu(self.between(pieces), format="coo")
        edges = np.column_stack((links.row, links.col)).astype(np.int32)
        strengths, group_of = (
            sums_by(pieces, self.strengths),
            label_of_parts(pieces, groups),
        )
        sides, place = 2 * group_of, np.empty_like(group_of)
        for own, rows in zip(
            members_of(group_of), members_of(group_of[links.row]), strict=False
        ):
            if len(rows):
                place[own] = np.arange(len(own))
                graph = WeightedEdges(place[edges[rows]], links.data[rows])
                values = _eigenvector(graph, len(own), rng)
                sides[own] += _upper_half(values, strengths[own])
        sides = renumbered(sides[pieces])
        for _ in range(_IMPROVEMENTS):
            sides = improved(rates, sides, rng)
        return sides

    def peak(self, rng: np.random.Generator) -> Bools:
        """The nodes that are at least a third as far out on the eigenvector as any."""
        values = _eigenvector(
            WeightedEdges(self.edges, self.weights), self.n_nodes, rng
        )
        return values / (values[np.abs(values).argmax()] or 1) > 1 / 3

    @cached_property
    def _upper(self) -> sparse.csr_array:
        return sparse.csr_array((self.weights, self.edges.T), (self.n_nodes,) * 2)

    @cached_property
    def _rates(self) -> RateGraph:
        return self._rates_within(np.zeros(self.n_nodes, np.int32))

    def _rates_within(self, groups: Ints) -> RateGraph:
        """A pair in a group then expects its friends' product less its foes'."""
        liked = self.friends.strengths
        liked, disliked = (
            each / np.sqrt(np.maximum(2 * sums_by(groups, each), ROUNDING))[groups]
            for each in (liked, np.maximum(self.strengths - liked, 0))
        )
        links = self.edges, self.weights
        return rate_graph(links, liked + disliked, liked - disliked)


def _eigenvector(
    graph: WeightedEdges, n_nodes: int, rng: np.random.Generator
) -> Floats:
    """The top eigenvector of the matrix that the tree's own test measures."""
    network = Network(range(n_nodes), graph.edges, "matrix", weights=graph.weights)
    spectrum = Spectrum(network, oriented=False, uniform=False, parts=None, strata=None)
    return spectrum.eigenvector(graph, kernel_seed(rng), None)


def _upper_half(values: Floats, strengths: Floats) -> Bools:
    """The half of the strength that has the higher values."""
    order = np.argsort(values)
    middles = strengths[order].cumsum() - strengths[order] / 2
    return (middles > strengths.sum() / 2)[np.argsort(order)]


def _in_own_unit(weights: Floats) -> Floats:
    return weights / np.abs(weights).mean() if len(weights) else weights
