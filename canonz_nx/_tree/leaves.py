"""The search for the finest groups: cut each that seems several, and move nodes."""

from abc import ABC, abstractmethod

import numpy as np

from .._ext.cores import order_by
from .._groups.base import Cutter
from .._support.arrays import Bools, Ints, renumbered
from .moves import flat_tree
from .scheduler import TestScheduler
from .split_test import Outcome

# A group that seemed one is tried again once this share of its members has changed.
_CHANGE = 0.1
# The search ends after so many rounds that added no more than this share of leaves.
_IDLE_ROUNDS, _LEAST_GROWTH = 3, 0.03


class LeafSearch(ABC):
    """The cuts so far, as a tree of groups. A subclass says how to cut and to move.

    It refines the `labels` that it is given, but the `loose` nodes stay one group.

    Attributes
    ----------
    parent : list of int
        For each group so far, the one that it was cut from. Group 0 is the whole graph.
    labels : ndarray
        Each node's leaf in that tree.
    """

    def __init__(
        self, scheduler: TestScheduler, labels: Ints, loose: np.ndarray
    ) -> None:
        self.scheduler, self.floor = scheduler, scheduler.test.floor
        self.parent, self.labels = flat_tree(labels), labels + 1
        # The leaf in which each node was last tried, and how many may change in each.
        self._tried_in = np.full(len(labels), -1)
        self._slack = np.zeros(len(self.parent))
        self._slack[self.labels[loose]] = np.inf

    def run(self) -> Ints:
        """Each node's leaf, numbered from 0."""
        most = idle = 0
        while idle < _IDLE_ROUNDS and self._round(first=not most):
            n_leaves = int(np.count_nonzero(np.bincount(self.labels)))
            idle = 0 if n_leaves > (1 + _LEAST_GROWTH) * most else idle + 1
            most = max(most, n_leaves)
        return self._finished(renumbered(self.labels))

    @abstractmethod
    def _cut(self, due: Bools, first: bool) -> None:
        """Cut those of the `due` leaves that seem more than one."""

    @abstractmethod
    def _move(self, in_new_parts: Bools) -> bool:
        """Move nodes between the leaves after a round of cuts, unless that is idle.

        Returns whether the search goes on.
        """

    @abstractmethod
    def _finished(self, labels: Ints) -> Ints:
        """The `labels` after the last moves."""

    def _round(self, first: bool) -> bool:
        """Cut and move once. Returns whether any node may have moved."""
        before, first_new = self.labels.copy(), len(self.parent)
        sizes, due = np.bincount(before, minlength=first_new), self._due()
        if not due.any():
            return False
        self._tried_in[np.append(due, False)[self._tried_in]] = -1
        self._tried_in[due[before]] = before[due[before]]
        self._slack[due] = _CHANGE * sizes[due]
        self._cut(due, first)
        self._slack[self.parent[first_new:]] = 0
        self._slack = np.append(self._slack, np.zeros(len(self.parent) - first_new))
        if not self._move(self.labels != before):
            return False
        self._undo_failed_cuts(first_new)
        return True

    def _due(self) -> Bools:
        """Which leaves are large enough to cut, and new or much changed since a try."""
        moved, n = self.labels != self._tried_in, len(self.parent)
        changes = np.bincount(self.labels[moved], minlength=n)
        changes += np.bincount(self._tried_in[moved] + 1, minlength=n + 1)[1:]
        sizes = np.bincount(self.labels, minlength=n)
        return (changes > self._slack) & (sizes >= 2 * self.floor)

    def _cut_by_draws(
        self, due: Bools, caution: int
    ) -> list[tuple[int, int, range, Outcome]]:
        """Cut the `due` leaves that lead their draws, at the level alpha / `caution`.

        For each cut, returns the leaf, its size, its new parts and the outcome.
        """
        leaves = np.flatnonzero(due)
        by_leaf = order_by(self.labels)
        bounds = np.searchsorted(self.labels[by_leaf], [leaves, leaves + 1])
        groups = [by_leaf[start:end] for start, end in bounds.T]
        outcomes, cuts = self.scheduler.propose_cuts(groups, caution), []
        for leaf, members, outcome in zip(
            leaves.tolist(), groups, outcomes, strict=True
        ):
            if outcome.parts is not None and outcome.parts.any():
                first, n_parts = len(self.parent), int(outcome.parts.max()) + 1
                self.labels[members] = first + outcome.parts
                self.parent += [leaf] * n_parts
                cuts.append(
                    (leaf, len(members), range(first, first + n_parts), outcome)
                )
        return cuts

    def _undo_failed_cuts(self, first_new: int) -> None:
        """Where all parts of a cut but one were emptied, it is the old group again."""
        new = np.arange(first_new, len(self.parent))
        above = np.array(self.parent)[new]
        n_left = np.bincount(above, np.isin(new, self.labels), first_new)
        failed = n_left[above] == 1
        names = np.arange(len(self.parent), dtype=np.int32)
        names[new[failed]] = above[failed]
        self.labels = names[self.labels]


class SearchByNull(LeafSearch):
    """The null's own `cutter` makes the cuts and the moves."""

    def __init__(
        self, scheduler: TestScheduler, cutter: Cutter, labels: Ints, loose: np.ndarray
    ) -> None:
        super().__init__(scheduler, labels, loose)
        self._cutter = cutter
        self._rounds: list[int] = []  # how many groups there were before each

    def levels(self) -> list[Ints]:
        """If the rounds are nested: each leaf's group after each round but the last."""
        if not self._cutter.nested:
            return []
        leaves = np.unique(self.labels)
        ends = [end for end in self._rounds[1:] if end < len(self.parent)]
        return [self._ancestors(leaves, end) for end in ends]

    def _cut(self, due: Bools, first: bool) -> None:
        self._rounds.append(len(self.parent))
        self._cut_by_draws(due, caution=1)

    def _move(self, in_new_parts: Bools) -> bool:
        if in_new_parts.any() and self._cutter.nested:
            # A node may leave the part that it got in this round or in the one before,
            # since a finer cut can show that the coarser one misplaced it.
            leaves = np.unique(self.labels)
            family = self._ancestors(leaves, self._rounds[-2:][0])
            moved = self._cutter.settled(renumbered(self.labels), family, self.floor)
            self.labels = leaves[moved]
        return bool(in_new_parts.any())

    def _finished(self, labels: Ints) -> Ints:
        if self._cutter.nested:
            return labels
        one_family = np.zeros(labels.max() + 1, np.int32)
        return self._cutter.settled(labels, one_family, self.floor)

    def _ancestors(self, groups: Ints, n_groups: int) -> Ints:
        """What each of these `groups` was part of, when there were only `n_groups`."""
        parent = np.array(self.parent, np.int32)
        while groups.max() >= n_groups:
            groups = np.where(groups < n_groups, groups, parent[groups])
        return groups
