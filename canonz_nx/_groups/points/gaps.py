"""Is there an empty gap between small clusters of points?

A valley is counted in neighbours, so around a cluster of ten it is never deep, however
far off the others lie. This test goes by distances.

A gap is an edge of the minimum spanning tree. If it has the length g, and one end has m
neighbours within a shorter distance r, then evenly spread points on a line give that
with the chance (1 + g / r)^−m. In more dimensions the chance is smaller, so the draws
lie on a line. The lesser evidence of the two ends counts: a dense spot in a thin cloud
is no second cluster.
"""

import numpy as np
from scipy import sparse

from ..._ext.cores import connected_pieces
from ..._ext.stop import Stop
from ..._monte_carlo.parts import MonteCarloTest
from ..._support.arrays import Floats, Ints, renumbered
from ..._support.neighbors import nearest, pair_distances
from ..._support.validity import CLEAR_GAP, LEAST_BESIDE_GAP, MANY_NEIGHBORS
from ..data import DataSampler, OfArray


def near_points(points: Floats) -> Ints:
    """As many of each point's nearest as the tests of gaps and of valleys need."""
    return nearest(points, min(MANY_NEIGHBORS, len(points) - 1))


def _gain(lengths: Floats, reach: Floats) -> Floats:
    """The lesser end's log odds, for gaps with these `lengths`.

    For each gap and both its ends, `reach` has the rising distances to the neighbours.
    """
    ratios = lengths[:, None, None] / reach
    counts = np.arange(1, reach.shape[2] + 1)
    usable = (ratios > 1) & (counts >= LEAST_BESIDE_GAP - 1)
    return np.where(usable, counts * np.log1p(ratios), 0).max(axis=2).min(axis=1)


class Gaps:
    """The gaps of one cloud of distinct points, each with its evidence.

    The evidence is in log odds, less the cost of choosing among all the gaps.
    `neighbors` are the points' `near_points`.
    """

    def __init__(self, points: Floats, neighbors: Ints) -> None:
        n = self._n_points = len(points)
        tails = np.arange(n).repeat(neighbors.shape[1])
        arcs = np.column_stack((tails, neighbors.ravel())).astype(np.int32)
        reach = pair_distances(points, arcs).clip(min=np.finfo(float).tiny)
        tree = sparse.csgraph.minimum_spanning_tree(
            sparse.csr_array((reach, arcs.T), (n, n))
        ).tocoo()
        self._edges = np.column_stack((tree.row, tree.col)).astype(np.int32)
        self._evidence = _gain(tree.data, reach.reshape(n, -1)[self._edges]) - np.log(n)

    @property
    def clearest(self) -> float:
        return float(self._evidence.max())

    @property
    def are_clear(self) -> bool:
        return self.clearest > CLEAR_GAP

    def parts(self, least: int) -> Ints:
        """Each point's cluster, with all clear gaps cut that leave `least` in each."""
        is_cut = self._evidence > CLEAR_GAP
        while True:
            labels = connected_pieces(self._edges[~is_cut], self._n_points)
            sizes = np.bincount(labels)
            beside_small = is_cut & (sizes[labels[self._edges]] < least).any(axis=1)
            if not beside_small.any():
                return renumbered(
                    np.where(sizes[labels] < least, sizes.argmax(), labels)
                )
            is_cut[np.where(beside_small, self._evidence, np.inf).argmin()] = False


class _Line(DataSampler):
    """Points that are spread evenly on a line, in their order."""

    def __init__(self, n_points: int, seed: int) -> None:
        super().__init__(seed)
        self._n_points = n_points

    def array(self, rng: np.random.Generator) -> Floats:
        return np.sort(rng.random(self._n_points))


def _clearest_gap(line: Floats, rng: np.random.Generator, stop: Stop | None) -> float:
    """`Gaps.clearest` for sorted points on a line, where no search is needed.

    The neighbours that count for an end are the next points on its own side.
    """
    n, least = len(line), LEAST_BESIDE_GAP - 1
    far = np.full(MANY_NEIGHBORS, np.inf)
    padded, lengths = np.concatenate((-far, line, far)), np.diff(line)
    left = np.arange(n - 1) + MANY_NEIGHBORS
    wide = lengths > padded[left] - padded[left - least]
    wide &= lengths > padded[left + 1 + least] - padded[left + 1]
    left, steps = left[wide, None], np.arange(1, MANY_NEIGHBORS + 1)
    reach = (
        padded[left] - padded[left - steps],
        padded[left + 1 + steps] - padded[left + 1],
    )
    return float(
        _gain(lengths[wide], np.stack(reach, axis=1)).max(initial=0) - np.log(n)
    )


def gap_test(gaps: Gaps, n_points: int, seed: int) -> MonteCarloTest:
    """Set the clearest of these `gaps` against those of as many points on a line."""
    return MonteCarloTest(gaps.clearest, _Line(n_points, seed), OfArray(_clearest_gap))
