"""Take the user's own clusters as the leaves, and keep apart only the real ones."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._ext.cores import connected_pieces
from .._groups.evidence import rates_cost
from .._intake.labels import NO_GROUP, read_grouping
from .._intake.network import Network
from .._support.arrays import Ints, label_of_parts, renumbered, sums_by
from .dendrogram import Dendrogram
from .graph import Graph, layer_links, leaf_links
from .sums import GroupSums, Halves, evidence_of_halves


class GivenClusters(NamedTuple):
    labels: Ints  # in the user's order of the nodes
    names: list[Any]

    @classmethod
    def read(cls, network: Network, initial: Any) -> "GivenClusters":
        """Nodes marked as unassigned are one more cluster."""
        grouping = read_grouping(network, initial, cover=True)
        rest = grouping.groups == NO_GROUP
        labels = np.where(rest, len(grouping.names), grouping.groups).astype(np.int32)
        return cls(
            labels, [*grouping.names, "unassigned"] if rest.any() else grouping.names
        )

    def in_each(self, leaves: Ints) -> list[list[Any]]:
        """The names of the clusters that each leaf holds."""
        names: list[list[Any]] = [[] for _ in range(leaves.max() + 1)]
        for name, leaf in zip(
            self.names, label_of_parts(self.labels, leaves), strict=True
        ):
            names[leaf].append(name)
        return names


def as_leaves(
    graph: Graph, labels: Ints, found: Ints, loose: np.ndarray, floor: int
) -> tuple[Ints, np.ndarray]:
    """Join whole clusters until each is fit to be a leaf. Also returns the loose nodes.

    Clusters below the floor are pooled by the leaves that our own search `found`. What
    is still too small joins the cluster to which it has most weight. Clusters of only
    `loose` nodes share one leaf, unless they have edges to others.
    """
    labels = pooled(labels, found, floor)
    piece = connected_pieces(leaf_links(graph, labels).edges, labels.max() + 1)[labels]
    sizes = np.bincount(piece)
    is_loose = (
        (np.bincount(piece[loose], minlength=len(sizes)) == sizes) | (sizes < floor)
    )[piece]
    labels = renumbered(np.where(is_loose, -1, labels))
    while True:
        ties, n = _closeness(graph, labels), int(labels.max()) + 1
        small = np.flatnonzero(
            (np.bincount(labels) < floor) & (np.diff(ties.indptr) > 0)
        )
        if not len(small):
            return labels, np.flatnonzero(is_loose)
        closest = np.ravel(ties[small].argmax(axis=1))
        labels = connected_pieces(np.column_stack((small, closest)), n)[labels]


def _closeness(graph: Graph, labels: Ints) -> sparse.csr_array:
    """The net weight between each two linked clusters, raised above zero."""
    (edges, weights), n = layer_links(graph, labels), int(labels.max()) + 1
    net = np.array([sign for sign, _ in graph.layers]) @ weights
    ends = np.vstack((edges, edges[:, ::-1])).T
    ties = sparse.csr_array((np.tile(net, 2), ends), (n, n))
    if graph.foes is not None:
        ties.data += 1 - ties.data.min(initial=0)
    return ties


def pooled(labels: Ints, found: Ints, floor: int) -> Ints:
    """Join the clusters below the floor that have the same home."""
    pools = labels.max() + 1 + homes(labels, found)[labels]
    return renumbered(np.where(np.bincount(labels)[labels] < floor, pools, labels))


def homes(labels: Ints, found: Ints) -> Ints:
    """For each cluster, the leaf of our own search that holds most of it.

    Pieces of one true group differ by chance, and by more than chance if they were
    picked for it. They are joined first, so that the test sees the group whole.
    """
    shared = sparse.csr_array((np.ones(len(labels)), (labels, found)))
    return np.ravel(shared.argmax(axis=1)).astype(np.int32)


def idle_halvings(
    tree: Dendrogram, graph: Graph, labels: Ints, alpha: float
) -> set[int]:
    """The groups whose halves lack no more edges between them than chance gives.

    A group can be more than one in a way that the given clusters do not follow.
    """
    if not tree.halves:
        return set()
    groups, halves = np.array(list(tree.halves)), np.array(list(tree.halves.values())).T
    parent = np.zeros(tree.root + 1, np.int32)
    parent[halves] = groups
    layers = []
    for sign, layer in graph.layers:
        edges, weights = leaf_links(layer, labels)
        # Numbered from the root, each parent comes before its children.
        a, b = tree.root - edges.T
        above = tree.root - _smallest_with_both(a, b, tree.root - parent[::-1])
        between = sums_by(above, weights, tree.root + 1)
        sums = np.zeros((len(GroupSums._fields), tree.root + 1))
        # The halves were chosen among clusters and not nodes, so each has the size 1.
        sums[:, : tree.n_leaves] = GroupSums.of(layer, labels)._replace(
            size=np.ones(tree.n_leaves)
        )
        for group, (one, other) in tree.halves.items():
            sums[:, group] = sums[:, one] + sums[:, other]
            sums[-1, group] += between[group]
        left, right = (GroupSums(*sums[:, half]) for half in halves)
        noise = layer.dispersion
        layers.append(Halves(left, right, between[groups], noise, sign))
    # 1 / alpha takes the place of the cost of the rates.
    odds = evidence_of_halves(layers) + rates_cost([each.blocks for each in layers])
    linked = sum(each.between for each in layers) > 0
    return set(groups[(odds < -np.log(alpha)) & linked].tolist())


def _smallest_with_both(a: Ints, b: Ints, parent: Ints) -> Ints:
    """The smallest group above each two, where a parent comes before its children."""
    found, apart = a.copy(), np.flatnonzero(a != b)
    a, b = a[apart], b[apart]
    while len(apart):
        a, b = np.minimum(a, b), parent[np.maximum(a, b)]
        found[apart] = a
        apart, a, b = (x[a != b] for x in (apart, a, b))
    return found
