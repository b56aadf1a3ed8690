"""Run a test: score the observed graph, then each draw in the same way."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._ext.stop import Stop
from .._intake.network import Network
from .._monte_carlo.loop import Row, Workers, monte_carlo_test
from .._monte_carlo.pvalues import (
    ALTERNATIVES,
    PValueCounter,
    clopper_pearson,
    effect_size,
    group_pvalues,
)
from .._records import SecondTest
from .._results import Partition, SignedBlockScores, SignificanceResult
from .._support.checks import one_of, silenced, whole_number
from .._support.progress import progress_bar
from .._support.seeds import Stream, stream_seed
from .._support.validity import LEVEL
from .._support.workers import thread_count
from .._text.signs import faction_cautions
from ..nulls import FittedNull
from ..nulls._draws.base import Draws
from ..nulls._draws.sampled import outline
from ..nulls._groups.base import GroupNull
from ..nulls._resolve import SAMPLERS
from ..patterns import PatternLike
from .checkpoint import Checkpoint
from .noise import at_equal_noise
from .question import SearchOptions, find_partition
from .statistics import BestPartition, Statistic

MAX_SAMPLES = 10**8
# Draws go to workers in chunks of about this many edges, to hide the cost of handing
# them over. The results do not depend on it.
_EDGES_PER_CHUNK = 20_000
_MAX_CHUNK = 8
_LEAST_CHUNKS_PER_WORKER = 8


@dataclass(frozen=True)
class SamplingOptions:
    """The arguments that every test takes, checked before any work is done."""

    n_samples: int
    sampler: str
    alternative: str
    stop_after: int | None
    checkpoint: Checkpoint | None
    # What makes the second test of a yes for communities, where it needs one.
    second_test: Callable[
        [Network, GroupNull, Partition, float, SearchOptions, "SamplingOptions"],
        SecondTest | None,
    ]

    def __post_init__(self) -> None:
        whole_number("n_samples", self.n_samples, 1, MAX_SAMPLES)
        one_of("sampler", self.sampler, SAMPLERS)
        one_of("alternative", self.alternative, ALTERNATIVES)
        if self.stop_after is not None:
            whole_number("stop_after", self.stop_after, 1)


def assess_search(
    network: Network,
    pattern: PatternLike,
    null: Any,
    options: SearchOptions,
    sampling: SamplingOptions,
    fixed: Any,
) -> SignificanceResult:
    """Set the best partition of the graph against the best of each draw."""
    if sampling.checkpoint is not None:
        sampling.checkpoint.check_run(network, options.seed)
    options = replace(options, n_draws=sampling.n_samples)
    partition, fitted, search = find_partition(
        network, pattern, null, options, fixed, sampler=sampling.sampler
    )
    statistic = BestPartition(search)
    return assess(network, partition, "search", statistic, fitted, options, sampling)


@dataclass(frozen=True)
class _Scorer:
    """Gives each draw's score and its best group's, and a whole graph's outline."""

    null: FittedNull
    draws: Draws
    statistic: Statistic
    seed: int

    def batch_size(self, n_made: int) -> int:
        return 1

    def __call__(self, first: int, count: int, stop: Stop | None) -> list[Row]:
        return [self._row(i, stop or Stop()) for i in range(first, first + count)]

    def _row(self, index: int, stop: Stop) -> Row:
        seed = stream_seed(self.seed, Stream.DRAW_SEARCH, index)
        draw = self.draws(index, stop)
        if not isinstance(draw, Network):
            return self.statistic(draw, seed, stop)
        with silenced():
            expectation = self.null.expectation(draw)
        scores = self.statistic.under(expectation)(expectation.observed, seed, stop)
        return *scores, *outline(draw)


