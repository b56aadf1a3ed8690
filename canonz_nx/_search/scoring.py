"""The exact score of a given partition."""

import numpy as np

from .._ext.blocks import Blocks
from .._ext.level import Level, Nodes, Tables
from .._ext.stop import Stop
from .._intake.network import WeightedEdges
from .._support.arrays import Floats, Ints
from ..nulls._expectation import Expectation, SignedExpectation
from ..nulls._fit.balance import spread_of
from ..patterns import Pattern
from .blocks import BlockScores, sums_between
from .links import link
from .signed import SignedSums

# A variance below this share of the total is what rounding left of a true zero.
_ROUNDING = 1e-14


class NullSums:
    """What the null expects of one partition, for any graph that is scored on it."""

    def __init__(
        self, null: Expectation, labels: Ints, k: int, stop: Stop | None = None
    ) -> None:
        self.expected, self.variance = null.block_moments(labels, k, stop)
        self.labels, self.directed = labels, null.directed
        self.edges_given, self._of_pilots = null.edges_given, None
        if null.pilots is not None:
            self._of_pilots = sums_between(null.pilots.mean, labels, k, null.directed)

    def blocks(self, graph: WeightedEdges) -> BlockScores:
        k, expected, variance = len(self.expected), self.expected, self.variance
        if graph.weights is not None:
            # Each graph has its own spread, since a draw's may only come close.
            of_weights = spread_of(graph.weights) * expected
            variance = of_weights if self.edges_given else variance + of_weights
        if self.edges_given:
            expected = sums_between(
                WeightedEdges(graph.edges), self.labels, k, self.directed
            )
        elif self._of_pilots is not None:
            expected = self._of_pilots
        observed = sums_between(graph, self.labels, k, self.directed)
        return BlockScores(observed, expected, variance, self.directed)


def null_sums(
    null: Expectation, labels: Ints, k: int, stop: Stop | None = None
) -> NullSums | SignedSums:
    if isinstance(null, SignedExpectation):
        return SignedSums(null, labels, k, stop)
    return NullSums(null, labels, k, stop)


def score_blocks(
    graph: WeightedEdges,
    null: Expectation,
    labels: Ints,
    k: int,
    stop: Stop | None = None,
) -> BlockScores:
    return null_sums(null, labels, k, stop).blocks(graph)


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
