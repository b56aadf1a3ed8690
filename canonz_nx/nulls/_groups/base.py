"""What the tree of communities asks of a null."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Protocol

from ..._ext.stop import Stop
from ..._intake.network import Network, WeightedEdges
from ..._support.arrays import Floats, Ints
from .._weighting import Weighting
from .spectrum import Spectrum, tempered


class GroupTest(Protocol):
    """One group's statistic, and the same on its draws."""

    statistic: float

    def batch_size(self, n_made: int) -> int:
        """How many draws to make next, in one call."""

    def __call__(
        self, first: int, count: int, stop: Stop | None
    ) -> list[tuple[float, ...]]:
        """For each of these draws: its statistic, and any outline for `cautions`."""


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
    tests_isolated : bool
        Whether a node without edges in its group can have some in a draw.
    independent_edges : bool
        Whether a group that is one has nothing but chance in its edges. Only then
        does a cut's likelihood tell, without draws, that it is more than one.
    explanation : str
        What the draws account for, to follow "beyond".
    words : dict
        The `statistic` and the `draws`, for a paper. If the p-values are approximate,
        a `caveat`, and the reason in short to follow "`approximately`".
    """

    observed: WeightedEdges
    uniform = tests_isolated = False
    independent_edges = True
    sides: Ints | None = None
    explanation: str
    words: dict[str, str]

    def group(self, network: Network, members: Ints, seed: int) -> "Group":
        two_mode = self.sides is not None
        return Group(network, members, seed, uniform=self.uniform, two_mode=two_mode)

    @abstractmethod
    def test(self, group: "Group", stop: Stop | None) -> GroupTest:
        """The test of whether this group is one."""

    def quick_test(self, group: "Group", stop: Stop | None) -> GroupTest | None:
        """A cheaper and weaker test with an integer statistic, if there is one."""
        return None

    @abstractmethod
    def cautions(self, network: Network, outlines: Floats) -> Iterator[str]:
        """What the whole graph has and its draws lack."""


class Group:
    """A group's edges as they are measured, with weights balanced among themselves.

    Attributes
    ----------
    members : ndarray
        The position of each of the network's nodes in the whole graph.
    """

    def __init__(
        self,
        network: Network,
        members: Ints,
        seed: int,
        *,
        uniform: bool = False,
        two_mode: bool = False,
    ) -> None:
        self.members, self.network, self.seed = members, network, seed
        self.uniform = uniform
        self.spectrum = Spectrum(network, network.directed or two_mode, uniform)

    @cached_property
    def weighting(self) -> Weighting | None:
        if self.network.weights is None:
            return None
        return Weighting(self.network, balanced=not self.uniform)

    @cached_property
    def edges(self) -> WeightedEdges:
        weights = None if self.weighting is None else tempered(self.weighting.observed)
        return WeightedEdges(self.network.edges, weights)
