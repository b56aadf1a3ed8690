"""Try many groups on all workers, with the same outcome for any number of them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._ext.stop import Stop
from .._inference.pvalues import Tally
from .._results.significance import effect_size
from .._support.arrays import Bools, Ints
from .._support.workers import run_in_order
from .cuts import best_cut
from .graph import Graph
from .trial import Trial, clear_in_a_sample, group_seed

_LEAST_DRAWS = 99
# Work is counted in edge ends, and any draw costs as much as this many.
_LEAST_WORK = 600
_WORK_PER_TASK = 4000
# A group shares out its draws if it has this much work, and this share of its batch's.
_WORK_TO_SHARE, _SHARE_TO_SHARE = 10_000, 0.3


def draws_for(alpha: float) -> int:
    """Enough draws for a p-value to reach `alpha`."""
    return max(_LEAST_DRAWS, math.ceil(1 / alpha - 1e-9) - 1)


class Outcome(NamedTuple):
    pvalue: float
    shown: bool  # whether the group is more than one
    side: Bools | None = None  # a first cut, for the search
    clear: bool = False  # whether that cut pays for its labels


@dataclass(frozen=True)
class Judge:
    """How groups are tried. With `screening`, a clear lead ends the draws early.

    That is no test, so it serves the search alone. So does `caution`, which multiplies
    the draws and not the number of them that may reach the statistic.
    """

    graph: Graph
    alpha: float
    floor: int
    seed: int
    screening: bool = False
    caution: int = 1

    def __call__(
        self, members: Ints, stop: Stop | None, n_jobs: int | None = 1, bar: Any = None
    ) -> Outcome:
        network = self.graph.subgraph(members)
        if network.n_edges < 2:
            return Outcome(1.0, False)
        # Where degrees are kept, a node without edges is the same in every draw.
        tried = (network.degrees > 0) | self.graph.uniform
        if not tried.all():
            network = self.graph.subgraph(members[tried])
        seed, n_draws = group_seed(self.seed, members[tried]), draws_for(self.alpha)
        group = self.graph, members[tried], network
        # The whole graph always gets the full test, whose p-value is exact.
        may_sample = not self.screening and len(members) < self.graph.n_nodes
        if may_sample and clear_in_a_sample(*group, n_draws, seed, stop):
            return Outcome(1 / (1 + n_draws), True)
        trial = Trial(*group, seed, stop)
        too_many = math.floor(self.alpha * (n_draws + 1) + 1e-9)
        tally, scores = Tally(trial.statistic, 1.0, "greater", too_many), []
        n_draws *= self.caution

        def take(score: float) -> bool:
            tally.add(score)
            scores.append(score)
            if bar is not None and len(scores) <= draws_for(self.alpha):
                bar.update()
            return not (tally.settled or self._clear(trial.statistic, scores))

        if n_jobs == 1:
            all(take(trial(index, stop)) for index in range(n_draws))
        else:
            run_in_order(trial, n_draws, 1, n_jobs, take)
        side, clear = None, False
        if self.screening and not tally.settled and tried.sum() >= 2 * self.floor:
            values = trial.eigenvector(stop)
            cut, clear = best_cut(self.graph, trial, values, self.floor)
            side = np.zeros(len(members), bool)
            side[tried] = cut
        return Outcome(tally.pvalue, not tally.settled, side, clear)

    def _clear(self, statistic: float, scores: list[float]) -> bool:
        n = len(scores)
        return (
            self.screening
            and n in (4, 8, 16, 32, 64, 128)
            and effect_size(statistic, np.array(scores)) > 4 + 24 / n
        )


@dataclass(frozen=True)
class _Batches:
    judge: Judge
    batches: Sequence[Sequence[Ints]]

    def __call__(self, index: int, stop: Stop) -> list[Outcome]:
        return [self.judge(members, stop) for members in self.batches[index]]


class Tester:
    """Runs a `Judge` on lists of groups, each given by its sorted members."""

    def __init__(self, judge: Judge, n_jobs: int | None, bar: Any) -> None:
        self.judge, self.n_jobs, self.bar = judge, n_jobs, bar
        graph = judge.graph
        self._degrees = np.bincount(graph.edges.ravel(), minlength=graph.n_nodes)

    def test(self, groups: Sequence[Ints]) -> list[Outcome]:
        return self._run(self.judge, groups)

    def screen(self, groups: Sequence[Ints], caution: int) -> list[Outcome]:
        return self._run(replace(self.judge, screening=True, caution=caution), groups)

    def _run(self, judge: Judge, groups: Sequence[Ints]) -> list[Outcome]:
        work = np.array([_LEAST_WORK + self._degrees[g].sum() for g in groups], float)
        order = np.argsort(-work, kind="stable")
        n_large = np.count_nonzero(
            work > max(_WORK_TO_SHARE, _SHARE_TO_SHARE * work.sum())
        )
        outcomes: list[Outcome] = []
        # The bar counts each group as all its draws, though many end sooner.
        n_draws, begun = draws_for(judge.alpha), self.bar.total
        self.bar.total += n_draws * len(groups)

        def take(more: list[Outcome]) -> bool:
            outcomes.extend(more)
            self.bar.update(begun + n_draws * len(outcomes) - self.bar.n)
            return True

        for index in order[:n_large]:
            take([judge(groups[index], None, self.n_jobs, self.bar)])
        batches = [
            [groups[i] for i in batch] for batch in _batched(order[n_large:], work)
        ]
        if len(batches) == 1:
            for members in batches[0]:
                take([judge(members, None, 1, self.bar)])
        elif batches:
            run_in_order(_Batches(judge, batches), len(batches), 1, self.n_jobs, take)
        return [outcomes[place] for place in np.argsort(order)]


def _batched(order: np.ndarray, work: np.ndarray) -> Iterator[list[int]]:
    batch, total = [], 0
    for index in order.tolist():
        batch.append(index)
        total += work[index]
        if total >= _WORK_PER_TASK:
            yield batch
            batch, total = [], 0
    if batch:
        yield batch
