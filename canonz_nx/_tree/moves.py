"""Move single nodes between groups, and find the groups' connected pieces."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .._ext.level import link_nodes
from .._ext.options import GroupTree, RateGraph, Sweeps
from .._ext.reassign import reassign_nodes
from .._support.arrays import Ints
from .._support.seeds import kernel_seed
from .dendrogram import SMALL_COMPONENT
from .dispersion import dispersions
from .graph import Graph

_MAX_SWEEPS = 20


class NodeMover:
    """Moves each node to the leaf that it fits best, in any tree of groups."""

    def __init__(self, graph: Graph, floor: int, rng: np.random.Generator) -> None:
        self.graph, self.floor, self.rng = graph, floor, rng
        same, weights = np.arange(graph.n_nodes, dtype=np.int32), graph.weights
        start, neighbour, tag = link_nodes(
            graph.edges, same, graph.n_nodes, weights is not None, None
        )
        weights = None if weights is None else weights[tag >> 1]
        self._rates = RateGraph(start, neighbour, weights, graph.sent, graph.received)

    def components(self) -> tuple[Ints, np.ndarray]:
        """Each node's component; and the nodes of the loose ones, which share one.

        Those are below the floor, or small and with at most one cycle, as are the
        small components of a random graph.
        """
        labels = self.pieces(np.zeros(self.graph.n_nodes, np.int32))
        sizes = np.bincount(labels)
        n_links = np.bincount(
            labels[self.graph.pairs.edges[:, 0]], minlength=len(sizes)
        )
        by_chance = (sizes < SMALL_COMPONENT * sizes.max()) & (n_links <= sizes)
        loose = (by_chance | (sizes < max(self.floor, 2)))[labels]
        return renumbered(np.where(loose, -1, labels)), np.flatnonzero(loose)

    def pieces(self, labels: Ints) -> Ints:
        """The connected pieces of the groups."""
        edges, n = self.graph.edges, self.graph.n_nodes
        inside = edges[labels[edges[:, 0]] == labels[edges[:, 1]]]
        adjacency = sparse.coo_array((np.ones(len(inside), bool), inside.T), (n, n))
        return sparse.csgraph.connected_components(adjacency, directed=False)[1]

    def __call__(
        self,
        labels: Ints,
        parent: list[int],
        least_rate: float = 0,
        even: Sequence[int] = (),
        temperature: float = 0,
    ) -> Ints:
        """The sizes of the `even` groups attract no nodes."""
        flags = np.zeros(len(parent), np.uint8)
        flags[list(even)] = True
        graph, parents = self.graph, np.array(parent, np.int32)
        noise = dispersions(graph.pairs, graph.sent, graph.received, labels, parents)
        # A clique and a few stray nodes are no choice between two parts. Their small
        # dispersion would magnify the pull of the clique on every node outside.
        for group in np.flatnonzero(self._count_parts(labels, parents) < 2):
            if group:
                noise[group] = noise[parent[group]]
        tree = GroupTree(parents, flags, noise, least_rate, self.floor)
        order = self.rng.permutation(self.graph.n_nodes).astype(np.int32)
        sweeps, seed = Sweeps(order, _MAX_SWEEPS, temperature), kernel_seed(self.rng)
        return reassign_nodes(self._rates, tree, labels, sweeps, seed, None)

    def _count_parts(self, labels: Ints, parent: Ints) -> np.ndarray:
        """How many of each group's children have at least as many edges as nodes."""
        a, b = labels[self.graph.pairs.edges.T]
        sizes = np.bincount(labels, minlength=len(parent))
        counted = np.bincount(a[a == b], minlength=len(parent)) >= np.maximum(sizes, 1)
        for group in range(len(parent) - 1, 0, -1):
            counted[parent[group]] |= counted[group]
        return np.bincount(parent[1:][counted[1:]], minlength=len(parent))


def renumbered(labels: np.ndarray) -> Ints:
    return np.unique(labels, return_inverse=True)[1].astype(np.int32)
