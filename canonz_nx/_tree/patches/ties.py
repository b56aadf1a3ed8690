"""A group's linked pairs, without their directions."""

from dataclasses import dataclass

import numpy as np

from ..._ext.cycles import ShortCycles
from ..._ext.louvain import merge_clusters
from ..._ext.options import RateGraph, SwapRules
from ..._ext.stop import Stop
from ..._ext.swaps import swap_edges
from ..._groups.spectrum import Spectrum
from ..._intake.network import Network, WeightedEdges
from ..._support.arrays import (
    Bools,
    Floats,
    Ints,
    edge_keys,
    members_of,
    pairs_of_keys,
    sums_by,
)
from ..._support.cached import cached_property
from ..._support.louvain import rate_graph
from ..graph import Graph

_STEPS_PER_EDGE = 8


@dataclass(frozen=True, eq=False)
class Ties:
    """A simple, undirected graph. The sizes of its weights have a mean of about 1."""

    n_nodes: int
    edges: Ints
    weights: Floats  # negative between foes

    @classmethod
    def of(cls, graph: Graph) -> "Ties":
        """A pair with arcs both ways holds their net weight."""
        edges = np.concatenate([layer.pairs.edges for _, layer in graph.layers])
        weights = np.concatenate(
            [sign * layer.pairs.weights_or_ones for sign, layer in graph.layers]
        )
        if graph.directed and graph.foes is not None:  # a pair can be in both layers
            keys, pair = np.unique(edge_keys(*edges.T), return_inverse=True)
            net = np.bincount(pair, weights)
            edges, weights = pairs_of_keys(keys[net != 0]), net[net != 0]
        return cls(graph.n_nodes, edges, _in_own_unit(weights))

    @cached_property
    def strengths(self) -> Floats:
        """Each node's weight, whatever its sign."""
        sizes = np.abs(self.weights).repeat(2)
        return sums_by(self.edges.ravel(), sizes, self.n_nodes)

    @cached_property
    def friends(self) -> "Ties":
        rows = self.weights > 0
        if rows.all():
            return self
        return Ties(self.n_nodes, self.edges[rows], self.weights[rows])

    @cached_property
    def cycles(self) -> ShortCycles:
        return ShortCycles(self.edges, self.n_nodes)

    @cached_property
    def lists(self) -> RateGraph:
        """Its lists of neighbours. Each kernel works out what a pair expects."""
        weights = None if (self.weights == 1).all() else self.weights
        return rate_graph((self.edges, weights), *np.zeros((2, self.n_nodes)))

    def within(self, labels: Ints) -> list[tuple[Ints, "Ties"]]:
        """Each label's sorted nodes, and their subgraph, in which they count from 0."""
        groups = members_of(labels)
        place = np.empty(self.n_nodes, np.int32)
        for members in groups:
            place[members] = np.arange(len(members))
        (a, b), edges = labels[self.edges.T], place[self.edges]
        rows_of = members_of(np.where(a == b, a, len(groups)), len(groups))
        return [
            (members, Ties(len(members), edges[rows], _in_own_unit(self.weights[rows])))
            for members, rows in zip(groups, rows_of, strict=False)
        ]

    def drawn(self, strata: Ints | None, seed: int, stop: Stop | None) -> "Ties":
        """Random edges with these degrees, and these counts between any `strata`."""
        n_steps, rules = _STEPS_PER_EDGE * len(self.edges), SwapRules(strata)
        edges = swap_edges(self.edges, self.n_nodes, n_steps, seed, rules, stop)
        return Ties(self.n_nodes, edges, self.weights)

    def between(self, labels: Ints) -> tuple[np.ndarray, Ints, Floats]:
        """Each two groups that are linked, both ways round, and their net weight."""
        n = int(labels.max()) + 1
        links = merge_clusters(self.lists, labels, n, None)
        first = np.arange(n).repeat(links.start[1:] - links.start[:-1])
        return first, links.neighbour, np.asarray(links.weights)

    def peak(self, seed: int, stop: Stop | None) -> Bools:
        """The nodes that are at least a third as far out on the eigenvector as any."""
        network = Network(
            range(self.n_nodes), self.edges, "matrix", weights=self.weights
        )
        spectrum = Spectrum(network, False, uniform=False, parts=None, strata=None)
        values = spectrum.eigenvector(
            WeightedEdges(self.edges, self.weights), seed, stop
        )
        return values / (values[np.abs(values).argmax()] or 1) > 1 / 3


def _in_own_unit(weights: Floats) -> Floats:
    return weights / np.abs(weights).mean() if len(weights) else weights
