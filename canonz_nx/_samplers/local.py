"""Draws that keep the degrees and hold the edges' lengths, with no table of pairs."""

import numpy as np

from .._ext.local_swaps import length_bins, swap_locally
from .._ext.options import HeldLengths, LengthBins, SwapRules
from .._ext.stop import Stop
from .._fits.space import Space
from .._intake.network import Network
from .._support.arrays import Floats, Ints, sums_by
from .._support.seeds import Stream, generator, kernel_seed
from .._support.validity import CENTRING_GAINS
from .base import Invariants
from .held import SpatialSampler
from .swaps import LEAST_STEPS

# About as many edges are then still in place as chance would put there.
_STEPS_PER_EDGE = 20


class LocalSampler(SpatialSampler):
    """Each kind of pair keeps its count in each bin of length, with a noise of one.

    Given the degrees and those counts, all graphs are equally likely. The bins' odds
    only centre the noise. Their estimate is too even where near pairs are mostly
    linked, which would make the draws' edges too long, so short runs correct it.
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
        stop: Stop | None = None,
    ) -> None:
        self._space, self._bins = space, bins
        super().__init__(rules, network, seed, stop)

    def lengths(self, pairs: Ints) -> Floats:
        return self._space.lengths(pairs)

    def _count_steps(self, core: Network, n_pairs: int) -> int:
        return max(_STEPS_PER_EDGE * n_pairs, 2 * LEAST_STEPS)

    def _bias(self, core: Network) -> HeldLengths:
        space, bins, pairs = self._space, self._bins, self._moving.edges
        kinds = self._moving.for_swaps(reciprocity=True)
        counts, oriented = kinds[:2] if kinds else ((len(pairs),), (False,))
        parts = np.split(pairs, np.cumsum(counts)[:-1])
        odds = [space.odds(*each, bins) for each in zip(parts, oriented, strict=True)]
        first_bin = len(bins.bounds) * np.arange(len(counts)).repeat(counts)

        def in_bins(edges: Ints) -> Floats:
            found = sums_by(first_bin + length_bins(edges, bins), None, np.size(odds))
            return found.reshape(np.shape(odds))

        rng = generator(self.seed, Stream.READING)
        # Ends that are closer than a node's degree are mostly one node's.
        per_node = max(counts) / len(space.order)
        span = np.median(np.abs(np.diff(space.place[pairs]))) * 2 * per_node
        least, usual, most = np.log2(
            np.maximum([per_node, span, 2 * max(counts) - 1], 1)
        ).astype(int)
        scales = int(least), int(np.clip(usual + 1, least, most)), int(most)
        observed = in_bins(pairs)
        held = HeldLengths(
            bins, space.order, space.place, np.array(odds), observed, scales
        )
        # A miss in a bin's log odds moves its count by about as many edges.
        n_steps = max(self.n_steps // len(CENTRING_GAINS), 2 * LEAST_STEPS)
        for gain in CENTRING_GAINS:
            rules = SwapRules(bias=held, kinds=kinds)
            pairs = swap_locally(pairs, n_steps, kernel_seed(rng), rules)
            held.odds[:] *= np.exp(gain * (observed - in_bins(pairs)))
        return held._replace(targets=rng.normal(observed))

    def _walk(self, pairs: Ints, seed: int, stop: Stop | None) -> Ints:
        return swap_locally(pairs, self.n_steps, seed, self._rules, stop)
