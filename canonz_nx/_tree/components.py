"""Find the connected pieces of a graph, or of its groups."""

import numpy as np

from .._ext.cores import connected_pieces
from .._support.arrays import Ints, renumbered
from .graph import Graph

# A component this much smaller than the largest is set aside with the other small ones.
SMALL_COMPONENT = 0.1


def find_components(graph: Graph, floor: int) -> tuple[Ints, np.ndarray]:
    """Each node's component; and the nodes of the loose ones, which share one.

    Those are below the floor, or small and with at most one cycle, as are the small
    components of a random graph.
    """
    labels = connected_pieces(graph.edges, graph.n_nodes)
    sizes = np.bincount(labels)
    n_links = np.bincount(labels[graph.pairs.edges[:, 0]], minlength=len(sizes))
    by_chance = (sizes < SMALL_COMPONENT * sizes.max()) & (n_links <= sizes)
    loose = (by_chance | (sizes < max(floor, 2)))[labels]
    return renumbered(np.where(loose, -1, labels)), np.flatnonzero(loose)


def pieces_of_groups(graph: Graph, labels: Ints) -> Ints:
    tails, heads = graph.edges.T
    return connected_pieces(graph.edges[labels[tails] == labels[heads]], graph.n_nodes)
