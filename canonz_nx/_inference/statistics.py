"""What is measured on each drawn graph: one class for each origin of a partition."""

import copy
import inspect
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import joblib
import numpy as np

from .._expectation import Expectation
from .._ext.stop import Stop
from .._intake.labels import NO_GROUP, Grouping, fit_to_pattern, read_grouping
from .._intake.network import Library, Network, WeightedEdges, is_igraph
from .._monte_carlo.parts import Row, Statistic
from .._samplers.own import outline
from .._search import Search, group_floor
from .._search.blocks import BlockScores, SignedBlockScores
from .._search.scoring import NullSums, score_blocks
from .._support.arrays import Ints
from .._support.checks import counted, silenced
from .._support.user_code import SEED_LIMIT, running_user_code
from ..nulls import FittedNull
from ..patterns import Pattern, PatternLike, as_pattern


class PartitionScore(Statistic):
    """Measures a graph's score, its best group's, and with signs its frustration."""

    @abstractmethod
    def under(self, expectation: Expectation) -> "PartitionScore":
        """This statistic for a draw with its own `expectation`, and perhaps nodes."""


@dataclass(frozen=True)
class Afresh(Statistic):
    """Scores each graph from the user's sampler against what the null expects of it."""

    score: PartitionScore
    null: FittedNull

    def measure(self, draw: Network, seed: int, stop: Stop | None) -> Row:
        with silenced():
            expectation = self.null.expectation(draw)
        row = self.score.under(expectation).measure(expectation.observed, seed, stop)
        return *row, *outline(draw)


@dataclass(frozen=True)
class BestPartition(PartitionScore):
    """The best partition that the search finds."""

    search: Search

    def measure(self, graph: WeightedEdges, seed: int, stop: Stop | None) -> Row:
        labels, pattern = (
            self.search.run(graph, seed, stop or Stop()),
            self.search.pattern,
        )
        blocks = score_blocks(graph, self.search.null, labels, len(pattern), stop)
        return _summary(blocks, pattern)

    def under(self, expectation: Expectation) -> "BestPartition":
        pins = self.search.pins
        if (pins == NO_GROUP).all():
            pins = np.full(len(expectation.nodes), NO_GROUP, np.int32)
        else:
            _require_nodes(expectation, self.search.null, "Pinned nodes")
        try:
            return BestPartition(self.search.for_another(expectation, pins))
        except ValueError as error:
            raise ValueError(f"A graph from the null is too small. {error}") from None


class SameLabels(PartitionScore):
    """The user's labels, unchanged."""

    def __init__(
        self, expectation: Expectation, labels: Ints, pattern: Pattern
    ) -> None:
        self.expectation, self.pattern = expectation, pattern
        self.sums = NullSums(expectation, labels, len(pattern))

    def measure(self, graph: WeightedEdges, seed: int, stop: Stop | None) -> Row:
        return _summary(self.sums.blocks(graph), self.pattern)

    def under(self, expectation: Expectation) -> "SameLabels":
        _require_nodes(expectation, self.expectation, "Independent labels")
        return SameLabels(expectation, self.sums.labels, self.pattern)


@dataclass(frozen=True)
class SizeFloor:
    """One rule for the least size of a group, for the observed graph and the draws."""

    min_group_size: int | None
    expectation: Expectation

    @property
    def active(self) -> np.ndarray:
        return self.expectation.active

    def size(self, n_groups: int) -> int:
        n = len(self.active)
        return group_floor(self.min_group_size, n, n_groups, n_groups, self.expectation)

    def apply(self, grouping: Grouping) -> Grouping:
        """Take the labels off the groups that are too small."""
        groups = grouping.groups[self.active]
        sizes = np.bincount(groups[groups != NO_GROUP], minlength=len(grouping.names))
        kept = np.flatnonzero(sizes >= self.size(len(sizes)))
        renumbered = np.full(len(sizes) + 1, NO_GROUP, np.int32)
        renumbered[kept] = np.arange(len(kept))
        return Grouping(renumbered[grouping.groups], [grouping.names[g] for g in kept])

    def fit(
        self, grouping: Grouping, pattern: PatternLike | None, directed: bool
    ) -> tuple[Ints, Pattern, int]:
        """The observed partition under this floor, its pattern, and the floor."""
        size = self.size(
            len(grouping.names if pattern is None else as_pattern(pattern))
        )
        kept = self.apply(grouping) if pattern is None else grouping
        if kept.names:
            labels, fitted = fit_to_pattern(kept, pattern, directed)
            sizes = np.bincount(labels[self.active], minlength=len(fitted))
            if (sizes[fitted.scored] >= size).all():
                return labels, fitted, size
        which = "Every group" if pattern is None else "A group"
        raise ValueError(
            f"{which} of the partition has fewer than {counted(size, 'node')} with "
            "edges, and very small groups inflate the score. Merge groups, or lower "
            "min_group_size."
        )


