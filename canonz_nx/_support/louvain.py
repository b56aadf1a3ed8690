"""Louvain's method (Blondel et al., 2008), which only proposes groups to be tested."""

import numpy as np

from .._ext.level import link_nodes
from .._ext.louvain import find_clusters
from .._ext.options import RateGraph
from .arrays import Floats, Ints, sums_by
from .seeds import kernel_seed


def rate_graph(
    graph: tuple[Ints, Floats | None], sent: Floats, received: Floats
) -> RateGraph:
    """Neighbour lists, in which an edge may come more than once."""
    (edges, weights), same = graph, np.arange(len(sent), dtype=np.int32)
    start, neighbour, tag = link_nodes(
        edges, same, len(sent), weights is not None, None
    )
    weights = None if weights is None else weights[tag >> 1]
    return RateGraph(start, neighbour, weights, sent, received)


def louvain(graph: RateGraph, rng: np.random.Generator) -> Ints:
    """Clusters of high modularity, numbered from 0. Each level is moved once more."""
    return find_clusters(graph, None, kernel_seed(rng), None)


def by_modularity(
    graph: tuple[Ints, Floats | None], n_nodes: int, rng: np.random.Generator
) -> Ints:
    """`louvain` against the plain degrees, for edges whose weights have a mean of 1."""
    edges, weights = graph
    of_ends = None if weights is None else weights.repeat(2)
    masses = sums_by(edges.ravel(), of_ends, n_nodes) / np.sqrt(4 * len(edges))
    return louvain(rate_graph(graph, masses, masses), rng)


def improved(graph: RateGraph, labels: Ints, rng: np.random.Generator) -> Ints:
    """Move nodes, and then ever larger pieces of the clusters, as Leiden does.

    Louvain's method cannot undo a merger.
    """
    return find_clusters(graph, labels, kernel_seed(rng), None)
