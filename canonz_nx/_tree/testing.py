"""Try many groups on all workers, with the same outcome for any number of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._ext.stop import Stop
from .._support.arrays import Ints
from .._support.workers import run_in_order
from .judge import Judge, Outcome, Scout, draws_for

# Work is counted in edge ends, and any draw costs as much as this many.
_LEAST_WORK = 600
_WORK_PER_TASK = 4000
# A group shares out its draws if it has this much work, and this share of its batch's.
_WORK_TO_SHARE, _SHARE_TO_SHARE = 10_000, 0.3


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

    def screen(
        self, groups: Sequence[Ints], caution: int, faint_cuts: bool
    ) -> list[Outcome]:
        scout = Scout(**vars(self.judge), caution=caution, faint_cuts=faint_cuts)
        return self._run(scout, groups)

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
