"""Checks of whether the draws were fit to be set against the graph."""

import numpy as np
from scipy import sparse

from .._ext.cores import core_edges
from .._samplers.kinds import LinkedPairs
from .._support.arrays import Floats
from .._support.checks import counted, range_in_words, warn
from .case import Case

# A sparser directed graph can well be without a cycle by chance.
_ARCS_PER_NODE_FOR_CYCLES = 2
_ENOUGH_TO_DIFFER = 5
# A count that lies this far outside the draws' range gets a caution.
_SIZE_MARGIN = 0.1


def mutual_pairs_not_kept(case: Case) -> str | None:
    if not (case.kind and case.moves_edges and len(case.network.mutual)):
        return None
    if case.kind.keeps_mutual and case.null.reciprocity:
        return None
    return (
        f"The graph has {counted(len(case.network.mutual), 'mutual pair')}, which "
        "these draws do not keep. Any excess of them counts as structure, and can "
        "alone make communities significant."
    )


def no_directed_cycle(case: Case) -> str | None:
    network = case.network
    dense = network.n_edges > _ARCS_PER_NODE_FOR_CYCLES * network.n_nodes
    if not (case.moves_edges and network.directed and case.communities and dense):
        return None
    adjacency = network.adjacency()
    n_pieces = sparse.csgraph.connected_components(adjacency, connection="strong")[0]
    if n_pieces < network.n_nodes:
        return None
    return (
        "The graph has no directed cycle, and the draws have many. Its order alone, as "
        "of dates or ranks, can pass for communities. Check them without the "
        "directions."
    )


def no_cycle(case: Case) -> str | None:
    """A caution for a forest, since swaps move only edges on or between cycles."""
    network = case.network
    if not (case.kind and case.kind.keeps_degrees and case.searched):
        return None
    if network.n_edges >= 2 * network.n_nodes:
        return None
    pairs = LinkedPairs.of(network, case.null.reciprocity).edges
    if core_edges(pairs, network.n_nodes).any():
        return None
    return (
        "The graph has no cycle, so every draw is the graph itself and there is "
        "nothing to test. Any tree comes apart at single edges, a random one too."
    )


def always_the_same(case: Case) -> str | None:
    outlines = _own_outlines(case)
    if len(outlines) < _ENOUGH_TO_DIFFER or np.ptp(outlines[:, 2]):
        return None
    caution = (
        "The model gave the same graph every time, so the p-value means nothing. Make "
        "its function use the seed that it gets."
    )
    warn(caution)
    return caution


def of_another_size(case: Case) -> str | None:
    if not len(outlines := _own_outlines(case)):
        return None
    counts = {"nodes": case.network.n_nodes, "edges": case.network.n_edges}
    for (what, count), drawn in zip(counts.items(), outlines[:, :2].T, strict=True):
        least, most = (1 - _SIZE_MARGIN) * drawn.min(), (1 + _SIZE_MARGIN) * drawn.max()
        if not least <= count <= most:
            return (
                f"The network has {count:,} {what}, and the model's graphs have "
                f"{range_in_words(drawn)}. The score depends on size and density, so "
                "that alone can decide the answer. Make the model match the graph it "
                "gets."
            )
    return None


def heavy_edge(case: Case) -> str | None:
    """Draws seldom match a small group that was found around the heaviest edge."""
    if case.labels is None or not case.searched or not case.kind or case.kind.is_own:
        return None
    weighting = case.null.weighting_of(case.network)
    return (
        weighting.heavy_edge_caution(case.network, case.labels) if weighting else None
    )


def _own_outlines(case: Case) -> Floats:
    """The `outline` of each draw, or none if our own samplers made them."""
    if case.outlines is None or not (case.kind and case.kind.is_own):
        return np.empty((0, 3))
    return case.outlines[:, -3:]
