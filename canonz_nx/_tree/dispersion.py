"""How noisy the pairs of a group are: the variance of what one holds, over its mean.

The search weighs edges by a Poisson likelihood over this. It is about 1 in a sparse
group without weights, but far less in a dense one, where a small difference in density
is strong evidence. With a for what a pair holds and μ for its expectation, it is

    Σ (a − μ)² / Σ a = (Σ a² − 2 Σ a μ + Σ μ²) / Σ a

where μ is a rate times m = sent[u] received[v] + received[u] sent[v].
"""

import numpy as np

from .._ext.noise import sum_groups
from .._intake.network import WeightedEdges
from .._support.arrays import ROUNDING, Floats, Ints


def linked_pairs(graph: WeightedEdges, mutual: Ints) -> WeightedEdges:
    """One row for each mutual pair, with the weight of both arcs."""
    weights = graph.weights_or_ones
    if not len(mutual):
        return WeightedEdges(graph.edges, weights)
    weights = weights + np.bincount(mutual[:, 0], weights[mutual[:, 1]], len(weights))
    kept = np.delete(np.arange(len(weights)), mutual[:, 1])
    return WeightedEdges(graph.edges[kept], weights[kept])


def dispersions(
    pairs: WeightedEdges, sent: Floats, received: Floats, labels: Ints, parent: Ints
) -> Floats:
    """The dispersion of each group of a tree, whose parents come before children."""
    edges, leaves = (np.ascontiguousarray(x, np.int32) for x in (pairs.edges, labels))
    sums = sum_groups(edges, pairs.weights_or_ones, sent, received, leaves, parent)
    total, squares, products, out, in_, own, out_2, in_2, own_2 = sums.T
    total = np.maximum(total, ROUNDING)
    # Σ m and Σ m² over all pairs of distinct nodes.
    expected, expected_2 = out * in_ - own, out_2 * in_2 + own**2 - 2 * own_2
    rate = total / np.maximum(expected, ROUNDING)
    misses = squares - 2 * rate * products + rate**2 * expected_2
    # Where μ fits badly, as at hubs, that would count as noise.
    return np.where(squares > 0, np.clip(misses, ROUNDING * total, squares) / total, 1)


def flat_dispersions(
    pairs: WeightedEdges, sent: Floats, received: Floats, labels: Ints
) -> Floats:
    """The dispersion of each group of a partition."""
    parent = np.append(-1, np.zeros(labels.max() + 1)).astype(np.int32)
    return dispersions(pairs, sent, received, labels + 1, parent)[1:]


def whole_dispersion(pairs: WeightedEdges, sent: Floats, received: Floats) -> float:
    return float(
        flat_dispersions(pairs, sent, received, np.zeros(len(sent), np.int32))[0]
    )
