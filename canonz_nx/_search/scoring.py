"""The exact score of a given partition."""

from dataclasses import dataclass, replace

import numpy as np

from .._ext.blocks import Blocks
from .._ext.level import Level, Nodes, Tables, link_nodes
from .._ext.stop import Stop
from .._ext.totals import null_moments, observed_counts
from .._support.arrays import Floats, Ints
from ..nulls import FittedNull
from ..patterns import Pattern


@dataclass(frozen=True, eq=False)
class BlockScores:
    """K × K sums over the ordered pairs of distinct nodes between each two groups.

    Attributes
    ----------
    observed : ndarray
        The pairs that are joined. An edge inside a group counts twice.
    expected : ndarray
        Their expected number under the null.
    variance : ndarray
        The sum of P(1 − P).
    """

    observed: Floats
    expected: Floats
    variance: Floats

    @property
    def z(self) -> Floats:
        """(observed − expected) / √variance, and 0 where there is no variance."""
        spread = np.sqrt(np.where(self.variance > 0, self.variance, np.inf))
        return (self.observed - self.expected) / spread + 0.0

    def score(self, pattern: Pattern) -> float:
        """Z: the z-scores weighted by the pattern, summed and divided by K."""
        return float((pattern.symmetric * self.z).sum() / len(pattern))

    def modularity(self, pattern: Pattern) -> float:
        """The excess weighted by the pattern, summed and divided by 2E."""
        excess = pattern.symmetric * (self.observed - self.expected)
        return float(excess.sum() / self.observed.sum())

    def group_scores(self, pattern: Pattern) -> Floats:
        """How well each group plays its role, and NaN for an unassigned group.

        It is the z-score inside the group, signed as the pattern asks. Where the
        pattern is silent on that, it is the group's row weighted by the pattern.
        """
        unit = pattern.symmetric / np.abs(pattern.symmetric).max()
        signs, z = np.sign(unit.diagonal()), self.z
        norms = np.where(pattern.scored, np.linalg.norm(unit, axis=1), np.nan)
        return np.where(
            signs != 0, signs * z.diagonal(), (unit * z).sum(axis=1) / norms
        )

    def for_edges(self, edges: Ints, labels: Ints) -> "BlockScores":
        """The same groups and null, on another graph."""
        counts = observed_counts(edges, labels, len(self.observed))
        return replace(self, observed=counts.astype(np.float64))


def score_blocks(
    edges: Ints, null: FittedNull, labels: Ints, k: int, stop: Stop | None = None
) -> BlockScores:
    totals, _ = null_moments(null.classes, null.table, labels, k, stop)
    counts = observed_counts(edges, labels, k).astype(np.float64)
    return BlockScores(counts, totals[..., 0].copy(), totals[..., 1].copy())


class Margins:
    """What is needed to work out each node's margin later, without the N × N null."""

    def __init__(self, null: FittedNull, labels: Ints, k: int) -> None:
        _, field = null_moments(null.classes, null.table, labels, k)
        field[-1] = field.sum(axis=0)  # as the kernel keeps it
        self.field = field.reshape(k, -1)
        self.classes = null.classes
        own = null.table.diagonal()
        self.own = np.column_stack([own, own * (1 - own)])

    def compute(self, edges: Ints, labels: Ints, pattern: Pattern) -> Floats:
        """The score lost by moving each node, alone, to its best other group."""
        n, k = len(labels), len(pattern)
        links = link_nodes(edges, np.arange(n, dtype=np.int32), n, None)
        ones = np.ones(n, np.int32)
        # Below this, a variance is what rounding left of a sum that is really zero.
        dead = 1e-14 * (1 + self.field[-1, 1::2][self.classes].sum())
        tables = Tables(None, None, None, self.own, np.zeros_like(self.own), dead)
        level = Level(links, Nodes(ones, ones, -ones, self.classes), tables)
        floors = np.zeros(k, np.int32)
        blocks = Blocks(level, labels, pattern.symmetric / k, floors, None, self.field)
        return 0.0 - blocks.best_gains(None)
