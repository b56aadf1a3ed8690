"""Join the leaves two at a time, within the proposed levels."""

from collections.abc import Callable, Collection, Container, Sequence

import numpy as np
from scipy import sparse

from .._ext.cores import order_by
from .._support.arrays import ROUNDING, Bools, Floats, Ints, labels_of_runs
from .components import SMALL_COMPONENT
from .graph import Graph, LayerLinks, layer_links
from .levels import Levels
from .sums import GroupSums, Halves, evidence_of_halves

# Two groups may be parts of one true group if the edges between them are at least this
# share of what that group would have there.
_LEAST_CUT_SHARE = 0.2
# With so many links, a partner that is within this share of the best one will do.
_MANY_LINKS, _SLACK = 100_000, 0.3
_FAR_AHEAD = 1e6


class Dendrogram:
    """A binary tree of groups. The leaves come first, and the root last.

    Attributes
    ----------
    halves : dict
        For each group that is no leaf, its larger half and its smaller.
    order, start : ndarray
        An order of the nodes that keeps every group together, and where each begins.
    place : ndarray
        Each node's place in that order.
    arbitrary : bool
        Whether runs differed on the main groups.
    main : set
        The groups of the proposed levels.
    alike : set
        Groups whose leaves are thought to be pieces of one.
    idle : set
        Groups whose halves are linked as they are inside. They are never split.
    components : set
        Groups that are whole components, and are not the one large one.
    loose : int or None
        The leaf of all the components that are too small to be groups.
    untested : set
        Groups of whole components, which come apart with the group above them.
    aside : set
        Groups of one large component, and small ones beside it.
    """

    loose: int | None = None
    arbitrary = False

    def __init__(
        self,
        graph: Graph,
        labels: Ints,
        levels: Levels,
        loose: np.ndarray,
        rng: np.random.Generator,
        alike: Ints | None = None,
    ) -> None:
        """Leaves with one label in `alike` are joined first, but make no level."""

        def join_all(links: LayerLinks) -> None:
            if alike is not None:
                self.alike = self._join_within(links, alike, rng)
            for level in reversed(levels.groups[1:]):
                self.main |= self._join_within(links, level, rng)
            self._join_within(links, np.zeros(self.n_leaves, np.int32), rng)
            self._join_components(self.loose)

        self.loose = int(labels[loose[0]]) if len(loose) else None
        self.arbitrary = levels.arbitrary
        self._build(graph, labels, join_all)
        self.components = self._ends_of_components()

    def _build(
        self, graph: Graph, labels: Ints, join_all: Callable[[LayerLinks], None]
    ) -> None:
        """`join_all` gets the links between the leaves, and joins them up to a root."""
        self.n_leaves = n = int(labels.max()) + 1
        self.halves: dict[int, tuple[int, int]] = {}
        self.main, self.alike, self.idle = set[int](), set[int](), set[int]()
        self.components, self.untested, self.aside = set[int](), set[int](), set[int]()
        # All sums have a row for each sign.
        signs, layers = zip(*graph.layers, strict=True)
        self._signs = np.array(signs)
        self._dispersions = [x.dispersion for x in layers]
        self._sums = np.zeros((len(GroupSums._fields), len(layers), 2 * n - 1))
        self._between = np.zeros((len(layers), 2 * n - 1))
        for row, layer in enumerate(layers):
            self._sums[:, row, :n] = GroupSums.of(layer, labels)
        self._sizes = self._sums[0, 0]
        self._top = np.arange(n, dtype=np.int32)
        join_all(layer_links(graph, labels))
        self.root = 2 * n - 2
        self.untested.discard(self.root)
        self.size = self._sizes.astype(np.int64)
        self.start = np.zeros(2 * n - 1, np.int64)
        for group, (larger, smaller) in reversed(self.halves.items()):
            self.start[larger] = self.start[group]
            self.start[smaller] = self.start[group] + self.size[larger]
        self.order = order_by(self.start[labels])
        self._leaf_starts = np.append(np.sort(self.start[:n]), len(labels))
        self.place = order_by(self.order)
        everything = self._of(slice(None))
        self.inside = np.maximum(everything.inside.sum(axis=0), ROUNDING)
        self._rate = everything.inside / everything.pairs
        self._pairs_between = np.zeros_like(self._between)
        if self.halves:
            left, right = map(self._of, np.array(list(self.halves.values())).T)
            self._pairs_between[:, n:] = left.pairs_with(right)

    @property
    def body(self) -> int:
        """The root, or the one large component if there are small ones beside it."""
        return self.halves[self.root][0] if self.root in self.aside else self.root

    def is_several_components(self, group: int) -> bool:
        return group == self.loose or (
            group in self.halves and not self.is_linked(group)
        )

    def gain(self, group: int, within: int) -> float:
        """The edges missing between a group's halves, at the density of `within`."""
        expected = self._rate[:, within] * self._pairs_between[:, group]
        return self._signs @ (expected - self._between[:, group])

    def likelihood_gains(self, groups: Sequence[int]) -> Floats:
        """What each gains by a rate for each of its halves, and one for the cut."""
        a, b = np.array([self.halves[group] for group in groups]).T
        layers = self._halves(a, b, self._between[:, groups])
        return np.sum([each.blocks.gain for each in layers], axis=0)

    def is_linked(self, group: int) -> bool:
        return bool(self._between[:, group].any())

    def members(self, group: int) -> Ints:
        return np.sort(self.order[self.start[group] :][: self.size[group]])

    def bounds(self, group: int) -> tuple[int, int, int]:
        """Where it starts in `order`, where its second half does, and where it ends."""
        start, middle = self.start[[group, self.halves[group][1]]].tolist()
        return start, middle, start + int(self.size[group])

    def leaf_bounds(self, group: int) -> np.ndarray:
        """Where each of its leaves starts in `order`, and where the last one ends."""
        start, end = self.start[group], self.start[group] + self.size[group]
        first, last = self._leaf_starts.searchsorted([start, end])
        return self._leaf_starts[first : last + 1]

    def opened(
        self, top: int, ends: Container[int], halved: Container[int]
    ) -> list[int]:
        """The `halved` groups from `top` down to the `ends`, each after its parent."""
        groups = [top] if top in halved else []
        for group in groups:
            groups += [g for g in self.halves[group] if g in halved and g not in ends]
        return groups

    def labels_below(self, halved: Collection[int]) -> Ints:
        """Each node's part, if these groups from the root down are halved."""
        starts = self.start[[self.halves[group][1] for group in halved]]
        return labels_of_runs(self.order, starts)

    def parts(self, opened: list[int]) -> list[int]:
        """The groups that are left by halving these, in the order of their nodes."""
        halves = {half for group in opened for half in self.halves[group]}
        return sorted(halves.difference(opened), key=self.start.__getitem__)

    def _of(self, groups: np.ndarray | slice) -> GroupSums:
        return GroupSums(*self._sums[..., groups])

    def _join(self, a: int, b: int, between: Floats | float = 0.0) -> int:
        """Make a group of `a` and `b`, which have the weight `between`. Returns it."""
        group = self.n_leaves + len(self.halves)
        self.halves[group] = (a, b) if self._sizes[a] >= self._sizes[b] else (b, a)
        self._sums[..., group] = self._sums[..., a] + self._sums[..., b]
        self._sums[-1, :, group] += between
        self._between[:, group] = between
        return group

    def _join_within(
        self, links: LayerLinks, group: Ints, rng: np.random.Generator
    ) -> set[int]:
        """Join up the leaves of each group. Returns the largest of the new groups."""
        first_new, (a, b) = self.n_leaves + len(self.halves), links[0].T
        rows = np.flatnonzero(group[a] == group[b])
        self._join_linked(
            self._top[a[rows]], self._top[b[rows]], links[1][:, rows], rng
        )
        return set(self._top[self._top >= first_new].tolist())

    def _join_linked(
        self, a: np.ndarray, b: np.ndarray, weights: Floats, rng: np.random.Generator
    ) -> None:
        """In each round, join the pairs in which each is the other's first choice."""
        n = len(self._sizes)
        while (apart := a != b).any():
            ends = np.minimum(a, b)[apart], np.maximum(a, b)[apart]
            links = [
                sparse.csr_array((w[apart], ends), (n, n)).tocoo() for w in weights
            ]
            a, b = links[0].row, links[0].col
            weights = np.array([each.data for each in links])
            merit = self._merits(a, b, weights)
            slack = _SLACK * (len(a) > _MANY_LINKS)
            chosen = _matched(a, b, first_choices(a, b, merit, n, slack), rng)
            names = np.arange(n, dtype=np.int32)
            for u, v, weight in zip(
                a[chosen].tolist(), b[chosen].tolist(), weights.T[chosen], strict=True
            ):
                names[u] = names[v] = self._join(u, v, weight)
            a, b, self._top = names[a], names[b], names[self._top]

    def _halves(self, a: np.ndarray, b: np.ndarray, between: Floats) -> list[Halves]:
        """These pairs of groups, as the ties of each sign see them."""
        return [
            Halves(GroupSums(*sums[:, a]), GroupSums(*sums[:, b]), cut, spread, sign)
            for sums, cut, spread, sign in zip(
                self._sums.swapaxes(0, 1),
                between,
                self._dispersions,
                self._signs,
                strict=True,
            )
        ]

    def _merits(self, a: np.ndarray, b: np.ndarray, between: Floats) -> Floats:
        """How soon to join each pair. Those that must wait get minus infinity."""
        layers = self._halves(a, b, between)
        expected = [each.left.pairs_with(each.right) for each in layers]
        # Join parts of one true group first. Its test then sees it whole, and keeps it.
        close = np.arange(len(a))
        if self._signs.min() > 0:
            (friends,), pairs = layers, expected[0]
            all_pairs = friends.left.pairs + friends.right.pairs + pairs
            share = friends.between * all_pairs / (friends.weight * pairs)
            close = np.flatnonzero(share > _LEAST_CUT_SHARE)
        sameness = np.full(len(a), -np.inf)
        sameness[close] = -evidence_of_halves([each.only(close) for each in layers])
        excess = self._signs @ (between - expected)
        merit = np.where(excess > 0, excess / np.sqrt(sum(expected)), -np.inf)
        if sameness.max() > 0:
            # With many links, the rounds cost too much for all other groups to wait.
            others = merit if len(merit) > _MANY_LINKS else -np.inf
            return np.where(sameness > 0, sameness + _FAR_AHEAD, others)
        return merit if excess.max() > 0 else excess

    def _join_components(self, loose: int | None) -> None:
        """Join the components from the smallest up, in tiers of like size."""
        joined = {half for pair in self.halves.values() for half in pair}
        tops = set(range(self.n_leaves + len(self.halves))) - joined - {loose}
        sizes, tiers = self._sizes, list[list[int]]()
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

    def _ends_of_components(self) -> set[int]:
        """Components make a level, but a large one's parts stand beside small ones."""
        unions = [group for group in self.halves if not self._between[:, group].any()]
        ends = {half for group in unions for half in self.halves[group]}
        for group in unions:
            large, rest = self.halves[group]
            if group in self.aside:
                ends.discard(large)
            if rest in (self.aside if group in self.aside else self.untested):
                ends.discard(rest)
        return ends


def first_choices(
    a: np.ndarray, b: np.ndarray, merit: Floats, n: int, slack: float = 0
) -> Bools:
    """The links that are the best of both their ends, or within `slack` of that."""
    best = np.full(n, -np.finfo(float).max)
    for ends in (a, b):
        np.maximum.at(best, ends, merit)
    best[best > 0] *= 1 - slack
    return (merit >= best[a]) & (merit >= best[b])


def _matched(
    a: np.ndarray, b: np.ndarray, eligible: Bools, rng: np.random.Generator
) -> np.ndarray:
    """As many of the eligible links as share no end, by lot."""
    left, chosen = np.flatnonzero(eligible), []
    taken = np.zeros(max(a.max(), b.max()) + 1, bool)
    while len(left):
        lots = rng.permutation(len(left)).astype(float)
        chosen.append(left[first_choices(a[left], b[left], lots, len(taken))])
        taken[a[chosen[-1]]] = taken[b[chosen[-1]]] = True
        left = left[~(taken[a[left]] | taken[b[left]])]
    return np.concatenate(chosen)
