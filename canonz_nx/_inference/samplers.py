"""Which draws a null gets, and what they do and do not keep, in words."""

import re
from collections.abc import Iterator
from typing import get_args

from scipy.sparse.csgraph import connected_components

from .._intake.network import Network
from .._support.checks import counted
from ..nulls import FittedNull
from ..nulls._base import Sampler, degrees_in_words
from ..nulls.gravity import FittedGravity
from ..nulls.rdpg import FittedRDPG
from .draws import (
    BernoulliDraws,
    ConditionalDraws,
    Draws,
    EdgeCountDraws,
    Invariants,
    SameEdgeDraws,
)
from .held import HeldBinDraws, HeldVectorDraws

SAMPLERS = ("auto", *get_args(Sampler))


def choose_sampler(null: FittedNull, sampler: str) -> str:
    """The sampler that `sampler` means for this null, if the null has it."""
    if sampler == "auto":
        return null.default_sampler
    if sampler == "edge_count" and sampler not in null.honest_samplers:
        raise ValueError(
            f"sampler 'edge_count' is for the Erdős–Rényi null, and the {null.name} "
            "null keeps more than the edge count. Use 'auto'."
        )
    binned = isinstance(null, FittedGravity) and null.pair_bins is not None
    if sampler == "held" and not (binned or isinstance(null, FittedRDPG)):
        raise ValueError(
            f"sampler 'held' is for the RDPG and gravity nulls, and this {null.name} "
            "null has no sums to hold. Use 'auto'."
        )
    if sampler == "held" and isinstance(null, FittedGravity) and null._bars_edges:
        raise ValueError(
            "sampler 'held' keeps the degrees, but a node with edges has the "
            "importance 0. Give it a positive one, or use 'auto'."
        )
    if sampler != "conditional" and null.kept_edges is not None:
        raise ValueError(
            f"sampler {sampler!r} draws edges, and the {null.name} null keeps them. "
            "Use 'auto'."
        )
    return sampler


def make_draws(null: FittedNull, network: Network, sampler: str, seed: int) -> Draws:
    if sampler == "bernoulli":
        return BernoulliDraws(null, network, seed)
    if sampler == "edge_count":
        return EdgeCountDraws(Invariants.of(null), network, seed)
    if sampler == "held" and isinstance(null, FittedRDPG):
        return HeldVectorDraws(Invariants.of(null), network, seed, null.eigenvectors)
    if sampler == "held" and isinstance(null, FittedGravity):
        assert null.pair_bins is not None
        bins = null.pair_bins, null.deterrence
        return HeldBinDraws(Invariants.of(null), network, seed, *bins)
    if null.kept_edges is not None:
        return SameEdgeDraws(Invariants.of(null), network, seed)
    return ConditionalDraws(Invariants.of(null), network, seed)


def accounted_for(null: FittedNull, sampler: str) -> str:
    """All that the draws keep, in words that follow "beyond"."""
    kept = [null.explanation]
    degrees = degrees_in_words(null.directed)
    fitted_to_degrees = null.default_sampler == "conditional" or degrees in kept[0]
    if sampler in ("conditional", "held") and not fitted_to_degrees:
        kept.append(degrees)
    keeps_mutual = null.reciprocity and sampler != "bernoulli"
    if null.directed and keeps_mutual and null.kept_edges is None:
        kept.append("the mutual ties")
    if null.weighting is not None:
        balanced = null.weighting.balanced
        kept.append(
            "each node's scale of weights" if balanced else "the set of weights"
        )
    if len(kept) == 1:
        return kept[0]
    listed = re.sub(r" and (?=the |\d)", ", ", ", ".join(kept[:-1]))
    return f"{listed} and {kept[-1]}"


def unmatched_arcs(
    network: Network, keeps_mutual: bool, communities: bool
) -> Iterator[str]:
    """Warn of what a directed graph has and its draws lack."""
    if len(network.mutual) and not keeps_mutual:
        yield (
            f"The graph has {counted(len(network.mutual), 'mutual pair')}, which these "
            "draws do not keep. Any excess of them counts as structure, and can "
            "alone make communities significant."
        )
    if network.directed and communities and network.n_edges > 2 * network.n_nodes:
        n_pieces = connected_components(network.adjacency(), connection="strong")[0]
        if n_pieces == network.n_nodes:
            yield (
                "The graph has no directed cycle, and the draws have many. Its order "
                "alone, as of dates or ranks, can pass for communities. Check them "
                "without the directions."
            )
