"""The sums between each two groups of a partition, and the scores made of them."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
import scipy

from .._ext.totals import block_sums
from .._intake.network import WeightedEdges
from .._support.arrays import Floats, Ints
from ..patterns import Pattern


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
    _tables: ClassVar[tuple[str, ...]] = "observed", "expected", "variance"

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
        return float(excess.sum() / self._volume.sum())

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

    @property
    def _volume(self) -> Floats:
        """The edges in each block, with their weights but not their signs."""
        return self.observed

    def _by_group(self, pattern: Pattern, z: Floats) -> Floats:
        """Each group's figure, from one for each block, `z`. See `group_scores`."""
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
        """The same groups and null, on another graph without weights or signs."""
        counts = sums_between(
            WeightedEdges(edges), labels, len(self.observed), self.directed
        )
        return BlockScores(counts, self.expected, self.variance, self.directed)


@dataclass(frozen=True, eq=False)
class SignedBlockScores(BlockScores):
    """`BlockScores` in which a negative tie counts against its block.

    Attributes
    ----------
    n_positive, n_negative : ndarray
        The ties of each sign. An undirected one inside a group counts twice.
    expected_negative : ndarray
        What the null expects the negative ties to take off ``observed``.
    """

    n_positive: Floats = field(kw_only=True)
    n_negative: Floats = field(kw_only=True)
    expected_negative: Floats = field(kw_only=True)
    _tables = *BlockScores._tables, "n_positive", "n_negative", "expected_negative"

    @property
    def deviance(self) -> Floats:
        """The signed root deviance of a difference of two counts, by Skellam's law."""
        expected = np.maximum(self.expected + self.expected_negative, 0)
        both = np.array([expected, self.expected_negative])
        # The likeliest two counts that have the observed difference.
        total = np.sqrt(self.observed**2 + 4 * both.prod(axis=0))
        likeliest = np.array([total + self.observed, total - self.observed]) / 2
        squares = np.where(both > 0, 2 * scipy.special.kl_div(likeliest, both), 0)
        variance = np.where(self.variance > 0, self.variance, np.inf)
        squares = np.maximum(squares.sum(axis=0), 0) * both.sum(axis=0) / variance
        return np.sign(self.observed - self.expected) * np.sqrt(squares)

    @property
    def _volume(self) -> Floats:
        return self.n_positive + self.n_negative

    def expected_negative_inside(self, pattern: Pattern) -> float:
        """How many negative ties the null expects inside the scored groups."""
        inside = self.expected_negative.diagonal() @ pattern.scored
        share = inside / (self.expected_negative.sum() or 1)
        return float(share * self.n_negative.sum() / (2 - self.directed))

    def against(self, pattern: Pattern) -> tuple[int, int]:
        """The positive ties in blocks that the pattern wants low, and the reverse."""
        wanted, copies = pattern.acting(self.directed), 2 - self.directed
        counts = self.n_positive[wanted < 0].sum(), self.n_negative[wanted > 0].sum()
        return round(counts[0] / copies), round(counts[1] / copies)


def sums_between(graph: WeightedEdges, labels: Ints, k: int, directed: bool) -> Floats:
    sums = block_sums(graph.edges, graph.weights, labels, k)
    return sums if directed else sums + sums.T
