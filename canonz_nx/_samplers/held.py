"""Draws that keep the degrees, and hold other sums close to the observed.

Swaps can seldom keep such sums exactly. So noise is added once to the observed ones,
and each graph is weighed by how likely it makes that noisy reading (approximate
co-sufficient sampling: Barber and Janson, 2022).
"""

import math
from abc import abstractmethod

import numpy as np
import scipy

from .._ext.options import HeldBins, HeldVectors, PairOdds
from .._ext.stop import Stop
from .._intake.network import Network
from .._support.arrays import NEGLIGIBLE, Floats, Ints
from .._support.seeds import Stream, generator
from .._support.validity import HELD_LEAST_ACCEPTANCE, HELD_VECTOR_NOISE
from .base import Invariants
from .swaps import LEAST_STEPS, SwapSampler

_STEPS_PER_EDGE = 60
# The search for the noise: the swaps that it looks at, and its step.
_SWAPS_SAMPLED, _NOISE_GROWTH = 4000, 1.05


class HeldSampler(SwapSampler):
    """Keeps the degrees, and softly holds the sums that its `_bias` names."""

    name = "held"
    method = (
        f"{SwapSampler.method}, holding the null's other constraints softly "
        "(Barber and Janson, 2022)"
    )


class SpatialSampler(HeldSampler):
    """Holds the lengths of the edges."""

    # A sample of a graph's edges is noisier than its draws. A mesh is quieter, but its
    # best score falls by less than its noise, so no draw's score is lowered.
    least_noise_ratio = 1

    @abstractmethod
    def lengths(self, pairs: Ints) -> np.ndarray:
        """Each pair's distance, or a number that ranks it."""


class HeldBinSampler(SpatialSampler):
    """Holds the number of edges in each bin of pairs, with a noise of one edge.

    Given the degrees, the null's odds of a graph are those of its edges' bins.
    """

    def __init__(
        self,
        rules: Invariants,
        network: Network,
        seed: int,
        bins: np.ndarray,
        odds: Floats,
        stop: Stop | None = None,
    ) -> None:
        self._bins, self._odds = bins, odds
        super().__init__(rules, network, seed, stop)

    def lengths(self, pairs: Ints) -> np.ndarray:
        return self._bins[tuple(pairs.T)]

    def _bias(self, core: Network) -> HeldBins:
        counts = np.bincount(self._bins[tuple(core.edges.T)], minlength=len(self._odds))
        rng = generator(self.seed, Stream.READING)
        return HeldBins(self._bins, self._odds, rng.normal(counts))


class HeldVectorSampler(HeldSampler):
    """Holds ``A @ vectors``.

    The null's odds were fitted to these many sums without noise, and overfit them. In
    full they would make the draws too tame, so they count by their square root.
    """

    def __init__(
        self,
        rules: Invariants,
        network: Network,
        seed: int,
        vectors: Floats,
        odds: PairOdds,
    ) -> None:
        self._vectors, self._odds = vectors, odds
        super().__init__(rules, network, seed)

    def _count_steps(self, core: Network, n_pairs: int) -> int:
        return max(_STEPS_PER_EDGE * n_pairs, LEAST_STEPS)

    def _bias(self, core: Network) -> PairOdds | HeldVectors:
        spread = self._vectors[core.edges.ravel()].std(axis=0)
        varied = spread > NEGLIGIBLE * np.abs(self._vectors).max(axis=0)
        if not varied.any():  # the degrees hold a constant vector's sums
            return self._odds
        rng = generator(self.seed, Stream.READING)
        vectors = self._vectors[:, varied] / spread[varied]
        vectors = np.ascontiguousarray(vectors / _noise(vectors, core, rng))
        return HeldVectors(self._odds, vectors, rng.normal(core.adjacency() @ vectors))


def _noise(vectors: Floats, network: Network, rng: np.random.Generator) -> float:
    """The least noise that lets enough swaps through. More vectors need more."""
    a, b, c, d = vectors[rng.choice(network.edges.ravel(), (4, _SWAPS_SAMPLED))]
    lengths = np.sqrt(2 * (np.square(a - c) + np.square(b - d)).sum(axis=1))
    lengths = lengths[lengths > 0]
    noise = HELD_VECTOR_NOISE
    # The Metropolis rule's rate, for a step of that length under a standard normal.
    while (
        scipy.special.erfc(lengths / noise / math.sqrt(8)).mean()
        < HELD_LEAST_ACCEPTANCE
    ):
        noise *= _NOISE_GROWTH
    return noise
