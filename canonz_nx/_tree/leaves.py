"""Search for the finest groups: cut each that seems more than one, and move nodes."""

import numpy as np
from scipy import sparse

from .._ext.level import link_nodes
from .._ext.settle import settle
from .._support.arrays import Ints
from .cuts import Sums
from .graph import Graph
from .testing import Tester

_MAX_SWEEPS = 20
# A group that seemed one is tried again once this share of its members has changed.
_CHANGE = 0.1
_IDLE_ROUNDS = 3
# A group may be tried a few times, and each try gets only this part of the level.
_CAUTION = 3


class Mover:
    """Moves each node to the leaf that it fits best, in any tree of groups."""

    def __init__(self, graph: Graph, floor: int, rng: np.random.Generator) -> None:
        self.graph, self.floor, self.rng = graph, floor, rng
        same, weights = np.arange(graph.n_nodes, dtype=np.int32), graph.weights
        start, neighbour, tag = link_nodes(
            graph.edges, same, graph.n_nodes, weights is not None, None
        )
        self._lists = start, neighbour, None if weights is None else weights[tag >> 1]

    def components(self) -> tuple[Ints, np.ndarray]:
        """Each node's component; and the nodes of the small ones, which share one."""
        start, neighbour, _ = self._lists
        adjacency = sparse.csr_array(
            (np.ones(len(neighbour), bool), neighbour, start), (len(start) - 1,) * 2
        )
        labels = sparse.csgraph.connected_components(adjacency, connection="strong")[1]
        loose = np.bincount(labels)[labels] < max(self.floor, 2)
        return renumbered(np.where(loose, -1, labels)), np.flatnonzero(loose)

    def __call__(self, labels: Ints, parent: list[int], least_rate: float = 0) -> Ints:
        graph = self.graph
        return settle(
            *self._lists,
            graph.sent,
            graph.received,
            np.array(parent, np.int32),
            labels,
            self.rng.permutation(graph.n_nodes).astype(np.int32),
            graph.dispersion,
            least_rate,
            self.floor,
            _MAX_SWEEPS,
            None,
        )


def renumbered(labels: np.ndarray) -> Ints:
    return np.unique(labels, return_inverse=True)[1].astype(np.int32)


def find_leaves(tester: Tester, move: Mover, labels: Ints, loose: np.ndarray) -> Ints:
    """Refine the components in `labels`. The `loose` nodes stay one group."""
    labels = _divided(tester, move, labels, loose, first_pass=True)
    # Under the tree of cuts, nodes with ties all round gather in leaves of their own.
    # If no leaves are akin, each goes where it has most. Faint leaves run together
    # then, so it is kept only if it makes them denser.
    flat = renumbered(move(labels + 1, _flat_tree(labels), least_rate=1))
    if Sums.of(move.graph, flat).deviance <= Sums.of(move.graph, labels).deviance:
        return labels
    return _divided(tester, move, flat, loose, first_pass=False)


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
                parent += [leaf, leaf]
        slack = np.append(slack, np.zeros(len(parent) - first_new))
        labels = move(labels, parent, least_rate=0 if first_pass else 1)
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
