"""The records of a test of a named pattern, and of several such tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._monte_carlo.pvalues import Interval, effect_size, holm
from .._support.arrays import Floats
from .._version import __version__
from .partition import PartitionRecord


class SecondTest(NamedTuple):
    """Whether the graph has any communities, beyond how large and small nodes link."""

    pvalue: float
    n_reached: int
    n_draws: int
    n_bands: int
    by_range: bool  # whether it also allowed for triangles in a dense graph's noise


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SignificanceRecord:
    """The fields of a `SignificanceResult`, whose docstring describes them."""

    partition: PartitionRecord
    pvalue: float
    pvalue_interval: Interval
    null_distribution: Floats
    group_pvalues: Floats
    sampler: str
    approximate: bool
    explanation: str
    origin: str
    alternative: str
    n_samples: int
    stop_after: int | None
    n_reached: int
    side: str
    version: str = __version__
    algorithm: str = "a function of the user's"
    draws_method: str
    caveat: str
    cautions: tuple[str, ...] = ()
    null_frustration: np.ndarray | None = None
    second_test: SecondTest | None = None
    written_methods: str | None = (
        None  # as a file had them, since a paper may quote them
    )

    def __post_init__(self) -> None:
        # Files and pickles hold these two as plain sequences.
        vars(self).update(
            pvalue_interval=Interval(*self.pvalue_interval),
            second_test=self.second_test and SecondTest(*self.second_test),
        )

    @property
    def statistic(self) -> float:
        """The observed score, Z."""
        return self.partition.score

    @property
    def seed(self) -> int:
        """Repeats the run."""
        return self.partition.seed

    @property
    def effect_size(self) -> float:
        """(`statistic` − the draws' mean) / their standard deviation.

        It tells results apart that all reach the least p-value. It is NaN if the draws
        do not vary, and rough if they are few.
        """
        return effect_size(self.statistic, self.null_distribution)


@dataclass(frozen=True, eq=False, repr=False)
class ScanRecord:
    """Several tests of one graph."""

    results: Sequence[SignificanceRecord]

    @cached_property
    def pvalues(self) -> Floats:
        return np.array([result.pvalue for result in self.results])

    @cached_property
    def adjusted_pvalues(self) -> Floats:
        return holm(self.pvalues)
