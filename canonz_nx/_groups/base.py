"""What the tree of communities asks of a null."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

from .._expectation import Expectation
from .._ext.stop import Stop
from .._fits.classes import fit_classes
from .._fits.signs import fit_signs
from .._intake.network import Network, WeightedEdges
from .._monte_carlo.parts import MonteCarloTest, Sampler
from .._support.arrays import Bools, Floats, Ints, renumbered
from .._support.cached import cached_property
from .._weights.signed import AnyWeighting, SignedWeighting
from .._weights.weighting import Weighting
from .spectrum import Spectrum, tempered


class QuickTest(NamedTuple):
    test: MonteCarloTest
    least_spread: float = 0  # of its draws, below which a lead over them says little


class GroupNull(ABC):
    """A null that can be put on any group of one graph's nodes.

    Attributes
    ----------
    observed : WeightedEdges
        The whole graph, as it is scored.
    uniform : bool
        Whether it treats all nodes alike, in place of going by their degrees.
    sides : ndarray or None
        Each node's side, 0 or 1, if edges only run between them.
    strata : ndarray or None
        Each node's known group, if the draws keep the edge counts between those.
    ranked : ndarray or None
        For each node, whether the weights around it count by their ranks, and not by
        their roots. None if the null tests only roots.
    tests_isolated : bool
        Whether a node without edges in its group can have some in a draw.
    tests_levels : bool
        Whether it takes a group with `parts`.
    tests_sizes : bool
        Whether it keeps the degrees, and takes a group `within` bands of size.
    has_bound : bool
        Whether all graphs with a group's degrees are as likely, so that a bound can
        stand in for draws.
    independent_edges : bool
        Whether a group that is one has nothing but chance in its edges. Only then
        does the search try more parts than two and remove patches, and only then may a
        test end early on a long lead.
    reads_edges : bool
        Whether its tests do. If not, a group without edges is tested too.
    explanation : str
        What the draws account for, to follow "beyond".
    words : dict
        The `statistic` and the `draws`, for a paper. If the p-values are approximate,
        a `caveat`, and the reason in short to follow "`approximately`". A null that
        draws no graphs names its `input`, the `subject` of a test, one `draw`, and any
        `weights` that are not scaled.
    """

    observed: WeightedEdges
    uniform = tests_isolated = tests_levels = tests_sizes = has_bound = False
    independent_edges = reads_edges = True
    sides: Ints | None = None
    strata: Ints | None = None
    ranked: Bools | None = None
    explanation: str
    words: dict[str, str]

    def group(
        self, network: Network, members: Ints, seed: int, parts: Ints | None = None
    ) -> "Group":
        # Parts are equals if their edges are as their totals expect, under any null.
        uniform = self.uniform and parts is None
        strata = None if self.strata is None else renumbered(self.strata[members])
        sides = None if self.sides is None else self.sides[members]
        ranked = self.ranked is not None and bool(self.ranked[members].mean() > 0.5)
        return Group(
            network,
            members,
            seed,
            uniform=uniform,
            sides=sides,
            parts=parts,
            strata=strata,
            ranked=ranked,
        )

    def with_ranks(self, ranked: Bools) -> "GroupNull":
        other = copy.copy(self)
        other.ranked = ranked
        return other

    @abstractmethod
    def test(self, group: "Group", stop: Stop | None) -> MonteCarloTest:
        """The test of whether this group is one."""

    def draws(self, group: "Group", stop: Stop | None) -> tuple[Any, Sampler]:
        """The group's graph as any statistic should get it, and a sampler of such."""
        raise TypeError(
            "This null has a statistic of its own for the tree. Leave tree_statistic "
            "at None, or take a null that keeps the degrees or has a sample()."
        )

    def quick_tests(self, group: "Group", stop: Stop | None) -> Iterator[QuickTest]:
        """Cheaper and weaker tests of the same, if there are any."""
        return iter(())


class Cutter(ABC):
    """Cuts groups and moves nodes, for a null under which the edges would mislead.

    Attributes
    ----------
    nested : bool
        Whether each round of cuts is proposed as a level.
    """

    nested = False

    @abstractmethod
    def cut(self, group: "Group", floor: int, stop: Stop | None) -> Ints:
        """Each member's part, from 0. No part is below the `floor`."""

    def settled(self, labels: Ints, family: Ints, floor: int) -> Ints:
        """The `labels` after members have moved between leaves of one `family`.

        If the rounds are `nested`, a leaf may be emptied.
        """
        return labels

    @abstractmethod
    def distances(self, labels: Ints) -> Floats:
        """The distance between each two leaves, from 0 to 1. One group's are least."""

    def expected(self, labels: Ints) -> Floats | None:
        """The weight between each two leaves, and twice that inside each.

        None if the null has no edges of its own, so that the degrees must tell.
        """
        return None


class Group:
    """A group's edges as they are measured, with weights balanced among themselves.

    Attributes
    ----------
    members : ndarray
        The position of each of the network's nodes in the whole graph.
    parts : ndarray or None
        Each node's part, if the question is whether those are equals. The network then
        has only the edges between parts.
    by_range : bool
        Whether its statistic is the top eigenvalue less the bottom one.
    ranked : bool
        Whether its weights count by their ranks, and not by their roots.
    """

    def __init__(
        self,
        network: Network,
        members: Ints,
        seed: int,
        *,
        uniform: bool = False,
        sides: Ints | None = None,
        parts: Ints | None = None,
        strata: Ints | None = None,
        by_range: bool = False,
        ranked: bool = False,
    ) -> None:
        self.by_range, self.ranked = by_range, ranked
        self.members, self.network, self.seed = members, network, seed
        self.uniform, self.parts, self.strata = uniform, parts, strata
        self.sides, self._oriented = sides, network.directed or sides is not None

    @property
    def kept(self) -> Ints | None:
        """Each node's label, if draws keep the edge count between each two labels."""
        return self.sides if self.strata is None else self.strata

    def within(self, bands: Ints, by_range: bool = False) -> "Group":
        """The same group, with `bands` that divide any `kept` labels as its strata."""
        return Group(
            self.network,
            self.members,
            self.seed,
            sides=self.sides,
            strata=bands,
            by_range=by_range,
            ranked=self.ranked,
        )

    def with_ranks(self) -> "Group":
        """The same group, `ranked`. It shares the work of balancing the weights."""
        other = copy.copy(self)
        other.ranked, other.weighting = True, self.weighting
        vars(other).pop("edges", None)
        return other

    @cached_property
    def expectation(self) -> Expectation:
        """What the group's own degrees, and its `kept` labels, expect of each pair."""
        network, weighting = self.network, self.weighting
        if isinstance(weighting, SignedWeighting):
            return Expectation(
                fit_signs(network, self.sides, "signed")[0], network, weighting
            )
        pairs = fit_classes(network, self.kept, "configuration")[0]
        return Expectation([pairs], network, weighting)

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum(
            self.network,
            self._oriented,
            self.uniform,
            self.parts,
            self.strata,
            self.by_range,
        )

    @cached_property
    def weighting(self) -> AnyWeighting | None:
        if self.network.weights is None:
            return None
        if self.network.negative is not None:
            return SignedWeighting(self.network, self.strata)
        return Weighting(self.network, balanced=not self.uniform, strata=self.strata)

    @cached_property
    def edges(self) -> WeightedEdges:
        if self.weighting is None:
            return WeightedEdges(self.network.edges)
        weights = tempered(self.weighting.observed, self.ranked)
        return WeightedEdges(self.network.edges, weights)
