"""What the local gravity null works out: mended positions, bins and pilot draws."""

import zlib

import numpy as np

from ..._ext.local_swaps import length_bins
from ..._ext.options import LengthBins
from ..._fits.distances import (
    automatic_edges,
    equal_share_edges,
    outside_bins,
    worst_decay,
)
from ..._fits.misplaced import with_nodes_in_place
from ..._fits.pilots import Pilots, count_pilots
from ..._fits.space import LengthCells, Space
from ..._fits.warp import fit_warp
from ..._intake.network import Network, WeightedEdges
from ..._samplers.base import Invariants
from ..._samplers.local import LocalSampler
from ..._support.arrays import ROUNDING, Floats
from ..._support.checks import counted, some
from ..._support.memory import require_memory
from ..._support.seeds import Stream, stream_seed
from ..._support.validity import (
    AUTO_LEAST_EDGES,
    EDGES_PER_LENGTH_CELL,
    MOST_LENGTH_CELLS,
)
from ..._weights.weighting import Weighting

_BYTES_PER_PILOT_EDGE = 60
_MOVED = (
    "The edges of {} nearly all led to one distant place, which was taken in place of "
    "the given position."
)


class SpatialFit:
    """A graph's fit to its `space`, in bins with these `edges`, or automatic ones.

    Attributes
    ----------
    space : Space
        The positions, as the edges mend them.
    mendings, cautions : list of str
        What was mended, for a paper's methods; and what the user should check.
    chain : LocalSampler
        The swaps that make the draws.
    pilots : Pilots
        A few of those draws, whose mean stands in for the expected edges.
    """

    def __init__(self, network: Network, given: Space, edges: Floats | None) -> None:
        self._network = network
        self.mendings: list[str] = []
        self.cautions: list[str] = []
        space, misplaced = with_nodes_in_place(network, given)

        def refit(warped: Space) -> tuple[WeightedEdges, WeightedEdges]:
            self._fit_to(network, warped, edges)
            weights = None if self.weighting is None else self.weighting.observed
            return WeightedEdges(network.edges, weights), self.pilots.mean

        if edges is not None:  # the user's own bins are in the user's metric
            refit(space)
        elif (warp := fit_warp(space, refit)) is not None:
            self.mendings = list(warp.in_words())
            if len(misplaced):  # some only seemed so, for their reach along one axis
                space, misplaced = with_nodes_in_place(network, warp.of(given))
                refit(space)
        if len(misplaced):
            moved = _MOVED.format(counted(len(misplaced), "node"))
            keys = network.identity.keys
            names = some([keys[i] for i in misplaced.tolist()])
            self.mendings.append(moved)
            self.cautions = [f"{moved} Check the positions of {names}."]

    def _fit_to(self, network: Network, space: Space, edges: Floats | None) -> None:
        """Make the bins, unless their `edges` are given, and the draws."""
        lengths = space.lengths(network.edges)
        self.bin_edges = automatic_edges(lengths) if edges is None else edges.copy()
        self.space, self._bins = space, space.bins(self.bin_edges)
        _check_covered(network, self._bins, self.bin_edges, lengths)
        self.deterrence = space.odds(network.edges, network.directed, self._bins)[1:-1]
        self.weighting = weighting_by_length(network, space)
        self._draw_pilots(network)

    def _draw_pilots(self, network: Network) -> None:
        """Start the chain of swaps, and set a few of its draws aside."""
        self._n_pilots = count_pilots(network)
        require_memory(
            _BYTES_PER_PILOT_EDGE * self._n_pilots * network.n_edges,
            f"The gravity null on {network.n_edges:,} edges",
            "Test a part of the graph.",
        )
        # A fit takes no seed. One constant would give all graphs the same noise.
        seed = zlib.crc32(network.edges.data)
        rules = Invariants(weighting=self.weighting)
        self.chain = LocalSampler(rules, network, seed, self.space, self._bins)
        seeds = (stream_seed(seed, Stream.PILOT, i) for i in range(self._n_pilots))
        drawn = (self.chain.edges(each, None) for each in seeds)
        self.pilots = Pilots(drawn, network.directed)

    def decay_within_bins(self) -> float:
        """By how many standard deviations the edges are shorter than the pilots'."""
        sums = []
        for edges, weights in WeightedEdges(self._network.edges), self.pilots.mean:
            bins, lengths = length_bins(edges, self._bins), self.space.lengths(edges)
            terms = ((1 if weights is None else weights) * lengths**k for k in range(3))
            sums.append([np.bincount(bins, t, len(self._bins.bounds)) for t in terms])
        both = np.array(sums)
        (count, total, _), drawn = both[..., both[:, 0].min(axis=0) >= AUTO_LEAST_EDGES]
        mean, square = drawn[1:] / drawn[0]
        variance = count * (square - mean**2) * (1 + 1 / self._n_pilots)
        varied = variance > ROUNDING * count * square
        return worst_decay((count * mean - total)[varied] / np.sqrt(variance[varied]))


def weighting_by_length(network: Network, space: Space) -> Weighting | None:
    if network.weights is None:
        return None
    n_cells = np.clip(network.n_edges // EDGES_PER_LENGTH_CELL, 1, MOST_LENGTH_CELLS)
    edges = equal_share_edges(space.lengths(network.edges), n_cells)
    return Weighting(network, balanced=True, cells=LengthCells(space, edges))


def _check_covered(
    network: Network, bins: LengthBins, edges: Floats, lengths: Floats
) -> None:
    outside = np.isin(length_bins(network.edges, bins), (0, len(edges)))
    if outside.any():
        u, v = (network.nodes[i] for i in network.edges[outside.argmax()])
        raise outside_bins(u, v, lengths[outside.argmax()], edges)
