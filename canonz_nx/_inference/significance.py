"""Run a test: score the observed graph, then each draw in the same way."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._cautions import cautions_on
from .._cautions.case import Case
from .._ext.stop import Stop
from .._groups.base import GroupNull
from .._intake.network import Network
from .._monte_carlo.loop import Workers, run_test
from .._monte_carlo.parts import MonteCarloTest, Row
from .._monte_carlo.pvalues import (
    ALTERNATIVES,
    PValueCounter,
    clopper_pearson,
    effect_size,
    group_pvalues,
)
from .._records import SecondTest
from .._results import Partition, SignedBlockScores, SignificanceResult
from .._support.arrays import Floats
from .._support.checks import one_of, whole_number
from .._support.progress import progress_bar
from .._support.validity import LEVEL
from .._support.workers import thread_count
from ..nulls import FittedNull
from ..nulls._resolve import SAMPLERS
from ..patterns import PatternLike
from .checkpoint import Checkpoint
from .noise import AtObservedNoise
from .question import SearchOptions, find_partition
from .statistics import Afresh, BestPartition, PartitionScore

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


def assess(
    network: Network,
    partition: Partition,
    origin: str,
    score: PartitionScore,
    null: FittedNull,
    options: SearchOptions,
    sampling: SamplingOptions,
) -> SignificanceResult:
    """Measure `score` on each draw, and count how often it reaches the partition's."""
    searched, pattern = origin != "independent", partition.pattern
    sampler = null.sampler(network, sampling.sampler, options.seed, searched)
    kind, least = type(sampler), sampler.least_noise_ratio
    # Raising only the draws' scores would make a low score look rare.
    if (
        searched
        and least is not None
        and not (least and sampling.alternative == "less")
    ):
        score = AtObservedNoise(score, null.expectation(network), least)
    test = MonteCarloTest(
        partition.score, sampler, Afresh(score, null) if kind.is_own else score
    )
    unit = float(np.abs(pattern.acting(network.directed)).max())
    counter = PValueCounter(
        test.observed, unit, sampling.alternative, sampling.stop_after
    )
    asked = {
        "origin": origin,
        "sampler": kind.name,
        "alternative": sampling.alternative,
    }
    with null.drawing():
        rows = _draw(test, counter, partition, asked, options, sampling)

    second, is_high = None, counter.smaller_tail.sign > 0
    communities = pattern._is_assortative
    is_due = counter.pvalue <= LEVEL and is_high and searched and communities
    if is_due and (kept := null.for_second_test(network, kind)):
        lead = effect_size(partition.score, rows[:, 0])
        second = sampling.second_test(network, kept, partition, lead, options, sampling)
    pvalue = max(counter.pvalue, second.pvalue if second else 0)
    case = Case(
        network,
        null,
        kind,
        lambda: sampler,
        outlines=rows,
        is_yes=pvalue <= LEVEL and is_high,
        searched=searched,
        communities=communities,
        labels=partition.labels,
        n_groups=len(pattern),
        foes_inside=_foes_inside(partition) if pvalue <= LEVEL else None,
    )
    cautions, words = cautions_on(case), null.describe(kind, searched)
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
        sampler=kind.name,
        approximate=bool(words.caveat),
        explanation=words.explanation,
        origin=origin,
        alternative=sampling.alternative,
        n_samples=int(sampling.n_samples),
        stop_after=sampling.stop_after and int(sampling.stop_after),
        n_reached=counter.smaller_tail.reached,
        side="high" if is_high else "low",
        draws_method=words.method,
        caveat=words.caveat,
        cautions=tuple(cautions),
        null_frustration=rows[:, 2].astype(int) if partition.signed else None,
    )


def _draw(
    test: MonteCarloTest,
    counter: PValueCounter,
    partition: Partition,
    asked: dict[str, str],
    options: SearchOptions,
    sampling: SamplingOptions,
) -> Floats:
    """Run the test with a progress bar, and with any checkpoint of what was `asked`."""
    n_draws, n_threads = sampling.n_samples, thread_count(options.n_jobs)
    chunk = min(
        _MAX_CHUNK,
        1 + _EDGES_PER_CHUNK // partition.n_edges,
        1 + n_draws // (_LEAST_CHUNKS_PER_WORKER * n_threads),
    )
    resumed: AbstractContextManager[Any] = (
        nullcontext(([], lambda _: None))
        if sampling.checkpoint is None
        else sampling.checkpoint.next_test(partition, asked, test)
    )
    with (
        resumed as (made, keep),
        progress_bar(options.progress, n_draws, "draw") as bar,
    ):

        def watch(row: Row) -> None:
            keep(row)
            bar.update()

        workers = Workers(options.n_jobs, chunk, Stop())
        return run_test(test, counter, n_draws, workers, watch, made)


def _foes_inside(found: Partition) -> tuple[int, float] | None:
    """The negative ties inside factions, and how many the null expects there."""
    if found.against is None or not found.pattern._is_assortative:
        return None
    assert isinstance(found.blocks, SignedBlockScores)
    return found.against.negative, found.blocks.expected_negative_inside(found.pattern)
