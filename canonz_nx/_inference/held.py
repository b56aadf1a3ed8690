"""Draws that keep the degrees, and hold other sums close to the observed.

Swaps can seldom keep such sums exactly. So noise is added once to the observed ones,
and each graph is weighed by how likely it makes that noisy reading (approximate
co-sufficient sampling: Barber and Janson, 2022).
"""

import math

import numpy as np
from scipy.special import erfc

from .._ext.options import HeldBins, HeldVectors, PairOdds, SwapRules
from .._ext.stop import Stop
from .._ext.swaps import swap_edges
from .._intake.network import Network
from .._support.arrays import Floats, Ints
from .._support.seeds import Stream, stream_seed
from .draws import LEAST_STEPS, ConditionalDraws, Invariants

_STEPS_PER_EDGE = 60
# Noise is in standard deviations of a vector over the edges' ends.
_LEAST_NOISE = 0.5
_LEAST_PASSING = 0.005
_SWAPS_SAMPLED = 4000


class _HeldDraws(ConditionalDraws):
    held: PairOdds | HeldVectors | HeldBins

    def _walk(self, pairs: Ints, seed: int, stop: Stop | None) -> Ints:
        walk = pairs, self.n_nodes, self.n_steps, seed
        return swap_edges(*walk, SwapRules(bias=self.held), stop)


class HeldBinDraws(_HeldDraws):
    """The number of edges in each bin of pairs, with a noise of one edge.

    Given the degrees, the null's odds of a graph are those of its edges' bins.
    """

    def __init__(
        self,
        rules: Invariants,
        network: Network,
        seed: int,
        bins: np.ndarray,
        odds: Floats,
    ) -> None:
        counts = np.bincount(bins[tuple(network.edges.T)], minlength=len(odds))
        rng = np.random.default_rng(stream_seed(seed, Stream.READING))
        self.held = HeldBins(bins, odds, rng.normal(counts))
        super().__init__(rules, network, seed)


class HeldVectorDraws(_HeldDraws):
    """``A @ vectors``.

    The null's odds were fitted to these many sums without noise, and overfit them. In
    full they would make the draws too tame, so they count by their square root.
    """

    def __init__(
        self, rules: Invariants, network: Network, seed: int, vectors: Floats
    ) -> None:
        spread = vectors[network.edges.ravel()].std(axis=0)
        varied = spread > 1e-9 * np.abs(vectors).max(axis=0)
        self.held = odds = PairOdds(rules.classes, rules.table)
        if varied.any():  # the degrees hold a constant vector's sums
            rng = np.random.default_rng(stream_seed(seed, Stream.READING))
            vectors = vectors[:, varied] / spread[varied]
            vectors = np.ascontiguousarray(vectors / _noise(vectors, network, rng))
            targets = rng.normal(network.adjacency() @ vectors)
            self.held = HeldVectors(odds, vectors, targets)
        n_steps = max(_STEPS_PER_EDGE * network.n_edges, LEAST_STEPS)
        super().__init__(rules, network, seed, n_steps)


def _noise(vectors: Floats, network: Network, rng: np.random.Generator) -> float:
    """The least noise that lets enough swaps through. More vectors need more."""
    a, b, c, d = vectors[rng.choice(network.edges.ravel(), (4, _SWAPS_SAMPLED))]
    lengths = np.sqrt(2 * (np.square(a - c) + np.square(b - d)).sum(axis=1))
    lengths = lengths[lengths > 0]
    noise = _LEAST_NOISE
    # The Metropolis rule's rate, for a step of that length under a standard normal.
    while erfc(lengths / noise / math.sqrt(8)).mean() < _LEAST_PASSING:
        noise *= 1.05
    return noise
