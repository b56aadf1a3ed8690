"""What to search for, and how hard. One `Search` serves a graph and all its draws."""

import math
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from typing import Any

import numpy as np

from .._expectation import Expectation
from .._ext.blocks import Blocks
from .._ext.level import Level, Nodes
from .._ext.random_stream import RandomStream
from .._ext.stop import Stop
from .._intake.network import WeightedEdges
from .._support.arrays import Ints
from .._support.checks import counted
from ..patterns import Pattern, all_alike
from .hierarchy import MAX_CLUSTERS_WITH_ROWS
from .links import gain_noise, link
from .restart import TINY, Candidate, Restart
from .tables import search_tables

Mapper = Callable[[Callable[[Any], Candidate], Iterable[Any]], Iterator[Candidate]]

# Only the best start of each round is improved further.
_ROUND = 3
_BATCH = 16 * _ROUND
# The default restarts up to each number of nodes: for two communities, for more, and
# for other patterns. More where they are cheap; on a tiny graph each makes many tries.
_RESTARTS = (
    (TINY - 1, (3, 6, 6)),
    (250, (12, 9, 9)),
    (10_000, (2, 6, 9)),
    (math.inf, (2, 2, 3)),
)
# Among so many communities, a run's good and bad luck even out. So a graph of middling
# size gains as much from a few long runs as from twice as many short ones.
_MANY_GROUPS, _MIDDLING, _FEW_RESTARTS, _LONG_SWEEPS = 20, range(251, 10_001), 3, 60
_HUGE = 100_000
# Floors that claim more than this share of the nodes leave too few free to move.
_CROWDED = 0.9
# The default floor on a group's size is √N over this.
_ROOT_SHARE = 3
_USUAL_SWEEPS, _SWEEPS_FOR_ROLES = 40, 90
# Past _HUGE nodes, the sweeps fall as this power of the size, down to this share.
_SWEEPS_DECAY, _LEAST_SWEEPS_SHARE = 0.3, 0.5
# The memory of one run, in bytes.
_PER_EDGE, _MORE_PER_ARC, _MORE_PER_WEIGHT, _PER_NODE = 120, 50, 100, 250
_PER_NODE_AND_GROUP, _PER_BLOCK, _PER_CLASS_AND_GROUP = 12, 100, 40
_PER_CLUSTER_PAIR, _PER_PILOT_EDGE = 12, 100
_MERIT = attrgetter("merit")


class Search:
    """A search whose settings are fixed once, for the observed graph and its draws.

    That is what makes the p-value honest: `run` follows the same rules on each, and
    cannot tell which it has.
    """

    def __init__(
        self,
        null: Expectation,
        pattern: Pattern,
        min_group_size: int | None,
        sweeps: int | None,
        restarts: int | None,
        pins: Ints,
    ) -> None:
        check_group_count(len(null.nodes), pattern)
        self._given = min_group_size, sweeps, restarts
        k = len(pattern)
        self.pattern = pattern
        self.null, self.classes = null, null.kinds.of_node
        self.pins = pins
        self.active = null.active
        n = len(self.active)
        n_scored = int(pattern.scored.sum())
        self.min_group_size = group_floor(min_group_size, n, k, n_scored, null)
        self.floors = (pattern.scored * self.min_group_size).astype(np.int32)
        self._check_room()
        self.sweeps = int(sweeps or _default_sweeps(n, pattern))
        self.restarts = int(restarts or _default_restarts(n, pattern))
        self.starts = _starts(n, pattern)
        acting = pattern.acting(null.directed)
        self.matrix = acting / np.abs(acting).max() / k
        self.has_roles = not all_alike(self.matrix)
        # Among communities alone, a hunt for small groups would only trade a community
        # for a few chance edges, in the observed graph and in every draw.
        self.small_groups = n < TINY or not _all_communities(pattern)
        self.tables = search_tables(null, self.active)
        self.bytes_per_run = self._bytes_per_run(len(null.observed.edges))

    @property
    def settings(self) -> dict[str, int]:
        """The arguments that repeat this search."""
        names = ("min_group_size", "sweeps", "restarts")
        return {name: getattr(self, name) for name in names}

    @property
    def n_steps(self) -> int:
        """How many calls `run` hands to its mapper."""
        return self.restarts + math.ceil(self.restarts / _ROUND)

    def for_another(self, null: Expectation, pins: Ints) -> "Search":
        """The search that the same arguments give for another graph."""
        return Search(null, self.pattern, *self._given, pins)

    def run(
        self,
        graph: WeightedEdges,
        seed: int,
        stop: Stop,
        mapper: Mapper = map,
        initial: Ints | None = None,
    ) -> Ints:
        """The best labels found for these edges. `mapper` may run restarts at once."""
        if len(self.pattern) == 1:
            return np.zeros(len(self.classes), np.int32)
        # Users' node order often follows their edges, which no draw's order does.
        order = self.active[RandomStream(seed).permutation(len(self.active))]
        finest = self.finest_level(graph, order, stop)

        def restart(index: int, stage: int) -> Restart:
            return Restart(
                finest,
                self.matrix,
                self.floors,
                self.sweeps,
                self.has_roles,
                self.small_groups,
                RandomStream(seed, index, stage),
                stop,
                self.null.pilots is not None,
            )

        def start(index: int) -> Candidate:
            if initial is not None:
                return Candidate.of(restart(index, 1).improve(initial[order]))
            way = self.starts[index % len(self.starts)]
            if self.floors.sum() > _CROWDED * len(order) and index % 2 == 0:
                return Candidate.of(restart(index, 1).with_room(way, _CROWDED))
            return Candidate.of(way(restart(index, 1)))

        def improve(winner: tuple[int, Candidate]) -> Candidate:
            return Candidate.of(restart(winner[0], 2).improve(winner[1].labels))

        # A batch at a time, so that memory does not grow with the number of restarts.
        best: list[Candidate] = []
        for first in range(0, self.restarts, _BATCH):
            indices = range(first, min(first + _BATCH, self.restarts))
            found = list(mapper(start, indices))
            winners = [
                (first + i, max(found[i : i + _ROUND], key=_MERIT))
                for i in range(0, len(found), _ROUND)
            ]
            best = [max([*best, *mapper(improve, winners)], key=_MERIT)]
        return self._label_all(order, best[0].labels)

    def finest_level(
        self, graph: WeightedEdges, order: np.ndarray, stop: Stop
    ) -> Level:
        position = np.empty(len(self.classes), np.int32)
        position[order] = np.arange(len(order))
        edges, weights = self.null.kernel_graph(graph)
        links = link(edges, weights, self.null.directed, position, len(order), stop)
        sizes, degrees = np.ones(len(order), np.int32), np.diff(links.start)
        nodes = Nodes(sizes, degrees, self.pins[order], self.classes[order])
        return Level(links, nodes, self.tables._replace(noise=gain_noise(links)))

    def _label_all(self, order: np.ndarray, found: Ints) -> Ints:
        """Add the nodes that the null gives no edges."""
        labels = self.pins.copy()
        if len(order) < len(labels):
            home = self.pattern.unassigned_group
            labels[labels < 0] = np.bincount(found).argmax() if home is None else home
        labels[order] = found
        return labels

    def _check_room(self) -> None:
        """Refuse size floors that the nodes without pins cannot fill."""
        pins = self.pins[self.active]
        pinned = np.bincount(pins[pins >= 0], minlength=len(self.floors))
        needed, free = np.maximum(self.floors - pinned, 0).sum(), np.sum(pins < 0)
        if needed > free:
            raise ValueError(
                f"Groups of at least {counted(self.min_group_size, 'node')} need "
                f"{counted(needed, 'free node')} with edges, and the graph has {free}. "
                "Lower min_group_size, ask for fewer groups or fix fewer nodes."
            )

    def _bytes_per_run(self, n_edges: int) -> int:
        n, k = len(self.active), len(self.pattern)
        sides = self.tables.sides
        weighted = self.null.observed.weights is not None
        per_edge = _PER_EDGE + _MORE_PER_ARC * (sides - 1) + _MORE_PER_WEIGHT * weighted
        n_pilot_edges = len(self.null.pilots.mean.edges) if self.null.pilots else 0
        per_group = _PER_NODE_AND_GROUP * n + _PER_BLOCK * k
        per_group += _PER_CLASS_AND_GROUP * len(self.tables.own)
        need = per_edge * n_edges + _PER_NODE * n + sides * k * per_group
        need += _PER_PILOT_EDGE * n_pilot_edges
        if self.tables.rows is not None:
            need += _PER_CLUSTER_PAIR * sides * min(n, MAX_CLUSTERS_WITH_ROWS) ** 2
        return need


