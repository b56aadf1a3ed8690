"""Random graphs from a null, each fixed by the seed and its own index alone."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .._ext.options import Arcs, PairOdds, SwapRules
from .._ext.stop import Stop
from .._ext.swaps import swap_edges
from .._ext.triangles import reverse_triangles
from .._intake.network import NO_PAIRS, Network, WeightedEdges
from .._support.arrays import Floats, Ints
from .._support.seeds import Stream, kernel_seed, stream_seed
from ..nulls import FittedNull
from ..nulls._weighting import Weighting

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


@dataclass(frozen=True)
class Invariants:
    """What draws keep of a graph: all that they need of a null. See `FittedNull`."""

    reciprocity: bool = True
    weighting: Weighting | None = None
    strata: Ints | None = None
    classes: Ints | None = None
    table: Floats | None = None  # None where all graphs are equally likely

    @classmethod
    def of(cls, null: FittedNull) -> "Invariants":
        table = None if null.uniform_given_degrees else null.table
        return cls(null.reciprocity, null.weighting, null.strata, null.classes, table)


def steps_per_edge(rules: Invariants, network: Network, n_swaps: float) -> float:
    """Steps for `n_swaps` to succeed, judged only by what all the draws share.

    With odds, the degrees cannot tell, and the number is fixed.
    """
    if rules.table is not None:
        return _STEPS_PER_EDGE_WITH_ODDS
    # A swap fails if either new pair is linked. The degrees tell how often that is.
    linked = network.neighbours_degree**2 / (2 * network.n_edges)
    if rules.strata is not None:
        ends = rules.strata[network.edges]
        if ends.max() > 1 or (ends[:, 0] == ends[:, 1]).any():
            return _MOST_STEPS_PER_EDGE  # known groups may be dense inside
        linked *= 2  # two modes have half the pairs
    success = max(0, 1 - linked) ** 2
    return n_swaps / max(success, n_swaps / _MOST_STEPS_PER_EDGE)


class Draws(ABC):
    """The graphs of one test."""

    def __init__(self, rules: Invariants, network: Network, seed: int) -> None:
        self.rules, self.seed = rules, seed
        self.n_nodes, self.directed = network.n_nodes, network.directed
        #: The rows of the two arcs of each pair that the draws keep mutual.
        self.mutual = NO_PAIRS

    def __call__(self, index: int, stop: Stop | None) -> WeightedEdges:
        edges = self.edges(stream_seed(self.seed, Stream.DRAW, index), stop)
        if self.rules.weighting is None:
            return WeightedEdges(edges)
        seed = stream_seed(self.seed, Stream.WEIGHTS, index)
        return WeightedEdges(edges, self.weights(edges, seed, stop))

    def weights(self, edges: Ints, seed: int, stop: Stop | None) -> Floats:
        assert self.rules.weighting is not None
        return self.rules.weighting.draw(edges, self.mutual, seed, stop)

    def several(self, seed: int, count: int, stop: Stop | None) -> Ints:
        """A stack of `edges`, from `seed`, ``seed + 1`` and so on."""
        return np.stack([self.edges(seed + i, stop) for i in range(count)])

    @abstractmethod
    def edges(self, seed: int, stop: Stop | None) -> Ints: ...


class SameEdgeDraws(Draws):
    """The observed edges each time, so that only the weights differ."""

    def __init__(self, rules: Invariants, network: Network, seed: int) -> None:
        super().__init__(rules, network, seed)
        self.kept, self.mutual = network.edges, network.mutual

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        return self.kept


class BernoulliDraws(Draws):
    """Each edge or arc independently, with its probability."""

    def __init__(self, null: FittedNull, network: Network, seed: int) -> None:
        super().__init__(Invariants.of(null), network, seed)
        self.null = null

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        return self.null.independent_edges(seed, stop)


class _PairDraws(Draws):
    """Draws of linked pairs, of which the first `n_mutual` are linked both ways."""

    def __init__(self, rules: Invariants, network: Network, seed: int) -> None:
        super().__init__(rules, network, seed)
        self.n_mutual = len(network.mutual) if rules.reciprocity else 0
        self.n_linked = network.n_edges - self.n_mutual
        first = np.arange(self.n_mutual, dtype=np.int32)
        self.mutual = np.column_stack((first, first + self.n_linked))

    def arcs(self, pairs: Ints) -> Ints:
        back = pairs[: self.n_mutual, ::-1]
        return np.concatenate((pairs, back)) if self.n_mutual else pairs


class EdgeCountDraws(_PairDraws):
    """Any graph with as many edges, and as many mutual pairs, is as likely."""

    def edges(self, seed: int, stop: Stop | None) -> Ints:
        n, rng = self.n_nodes, np.random.default_rng(seed)
        chosen = rng.choice(math.comb(n, 2), self.n_linked, replace=False)
        # With the nodes on a ring, a pair is a node and a distance of up to half of it.
        distance, first = np.divmod(chosen, n)
        pairs = np.column_stack((first, (first + distance + 1) % n)).astype(np.int32)
        return self.arcs(rng.permuted(pairs, axis=1))


class ConditionalDraws(_PairDraws):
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
        if self.directed or self.rules.table is not None:
            return super().several(seed, count, stop)
        walk = self.hub, self.n_nodes, self.n_steps, seed, SwapRules(self.rules.strata)
        return swap_edges(*walk, stop=stop, n_runs=count)

    def _walk(self, pairs: Ints, seed: int, stop: Stop | None) -> Ints:
        rules, n = self.rules, self.n_nodes
        if not self.n_steps:
            return pairs
        odds = None if rules.table is None else PairOdds(rules.classes, rules.table)
        arcs_rule = Arcs(self.n_mutual, rules.reciprocity) if self.directed else None
        common = SwapRules(rules.strata, odds, arcs_rule), stop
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
