"""The exact score of a given partition."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from .._ext.blocks import Blocks
from .._ext.level import Level, Nodes, Tables
from .._ext.stop import Stop
from .._ext.totals import block_sums, group_field
from .._intake.network import WeightedEdges
from .._support.arrays import Floats, Ints
from ..nulls._expectation import Expectation
from ..nulls._fit.balance import spread_of
from ..patterns import Pattern
from .links import link

# A variance below this share of the total is what rounding left of a true zero.
_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class BlockScores:
    """K × K sums over the ordered pairs of distinct nodes between each two groups.

    Attributes
    ----------
    observed : ndarray
        The pairs that are joined, or their weights as scored. An undirected edge inside
        a group counts twice.
    expected : ndarray
        What the null expects of that.
    variance : ndarray
        The sum of P(1 − P), and with weights also of P times their variance.
    directed : bool
        Whether the entry [a, b] is only about the arcs from a to b.
    """

    observed: Floats
    expected: Floats
    variance: Floats
    directed: bool = False

    @property
    def z(self) -> Floats:
        """(observed − expected) / √variance, and 0 where there is no variance."""
        spread = np.sqrt(np.where(self.variance > 0, self.variance, np.inf))
        return (self.observed - self.expected) / spread + 0.0

    @property
    def deviance(self) -> Floats:
        """The signed root deviance: z for large counts, but less for a few rare edges.

        It is √(2 (S ln(S / T) − (S − T)) T / V), with the sign of S − T.
        """
        live = (self.variance > 0) & (self.expected > 0)
        observed, expected = self.observed[live], self.expected[live]
        squares = (
            2
            * scipy.special.kl_div(observed, expected)
            * expected
            / self.variance[live]
        )
        roots = np.zeros_like(self.variance)
        roots[live] = np.sign(observed - expected) * np.sqrt(np.maximum(squares, 0))
        return roots

    def score(self, pattern: Pattern) -> float:
        """Z: the z-scores weighted by the pattern, summed and divided by K."""
        return float((pattern.acting(self.directed) * self.z).sum() / len(pattern))

    def modularity(self, pattern: Pattern) -> float:
        """The excess weighted by the pattern, summed and divided by 2E."""
        excess = pattern.acting(self.directed) * (self.observed - self.expected)
        return float(excess.sum() / self.observed.sum())

    def group_scores(self, pattern: Pattern) -> Floats:
        """How well each group plays its role, and NaN for an unassigned group.

        It is the z-score inside the group, signed as the pattern asks. Where the
        pattern is silent on that, it is the group's row (and if directed, its column)
        weighted by the pattern.
        """
        return self._by_group(pattern, self.z)

    def group_deviances(self, pattern: Pattern) -> Floats:
        """`group_scores`, with `deviance` in place of z. Group p-values rest on it."""
        return self._by_group(pattern, self.deviance)

    def _by_group(self, pattern: Pattern, z: Floats) -> Floats:
        unit = pattern.acting(self.directed)
        signs, inside = np.sign(unit.diagonal()), z.diagonal()
        if signs.all():
            return signs * inside
        unit = unit / np.abs(unit).max()
        if self.directed:
            unit, z = np.hstack((unit, unit.T)), np.hstack((z, z.T))
        norms = np.where(pattern.scored, np.linalg.norm(unit, axis=1), np.nan)
        return np.where(signs != 0, signs * inside, (unit * z).sum(axis=1) / norms)

    def for_edges(self, edges: Ints, labels: Ints) -> "BlockScores":
        """The same groups and null, on another graph without weights."""
        counts = _sums(WeightedEdges(edges), labels, len(self.observed), self.directed)
        return replace(self, observed=counts)


class NullSums:
    """What the null expects of one partition, for any graph that is scored on it."""

    def __init__(
        self, null: Expectation, labels: Ints, k: int, stop: Stop | None = None
    ) -> None:
        self.expected, self.variance = null.block_moments(labels, k, stop)
        self.labels, self.directed = labels, null.directed
        self.edges_given = null.edges_given

    def blocks(self, graph: WeightedEdges) -> BlockScores:
        k, expected, variance = len(self.expected), self.expected, self.variance
        if graph.weights is not None:
            # Each graph has its own spread, since a draw's may only come close.
            of_weights = spread_of(graph.weights) * expected
            variance = of_weights if self.edges_given else variance + of_weights
        if self.edges_given:
            expected = _sums(WeightedEdges(graph.edges), self.labels, k, self.directed)
        observed = _sums(graph, self.labels, k, self.directed)
        return BlockScores(observed, expected, variance, self.directed)


def score_blocks(
    graph: WeightedEdges,
    null: Expectation,
    labels: Ints,
    k: int,
    stop: Stop | None = None,
) -> BlockScores:
    return NullSums(null, labels, k, stop).blocks(graph)


def _sums(graph: WeightedEdges, labels: Ints, k: int, directed: bool) -> Floats:
    sums = block_sums(graph.edges, graph.weights, labels, k)
    return sums if directed else sums + sums.T


class Margins:
    """What is needed to work out each node's margin later, without the N × N null."""

    # For those that release 0.1.0 pickled.
    directed = False
    weights: Floats | None = None

    def __init__(self, null: Expectation, labels: Ints, k: int) -> None:
        kinds, table = null.kinds, null.table
        field = group_field(null.classes, table, labels, k)
        if null.directed:
            sent = group_field(null.head_classes, table.T.copy(), labels, k)
            field = np.stack((sent[:, kinds.row], field[:, kinds.column]), axis=2)
        field = np.stack(null.kernel_moments(field[..., 0], field[..., 1]), axis=-1)
        field[-1] = field.sum(axis=0)  # as the kernel keeps it
        self.field = np.ascontiguousarray(field.reshape(k, -1))
        self.classes, self.directed = kinds.of_node, null.directed
        own = table[kinds.row, kinds.column]
        self.own = np.column_stack(null.kernel_moments(own, own * (1 - own)))
        self.weights = null.kernel_weights(null.observed.weights)

    def compute(self, edges: Ints, labels: Ints, pattern: Pattern) -> Floats:
        """The score lost by moving each node, alone, to its best other group."""
        n, k, sides = len(labels), len(pattern), 1 + self.directed
        strongest = None
        if self.weights is not None:
            strongest = np.bincount(edges.ravel(), np.abs(self.weights).repeat(2)).max()
        same, ones = np.arange(n, dtype=np.int32), np.ones(n, np.int32)
        links = link(edges, self.weights, self.directed, same, n, None, strongest)
        zero_variance = _ROUNDING * (
            1 + self.field[-1, 1 :: 2 * sides][self.classes].sum()
        )
        inner = np.zeros_like(self.own)
        tables = Tables(None, None, None, self.own, inner, zero_variance, sides)
        level = Level(links, Nodes(ones, ones, -ones, self.classes), tables)
        matrix, floors = pattern.acting(self.directed) / k, np.zeros(k, np.int32)
        blocks = Blocks(level, labels, matrix, floors, None, self.field)
        return 0.0 - blocks.best_gains(None)
