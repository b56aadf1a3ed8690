"""Cut many groups at once, each into the clusters that are beyond doubt.

Louvain's method finds clusters in any group, a random one too. One is kept only if it
stands out from its surroundings by more than it costs to name its members.
"""

import numpy as np

from .._ext.cores import connected_pieces
from .._ext.louvain import merge_clusters
from .._ext.options import RateGraph
from .._groups.evidence import BlockWeights, evidence
from .._intake.network import NO_PAIRS, WeightedEdges
from .._support.arrays import (
    ROUNDING,
    Bools,
    Floats,
    Ints,
    label_of_parts,
    renumbered,
    sums_by,
)
from .._support.louvain import louvain, rate_graph
from .dispersion import flat_dispersions, linked_pairs
from .graph import Graph
from .sums import GroupSums

# Dense groups have little noise, and would be cut on differences that hardly matter.
_LEAST_DISPERSION = 0.5


class OwnSubgraphs:
    """Several groups without the edges between them, each with its own expectation."""

    def __init__(self, graph: Graph, labels: Ints, chosen: Bools) -> None:
        self.nodes = np.flatnonzero(chosen)
        self.group = renumbered(labels[self.nodes])
        numbers = np.cumsum(chosen, dtype=np.int32) - 1
        keys = np.where(chosen, labels, -1)

        def inside(links: WeightedEdges) -> WeightedEdges:
            a, b = keys[links.edges.T]
            rows = np.flatnonzero((a == b) & (a >= 0))
            weights = None if links.weights is None else links.weights[rows]
            return WeightedEdges(numbers[links.edges.take(rows, axis=0)], weights)

        self.edges, self.weights = inside(WeightedEdges(graph.edges, graph.weights))
        self.sent, self.received = graph.masses_within(
            self.edges, self.weights, self.group
        )
        if graph.pairs.edges is graph.edges:
            pairs = linked_pairs(WeightedEdges(self.edges, self.weights), NO_PAIRS)
        else:
            pairs = inside(graph.pairs)
        self.dispersion = flat_dispersions(pairs, self.sent, self.received, self.group)

    @property
    def rates(self) -> RateGraph:
        links = WeightedEdges(self.edges, self.weights)
        return rate_graph(links, self.sent, self.received)


def clear_clusters(groups: OwnSubgraphs, floor: int, rng: np.random.Generator) -> Ints:
    """Each node's cluster. A group in which nothing stands out stays whole."""
    if not len(groups.edges):
        return groups.group
    rates = groups.rates
    labels = louvain(rates, rng)
    while True:
        n = int(labels.max()) + 1
        group = label_of_parts(labels, groups.group)
        sums, links = (
            GroupSums.of(groups, labels),
            merge_clusters(rates, labels, n, None),
        )
        noise = np.maximum(groups.dispersion, _LEAST_DISPERSION)[group]
        doubtful = (_least_evidence(sums, links, group, noise) <= 0) | (
            sums.size < floor
        )
        target = np.where(doubtful, _closest(sums, links, group), np.arange(n))
        joined = connected_pieces(np.column_stack((np.arange(n), target)), n)
        if joined.max() == n - 1:
            return labels
        labels = joined[labels]


def _least_evidence(
    sums: GroupSums, links: RateGraph, group: Ints, dispersion: Floats
) -> Floats:
    """Each cluster's evidence, against the surroundings that it stands out from least.

    Those are its closest neighbours, any number of them, or all the rest of its group.
    Only surroundings at least as large as the cluster count.
    """
    counts, weights = np.diff(links.start), np.asarray(links.weights)
    row, other = np.repeat(np.arange(len(counts)), counts), links.neighbour
    expected = sums.sent[row] * sums.received[other]
    expected += sums.received[row] * sums.sent[other]
    order = np.lexsort((expected / weights, row))

    all_pairs = sums.pairs

    def running(values: Floats) -> Floats:
        totals = np.append(0, np.cumsum(values[order]))
        return totals[1:] - totals[links.start[row]]

    def against(at: np.ndarray, between: Floats, pairs: Floats, size: Floats) -> Floats:
        """The evidence for the clusters `at`, against surroundings of this `size`."""
        blocks = BlockWeights(
            np.array([sums.inside[at], between]),
            np.array([all_pairs[at], np.maximum(pairs, ROUNDING)]),
            dispersion[at],
        )
        odds = evidence([blocks], np.array([sums.size[at], size]))
        return np.where(size < sums.size[at], np.inf, odds)

    size, sent, received = (np.bincount(group, x)[group] - x for x in sums[:3])
    least = against(
        np.arange(len(counts)),
        sums_by(row, weights, len(counts)),
        sums.sent * received + sums.received * sent,
        size,
    )
    nearest = map(running, (weights, expected, sums.size[other]))
    np.minimum.at(least, row, against(row, *nearest))
    return least


def _closest(sums: GroupSums, links: RateGraph, group: Ints) -> np.ndarray:
    """The cluster to which each has most weight, or else the largest of its group."""
    largest = np.empty(group.max() + 1, np.intp)
    by_size = np.argsort(sums.size, kind="stable")
    largest[group[by_size]] = by_size
    closest, counts = largest[group], np.diff(links.start)
    row = np.repeat(np.arange(len(counts)), counts)
    order = np.lexsort((np.asarray(links.weights), row))
    closest[counts > 0] = links.neighbour[order[links.start[1:][counts > 0] - 1]]
    return closest
