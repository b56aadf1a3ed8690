"""Deal one graph's weights onto the edges of another."""

from typing import Protocol

import numpy as np

from .._ext.deal import deal_weights
from .._ext.options import Deck, Units
from .._support.arrays import NEARLY_ZERO, Bools, Floats, Ints, edge_keys, pair_keys
from .._support.validity import LEAST_EDGES_IN_A_BAND, MOST_BANDS

# Strengths are rounded to this many steps for each factor of e.
_STEPS = 64
_PAIR_STREAM = 1 << 60

# Each edge's height and cell, if the dealing goes by those.
_Places = tuple[Ints | None, Ints | None]


class Bands:
    """Sorts edges by the product of their ends' strengths, in about equal shares."""

    def __init__(self, strengths: Floats, edges: Ints, least: int) -> None:
        logs = np.log(np.maximum(strengths, NEARLY_ZERO))
        self._steps = np.rint(_STEPS * (logs - logs.min())).astype(np.int32)
        n_bands = np.clip(len(edges) // least, 1, MOST_BANDS)
        counts = np.bincount(self.heights(edges), minlength=2 * self._steps.max() + 1)
        below = np.cumsum(counts) - counts
        self.of_height = (below * n_bands // max(len(edges), 1)).astype(np.uint8)

    def heights(self, edges: Ints) -> Ints:
        return self._steps[0].take(edges[..., 0]) + self._steps[1].take(edges[..., 1])


class AnyCells(Protocol):
    """Kinds of edge that each have their own mean weight, and keep their weights."""

    count: int

    def __call__(self, edges: Ints) -> Ints:
        """The cell of each edge of a graph, or of a stack."""


class Cells:
    """Numbers each edge by the known groups of its two ends."""

    def __init__(self, strata: Ints, directed: bool, observed: Ints) -> None:
        self._strata, self._keys = strata, pair_keys if directed else edge_keys
        self._seen = np.unique(self._keys(*strata[observed.T]))
        self.count = len(self._seen) + 1

    def __call__(self, edges: Ints) -> Ints:
        keys = self._keys(*self._strata[edges.reshape(-1, 2).T])
        return self._seen.searchsorted(keys).astype(np.int32).reshape(edges.shape[:-1])


class Dealer:
    """Deals at random. A mutual pair's weights are often alike, and stay together."""

    def __init__(self, weights: Floats, free: Bools, mutual: Ints) -> None:
        self._deck, self._free, self._mutual = Deck(weights), free[None], mutual
        self._places: _Places = None, None

    def __call__(self, edges: Ints, free: Bools, mutual: Ints, seed: int) -> Floats:
        """For a stack of graphs: a weight for each `free` edge, and 1 for others."""
        weights, places = np.ones(free.shape), self._places_of(edges)

        def deal(rows: Ints, given: Bools, to_rows: Ints, to: Bools, seed: int) -> None:
            if to.any() and given.any():
                source = _units(rows, given, self._places)
                target = _units(to_rows, to, places)
                deal_weights(self._deck, source, target, weights, seed)

        singles = _each_alone(self._free), _each_alone(free)
        pairs, single = _pairs_and_rest(self._free, self._mutual)
        if pairs.any():
            to_pairs, to_single = _pairs_and_rest(free, mutual)
            deal(self._mutual, pairs, mutual, to_pairs, (seed + _PAIR_STREAM) % 2**64)
            free = to_single
            if single.any():  # else, and in a draw without pairs, the pairs are broken
                has_pairs = to_pairs.any(axis=1, keepdims=True)
                deal(singles[0], single, singles[1], free & has_pairs, seed)
                free = free & ~has_pairs
        deal(singles[0], self._free, singles[1], free, seed)
        return weights

    def _places_of(self, edges: Ints) -> _Places:
        return None, None


class BandDealer(Dealer):
    """Keeps the spread of each band, but not its mean, which may be structure.

    A weight is its band's mean times a remainder. Remainders go to edges of about the
    same band, and the means to any edges. With `cells`, remainders also stay in theirs.
    Bands hold `coarseness` times as many edges as they otherwise would.
    """

    def __init__(
        self,
        weights: Floats,
        free: Bools,
        mutual: Ints,
        edges: Ints,
        strengths: Floats,
        cells: AnyCells | None,
        coarseness: int = 1,
    ) -> None:
        super().__init__(weights, free, mutual)
        least = LEAST_EDGES_IN_A_BAND * coarseness
        self._bands, self._cells = Bands(strengths, edges[free], least), cells
        self._places, band_of = self._places_of(edges[None]), self._bands.of_height
        means = np.ones(len(weights))
        if free.any():
            band = band_of[self._bands.heights(edges[free])]
            means[free] = _true_means(weights[free], band)
        self._deck = Deck(weights / means, means, band_of, cells.count if cells else 0)

    def _places_of(self, edges: Ints) -> _Places:
        return self._bands.heights(edges), self._cells(edges) if self._cells else None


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


def _units(rows: Ints, chosen: Bools, places: _Places) -> Units:
    rows = np.ascontiguousarray(rows, np.int32)
    return Units(rows, np.ascontiguousarray(chosen), *places)


def _each_alone(free: Bools) -> Ints:
    return np.arange(free.shape[1], dtype=np.int32)[:, None]


def _pairs_and_rest(free: Bools, mutual: Ints) -> tuple[Bools, Bools]:
    """The mutual pairs whose arcs are both free, and the other free edges."""
    whole, rest = free[:, mutual[:, 0]] & free[:, mutual[:, 1]], free.copy()
    for arcs in mutual.T:
        rest[:, arcs] &= ~whole
    return whole, rest
