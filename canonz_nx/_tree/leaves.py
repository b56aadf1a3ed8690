"""Search for the finest groups: cut each that seems more than one, and move nodes."""

import numpy as np

from .._support.arrays import Ints, label_of_parts, renumbered
from .clusters import OwnSubgraphs, clear_clusters
from .moves import NodeMover, flat_tree
from .scheduler import TestScheduler

# A cut with little evidence misplaces many nodes, and greedy moves would leave them
# there. So while such cuts hold this share of the nodes, annealing is tried too.
_TEMPERATURE, _SHARE_TO_ANNEAL = 0.8, 0.2
_LEAVES_FOR_LONG_ANNEAL, _LONG_ANNEAL, _LEAST_GAIN_KEPT = 8, 200, 0.5
# A group that seemed one is tried again once this share of its members has changed.
_CHANGE = 0.1
# The search ends after so many rounds that added no more than this share of leaves.
_IDLE_ROUNDS, _LEAST_GROWTH = 3, 0.03
# A group may be tried a few times, so each try is at the level alpha / _CAUTION. Among
# many clear groups most are true ones, so alpha is divided by their number, up to this.
_CAUTION, _MOST_CAUTION = 3, 10
# Draws look for faint cuts only in groups of this many nodes, or this share of all.
# Smaller ones seldom show any, and a large graph has thousands of them.
_NODES_FOR_DRAWS, _SHARE_FOR_DRAWS = 40, 0.04


def find_leaves(
    scheduler: TestScheduler, move: NodeMover, labels: Ints, loose: np.ndarray
) -> Ints:
    """Refine the components in `labels`. The `loose` nodes stay one group."""
    search = _LeafSearch(scheduler, move, labels, loose)
    most = idle = 0
    while idle < _IDLE_ROUNDS and search.cut_and_move(first=not most):
        n_leaves = int(np.count_nonzero(np.bincount(search.labels)))
        idle = 0 if n_leaves > (1 + _LEAST_GROWTH) * most else idle + 1
        most = max(most, n_leaves)
    labels = renumbered(search.labels)
    # Under the tree of cuts, nodes with edges to many leaves gather in leaves of their
    # own. Under a flat tree, each goes to the leaf where it has most.
    flat = labels + 1, flat_tree(labels), 1
    if not search.is_faint or labels.max() + 1 < _LEAVES_FOR_LONG_ANNEAL:
        return max(labels, renumbered(move(*flat)), key=move.gain)
    # Greedy moves fit the noise of many faint groups, and a long anneal undoes that.
    # But very faint ones can melt in it.
    annealed = move(*flat, temperature=_TEMPERATURE, n_sweeps=_LONG_ANNEAL)
    melted = move.gain(annealed) < _LEAST_GAIN_KEPT * move.gain(labels)
    return labels if melted else renumbered(annealed)


class _LeafSearch:
    """The cuts so far, as a tree: a node fits a group better if it fits those above."""

    def __init__(
        self, scheduler: TestScheduler, move: NodeMover, labels: Ints, loose: np.ndarray
    ) -> None:
        self.scheduler, self.move = scheduler, move
        self.parent, self.labels = flat_tree(labels), labels + 1
        # The leaf in which each node was last tried, and how many may change in each.
        self.tried_in = np.full(len(labels), -1)
        self.slack = np.zeros(len(self.parent))
        self.slack[self.labels[loose]] = np.inf
        # Parts that get equal priors: after a faint cut, all would move to the largest.
        self.even: list[int] = []
        # Those of them that come from a large group, by faint cuts alone.
        self.faint: set[int] = set()

    @property
    def is_faint(self) -> bool:
        return bool(np.isin(self.labels, list(self.faint)).mean() > _SHARE_TO_ANNEAL)

    def cut_and_move(self, first: bool) -> bool:
        """One round. Returns whether any node may have moved."""
        before, first_new = self.labels.copy(), len(self.parent)
        sizes = np.bincount(before, minlength=first_new)
        due = self._changed() & (sizes >= 2 * self.move.floor)
        if not due.any():
            return False
        self.tried_in[np.append(due, False)[self.tried_in]] = -1
        self.tried_in[due[before]] = before[due[before]]
        self.slack[due] = _CHANGE * sizes[due]
        # What stands out in a faint group is mostly what the moves have put there.
        self._cut_clear(due & ~np.isin(np.arange(first_new), list(self.faint)))
        due &= sizes >= min(_NODES_FOR_DRAWS, _SHARE_FOR_DRAWS * len(before))
        due[self.parent[first_new:]] = False
        n_leaves = int(np.count_nonzero(sizes))
        caution = _CAUTION if self.is_faint else min(n_leaves, _MOST_CAUTION)
        self._cut_faint(np.flatnonzero(due), 1 if first else caution)
        if len(self.parent) == first_new and not self.is_faint:
            return False
        self.slack[self.parent[first_new:]] = 0
        self.slack = np.append(self.slack, np.zeros(len(self.parent) - first_new))
        self._move(self.labels != before)
        self._undo_failed_cuts(first_new)
        return True

    def _changed(self) -> np.ndarray:
        moved, n = self.labels != self.tried_in, len(self.parent)
        changes = np.bincount(self.labels[moved], minlength=n)
        changes += np.bincount(self.tried_in[moved] + 1, minlength=n + 1)[1:]
        return changes > self.slack

    def _cut_clear(self, due: np.ndarray) -> None:
        if not due.any():
            return
        groups = OwnSubgraphs(self.move.beyond_null, self.labels, due[self.labels])
        clusters = clear_clusters(groups, self.move.floor, self.move.rng)
        above = label_of_parts(clusters, self.labels[groups.nodes])
        new = np.bincount(above)[above] > 1
        names = np.where(new, len(self.parent) + np.cumsum(new) - 1, above)
        self.labels[groups.nodes] = names[clusters]
        self.parent += above[new].tolist()

    def _cut_faint(self, due: np.ndarray, caution: int) -> None:
        by_leaf = np.argsort(self.labels, kind="stable").astype(np.int32)
        bounds = np.searchsorted(self.labels[by_leaf], [due, due + 1])
        groups = [by_leaf[start:end] for start, end in bounds.T]
        outcomes = self.scheduler.propose_cuts(groups, caution)
        for leaf, members, outcome in zip(due.tolist(), groups, outcomes, strict=True):
            if outcome.parts is not None:
                first, n_parts = len(self.parent), int(outcome.parts.max()) + 1
                self.labels[members] = first + outcome.parts
                self.parent += [leaf] * n_parts
                if outcome.clear:
                    continue
                self.even += range(first, first + n_parts)
                if leaf in self.faint or len(members) > _SHARE_TO_ANNEAL * len(by_leaf):
                    self.faint.update(range(first, first + n_parts))

    def _move(self, in_new_parts: np.ndarray) -> None:
        arguments = self.labels, self.parent, 0, self.even
        if self.is_faint:
            tries = [self.move(*arguments, heat) for heat in (0, _TEMPERATURE)]
            self.labels = max(tries, key=self.move.gain)
        else:
            self.labels = self.move(*arguments, unsettled=in_new_parts)

    def _undo_failed_cuts(self, first_new: int) -> None:
        """Where all parts of a cut but one were emptied, it is the old group again."""
        new = np.arange(first_new, len(self.parent))
        above = np.array(self.parent)[new]
        n_left = np.bincount(above, np.isin(new, self.labels), first_new)
        failed = n_left[above] == 1
        names = np.arange(len(self.parent), dtype=np.int32)
        names[new[failed]] = above[failed]
        self.labels = names[self.labels]
