"""The three parts of every test: an observed value, a sampler and a statistic."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from .._ext.stop import Stop
from .._support.seeds import Stream, stream_seed
from .pvalues import PValueCounter

#: What is measured on one draw. The statistic comes first.
Row = tuple[float, ...]


class Sampler(ABC):
    """Makes the random graphs, clouds or tables against which the real one is set.

    Each draw is fixed by the seed and its own index, whichever worker makes it.

    Attributes
    ----------
    most_at_once : int
        How many draws `draws` should be asked for in one call.
    """

    most_at_once = 1

    def __init__(self, seed: int) -> None:
        self.seed = seed

    @abstractmethod
    def draw(self, index: int, stop: Stop | None) -> Any:
        """The draw with this number. Long work checks `stop`, for Ctrl-C."""

    def draws(self, first: int, count: int, stop: Stop | None) -> Any:
        """The `count` draws from the number `first` on."""
        return [self.draw(index, stop) for index in range(first, first + count)]


class Statistic(ABC):
    """A number that is high where a draw, or the real thing, has groups."""

    @abstractmethod
    def measure(self, draw: Any, seed: int, stop: Stop | None) -> Row:
        """The statistic of one draw, and then anything else that is kept of it."""

    def measure_all(
        self, draws: Any, seed: int, first: int, stop: Stop | None
    ) -> list[Row]:
        """A row for each of the `draws` that a sampler with this `seed` made."""
        return [
            self.measure(draw, stream_seed(seed, Stream.DRAW_SEARCH, index), stop)
            for index, draw in enumerate(draws, first)
        ]


@dataclass(frozen=True)
class MonteCarloTest:
    """All that a worker needs to make draws and measure them."""

    observed: float
    sampler: Sampler
    statistic: Statistic

    def rows(self, first: int, count: int, stop: Stop | None) -> list[Row]:
        draws = self.sampler.draws(first, count, stop)
        return self.statistic.measure_all(draws, self.sampler.seed, first, stop)

    def counter(self, stop_after: int | None) -> PValueCounter:
        """A counter of the draws that reach the value. It settles at `stop_after`."""
        return PValueCounter(self.observed, 1.0, "greater", stop_after)


class _Itself(Sampler):
    def draw(self, index: int, stop: Stop | None) -> None:
        return None


class _Zero(Statistic):
    def measure(self, draw: None, seed: int, stop: Stop | None) -> Row:
        return (0.0,)


#: For a group that chance cannot change: every draw ties with it.
NOTHING_TO_TEST = MonteCarloTest(0.0, _Itself(0), _Zero())
