"""Cut and move by the edges, as the search does under every null that keeps degrees."""

import numpy as np

from .._support.arrays import Bools, Ints, label_of_parts, renumbered
from .._support.cached import cached_property
from .clusters import OwnSubgraphs, clear_clusters
from .leaves import LeafSearch
from .moves import NodeMover, flat_tree
from .scheduler import TestScheduler

# A cut with little evidence misplaces many nodes, and greedy moves would leave them
# there. So while such cuts hold this share of the nodes, annealing is tried too.
_TEMPERATURE, _SHARE_TO_ANNEAL = 0.8, 0.2
_LEAVES_FOR_LONG_ANNEAL, _LONG_ANNEAL, _LEAST_GAIN_KEPT = 8, 200, 0.5
# A group may be tried a few times, so each try is at the level alpha / _CAUTION. Among
# many clear groups most are true ones, so alpha is divided by their number, up to this.
_CAUTION, _MOST_CAUTION = 3, 10
# Draws look for faint cuts only in groups of this many nodes, or this share of all.
# Smaller ones seldom show any, and a large graph has thousands of them.
_NODES_FOR_DRAWS, _SHARE_FOR_DRAWS = 40, 0.04


class SearchByEdges(LeafSearch):
    """Clear clusters are cut at once, and faint ones where draws speak for a cut.

    A node fits a leaf better if it also fits the groups above that leaf.
    """

    def __init__(
        self, scheduler: TestScheduler, move: NodeMover, labels: Ints, loose: np.ndarray
    ) -> None:
        super().__init__(scheduler, labels, loose)
        self.move = move
        # Parts that get equal priors: after a faint cut, all would move to the largest.
        self.even: list[int] = []
        # Those of them that come from a large group, by faint cuts alone.
        self.faint: set[int] = set()

    @cached_property
    def first_clusters(self) -> Ints:
        """The clear clusters of the first round. They can be had before `run`."""
        return self._clear_clusters(self._due())

    @property
    def is_faint(self) -> bool:
        return bool(np.isin(self.labels, list(self.faint)).mean() > _SHARE_TO_ANNEAL)

    def _cut(self, due: Bools, first: bool) -> None:
        first_new = len(self.parent)
        sizes = np.bincount(self.labels, minlength=first_new)
        # What stands out in a faint group is mostly what the moves have put there.
        firm = due & ~np.isin(np.arange(first_new), list(self.faint))
        self._cut_into(self.first_clusters if first else self._clear_clusters(firm))
        due = due & (
            sizes >= min(_NODES_FOR_DRAWS, _SHARE_FOR_DRAWS * len(self.labels))
        )
        due[self.parent[first_new:]] = False
        n_leaves = int(np.count_nonzero(sizes))
        caution = _CAUTION if self.is_faint else min(n_leaves, _MOST_CAUTION)
        for leaf, size, parts, outcome in self._cut_by_draws(
            due, 1 if first else caution
        ):
            if outcome.clear:
                continue
            self.even += parts
            if leaf in self.faint or size > _SHARE_TO_ANNEAL * len(self.labels):
                self.faint.update(parts)

    def _clear_clusters(self, due: Bools) -> Ints:
        """The leaves from 0, but with Louvain's clear clusters for the `due` ones."""
        if not due.any():
            return renumbered(self.labels)
        groups = OwnSubgraphs(self.move.beyond_null, self.labels, due[self.labels])
        clusters = clear_clusters(groups, self.floor, self.move.rng)
        labels = self.labels.copy()
        labels[groups.nodes] = len(self.parent) + clusters
        return renumbered(labels)

    def _cut_into(self, clusters: Ints) -> None:
        """Cut each leaf that holds several of these `clusters`."""
        above = label_of_parts(clusters, self.labels)
        new = np.bincount(above)[above] > 1
        names = np.where(new, len(self.parent) + np.cumsum(new) - 1, above)
        self.labels = names.astype(np.int32)[clusters]
        self.parent += above[new].tolist()

    def _move(self, in_new_parts: Bools) -> bool:
        arguments = self.labels, self.parent, 0, self.even
        if self.is_faint:
            tries = [self.move(*arguments, heat) for heat in (0, _TEMPERATURE)]
            self.labels = max(tries, key=self.move.gain)
            return True
        if in_new_parts.any():
            self.labels = self.move(*arguments, unsettled=in_new_parts)
        return bool(in_new_parts.any())

    def _finished(self, labels: Ints) -> Ints:
        move = self.move
        # Under the tree of cuts, nodes with edges to many leaves gather in leaves of
        # their own. Under a flat tree, each goes to the leaf where it has most.
        flat = labels + 1, flat_tree(labels), 1
        if not self.is_faint or labels.max() + 1 < _LEAVES_FOR_LONG_ANNEAL:
            return max(labels, renumbered(move(*flat)), key=move.gain)
        # Greedy moves fit the noise of many faint groups, and a long anneal undoes
        # that. But very faint ones can melt in it.
        annealed = move(*flat, temperature=_TEMPERATURE, n_sweeps=_LONG_ANNEAL)
        melted = move.gain(annealed) < _LEAST_GAIN_KEPT * move.gain(labels)
        return labels if melted else renumbered(annealed)
