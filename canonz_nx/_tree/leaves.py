"""Search for the finest groups: cut each that seems more than one, and move nodes."""

import numpy as np

from .._support.arrays import Ints
from .cuts import Sums
from .moves import Mover, renumbered
from .testing import Tester

# Faint cuts misplace many nodes, and greedy moves would leave them there. So while they
# hold this share of the nodes, moves with heat are tried too.
_HEAT, _SHARE_FOR_HEAT = 0.8, 0.2
# A group that seemed one is tried again once this share of its members has changed.
_CHANGE = 0.1
_IDLE_ROUNDS = 3
# A group may be tried a few times, and each try gets only this part of the level.
_CAUTION = 3


def find_leaves(tester: Tester, move: Mover, labels: Ints, loose: np.ndarray) -> Ints:
    """Refine the components in `labels`. The `loose` nodes stay one group."""
    labels = _divided(tester, move, labels, loose, first_pass=True)
    # Under the tree of cuts, nodes with ties all round gather in leaves of their own.
    # If no leaves are akin, each goes where it has most. Faint leaves run together
    # then, so it is kept only if it makes them denser.
    flat = renumbered(move(labels + 1, _flat_tree(labels), least_rate=1))
    if _densest(move, [labels, flat]) is labels:
        return labels
    return _divided(tester, move, flat, loose, first_pass=False)


def _densest(move: Mover, partitions: list[Ints]) -> Ints:
    if len(partitions) == 1:
        return partitions[0]
    return max(partitions, key=lambda labels: Sums.of(move.graph, labels).deviance)


def _flat_tree(labels: Ints) -> list[int]:
    """Each group's parent, where leaf i is group i + 1."""
    return [-1] + [0] * (int(labels.max()) + 1)


def _divided(
    tester: Tester, move: Mover, labels: Ints, loose: np.ndarray, first_pass: bool
) -> Ints:
    """Cut and move in rounds. After the first pass, only clear cuts are made again."""
    # The cuts so far, as a tree: a node fits a group better if it fits those above it.
    parent, labels = _flat_tree(labels), labels + 1
    tried_in = np.full(len(labels), -1)
    slack = np.zeros(len(parent))
    slack[labels[loose]] = np.inf
    even: list[int] = []  # the halves of faint cuts, which would drain into the larger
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
        outcomes = tester.screen(groups, caution, faint_cuts=first_pass)
        for leaf, members, outcome in zip(due.tolist(), groups, outcomes, strict=True):
            tried_in[members] = leaf
            slack[leaf] = 0 if outcome.shown else _CHANGE * len(members)
            if outcome.side is not None:
                labels[members] = len(parent) + outcome.side
                even += [len(parent), len(parent) + 1] * (not outcome.clear)
                parent += [leaf, leaf]
        slack = np.append(slack, np.zeros(len(parent) - first_new))
        heats = [0, _HEAT] if np.isin(labels, even).mean() > _SHARE_FOR_HEAT else [0]
        least_rate = 0 if first_pass else 1
        labels = _densest(
            move, [move(labels, parent, least_rate, even, h) for h in heats]
        )
        labels = _without_failed_cuts(labels, parent, first_new)
        n_leaves = int(np.count_nonzero(np.bincount(labels)))
        most, idle = max(most, n_leaves), 0 if n_leaves > most else idle + 1
    return renumbered(labels)


def _without_failed_cuts(labels: Ints, parent: list[int], first_new: int) -> Ints:
    """Where one half of a new cut was emptied, the other is the old group again."""
    halves = np.bincount(labels, minlength=len(parent))[first_new:].reshape(-1, 2)
    failed = first_new + np.flatnonzero(np.repeat(halves.min(axis=1) == 0, 2))
    names = np.arange(len(parent), dtype=np.int32)
    names[failed] = np.take(parent, failed)
    return names[labels]
