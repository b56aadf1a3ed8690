"""Draws that keep the degrees, by a chain of edge swaps."""

import math

import numpy as np

from ..._ext.options import Arcs, SwapRules
from ..._ext.stop import Stop
from ..._ext.swaps import swap_edges
from ..._ext.triangles import reverse_triangles
from ..._intake.network import Network
from ..._support.arrays import Ints
from ..._support.seeds import Stream, kernel_seed, stream_seed
from .base import Invariants, PairDraws

# Swaps that succeed, for each edge. About 2% of the edges then stay where they were.
_SWAPS_PER_EDGE = 2
_MOST_STEPS_PER_EDGE = 10
# The Metropolis rule rejects most swaps under a null with strong preferences.
_STEPS_PER_EDGE_WITH_ODDS = 30
# Small graphs are cheap to mix, and dense ones reject most swaps.
LEAST_STEPS = 5000
_LEAST_TRIANGLE_SHARE = 0.01
# Only a small directed graph needs swaps and reversals to take many turns.
_PAIRS_FOR_ONE_TURN, _MOST_TURNS = 200, 24


def steps_per_edge(rules: Invariants, network: Network, n_swaps: float) -> float:
    """Steps for `n_swaps` to succeed, judged only by what all the draws share.

    With odds, the degrees cannot tell, and the number is fixed.
    """
    if rules.odds is not None:
        return _STEPS_PER_EDGE_WITH_ODDS
    # A swap fails if either new pair is linked. That has a chance of about k² / 2E,
    # where k is the mean degree at an edge's end.
    linked = network.neighbours_degree**2 / (2 * network.n_edges)
    if rules.strata is not None:
        ends = rules.strata[network.edges]
        if ends.max() > 1 or (ends[:, 0] == ends[:, 1]).any():
            return _MOST_STEPS_PER_EDGE  # known groups may be dense inside
        linked *= 2  # two modes have half the pairs
    success = max(0, 1 - linked) ** 2
    return n_swaps / max(success, n_swaps / _MOST_STEPS_PER_EDGE)


class ConditionalDraws(PairDraws):
    """Graphs with the observed degrees, each a chain of swaps away from one hub.

    The hub is as many steps from the observed graph. The chain is reversible, so under
    the null the observed graph is just one more draw from the hub, however slowly the
    chain mixes (Besag and Clifford, 1989).
    """

    def __init__(
        self,
        rules: Invariants,
        network: Network,
        seed: int,
        n_steps: int | None = None,
        stop: Stop | None = None,
    ) -> None:
        super().__init__(rules, network, seed)
        self.n_steps = n_steps or max(
            int(steps_per_edge(rules, network, _SWAPS_PER_EDGE) * self.n_linked),
            LEAST_STEPS,
        )
        pairs = network.edges
        if self.n_mutual:
            single = np.delete(pairs, network.mutual.ravel(), axis=0)
            pairs = np.concatenate((pairs[network.mutual[:, 0]], single))
        if network.n_edges == network.n_pairs:
            self.n_steps = 0  # a complete graph has only its weights to draw
        self.hub = self._walk(pairs, stream_seed(seed, Stream.HUB), stop)

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        return self.arcs(self._walk(self.hub, seed, stop))

    def several(self, seed: int, count: int, stop: Stop | None) -> Ints:
        if self.directed or self.rules.odds is not None:
            return super().several(seed, count, stop)
        walk = self.hub, self.n_nodes, self.n_steps, seed, SwapRules(self.rules.strata)
        return swap_edges(*walk, stop=stop, n_runs=count)

    def _walk(self, pairs: Ints, seed: int, stop: Stop | None) -> Ints:
        rules, n = self.rules, self.n_nodes
        if not self.n_steps:
            return pairs
        arcs_rule = Arcs(self.n_mutual, rules.reciprocity) if self.directed else None
        common = SwapRules(rules.strata, rules.odds, arcs_rule), stop
        if not self.directed:
            return swap_edges(pairs, n, self.n_steps, seed, *common)
        # The denser the graph, the more swaps are blocked: in a tournament, all.
        density = self.n_linked / math.comb(n, 2)
        n_turns = min(_MOST_TURNS, 1 + _PAIRS_FOR_ONE_TURN // self.n_linked)
        n_swaps = self.n_steps // (n_turns + 1)
        n_tries = math.ceil(
            self.n_steps * max(density, _LEAST_TRIANGLE_SHARE) / n_turns
        )
        # Reversible stages that read the same backwards are reversible together.
        rng = np.random.default_rng(seed)
        pairs = swap_edges(pairs, n, n_swaps, kernel_seed(rng), *common)
        for _ in range(n_turns):
            arcs = reverse_triangles(
                self.arcs(pairs), n, n_tries, kernel_seed(rng), *common
            )
            pairs = arcs[: self.n_linked]
            pairs = swap_edges(pairs, n, n_swaps, kernel_seed(rng), *common)
        return pairs