def check_group_count(n_nodes: int, pattern: Pattern) -> None:
    if len(pattern) > n_nodes:
        raise ValueError(
            f"The pattern has more groups ({len(pattern)}) than the graph has nodes "
            f"({n_nodes}). Ask for fewer groups."
        )


def group_floor(
    min_group_size: int | None,
    n_active: int,
    n_groups: int,
    n_scored: int,
    null: Expectation,
) -> int:
    """The least size of a scored group: the user's, or about √N / 3."""
    if min_group_size is not None:
        return int(min_group_size)
    if n_active < n_scored:
        return 0
    size = max(math.sqrt(n_active) / _ROOT_SHARE, null.safe_group_size)
    return max(1, min(math.ceil(size), n_active // (2 * n_groups)))


def _all_communities(pattern: Pattern) -> bool:
    return bool((pattern.symmetric.diagonal() > 0).all())


def _starts(n_nodes: int, pattern: Pattern) -> list[Callable[[Restart], Blocks]]:
    """The ways to start that suit the pattern. Restarts take them in turn."""
    if n_nodes < TINY or (pattern.symmetric.diagonal() <= 0).all():
        return [Restart.from_nodes]
    third = (
        Restart.from_clusters
        if _all_communities(pattern)
        else Restart.from_small_groups
    )
    return [Restart.from_clusters, Restart.from_nodes, third]


def _takes_long_runs(n_nodes: int, pattern: Pattern) -> bool:
    is_many = len(pattern) >= _MANY_GROUPS
    return is_many and n_nodes in _MIDDLING and _all_communities(pattern)


def _default_sweeps(n_nodes: int, pattern: Pattern) -> int:
    """More where clusters help little, and fewer on graphs that outgrow the caches."""
    if _takes_long_runs(n_nodes, pattern):
        return _LONG_SWEEPS
    easy = n_nodes < TINY or _all_communities(pattern)
    usual = _USUAL_SWEEPS if easy else _SWEEPS_FOR_ROLES
    return round(
        usual * np.clip((_HUGE / n_nodes) ** _SWEEPS_DECAY, _LEAST_SWEEPS_SHARE, 1)
    )


def _default_restarts(n_nodes: int, pattern: Pattern) -> int:
    if _takes_long_runs(n_nodes, pattern):
        return _FEW_RESTARTS
    communities = _all_communities(pattern)
    two, more, others = next(row for most, row in _RESTARTS if n_nodes <= most)
    if not communities:
        return others
    return two if len(pattern) == 2 else more
