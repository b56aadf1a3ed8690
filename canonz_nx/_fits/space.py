"""Nodes as points in three dimensions, and their distances without a table."""

import numpy as np
import scipy

from .._ext.local_swaps import length_bins
from .._ext.options import LengthBins
from .._support.arrays import Floats, Ints
from .._support.validity import DECAY_LEAD, SHORTEST_PAIRS
from .distances import EARTH_RADIUS_KM, kilometres, require_finite

MOST_DIMENSIONS = 3
# Sums and quantiles over all pairs are estimated from this many at most.
_SAMPLED_PAIRS, _SAMPLED_PER_NODE = 400_000, 200
_LEAF_SIZE = 2


class Space:
    """The nodes' points. On a sphere they are unit vectors, so no pole is special.

    Attributes
    ----------
    order : ndarray
        The nodes in a row, in which neighbours are close in space.
    place : ndarray
        Each node's place in that row.
    scales : ndarray or None
        A factor for each node, on the length of each pair that it is in.
    """

    scales: Floats | None = None

    def __init__(self, points: Floats, on_sphere: bool) -> None:
        self.points = np.zeros((len(points), MOST_DIMENSIONS))
        self.points[:, : points.shape[1]] = points
        self._on_sphere = on_sphere
        with np.errstate(over="ignore"):
            require_finite(np.square(np.ptp(points, axis=0)).sum())
        # Shuffled, since the order of nodes at one place may follow their edges.
        shuffled = np.random.default_rng(0).permutation(len(points))
        tree = scipy.spatial.KDTree(points[shuffled], _LEAF_SIZE)
        self.order = shuffled[tree.indices].astype(np.int32)
        self.place = np.argsort(self.order).astype(np.int32)

    def of(self, nodes: Ints) -> "Space":
        scales = None if self.scales is None else self.scales[nodes]
        return self.with_points(self.points[nodes], scales)

    def with_points(self, points: Floats, scales: Floats | None = None) -> "Space":
        other = Space(points, self._on_sphere)
        other.scales = scales
        return other

    def lengths(self, pairs: Ints) -> Floats:
        """Each pair's distance, in the user's unit or on a sphere in kilometres."""
        chords = np.sqrt(
            sum(np.square(x[pairs[:, 0]] - x[pairs[:, 1]]) for x in self.points.T)
        )
        if self.scales is not None:
            chords *= self.scales[pairs[:, 0]] * self.scales[pairs[:, 1]]
        return kilometres(chords) if self._on_sphere else chords

    def has_decay(self, edges: Ints) -> bool:
        """Whether the edges are shorter than random pairs of ends, on any scale."""
        ends = np.random.default_rng(0).choice(edges.ravel(), (_SAMPLED_PAIRS, 2))
        by_lot = self.lengths(ends[ends[:, 0] != ends[:, 1]])
        bounds = np.quantile(by_lot, SHORTEST_PAIRS)
        n_by_lot, observed = (
            np.sort(lengths).searchsorted(bounds, "right")
            for lengths in (by_lot, self.lengths(edges))
        )
        expected = n_by_lot / len(by_lot) * len(edges)
        return bool((observed > 1 + expected + DECAY_LEAD * np.sqrt(expected)).any())

    def bins(self, edges: Floats) -> LengthBins:
        """The bins with these edges, and one on each side for all other pairs."""
        bounds = np.append(edges[:-1], np.nextafter(edges[-1], np.inf))
        if self._on_sphere:
            angles = np.clip(bounds / (2 * EARTH_RADIUS_KM), 0, None)
            bounds = np.where(angles < np.pi / 2, 2 * np.sin(angles.clip(0, 2)), np.inf)
        return LengthBins(self.points, np.append(-np.inf, bounds), self.scales)

    def quantile_edges(self, n_bins: int) -> Floats:
        """Edges that share the pairs out about evenly."""
        pairs = np.random.default_rng(0).integers(
            len(self.order), size=(_SAMPLED_PAIRS, 2)
        )
        lengths = self.lengths(pairs[pairs[:, 0] != pairs[:, 1]])
        inner = np.quantile(lengths, np.arange(1, n_bins) / n_bins)
        return np.unique([0, *inner, np.inf])

    def odds(self, pairs: Ints, oriented: bool, bins: LengthBins) -> Floats:
        """About the factor on an edge's odds in each bin, with 1 as the largest.

        It is the bin's edges over its pairs, each weighted by its nodes' degrees. Pairs
        are sampled at all scales along the row, so that short ones are met too.
        """
        n, n_bins, rng = len(self.order), len(bins.bounds), np.random.default_rng(0)
        sent, received = (np.bincount(ends, minlength=n) for ends in pairs.T)
        if not oriented:
            sent = received = sent + received

        def total(some: Ints, weights: Floats | float) -> np.ndarray:
            u, v = some.T
            products = sent[u] * received[v] + sent[v] * received[u]
            return np.bincount(length_bins(some, bins), weights * products, n_bins)

        n_sampled = min(_SAMPLED_PAIRS, _SAMPLED_PER_NODE * n)
        ways = (n ** rng.random(n_sampled)).astype(np.int64)
        first = rng.integers(n, size=n_sampled)
        places = np.column_stack((first, first + ways))[first + ways < n]
        chances = np.log1p(1 / np.diff(places)[:, 0]) / np.log(n) / n
        masses = total(self.order[places], 1 / (chances * n_sampled))
        counts = np.bincount(length_bins(pairs, bins), minlength=n_bins)
        # The edges themselves are among a bin's pairs.
        odds = counts / np.maximum(np.maximum(masses, total(pairs, 1.0)), 1)
        return odds / (odds.max() or 1)


class LengthCells:
    """Numbers each edge by its bin of length, as `Cells` does by known groups."""

    def __init__(self, space: Space, edges: Floats) -> None:
        self._bins, self.lengths = space.bins(edges), space.lengths
        self.count = len(self._bins.bounds)

    def __call__(self, edges: Ints) -> Ints:
        pairs = np.ascontiguousarray(edges).reshape(-1, 2)
        return length_bins(pairs, self._bins).reshape(edges.shape[:-1])
