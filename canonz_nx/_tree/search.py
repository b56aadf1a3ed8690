"""Find the tree that is to be tested: its leaves, its levels, and then its joins."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._ext.cores import connected_pieces, order_by
from .._groups.base import Cutter
from .._support.arrays import ROUNDING, Ints, renumbered
from .._support.cached import cached_property
from .._support.seeds import Stream, generator
from .._support.workers import Threads, thread_map
from .components import find_components, pieces_of_groups
from .dendrogram import Dendrogram
from .edge_search import SearchByEdges
from .given import as_leaves, homes, idle_halvings
from .graph import Graph, leaf_links
from .known_groups import KnownGroups
from .leaves import SearchByNull
from .levels import Levels, propose_levels
from .linkage import joined_by_null
from .moves import NodeMover
from .patches.remover import PatchRemover
from .scheduler import TestScheduler
from .split_test import Outcome, settled_by_bound
from .sums import GroupSums

# Main groups and the nodes between them are settled in turns.
_TURNS = 2


class Found(NamedTuple):
    tree: Dendrogram
    words: Mapping[str, str] = {}  # on the joining of patches, if there were any


class TreeSearch:
    """One search of the graph that a `scheduler` tests."""

    def __init__(self, scheduler: TestScheduler) -> None:
        self._scheduler, test = scheduler, scheduler.test
        self._components = np.zeros(test.graph.n_nodes, np.int32)
        self._loose = np.empty(0, np.intp)
        if test.null.reads_edges:
            self._components, self._loose = find_components(test.graph, test.floor)

    def settled_at_once(self) -> Outcome | None:
        """The whole graph's outcome, if the first clusters are beyond doubt."""
        test = self._scheduler.test
        if not test.null.has_bound:
            return None
        clusters = self._by_edges.first_clusters
        if not clusters.any():
            return None
        bound = self._scheduler.bound(order_by(clusters))
        assert bound is not None
        (evidence,) = bound.of_parts([np.append(0, np.bincount(clusters).cumsum())])
        return settled_by_bound(float(evidence), test.alpha)

    def tree(self, given: Ints | None, strata: Ints | None, patches: bool) -> Found:
        """Find the tree to be tested. Any `given` clusters are its leaves.

        It looks past the edge counts between any `strata`.
        """
        scheduler, components = self._scheduler, self._components
        test, graph = scheduler.test, scheduler.test.graph
        if isinstance(test.null, Cutter):
            return self._by_null(test.null, given)
        move, labels = self._by_edges.move, self._leaves()
        remover = PatchRemover(
            scheduler, components, self._loose, None if patches else labels
        )
        labels, loose = remover.without_patches(labels, graph), remover.loose
        if strata is not None:
            move = known = KnownGroups(graph, strata, test.floor, move.rng)
            across = SearchByEdges(scheduler, known, components, loose).run()
            across = remover.without_patches(across, known.beyond_null)
            choices = known.merged(labels, loose), known.merged(across, loose)
            labels = max(choices, key=known.evidence)
        with thread_map(scheduler.threads_for(len(graph.edges))) as threads:
            tree = _joined(move, labels, loose, given, test.alpha, threads)
        if remover.clustering is None:
            return Found(tree)
        tree.idle |= tree.alike  # given clusters in one of our groups are its patches
        is_one = len(np.unique(np.delete(labels, loose))) == 1
        return Found(tree, remover.clustering.words(is_one))

    @cached_property
    def _by_edges(self) -> SearchByEdges:
        test = self._scheduler.test
        move = NodeMover(test.graph, test.floor, generator(test.seed, Stream.SEARCH))
        return SearchByEdges(self._scheduler, move, self._components, self._loose)

    def _by_null(self, cutter: Cutter, given: Ints | None) -> Found:
        test, loose = self._scheduler.test, self._loose
        # Distance can explain a lack of edges, so components are not taken as groups.
        is_loose = np.isin(np.arange(test.graph.n_nodes), loose)
        start = renumbered(is_loose.astype(np.int32))
        search = SearchByNull(self._scheduler, cutter, start, loose)
        labels, levels = search.run(), search.levels()
        return Found(
            joined_by_null(test.graph, cutter, labels, levels, loose, given, test.floor)
        )

    def _leaves(self) -> Ints:
        """The finest groups within the components, each connected and large enough."""
        labels, move = self._by_edges.run(), self._by_edges.move
        if move.graph.uniform:  # under that null, a periphery may be in pieces
            return labels
        if move.graph.foes is None:  # a faction may be held together by its foes alone
            labels = pieces_of_groups(move.graph, labels)
        labels[self._loose] = -1
        return renumbered(move.without_small_leaves(renumbered(labels)))


def _joined(
    move: NodeMover,
    labels: Ints,
    loose: np.ndarray,
    given: Ints | None,
    alpha: float,
    threads: Threads,
) -> Dendrogram:
    """The tree over our own leaves, or over the `given` clusters in their order."""
    graph, rng = move.graph, move.rng
    levels = propose_levels(graph.friends, move.beyond_null, labels, rng, threads)
    if graph.foes is not None:  # foes join up what friends leave in pieces
        whole = connected_pieces(leaf_links(graph, labels).edges, labels.max() + 1)
        levels = levels._replace(groups=[whole, *levels.groups])
    if given is not None:
        leaves, loose = as_leaves(graph, given, labels, loose, move.floor)
        # Our own levels, since clusters that trade a few nodes would seem close.
        home = homes(leaves, labels)
        tree = Dendrogram(graph, leaves, levels.of_leaves(home), loose, rng, home)
        view = move.beyond_null if graph.foes is None else graph
        tree.idle = idle_halvings(tree, view, leaves, alpha)
        return tree
    for turn in range(_TURNS if move.beyond_null is graph else 0):
        if turn:
            levels = propose_levels(graph, graph, labels, rng, threads)
        if not _should_settle(graph, labels, levels):
            break
        labels = move.between_main_groups(labels, levels.groups[1])
        levels, labels = levels.of_leaves(np.unique(labels)), renumbered(labels)
    return Dendrogram(graph, labels, levels, loose, rng)


def _should_settle(graph: Graph, labels: Ints, levels: Levels) -> bool:
    """Whether the main groups waver, or are sharper than the leaves within them."""
    groups = levels.groups
    if len(groups) < 2 or np.mean(np.bincount(groups[1])[groups[1][labels]] > 1) < 0.5:
        return False  # most leaves stand alone
    if levels.arbitrary:
        return True
    nested = groups[0][labels], groups[1][labels], labels
    sums = [GroupSums.of(graph, each) for each in nested]
    totals = [(each.inside.sum(), each.pairs.sum()) for each in sums]
    weights, pairs = -np.diff([*totals, (0, 0)], axis=0).T
    between_main, between_leaves, inside = weights / np.maximum(pairs, ROUNDING)
    return bool(between_leaves**2 > inside * between_main)
