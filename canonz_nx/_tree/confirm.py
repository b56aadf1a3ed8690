"""Test a tree from the top: first its halvings, and then the levels of what is left.

No node moves once these tests begin, so each is of exactly the members that it names.
"""

import heapq
import math
from typing import NamedTuple

from .._records import Halving
from .._support.arrays import Floats, Ints
from .._support.validity import LEAD_OF_ALIKE
from .dendrogram import Dendrogram
from .scheduler import TestScheduler
from .split_test import Outcome, settled_by_bound


class Confirmed(NamedTuple):
    halvings: list[Halving]  # the strongest first
    summary: bool  # whether the main groups are one of many ways to group the leaves
    pvalue: float  # of the whole graph
    tested_sizes: bool  # whether any group needed the second test
    # The bands of size, if the first halving follows those, and yet there is more.
    bands: Ints | None = None


class _Settled(NamedTuple):
    outcomes: dict[int, Outcome]  # of the groups that need no draws
    beyond_sizes: set[int]  # those of them that need no second test either


def confirm(
    tree: Dendrogram, whole: Outcome, scheduler: TestScheduler, max_depth: int | None
) -> Confirmed:
    settled = _settled_by_bound(tree, scheduler)
    if (by_bound := settled.outcomes.get(tree.root)) and (
        math.isnan(whole.evidence) or by_bound.evidence > whole.evidence
    ):
        whole = whole._replace(pvalue=by_bound.pvalue, evidence=by_bound.evidence)
    outcomes, second = _shown_halvings(tree, whole, settled, scheduler)
    of_body = second.get(tree.body, whole)
    pvalue = max(whole.pvalue, of_body.pvalue)
    if not outcomes or (pvalue > scheduler.test.alpha and len(outcomes) == 1):
        return Confirmed([], False, pvalue, bool(second))
    ends = _shown_levels(tree, outcomes, scheduler)
    splits, tops, level = {}, [tree.root], 1
    while tops and level <= (max_depth or level):
        plans = [tree.opened(top, ends, outcomes) for top in tops]
        splits.update({plan[0]: (level, plan) for plan in plans})
        tops = [part for plan in plans for part in tree.parts(plan) if part in outcomes]
        level += 1
    halvings = {
        group: Halving(
            *tree.bounds(group),
            level,
            outcomes[group].pvalue,
            float(tree.gain(group, top) / tree.inside[top]),
            group in tree.aside,
            outcomes[top].effect_size if group == top else math.nan,
            outcomes[group].evidence,
        )
        for top, (level, plan) in splits.items()
        for group in plan
    }
    summary = _is_summary(tree, splits[tree.root][1], outcomes, scheduler)
    ranked = _strongest_first(tree, halvings)
    if not of_body.shown:  # only whole components come apart
        return Confirmed(ranked, summary, whole.pvalue, True)
    return Confirmed(ranked, summary, pvalue, bool(second), of_body.parts)


def _settled_by_bound(tree: Dendrogram, scheduler: TestScheduler) -> _Settled:
    """The groups whose halves, or else whose leaves, are beyond doubt."""
    if (bound := scheduler.bound(tree.order)) is None:
        return _Settled({}, set())

    def settled(groups: list[int], evidence: Floats) -> dict[int, Outcome]:
        outcomes = (
            settled_by_bound(x, scheduler.test.alpha) for x in evidence.tolist()
        )
        return {g: each for g, each in zip(groups, outcomes, strict=True) if each}

    due = [group for group in tree.halves if group not in tree.untested]
    by_halves = settled(due, bound.of_halvings(list(map(tree.bounds, due))))
    cuts = {group: tree.leaf_bounds(group) for group in due if group not in by_halves}
    due = [group for group in cuts if len(cuts[group]) > 3]
    by_leaves = settled(due, bound.of_parts([cuts[group] for group in due]))
    # The second test of the whole graph also tells whether its halves follow the sizes.
    beyond_sizes = by_halves.keys() | (by_leaves.keys() - {tree.body})
    if scheduler.test.graph.foes is not None:
        beyond_sizes = set()  # a rater has more sizes than the bound's bands hold
    return _Settled(by_halves | by_leaves, beyond_sizes)


