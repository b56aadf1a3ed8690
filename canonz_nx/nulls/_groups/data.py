"""What the tree asks of a null on the data from which a graph was built."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from ..._ext.stop import Stop
from ..._intake.network import Network
from ..._support.arrays import Floats, Ints
from ..._support.seeds import Stream, stream_seed
from ..._support.validity import LEAD_IN_WORDS
from .base import CuttingNull, Group, GroupTest, QuickTest


class DataOnGroups(CuttingNull):
    """Tests and cuts a group by its data alone, so the edges cannot mislead it.

    Any random sample of a group is a valid test of it. A large group is first tried on
    a small one.

    Attributes
    ----------
    sample_sizes : pair of int
        The most members in the quick test, and in the full one.
    """

    reads_edges = False
    sample_sizes: tuple[int, int]

    def test(self, group: Group, stop: Stop | None) -> GroupTest:
        sample = self.sample(group.members, self.sample_sizes[1], group.seed)
        return self._test(group, sample, group.seed, stop)

    def quick_tests(self, group: Group, stop: Stop | None) -> Iterator[QuickTest]:
        if len(self._distinct(group.members)) > 2 * self.sample_sizes[0]:
            seed = stream_seed(group.seed, Stream.BRIEF)
            sample = self.sample(group.members, self.sample_sizes[0], seed)
            yield QuickTest(self._test(group, sample, seed, stop))

    def cautions(self, network: Network, outlines: Floats) -> Iterator[str]:
        return iter(())

    def sample(self, members: Ints, most: int, seed: int) -> Ints:
        """In random order, so that the order of the data breaks no ties."""
        rng = np.random.default_rng(stream_seed(seed, Stream.SAMPLE))
        return rng.permutation(self._distinct(members))[:most]

    @abstractmethod
    def _test(
        self, group: Group, sample: Ints, seed: int, stop: Stop | None
    ) -> GroupTest:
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


class DataTest:
    """A test whose draws are made one at a time."""

    statistic: float

    def __init__(self, seed: int) -> None:
        self._seed = seed

    def batch_size(self, n_made: int) -> int:
        return 1

    def __call__(
        self, first: int, count: int, stop: Stop | None
    ) -> list[tuple[float, ...]]:
        rows: list[tuple[float, ...]] = []
        for index in range(first, first + count):
            if stop is not None:
                stop.check()
            rows.append((self._on_draw(self._generator(Stream.DRAW, index), stop),))
        return rows

    @abstractmethod
    def _on_draw(self, rng: np.random.Generator, stop: Stop | None) -> float: ...

    def _generator(self, stream: Stream, index: int = 0) -> np.random.Generator:
        return np.random.default_rng(stream_seed(self._seed, stream, index))


def random_frame(columns: Floats) -> Floats:
    """Orthonormal columns, each from the given one less those before it."""
    frame, triangle = np.linalg.qr(columns)
    return frame * np.where(triangle.diagonal() < 0, -1, 1)
