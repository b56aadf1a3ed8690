"""Find the tree that is to be tested: its leaves, its levels, and then its joins."""

import numpy as np

from .._support.arrays import Ints, renumbered
from .._support.seeds import Stream, stream_seed
from .cuts import TINY, GroupSums
from .dendrogram import Dendrogram
from .graph import Graph
from .leaves import find_leaves
from .levels import propose_levels
from .moves import NodeMover
from .scheduler import TestScheduler


def search_tree(scheduler: TestScheduler) -> Dendrogram:
    test, graph = scheduler.test, scheduler.test.graph
    rng = np.random.default_rng(stream_seed(test.seed, Stream.SEARCH))
    move = NodeMover(graph, test.floor, rng)
    labels, loose = move.components()
    labels = find_leaves(scheduler, move, labels, loose)
    if not graph.uniform:  # under that null, a periphery may be in pieces
        labels = move.pieces(labels)
        labels[loose] = -1
        labels = move.without_small_leaves(renumbered(labels))
        labels = renumbered(labels)
    levels = propose_levels(graph, labels, rng)
    if len(levels.groups) > 1 and _main_groups_tell_more(graph, labels, levels.groups):
        labels = move.between_main_groups(labels, levels.groups[1])
        levels, labels = levels.of_leaves(np.unique(labels)), renumbered(labels)
    loose_leaf = int(labels[loose[0]]) if len(loose) else None
    return Dendrogram(graph, labels, levels, loose_leaf, rng)


def _main_groups_tell_more(graph: Graph, labels: Ints, groups: list[Ints]) -> bool:
    """Whether the rate of edges rises more into main groups than into leaves."""
    nested = groups[0][labels], groups[1][labels], labels
    sums = [GroupSums.of(graph, each) for each in nested]
    totals = [(each.inside.sum(), each.pairs.sum()) for each in sums]
    weights, pairs = -np.diff([*totals, (0, 0)], axis=0).T
    between_main, between_leaves, inside = weights / np.maximum(pairs, TINY)
    return bool(between_leaves**2 > inside * between_main)
