"""Move single nodes between groups."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .._ext.cores import connected_pieces, core_edges
from .._ext.louvain import merge_clusters, move_nodes
from .._ext.options import Foes, GroupTree, RateGraph, Sweeps
from .._ext.reassign import reassign_nodes
from .._support.arrays import Bools, Floats, Ints, label_of_parts
from .._support.louvain import rate_graph
from .._support.seeds import kernel_seed
from .dispersion import dispersions
from .graph import Graph
from .sums import GroupSums

_MAX_SWEEPS = 20


class NodeMover:
    """Moves each node to the leaf that it fits best, in any tree of groups.

    Attributes
    ----------
    beyond_null : Graph
        The graph, with weights under which only its degrees need be allowed for. Of a
        signed graph, the positive ties.
    """

    def __init__(self, graph: Graph, floor: int, rng: np.random.Generator) -> None:
        self.graph, self.floor, self.rng = graph, floor, rng
        self.beyond_null = graph.friends
        self._rates = _rates(graph.friends)
        self._foe_rates = graph.foes and _rates(graph.foes)

    def gain(self, labels: Ints) -> float:
        """The log likelihood gained by giving each group its own rate."""
        layers = self.graph.layers
        return sum(GroupSums.of(each, labels).deviance(sign) for sign, each in layers)

    def between_main_groups(self, labels: Ints, main: Ints) -> Ints:
        """Settle the nodes that have ties to several `main` groups of leaves.

        Leaves change from run to run, and such a node's side would change with them.
        Small clusters move first, and then single nodes with the trees that hang off.
        """
        edges, n = self.graph.pairs.edges, len(labels)
        clusters = move_nodes(self._rates, np.arange(n), self.rng.permutation(n), None)
        for together in (np.equal(*clusters[edges.T]), ~core_edges(edges, n)):
            unit = connected_pieces(edges[together & np.equal(*labels[edges.T])], n)
            labels = self._moved_between(unit, labels, main)
        return self.without_small_leaves(labels)

    def _moved_between(self, unit: Ints, labels: Ints, main: Ints) -> Ints:
        """A unit moves for modularity, unless it has less weight there than here.

        It joins the leaf there where it has most. The better part of a leaf stays.
        """
        leaf = label_of_parts(unit, labels)
        rates = merge_clusters(self._rates, unit, len(leaf), None)
        order = self.rng.permutation(len(leaf))
        wanted = move_nodes(rates, main[leaf], order, None, keep_weight=True)
        moves = (wanted != main[leaf]) & (
            2 * np.bincount(unit) < np.bincount(labels)[leaf]
        )
        lists = rates.weights, rates.neighbour, rates.start
        ties = sparse.csr_array(lists, (len(leaf),) * 2).tocoo()
        rows = moves[ties.row] & (wanted[ties.row] == main[leaf[ties.col]])
        to_leaves = sparse.csr_array(
            (ties.data[rows], (ties.row[rows], leaf[ties.col[rows]])),
            (len(leaf), len(main)),
        )
        moves = np.diff(to_leaves.indptr) > 0
        if not moves.any():
            return labels
        leaf[moves] = np.ravel(to_leaves[moves].argmax(axis=1))
        return leaf[unit]

    def without_small_leaves(self, labels: Ints) -> Ints:
        """Move only the nodes of leaves below the floor. The rest keep their names."""
        sizes = np.bincount(labels)
        if sizes[sizes > 0].min() >= self.floor:
            return labels
        nobody = np.zeros(len(labels), bool)
        return self(labels + 1, flat_tree(labels), unsettled=nobody) - 1

    def __call__(
        self,
        labels: Ints,
        parent: list[int],
        least_rate: float = 0,
        even: Sequence[int] = (),
        temperature: float = 0,
        unsettled: Bools | None = None,
        n_sweeps: int = _MAX_SWEEPS,
    ) -> Ints:
        """The sizes of the `even` groups attract no nodes."""
        flags = np.zeros(len(parent), np.uint8)
        flags[list(even)] = True
        graph, parents = self.graph, np.array(parent, np.int32)
        # A clique and a few stray nodes are no choice between two parts. Their small
        # dispersion would magnify the pull of the clique on every node outside.
        no_choice = np.flatnonzero(self._count_parts(labels, parents) < 2)

        def noise_of(layer: Graph) -> Floats:
            masses = layer.sent, layer.received
            noise = dispersions(layer.pairs, *masses, labels, parents)
            for group in no_choice[no_choice > 0]:
                noise[group] = noise[parent[group]]
            return noise

        noise, foes = noise_of(graph.friends), None
        if graph.foes and self._foe_rates:
            foes = Foes(self._foe_rates, noise_of(graph.foes))
        tree = GroupTree(parents, flags, noise, least_rate, self.floor)
        order = self.rng.permutation(self.graph.n_nodes).astype(np.int32)
        sweeps = Sweeps(order, n_sweeps, temperature, unsettled)
        seed = kernel_seed(self.rng)
        return reassign_nodes(self._rates, tree, labels, sweeps, seed, None, foes)

    def _count_parts(self, labels: Ints, parent: Ints) -> np.ndarray:
        """How many of each group's children have at least as many edges as nodes."""
        a, b = labels[self.graph.pairs.edges.T]
        sizes = np.bincount(labels, minlength=len(parent))
        counted = np.bincount(a[a == b], minlength=len(parent)) >= np.maximum(sizes, 1)
        for group in range(len(parent) - 1, 0, -1):
            counted[parent[group]] |= counted[group]
        return np.bincount(parent[1:][counted[1:]], minlength=len(parent))


def _rates(graph: Graph) -> RateGraph:
    return rate_graph((graph.edges, graph.weights), graph.sent, graph.received)


def flat_tree(labels: Ints) -> list[int]:
    """Each group's parent, where leaf i is group i + 1."""
    return [-1] + [0] * (int(labels.max()) + 1)