def _shown_halvings(
    tree: Dendrogram, whole: Outcome, settled: _Settled, scheduler: TestScheduler
) -> tuple[dict[int, Outcome], dict[int, Outcome]]:
    """The groups that pass, as do all above them; and any second tests.

    A whole level is tested at once, so that all workers are busy.
    """
    shown: dict[int, Outcome] = {}
    second: dict[int, Outcome] = {}
    tops, ends = [tree.root], tree.main | tree.alike | tree.components
    halved = tree.halves.keys() - tree.idle
    while tops := [top for top in tops if top in halved]:
        plans = [tree.opened(top, ends, halved) for top in tops]
        due = [g for plan in plans for g in plan if g not in tree.untested]
        outcomes = {g: settled.outcomes[g] for g in due if g in settled.outcomes}
        outcomes[tree.root] = whole
        due = [group for group in due if group not in outcomes]
        results = scheduler.run_tests([tree.members(group) for group in due])
        outcomes.update(zip(due, results, strict=True))
        doubtful = [g for plan in plans for g in plan if g in outcomes]
        doubtful = [group for group in doubtful if group not in settled.beyond_sizes]
        for group, again in _second_tests(tree, doubtful, outcomes, scheduler):
            second[group] = again
            outcomes[group] = outcomes[group]._replace(
                pvalue=max(outcomes[group].pvalue, again.pvalue),
                shown=again.shown,
                evidence=math.nan,
            )
        tops = []
        for plan in plans:
            above = outcomes.get(plan[0], whole)
            passed = {group for group in plan if outcomes.get(group, above).shown}
            if plan[0] in tree.alike:
                passed = {group for group in passed if _is_clear(outcomes[group])}
            opened = tree.opened(plan[0], ends, passed)
            shown.update((group, outcomes.get(group, above)) for group in opened)
            tops += [g for g in tree.parts(opened) if g in ends]
    return shown, second


def _second_tests(
    tree: Dendrogram,
    groups: list[int],
    outcomes: dict[int, Outcome],
    scheduler: TestScheduler,
) -> list[tuple[int, Outcome]]:
    """Test again the groups that passed, but whose halves may differ only in size."""
    due = [g for g in groups if outcomes[g].shown and tree.is_linked(g)]
    if not due or not scheduler.test.null.tests_sizes:
        return []
    results = zip(due, scheduler.test_again(tree, due), strict=True)
    return [(group, outcome) for group, outcome in results if outcome.pvalue > 0]


def _is_clear(outcome: Outcome) -> bool:
    return outcome.effect_size is None or not outcome.effect_size <= LEAD_OF_ALIKE


def _shown_levels(
    tree: Dendrogram, halved: dict[int, Outcome], scheduler: TestScheduler
) -> set[int]:
    """Where splits end: at components, and at proposed groups of unequal leaves.

    If the edges between a group's leaves show nothing, those leaves are equals, and
    the groups that were proposed among them are dropped.
    """
    leaf_of, ends = tree.labels_below(halved), tree.main | tree.components
    large = {tree.halves[group][0] for group in tree.aside}
    tops = [
        g
        for g in sorted(ends | large | {tree.root})
        if g in halved and tree.is_linked(g)
    ]
    proposed = {
        top: tree.main.intersection(tree.parts(tree.opened(top, ends, halved)), halved)
        for top in tops
    }
    due = [top for top in tops if proposed[top]]
    shown = scheduler.test_levels([tree.members(top) for top in due], leaf_of)
    kept = (
        proposed[top] for top, yes in zip(due, shown, strict=True) if yes is not False
    )
    return tree.components.union(*kept)


def _is_summary(
    tree: Dendrogram,
    opened: list[int],
    halved: dict[int, Outcome],
    scheduler: TestScheduler,
) -> bool:
    """Whether runs differed on the main groups, or those are not shown as equals."""
    if not tree.main.intersection(tree.parts(opened), halved):
        return False
    if tree.arbitrary:
        return True
    everyone, main = tree.members(tree.root), tree.labels_below(opened)
    return scheduler.test_levels([everyone], main)[0] is not False


def _strongest_first(tree: Dendrogram, halvings: dict[int, Halving]) -> list[Halving]:
    """The `halvings` by the edges that each lacks, but each after its parent."""
    ranked, queue = [], [(0.0, tree.root)]
    while queue:
        group = heapq.heappop(queue)[1]
        ranked.append(halvings[group])
        for half in filter(halvings.__contains__, tree.halves[group]):
            heapq.heappush(queue, (-tree.gain(half, half), half))
    return ranked
