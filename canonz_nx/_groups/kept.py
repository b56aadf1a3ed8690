"""If a group is one, any subgraph with its degrees (or edge count) is as likely."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from .._ext.cores import core_edges
from .._ext.stop import Stop
from .._intake.network import Network, WeightedEdges
from .._monte_carlo.parts import NOTHING_TO_TEST, MonteCarloTest
from .._samplers.base import EdgeSampler, Invariants
from .._samplers.direct import EdgeCountSampler
from .._samplers.swaps import SwapSampler, steps_per_edge
from .._samplers.words import DrawsInWords
from .._support.arrays import Bools, Floats, Ints
from .._support.seeds import Stream, generator, kernel_seed, stream_seed
from .._support.validity import LEAD_IN_WORDS, QUICK_TEST_LEAST_SPREAD
from .._weights.signed import AnyWeighting
from .base import Group, GroupNull, QuickTest
from .eigenvalue import OfStacks, Stacks, eigenvalue_test

TEST_METHOD = (
    "the top eigenvalue of the regularised modularity matrix (or a quicker statistic, "
    f"if that {LEAD_IN_WORDS})"
)
LEVEL_METHOD = (
    "Communities were grouped into levels only where the same test, on the edges "
    "between them, rejected that they are equals."
)
WEIGHTED_CAVEAT = (
    "The p-values are approximate, as with all weights. The documentation's "
    "calibration page has the measured rates."
)
# Swaps that succeed, for each edge. About 5% of the edges then stay where they were.
_SWAPS_PER_EDGE = 1.5
# A small graph's degrees say less about how many will, so it gets a margin.
_LEAST_STEPS, _MARGIN_PER_EDGE = 1000, 12
# The brief test makes fewer, and saves nothing on a tiny group without weights.
_BRIEF_SWAPS_PER_EDGE, _LEAST_EDGES_FOR_BRIEF = 0.5, 60
# The held-out test aims at this many edges, or this share if that is more. It is given
# up if chance gives far fewer.
_HELD_OUT_EDGES, _HELD_OUT_SHARE = 500, 0.03
_LEAST_HELD_OUT, _LEAST_EDGES_TO_HOLD_OUT = _HELD_OUT_EDGES / 4, 3 * _HELD_OUT_EDGES


class KeptOnGroups(GroupNull):
    """Keeps each group's own degrees, or if `uniform` its number of edges."""

    tests_levels = has_bound = True

    def __init__(
        self,
        observed: WeightedEdges,
        draws: DrawsInWords,
        *,
        n_nodes: int,
        uniform: bool,
        reciprocity: bool,
        sides: Ints | None,
        strata: Ints | None,
    ) -> None:
        self.observed, self.sides, self.reciprocity = observed, sides, reciprocity
        self.uniform = self.tests_isolated = uniform
        self.strata, self.tests_sizes = strata, not uniform
        weighted = bool(draws.caveat)
        weights = observed.weights_or_ones
        if 0 < weights.min() < weights.max():
            self.ranked = np.zeros(n_nodes, bool)
        self.explanation = draws.explanation
        self.words = {
            "statistic": TEST_METHOD,
            "draws": draws.method,
            "levels": LEVEL_METHOD,
            "caveat": WEIGHTED_CAVEAT * weighted,
            "approximately": "as with all weights" * weighted,
        }

    def test(self, group: Group, stop: Stop | None) -> MonteCarloTest:
        if group.parts is None and self._is_forest(group.network):
            return NOTHING_TO_TEST
        _, draws = self.draws(group, stop)
        return eigenvalue_test(group.edges, group.spectrum.eigenvalues, draws, stop)

    def draws(
        self, group: Group, stop: Stop | None
    ) -> tuple[WeightedEdges, EdgeSampler]:
        network, weighting = group.network, group.weighting
        rules = self._rules(group, slice(None), weighting)
        observed = WeightedEdges(
            network.edges, None if weighting is None else weighting.observed
        )
        return observed, self._draws(rules, network, group.seed, stop)

    def quick_tests(self, group: Group, stop: Stop | None) -> Iterator[QuickTest]:
        """A test on held-out edges, and one with short runs. Both use only signs."""
        if group.by_range:
            return
        if held_out := self._held_out_test(group, stop):
            yield QuickTest(held_out, QUICK_TEST_LEAST_SPREAD)
        network, weighted = group.network.without_sizes(), bool(self.words["caveat"])
        saves = network.n_edges >= _LEAST_EDGES_FOR_BRIEF or weighted
        if saves and not self._is_forest(network):
            rules = self._rules(group, slice(None), None)
            seed = stream_seed(group.seed, Stream.BRIEF)
            draws = self._draws(rules, network, seed, stop, _BriefRuns)
            edges = WeightedEdges(network.edges, network.weights)
            measure = group.spectrum.brief().eigenvalues
            yield QuickTest(eigenvalue_test(edges, measure, draws, stop))

    def _held_out_test(self, group: Group, stop: Stop | None) -> MonteCarloTest | None:
        """Do the edges among random nodes follow a cut?

        The cut is fitted to all the other edges, given which the subgraph of those
        nodes is still as likely as any with its degrees.
        """
        if group.network.n_edges < _LEAST_EDGES_TO_HOLD_OUT:
            return None
        network = group.network.without_sizes()
        rng = generator(group.seed, Stream.SAMPLE)
        share = max(_HELD_OUT_EDGES / network.n_edges, _HELD_OUT_SHARE)
        chosen = rng.random(network.n_nodes) ** 2 < share
        held_out = network.subgraph(chosen)
        if not _LEAST_HELD_OUT < held_out.n_edges < network.n_edges / 2:
            return None
        rest, signs = ~chosen[network.edges].all(axis=1), network.weights
        others = WeightedEdges(
            network.edges[rest], None if signs is None else signs[rest]
        )
        side = group.spectrum.eigenvector(others, kernel_seed(rng), stop)[chosen] > 0
        rules = replace(self._rules(group, chosen, None), searched=False)
        draws = self._draws(rules, held_out, kernel_seed(rng), stop)
        graph = WeightedEdges(held_out.edges, held_out.weights)
        statistic = OfStacks(partial(_count_uncut, side))
        (observed,) = statistic.measure(graph, 0, stop)
        return MonteCarloTest(
            observed, Stacks(draws, graph, draws.seed // 2), statistic
        )

    def _is_forest(self, network: Network) -> bool:
        """Whether the draws can move no edge."""
        if self.uniform or network.n_edges >= network.n_nodes:
            return False
        return not core_edges(network.edges, network.n_nodes).any()

    def _rules(
        self, group: Group, chosen: Bools | slice, weighting: AnyWeighting | None
    ) -> Invariants:
        """What the draws of a `group` keep, on its `chosen` nodes."""
        strata = None if group.kept is None else group.kept[chosen]
        rules = Invariants(self.reciprocity, weighting, strata)
        if group.parts is None:
            return rules
        return replace(rules, searched=False, apart=group.parts[chosen])

    def _draws(
        self,
        rules: Invariants,
        network: Network,
        seed: int,
        stop: Stop | None,
        chain: type[SwapSampler] | None = None,
    ) -> EdgeSampler:
        if self.uniform and rules.apart is None:
            return EdgeCountSampler(rules, network, seed)
        return (chain or _ShortRuns)(rules, network, seed, stop)


class _ShortRuns(SwapSampler):
    density_for_triangles = 2 / 3

    def _count_steps(self, core: Network, n_pairs: int) -> int:
        steps = steps_per_edge(self.rules, core, _SWAPS_PER_EDGE) * core.n_edges
        return max(int(steps), min(_LEAST_STEPS, _MARGIN_PER_EDGE * core.n_edges))


class _BriefRuns(SwapSampler):
    density_for_triangles = np.inf

    def _count_steps(self, core: Network, n_pairs: int) -> int:
        return int(steps_per_edge(self.rules, core, _BRIEF_SWAPS_PER_EDGE) * n_pairs)


def _count_uncut(
    side: Bools, edges: Ints, signs: Floats | None, seed: int, stop: Stop | None
) -> list[float]:
    """For each graph of a stack: its edges within a `side`, less the negative ones."""
    ends = side.take(edges)
    uncut = ends[..., 0] == ends[..., 1]
    return np.sum(uncut if signs is None else uncut * signs, -1, float).tolist()
