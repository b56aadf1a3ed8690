"""Run a test: score the observed graph, then each draw in the same way."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._ext.stop import Stop
from .._intake.network import Network
from .._results import Partition, SignificanceResult
from .._support.checks import one_of, whole_number
from .._support.progress import progress_bar
from .._support.seeds import Stream, stream_seed
from .._support.workers import run_in_order, thread_count
from ..nulls import FittedNull
from ..patterns import PatternLike
from .draws import Draws
from .pvalues import ALTERNATIVES, PValueCounter, group_pvalues
from .question import SearchOptions, find_partition
from .samplers import (
    SAMPLERS,
    accounted_for,
    choose_sampler,
    make_draws,
    unmatched_arcs,
)
from .statistics import BestPartition, Statistic

MAX_SAMPLES = 10**8
# Draws go to workers in chunks of about this many edges, to hide the cost of handing
# them over. The results do not depend on it.
_EDGES_PER_CHUNK = 20_000
_MAX_CHUNK = 8


@dataclass(frozen=True)
class SamplingOptions:
    """The arguments that every test takes, checked before any work is done."""

    n_samples: int
    sampler: str
    alternative: str
    stop_after: int | None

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
    options = replace(options, n_draws=sampling.n_samples)
    partition, fitted, search = find_partition(
        network, pattern, null, options, fixed, sampler=sampling.sampler
    )
    statistic = BestPartition(search, fitted)
    return assess(network, partition, "search", statistic, fitted, options, sampling)


@dataclass(frozen=True)
class _OneDraw:
    """All that a worker needs: called with an index, it draws a graph and scores it."""

    draws: Draws
    statistic: Statistic
    seed: int

    def __call__(self, index: int, stop: Stop) -> tuple[float, float]:
        seed = stream_seed(self.seed, Stream.DRAW_SEARCH, index)
        return self.statistic(self.draws(index, stop), seed, stop)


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
    sampler = choose_sampler(null, sampling.sampler)
    draws = make_draws(null, network, sampler, options.seed)
    partition._notes.extend(_cautions(network, partition, null, draws))
    pattern = partition.pattern
    unit = float(np.abs(pattern.acting(null.directed)).max())
    counter = PValueCounter(
        partition.score, unit, sampling.alternative, sampling.stop_after
    )
    scores, best_groups = array("d"), array("d")
    chunk = min(
        _MAX_CHUNK,
        1 + _EDGES_PER_CHUNK // len(partition.edges),
        1 + sampling.n_samples // (8 * thread_count(options.n_jobs)),
    )
    with progress_bar(options.progress, sampling.n_samples, "draw") as bar:

        def take(summary: tuple[float, float]) -> bool:
            counter.add(summary[0])
            scores.append(summary[0])
            best_groups.append(summary[1])
            bar.update()
            return not counter.settled

        task = _OneDraw(draws, statistic, options.seed)
        run_in_order(task, sampling.n_samples, chunk, options.n_jobs, take)

    by_group = group_pvalues(
        partition.blocks.group_deviances(pattern), np.array(best_groups)
    )
    if counter.settled:
        # The draws ended on the total score, so no group may claim more than it does.
        by_group = np.maximum(by_group, counter.pvalue)
    return SignificanceResult(
        partition=partition,
        pvalue=counter.pvalue,
        pvalue_interval=counter.interval,
        null_distribution=np.array(scores),
        group_pvalues=by_group,
        sampler=sampler,
        approximate=sampler not in null.honest_samplers or null.weighting is not None,
        explanation=accounted_for(null, sampler),
        origin=origin,
        alternative=sampling.alternative,
        n_samples=int(sampling.n_samples),
        stop_after=sampling.stop_after and int(sampling.stop_after),
        n_reached=counter.smaller_tail.reached,
        side="high" if counter.smaller_tail.sign > 0 else "low",
    )


def _cautions(
    network: Network, partition: Partition, null: FittedNull, draws: Draws
) -> Iterator[str]:
    """What the draws do not match in this graph."""
    communities = partition.pattern._is_assortative
    yield from unmatched_arcs(network, len(draws.mutual) > 0, communities)
    if null.weighting is not None and "min_group_size" in partition.settings:
        safe = null.weighting.safe_group_size
        heaviest = network.edges[null.weighting.observed.argmax()]
        group, other = partition.labels[heaviest]
        if group == other and partition.sizes[group] < safe:
            yield (
                f"Group {group} is small and holds the heaviest edge, "
                f"{network.edge_name(*heaviest)!r}. That can make the p-value too "
                f"small. Raise min_group_size to {safe}, or take roots of the weights."
            )
