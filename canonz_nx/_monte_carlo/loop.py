"""The one loop that sets a statistic against its draws, for every kind of test."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._ext.stop import Stop
from .._support.arrays import Floats
from .._support.workers import run_in_order
from .parts import MonteCarloTest, Row
from .pvalues import PValueCounter


@dataclass(frozen=True)
class Workers:
    """Where the draws are made. The results do not depend on it."""

    n_jobs: int | None = 1
    chunk: int = 1  # the draws that a worker gets at a time
    stop: Stop | None = None  # if this already runs on a worker


def run_test(
    test: MonteCarloTest,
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
            all(map(take, _in_turn(test, n_made, n_draws, workers.stop)))
        else:
            task = _OneDraw(test, n_made)
            run_in_order(task, n_draws - n_made, workers.chunk, workers.n_jobs, take)
    return np.array(values).reshape(n_made, -1)


def _in_turn(
    test: MonteCarloTest, first: int, end: int, stop: Stop | None
) -> Iterator[Row]:
    """The rows from `first` to `end`, in growing batches, since most tests end soon."""
    while first < end:
        count = min(2 + 2 * first, test.sampler.most_at_once, end - first)
        yield from test.rows(first, count, stop)
        first += count


@dataclass(frozen=True)
class _OneDraw:
    test: MonteCarloTest
    offset: int

    def __call__(self, index: int, stop: Stop) -> Row:
        return self.test.rows(self.offset + index, 1, stop)[0]
