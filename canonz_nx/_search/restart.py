"""One restart of the search: three ways to start, and one way to improve."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._ext.blocks import Blocks
from .._ext.explore import explore, polish, refine
from .._ext.level import Level
from .._ext.options import Tries
from .._ext.random_stream import RandomStream
from .._ext.stop import Stop
from .._support.arrays import NEGLIGIBLE, Floats, Ints
from .hierarchy import Coarser, coarsen
from .regions import aligned

# Below this many nodes, clusters are of little use, and tries are cheap.
TINY = 64
# Temperatures, in standard deviations of a move's gain. Communities form near 0.5.
_HOT = 2.0
_HOT_FOR_TINY = 0.8
_HOT_FOR_COMMUNITIES = 0.65
_HOT_FOR_CLUSTERS = 3.0
_WARM = 0.42
# Refining the finest level takes this share of `sweeps`. A level with a tenth of the
# cost gets 10 ** _COARSE_BONUS times as many.
_REFINING_SHARE = 1 / 6
_COARSE_BONUS, _MOST_COST_RATIO = 0.75, 1000
_NEIGHBOURS_PER_PROPOSAL = 16
# Graphs below the first size get extra sweeps, and levels below the second spend
# theirs on many short tries.
_NODES_FOR_PLAIN_BUDGET = 360
_NODES_FOR_FULL_TRY = 240
_SHORTEST_TRY = 0.15
# Tries end once their best score has come again this often, for each further group.
_ENOUGH_REPEATS = 2
_CLUSTERS_PER_GROUP = 30
# How large clusters grow: see `coarsen`. Each try takes a random share of its reach,
# from a range of so many powers of ten.
_REACH, _DECADES_OF_REACH, _DECADES_OF_TIGHT_REACH = 6, 0.7, 1.5
# A level of tight clusters has this share of the nodes.
_TIGHT_SHARE = 0.8
# Clusters whose share of the final score is in this range are made so many times more.
_CLEAR_SHARE, _WHOLE_SHARE, _MORE_CLUSTERINGS = 0.9, 0.99, 2
# If annealing single nodes again gains this share, moving clusters is not tried.
_GAIN_OF_LOOSE_NODES = 0.002
_SMALL_GROUP_PASSES = 2
_CLUSTER_SIZES_TO_ALIGN, _MOST_TO_ALIGN = (10, 40), 12


def merit(blocks: Blocks) -> tuple[int, float]:
    return -blocks.shortage, blocks.score


class Candidate(NamedTuple):
    """A partition of the finest level. A higher `merit` is better."""

    merit: tuple[int, float]
    labels: Ints

    @classmethod
    def of(cls, blocks: Blocks) -> "Candidate":
        return cls(merit(blocks), blocks.labels)


@dataclass
class Restart:
    """The work of one thread, on one stream of random numbers."""

    finest: Level
    pattern: Floats
    floors: Ints
    sweeps: int
    has_roles: bool  # whether exchanging two groups can change the score
    small_groups: bool  # whether to look for partitions with very small groups
    rng: RandomStream
    stop: Stop
    of_excess: bool = False  # whether the edges have the expectation taken off

    def from_nodes(self) -> Blocks:
        """Anneal single nodes from random partitions."""
        blocks = self._blocks(self.finest, self._random_labels(self.finest))
        budget = self.sweeps * max(1, _NODES_FOR_PLAIN_BUDGET / len(self.finest))
        if self.small_groups:
            temperature = _HOT_FOR_TINY if len(self.finest) < TINY else _HOT
            return self._finish(self._explore(blocks, temperature, budget))
        # Starts from clusters find the strong communities. Faint ones form in a narrow
        # range of temperature, which half the sweeps cover. `improve` has the rest.
        return self._finish(self._explore(blocks, _HOT_FOR_COMMUNITIES, budget / 2))

    def from_clusters(self) -> Blocks:
        """Anneal clusters from random partitions, then refine level by level.

        Where the clusters alone give nearly all of the score, the graph has real ones.
        Much then depends on how they fell, so they are made again, unless refining
        found next to nothing to mend or the same score comes back.
        """
        best, share = self._through_clusters()
        for _ in range(_MORE_CLUSTERINGS if _CLEAR_SHARE < share < _WHOLE_SHARE else 0):
            other = self._through_clusters()[0]
            if math.isclose(other.score, best.score):
                break
            best = max(best, other, key=merit)
        return best

    def _through_clusters(self) -> tuple[Blocks, float]:
        """Search among clusters of nodes first, and then refine.

        Also returns the share of the final score that the clusters had reached.
        """
        levels, _ = self._coarsen(np.zeros(len(self.finest), np.int32), _REACH)
        top = self._top(levels)
        blocks = self._explore_top(self._blocks(top, self._random_labels(top)))
        coarse = blocks.score if levels else 0
        blocks = self._descend(blocks, levels)
        return blocks, coarse / blocks.score if min(coarse, blocks.score) > 0 else 0

    def from_small_groups(self) -> Blocks:
        """Put all nodes in one group, and grow the others from tight clusters.

        Annealing seldom reaches a small dense group, since it has to shrink a large
        one through much worse scores.
        """
        labels = np.full(len(self.finest), self._background(), np.int32)
        return self._with_tight_clusters(_with_pins(self.finest, labels))

    def with_room(self, way: Callable[["Restart"], Blocks], share: float) -> Blocks:
        """Start under floors that claim only `share` of the nodes, then raise them."""
        lower = self.floors * (share * len(self.finest) / self.floors.sum())
        found = way(replace(self, floors=lower.astype(np.int32)))
        return self._finish(self._refine(self._blocks(self.finest, found.labels)))

    def improve(self, labels: Ints) -> Blocks:
        """Move clusters that lie within the groups. The result is never worse.

        For communities, single nodes are first annealed again. Clusters are skipped if
        that gains much, or if the graph is tiny and its groups are alike.
        """
        tiny = len(self.finest) < TINY and not self.has_roles
        if self.of_excess and not (tiny or self.has_roles):
            for size in _CLUSTER_SIZES_TO_ALIGN:
                labels = self._across_regions(labels, size)
        if tiny or not self.small_groups:
            blocks = self._blocks(self.finest, labels)
            before = blocks.score
            refine(
                blocks, _WARM, math.ceil(self.sweeps / 2), self.rng.seed(), self.stop
            )
            if tiny or blocks.score - before > _GAIN_OF_LOOSE_NODES * abs(before):
                polish(blocks, self.stop)
                return blocks
            labels = blocks.labels
        levels, top = self._coarsen(
            labels, _REACH * self._random_share(_DECADES_OF_REACH)
        )
        blocks = self._descend(
            self._explore_top(self._blocks(self._top(levels), top)), levels
        )
        if self.small_groups and (blocks.sizes < 2 * self.floors).any():
            for _ in range(_SMALL_GROUP_PASSES):
                blocks = self._with_tight_clusters(blocks.labels)
        polish(blocks, self.stop)
        return blocks

    def _across_regions(self, labels: Ints, size: int) -> Ints:
        """Align the names of each two groups, on clusters of about this size."""
        k = len(self.pattern)
        if k > _MOST_TO_ALIGN:
            return labels
        levels, top = self._coarsen(labels, _REACH, len(self.finest) // size)
        level, attraction = self._top(levels), self.pattern[0, 0] - self.pattern[0, 1]
        best = self._blocks(level, top)
        before = merit(best)
        for a, b in combinations(range(k), 2):
            other = _with_pins(level, aligned(level, best.labels, a, b, attraction))
            best = max(best, self._refine(self._blocks(level, other)), key=merit)
        found = self._descend(best, levels)
        return found.labels if merit(found) > before else labels

    def _with_tight_clusters(self, labels: Ints) -> Blocks:
        """Refine through one level of pairs and threes of low-degree nodes."""
        reach = self._random_share(_DECADES_OF_TIGHT_REACH)
        levels, labels = self._coarsen(
            labels, reach, int(_TIGHT_SHARE * len(self.finest))
        )
        return self._descend(
            self._refine(self._blocks(self._top(levels), labels)), levels
        )

    def _coarsen(
        self, labels: Ints, reach: float, until: int | None = None
    ) -> tuple[list[Coarser], Ints]:
        """Merge nodes within their `labels` into ever fewer clusters."""
        k = len(self.pattern)
        until = until or min(_CLUSTERS_PER_GROUP * k, len(self.finest) // 2)
        return coarsen(
            self.finest,
            labels,
            reach=reach,
            until=until,
            least=2 * k,
            rng=self.rng,
            stop=self.stop,
            of_excess=self.of_excess,
        )

    def _explore_top(self, blocks: Blocks) -> Blocks:
        return self._explore(
            blocks, _HOT_FOR_CLUSTERS, self._refining_sweeps(blocks.level)
        )

    def _explore(self, blocks: Blocks, temperature: float, budget: float) -> Blocks:
        """Spend `budget` sweeps. A small level gains most from many short tries."""
        share = max(_SHORTEST_TRY, len(blocks.level) / _NODES_FOR_FULL_TRY)
        length = math.ceil(self.sweeps * min(1, share))
        tries = max(1, round(budget / length))
        length = min(length, math.ceil(budget))
        if blocks.level is not self.finest:
            # A handful of clusters has few partitions to try.
            tries = min(tries, len(blocks.level))
        seed = self.rng.seed()
        # Where groups have roles, a common second best can hide a rare best.
        enough = 0 if self.has_roles else _ENOUGH_REPEATS * (len(self.pattern) - 1)
        plan = Tries(tries, length, temperature, self.small_groups, enough)
        explore(blocks, plan, seed, self.stop)
        return blocks

    def _descend(self, blocks: Blocks, levels: list[Coarser]) -> Blocks:
        """Carry a partition of the coarsest level down, refining it on each."""
        while levels:
            labels = blocks.labels[levels.pop().cluster_of]
            blocks = self._refine(self._blocks(self._top(levels), labels))
        return self._finish(blocks)

    def _refine(self, blocks: Blocks) -> Blocks:
        sweeps = self._refining_sweeps(blocks.level)
        refine(blocks, _WARM, sweeps, self.rng.seed(), self.stop)
        return blocks

    def _top(self, levels: list[Coarser]) -> Level:
        return levels[-1].level if levels else self.finest

    def _refining_sweeps(self, level: Level) -> int:
        # Sweeps of a small level are cheap, but not free to multiply without end.
        bonus = (
            min(_cost(self.finest) / _cost(level), _MOST_COST_RATIO) ** _COARSE_BONUS
        )
        return math.ceil(self.sweeps * _REFINING_SHARE * bonus)

    def _finish(self, blocks: Blocks) -> Blocks:
        """Let whole groups exchange their roles, for as long as that gains."""
        for _ in range(len(self.pattern) if self.has_roles else 0):
            exchanged = self._exchange_roles(blocks)
            if exchanged is None:
                break
            blocks = self._refine(self._blocks(self.finest, exchanged))
        return blocks

    def _exchange_roles(self, blocks: Blocks) -> Ints | None:
        """The labels after the best exchange of two whole groups, if any gains."""
        z = blocks.z_scores()
        gains = _contrasts(self.pattern) * _contrasts(z)
        gains -= _contrasts(self.pattern @ z.T + self.pattern.T @ z)
        fits = blocks.sizes[:, None] >= self.floors
        pins = blocks.level.nodes.pin
        fits[pins[pins >= 0]] = False
        gains[~(fits & fits.T)] = 0
        a, b = divmod(int(gains.argmax()), len(z))
        if gains[a, b] <= NEGLIGIBLE:
            return None
        renamed = np.arange(len(z), dtype=np.int32)
        renamed[[a, b]] = b, a
        return renamed[blocks.labels]

    def _background(self) -> int:
        """The group that is least meant to be dense."""
        unassigned = ~(self.pattern.any(axis=1) | self.pattern.any(axis=0))
        return int(np.where(unassigned, -np.inf, self.pattern.diagonal()).argmin())

    def _random_share(self, decades: float) -> float:
        return 10 ** self.rng.uniform(-decades, 0)

    def _random_labels(self, level: Level) -> Ints:
        labels = self.rng.permutation(len(level)) % len(self.pattern)
        return _with_pins(level, labels)

    def _blocks(self, level: Level, labels: Ints) -> Blocks:
        return Blocks(level, labels, self.pattern, self.floors, self.stop)


def _cost(level: Level) -> float:
    """The work of a sweep: a proposal for each node, and the moves' neighbours."""
    return len(level) + len(level.links.neighbour) / _NEIGHBOURS_PER_PROPOSAL


def _with_pins(level: Level, labels: Ints) -> Ints:
    return np.where(level.nodes.pin < 0, labels, level.nodes.pin)


def _contrasts(matrix: Floats) -> Floats:
    """``M[a, a] + M[b, b] - M[a, b] - M[b, a]`` for each pair."""
    return matrix.diagonal() + matrix.diagonal()[:, None] - (matrix + matrix.T)
