"""Try many groups on all workers, with the same outcome for any number of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._ext.stop import Stop
from .._groups.base import Cutter
from .._monte_carlo.loop import Workers
from .._support.arrays import Ints
from .._support.workers import run_in_order, thread_count
from .bound import Bound
from .dendrogram import Dendrogram
from .doubt import Finding
from .second_test import Halved, SecondSplitTest
from .sharpening import LEAST_NODES, RankChooser
from .split_test import (
    CutProposer,
    LevelTest,
    NullProposer,
    Outcome,
    SplitTest,
    draws_for,
)

# Work is counted in edge ends, and any draw costs as much as this many.
_LEAST_WORK = 600
_WORK_PER_TASK = 4000
# A group shares out its draws if it has this much work, and this share of its batch's.
_WORK_TO_SHARE, _SHARE_TO_SHARE = 10_000, 0.3


@dataclass(frozen=True)
class _Batches:
    test: SplitTest
    batches: Sequence[Sequence[Ints]]

    def __call__(self, index: int, stop: Stop) -> list[Outcome]:
        return [
            self.test(members, Workers(stop=stop)) for members in self.batches[index]
        ]


class TestScheduler:
    """Runs a `SplitTest` on lists of groups, each given by its sorted members."""

    def __init__(self, test: SplitTest, n_jobs: int | None, bar: Any) -> None:
        self.test, self.n_jobs, self.bar = test, n_jobs, bar
        graph = test.graph
        self._degrees = np.bincount(graph.edges.ravel(), minlength=graph.n_nodes)

    def run_tests(self, groups: Sequence[Ints]) -> list[Outcome]:
        return self.run(self.test, groups)

    def test_levels(self, groups: Sequence[Ints], parts: Ints) -> list[bool | None]:
        """Whether each group's `parts` are unequal. None if the null cannot tell."""
        if not self.test.null.tests_levels:
            return [None] * len(groups)
        test = LevelTest(**vars(self.test), parts=parts)
        return [outcome.shown for outcome in self.run(test, groups)]

    def test_again(self, tree: Dendrogram, groups: Sequence[int]) -> list[Outcome]:
        """The second test of these groups of the tree, where their halves need one."""
        halvings = {}
        for group, gain in zip(groups, tree.likelihood_gains(groups), strict=True):
            start, middle, end = tree.bounds(group)
            leaves = _all_leaves(tree) if group == tree.body else None
            halvings[start, end - start] = Halved(middle, float(gain), leaves)
        test = SecondSplitTest(**vars(self.test), place=tree.place, halvings=halvings)
        return self.run(test, [tree.members(group) for group in groups])

    def sharpened(self, groups: Sequence[Ints]) -> "TestScheduler | None":
        """A scheduler that ranks the weights in the `groups` that need it, or None."""
        graph, null = self.test.graph, self.test.null
        if null.ranked is None:
            return None
        groups = [group for group in groups if len(group) >= LEAST_NODES]
        outcomes = self.run(RankChooser(**vars(self.test)), groups)
        if not any(outcome.shown for outcome in outcomes):
            return None
        ranked = null.ranked.copy()
        for members, outcome in zip(groups, outcomes, strict=True):
            ranked[graph.position[members]] = outcome.shown
        graph, null = graph.with_ranks(ranked), null.with_ranks(ranked)
        test = replace(self.test, graph=graph, null=null)
        return TestScheduler(test, self.n_jobs, self.bar)

    def threads_for(self, n_edges: int) -> int:
        """How many threads are worth starting, for a step that reads so many edges."""
        return thread_count(self.n_jobs) if n_edges > _WORK_PER_TASK else 1

    def bound(self, order: np.ndarray) -> Bound | None:
        """The bound for groups that are runs in this `order`, if the null has one."""
        graph, null = self.test.graph, self.test.null
        if not null.has_bound:
            return None
        kept = null.sides if null.strata is None else null.strata
        strata = None if kept is None else kept[graph.position]
        return Bound(graph, strata, order, self.threads_for(len(graph.edges)))

    def propose_cuts(self, groups: Sequence[Ints], caution: int) -> list[Outcome]:
        kind = NullProposer if isinstance(self.test.null, Cutter) else CutProposer
        return self.run(kind(**vars(self.test), caution=caution), groups)

    def run(self, test: SplitTest, groups: Sequence[Ints]) -> list[Outcome]:
        """The outcome of each of the `groups`.

        A large group shares its draws among the workers. Small ones are shared out
        whole, in batches.
        """
        work = np.array([_LEAST_WORK + self._degrees[g].sum() for g in groups], float)
        order = np.argsort(-work, kind="stable")
        n_large = np.count_nonzero(
            work > max(_WORK_TO_SHARE, _SHARE_TO_SHARE * work.sum())
        )
        outcomes: list[Outcome] = []
        # The bar counts each group as all its draws, though many end sooner.
        n_draws, begun = draws_for(test.alpha), self.bar.total
        self.bar.total += n_draws * len(groups)

        def take(more: list[Outcome]) -> bool:
            outcomes.extend(more)
            self.bar.update(begun + n_draws * len(outcomes) - self.bar.n)
            return True

        for index in order[:n_large]:
            take([test(groups[index], Workers(self.n_jobs), self.bar)])
        batches = [
            [groups[i] for i in batch] for batch in _batched(order[n_large:], work)
        ]
        if len(batches) == 1:
            for members in batches[0]:
                take([test(members, Workers(), self.bar)])
        elif batches:
            run_in_order(_Batches(test, batches), len(batches), 1, self.n_jobs, take)
        return [outcomes[place] for place in np.argsort(order)]


def _all_leaves(tree: Dendrogram) -> Finding:
    gain = tree.likelihood_gains(list(tree.halves)).sum()
    return Finding(tree.labels_below(tree.halves), float(gain))


def _batched(order: np.ndarray, work: np.ndarray) -> Iterator[list[int]]:
    """Runs of the groups in this `order`, each with about one task's `work`."""
    batch, total = [], 0
    for index in order.tolist():
        batch.append(index)
        total += work[index]
        if total >= _WORK_PER_TASK:
            yield batch
            batch, total = [], 0
    if batch:
        yield batch
