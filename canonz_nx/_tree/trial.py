"""Is one group more than one? If not, any subgraph with its degrees is as likely."""

import hashlib
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._ext.stop import Stop
from .._inference.draws import ConditionalDraws, Draws, EdgeCountDraws, Rules
from .._intake.network import Network, Ties
from .._results.significance import effect_size
from .._support.arrays import Ints
from .._support.seeds import Stream, kernel_seed, stream_seed
from ..nulls._weighting import Weighting
from .graph import Graph, tempered
from .spectrum import Spectrum, neighbours_degree

# Swaps that succeed, for each edge. About 5% of the edges then stay where they were.
_SWAPS_PER_EDGE = 1.5
_LEAST_SUCCESS = 0.15
_LEAST_STEPS = 1000
_SAMPLED_EDGES = 500
_LEAST_EDGES_TO_SAMPLE = 3 * _SAMPLED_EDGES
# A count over hundreds of edges leads by this many standard deviations about once in a
# billion. So trying a sample first adds next to nothing to the level.
_CLEAR_LEAD = 6


def group_seed(seed: int, members: Ints) -> int:
    """A seed from the members, so that a group tried twice meets the same draws."""
    digest = hashlib.sha256(members.astype("<i4").data).digest()
    return stream_seed(seed, Stream.GROUP, int.from_bytes(digest[:8]))


class Subgraph:
    """A group's edges as they are measured, with weights balanced among themselves."""

    def __init__(
        self, graph: Graph, members: Ints, network: Network, seed: int
    ) -> None:
        self.graph, self.members, self.network = graph, members, network
        self.seed = group_seed(seed, members)
        self.spectrum = Spectrum(graph, network)

    @cached_property
    def weighting(self) -> Weighting | None:
        if self.network.weights is None:
            return None
        return Weighting(self.network, balanced=not self.graph.uniform)

    @cached_property
    def ties(self) -> Ties:
        weights = None if self.weighting is None else tempered(self.weighting.observed)
        return Ties(self.network.edges, weights)


class Trial:
    """A group's statistic and its draws. Called with an index, it scores that draw."""

    def __init__(self, group: Subgraph, stop: Stop | None) -> None:
        weights = group.ties.weights
        self._sorted_weights = None if weights is None else np.sort(weights)
        self._draws = _draws(
            group.graph, group.members, group.network, group.weighting, group.seed, stop
        )
        self._start, self._spectrum = (
            stream_seed(group.seed, Stream.SEARCH),
            group.spectrum,
        )
        self.statistic = self._spectrum.eigenvalue(group.ties, self._start, stop)

    def __call__(self, index: int, stop: Stop | None) -> float:
        # Whatever takes a seed hashes it, so neighbouring numbers will do.
        *seeds, start = ((self._start + 3 * index + i) % 2**64 for i in (1, 2, 3))
        edges, weights = self._draws.ties(seeds[0], seeds[1], stop)
        if weights is not None and self._sorted_weights is not None:
            # Drawn weights match the observed in spread. By rank, they do in shape too.
            weights[np.argsort(weights, kind="stable")] = self._sorted_weights
        return self._spectrum.eigenvalue(Ties(edges, weights), start, stop)


def clear_in_a_sample(group: Subgraph, n_draws: int, stop: Stop | None) -> bool:
    """A cheap test for a large group: do the edges among random nodes follow a cut?

    The cut is fitted to all the other edges, given which the sample's subgraph is still
    as likely as any with its degrees.
    """
    graph, members, network = group.graph, group.members, group.network
    if network.n_edges < _LEAST_EDGES_TO_SAMPLE:
        return False
    rng = np.random.default_rng(stream_seed(group.seed, Stream.SAMPLE))
    chosen = rng.random(len(members)) ** 2 < _SAMPLED_EDGES / network.n_edges
    sample = replace(graph.subgraph(members[chosen]), weights=None)
    if not _SAMPLED_EDGES / 4 < sample.n_edges < network.n_edges / 2:
        return False
    others = Ties(network.edges[~chosen[network.edges].all(axis=1)])
    side = group.spectrum.eigenvector(others, kernel_seed(rng), stop)[chosen] > 0

    def uncut(edges: Ints) -> int:
        ends = side[edges]
        return int(np.count_nonzero(ends[:, 0] == ends[:, 1]))

    draws = _draws(graph, members[chosen], sample, None, kernel_seed(rng), stop)
    observed, counts = uncut(sample.edges), list[int]()
    while len(counts) < n_draws:
        counts.append(uncut(draws.edges(kernel_seed(rng), stop)))
        if counts[-1] >= observed:
            return False
    spread_enough = np.std(counts) > 2  # for the counts to be about normal
    return bool(spread_enough and effect_size(observed, np.array(counts)) > _CLEAR_LEAD)


def _draws(
    graph: Graph,
    members: Ints,
    network: Network,
    weighting: Weighting | None,
    seed: int,
    stop: Stop | None,
) -> Draws:
    sides = (
        None if graph.n_tails is None else (members >= graph.n_tails).astype(np.int32)
    )
    rules = Rules(graph.reciprocity, weighting, sides)
    if graph.uniform:
        return EdgeCountDraws(rules, network, seed)
    # A swap fails if either new pair is linked. The degrees tell how often that is.
    linked = (
        neighbours_degree(network) ** 2 / network.n_edges / (2 if sides is None else 1)
    )
    success = max(max(0, 1 - linked) ** 2, _LEAST_SUCCESS)
    n_steps = max(int(_SWAPS_PER_EDGE / success * network.n_edges), _LEAST_STEPS)
    return ConditionalDraws(rules, network, seed, n_steps, stop)