def assess(
    network: Network,
    partition: Partition,
    origin: str,
    statistic: Statistic,
    null: FittedNull,
    options: SearchOptions,
    sampling: SamplingOptions,
) -> SignificanceResult:
    """Measure `statistic` on each draw, and count how often it reaches the score."""
    sampler, pattern = null.choose_sampler(sampling.sampler), partition.pattern
    searched = origin != "independent"
    draws = null.draws(network, sampler, options.seed, searched)
    words = null.describe(sampler, searched)
    if searched:
        statistic = at_equal_noise(
            statistic, network, null, sampler, sampling.alternative
        )
    scorer = _Scorer(null, draws, statistic, options.seed)
    unit = float(np.abs(pattern.acting(network.directed)).max())
    counter = PValueCounter(
        partition.score, unit, sampling.alternative, sampling.stop_after
    )
    n_draws, n_threads = sampling.n_samples, thread_count(options.n_jobs)
    chunk = min(
        _MAX_CHUNK,
        1 + _EDGES_PER_CHUNK // network.n_edges,
        1 + n_draws // (_LEAST_CHUNKS_PER_WORKER * n_threads),
    )
    asked = {"origin": origin, "sampler": sampler, "alternative": sampling.alternative}
    resumed: AbstractContextManager[Any] = (
        nullcontext(([], lambda _: None))
        if sampling.checkpoint is None
        else sampling.checkpoint.next_test(partition, asked, scorer)
    )
    with (
        null.drawing(),
        resumed as (made, keep),
        progress_bar(options.progress, n_draws, "draw") as bar,
    ):

        def watch(row: Row) -> None:
            keep(row)
            bar.update()

        rows = monte_carlo_test(
            scorer, counter, n_draws, Workers(options.n_jobs, chunk), watch, made
        )

    cautions = list(draws.cautions(network, pattern._is_assortative, rows[:, 2:]))
    if searched:
        cautions += null.cautions_on(network, partition.labels) + null.cautions(network)
    else:
        cautions += null.fit_cautions
    second = None
    is_yes = counter.pvalue <= LEVEL and counter.smaller_tail.sign > 0
    finds_communities = searched and pattern._is_assortative
    if (
        is_yes
        and finds_communities
        and (kept := null.for_second_test(network, sampler))
    ):
        lead = effect_size(partition.score, rows[:, 0])
        second = sampling.second_test(network, kept, partition, lead, options, sampling)
    pvalue = max(counter.pvalue, second.pvalue if second else 0)
    if pvalue <= LEVEL:
        cautions += _faction_cautions(partition)
    if pvalue <= LEVEL and is_yes and searched:
        cautions += null.cautions_on_yes(network, lambda: draws, len(pattern))
    partition = replace(partition, notes=(*partition.notes, *cautions))
    by_group = group_pvalues(partition.blocks.group_deviances(pattern), rows[:, 1])
    if counter.settled or pvalue > counter.pvalue:
        # The draws ended on the total score, or the second test overruled them. So no
        # group may claim more than the whole does.
        by_group = np.maximum(by_group, pvalue)
    interval = counter.interval
    if second and second.pvalue > counter.pvalue:
        interval = clopper_pearson(second.n_reached, second.n_draws)
    return SignificanceResult(
        partition=partition,
        pvalue=pvalue,
        second_test=second,
        pvalue_interval=interval,
        null_distribution=rows[:, 0].copy(),
        group_pvalues=by_group,
        sampler=sampler,
        approximate=bool(words.caveat),
        explanation=words.explanation,
        origin=origin,
        alternative=sampling.alternative,
        n_samples=int(n_draws),
        stop_after=sampling.stop_after and int(sampling.stop_after),
        n_reached=counter.smaller_tail.reached,
        side="high" if counter.smaller_tail.sign > 0 else "low",
        draws_method=words.method,
        caveat=words.caveat,
        cautions=tuple(cautions),
        null_frustration=rows[:, 2].astype(int) if partition.signed else None,
    )


def _faction_cautions(found: Partition) -> list[str]:
    if found.against is None or not found.pattern._is_assortative:
        return []
    assert isinstance(found.blocks, SignedBlockScores)
    expected = found.blocks.expected_negative_inside(found.pattern)
    return faction_cautions(found.against.negative, expected)
