"""Take the user's own clusters as the leaves, and keep apart only the real ones."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._intake.labels import NO_GROUP, read_grouping
from .._intake.network import Network
from .._support.arrays import Ints, label_of_parts, renumbered
from .graph import Graph
from .levels import leaf_links
from .louvain import connected_pieces


class GivenClusters(NamedTuple):
    labels: Ints  # in the user's order of the nodes
    names: list[Any]

    @classmethod
    def read(cls, network: Network, initial: Any) -> "GivenClusters":
        """Nodes marked as unassigned are one more cluster."""
        grouping = read_grouping(network, initial, cover=True)
        rest = grouping.groups == NO_GROUP
        labels = np.where(rest, len(grouping.names), grouping.groups).astype(np.int32)
        return cls(labels, grouping.names + ["unassigned"] * bool(rest.any()))

    def in_each(self, leaves: Ints) -> list[list[Any]]:
        """The names of the clusters that each leaf holds."""
        names: list[list[Any]] = [[] for _ in range(leaves.max() + 1)]
        for name, leaf in zip(
            self.names, label_of_parts(self.labels, leaves), strict=True
        ):
            names[leaf].append(name)
        return names


def as_leaves(
    graph: Graph, labels: Ints, loose: np.ndarray, floor: int
) -> tuple[Ints, np.ndarray]:
    """Join whole clusters until each is fit to be a leaf. Also returns the loose nodes.

    A cluster below the floor joins the one to which it has most weight. Clusters of
    only `loose` nodes share one leaf, unless they have edges to others.
    """
    piece = connected_pieces(leaf_links(graph, labels).edges, labels.max() + 1)[labels]
    sizes = np.bincount(piece)
    is_loose = (
        (np.bincount(piece[loose], minlength=len(sizes)) == sizes) | (sizes < floor)
    )[piece]
    labels = renumbered(np.where(is_loose, -1, labels))
    while True:
        (edges, weights), n = leaf_links(graph, labels), int(labels.max()) + 1
        ties = sparse.csr_array((weights, edges.T), (n, n))
        ties += ties.T
        small = np.flatnonzero(
            (np.bincount(labels) < floor) & (np.diff(ties.indptr) > 0)
        )
        if not len(small):
            return labels, np.flatnonzero(is_loose)
        closest = np.ravel(ties[small].argmax(axis=1))
        labels = connected_pieces(np.column_stack((small, closest)), n)[labels]


def likeness(labels: Ints, found: Ints, loose: np.ndarray) -> Ints:
    """For each cluster, the leaf of our own search that holds most of it.

    Pieces of one true group differ by chance, and by more than chance if they were
    picked for it. They are joined first, so that the test sees the group whole.
    """
    shared = sparse.csr_array((np.ones(len(labels)), (labels, found)))
    home = np.ravel(shared.argmax(axis=1))
    home[labels[loose]] = -1
    return renumbered(home)
