"""Test the whole graph; if it is more than one, find a tree and test that from the top.

No node moves once these tests begin, so each is of exactly the members that it names.
"""

import heapq
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._intake.network import Network
from .._results.tree import CommunityTree, Halving
from .._support.arrays import Ints
from .._support.checks import whole_number
from .._support.progress import progress_bar
from .._support.seeds import Stream, announce_seed, stream_seed
from .._support.workers import thread_count
from ..nulls._resolve import fit_for_tree
from .dendrogram import Dendrogram
from .graph import Graph
from .leaves import find_leaves
from .moves import NodeMover, renumbered
from .scheduler import TestScheduler
from .split_test import Outcome, SplitTest, draws_for

_DEFAULT_FLOOR = 3
_LEAST_ALPHA = 1e-6
_REARRANGEMENTS = 2


@dataclass(frozen=True)
class TreeOptions:
    """The arguments of a tree, checked before any work is done."""

    alpha: float
    min_group_size: int | None
    max_depth: int | None
    seed: int
    n_jobs: int | None
    progress: bool | None

    def __post_init__(self) -> None:
        if isinstance(self.alpha, bool) or not isinstance(self.alpha, numbers.Real):
            raise TypeError(f"alpha must be a number such as 0.01, not {self.alpha!r}.")
        if not _LEAST_ALPHA <= self.alpha < 1:
            raise ValueError(
                f"alpha must be at least {_LEAST_ALPHA:g} and below 1, not "
                f"{self.alpha}. Each test takes about 1 / alpha random graphs."
            )
        thread_count(self.n_jobs)
        for name, least in (("min_group_size", 0), ("max_depth", 1)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), least)


def grow_tree(network: Network, given_null: Any, options: TreeOptions) -> CommunityTree:
    null = fit_for_tree(given_null, network)
    on_groups = null.on_groups(network)
    graph = Graph(network, on_groups)
    given = options.min_group_size
    floor = _DEFAULT_FLOOR if given is None else max(1, int(given))
    test = SplitTest(graph, on_groups, float(options.alpha), floor, options.seed)
    order = np.arange(graph.n_nodes, dtype=np.int32)
    halvings: list[Halving] = []
    n_loose = 0
    announce_seed(options.seed)
    with null.drawing(), progress_bar(options.progress, 0, "draw") as bar:
        scheduler = TestScheduler(test, options.n_jobs, bar)
        (whole,) = scheduler.run_tests([order])
        if whole.shown:
            tree, labels = _search(scheduler)
            order = np.argsort(tree.start[labels], kind="stable").astype(np.int32)
            halvings = _confirm(tree, order, whole, scheduler, options.max_depth)
            if len(halvings) == 1 and tree.halves[tree.root][1] == tree.loose:
                halvings = []  # isolated nodes and the like are no community
            n_loose = _count_loose(tree, halvings)
    cautions = null.cautions(network)
    if whole.outlines is not None:
        cautions[:0] = on_groups.cautions(network, whole.outlines)
    return CommunityTree(
        network,
        null,
        graph.position[order],
        halvings,
        pvalue=whole.pvalue,
        n_loose=n_loose,
        notes=cautions,
        explanation=on_groups.explanation,
        words=on_groups.words,
        seed=options.seed,
        settings={
            "alpha": test.alpha,
            "n_samples": draws_for(test.alpha),
            "min_group_size": floor,
            "max_depth": options.max_depth and int(options.max_depth),
        },
    )


def _search(scheduler: TestScheduler) -> tuple[Dendrogram, Ints]:
    """A tree to test, and each node's leaf in it."""
    test = scheduler.test
    rng = np.random.default_rng(stream_seed(test.seed, Stream.SEARCH))
    move = NodeMover(test.graph, test.floor, rng)
    labels, loose_nodes = move.components()

    def arranged(labels: Ints) -> Dendrogram:
        loose = int(labels[loose_nodes[0]]) if len(loose_nodes) else None
        return Dendrogram(test.graph, labels, loose, rng)

    labels = find_leaves(scheduler, move, labels, loose_nodes)
    for _ in range(_REARRANGEMENTS):
        if not test.graph.uniform:  # under that null, a periphery may be in pieces
            labels = move.pieces(labels)
            labels[loose_nodes] = -1
            labels = renumbered(labels)
        numbers, parent = arranged(labels).levels_as_tree()
        labels = renumbered(move(numbers[labels], parent))
    return arranged(labels), labels


def _confirm(
    tree: Dendrogram,
    order: Ints,
    whole: Outcome,
    scheduler: TestScheduler,
    max_depth: int | None,
) -> list[Halving]:
    """The halvings that pass their test, as do all above them, the strongest first."""
    outcomes = {tree.root: whole}
    confirmed: dict[int, Halving] = {}
    tops, level = [tree.root], 1
    while tops and level <= (max_depth or level):
        plans = [plan for top in tops if (plan := tree.level_below(top))]
        due = [g for plan in plans for g in plan if g not in tree.untested]
        due = [group for group in due if group not in outcomes]
        members = [np.sort(order[tree.start[g] :][: tree.size[g]]) for g in due]
        outcomes.update(zip(due, scheduler.run_tests(members), strict=True))
        tops = []
        for plan in plans:
            opened, reached = [], {plan[0]}
            for group in plan:
                outcome = outcomes.get(group, outcomes[plan[0]])
                if group in reached and outcome.shown:
                    opened.append(group)
                    reached.update(tree.halves[group])
                    start = int(tree.start[group])
                    confirmed[group] = Halving(
                        start,
                        int(tree.start[tree.halves[group][1]]),
                        start + int(tree.size[group]),
                        level,
                        outcome.pvalue,
                        float(tree.gain(group, plan[0]) / tree.inside[plan[0]]),
                        group in tree.aside,
                    )
            tops.extend(set(tree.parts(opened)).difference(plan))
        level += 1
    ranked, queue = [], [(0.0, tree.root)] if confirmed else []
    while queue:
        group = heapq.heappop(queue)[1]
        ranked.append(confirmed[group])
        for half in filter(confirmed.__contains__, tree.halves[group]):
            heapq.heappush(queue, (-tree.gain(half, half), half))
    return ranked


def _count_loose(tree: Dendrogram, halvings: list[Halving]) -> int:
    """The size of the last leaf, if it only collects small components."""
    if not halvings:
        return 0
    last = max(halvings, key=lambda halving: halving.middle)
    leaf = int(max(np.flatnonzero(tree.start == last.middle), key=tree.size.item))
    collects = leaf == tree.loose or (last.aside and tree.is_several_components(leaf))
    return last.end - last.middle if collects else 0
