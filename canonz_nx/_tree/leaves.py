"""Search for the finest groups: cut each that seems more than one, and move nodes."""

import numpy as np

from .._support.arrays import Ints
from .cuts import GroupSums
from .moves import NodeMover, renumbered
from .scheduler import TestScheduler

# A cut with little evidence misplaces many nodes, and greedy moves would leave them
# there. So while such cuts hold this share of the nodes, annealing is tried too.
_TEMPERATURE, _SHARE_TO_ANNEAL = 0.8, 0.2
# A group that seemed one is tried again once this share of its members has changed.
_CHANGE = 0.1
_IDLE_ROUNDS = 3
# A group may be tried a few times, so each try is at the level alpha / _CAUTION.
_CAUTION = 3


def find_leaves(
    scheduler: TestScheduler, move: NodeMover, labels: Ints, loose: np.ndarray
) -> Ints:
    """Refine the components in `labels`. The `loose` nodes stay one group."""
    labels = _divided(scheduler, move, labels, loose, first_pass=True)
    # Moves under the tree of cuts collect the nodes with edges to many leaves in leaves
    # of their own. Moves under a flat tree send each to the leaf where it has most. But
    # they can merge faint leaves, so they are kept only if the leaves get denser.
    flat = renumbered(move(labels + 1, _flat_tree(labels), least_rate=1))
    if _densest(move, [labels, flat]) is labels:
        return labels
    return _divided(scheduler, move, flat, loose, first_pass=False)


def _densest(move: NodeMover, partitions: list[Ints]) -> Ints:
    if len(partitions) == 1:
        return partitions[0]
    return max(partitions, key=lambda labels: GroupSums.of(move.graph, labels).deviance)


def _flat_tree(labels: Ints) -> list[int]:
    """Each group's parent, where leaf i is group i + 1."""
    return [-1] + [0] * (int(labels.max()) + 1)


def _divided(
    scheduler: TestScheduler,
    move: NodeMover,
    labels: Ints,
    loose: np.ndarray,
    first_pass: bool,
) -> Ints:
    """Cut and move in rounds. After the first pass, only clear cuts are made again."""
    # The cuts so far, as a tree: a node fits a group better if it fits those above it.
    parent, labels = _flat_tree(labels), labels + 1
    tried_in = np.full(len(labels), -1)
    slack = np.zeros(len(parent))
    slack[labels[loose]] = np.inf
    # Parts that get equal priors: after a faint cut, all would move to the largest.
    even: list[int] = []
    most = idle = 0
    while idle < _IDLE_ROUNDS:
        sizes = np.bincount(labels, minlength=len(parent))
        moved = labels != tried_in
        changes = np.bincount(labels[moved], minlength=len(parent))
        changes += np.bincount(tried_in[moved] + 1, minlength=len(parent) + 1)[1:]
        due = np.flatnonzero((changes > slack) & (sizes >= 2 * move.floor))
        if not len(due):
            break
        by_leaf, ends = (
            np.argsort(labels, kind="stable").astype(np.int32),
            sizes.cumsum(),
        )
        groups = [by_leaf[ends[leaf] - sizes[leaf] : ends[leaf]] for leaf in due]
        tried_in[np.isin(tried_in, due)] = -1
        first_new = len(parent)
        caution = 1 if first_pass and not most else _CAUTION
        outcomes = scheduler.propose_cuts(groups, caution, faint_cuts=first_pass)
        for leaf, members, outcome in zip(due.tolist(), groups, outcomes, strict=True):
            tried_in[members] = leaf
            slack[leaf] = 0 if outcome.shown else _CHANGE * len(members)
            if outcome.parts is not None:
                labels[members] = len(parent) + outcome.parts
                n_parts = int(outcome.parts.max()) + 1
                if not outcome.clear:
                    even += range(len(parent), len(parent) + n_parts)
                parent += [leaf] * n_parts
        slack = np.append(slack, np.zeros(len(parent) - first_new))
        temperatures = (
            [0, _TEMPERATURE]
            if np.isin(labels, even).mean() > _SHARE_TO_ANNEAL
            else [0]
        )
        least_rate = 0 if first_pass else 1
        labels = _densest(
            move, [move(labels, parent, least_rate, even, h) for h in temperatures]
        )
        labels = _without_failed_cuts(labels, parent, first_new)
        n_leaves = int(np.count_nonzero(np.bincount(labels)))
        most, idle = max(most, n_leaves), 0 if n_leaves > most else idle + 1
    return renumbered(labels)


def _without_failed_cuts(labels: Ints, parent: list[int], first_new: int) -> Ints:
    """Where all parts of a new cut but one were emptied, it is the old group again."""
    new = np.arange(first_new, len(parent))
    above = np.array(parent)[new]
    n_left = np.bincount(above, np.isin(new, labels), first_new)
    failed = new[n_left[above] == 1]
    names = np.arange(len(parent), dtype=np.int32)
    names[failed] = np.take(parent, failed)
    return names[labels]
