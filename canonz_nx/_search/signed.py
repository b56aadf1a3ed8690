"""The exact score of a partition of a signed graph."""

from dataclasses import dataclass, field

import numpy as np
import scipy

from .._ext.stop import Stop
from .._intake.network import WeightedEdges
from .._support.arrays import Floats, Ints
from ..nulls._expectation import SignedExpectation
from ..patterns import Pattern
from .blocks import BlockScores, sums_between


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
        """The same for a difference of two Poisson counts, as Skellam's law has it."""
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


class SignedSums:
    """`NullSums`, under the signed null."""

    def __init__(
        self, null: SignedExpectation, labels: Ints, k: int, stop: Stop | None = None
    ) -> None:
        self.null, self.labels = null, labels
        self._chances = {
            sign: table.block_moments(labels, k, stop)[0]
            for sign, table in null.chances.items()
        }
        self._variance = null.of_signs.block_moments(labels, k, stop)[0]

    def blocks(self, graph: WeightedEdges) -> SignedBlockScores:
        (edges, weights), null, chances = graph, self.null, self._chances
        assert weights is not None
        spreads = null.spreads(weights)
        positive, negative = (null.units[sign] * chances[sign] for sign in (1, -1))

        def sums(values: np.ndarray) -> Floats:
            each = WeightedEdges(edges, values.astype(float, copy=False))
            return sums_between(each, self.labels, len(positive), null.directed)

        return SignedBlockScores(
            sums(weights),
            positive - negative,
            self._variance + spreads[1] * chances[1] + spreads[-1] * chances[-1],
            null.directed,
            n_positive=sums(weights > 0),
            n_negative=sums(weights < 0),
            expected_negative=negative,
        )
