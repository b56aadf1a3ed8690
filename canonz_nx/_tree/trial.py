"""Is one group more than one? If not, any subgraph with its degrees is as likely."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._ext.stop import Stop
from .._inference.draws import (
    ConditionalDraws,
    Draws,
    EdgeCountDraws,
    Invariants,
    steps_per_edge,
)
from .._intake.network import Network, WeightedEdges
from .._results.significance import effect_size
from .._support.arrays import Ints
from .._support.seeds import Stream, kernel_seed, stream_seed
from ..nulls._weighting import Weighting
from .graph import Graph, tempered
from .spectrum import Spectrum

# Swaps that succeed, for each edge. About 5% of the edges then stay where they were.
_SWAPS_PER_EDGE = 1.5
# A small graph's degrees say less about how many will, so it gets a margin.
_LEAST_STEPS, _MARGIN_PER_EDGE = 1000, 12
_DRAWS_AT_ONCE, _EDGES_AT_ONCE = 32, 20_000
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
    def edges(self) -> WeightedEdges:
        weights = None if self.weighting is None else tempered(self.weighting.observed)
        return WeightedEdges(self.network.edges, weights)


class Trial:
    """A group's statistic and its draws. Called with an index, it scores that draw."""

    def __init__(self, group: Subgraph, stop: Stop | None) -> None:
        edges, weights = group.edges
        self._sorted_weights = None if weights is None else np.sort(weights)
        self._draws = _draws(
            group.graph, group.members, group.network, group.weighting, group.seed, stop
        )
        self._spectrum = group.spectrum
        self._most_at_once = min(_DRAWS_AT_ONCE, 1 + _EDGES_AT_ONCE // len(edges))
        # Whatever takes a seed hashes it, so neighbouring numbers will do.
        self._seed = stream_seed(group.seed, Stream.SEARCH) // 2
        (self.statistic,) = self._spectrum.eigenvalues(
            edges[None], None if weights is None else weights[None], self._seed, stop
        )

    def __call__(self, index: int, stop: Stop | None) -> float:
        return self._scores(index, 1, stop)[0]

    def in_order(self, n_draws: int, stop: Stop | None) -> Iterator[float]:
        """The same scores, in batches that grow, since most trials end early."""
        first = 0
        while first < n_draws:
            count = min(2 + first // 2, self._most_at_once, n_draws - first)
            yield from self._scores(first, count, stop)
            first += count

    def _scores(self, first: int, count: int, stop: Stop | None) -> list[float]:
        seeds = [self._seed + (part << 32) + first for part in (1, 2, 3)]
        edges, weights = self._draws.several(seeds[0], count, stop), None
        if self._sorted_weights is not None:
            weights = np.empty(edges.shape[:2])
            for i, row in enumerate(weights):
                drawn = self._draws.weights(edges[i], seeds[1] + i, stop)
                # Drawn weights match the observed in spread; by rank, in shape too.
                row[np.argsort(drawn, kind="stable")] = self._sorted_weights
        return self._spectrum.eigenvalues(edges, weights, seeds[2], stop)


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
    others = WeightedEdges(network.edges[~chosen[network.edges].all(axis=1)])
    side = group.spectrum.eigenvector(others, kernel_seed(rng), stop)[chosen] > 0

    def uncut(edges: Ints) -> np.ndarray:
        ends = side[edges]
        return np.count_nonzero(ends[..., 0] == ends[..., 1], axis=-1)

    draws = _draws(graph, members[chosen], sample, None, kernel_seed(rng), stop)
    observed, counts = int(uncut(sample.edges)), list[int]()
    while len(counts) < n_draws:
        count = min(2 + len(counts), _DRAWS_AT_ONCE, n_draws - len(counts))
        more = uncut(draws.several(kernel_seed(rng) // 2, count, stop))
        if more.max() >= observed:
            return False
        counts += more.tolist()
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
    rules = Invariants(graph.reciprocity, weighting, sides)
    if graph.uniform:
        return EdgeCountDraws(rules, network, seed)
    steps = steps_per_edge(rules, network, _SWAPS_PER_EDGE) * network.n_edges
    n_steps = max(int(steps), min(_LEAST_STEPS, _MARGIN_PER_EDGE * network.n_edges))
    return ConditionalDraws(rules, network, seed, n_steps, stop)