class UsersAlgorithm(PartitionScore):
    """The partition that the user's function finds."""

    def __init__(
        self,
        function: Callable[..., Any],
        pattern: PatternLike | None,
        floor: SizeFloor,
        null: FittedNull,
    ) -> None:
        self.takes_seed = _lacks_a_seed(function)
        # So that a lambda reaches the workers of every backend.
        self.function = joblib.wrap_non_picklable_objects(function)
        self.pattern, self.floor, self.null = pattern, floor, null

    def measure(self, graph: WeightedEdges, seed: int, stop: Stop | None) -> Row:
        grouping = self.floor.apply(self.find(graph, seed, stop or Stop()))
        if not grouping.names:
            return (0.0,) * (2 + self.floor.expectation.signed)
        labels, pattern = fit_to_pattern(grouping, self.pattern, self.null.directed)
        blocks = score_blocks(graph, self.floor.expectation, labels, len(pattern), stop)
        return _summary(blocks, pattern)

    def under(self, expectation: Expectation) -> "UsersAlgorithm":
        other = copy.copy(self)
        other.floor = replace(self.floor, expectation=expectation)
        return other

    def find(self, graph: WeightedEdges, seed: int, stop: Stop) -> Grouping:
        """Run the function, seeded both ways that such functions take a seed."""
        # In one order for all graphs, in case the function cares.
        edges = graph.edges if self.null.directed else np.sort(graph.edges, axis=1)
        order = np.lexsort(edges.T[::-1])
        edges, weights = (
            edges[order],
            None if graph.weights is None else graph.weights[order],
        )
        nodes = self.floor.expectation.nodes
        given = self.null.graph_with(edges, weights, nodes)
        library: Library = "igraph" if is_igraph(given) else "networkx"
        network = Network(nodes, edges, library, source=given)
        seed %= SEED_LIMIT
        options = {"seed": seed} if self.takes_seed else {}
        with running_user_code(seed):
            stop.check()
            # Read here, since a generator does its work only when it is read.
            return read_grouping(network, self.function(given, **options))


def _require_nodes(drawn: Expectation, observed: Expectation, what: str) -> None:
    """Refuse a draw on other nodes, for `what` needs the observed ones."""
    if list(drawn.nodes) != list(observed.nodes):
        raise ValueError(
            f"{what} need draws on the graph's own {len(observed.nodes):,} nodes. The "
            f"null gave a graph on {len(drawn.nodes):,} others, or on numbers that "
            "could be nodes or their places. If they are places in the order of G, "
            "return nx.relabel_nodes(draw, dict(enumerate(G))). If they are nodes, "
            "list them as G does."
        )


def _lacks_a_seed(function: Callable[..., Any]) -> bool:
    """Whether the `function` takes a ``seed`` that the user has not filled in."""
    try:
        parameter = inspect.signature(function).parameters.get("seed")
    except (TypeError, ValueError):
        return False
    return parameter is not None and parameter.default in (None, parameter.empty)


def _summary(blocks: BlockScores, pattern: Pattern) -> Row:
    """The row of a `PartitionScore`, for a graph with these `blocks`."""
    best_group = np.fmax.reduce(blocks.group_deviances(pattern))
    scores = blocks.score(pattern), float(best_group)
    if isinstance(blocks, SignedBlockScores):
        return *scores, float(sum(blocks.against(pattern)))
    return scores
