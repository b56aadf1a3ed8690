"""Measure a split's effect size when it is asked for, since that takes more draws."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._groups.base import Group
from .._monte_carlo.loop import Workers, run_test
from .._monte_carlo.pvalues import effect_size
from .._records import Halving
from .._support.arrays import Bools, Ints
from .._support.blas import one_blas_thread
from .._support.progress import progress_bar
from .scheduler import TestScheduler
from .split_test import Outcome, SplitTest

# An effect size gets this many draws, if their edges add up to within these bounds.
_DRAWS, _EDGES = 19, (4000, 50_000_000)
_LEAST_DRAWS, _MOST_DRAWS = 9, 99


class EffectSizes:
    """Gives the effect sizes of halvings of a tree, whose nodes have this `order`."""

    def __init__(self, test: SplitTest, order: Ints, n_jobs: int | None) -> None:
        self._test, self._order, self._n_jobs = test, order, n_jobs
        self._known: dict[Halving, float] = {}

    def __call__(self, halvings: Sequence[Halving]) -> list[float]:
        if due := [each for each in halvings if each not in self._known]:
            groups = [np.sort(self._order[each.start : each.end]) for each in due]
            with one_blas_thread(), progress_bar(False, 0, "draw") as bar:
                scheduler = TestScheduler(self._test, self._n_jobs, bar)
                outcomes = scheduler.run(_Meter(**vars(self._test)), groups)
            for halving, outcome in zip(due, outcomes, strict=True):
                size = outcome.effect_size
                self._known[halving] = math.nan if size is None else size
        return [self._known[each] for each in halvings]


@dataclass(frozen=True)
class _Meter(SplitTest):
    """Makes a few draws of the full test, for a group that passed without it."""

    def _decide(
        self, group: Group, tried: Bools, workers: Workers, bar: Any
    ) -> Outcome:
        test = self.null.test(group, workers.stop)
        n_edges = max(1, group.network.n_edges)
        n_draws = np.clip(_DRAWS * n_edges, *_EDGES) // n_edges
        n_draws = int(np.clip(n_draws, _LEAST_DRAWS, _MOST_DRAWS))
        draws = run_test(test, test.counter(None), n_draws, workers)[:, 0]
        return Outcome(0.0, True, effect_size=effect_size(test.observed, draws))
