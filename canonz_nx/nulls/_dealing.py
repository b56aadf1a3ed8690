"""Deal one graph's weights onto the edges of another."""

import numpy as np

from .._intake.network import NO_PAIRS
from .._support.arrays import Bools, Floats, Ints, edge_keys, pair_keys
from .._support.validity import LEAST_EDGES_IN_A_BAND, MOST_BANDS

# Strengths are rounded to this many steps for each factor of e, down to the least.
_STEPS, _LEAST_STRENGTH = 64, 1e-100


class Bands:
    """Sorts edges by the product of their ends' strengths, in about equal shares."""

    def __init__(self, strengths: Floats, edges: Ints) -> None:
        logs = np.log(np.maximum(strengths, _LEAST_STRENGTH))
        self._steps = np.rint(_STEPS * (logs - logs.min())).astype(np.int32)
        n_bands = np.clip(len(edges) // LEAST_EDGES_IN_A_BAND, 1, MOST_BANDS)
        counts = np.bincount(self.heights(edges), minlength=2 * self._steps.max() + 1)
        below = np.cumsum(counts) - counts
        self._band = (below * n_bands // max(len(edges), 1)).astype(np.uint8)

    def heights(self, edges: Ints) -> Ints:
        return self._steps[0].take(edges[:, 0]) + self._steps[1].take(edges[:, 1])

    def of(self, heights: Ints) -> np.ndarray:
        return self._band.take(heights)


class Cells:
    """Numbers each edge by the known groups of its two ends."""

    def __init__(self, strata: Ints, directed: bool) -> None:
        self._strata, self._keys = strata, pair_keys if directed else edge_keys

    def __call__(self, edges: Ints) -> np.ndarray:
        return self._keys(*self._strata[edges.T])

    def of_pairs(self, edges: Ints) -> np.ndarray:
        return edge_keys(*self._strata[edges.T])


class Dealer:
    """Deals at random. A mutual pair's weights are often alike, and stay together."""

    def __init__(self, weights: Floats, free: Bools, mutual: Ints) -> None:
        self._weights, self._free, self._pairs = weights, free, _whole(mutual, free)

    def __call__(
        self, edges: Ints, free: Bools, mutual: Ints, rng: np.random.Generator
    ) -> Floats:
        """A weight for each of the `free` edges, and 1 for the others."""
        source, target = self._pairs, _whole(mutual, free)
        if not (len(source) and len(target)):
            source = target = NO_PAIRS
        weights = np.ones(len(free))
        if len(target):
            target, values = self._deal_pairs(source, target, edges, rng)
            weights[target] = values
        pool, lone = _without(self._free, source), _without(free, target)
        if len(lone):
            pool = pool if len(pool) else _without(self._free, NO_PAIRS)
            lone, values = self._deal_edges(pool, lone, edges, rng)
            weights[lone] = values
        return weights

    def _deal_pairs(
        self, source: Ints, target: Ints, edges: Ints, rng: np.random.Generator
    ) -> tuple[Ints, Floats]:
        """The rows of `edges` in `target`, in any order, and their weights."""
        pairs = _shuffled(self._weights[source], len(target), rng)
        return target, rng.permuted(pairs, axis=1)

    def _deal_edges(
        self, source: Ints, target: Ints, edges: Ints, rng: np.random.Generator
    ) -> tuple[Ints, Floats]:
        return target, _shuffled(self._weights[source], len(target), rng)


class BandDealer(Dealer):
    """Keeps the spread of each band, but not its mean, which may be structure.

    A weight is its band's mean times a remainder. Remainders go to edges of about the
    same band, and the means to any edges. With `cells`, remainders also stay in theirs.
    """

    _cells: Cells | None = None

    def __init__(
        self,
        weights: Floats,
        free: Bools,
        mutual: Ints,
        edges: Ints,
        strengths: Floats,
        cells: Cells | None,
    ) -> None:
        self._cells, self._edges = cells, edges
        self._bands = Bands(strengths, edges[free])
        self._heights = self._bands.heights(edges)
        band = self._bands.of(self._heights)
        self._means = np.ones(len(weights))
        if free.any():
            self._means[free] = _true_means(weights[free], band[free])
        super().__init__(weights / self._means, free, mutual)

    def _deal_pairs(
        self, source: Ints, target: Ints, edges: Ints, rng: np.random.Generator
    ) -> tuple[Ints, Floats]:
        def in_order(pairs: Ints, heights: Ints, graph: Ints) -> Ints:
            """By band, and within a pair with the stronger arc last."""
            pairs = rng.permuted(pairs, axis=1)
            turned = heights[pairs[:, 0]] > heights[pairs[:, 1]]
            pairs[turned] = pairs[turned, ::-1]
            pairs = self._by_band(pairs, heights[pairs].sum(axis=1) // 2, rng)
            if self._cells is None:
                return pairs
            return pairs[
                np.argsort(self._cells.of_pairs(graph[pairs[:, 0]]), kind="stable")
            ]

        target = in_order(target, self._bands.heights(edges), edges)
        source = in_order(source, self._heights, self._edges)
        return target, self._values(source, len(target), rng)

    def _deal_edges(
        self, source: Ints, target: Ints, edges: Ints, rng: np.random.Generator
    ) -> tuple[Ints, Floats]:
        heights = self._bands.heights(edges).take(target)
        target = self._by_band(target, heights, rng)
        # A drawn band may span two observed ones, so those are shuffled too.
        source = self._by_band(source, self._heights.take(source), rng)
        if self._cells is not None:
            target = target[np.argsort(self._cells(edges[target]), kind="stable")]
            source = source[np.argsort(self._cells(self._edges[source]), kind="stable")]
        return target, self._values(source, len(target), rng)

    def _by_band(self, rows: Ints, heights: Ints, rng: np.random.Generator) -> Ints:
        """In random order within each band."""
        order = rng.permutation(len(rows))
        bands = self._bands.of(heights).take(order)
        return rows[order.take(np.argsort(bands, kind="stable"))]

    def _values(self, source: Ints, count: int, rng: np.random.Generator) -> Floats:
        if count != len(source):
            places = (np.arange(count) + rng.random()) * (len(source) / count)
            source = source[np.minimum(places.astype(np.intp), len(source) - 1)]
        return self._weights[source] * self._means[rng.permutation(source)]


def _true_means(weights: Floats, band: np.ndarray) -> Floats:
    """Each edge's band's mean, less the share of it that is chance (James and Stein).

    Chance is part of the band's spread, and must stay in it.
    """
    counts = np.bincount(band)
    means = np.bincount(band, weights) / np.maximum(counts, 1)
    squares = np.bincount(band, np.square(weights - means[band]))
    by_chance = np.sum(squares / np.maximum(counts - 1, 1))
    between = counts @ np.square(means - 1)
    share = 1 - by_chance / between if between > by_chance else 0
    return 1 + share * (means[band] - 1)


def _whole(pairs: Ints, free: Bools) -> Ints:
    return pairs[free[pairs].all(axis=1)]


def _without(chosen: Bools, pairs: Ints) -> Ints:
    rest = chosen.copy()
    rest[pairs] = False
    return np.flatnonzero(rest).astype(np.int32)


def _shuffled(pool: Floats, count: int, rng: np.random.Generator) -> Floats:
    """`count` rows of the pool in random order, each as seldom as can be."""
    order = rng.permutation(len(pool))
    return pool[
        order[:count]
        if count <= len(pool)
        else rng.permutation(np.resize(order, count))
    ]
