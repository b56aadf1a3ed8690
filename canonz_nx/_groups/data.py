"""What the tree asks of a null on the data from which a graph was built."""

from abc import abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from .._ext.stop import Stop
from .._monte_carlo.parts import MonteCarloTest, Row, Sampler, Statistic
from .._support.arrays import Floats, Ints
from .._support.seeds import Stream, generator, stream_seed
from .._support.validity import LEAD_IN_WORDS
from .base import Cutter, Group, GroupNull, QuickTest


class DataOnGroups(GroupNull, Cutter):
    """Tests and cuts a group by its data alone, so the edges cannot mislead it.

    Any random sample of a group is a valid test of it. A large group is first tried on
    a small one.

    Attributes
    ----------
    sample_sizes : pair of int
        The most members in the quick test, and in the full one.
    """

    reads_edges, tests_isolated = False, True
    sample_sizes: tuple[int, int]

    def test(self, group: Group, stop: Stop | None) -> MonteCarloTest:
        sample = self.sample(group.members, self.sample_sizes[1], group.seed)
        return self._test(group, sample, group.seed, stop)

    def quick_tests(self, group: Group, stop: Stop | None) -> Iterator[QuickTest]:
        if len(self._distinct(group.members)) > 2 * self.sample_sizes[0]:
            seed = stream_seed(group.seed, Stream.BRIEF)
            sample = self.sample(group.members, self.sample_sizes[0], seed)
            yield QuickTest(self._test(group, sample, seed, stop))

    def sample(self, members: Ints, most: int, seed: int) -> Ints:
        """Up to `most` of the `members`, shuffled so that no order breaks ties."""
        rng = generator(seed, Stream.SAMPLE)
        return rng.permutation(self._distinct(members))[:most]

    @abstractmethod
    def _test(
        self, group: Group, sample: Ints, seed: int, stop: Stop | None
    ) -> MonteCarloTest:
        """The test of a `group`, on this `sample` of its members."""

    def _sampling_in_words(self, members: str) -> str:
        quick, full = self.sample_sizes
        return (
            f"A large group was tested on a random sample of {full:,} {members}, or "
            f"on one of {quick} if that {LEAD_IN_WORDS}."
        )

    def _distinct(self, members: Ints) -> Ints:
        """The rows of the data that stand for these nodes."""
        return members


class DataSampler(Sampler):
    """Draws an array: a cloud of points, a matrix of correlations or a table."""

    @abstractmethod
    def array(self, rng: np.random.Generator) -> Floats: ...

    def draw(self, index: int, stop: Stop | None) -> tuple[Floats, np.random.Generator]:
        """An array, and its generator, from which the statistic goes on drawing."""
        if stop is not None:
            stop.check()
        rng = generator(self.seed, Stream.DRAW, index)
        return self.array(rng), rng


class OfArray(Statistic):
    """Measures each draw of a `DataSampler` by a function."""

    def __init__(
        self, function: Callable[[Floats, np.random.Generator, Stop | None], float]
    ) -> None:
        self._function = function

    def measure(
        self, draw: tuple[Floats, np.random.Generator], seed: int, stop: Stop | None
    ) -> Row:
        return (self._function(*draw, stop),)


def random_frame(columns: Floats) -> Floats:
    """Orthonormal columns, each from the given one less those before it."""
    frame, triangle = np.linalg.qr(columns)
    return frame * np.where(triangle.diagonal() < 0, -1, 1)
