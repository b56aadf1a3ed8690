"""Measure what a table's columns have in common."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np

from ..._support.arrays import pair_keys
from .cells import MISSING
from .table import Table

Pair = tuple[int, int]

MANY_NAMES = 10  # more than small weights have in common with the nodes
_MOST_PAIRS = 10  # whose loops are counted
ALIKE = 1 / 3  # the overlap of two ends, at least


class Columns:
    """What the columns have in common, over the whole table. 7.0 counts as 7."""

    def __init__(self, body: Table, indices: range) -> None:
        self.body, self.indices = body, indices
        self._loops: dict[Pair, int] = {}
        self._same = np.arange(len(body.numbers), dtype=np.int32)
        used = body.distinct(body.codes)
        whole = used[body.numbers[used] == np.floor(body.numbers[used])]
        whole = whole[np.abs(body.numbers[whole]) < 2**53]
        _, first, at = np.unique(body.numbers[whole], True, True)
        self._same[whole] = whole[first][at]
        # For each code, a bit for each column that has it.
        self._held = np.zeros(len(body.numbers), np.uint32)
        for bit, index in enumerate(indices):
            self._held[self.codes(index)] |= np.uint32(1 << bit)
        self._held[body.among(MISSING)] = 0
        self._patterns, self._counts = np.unique(self._held, return_counts=True)

    def codes(self, index: int) -> np.ndarray:
        return self._same[self.body.column(index)]

    def shared(self, *indices: int) -> int:
        """The number of values that all these columns have."""
        bits = self._bits(*indices)
        return int(self._counts[self._patterns & bits == bits].sum())

    def overlap(self, pair: Pair) -> float:
        return self.shared(*pair) / max(*map(self.shared, pair), 3)

    def numbers(self, index: int) -> np.ndarray:
        """The column's distinct values, with NaN for text."""
        return self.body.numbers[self._held & self._bits(index) != 0]

    def is_numeric(self, index: int) -> bool:
        return not np.isnan(self.numbers(index)).any()

    def is_real(self, index: int) -> bool:
        numbers = self.numbers(index)
        return bool(2 * np.count_nonzero(numbers > np.floor(numbers)) > len(numbers))

    def loops(self, pair: Pair) -> int:
        if not self.shared(*pair):
            return 0
        if pair not in self._loops:
            self._loops[pair] = int(np.sum(self.codes(pair[0]) == self.codes(pair[1])))
        return self._loops[pair]

    def avoid_loops(self, pair: Pair) -> bool:
        """Whether the two are equal in a row far less often than by chance."""
        if not self.loops(pair):
            return True
        left = np.bincount(self.codes(pair[0]))
        right = self.codes(pair[1])
        by_chance = left[right[right < len(left)]].sum()
        return bool(4 * self.loops(pair) * len(self.body) <= by_chance)

    def is_simple(self, pair: Pair) -> bool:
        """Whether the two list no loop, no pair twice, and no fraction."""
        if any(np.any(self.numbers(index) % 1 > 0) for index in pair):
            return False
        keys = pair_keys(self.codes(pair[0]), self.codes(pair[1]))
        keys.sort()
        return not self.loops(pair) and bool(np.all(np.diff(keys)))

    def look_like_ends(self, pair: Pair) -> bool:
        """Whether the two share a fair part of their names, and avoid loops."""
        return self.overlap(pair) > ALIKE and self.avoid_loops(pair)

    def ends_stand_out(self) -> bool:
        """Whether one pair looks like ends, and the other columns do not."""
        best = self.best(self.indices)
        n_alike = sum(map(self.look_like_ends, combinations(self.indices, 2)))
        if n_alike >= len(self.indices) or not self.look_like_ends(best):
            return False
        # A few values may avoid each other by chance, but would then repeat in pairs.
        return self.shared(*best) >= MANY_NAMES or self.is_simple(best)

    def best(self, indices: Iterable[int]) -> Pair:
        """The pair that is most like two ends. Of equal ones, the closest together."""

        def merit(pair: Pair) -> tuple[float, int]:
            common = self.shared(*pair) * self.overlap(pair)
            return common if self.avoid_loops(pair) else common / 4, pair[0] - pair[1]

        pairs = sorted(combinations(indices, 2), key=lambda pair: -self.shared(*pair))
        return max(pairs[:_MOST_PAIRS], key=merit)

    def _bits(self, *indices: int) -> int:
        return sum(1 << self.indices.index(index) for index in set(indices))
