"""Join the leaves two at a time, and say which joins make up one level."""

import heapq

import numpy as np
from scipy import sparse

from .._support.arrays import Floats, Ints
from .cuts import TINY, GroupSums, evidence
from .dispersion import whole_dispersion
from .graph import Graph

# Two groups may be parts of one true group if the edges between them are at least this
# share of what that group would have there.
_LEAST_CUT_SHARE = 0.2
# A level has the fewest parts that reach this share of the best modularity.
_MODULARITY_SHARE = 0.9
# A component this much smaller than the largest is set aside with the other small ones.
SMALL_COMPONENT = 0.1


class Dendrogram:
    """A binary tree of groups. The leaves come first, and the root last.

    Attributes
    ----------
    halves : dict
        For each group that is no leaf, its larger half and its smaller.
    start : ndarray
        Where each group's nodes begin, in an order that keeps every group together.
    loose : int or None
        The leaf of all the components that are too small to be groups.
    untested : set
        Groups of whole components, which come apart with the group above them.
    aside : set
        Groups of one large component, and small ones beside it.
    """

    def __init__(
        self, graph: Graph, labels: Ints, loose: int | None, rng: np.random.Generator
    ) -> None:
        self.n_leaves = n = int(labels.max()) + 1
        self.loose = loose
        self.halves: dict[int, tuple[int, int]] = {}
        self.untested: set[int] = set()
        self.aside: set[int] = set()
        self._dispersion = whole_dispersion(graph.pairs, graph.sent, graph.received)
        self._sums = np.zeros((len(GroupSums._fields), 2 * n - 1))
        self._between = np.zeros(2 * n - 1)
        self._sums[:, :n] = GroupSums.of(graph, labels)
        weights = np.ones(len(graph.edges)) if graph.weights is None else graph.weights
        a, b = labels[graph.edges.T]
        self._join_linked(a, b, weights, rng)
        self._join_components(loose)
        self.root = 2 * n - 2
        self.untested.discard(self.root)
        self.size = self._sums[0].astype(np.int64)
        self.start = np.zeros(2 * n - 1, np.int64)
        for group, (larger, smaller) in reversed(self.halves.items()):
            self.start[larger] = self.start[group]
            self.start[smaller] = self.start[group] + self.size[larger]
        everything = self._of(slice(None))
        self.inside = np.maximum(everything.inside, TINY)
        self._rate = everything.inside / everything.pairs
        self._pairs_between = np.zeros(2 * n - 1)
        if self.halves:
            left, right = map(self._of, np.array(list(self.halves.values())).T)
            self._pairs_between[n:] = left.pairs_with(right)

    def is_several_components(self, group: int) -> bool:
        return group == self.loose or (
            group in self.halves and not self._between[group]
        )

    def gain(self, group: int, within: int) -> float:
        """The edges missing between a group's halves, at the density of `within`."""
        return self._rate[within] * self._pairs_between[group] - self._between[group]

    def level_below(self, top: int) -> list[int]:
        """The groups whose halving makes one split of `top`, each after its parent."""
        if top not in self.halves:
            return []
        if top in self.aside:
            large, rest = self.halves[top]
            nested = self.level_below(rest) if rest in self.aside else []
            return [top, *self.level_below(large), *nested]
        if not self._between[top]:
            chain = [top]
            for group in chain:
                chain.extend(self.untested.intersection(self.halves[group]))
            return chain
        opened, totals, queue = [], [0.0], [(-self.gain(top, top), top)]
        while queue:
            loss, group = heapq.heappop(queue)
            opened.append(group)
            totals.append(totals[-1] - loss)
            for half in filter(self.halves.__contains__, self.halves[group]):
                heapq.heappush(queue, (-self.gain(half, top), half))
        enough = np.array(totals[1:]) >= _MODULARITY_SHARE * max(totals)
        return opened[: 1 + int(enough.argmax())]

    def parts(self, opened: list[int]) -> list[int]:
        """The groups that are left by halving these, in the order of their nodes."""
        halves = {half for group in opened for half in self.halves[group]}
        return sorted(halves.difference(opened), key=self.start.__getitem__)

    def levels_as_tree(self) -> tuple[Ints, list[int]]:
        """Number the groups of all levels. Returns the leaves', and each parent."""
        groups, parent = [self.root], [-1]
        for number, group in enumerate(groups):
            parts = self.parts(self.level_below(group))
            groups.extend(parts)
            parent.extend([number] * len(parts))
        return np.argsort(groups)[: self.n_leaves].astype(np.int32), parent

    def _of(self, groups: np.ndarray | slice) -> GroupSums:
        return GroupSums(*self._sums[:, groups])

    def _join(self, a: int, b: int, between: float = 0.0) -> int:
        group = self.n_leaves + len(self.halves)
        self.halves[group] = (a, b) if self._sums[0, a] >= self._sums[0, b] else (b, a)
        self._sums[:, group] = self._sums[:, a] + self._sums[:, b]
        self._sums[-1, group] += between
        self._between[group] = between
        return group

    def _join_linked(
        self, a: np.ndarray, b: np.ndarray, weights: Floats, rng: np.random.Generator
    ) -> None:
        """In each round, join the pairs in which each is the other's first choice."""
        n = len(self._between)
        while (apart := a != b).any():
            ends = np.minimum(a, b)[apart], np.maximum(a, b)[apart]
            links = sparse.csr_array((weights[apart], ends), (n, n)).tocoo()
            a, b, weights = links.row, links.col, links.data
            merit = self._merits(self._of(a), self._of(b), weights)
            chosen = np.flatnonzero(_first_choices(a, b, merit, n))
            lots = rng.permutation(len(chosen)).astype(float)
            chosen = chosen[_first_choices(a[chosen], b[chosen], lots, n)]
            names = np.arange(n, dtype=np.int32)
            for u, v, weight in zip(
                a[chosen].tolist(), b[chosen].tolist(), weights[chosen], strict=True
            ):
                names[u] = names[v] = self._join(u, v, weight)
            a, b = names[a], names[b]

    def _merits(self, left: GroupSums, right: GroupSums, between: Floats) -> Floats:
        """How soon to join each pair. Those that must wait get minus infinity."""
        expected = left.pairs_with(right)
        inside = left.inside + right.inside + between
        share = between * (left.pairs + right.pairs + expected) / (inside * expected)
        # Join parts of one true group first. Its test then sees it whole, and keeps it.
        close = np.flatnonzero(share > _LEAST_CUT_SHARE)
        sameness = np.full(len(between), -np.inf)
        one, other = (
            GroupSums(*(column[close] for column in side)) for side in (left, right)
        )
        sameness[close] = -evidence(one, other, between[close], self._dispersion)
        if sameness.max() > 0:
            return np.where(sameness > 0, sameness, -np.inf)
        excess = between - expected
        if excess.max() > 0:
            return np.where(excess > 0, excess / np.sqrt(expected), -np.inf)
        return excess

    def _join_components(self, loose: int | None) -> None:
        """From the smallest up, in tiers of like size."""
        joined = {half for pair in self.halves.values() for half in pair}
        tops = set(range(self.n_leaves + len(self.halves))) - joined - {loose}
        sizes, tiers = self._sums[0], list[list[int]]()
        for top in sorted(tops, key=lambda top: (-sizes[top], top)):
            if not tiers or sizes[top] < SMALL_COMPONENT * sizes[tiers[-1][0]]:
                tiers.append([])
            tiers[-1].append(top)
        rest = loose
        for tier in reversed(tiers):
            alone = len(tier) == 1 and rest is not None
            for top in reversed(tier):
                if rest is not None:
                    rest = self._join(top, rest)
                    self.halves[rest] = top, sum(self.halves[rest]) - top
                    if top != tier[0]:
                        self.untested.add(rest)
                else:
                    rest = top
            if alone and rest is not None:
                self.aside.add(rest)
                self.untested.add(rest)


def _first_choices(a: np.ndarray, b: np.ndarray, merit: Floats, n: int) -> np.ndarray:
    best = np.full(n, -np.finfo(float).max)
    for ends in (a, b):
        np.maximum.at(best, ends, merit)
    return (merit >= best[a]) & (merit >= best[b])
