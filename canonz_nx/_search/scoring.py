"""The exact score of a given partition."""

from typing import Any

import numpy as np

from .._expectation import Expectation
from .._ext.blocks import Blocks
from .._ext.level import Level, Nodes, Tables
from .._ext.stop import Stop
from .._intake.network import WeightedEdges
from .._support.arrays import Floats, Ints
from ..patterns import Pattern
from .blocks import BlockScores, SignedBlockScores, sums_between
from .links import link

# A variance below this share of the total is what rounding left of a true zero.
_ROUNDING = 1e-14


class NullSums:
    """What the null expects of one partition, for any graph that is scored on it."""

    def __init__(
        self, null: Expectation, labels: Ints, k: int, stop: Stop | None = None
    ) -> None:
        self.null, self.labels, self._k = null, labels, k
        # For each layer, the arguments of its `moments` between each two groups.
        self._sums: list[tuple[Floats, Floats, Any]] = []
        for layer in null.layers:
            contested: Any = 0
            if layer.contested is not None:
                contested = layer.contested.block_moments(labels, k, stop)[0]
            self._sums.append(
                (*layer.chances.block_moments(labels, k, stop), contested)
            )
        self._of_pilots = null.pilots and self._between(null.pilots.mean)

    def blocks(self, graph: WeightedEdges) -> BlockScores:
        null, ties = self.null, self.null.by_layer(graph)
        means, variances = [], []
        for layer, own, (p, pq, contested) in zip(
            null.layers, ties, self._sums, strict=True
        ):
            # Each graph has its own spread, since a draw's may only come close.
            pq = 0 * pq if null.edges_given else pq
            mean, variance = layer.moments(p, pq, contested, layer.spread(own))
            means.append(layer.coefficient * mean)
            variances.append(variance)
        expected = np.sum(means, axis=0)
        if null.edges_given:
            expected = self._between(WeightedEdges(graph.edges))
        elif self._of_pilots is not None:
            expected = self._of_pilots
        sums = self._between(graph), expected, np.sum(variances, axis=0), null.directed
        if not null.signed:
            return BlockScores(*sums)
        n_positive, n_negative = (self._between(WeightedEdges(t.edges)) for t in ties)
        return SignedBlockScores(
            *sums,
            n_positive=n_positive,
            n_negative=n_negative,
            expected_negative=-means[1],
        )

    def _between(self, graph: WeightedEdges) -> Floats:
        return sums_between(graph, self.labels, self._k, self.null.directed)


def score_blocks(
    graph: WeightedEdges,
    null: Expectation,
    labels: Ints,
    k: int,
    stop: Stop | None = None,
) -> BlockScores:
    return NullSums(null, labels, k, stop).blocks(graph)


class Margins:
    """What is needed to work out each node's margin later, without the N × N null."""

    def __init__(self, null: Expectation, labels: Ints, k: int) -> None:
        kinds, field = null.kinds, null.kernel_field(labels, k, toward_tails=False)
        if null.directed:
            sent = null.kernel_field(labels, k, toward_tails=True)
            field = np.stack((sent[:, kinds.row], field[:, kinds.column]), axis=2)
        field[-1] = field.sum(axis=0)  # as the kernel keeps it
        self.field = np.ascontiguousarray(field.reshape(k, -1))
        self.classes, self.directed = kinds.of_node, null.directed
        self.own = np.column_stack(null.kernel_moments((kinds.row, kinds.column)))
        self.weights = null.kernel_weights(null.observed.weights)
        self.pilots = null.pilots

    def compute(self, edges: Ints, labels: Ints, pattern: Pattern) -> Floats:
        """The score lost by moving each node, alone, to its best other group."""
        n, k, sides = len(labels), len(pattern), 1 + self.directed
        weights, strongest = self.weights, None
        if self.pilots is not None:
            edges, weights = self.pilots.excess(WeightedEdges(edges, weights))
        if weights is not None:
            strongest = np.bincount(edges.ravel(), np.abs(weights).repeat(2)).max()
        same, ones = np.arange(n, dtype=np.int32), np.ones(n, np.int32)
        links = link(edges, weights, self.directed, same, n, None, strongest)
        zero_variance = _ROUNDING * (
            1 + self.field[-1, 1 :: 2 * sides][self.classes].sum()
        )
        inner = np.zeros_like(self.own)
        tables = Tables(None, None, None, self.own, inner, zero_variance, sides)
        level = Level(links, Nodes(ones, ones, -ones, self.classes), tables)
        matrix, floors = pattern.acting(self.directed) / k, np.zeros(k, np.int32)
        blocks = Blocks(level, labels, matrix, floors, None, self.field)
        return 0.0 - blocks.best_gains(None)
