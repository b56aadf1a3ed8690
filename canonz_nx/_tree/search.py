"""Find the tree that is to be tested: its leaves, its levels, and then its joins."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._ext.cores import connected_pieces
from .._groups.base import Cutter
from .._support.arrays import ROUNDING, Ints, renumbered
from .._support.seeds import Stream, generator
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
from .sums import GroupSums

# Main groups and the nodes between them are settled in turns.
_TURNS = 2


class Found(NamedTuple):
    tree: Dendrogram
    words: Mapping[str, str] = {}  # on the joining of patches, if there were any


def search_tree(
    scheduler: TestScheduler, given: Ints | None, strata: Ints | None, patches: bool
) -> Found:
    """Find the tree to be tested. Any `given` clusters are its leaves.

    It looks past the edge counts between any `strata`.
    """
    test, graph = scheduler.test, scheduler.test.graph
    components, loose = np.zeros(graph.n_nodes, np.int32), np.empty(0, np.intp)
    if test.null.reads_edges:
        components, loose = find_components(graph, test.floor)
    if isinstance(cutter := test.null, Cutter):
        # Distance can explain a lack of edges, so components are not taken as groups.
        start = renumbered(np.isin(np.arange(graph.n_nodes), loose).astype(np.int32))
        search = SearchByNull(scheduler, cutter, start, loose)
        labels, levels = search.run(), search.levels()
        return Found(
            joined_by_null(graph, cutter, labels, levels, loose, given, test.floor)
        )
    rng = generator(test.seed, Stream.SEARCH)
    move = NodeMover(graph, test.floor, rng)
    labels = _leaves(scheduler, move, components, loose)
    remover = PatchRemover(test, components, loose, None if patches else labels)
    labels, loose = remover.without_patches(labels, graph), remover.loose
    if strata is not None:
        move = known = KnownGroups(graph, strata, test.floor, rng)
        across = SearchByEdges(scheduler, known, components, loose).run()
        across = remover.without_patches(across, known.beyond_null)
        choices = known.merged(labels, loose), known.merged(across, loose)
        labels = max(choices, key=known.evidence)
    tree = _joined(move, labels, loose, given, test.alpha)
    if remover.clustering is None:
        return Found(tree)
    tree.idle |= tree.alike  # given clusters in one of our groups are its patches
    is_one = len(np.unique(np.delete(labels, loose))) == 1
    return Found(tree, remover.clustering.words(is_one))


def _joined(
    move: NodeMover, labels: Ints, loose: np.ndarray, given: Ints | None, alpha: float
) -> Dendrogram:
    """The tree over our own leaves, or over the `given` clusters in their order."""
    graph, rng = move.graph, move.rng
    levels = propose_levels(graph.friends, move.beyond_null, labels, rng)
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
            levels = propose_levels(graph, graph, labels, rng)
        if not _should_settle(graph, labels, levels):
            break
        labels = move.between_main_groups(labels, levels.groups[1])
        levels, labels = levels.of_leaves(np.unique(labels)), renumbered(labels)
    return Dendrogram(graph, labels, levels, loose, rng)


def _leaves(
    scheduler: TestScheduler, move: NodeMover, components: Ints, loose: np.ndarray
) -> Ints:
    """The finest groups within the `components`, each connected and large enough."""
    labels = SearchByEdges(scheduler, move, components, loose).run()
    if move.graph.uniform:  # under that null, a periphery may be in pieces
        return labels
    if move.graph.foes is None:  # a faction may be held together by its foes alone
        labels = pieces_of_groups(move.graph, labels)
    labels[loose] = -1
    return renumbered(move.without_small_leaves(renumbered(labels)))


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
