"""A dense signed group, less what the signed null expects of each of its pairs.

Products of degrees fit such a group badly. Their misfit would be its top eigenvalue,
and would be significant wherever ratings depart a little from the null.
"""

from dataclasses import replace

import numpy as np

from .._fits.signs import fit_signs
from .._intake.network import Network, WeightedEdges
from .._support.arrays import Floats, Ints
from .._support.validity import DENSE_SIGNED


def with_negative(graph: WeightedEdges, expected: WeightedEdges) -> WeightedEdges:
    """One graph or a stack, with the `expected` edges added under the opposite sign."""
    (edges, weights), (pairs, means) = graph, expected
    assert means is not None
    shape = *edges.shape[:-2], len(pairs)
    weights = np.ones(edges.shape[:-1]) if weights is None else weights
    return WeightedEdges(
        np.concatenate((edges, np.broadcast_to(pairs, (*shape, 2))), axis=-2),
        np.concatenate((weights, np.broadcast_to(-means, shape)), axis=-1),
    )


class DenseExcess:
    """Two modes count as `oriented`, with arcs from one side to the other."""

    def __init__(
        self, network: Network, oriented: bool, tails: Ints, heads: Ints
    ) -> None:
        u, v = np.repeat(tails, len(heads)), np.tile(heads, len(tails))
        self._pairs = pairs = np.column_stack((u, v))[u != v if oriented else u < v]
        tables = fit_signs(replace(network, directed=oriented), None, "signed")[0]
        index = tables[0].classes[pairs[:, 0]], tables[0].head_classes[pairs[:, 1]]
        self._chances = np.array([each.table[index] for each in tables])
        # Each pair's place in a table of tails by heads, and that of its reverse.
        nodes, self._size = np.arange(network.n_nodes), len(u)
        self._row = tails.searchsorted(nodes) * len(heads)
        self._column = heads.searchsorted(nodes)
        both = np.intersect1d(tails, heads)
        self._two_way = self._row[both, None] + self._column[both]

    @classmethod
    def if_dense(cls, network: Network, oriented: bool) -> "DenseExcess | None":
        tails, heads = (np.unique(ends) for ends in network.edges.T)
        if not oriented:
            tails = heads = np.union1d(tails, heads)
        if network.n_edges * (2 - oriented) < DENSE_SIGNED * len(tails) * len(heads):
            return None
        return cls(network, oriented, tails, heads)

    def of(self, edges: Ints, weights: Floats) -> WeightedEdges:
        """One graph or a stack, with an edge on every pair for what it expects."""
        ties = np.stack((weights > 0, weights < 0), axis=-2)
        means = (ties * weights[..., None, :]).sum(-1) / np.maximum(ties.sum(-1), 1)
        expected = (means[..., None] * self._chances).sum(axis=-2)
        return with_negative(
            WeightedEdges(edges, weights), WeightedEdges(self._pairs, expected)
        )

    def noise(self, edges: Ints, weights: Floats) -> float:
        """The root of the squared excess, summed over pairs with both their arcs."""
        places = self._row[edges[:, 0]] + self._column[edges[:, 1]]
        excess = np.bincount(places, weights, self._size)
        two_way = excess[self._two_way]
        return float(
            np.sqrt(abs(np.square(excess).sum() + (two_way * two_way.T).sum()))
        )
