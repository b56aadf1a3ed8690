"""The one loop that sets a statistic against its draws, for every kind of test."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._ext.stop import Stop
from .._support.arrays import Floats
from .._support.workers import run_in_order
from .pvalues import PValueCounter

#: What is measured on one draw. The statistic comes first.
Row = tuple[float, ...]


class DrawScorer(Protocol):
    """Makes draws and measures them. It is all that a worker needs."""

    def batch_size(self, n_made: int) -> int:
        """How many draws to make next in one call, if they are made in turn."""

    def __call__(self, first: int, count: int, stop: Stop | None) -> list[Row]: ...


@dataclass(frozen=True)
class Workers:
    """Where the draws are made. The results do not depend on it."""

    n_jobs: int | None = 1
    chunk: int = 1  # the draws that a worker gets at a time
    stop: Stop | None = None  # if this already runs on a worker


def monte_carlo_test(
    scorer: DrawScorer,
    counter: PValueCounter,
    n_draws: int,
    workers: Workers,
    watch: Callable[[Row], bool | None] = lambda _: None,
    made_before: Sequence[Row] = (),
) -> Floats:
    """Give `counter` the draws in order, until it is settled or has had `n_draws`.

    `watch` sees each row, and may end the draws by returning True. The rows in
    `made_before` stand for the first draws. Returns all rows that were counted.
    """
    values, n_made = array("d"), 0

    def take(row: Row) -> bool:
        nonlocal n_made
        n_made += 1
        values.extend(row)
        counter.add(row[0])
        return not (watch(row) or counter.settled)

    if all(map(take, made_before[:n_draws])) and n_made < n_draws:
        if workers.n_jobs == 1:
            all(map(take, _in_turn(scorer, n_made, n_draws, workers.stop)))
        else:
            task = _OneDraw(scorer, n_made)
            run_in_order(task, n_draws - n_made, workers.chunk, workers.n_jobs, take)
    return np.array(values).reshape(n_made, -1)


def _in_turn(
    scorer: DrawScorer, first: int, end: int, stop: Stop | None
) -> Iterator[Row]:
    while first < end:
        count = min(scorer.batch_size(first), end - first)
        yield from scorer(first, count, stop)
        first += count


@dataclass(frozen=True)
class _OneDraw:
    scorer: DrawScorer
    offset: int

    def __call__(self, index: int, stop: Stop) -> Row:
        return self.scorer(self.offset + index, 1, stop)[0]
