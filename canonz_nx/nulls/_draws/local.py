"""Draws that keep the degrees and hold the edges' lengths, with no table of pairs."""

import copy

import numpy as np

from ..._ext.local_swaps import length_bins, swap_locally
from ..._ext.options import HeldLengths, LengthBins
from ..._ext.stop import Stop
from ..._intake.network import Network
from ..._support.arrays import Ints
from ..._support.seeds import Stream, stream_seed
from .._fit.space import Space
from .base import Invariants
from .swaps import LEAST_STEPS, ConditionalDraws

# About as many edges are then still in place as chance would put there.
_STEPS_PER_EDGE = 20


class LocalDraws(ConditionalDraws):
    """Each kind of pair keeps its count in each bin of length, with a noise of one.

    Given the degrees and those counts, all graphs are equally likely. The bins' odds
    only centre the noise, so a rough estimate of them will do.
    """

    density_for_triangles = np.inf
    # Nearly every run cuts off some small cycle of a large graph.
    stays_connected = False

    def __init__(
        self,
        rules: Invariants,
        network: Network,
        seed: int,
        space: Space,
        bins: LengthBins,
    ) -> None:
        self._space, self._bins = space, bins
        super().__init__(rules, network, seed)

    def with_seed(self, seed: int) -> "LocalDraws":
        """Other draws from the same hub."""
        other = copy.copy(self)
        other.seed = seed
        return other

    def _count_steps(self, core: Network, n_pairs: int) -> int:
        return max(_STEPS_PER_EDGE * n_pairs, 2 * LEAST_STEPS)

    def _bias(self, core: Network) -> HeldLengths:
        space, bins, pairs = self._space, self._bins, self._moving.edges
        kinds = self._moving.for_swaps(reciprocity=True)
        counts, oriented = kinds[:2] if kinds else ((len(pairs),), (False,))
        parts = np.split(pairs, np.cumsum(counts)[:-1])
        odds = [space.odds(*each, bins) for each in zip(parts, oriented, strict=True)]
        in_bins = [
            np.bincount(length_bins(part, bins), minlength=len(bins.bounds))
            for part in parts
        ]
        rng = np.random.default_rng(stream_seed(self.seed, Stream.READING))
        # Ends that are closer than a node's degree are mostly one node's.
        per_node = max(counts) / len(space.order)
        span = np.median(np.abs(np.diff(space.place[pairs]))) * 2 * per_node
        least, usual, most = np.log2(
            np.maximum([per_node, span, 2 * max(counts) - 1], 1)
        ).astype(int)
        scales = int(least), int(np.clip(usual + 1, least, most)), int(most)
        return HeldLengths(
            bins, space.order, space.place, np.array(odds), rng.normal(in_bins), scales
        )

    def _walk(self, pairs: Ints, seed: int, stop: Stop | None) -> Ints:
        return swap_locally(pairs, self.n_steps, seed, self._rules, stop)
