"""Draws that keep the degrees, by a chain of edge swaps."""

import copy
import math
from dataclasses import replace
from typing import Self

import numpy as np

from .._ext.cores import are_connected, core_edges
from .._ext.options import Bias, SwapRules
from .._ext.stop import Stop
from .._ext.swaps import swap_edges
from .._ext.triangles import reverse_triangles
from .._intake.network import Network
from .._support.arrays import Ints
from .._support.seeds import Stream, kernel_seed, stream_seed
from .base import Invariants, PairSampler, is_connected
from .kinds import LinkedPairs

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
# Only a graph that is nearly a ring falls apart in most walks.
_MOST_WALKS = 12


def has_dense_ratings(network: Network) -> bool:
    """Whether many nodes rate each other both ways, with signs."""
    return network.is_dense and network.negative is not None and len(network.mutual) > 0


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


class SwapSampler(PairSampler):
    """Graphs with the observed degrees, each a run of swaps away from one hub.

    The hub is one run from the observed graph. The chain is reversible, so under the
    null the observed graph is just one more draw from the hub, however slowly the
    chain mixes (Besag and Clifford, 1989).

    Users often test a largest component, which a search scores above a graph that may
    fall apart. So if `rules.searched`, only the edges of the 2-core move, and the draws
    of a connected graph are connected. Given that, all such graphs are still as likely.
    """

    name, keeps_degrees = "conditional", True
    method = (
        "degree-preserving edge swaps, with Besag and Clifford's (1989) parallel method"
    )
    # Swaps alone cannot reach every directed graph, which costs power but not validity.
    # From this share of linked pairs up, triangles are reversed as well.
    density_for_triangles = 0.0
    stays_connected = True

    def __init__(
        self, rules: Invariants, network: Network, seed: int, stop: Stop | None = None
    ) -> None:
        super().__init__(rules, network, seed)
        linked, n = LinkedPairs.of(network, rules.reciprocity), self.n_nodes
        pairs, self.negative = linked.edges, linked.negative
        moves = core_edges(pairs, n) if rules.searched else np.ones(len(pairs), bool)
        if has_dense_ratings(network):
            # The two ratings of a pair can be more alike than the draws have them.
            self.least_noise_ratio = 0
        self._pairs, self._moves = pairs, None if moves.all() else np.flatnonzero(moves)
        self._moving, core = linked, network
        if self._moves is not None:
            self._moving = linked.only(moves)
            pairs = self._moving.edges
            core = replace(network, edges=self._moving.arcs(pairs), weights=None)
        self._n_in_core = int(np.count_nonzero(core.degrees))
        # The denser the graph, the more swaps are blocked: in a tournament, all.
        self._density = len(pairs) / max(1, math.comb(self._n_in_core, 2))
        has_single_arcs = self.directed and self._moving.n_mutual < len(pairs)
        self._turns = has_single_arcs and self._density >= self.density_for_triangles
        self._connected = (
            rules.searched and self.stays_connected and is_connected(network)
        )
        # A tree cannot change, nor can a complete graph but for its signs and weights.
        complete = network.n_edges == network.n_pairs and self.negative is None
        fixed = not len(pairs) or complete
        self.n_steps = 0 if fixed else self._count_steps(core, len(pairs))
        self._rules = SwapRules(
            rules.strata,
            None if fixed else self._bias(core),
            self._moving.for_swaps(rules.reciprocity),
            rules.apart,
            self._moving.table(n, rules.strata),
        )
        self.hub = self._run(pairs, stream_seed(seed, Stream.HUB), stop)

    def with_seed(self, seed: int) -> Self:
        """Other draws from the same hub."""
        other = copy.copy(self)
        other.seed = seed
        return other

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        return self.arcs(self._with_trees(self._run(self.hub, seed, stop)))

    def several(self, seed: int, count: int, stop: Stop | None) -> Ints:
        if self._turns or self._rules.bias is not None or not self.n_steps:
            return super().several(seed, count, stop)
        walk = self.hub, self.n_nodes, self.n_steps, seed, self._rules
        cores = swap_edges(*walk, stop=stop, n_runs=count)
        if self._connected:
            for i, joined in enumerate(self._are_connected(cores)):
                if not joined:
                    cores[i] = self._run(self.hub, seed + i, stop, cores[i])
        return self.arcs(self._with_trees(cores))

    def _count_steps(self, core: Network, n_pairs: int) -> int:
        """The length of a run."""
        steps = steps_per_edge(self.rules, core, _SWAPS_PER_EDGE) * n_pairs
        return max(int(steps), LEAST_STEPS)

    def _bias(self, core: Network) -> Bias:
        """Which graphs on the moving edges the chain prefers."""
        return self.rules.odds

    def _with_trees(self, cores: Ints) -> Ints:
        """Put the edges that do not move back into one graph, or each of a stack."""
        if self._moves is None:
            return cores
        whole = np.empty((*cores.shape[:-2], *self._pairs.shape), np.int32)
        whole[...] = self._pairs
        # With a pair as one number, this is several times faster.
        whole.view(np.int64)[..., self._moves, 0] = cores.view(np.int64)[..., 0]
        return whole

    def _are_connected(self, cores: Ints) -> list[bool]:
        return are_connected(cores, self.n_nodes, self._n_in_core)

    def _run(
        self, start: Ints, seed: int, stop: Stop | None, first: Ints | None = None
    ) -> Ints:
        """Walk, and if need be walk on until the graph is connected again.

        A reversible chain that is seen only within a set is reversible on that set. It
        stays so if a way back that takes too long counts as staying put. `first` is
        where the first walk led, if that is known.
        """
        if not self.n_steps:
            return start
        pairs = self._walk(start, seed, stop) if first is None else first
        for n_walks in range(1, _MOST_WALKS + 1):
            if not self._connected or self._are_connected(pairs[None])[0]:
                return pairs
            if n_walks < _MOST_WALKS:
                seed = stream_seed(seed, Stream.DRAW)
                pairs = self._walk(pairs, seed, stop)
        return start

    def _walk(self, pairs: Ints, seed: int, stop: Stop | None) -> Ints:
        """One run of the chain from these `pairs`, with any reversals of triangles."""
        n, n_pairs, common = self.n_nodes, len(pairs), (self._rules, stop)
        if not self._turns:
            return swap_edges(pairs, n, self.n_steps, seed, *common)
        n_turns = min(_MOST_TURNS, 1 + _PAIRS_FOR_ONE_TURN // n_pairs)
        n_swaps = self.n_steps // (n_turns + 1)
        n_tries = math.ceil(
            self.n_steps * max(self._density, _LEAST_TRIANGLE_SHARE) / n_turns
        )
        # Reversible stages that read the same backwards are reversible together.
        rng, negative = np.random.default_rng(seed), self._moving.negative
        pairs = swap_edges(pairs, n, n_swaps, kernel_seed(rng), *common)
        for _ in range(n_turns):
            arcs, seed = self._moving.arcs(pairs), kernel_seed(rng)
            arcs = reverse_triangles(arcs, n, n_tries, seed, *common, negative)
            pairs = swap_edges(arcs[:n_pairs], n, n_swaps, kernel_seed(rng), *common)
        return pairs
