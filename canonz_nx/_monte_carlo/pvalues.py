"""Monte Carlo p-values, plain and sequential."""

from typing import NamedTuple

import numpy as np
import scipy

from .._support.arrays import Floats
from .._support.validity import TIE

ALTERNATIVES = {"greater": (1,), "less": (-1,), "two-sided": (1, -1)}

_CONFIDENCE = 0.95


class Interval(NamedTuple):
    low: float
    high: float


class _Tail:
    """Counts the draws that reach the observed score from one side."""

    def __init__(self, sign: int, bar: float, stop_after: int | None) -> None:
        self.sign, self.bar, self.stop_after = sign, bar, stop_after
        self.draws = self.reached = 0
        self.settled = False

    def add(self, score: float) -> None:
        if not self.settled:
            self.draws += 1
            self.reached += self.sign * score >= self.bar
            self.settled = self.reached == self.stop_after

    @property
    def pvalue(self) -> float:
        if self.settled:  # Besag and Clifford, 1991
            return self.reached / self.draws
        return (1 + self.reached) / (1 + self.draws)


class PValueCounter:
    """The p-value of one observed score, as the draws come in.

    `unit` is the scale of the scores, for telling ties from differences.
    """

    def __init__(
        self, observed: float, unit: float, alternative: str, stop_after: int | None
    ) -> None:
        slack = TIE * max(abs(observed), unit)
        self.tails = [
            _Tail(sign, sign * observed - slack, stop_after)
            for sign in ALTERNATIVES[alternative]
        ]

    def add(self, score: float) -> None:
        for tail in self.tails:
            tail.add(score)

    @property
    def settled(self) -> bool:
        return self.tails[0].settled and self.tails[-1].settled

    @property
    def smaller_tail(self) -> _Tail:
        return min(self.tails, key=lambda tail: tail.pvalue)

    @property
    def pvalue(self) -> float:
        return min(1.0, len(self.tails) * self.smaller_tail.pvalue)

    @property
    def interval(self) -> Interval:
        """Bounds on the p-value that endless draws would give."""
        ends = clopper_pearson(self.smaller_tail.reached, self.smaller_tail.draws)
        return Interval(*(min(1.0, len(self.tails) * end) for end in ends))


def clopper_pearson(hits: int, n: int) -> Interval:
    """Bounds on a chance, from so many hits in `n` draws."""
    miss = (1 - _CONFIDENCE) / 2
    low = scipy.special.betaincinv(hits, n - hits + 1, miss) if hits else 0.0
    high = scipy.special.betaincinv(hits + 1, n - hits, 1 - miss) if hits < n else 1.0
    return Interval(float(low), float(high))


def effect_size(observed: float, draws: Floats) -> float:
    """The lead over the draws, in their standard deviations; NaN if that is 0."""
    spread = draws.std(ddof=1) if len(draws) > 1 else 0.0
    if spread <= TIE * np.abs(draws).max():
        return np.nan
    return float((observed - draws.mean()) / spread)


def group_pvalues(observed: Floats, best_of_each_draw: Floats) -> Floats:
    """Set each group against the best group of each draw (Westfall and Young)."""
    bars = observed - TIE * np.maximum(np.abs(observed), 1)
    below = np.searchsorted(np.sort(best_of_each_draw), bars)
    n = len(best_of_each_draw)
    return np.where(np.isnan(observed), np.nan, (1 + n - below) / (1 + n))


def holm(pvalues: Floats) -> Floats:
    """Holm's adjustment, which holds however the tests depend on each other."""
    order = np.argsort(pvalues, kind="stable")
    stepped = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return np.minimum(1.0, stepped)[np.argsort(order)]
